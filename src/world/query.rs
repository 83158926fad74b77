//! What the two queries, for nearest hits and for shadows, have in common.

use super::geometry::kind_of;
use super::primitives::Distances;
use super::tracer::Queries;
use super::{HitId, Model, Style, World};
use crate::bvh::{Leaf, RayLimits};
use crate::math::lanes::{F64x4, Simd};
use crate::math::set_bits;
use crate::rays::{BATCH, PACKET, RayBatch, occupied_groups};
use crate::shape::Kind;

/// A batch of rays in one model.
pub struct TraceContext<'a> {
    pub world: &'a World,
    pub model: &'a Model,
    pub rays: &'a mut RayBatch,
    /// For each ray, the style of the instances around the model. Empty at the top.
    pub inherited: &'a [Style],
}

impl TraceContext<'_> {
    #[inline(always)]
    pub fn inherited(&self, ray: usize) -> Style {
        self.inherited.get(ray).copied().unwrap_or_default()
    }

    /// Whether shadow rays pass through `hit_id`, which `ray` meets at `t`.
    #[inline(always)]
    pub fn is_transmissive(&self, ray: usize, hit_id: HitId, t: f64) -> bool {
        if !self.world.any_transmissive {
            return false;
        }
        let style = if hit_id.path == 0 && kind_of(hit_id.leaf) != Kind::Solid {
            self.model.geometry.appearance(hit_id.leaf).style.or(self.inherited(ray))
        } else {
            self.model.resolve(hit_id, &self.rays.get(ray), t, self.inherited(ray)).style
        };
        self.world.material(style.material).is_transmissive()
    }

    /// Nothing beyond `far` matters to `ray` any more.
    #[inline(always)]
    pub fn shorten(&mut self, limits: &mut RayLimits, ray: usize, far: f64) {
        self.rays.set_t_max(ray, far);
        limits.shorten(ray, far);
    }

    /// [`Self::shorten`] for the four rays from `4 * quad` on.
    #[inline(always)]
    pub fn shorten_quad<S: Simd>(&mut self, simd: S, limits: &mut RayLimits, quad: usize, far: F64x4<S>) {
        self.rays.set_quad_t_max(quad, far);
        limits.shorten_quad(simd, quad, far);
    }
}

/// What a query does with hits.
pub trait HitQuery: Sized {
    const ORDERED: bool;

    /// Readies it for a batch.
    fn start(&mut self, rays: &RayBatch);

    /// Takes a hit within the ray's reach. Returns whether it wants the leaf's later hits too.
    fn hit(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) -> bool;

    /// Takes a packet's hits on one primitive at once, or returns false to be given them singly.
    fn hit_packet<S: Simd>(
        &mut self,
        simd: S,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool;

    /// A tracer's goal of this kind.
    fn of(queries: &mut Queries) -> &mut Self;

    /// Takes over what `inner` found for `rays` inside instances. `lift` turns a hit on one of
    /// those into the same hit on one of the query's.
    fn absorb(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        lift: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    );
}

/// Hits by the rays `first + i`, for each bit `i` of `rays`.
#[derive(Clone, Copy)]
pub struct PacketHits<'a> {
    pub first: usize,
    pub rays: u64,
    /// Infinite for the other rays of any four with a hit.
    pub distances: &'a Distances,
}

impl PacketHits<'_> {
    /// For each four rays with a hit: their number in the batch divided by 4, and their distances.
    #[inline(always)]
    pub fn quads(&self) -> impl Iterator<Item = (usize, &[f64; 4])> {
        set_bits(occupied_groups::<4>(self.rays))
            .map(|offset| ((self.first + offset) % BATCH / 4, &self.distances[offset % PACKET / 4]))
    }
}
