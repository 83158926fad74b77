//! Computes vertex normals for meshes that have none.
//!
//! Triangle corners are grouped by position, whichever vertex they use. A corner's normal is the weighted
//! mean of the face normals in its group that are within the crease angle of its own. Where all of a
//! group's are within half that angle of their mean, that one normal serves the group. Each other group
//! is split into a vertex for each distinct normal. A zero normal stands for the face's own, so flat faces
//! can share a vertex. Each group is known by the first vertex at its position.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::weld::first_at_position;
use super::{Mesh, normalize_or_zero};
use crate::buffer::{Buffer, as_atomic};
use crate::math::{Vec3, sin_cos_degrees};
use crate::parallel;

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

/// The corners at each distinct position, each as 3 × triangle + corner, in linked lists. A link is a
/// corner plus one, or 0 at the end.
struct CornersByPosition {
    heads: Buffer<u32>,
    next: Buffer<u32>,
}

impl CornersByPosition {
    fn new(triangles: &[[u32; 3]], position_ids: &[u32]) -> Self {
        let all = triangles.as_flattened();
        let (mut heads, mut next) = (Buffer::zeroed(position_ids.len()), Buffer::zeroed(all.len()));
        let shared_heads = as_atomic(&mut heads);
        parallel::map_chunks_mut(&mut next, |start, chunk| {
            for (corner, next) in (start..).zip(chunk) {
                let head = &shared_heads[position_ids[all[corner] as usize] as usize];
                *next = head.swap(corner as u32 + 1, Relaxed);
            }
        });
        Self { heads, next }
    }

    /// Lists a position's corners in order, whichever order the threads linked them in.
    fn list(&self, position_id: usize, group: &mut Vec<u32>) {
        let next = &*self.next;
        let first = self.heads[position_id].checked_sub(1);
        group.clear();
        group.extend(std::iter::successors(first, |&corner| next[corner as usize].checked_sub(1)));
        group.sort_unstable();
    }
}

/// What splitting some groups along their creases changes in the mesh.
#[derive(Default)]
struct Splits {
    /// These vertices are not the first at their positions, and have other normals than those.
    own_normals: Vec<(u32, Vec3<f32>)>,
    /// Each new vertex is a copy of an old one, with this normal.
    copies: Vec<(u32, Vec3<f32>)>,
    /// Each of these corners moves to the copy that has this index.
    moved_corners: Vec<(u32, u32)>,
    /// Each vertex and normal that the current group has met is here, with its copy if it needs one.
    assigned: Vec<(u32, Vec3<f32>, Option<u32>)>,
}

impl Splits {
    /// Gives each side of a crease a vertex of its own. Returns the normal of the position's first vertex.
    fn add_crease(&mut self, first: u32, corners: impl Iterator<Item = (u32, u32, Vec3<f32>)>) -> Vec3<f32> {
        let mut first_normal = Vec3::splat(0.0);
        self.assigned.clear();
        for (corner, vertex, normal) in corners {
            let known = self.assigned.iter().find(|known| (known.0, known.1) == (vertex, normal));
            let copy = known.map(|known| known.2).unwrap_or_else(|| {
                let is_taken = self.assigned.iter().any(|known| known.0 == vertex);
                let copy = is_taken.then_some(self.copies.len() as u32);
                match copy {
                    Some(_) => self.copies.push((vertex, normal)),
                    None if vertex == first => first_normal = normal,
                    None => self.own_normals.push((vertex, normal)),
                }
                self.assigned.push((vertex, normal, copy));
                copy
            });
            self.moved_corners.extend(copy.map(|copy| (corner, copy)));
        }
        first_normal
    }
}

