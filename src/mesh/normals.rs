//! Smooth shading for meshes that bring no normals.

use rayon::prelude::*;

use super::{Mesh, Welder, normalize_or_zero};
use crate::math::{Vec3, sin_cos_degrees};

/// Where more faces than this meet at a crease, they stay flat: comparing them all would be slow.
const CROWD: usize = 512;
/// Faces whose normals' product is above this lie in one plane.
const LEVEL: f64 = 1.0 - 1e-6;

/// One triangle's corner at a place.
#[derive(Clone, Copy)]
struct Corner {
    /// Zero for a triangle with no area.
    normal: Vec3,
    weight: f64,
}

/// The corners at each place, as 3 × triangle + corner.
struct Fans {
    starts: Vec<u32>,
    corners: Vec<u32>,
}

impl Fans {
    fn new(triangles: &[[u32; 3]], places: &[u32], count: usize) -> Self {
        let (all, mut starts) = (triangles.as_flattened(), vec![0u32; count + 1]);
        all.iter().for_each(|&vertex| starts[places[vertex as usize] as usize] += 1);
        (1..=count).for_each(|place| starts[place] += starts[place - 1]);
        let mut corners = vec![0; all.len()];
        for (corner, &vertex) in all.iter().enumerate().rev() {
            let start = &mut starts[places[vertex as usize] as usize];
            *start -= 1;
            corners[*start as usize] = corner as u32;
        }
        Self { starts, corners }
    }

    fn at(&self, place: usize) -> &[u32] {
        &self.corners[self.starts[place] as usize..self.starts[place + 1] as usize]
    }
}

impl Mesh {
    /// Replaces the normals. Faces that meet at no more than `crease` degrees blend into each other.
    pub fn smooth(&mut self, crease: f64) {
        self.vertices.normals = Vec::new();
        if crease == 0.0 || self.triangles.is_empty() {
            return;
        }
        // A little over, so that rounding does not decide for a prism whose angle is just that.
        let [whole, half] = [1.0, 0.5].map(|share| sin_cos_degrees((crease + 0.01).min(180.0) * share).1);
        let (places, count) = Welder::number(&self.vertices.positions);
        let fans = Fans::new(&self.triangles, &places, count);
        let shared = |corners: &mut Vec<Corner>, place| {
            self.describe(fans.at(place), corners);
            shared_normal(corners, whole, half)
        };
        let shared: Vec<_> =
            (0..count).into_par_iter().with_min_len(4096).map_init(Vec::new, shared).collect();
        let flat = Vec3::splat(0.0);
        if shared.iter().all(|&normal| normal == Some(flat)) {
            return;
        }
        self.vertices.normals = places.iter().map(|&place| shared[place as usize].unwrap_or(flat)).collect();
        let mut corners = Vec::new();
        for place in (0..count).filter(|&place| shared[place].is_none()) {
            self.describe(fans.at(place), &mut corners);
            self.split(fans.at(place), &corners, whole);
        }
    }

    fn describe(&self, fan: &[u32], corners: &mut Vec<Corner>) {
        corners.clear();
        corners.extend(fan.iter().map(|&corner| {
            let (triangle, own) = (self.triangles[corner as usize / 3], corner as usize % 3);
            let point = |step: usize| self.vertices.positions[triangle[(own + step) % 3] as usize];
            let (first, second) = (point(1) - point(0), point(2) - point(0));
            let (normal, along) = (first.cross(second), first.dot(second));
            let area = normal.length();
            if !area.is_normal() {
                return Corner { normal: Vec3::ZERO, weight: 0.0 };
            }
            // Area keeps a large face flat beside its fillet. The angle, here within 5% and with
            // no arc tangent, makes it matter little how a face was cut into triangles.
            let angle = 1.0 - along / (area + along.abs());
            Corner { normal: normal * area.recip(), weight: area * angle }
        }));
    }

    /// Gives each side of a crease a vertex of its own.
    fn split(&mut self, fan: &[u32], corners: &[Corner], cosine: f64) {
        let mut made: Vec<(u32, Vec3<f32>, u32)> = Vec::new();
        for (&index, corner) in fan.iter().zip(corners) {
            let vertex = &mut self.triangles.as_flattened_mut()[index as usize];
            let normal = blend(corner, corners, cosine);
            *vertex = match made.iter().find(|known| (known.0, known.1) == (*vertex, normal)) {
                Some(known) => known.2,
                None => {
                    let is_taken = made.iter().any(|known| known.0 == *vertex);
                    let own = if is_taken { self.vertices.duplicate(*vertex) } else { *vertex };
                    self.vertices.normals[own as usize] = normal;
                    made.push((*vertex, normal, own));
                    own
                }
            };
        }
    }
}

/// The mean of the normals within the crease angle of a corner's. Zero if it is the face's own, so
/// that flat faces can share a vertex.
fn blend(own: &Corner, corners: &[Corner], cosine: f64) -> Vec3<f32> {
    let near = || corners.iter().filter(|other| other.weight > 0.0 && other.normal.dot(own.normal) >= cosine);
    let is_flat = own.weight == 0.0 || near().all(|other| other.normal.dot(own.normal) > LEVEL);
    normalize_or_zero(if is_flat { Vec3::ZERO } else { mean(near()) })
}

fn mean<'a>(corners: impl Iterator<Item = &'a Corner>) -> Vec3 {
    corners.fold(Vec3::ZERO, |sum, corner| sum + corner.normal * corner.weight)
}

/// The one normal that serves all corners at a place, if there is one.
fn shared_normal(corners: &[Corner], whole: f64, half: f64) -> Option<Vec3<f32>> {
    let middle = mean(corners.iter()).try_normalize().unwrap_or(Vec3::ZERO);
    let within =
        |cosine| corners.iter().all(|corner| corner.weight == 0.0 || corner.normal.dot(middle) >= cosine);
    if within(half) && !within(LEVEL) {
        return Some(middle.map(|component| component as f32));
    }
    let flat = Vec3::splat(0.0);
    (corners.len() > CROWD || corners.iter().all(|corner| blend(corner, corners, whole) == flat))
        .then_some(flat)
}
