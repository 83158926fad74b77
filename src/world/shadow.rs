//! The shadow query, which finds whether each ray is occluded, and else what it crosses.

use super::HitId;
use super::geometry::leaf_kind;
use super::query::{HitQuery, PacketHits, TraceContext};
use crate::bvh::{Leaf, RayLimits};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Real, set_bits};
use crate::rays::{BATCH, BLOCK, RayBatch};
use crate::shape::Kind;

/// A ray that hits an opaque surface gets this `t_max`, which ends its traversal.
const OCCLUDED: f64 = f64::NEG_INFINITY;

/// A ray's passage through a surface that is transmissive or only partly there.
#[derive(Clone, Copy, Default)]
pub struct Crossing {
    pub t: f64,
    pub hit_id: HitId,
    pub opacity: f32,
    ray: u32,
}

#[derive(Default)]
pub struct ShadowHits {
    crossings: Vec<Crossing>,
    /// These are the same crossings, grouped by ray.
    sorted: Vec<Crossing>,
    /// If this is true, opaque surfaces are left out instead of occluding.
    pub(super) ignores_opaque: bool,
}

impl ShadowHits {
    /// Calls `visit` with each unoccluded ray that crosses any surface, and its crossings from near to
    /// far. Their order does not depend on that of traversal, but one may be repeated.
    #[inline(always)]
    pub fn for_each_ray(&mut self, rays: &RayBatch, mut visit: impl FnMut(usize, &[Crossing])) {
        if self.crossings.is_empty() {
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
        for crossing in &self.crossings {
            starts[crossing.ray as usize % BATCH] += 1;
        }
        // The occluded rays' entries go to the end, to be cut off.
        let (mut kept, mut dropped) = (0, self.crossings.len() as u32);
        for (ray, start) in starts.iter_mut().enumerate().take(rays.block_count * BLOCK) {
            let (count, occluded) = (*start, rays.t_max(ray) == OCCLUDED);
            dropped -= count * u32::from(occluded);
            *start = std::hint::select_unpredictable(occluded, dropped, kept);
            kept += count * u32::from(!occluded);
        }
        self.sorted.resize(self.crossings.len(), Crossing::default());
        for crossing in &self.crossings {
            let start = &mut starts[crossing.ray as usize % BATCH];
            self.sorted[*start as usize] = *crossing;
            *start += 1;
        }
        self.sorted.truncate(kept as usize);
    }
}

impl HitQuery for ShadowHits {
    const ORDERED: bool = false;

    #[inline(always)]
    fn start(&mut self, _: &RayBatch) {
        self.crossings.clear();
    }

    #[inline(always)]
    fn add_hit(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) -> bool {
        if context.is_shadowless(ray, hit_id, t) {
            // Only a solid may have further faces that cast shadows.
            return leaf_kind(hit_id.leaf) == Kind::Solid;
        }
        let opacity = context.cutout(ray, hit_id, t).map_or(1.0, |cutout| cutout.opacity);
        let passes = opacity < 1.0 || context.is_transmissive(ray, hit_id, t);
        if passes && opacity > 0.0 {
            self.crossings.push(Crossing { t, hit_id, opacity, ray: ray as u32 });
        } else if !passes && !self.ignores_opaque {
            context.shorten(limits, ray, OCCLUDED);
        }
        passes || self.ignores_opaque
    }

    #[inline(always)]
    fn add_packet_hits<S: Simd>(
        &mut self,
        simd: S,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool {
        if context.inherited.is_empty() && context.is_shadowless(0, leaf.into(), 0.0) {
            return true;
        }
        // Inside instances, each ray may inherit another material.
        if !context.inherited.is_empty()
            || context.is_transmissive(0, leaf.into(), 0.0)
            || context.may_be_cut_out(leaf)
            || self.ignores_opaque
        {
            return false;
        }
        for (quad, t) in hits.quads() {
            let (t, (_, t_max)) = (F64x4::load(simd, t), context.rays.quad(simd, quad));
            let new_t_max = F64x4::select(t.less(t.infinity()), t.constant(OCCLUDED), t).min(t_max);
            context.shorten_quad(simd, limits, quad, new_t_max);
        }
        true
    }

    #[inline(always)]
    fn enter_instances(&self, inner: &mut Self, _: impl Iterator<Item = (usize, Leaf)>) {
        inner.ignores_opaque = self.ignores_opaque;
    }

    fn merge_instance_hits(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        to_outer: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    ) {
        for (index, rays) in rays.active().iter().enumerate() {
            for lane in set_bits(rays.live).filter(|&lane| rays.t_max[lane] == OCCLUDED) {
                context.shorten(limits, to_outer(index * BLOCK + lane, HitId::default(), 0.0).0, OCCLUDED);
            }
        }
        for crossing in
            inner.crossings.iter().filter(|crossing| rays.t_max(crossing.ray as usize) != OCCLUDED)
        {
            let (ray, hit_id, t) = to_outer(crossing.ray as usize, crossing.hit_id, crossing.t);
            self.crossings.push(Crossing { t, hit_id, ray: ray as u32, ..*crossing });
        }
    }
}