impl Mesh {
    /// Replaces the normals. Faces that meet at no more than `crease` degrees blend into each other.
    pub fn smooth(&mut self, crease: f64) {
        self.vertices.normals = Vec::new();
        if crease == 0.0 || self.triangles.is_empty() {
            return;
        }
        let positions = &self.vertices.positions;
        let position_ids = &*first_at_position(positions.len(), |vertex| positions[vertex]);
        let mut by_position = Buffer::zeroed(positions.len());
        let (mut splits, is_mixed) = self.position_normals(position_ids, crease, &mut by_position);
        if is_mixed && self.unify_winding(position_ids) {
            (splits, _) = self.position_normals(position_ids, crease, &mut by_position);
        }
        if splits.iter().all(Option::is_none) {
            return;
        }
        let by_position = &*by_position;
        self.vertices.normals = parallel::tabulate(position_ids.len(), |vertex| {
            by_position[position_ids[vertex] as usize].into()
        });
        self.apply(splits.into_iter().flatten().collect());
    }

    /// Finds the normal of the first vertex at each position. Returns the splits for each chunk of
    /// positions, or `None` where all is flat, and whether any neighbours wind opposite ways.
    fn position_normals(
        &self,
        position_ids: &[u32],
        crease: f64,
        normals: &mut [[f32; 3]],
    ) -> (Vec<Option<Splits>>, bool) {
        // The angle is a little larger, so that rounding does not decide for a prism with exactly that
        // angle.
        let [cos_crease, cos_half_crease] =
            [1.0, 0.5].map(|fraction| sin_cos_degrees((crease + 0.01).min(180.0) * fraction).1);
        let groups = CornersByPosition::new(&self.triangles, position_ids);
        let is_mixed = AtomicBool::new(false);
        let splits = parallel::map_chunks_mut(normals, |start, chunk| {
            let (mut group, mut corners, mut splits) = (Vec::new(), Vec::new(), Splits::default());
            let mut is_flat = true;
            for (position_id, normal) in (start..).zip(chunk) {
                groups.list(position_id, &mut group);
                if group.is_empty() {
                    continue;
                }
                self.weigh_corners(&group, &mut corners);
                let shared = shared_normal(&corners, cos_crease, cos_half_crease);
                is_flat &= shared == Some(Vec3::splat(0.0));
                // A reversed face makes a crease, so smooth parts need no check.
                if shared.is_none_or(|normal| normal == Vec3::splat(0.0))
                    && self.has_mixed_winding_at(&group, position_ids)
                {
                    is_mixed.store(true, Relaxed);
                }
                let sides = group.iter().zip(&corners).map(|(&index, corner)| {
                    let vertex = self.triangles.as_flattened()[index as usize];
                    (index, vertex, corner_normal(corner, &corners, cos_crease))
                });
                *normal = shared.unwrap_or_else(|| splits.add_crease(position_id as u32, sides)).to_array();
            }
            (!is_flat).then_some(splits)
        });
        (splits, is_mixed.into_inner())
    }

    fn apply(&mut self, mut splits: Vec<Splits>) {
        let (old_count, vertices) = (self.vertices.positions.len(), &mut self.vertices);
        for &(vertex, normal) in splits.iter().flat_map(|split| &split.own_normals) {
            vertices.normals[vertex as usize] = normal;
        }
        let (corners, mut count) = (as_atomic(self.triangles.as_flattened_mut()), old_count as u32);
        let numbered = splits.iter_mut().filter(|split| !split.copies.is_empty()).map(|split| {
            let first_copy = count;
            count += split.copies.len() as u32;
            (first_copy, std::mem::take(split))
        });
        let copies = parallel::concat(parallel::map(numbered, |(first_copy, split)| {
            for (corner, copy) in split.moved_corners {
                corners[corner as usize].store(first_copy + copy, Relaxed);
            }
            split.copies
        }));
        vertices.duplicate(copies.len(), |copy| copies[copy].0);
        vertices.normals.truncate(old_count);
        parallel::extend(&mut vertices.normals, copies.len(), |copy| copies[copy].1);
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
}

/// Replaces each of a triangle's vertex normals that is zero with the face's own, on the side of the others.
#[inline(never)]
pub fn fill_with_face_normal(normals: [Vec3; 3], [a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    let face = (b - a).cross(c - a).try_normalize().unwrap_or(Vec3::ZERO);
    let face = face * face.dot(normals[0] + normals[1] + normals[2]).signum();
    normals.map(|normal| if normal == Vec3::ZERO { face } else { normal })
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
