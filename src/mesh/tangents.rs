//! Computes the tangents that a normal map is read along.
//!
//! The rule is MikkTSpace's, against which maps are baked. A vertex takes the mean of its faces' directions
//! of growing u, each projected off the vertex normal and weighted by the face's angle there. Faces whose
//! mappings are mirror images of each other do not share a vertex.

use super::{Mesh, UvSet, VertexExtras};
use crate::math::Vec3;
use crate::parallel;

/// This many faces are measured at once, on all cores, and then added up in order.
const BATCH_FACES: usize = 1 << 17;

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
        // Zero marks a vertex that no face has used yet.
        self.vertices.extras.iter_mut().for_each(|extras| extras.handedness = 0.0);
        let (mut sums, mut twins, mut originals) =
            (vec![Vec3::splat(0.0); count], vec![0; count], Vec::new());
        for start in (0..self.triangles.len()).step_by(BATCH_FACES) {
            let batch = BATCH_FACES.min(self.triangles.len() - start);
            let faces = parallel::tabulate(batch, |face| self.face_tangents(start + face, set));
            for (triangle, face) in self.triangles[start..].iter_mut().zip(faces) {
                let handedness = if face.is_mirrored { -1.0 } else { 1.0 };
                for (corner, tangent) in triangle.iter_mut().zip(face.corners) {
                    let (own, twin) = (
                        &mut self.vertices.extras[*corner as usize].handedness,
                        &mut twins[*corner as usize],
                    );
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
        }
        self.vertices.duplicate(originals.len(), |index| originals[index]);
        for (index, (extras, sum)) in self.vertices.extras.iter_mut().zip(sums).enumerate() {
            extras.tangent = super::normalize_or_zero(sum.map(f64::from));
            extras.handedness *= if index < count { 1.0 } else { -1.0 };
        }
    }

    fn face_tangents(&self, face: usize, set: UvSet) -> FaceTangents {
        let (vertices, [a, b, c]) = (&self.vertices, self.triangles[face]);
        let position = |corner: u32| vertices.positions[corner as usize];
        let uv = |corner: u32| match set {
            UvSet::First => vertices.uvs[corner as usize],
            UvSet::Second => vertices.extras[corner as usize].second_uv(),
        };
        let (ab, ac, uv_ab, uv_ac) =
            (position(b) - position(a), position(c) - position(a), uv(b) - uv(a), uv(c) - uv(a));
        let uv_area = uv_ab.cross(uv_ac);
        let dp_du = (ab * uv_ac.y - ac * uv_ab.y) * uv_area;
        let weighted = |corner: u32, next: Vec3, previous: Vec3| {
            let normal = vertices.normals[corner as usize].map(f64::from);
            let project = |vector: Vec3| vector - normal * normal.dot(vector);
            let (next, previous, tangent) = (project(next), project(previous), project(dp_du));
            let cosine = next.dot(previous) / (next.dot(next) * previous.dot(previous)).sqrt();
            let scale = rough_acos(cosine) / tangent.dot(tangent).sqrt();
            if scale.is_finite() {
                (tangent * scale).map(|component| component as f32)
            } else {
                Vec3::splat(0.0)
            }
        };
        FaceTangents {
            corners: [weighted(a, ab, ac), weighted(b, ac - ab, -ab), weighted(c, -ac, ab - ac)],
            is_mirrored: uv_area < 0.0,
        }
    }
}

/// Returns an angle to 10⁻⁴, which is enough for a weight (Abramowitz and Stegun, 4.4.45).
fn rough_acos(cosine: f64) -> f64 {
    let x = cosine.abs();
    let acute =
        (1.0 - x).abs().sqrt() * (1.570_728_8 + x * (-0.212_114_4 + x * (0.074_261 - 0.018_729_3 * x)));
    if cosine < 0.0 { std::f64::consts::PI - acute } else { acute }
}
