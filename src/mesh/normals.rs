//! Computes vertex normals for meshes that have none.
//!
//! Triangle corners are grouped by position, whichever vertex they use. A corner's normal is the weighted
//! mean of the face normals in its group that are within the crease angle of its own. Where all of a
//! group's are within half that angle of their mean, that one normal serves the group; such groups are
//! found in parallel. Each other group is split into a vertex for each distinct normal. A zero normal
//! stands for the face's own, so flat faces can share a vertex.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::{Mesh, Welder, normalize_or_zero};
use crate::math::{Vec3, sin_cos_degrees};

/// Where more faces than this meet at a crease, they stay flat: comparing them all would be slow.
const MAX_CREASE_FACES: usize = 512;
/// Faces lie in one plane if the dot product of their normals is above this.
const COS_COPLANAR: f64 = 1.0 - 1e-6;

/// The contribution of one triangle's corner to a vertex normal.
#[derive(Clone, Copy)]
struct Corner {
    /// The face normal is zero for a triangle with no area.
    normal: Vec3,
    weight: f64,
}

/// The corners at each distinct position, each as 3 × triangle + corner.
struct CornersByPosition {
    starts: Vec<u32>,
    corners: Vec<u32>,
}

impl CornersByPosition {
    fn new(triangles: &[[u32; 3]], position_ids: &[u32], count: usize) -> Self {
        let (all, mut starts) = (triangles.as_flattened(), vec![0u32; count + 1]);
        all.iter().for_each(|&vertex| starts[position_ids[vertex as usize] as usize] += 1);
        (1..=count).for_each(|position_id| starts[position_id] += starts[position_id - 1]);
        let mut corners = vec![0; all.len()];
        for (corner, &vertex) in all.iter().enumerate().rev() {
            let start = &mut starts[position_ids[vertex as usize] as usize];
            *start -= 1;
            corners[*start as usize] = corner as u32;
        }
        Self { starts, corners }
    }

    fn at(&self, position_id: usize) -> &[u32] {
        &self.corners[self.starts[position_id] as usize..self.starts[position_id + 1] as usize]
    }
}

impl Mesh {
    /// Replaces the normals. Faces that meet at no more than `crease` degrees blend into each other.
    pub fn smooth(&mut self, crease: f64) {
        self.vertices.normals = Vec::new();
        if crease == 0.0 || self.triangles.is_empty() {
            return;
        }
        // The angle is a little larger, so that rounding does not decide for a prism with exactly that
        // angle.
        let [cos_crease, cos_half_crease] =
            [1.0, 0.5].map(|fraction| sin_cos_degrees((crease + 0.01).min(180.0) * fraction).1);
        let (position_ids, count) = Welder::position_ids(&self.vertices.positions);
        let groups = CornersByPosition::new(&self.triangles, &position_ids, count);
        let (flat, is_mixed) = (Vec3::splat(0.0), AtomicBool::new(false));
        let shared = |corners: &mut Vec<Corner>, position_id| {
            self.weigh_corners(groups.at(position_id), corners);
            let normal = shared_normal(corners, cos_crease, cos_half_crease);
            // A reversed face makes a crease, so smooth parts need no check.
            if normal.is_none_or(|normal| normal == flat)
                && self.has_mixed_winding_at(groups.at(position_id), &position_ids)
            {
                is_mixed.store(true, Ordering::Relaxed);
            }
            normal
        };
        let shared: Vec<_> =
            (0..count).into_par_iter().with_min_len(4096).map_init(Vec::new, shared).collect();
        if is_mixed.into_inner() && self.unify_winding(&position_ids, count) {
            return self.smooth(crease);
        }
        if shared.iter().all(|&normal| normal == Some(flat)) {
            return;
        }
        self.vertices.normals =
            position_ids.iter().map(|&position_id| shared[position_id as usize].unwrap_or(flat)).collect();
        let mut corners = Vec::new();
        for position_id in (0..count).filter(|&position_id| shared[position_id].is_none()) {
            self.weigh_corners(groups.at(position_id), &mut corners);
            self.split_crease(groups.at(position_id), &corners, cos_crease);
        }
    }

    fn weigh_corners(&self, group: &[u32], corners: &mut Vec<Corner>) {
        corners.clear();
        corners.extend(group.iter().map(|&corner| {
            let (triangle, apex) = (self.triangles[corner as usize / 3], corner as usize % 3);
            let point = |step: usize| self.vertices.positions[triangle[(apex + step) % 3] as usize];
            let (first, second) = (point(1) - point(0), point(2) - point(0));
            let (normal, edge_dot) = (first.cross(second), first.dot(second));
            let area = normal.length();
            if !area.is_normal() {
                return Corner { normal: Vec3::ZERO, weight: 0.0 };
            }
            // Area keeps a large face flat beside its fillet. The angle, here within 5% and with
            // no arc tangent, makes it matter little how a face was cut into triangles.
            let angle = 1.0 - edge_dot / (area + edge_dot.abs());
            Corner { normal: normal * area.recip(), weight: area * angle }
        }));
    }

    /// Gives each side of a crease a vertex of its own.
    fn split_crease(&mut self, group: &[u32], corners: &[Corner], min_cosine: f64) {
        let mut assigned: Vec<(u32, Vec3<f32>, u32)> = Vec::new();
        for (&index, corner) in group.iter().zip(corners) {
            let vertex = &mut self.triangles.as_flattened_mut()[index as usize];
            let normal = corner_normal(corner, corners, min_cosine);
            *vertex = match assigned.iter().find(|known| (known.0, known.1) == (*vertex, normal)) {
                Some(known) => known.2,
                None => {
                    let is_taken = assigned.iter().any(|known| known.0 == *vertex);
                    let new_vertex = if is_taken { self.vertices.duplicate(*vertex) } else { *vertex };
                    self.vertices.normals[new_vertex as usize] = normal;
                    assigned.push((*vertex, normal, new_vertex));
                    new_vertex
                }
            };
        }
    }
}

/// Returns the mean of the normals within the crease angle of a corner's, or zero if that is the face's
/// own.
fn corner_normal(corner: &Corner, corners: &[Corner], min_cosine: f64) -> Vec3<f32> {
    let near =
        || corners.iter().filter(|other| other.weight > 0.0 && other.normal.dot(corner.normal) >= min_cosine);
    let is_flat = corner.weight == 0.0 || near().all(|other| other.normal.dot(corner.normal) > COS_COPLANAR);
    normalize_or_zero(if is_flat { Vec3::ZERO } else { weighted_sum(near()) })
}

fn weighted_sum<'a>(corners: impl Iterator<Item = &'a Corner>) -> Vec3 {
    corners.fold(Vec3::ZERO, |sum, corner| sum + corner.normal * corner.weight)
}

/// Returns the one normal that serves all corners at a position, if there is one.
fn shared_normal(corners: &[Corner], cos_crease: f64, cos_half_crease: f64) -> Option<Vec3<f32>> {
    let mean = weighted_sum(corners.iter()).try_normalize().unwrap_or(Vec3::ZERO);
    let within = |min_cosine| {
        corners.iter().all(|corner| corner.weight == 0.0 || corner.normal.dot(mean) >= min_cosine)
    };
    if within(cos_half_crease) && !within(COS_COPLANAR) {
        return Some(mean.map(|component| component as f32));
    }
    let flat = Vec3::splat(0.0);
    (corners.len() > MAX_CREASE_FACES
        || corners.iter().all(|corner| corner_normal(corner, corners, cos_crease) == flat))
    .then_some(flat)
}
