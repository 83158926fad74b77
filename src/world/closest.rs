//! The closest-hit query.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::crossings::{Crossing, Crossings, OCCLUDED};
use super::cutouts::Visibility;
use super::geometry::leaf_kind;
use super::query::{HitQuery, PacketHits, TraceContext};
use super::{Cutouts, HitId};
use crate::bvh::{Leaf, RayLimits};
use crate::material::Material;
use crate::math::lanes::{F32x8, F64x4, Simd};
use crate::math::{Mask, Real, rounding, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, RayBatch, boxed_array};
use crate::shape::Kind;

/// The surfaces that a ray goes through, and only lists. It never goes through an emitter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Nothing,
    Transmissive,
    Everything,
}

pub struct ClosestHits {
    /// A ray's distance is infinite if it has hit nothing.
    pub distances: Box<[f64; BATCH]>,
    /// A leaf of kind `Instance` here means that the ray's hit is in `nested_ids`.
    leaves: Box<[i32; BATCH]>,
    /// Hits within instances and solids need a full id, which is kept here.
    nested_ids: Box<[HitId; BATCH]>,
    /// If this is not empty, a ray stops at any hit that is nearer than its entry here.
    pub(super) stop_distances: Vec<f64>,
    pub cutouts: Cutouts,
    /// These hits are on surfaces that may or may not be there for their rays.
    undecided: Vec<Crossing>,
    pub passing: Passing,
    /// Some of these may lie beyond their ray's hit.
    pub crossings: Crossings,
}

impl Default for ClosestHits {
    fn default() -> Self {
        Self {
            distances: boxed_array(),
            leaves: boxed_array(),
            nested_ids: boxed_array(),
            stop_distances: Vec::new(),
            cutouts: Cutouts::Ignored,
            undecided: Vec::new(),
            passing: Passing::Nothing,
            crossings: Crossings::default(),
        }
    }
}

impl ClosestHits {
    /// Returns the leaf that `ray` hit, for [`World::primitive`](super::World::primitive).
    #[inline(always)]
    pub fn leaf(&self, ray: usize) -> Leaf {
        Leaf::from_bits(self.leaves[ray])
    }

    #[inline(always)]
    pub fn hit_id(&self, ray: usize) -> HitId {
        if self.leaf(ray).kind() == Kind::Instance as usize {
            self.nested_ids[ray]
        } else {
            self.leaf(ray).into()
        }
    }

    /// Replaces a ray's hit.
    #[inline(always)]
    fn set(&mut self, ray: usize, hit_id: HitId, t: f64) {
        (self.distances[ray], self.leaves[ray]) = (t, hit_id.leaf.to_bits());
        if hit_id.path != 0 || leaf_kind(hit_id.leaf) == Kind::Solid {
            (self.leaves[ray], self.nested_ids[ray]) =
                (Leaf::new(Kind::Instance as usize, 0).to_bits(), hit_id);
        }
    }

    /// Ends each ray at the undecided hit that stops it, if that is nearer than its hit.
    #[inline(always)]
    pub(super) fn decide_cutouts(&mut self) {
        if self.undecided.is_empty() {
            return;
        }
        self.undecided.retain(|crossing| crossing.t < self.distances[crossing.ray as usize]);
        let stops: Vec<Crossing> = self.cutouts.stops(&mut self.undecided).collect();
        stops.into_iter().for_each(|Crossing { ray, t, hit_id, .. }| self.set(ray as usize, hit_id, t));
    }

    /// Lists a hit if the ray goes through it, and tells whether it does.
    #[inline(never)]
    fn pass(&mut self, context: &TraceContext, ray: usize, hit_id: HitId, t: f64) -> bool {
        let material = context.material(ray, hit_id, t);
        if !self.passes(material) {
            return false;
        }
        let opacity = context.cutout(ray, hit_id, t).map_or(1.0, |cutout| cutout.opacity);
        if opacity > 0.0 && (material.casts_shadow || material.is_transmissive()) {
            self.crossings.found.push(Crossing { t, hit_id, opacity, ray: ray as u32 });
        }
        true
    }

    #[inline(always)]
    fn passes(&self, material: &Material) -> bool {
        (self.passing == Passing::Everything || material.is_transmissive()) && !material.is_emitter()
    }

