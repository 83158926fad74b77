//! The query for each ray's first hit.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::Target;
use super::geometry::kind_of;
use super::goal::{Goal, PacketHits, Query};
use super::tracer::Goals;
use crate::bvh::{Leaf, Limits};
use crate::math::lanes::{F32x8, F64x4, Simd};
use crate::math::{Mask, Real, rounding, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, RayBatch, boxed};
use crate::shape::Kind;

pub struct Nearest {
    /// Infinite where a ray has hit nothing.
    pub distances: Box<[f64; BATCH]>,
    /// A leaf of kind `Instance` here stands for the ray's entry in `compound`.
    leaves: Box<[i32; BATCH]>,
    compound: Box<[Target; BATCH]>,
}

impl Default for Nearest {
    fn default() -> Self {
        Self { distances: boxed(), leaves: boxed(), compound: boxed() }
    }
}

impl Nearest {
    /// For [`World::primitive`](super::World::primitive).
    #[inline(always)]
    pub fn leaf(&self, ray: usize) -> Leaf {
        Leaf::from_bits(self.leaves[ray])
    }

    #[inline(always)]
    pub fn target(&self, ray: usize) -> Target {
        if self.leaf(ray).kind() == Kind::Instance as usize {
            self.compound[ray]
        } else {
            self.leaf(ray).into()
        }
    }

    /// Between surfaces at one place, an opaque one wins, and then the one written first. So glass
    /// may rest on a floor, and nothing speckles.
    #[cold]
    fn wins_tie(&self, query: &Query, ray: usize, target: Target, t: f64) -> bool {
        let rank = |target: Target, t: f64| {
            let located = query.model.locate(target, &query.rays.get(ray), t, query.inherited(ray));
            (query.is_clear(ray, target, t), located.object, target)
        };
        target != self.target(ray) && rank(target, t) < rank(self.target(ray), self.distances[ray])
    }
}

impl Goal for Nearest {
    const ORDERED: bool = true;

    #[inline(always)]
    fn start(&mut self, rays: &RayBatch) {
        self.distances[..rays.used * BLOCK].fill(f64::INFINITY);
    }

    #[inline(always)]
    fn hit(&mut self, query: &mut Query, limits: &mut Limits, ray: usize, target: Target, t: f64) -> bool {
        let far = t + rounding::tie(t, query.rays.get(ray).origin.magnitude());
        if far < self.distances[ray] || (t <= query.rays.far(ray) && self.wins_tie(query, ray, target, t)) {
            self.distances[ray] = t;
            self.leaves[ray] = target.leaf.to_bits();
            if target.path != 0 || kind_of(target.leaf) == Kind::Solid {
                (self.leaves[ray], self.compound[ray]) =
                    (Leaf::new(Kind::Instance as usize, 0).to_bits(), target);
            }
            query.shorten(limits, ray, far);
        }
        false
    }

    #[inline(always)]
    fn hit_packet<S: Simd>(
        &mut self,
        simd: S,
        query: &mut Query,
        limits: &mut Limits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool {
        let mut accepted = 0;
        for (quad, t) in hits.quads() {
            let (t, (ray, reach)) = (F64x4::load(simd, t), query.rays.four(simd, quad));
            let distances = &mut self.distances.as_chunks_mut().0[quad];
            let (best, far) = (F64x4::load(simd, distances), t + rounding::tie(t, ray.origin.magnitude()));
            let nearer = far.less(best);
            // Written as a minimum, because a masked store is slow on some CPUs.
            *distances = F64x4::select(nearer, t, t.infinity()).least(best).array();
            query.shorten_four(simd, limits, quad, F64x4::select(nearer, far, reach));
            accepted |= u64::from(nearer.bits()) << (4 * quad % PACKET);
        }
        for (block, leaves) in
            self.leaves[hits.first..][..PACKET].as_chunks_mut::<BLOCK>().0.iter_mut().enumerate()
        {
            let chosen = F32x8::mask(simd, (accepted >> (block * BLOCK)) as u8).to_vector();
            let old = i32x8::load_array_ref(simd, leaves);
            *leaves = (old ^ (old ^ leaf.to_bits()) & chosen).to_array();
        }
        for offset in set_bits(hits.rays & !accepted) {
            self.hit(query, limits, hits.first + offset, leaf.into(), hits.distances.as_flattened()[offset]);
        }
        true
    }

    fn of(goals: &mut Goals) -> &mut Self {
        &mut goals.nearest
    }

    fn absorb(
        &mut self,
        query: &mut Query,
        limits: &mut Limits,
        inner: &Self,
        rays: &RayBatch,
        lift: impl Fn(usize, Target, f64) -> (usize, Target, f64),
    ) {
        for (index, &t) in
            inner.distances[..rays.used * BLOCK].iter().enumerate().filter(|(_, t)| t.is_finite())
        {
            let (ray, target, t) = lift(index, inner.target(index), t);
            self.hit(query, limits, ray, target, t);
        }
    }
}
