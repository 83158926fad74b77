//! The corners that the faces of a polygon or mesh share.

use crate::color::Color;
use crate::math::{Affine, Vec2, Vec3};
use crate::parallel;

/// The vertices of a polygon or mesh. The other lists are empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub struct Vertices {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3<f32>>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Color>,
    pub extras: Vec<VertexExtras>,
    /// This is set if a transform has turned the faces' winding clockwise.
    pub mirrored: bool,
}

/// The attributes that few meshes have.
#[derive(Clone, Copy, Debug)]
pub struct VertexExtras {
    pub uv: [f32; 2],
    /// This is the unit direction of a normal map's red, or zero if the faces are to give that.
    pub tangent: Vec3<f32>,
    /// A normal map's green points along normal × tangent, times this.
    pub handedness: f32,
    pub alpha: f32,
}

impl Default for VertexExtras {
    fn default() -> Self {
        Self { uv: [0.0; 2], tangent: Vec3::splat(0.0), handedness: 1.0, alpha: 1.0 }
    }
}

impl VertexExtras {
    pub fn second_uv(&self) -> Vec2 {
        Vec2::new(self.uv[0].into(), self.uv[1].into())
    }
}

impl Vertices {
    /// Joins lists of vertices, each attribute on its own.
    pub fn concat(parts: Vec<Self>) -> Self {
        let lists =
            parts.into_iter().map(|part| (part.positions, part.normals, part.uvs, part.colors, part.extras));
        let (positions, normals, uvs, colors, extras) = lists.collect();
        Self {
            positions: parallel::concat(positions),
            normals: parallel::concat(normals),
            uvs: parallel::concat(uvs),
            colors: parallel::concat(colors),
            extras: parallel::concat(extras),
            mirrored: false,
        }
    }

    pub fn append(&mut self, other: &Self) {
        fn append<T: Copy + Send + Sync>(list: &mut Vec<T>, other: &[T]) {
            parallel::extend(list, other.len(), |index| other[index]);
        }
        append(&mut self.positions, &other.positions);
        append(&mut self.normals, &other.normals);
        append(&mut self.uvs, &other.uvs);
        append(&mut self.colors, &other.colors);
        append(&mut self.extras, &other.extras);
    }

    pub fn transform(&mut self, transform: &Affine) {
        parallel::update(&mut self.positions, |position| transform.point(position));
        if !self.normals.is_empty() {
            // A transform that flattens has no inverse, but its adjugate still turns normals.
            let inverse = transform.linear.inverse();
            let normal_matrix =
                if inverse.is_finite() { inverse } else { transform.linear.adjugate() }.transpose();
            parallel::update(&mut self.normals, |normal| {
                normalize_or_zero(normal_matrix * normal.map(f64::from))
            });
        }
        let mirrors = transform.linear.determinant() < 0.0;
        parallel::update(&mut self.extras, |extras| VertexExtras {
            tangent: normalize_or_zero(transform.linear * extras.tangent.map(f64::from)),
            handedness: if mirrors { -extras.handedness } else { extras.handedness },
            ..extras
        });
        self.mirrored ^= mirrors;
    }

    /// Appends a copy of each vertex from `original(0)` to `original(count - 1)`.
    pub fn duplicate(&mut self, count: usize, original: impl Fn(usize) -> u32 + Sync) {
        fn duplicate<T: Copy + Default + Send + Sync>(
            list: &mut Vec<T>,
            count: usize,
            original: impl Fn(usize) -> u32 + Sync,
        ) {
            let (len, count) = (list.len(), if list.is_empty() { 0 } else { count });
            list.reserve_exact(count);
            parallel::extend(list, count, |_| T::default());
            let (originals, copies) = list.split_at_mut(len);
            parallel::map_chunks_mut(copies, |start, chunk| {
                (start..).zip(chunk).for_each(|(index, copy)| *copy = originals[original(index) as usize]);
            });
        }
        duplicate(&mut self.positions, count, &original);
        duplicate(&mut self.normals, count, &original);
        duplicate(&mut self.uvs, count, &original);
        duplicate(&mut self.colors, count, &original);
        duplicate(&mut self.extras, count, &original);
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
        let Self { positions, normals, uvs, colors, extras, mirrored } = self;
        let (positions, normals) = (pick(positions, &used), pick(normals, &used));
        (
            Self {
                positions,
                normals,
                uvs: pick(uvs, &used),
                colors: pick(colors, &used),
                extras: pick(extras, &used),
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
