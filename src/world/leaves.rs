//! Takes the leaves that the tree offers to their tests, and the hits to the query's goal.

use super::HitId;
use super::geometry::leaf_kind;
use super::primitives::{self, TestPass};
use super::query::{HitQuery, PacketHits, TraceContext};
use super::solid::IntervalEvaluator;
use super::tracer::Workspace;
use crate::bvh::{Leaf, LeafIntersector, RayLeafPair, RayLeafPairs, RayLimits};
use crate::math::lanes::{Simd, SimdLevel};
use crate::math::set_bits;
use crate::rays::PACKET;
use crate::shape::Kind;

/// Intersects the leaves that the BVH finds, and passes their hits to the query.
pub struct LeafTester<'a, Q> {
    pub context: TraceContext<'a>,
    pub query: &'a mut Q,
    pub workspace: &'a mut Workspace,
}

impl<S: Simd, Q: HitQuery> LeafIntersector<S> for LeafTester<'_, Q> {
    const ORDERED: bool = Q::ORDERED;

    #[inline(always)]
    fn intersect_packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits) {
        let pair = move |offset| RayLeafPair { ray: first + offset, leaf };
        match leaf_kind(leaf) {
            Kind::Solid => self.intersect_solids(SimdLevel::of(simd), set_bits(rays).map(pair), limits),
            Kind::Instance => self.intersect_instances(simd, set_bits(rays).map(pair), limits),
            kind => {
                let mut pass = TestPass::first(rays);
                while pass.tests != 0 {
                    let (context, distances) = (&mut self.context, &mut self.workspace.distances);
                    let tables = &context.model.geometry.tables;
                    let rays = primitives::intersect_packet(
                        simd,
                        tables,
                        leaf,
                        context.rays.packet(first),
                        pass,
                        distances,
                    );
                    if rays == 0
                        || self.query.add_packet_hits(
                            simd,
                            context,
                            limits,
                            leaf,
                            PacketHits { first, rays, distances },
                        )
                    {
                        break;
                    }
                    pass = self.report_hits(kind, rays, pair, limits);
                }
            }
        }
    }

    #[inline(always)]
    fn intersect_pairs(&mut self, simd: S, pairs: RayLeafPairs, limits: &mut RayLimits) {
        match leaf_kind(pairs.get(0).leaf) {
            Kind::Solid => self.intersect_solids(SimdLevel::of(simd), pairs.iter(), limits),
            Kind::Instance => self.intersect_instances(simd, pairs.iter(), limits),
            kind => {
                for first in (0..pairs.count()).step_by(PACKET) {
                    let mut pass =
                        TestPass::first(u64::MAX >> (first + PACKET).saturating_sub(pairs.count()));
                    while pass.tests != 0 {
                        let (tables, distances) =
                            (&self.context.model.geometry.tables, &mut self.workspace.distances);
                        let hits = primitives::intersect_pairs(
                            simd,
                            tables,
                            self.context.rays,
                            pairs,
                            first,
                            pass,
                            distances,
                        );
                        pass = self.report_hits(kind, hits, |offset| pairs.get(first + offset), limits);
                    }
                }
            }
        }
    }
}

impl<Q: HitQuery> LeafTester<'_, Q> {
    /// Passes the hits just found to the query. Returns the tests whose later hits it wants too.
    #[inline(always)]
    fn report_hits(
        &mut self,
        kind: Kind,
        hits: u64,
        pair: impl Fn(usize) -> RayLeafPair,
        limits: &mut RayLimits,
    ) -> TestPass {
        let mut wants_later_hits = 0;
        for offset in set_bits(hits) {
            let (RayLeafPair { ray, leaf }, t) =
                (pair(offset), self.workspace.distances.as_flattened()[offset % PACKET]);
            wants_later_hits |=
                u64::from(self.query.add_hit(&mut self.context, limits, ray, leaf.into(), t)) << offset;
        }
        TestPass::later_hits(if kind.is_flat() { 0 } else { wants_later_hits })
    }

    #[inline(never)]
    fn intersect_solids(
        &mut self,
        level: SimdLevel,
        pairs: impl Iterator<Item = RayLeafPair>,
        limits: &mut RayLimits,
    ) {
        for pair in pairs {
            let (ray, leaf, model) = (self.context.rays.get(pair.ray), pair.leaf, self.context.model);
            let evaluator = IntervalEvaluator::new(
                level,
                &model.geometry.solids[leaf.index()],
                &ray,
                &mut self.workspace.solids,
            );
            for boundary in evaluator.crossings(self.context.rays.far(pair.ray)) {
                if !self.query.add_hit(
                    &mut self.context,
                    limits,
                    pair.ray,
                    HitId { face: boundary.face, ..leaf.into() },
                    boundary.t,
                ) {
                    break;
                }
            }
        }
    }

    /// Traces the rays that enter instances, as one batch for each model.
    #[inline(never)]
    fn intersect_instances<S: Simd>(
        &mut self,
        simd: S,
        pairs: impl Iterator<Item = RayLeafPair>,
        limits: &mut RayLimits,
    ) {
        let (world, geometry) = (self.context.world, &self.context.model.geometry);
        let instance = |pair: &RayLeafPair| &geometry.instances[pair.leaf.index()];
        let nested = self.workspace.nested.get_or_insert_default();
        nested.pending.clear();
        nested.pending.extend(pairs);
        while let Some(model) = nested.pending.first().map(|pair| &*instance(pair).model) {
            nested.sources.clear();
            nested.inherited.clear();
            for pair in nested.pending.extract_if(.., |pair| std::ptr::eq(&*instance(pair).model, model)) {
                let (ray, scale) = instance(&pair).ray_to_model(&self.context.rays.get(pair.ray));
                nested.rays.put(nested.sources.len(), &ray, self.context.rays.far(pair.ray) * scale);
                nested.sources.push((pair, scale));
                if world.any_transmissive {
                    nested
                        .inherited
                        .push(geometry.appearance(pair.leaf).style.or(self.context.inherited(pair.ray)));
                }
            }
            nested.tracer.run::<S, Q>(
                simd,
                TraceContext { world, model, rays: &mut nested.rays, inherited: &nested.inherited },
            );
            self.query.merge_instance_hits(
                &mut self.context,
                limits,
                Q::of(&mut nested.tracer.queries),
                &nested.rays,
                |index, hit_id, t| {
                    let (pair, scale) = nested.sources[index];
                    (
                        pair.ray,
                        HitId { path: geometry.push_instance(pair.leaf, hit_id.path), ..hit_id },
                        t / scale,
                    )
                },
            );
        }
    }
}
