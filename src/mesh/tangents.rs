//! Computes the tangents that a normal map is read along.
//!
//! The rule is MikkTSpace's, against which maps are baked. A vertex takes the mean of its faces' directions
//! of growing u, each projected off the vertex normal and weighted by the face's angle there. Faces whose
//! mappings are mirror images of each other do not share a vertex.

use super::{Mesh, UvSet, VertexExtras};
use crate::math::{Vec2, Vec3};
use crate::parallel;

/// What one face adds to the tangents of its corners.
#[derive(Clone, Copy, Default)]
struct FaceTangents {
    corners: [Vec3<f32>; 3],
    is_mirrored: bool,
}

impl Mesh {
    /// Replaces the tangents. The mesh must have normals, and the coordinates of `set`.
    pub fn compute_tangents(&mut self, set: UvSet) {
        let count = self.vertices.positions.len();
        self.vertices.extras.resize(count, VertexExtras::default());
        let faces = parallel::tabulate(self.triangles.len(), |face| self.face_tangents(face, set));

        // Zero marks a vertex that no face has used yet.
        self.vertices.extras.iter_mut().for_each(|extras| extras.handedness = 0.0);
        let (mut sums, mut twins, mut originals) =
            (vec![Vec3::splat(0.0); count], vec![0; count], Vec::new());
        for (triangle, face) in self.triangles.iter_mut().zip(faces) {
            let handedness = if face.is_mirrored { -1.0 } else { 1.0 };
            for (corner, tangent) in triangle.iter_mut().zip(face.corners) {
                let (own, twin) =
                    (&mut self.vertices.extras[*corner as usize].handedness, &mut twins[*corner as usize]);
                if tangent == Vec3::splat(0.0) {
                    continue;
                } else if *own == -handedness {
                    if *twin == 0 {
                        *twin = sums.len() as u32;
                        sums.push(Vec3::splat(0.0));
                        originals.push(*corner);
                    }
                    *corner = *twin;
                } else {
                    *own = handedness;
                }
                sums[*corner as usize] = sums[*corner as usize] + tangent;
            }
        }
        self.vertices.duplicate(originals.len(), |index| originals[index]);
        for (index, (extras, sum)) in self.vertices.extras.iter_mut().zip(sums).enumerate() {
            extras.tangent = super::normalize_or_zero(sum.map(f64::from));
            extras.handedness *= if index < count { 1.0 } else { -1.0 };
        }
    }

    fn face_tangents(&self, face: usize, set: UvSet) -> FaceTangents {
        let (vertices, corners) = (&self.vertices, self.triangles[face].map(|corner| corner as usize));
        let points = corners.map(|corner| vertices.positions[corner]);
        let [a, b, c]: [Vec2; 3] = corners.map(|corner| match set {
            UvSet::First => vertices.uvs[corner],
            UvSet::Second => vertices.extras[corner].second_uv(),
        });
        let uv_area = (b - a).cross(c - a);
        let dp_du = ((points[1] - points[0]) * (c - a).y - (points[2] - points[0]) * (b - a).y) * uv_area;
        let weighted = |corner: usize| {
            let normal = vertices.normals[corners[corner]].map(f64::from);
            let project = |vector: Vec3| (vector - normal * normal.dot(vector)).try_normalize();
            let [next, previous] = [1, 2].map(|step| project(points[(corner + step) % 3] - points[corner]));
            let angle = libm::acos(next?.dot(previous?).clamp(-1.0, 1.0));
            Some((project(dp_du)? * angle).map(|component| component as f32))
        };
        FaceTangents {
            corners: [0, 1, 2].map(|corner| weighted(corner).unwrap_or_default()),
            is_mirrored: uv_area < 0.0,
        }
    }
}
