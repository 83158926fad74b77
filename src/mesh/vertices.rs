//! The corners that the faces of a polygon or mesh share.

use crate::color::Color;
use crate::math::{Affine, Vec2, Vec3};

/// The vertices of a polygon or mesh. The other lists are empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub struct Vertices {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3<f32>>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Color>,
    /// This is set if a transform has turned the faces' winding clockwise.
    pub mirrored: bool,
}

impl Vertices {
    pub fn transform(&mut self, transform: &Affine) {
        self.positions.iter_mut().for_each(|position| *position = transform.point(*position));
        if !self.normals.is_empty() {
            let normal_matrix = transform.linear.inverse().transpose();
            for normal in &mut self.normals {
                *normal = normalize_or_zero(normal_matrix * normal.map(f64::from));
            }
        }
        self.mirrored ^= transform.linear.determinant() < 0.0;
    }

    /// Adds a copy of a vertex, and returns its index.
    pub fn duplicate(&mut self, vertex: u32) -> u32 {
        fn duplicate<T: Copy>(list: &mut Vec<T>, index: u32) {
            list.extend(list.get(index as usize).copied());
        }
        duplicate(&mut self.positions, vertex);
        duplicate(&mut self.normals, vertex);
        duplicate(&mut self.uvs, vertex);
        duplicate(&mut self.colors, vertex);
        self.positions.len() as u32 - 1
    }

    /// Extracts the vertices that `faces` use, and returns them with the faces reindexed. `remap` is
    /// scratch space.
    pub fn select(&self, faces: &[[u32; 3]], remap: &mut Vec<u32>) -> (Self, Vec<[u32; 3]>) {
        fn pick<T: Copy>(list: &[T], used: &[u32]) -> Vec<T> {
            used.iter().map_while(|&vertex| list.get(vertex as usize).copied()).collect()
        }
        let (mut used, mut faces) = (Vec::new(), faces.to_vec());
        remap.resize(self.positions.len(), 0);
        for corner in faces.as_flattened_mut() {
            let new_index = &mut remap[*corner as usize];
            if used.get(*new_index as usize) != Some(corner) {
                *new_index = used.len() as u32;
                used.push(*corner);
            }
            *corner = *new_index;
        }
        let Self { positions, normals, uvs, colors, mirrored } = self;
        let (positions, normals) = (pick(positions, &used), pick(normals, &used));
        (
            Self {
                positions,
                normals,
                uvs: pick(uvs, &used),
                colors: pick(colors, &used),
                mirrored: *mirrored,
            },
            faces,
        )
    }
}

/// Converts a normal to its stored form. Zero stands for the geometric normal, as where an exporter
/// wrote NaN.
pub fn normalize_or_zero(normal: Vec3) -> Vec3<f32> {
    normal.try_normalize().unwrap_or(Vec3::ZERO).map(|component| component as f32)
}
