//! Writes a rippled torus of any number of triangles as a mesh file.

use std::f64::consts::TAU;
use std::io::{self, Write};

/// The vertices form a closed grid with this many along each side.
pub struct Torus {
    side: u32,
}

impl Torus {
    pub fn with_triangles(count: u32) -> Self {
        Self { side: (f64::from(count) / 2.0).sqrt().ceil() as u32 }
    }

    fn positions(&self) -> impl Iterator<Item = [f32; 3]> {
        (0..self.side * self.side).map(|vertex| {
            let [around, across] = [vertex / self.side, vertex % self.side]
                .map(|step| TAU * f64::from(step) / f64::from(self.side));
            let minor = 0.4 + 0.03 * libm::sin(24.0 * around) * libm::sin(12.0 * across);
            let reach = 1.0 + minor * libm::cos(across);
            [reach * libm::cos(around), minor * libm::sin(across), reach * libm::sin(around)]
                .map(|x| x as f32)
        })
    }

    fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        let side = self.side;
        (0..side * side).flat_map(move |cell| {
            let [a, b, c, d] = [(0, 0), (0, 1), (1, 1), (1, 0)]
                .map(|(row, column)| (cell / side + row) % side * side + (cell + column) % side);
            [[a, b, c], [a, c, d]]
        })
    }

    pub fn write_ply(&self, file: &mut dyn Write) -> io::Result<()> {
        let vertices = self.side * self.side;
        writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
        writeln!(
            file,
            "property float x\nproperty float y\nproperty float z\nelement face {}",
            2 * vertices
        )?;
        writeln!(file, "property list uchar int vertex_indices\nend_header")?;
        for position in self.positions() {
            file.write_all(position.map(f32::to_le_bytes).as_flattened())?;
        }
        for triangle in self.triangles() {
            file.write_all(&[3])?;
            file.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
        Ok(())
    }

    pub fn write_stl(&self, file: &mut dyn Write) -> io::Result<()> {
        let positions: Vec<_> = self.positions().collect();
        file.write_all(&[0; 80])?;
        file.write_all(&(2 * self.side * self.side).to_le_bytes())?;
        for triangle in self.triangles() {
            file.write_all(&[0; 12])?;
            for vertex in triangle {
                file.write_all(positions[vertex as usize].map(f32::to_le_bytes).as_flattened())?;
            }
            file.write_all(&[0; 2])?;
        }
        Ok(())
    }

    pub fn write_obj(&self, file: &mut dyn Write) -> io::Result<()> {
        self.positions().try_for_each(|[x, y, z]| writeln!(file, "v {x} {y} {z}"))?;
        self.triangles().try_for_each(|[a, b, c]| writeln!(file, "f {} {} {}", a + 1, b + 1, c + 1))
    }
}
