//! Takes the leaves that the tree offers to their tests, and the hits to the query's goal.

use super::Target;
use super::geometry::kind_of;
use super::goal::{Goal, PacketHits, Query};
use super::primitives::{self, Round};
use super::solid::Evaluator;
use super::tracer::Workspace;
use crate::bvh::{Leaf, Leaves, Limits, Pair, Pairs};
use crate::math::lanes::{Simd, SimdLevel};
use crate::math::set_bits;
use crate::rays::PACKET;
use crate::shape::Kind;

pub struct Tester<'a, G> {
    pub query: Query<'a>,
    pub goal: &'a mut G,
    pub workspace: &'a mut Workspace,
}

impl<S: Simd, G: Goal> Leaves<S> for Tester<'_, G> {
    const ORDERED: bool = G::ORDERED;

    #[inline(always)]
    fn packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut Limits) {
        let pair = move |offset| Pair { ray: first + offset, leaf };
        match kind_of(leaf) {
            Kind::Solid => self.solids(SimdLevel::of(simd), set_bits(rays).map(pair), limits),
            Kind::Instance => self.instances(simd, set_bits(rays).map(pair), limits),
            kind => {
                let mut round = Round::first(rays);
                while round.tests != 0 {
                    let (query, distances) = (&mut self.query, &mut self.workspace.distances);
                    let tables = &query.model.geometry.tables;
                    let rays =
                        primitives::packet(simd, tables, leaf, query.rays.packet(first), round, distances);
                    if rays == 0
                        || self.goal.hit_packet(
                            simd,
                            query,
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
    fn pairs(&mut self, simd: S, pairs: Pairs, limits: &mut Limits) {
        match kind_of(pairs.get(0).leaf) {
            Kind::Solid => self.solids(SimdLevel::of(simd), pairs.iter(), limits),
            Kind::Instance => self.instances(simd, pairs.iter(), limits),
            kind => {
                for first in (0..pairs.count()).step_by(PACKET) {
                    let mut round = Round::first(u64::MAX >> (first + PACKET).saturating_sub(pairs.count()));
                    while round.tests != 0 {
                        let (tables, distances) =
                            (&self.query.model.geometry.tables, &mut self.workspace.distances);
                        let hits =
                            primitives::pairs(simd, tables, self.query.rays, pairs, first, round, distances);
                        round = self.report(kind, hits, |offset| pairs.get(first + offset), limits);
                    }
                }
            }
        }
    }
}

impl<G: Goal> Tester<'_, G> {
    /// Hands the hits just found to the goal. Returns the tests whose later hits it wants too.
    #[inline(always)]
    fn report(&mut self, kind: Kind, hits: u64, pair: impl Fn(usize) -> Pair, limits: &mut Limits) -> Round {
        let mut wanted = 0;
        for offset in set_bits(hits) {
            let (Pair { ray, leaf }, t) =
                (pair(offset), self.workspace.distances.as_flattened()[offset % PACKET]);
            wanted |= u64::from(self.goal.hit(&mut self.query, limits, ray, leaf.into(), t)) << offset;
        }
        Round::onward(if kind.is_flat() { 0 } else { wanted })
    }

    #[inline(never)]
    fn solids(&mut self, level: SimdLevel, pairs: impl Iterator<Item = Pair>, limits: &mut Limits) {
        for pair in pairs {
            let (ray, leaf, model) = (self.query.rays.get(pair.ray), pair.leaf, self.query.model);
            let evaluator =
                Evaluator::new(level, &model.geometry.solids[leaf.index()], &ray, &mut self.workspace.solids);
            for end in evaluator.crossings(self.query.rays.far(pair.ray)) {
                if !self.goal.hit(
                    &mut self.query,
                    limits,
                    pair.ray,
                    Target { face: end.face, ..leaf.into() },
                    end.t,
                ) {
                    break;
                }
            }
        }
    }

    /// Traces the rays that reached instances of one model as a batch of their own.
    #[inline(never)]
    fn instances<S: Simd>(&mut self, simd: S, pairs: impl Iterator<Item = Pair>, limits: &mut Limits) {
        let (world, geometry) = (self.query.world, &self.query.model.geometry);
        let instance = |pair: &Pair| &geometry.instances[pair.leaf.index()];
        let nested = self.workspace.nested.get_or_insert_default();
        nested.waiting.clear();
        nested.waiting.extend(pairs);
        while let Some(model) = nested.waiting.first().map(|pair| &*instance(pair).model) {
            nested.entered.clear();
            nested.inherited.clear();
            for pair in nested.waiting.extract_if(.., |pair| std::ptr::eq(&*instance(pair).model, model)) {
                let (ray, stretch) = instance(&pair).enter(&self.query.rays.get(pair.ray));
                nested.rays.put(nested.entered.len(), &ray, self.query.rays.far(pair.ray) * stretch);
                nested.entered.push((pair, stretch));
                if world.any_clear {
                    nested.inherited.push(geometry.look(pair.leaf).style.or(self.query.inherited(pair.ray)));
                }
            }
            nested.tracer.run::<S, G>(
                simd,
                Query { world, model, rays: &mut nested.rays, inherited: &nested.inherited },
            );
            self.goal.absorb(
                &mut self.query,
                limits,
                G::of(&mut nested.tracer.goals),
                &nested.rays,
                |index, target, t| {
                    let (pair, stretch) = nested.entered[index];
                    (
                        pair.ray,
                        Target { path: geometry.path_through(pair.leaf, target.path), ..target },
                        t / stretch,
                    )
                },
            );
        }
    }
}
