//! Takes the leaves that the tree offers to their tests, and the hits to the query's goal.

use super::HitId;
use super::geometry::kind_of;
use super::primitives::{self, Round};
use super::query::{HitQuery, PacketHits, TraceContext};
use super::solid::Evaluator;
use super::tracer::Workspace;
use crate::bvh::{Leaf, LeafIntersector, Pair, Pairs, RayLimits};
use crate::math::lanes::{Simd, SimdLevel};
use crate::math::set_bits;
use crate::rays::PACKET;
use crate::shape::Kind;

pub struct LeafTester<'a, G> {
    pub context: TraceContext<'a>,
    pub query: &'a mut G,
    pub workspace: &'a mut Workspace,
}

impl<S: Simd, G: HitQuery> LeafIntersector<S> for LeafTester<'_, G> {
    const ORDERED: bool = G::ORDERED;

    #[inline(always)]
    fn packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits) {
        let pair = move |offset| Pair { ray: first + offset, leaf };
        match kind_of(leaf) {
            Kind::Solid => self.solids(SimdLevel::of(simd), set_bits(rays).map(pair), limits),
            Kind::Instance => self.instances(simd, set_bits(rays).map(pair), limits),
            kind => {
                let mut round = Round::first(rays);
                while round.tests != 0 {
                    let (context, distances) = (&mut self.context, &mut self.workspace.distances);
                    let tables = &context.model.geometry.tables;
                    let rays =
                        primitives::packet(simd, tables, leaf, context.rays.packet(first), round, distances);
                    if rays == 0
                        || self.query.hit_packet(
                            simd,
                            context,
                            limits,
                            leaf,
                            PacketHits { first, rays, distances },
                        )
                    {
                        break;
                    }
                    round = self.report(kind, rays, pair, limits);
                }
            }
        }
    }

    #[inline(always)]
    fn pairs(&mut self, simd: S, pairs: Pairs, limits: &mut RayLimits) {
        match kind_of(pairs.get(0).leaf) {
            Kind::Solid => self.solids(SimdLevel::of(simd), pairs.iter(), limits),
            Kind::Instance => self.instances(simd, pairs.iter(), limits),
            kind => {
                for first in (0..pairs.count()).step_by(PACKET) {
                    let mut round = Round::first(u64::MAX >> (first + PACKET).saturating_sub(pairs.count()));
                    while round.tests != 0 {
                        let (tables, distances) =
                            (&self.context.model.geometry.tables, &mut self.workspace.distances);
                        let hits = primitives::pairs(
                            simd,
                            tables,
                            self.context.rays,
                            pairs,
                            first,
                            round,
                            distances,
                        );
                        round = self.report(kind, hits, |offset| pairs.get(first + offset), limits);
                    }
                }
            }
        }
    }
}

impl<G: HitQuery> LeafTester<'_, G> {
    /// Hands the hits just found to the goal. Returns the tests whose later hits it wants too.
    #[inline(always)]
    fn report(
        &mut self,
        kind: Kind,
        hits: u64,
        pair: impl Fn(usize) -> Pair,
        limits: &mut RayLimits,
    ) -> Round {
        let mut wanted = 0;
        for offset in set_bits(hits) {
            let (Pair { ray, leaf }, t) =
                (pair(offset), self.workspace.distances.as_flattened()[offset % PACKET]);
            wanted |= u64::from(self.query.hit(&mut self.context, limits, ray, leaf.into(), t)) << offset;
        }
        Round::onward(if kind.is_flat() { 0 } else { wanted })
    }

    #[inline(never)]
    fn solids(&mut self, level: SimdLevel, pairs: impl Iterator<Item = Pair>, limits: &mut RayLimits) {
        for pair in pairs {
            let (ray, leaf, model) = (self.context.rays.get(pair.ray), pair.leaf, self.context.model);
            let evaluator =
                Evaluator::new(level, &model.geometry.solids[leaf.index()], &ray, &mut self.workspace.solids);
            for end in evaluator.crossings(self.context.rays.far(pair.ray)) {
                if !self.query.hit(
                    &mut self.context,
                    limits,
                    pair.ray,
                    HitId { face: end.face, ..leaf.into() },
                    end.t,
                ) {
                    break;
                }
            }
        }
    }

    /// Traces the rays that reached instances of one model as a batch of their own.
    #[inline(never)]
    fn instances<S: Simd>(&mut self, simd: S, pairs: impl Iterator<Item = Pair>, limits: &mut RayLimits) {
        let (world, geometry) = (self.context.world, &self.context.model.geometry);
        let instance = |pair: &Pair| &geometry.instances[pair.leaf.index()];
        let nested = self.workspace.nested.get_or_insert_default();
        nested.waiting.clear();
        nested.waiting.extend(pairs);
        while let Some(model) = nested.waiting.first().map(|pair| &*instance(pair).model) {
            nested.entered.clear();
            nested.inherited.clear();
            for pair in nested.waiting.extract_if(.., |pair| std::ptr::eq(&*instance(pair).model, model)) {
                let (ray, scale) = instance(&pair).enter(&self.context.rays.get(pair.ray));
                nested.rays.put(nested.entered.len(), &ray, self.context.rays.far(pair.ray) * scale);
                nested.entered.push((pair, scale));
                if world.any_transmissive {
                    nested
                        .inherited
                        .push(geometry.appearance(pair.leaf).style.or(self.context.inherited(pair.ray)));
                }
            }
            nested.tracer.run::<S, G>(
                simd,
                TraceContext { world, model, rays: &mut nested.rays, inherited: &nested.inherited },
            );
            self.query.absorb(
                &mut self.context,
                limits,
                G::of(&mut nested.tracer.queries),
                &nested.rays,
                |index, hit_id, t| {
                    let (pair, scale) = nested.entered[index];
                    (
                        pair.ray,
                        HitId { path: geometry.path_through(pair.leaf, hit_id.path), ..hit_id },
                        t / scale,
                    )
                },
            );
        }
    }
}