    /// Takes a hit on a surface that the ray sees, if it is the closest so far.
    #[inline(always)]
    fn offer(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) {
        let t_tie = t + rounding::tie_tolerance(t, context.rays.get(ray).origin.max_abs());
        if t_tie < self.distances[ray]
            || (t <= context.rays.t_max(ray) && self.wins_tie(context, ray, hit_id, t))
        {
            self.set(ray, hit_id, t);
            let stops = self.stop_distances.get(ray).is_some_and(|&stop| t < stop);
            context.shorten(limits, ray, if stops { OCCLUDED } else { t_tie });
        }
    }

    /// Decides between coincident surfaces: an opaque one wins, and then the one written first. So
    /// glass may rest on a floor without z-fighting.
    #[cold]
    fn wins_tie(&self, context: &TraceContext, ray: usize, hit_id: HitId, t: f64) -> bool {
        let priority = |hit_id: HitId, t: f64| {
            let resolved =
                context.models.of(ray).resolve(hit_id, &context.rays.get(ray), t, context.inherited(ray));
            (context.is_transmissive(ray, hit_id, t), resolved.object, hit_id)
        };
        hit_id != self.hit_id(ray) && priority(hit_id, t) < priority(self.hit_id(ray), self.distances[ray])
    }
}

impl HitQuery for ClosestHits {
    const ORDERED: bool = true;

    #[inline(always)]
    fn start(&mut self, rays: &RayBatch) {
        self.distances[..rays.block_count * BLOCK].fill(f64::INFINITY);
        self.undecided.clear();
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
        if self.passing != Passing::Nothing && self.pass(context, ray, hit_id, t) {
            return true;
        }
        if let Some(cutout) = context.cutout(ray, hit_id, t) {
            match self.cutouts.visibility(ray, cutout) {
                Visibility::Seen => {}
                Visibility::Unseen => return true,
                Visibility::Undecided => {
                    self.undecided.push(Crossing { t, hit_id, opacity: cutout.opacity, ray: ray as u32 });
                    return true;
                }
            }
        }
        self.offer(context, limits, ray, hit_id, t);
        false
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
        // Inside instances, each ray may inherit another material.
        let may_pass = self.passing != Passing::Nothing
            && (!context.inherited.is_empty() || self.passes(context.material(0, leaf.into(), 0.0)));
        if may_pass || context.may_be_cut_out(leaf) {
            return false;
        }
        let mut accepted = 0;
        for (quad, t) in hits.quads() {
            let (t, (ray, t_max)) = (F64x4::load(simd, t), context.rays.quad(simd, quad));
            let distances = &mut self.distances.as_chunks_mut().0[quad];
            let (t_closest, t_tie) =
                (F64x4::load(simd, distances), t + rounding::tie_tolerance(t, ray.origin.max_abs()));
            let nearer = t_tie.less(t_closest);
            // Written as a minimum, because a masked store is slow on some CPUs.
            *distances = F64x4::select(nearer, t, t.infinity()).min(t_closest).array();
            context.shorten_quad(simd, limits, quad, F64x4::select(nearer, t_tie, t_max));
            accepted |= u64::from(nearer.bits()) << (4 * quad % PACKET);
        }
        for (block, leaves) in
            self.leaves[hits.first..][..PACKET].as_chunks_mut::<BLOCK>().0.iter_mut().enumerate()
        {
            let mask = F32x8::mask(simd, (accepted >> (block * BLOCK)) as u8).to_vector();
            let old = i32x8::load_array_ref(simd, leaves);
            *leaves = (old ^ (old ^ leaf.to_bits()) & mask).to_array();
        }
        for offset in set_bits(hits.rays & !accepted) {
            self.offer(
                context,
                limits,
                hits.first + offset,
                leaf.into(),
                hits.distances.as_flattened()[offset],
            );
        }
        true
    }

    #[inline(always)]
    fn enter_instances(&self, inner: &mut Self, rays: impl Iterator<Item = (usize, Leaf)>) {
        (inner.cutouts, inner.passing) = (self.cutouts.within(rays), self.passing);
    }

    fn merge_instance_hits(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        to_outer: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    ) {
        for (index, &t) in
            inner.distances[..rays.block_count * BLOCK].iter().enumerate().filter(|(_, t)| t.is_finite())
        {
            let (ray, hit_id, t) = to_outer(index, inner.hit_id(index), t);
            self.offer(context, limits, ray, hit_id, t);
        }
        self.undecided.extend(inner.undecided.iter().map(|crossing| crossing.mapped(&to_outer)));
        self.crossings.found.extend(inner.crossings.found.iter().map(|crossing| crossing.mapped(&to_outer)));
    }
}
