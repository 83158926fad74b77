//! What the closest-hit query and the shadow query have in common.

use super::geometry::leaf_kind;
use super::primitives::Distances;
use super::{HitId, Model, Style, World};
use crate::bvh::{Leaf, PerRay, RayLimits};
use crate::math::lanes::{F64x4, Simd};
use crate::math::set_bits;
use crate::rays::{BATCH, PACKET, RayBatch, occupied_groups};
use crate::shape::Kind;

/// A batch of rays, each in a model.
pub struct TraceContext<'a> {
    pub world: &'a World,
    pub models: PerRay<'a, &'a Model>,
    pub rays: &'a mut RayBatch,
    /// Each ray inherits this style from the instances around the model. The list is empty at the top
    /// level.
    pub inherited: &'a [Style],
}

impl TraceContext<'_> {
    #[inline(always)]
    pub fn inherited(&self, ray: usize) -> Style {
        self.inherited.get(ray).copied().unwrap_or_default()
    }

    /// Returns whether shadow rays pass through `hit_id`, which `ray` hits at `t`.
    #[inline(always)]
    pub fn is_transmissive(&self, ray: usize, hit_id: HitId, t: f64) -> bool {
        if !self.world.any_transmissive {
            return false;
        }
        let style = if hit_id.path == 0 && leaf_kind(hit_id.leaf) != Kind::Solid {
            self.models.of(ray).geometry.appearance(hit_id.leaf).style.or(self.inherited(ray))
        } else {
            self.models.of(ray).style_at(hit_id, &self.rays.get(ray), t, self.inherited(ray))
        };
        self.world.material(style.material).is_transmissive()
    }

    /// Lowers a ray's `t_max`, both for the primitives and for the BVH.
    #[inline(always)]
    pub fn shorten(&mut self, limits: &mut RayLimits, ray: usize, t_max: f64) {
        self.rays.set_t_max(ray, t_max);
        limits.shorten(ray, t_max);
    }

    /// Applies [`Self::shorten`] to the four rays from `4 * quad` on.
    #[inline(always)]
    pub fn shorten_quad<S: Simd>(&mut self, simd: S, limits: &mut RayLimits, quad: usize, t_max: F64x4<S>) {
        self.rays.set_quad_t_max(quad, t_max);
        limits.shorten_quad(simd, quad, t_max);
    }
}

/// A query that collects the hits found during traversal.
pub trait HitQuery: Sized {
    /// If this is true, traversal visits nearer leaves first.
    const ORDERED: bool;

    /// Resets the query for a new batch.
    fn start(&mut self, rays: &RayBatch);

    /// Takes a hit within the ray's `t_max`. Returns whether the leaf's later hits are wanted too.
    fn add_hit(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) -> bool;

    /// Takes a packet's hits on one primitive at once, or returns false to be given them singly.
    fn add_packet_hits<S: Simd>(
        &mut self,
        simd: S,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool;

    /// Merges what `inner` found for `rays` inside instances. `to_outer` maps the ray index, id and
    /// distance of such a hit to those of this query.
    fn merge_instance_hits(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        to_outer: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    );
}

/// Hits by the rays `first + i`, for each bit `i` of `rays`.
#[derive(Clone, Copy)]
pub struct PacketHits<'a> {
    pub first: usize,
    pub rays: u64,
    /// In a quad with a hit, the rays that missed have infinite distances.
    pub distances: &'a Distances,
}

impl PacketHits<'_> {
    /// Yields the index within the batch and the distances of each quad that has a hit.
    #[inline(always)]
    pub fn quads(&self) -> impl Iterator<Item = (usize, &[f64; 4])> {
        set_bits(occupied_groups::<4>(self.rays))
            .map(|offset| ((self.first + offset) % BATCH / 4, &self.distances[offset % PACKET / 4]))
    }
}
