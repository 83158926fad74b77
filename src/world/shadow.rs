//! The shadow query, which finds whether each ray is occluded, and else what it crosses.

use super::HitId;
use super::crossings::{Crossing, Crossings, OCCLUDED};
use super::geometry::leaf_kind;
use super::query::{HitQuery, PacketHits, TraceContext};
use crate::bvh::{Leaf, RayLimits};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Real, set_bits};
use crate::rays::{BLOCK, RayBatch};
use crate::shape::Kind;

#[derive(Default)]
pub struct ShadowHits {
    pub(super) crossings: Crossings,
    /// If this is true, nothing occludes, and even surfaces that cast no shadow are listed.
    pub(super) lists_all: bool,
}

impl HitQuery for ShadowHits {
    const ORDERED: bool = false;

    #[inline(always)]
    fn start(&mut self, _: &RayBatch) {
        self.crossings.found.clear();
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
        if context.is_shadowless(ray, hit_id, t) && !self.lists_all {
            // Only a solid may have further faces that cast shadows.
            return leaf_kind(hit_id.leaf) == Kind::Solid;
        }
        let opacity = context.cutout(ray, hit_id, t).map_or(1.0, |cutout| cutout.opacity);
        let passes = opacity < 1.0 || context.is_transmissive(ray, hit_id, t);
        if passes && opacity > 0.0 {
            self.crossings.found.push(Crossing { t, hit_id, opacity, ray: ray as u32 });
        } else if !passes && !self.lists_all {
            context.shorten(limits, ray, OCCLUDED);
        }
        passes || self.lists_all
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
        if context.inherited.is_empty() && context.is_shadowless(0, leaf.into(), 0.0) && !self.lists_all {
            return true;
        }
        // Inside instances, each ray may inherit another material.
        if !context.inherited.is_empty()
            || context.is_transmissive(0, leaf.into(), 0.0)
            || context.may_be_cut_out(leaf)
            || self.lists_all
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
        inner.lists_all = self.lists_all;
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
        let unoccluded =
            inner.crossings.found.iter().filter(|crossing| rays.t_max(crossing.ray as usize) != OCCLUDED);
        self.crossings.found.extend(unoccluded.map(|crossing| crossing.mapped(&to_outer)));
    }
}
