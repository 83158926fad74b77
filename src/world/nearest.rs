//! The query for each ray's first hit.

use super::Target;
use super::geometry::kind_of;
use super::leaves::{Goal, Hits, Query};
use super::tracer::Goals;
use crate::bvh::{Leaf, Limits};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Mask, Real, rounding, set_bits};
use crate::rays::{BATCH, BLOCK, RayBatch, boxed};
use crate::shape::Kind;

pub struct Nearest {
    /// Infinite where a ray has hit nothing.
    pub distances: Box<[f64; BATCH]>,
    /// A leaf of kind `Instance` here stands for the ray's entry in `compound`.
    leaves: Box<[Leaf; BATCH]>,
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
        self.leaves[ray]
    }

    #[inline(always)]
    pub fn target(&self, ray: usize) -> Target {
        if self.leaves[ray].kind() == Kind::Instance as usize { self.compound[ray] } else { self.leaves[ray].into() }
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
            self.leaves[ray] = target.leaf;
            if target.path != 0 || kind_of(target.leaf) == Kind::Solid {
                (self.leaves[ray], self.compound[ray]) = (Leaf::new(Kind::Instance as usize, 0), target);
            }
            query.rays.set_far(ray, far);
            limits.shorten(ray, far);
        }
        false
    }

    #[inline(always)]
    fn hit_four<S: Simd>(&mut self, query: &mut Query, limits: &mut Limits, quad: usize, leaf: Leaf, hits: Hits<S>) -> u8 {
        let Hits { simd, ray, t, mask } = hits;
        let distances = &mut self.distances.as_chunks_mut().0[quad];
        let reaches = &mut query.rays.blocks[quad * 4 / BLOCK].far.as_chunks_mut().0[quad % 2];
        let (best, far) = (F64x4::load(simd, distances), t + rounding::tie(t, ray.origin.magnitude()));
        let nearer = far.less(best);
        let far = F64x4::select(nearer, far, F64x4::load(simd, reaches));
        (*distances, *reaches) = (F64x4::select(nearer, t, best).array(), far.array());
        limits.shorten_four(simd, quad, far);
        let bits = nearer.bits();
        for (lane, slot) in self.leaves.as_chunks_mut::<4>().0[quad].iter_mut().enumerate() {
            *slot = std::hint::select_unpredictable(bits >> lane & 1 == 1, leaf, *slot);
        }
        for lane in set_bits((mask & !nearer).bits()) {
            self.hit(query, limits, 4 * quad + lane, leaf.into(), t.lane(lane));
        }
        0
    }

    fn of(goals: &mut Goals) -> &mut Self {
        &mut goals.nearest
    }

    fn absorb(&mut self, query: &mut Query, limits: &mut Limits, inner: &Self, rays: &RayBatch, lift: impl Fn(usize, Target, f64) -> (usize, Target, f64)) {
        for (index, &t) in inner.distances[..rays.used * BLOCK].iter().enumerate().filter(|(_, t)| t.is_finite()) {
            let (ray, target, t) = lift(index, inner.target(index), t);
            self.hit(query, limits, ray, target, t);
        }
    }
}
