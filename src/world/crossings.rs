//! The surfaces that rays have gone through, because those are transmissive or only partly there.

use super::HitId;
use crate::rays::{BATCH, BLOCK, RayBatch};

/// A ray that is known to be blocked gets this `t_max`, which ends its traversal.
pub const OCCLUDED: f64 = f64::NEG_INFINITY;

#[derive(Clone, Copy, Default)]
pub struct Crossing {
    pub t: f64,
    pub hit_id: HitId,
    pub opacity: f32,
    pub(super) ray: u32,
}

impl Crossing {
    /// Takes a crossing out of an instance, by a map of its ray's index, its id and its distance.
    #[inline(always)]
    pub(super) fn mapped(&self, to_outer: impl Fn(usize, HitId, f64) -> (usize, HitId, f64)) -> Self {
        let (ray, hit_id, t) = to_outer(self.ray as usize, self.hit_id, self.t);
        Self { t, hit_id, ray: ray as u32, ..*self }
    }
}

#[derive(Default)]
pub struct Crossings {
    pub(super) found: Vec<Crossing>,
    /// These are the same crossings, grouped by ray.
    sorted: Vec<Crossing>,
}

impl Crossings {
    /// Calls `visit` with each unoccluded ray that crosses any surface, and its crossings from near to
    /// far. Their order does not depend on that of traversal, but one may be repeated.
    #[inline(always)]
    pub fn for_each_ray(&mut self, rays: &RayBatch, mut visit: impl FnMut(usize, &[Crossing])) {
        if self.found.is_empty() {
            return;
        }
        self.sort_by_ray(rays);
        for group in self.sorted.chunk_by_mut(|a, b| a.ray == b.ray) {
            group.sort_unstable_by_key(|crossing| (crossing.t.to_bits(), crossing.hit_id));
            visit(group[0].ray as usize, group);
        }
    }

    /// Fills `sorted` by a counting sort that leaves out the occluded rays.
    fn sort_by_ray(&mut self, rays: &RayBatch) {
        let mut starts = [0u32; BATCH];
        for crossing in &self.found {
            starts[crossing.ray as usize % BATCH] += 1;
        }
        // The occluded rays' entries go to the end, to be cut off.
        let (mut kept, mut dropped) = (0, self.found.len() as u32);
        for (ray, start) in starts.iter_mut().enumerate().take(rays.block_count * BLOCK) {
            let (count, occluded) = (*start, rays.t_max(ray) == OCCLUDED);
            dropped -= count * u32::from(occluded);
            *start = std::hint::select_unpredictable(occluded, dropped, kept);
            kept += count * u32::from(!occluded);
        }
        self.sorted.resize(self.found.len(), Crossing::default());
        for crossing in &self.found {
            let start = &mut starts[crossing.ray as usize % BATCH];
            self.sorted[*start as usize] = *crossing;
            *start += 1;
        }
        self.sorted.truncate(kept as usize);
    }
}
