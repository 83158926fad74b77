//! What the closest-hit query and the shadow query have in common.

use super::cutouts::Cutout;
use super::primitives::Distances;
use super::{HitId, Model, Style, World};
use crate::bvh::{Leaf, PerRay, RayLimits};
use crate::material::Material;
use crate::math::lanes::{F64x4, Simd};
use crate::math::set_bits;
use crate::rays::{BATCH, PACKET, RayBatch, occupied_groups};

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

    #[inline(always)]
    pub fn material(&self, ray: usize, hit_id: HitId, t: f64) -> &Material {
        self.world.material(
            self.models.of(ray).style(hit_id, || self.rays.get(ray), t, self.inherited(ray)).material,
        )
    }

    /// Returns whether shadow rays pass through `hit_id`, which `ray` hits at `t`, even where it is whole.
    #[inline(always)]
    pub fn is_transmissive(&self, ray: usize, hit_id: HitId, t: f64) -> bool {
        self.world.uses.transmission && self.material(ray, hit_id, t).is_transmissive()
    }

    #[inline(always)]
    pub fn is_shadowless(&self, ray: usize, hit_id: HitId, t: f64) -> bool {
        self.world.uses.shadowless && !self.material(ray, hit_id, t).casts_shadow
    }

    /// Tells whether a primitive may be partly absent for some ray of a packet.
    #[inline(always)]
    pub fn may_be_cut_out(&self, leaf: Leaf) -> bool {
        self.world.uses.holes
            && (!self.inherited.is_empty()
                || self.models.of(0).geometry.appearance(leaf).clip.is_some()
                || self.material(0, leaf.into(), 0.0).opacity.is_some())
    }

    /// Returns the opacity at a hit outside any further instance, if its material has one or it is
    /// clipped away.
    #[inline(always)]
    pub fn cutout(&self, ray: usize, hit_id: HitId, t: f64) -> Option<Cutout> {
        if self.world.uses.holes { self.evaluate_opacity(ray, hit_id, t) } else { None }
    }

    #[inline(never)]
    fn evaluate_opacity(&self, index: usize, hit_id: HitId, t: f64) -> Option<Cutout> {
        let clip = self.models.of(index).geometry.appearance(hit_id.leaf).clip.as_ref();
        if clip.is_some_and(|clip| !clip.contains(self.rays.get(index).at(t))) {
            return Some(Cutout { opacity: 0.0, body: None, is_clipped: true });
        }
        let material = self.material(index, hit_id, t);
        let (opacity, model, ray) = (material.opacity.as_ref()?, self.models.of(index), self.rays.get(index));
        let interaction = model.interaction(hit_id, &ray, t, self.inherited(index));
        let is_body = material.interior.is_some_and(|interior| interior.needs_tracking());
        Some(Cutout {
            opacity: opacity.at(&interaction),
            is_clipped: false,
            body: is_body.then(|| model.geometry.tag_of(hit_id.leaf).object),
        })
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

    /// Passes the query's settings on to `inner`, whose rays are these `rays` within their instances.
    fn enter_instances(&self, inner: &mut Self, rays: impl Iterator<Item = (usize, Leaf)>);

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
