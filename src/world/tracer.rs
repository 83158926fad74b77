//! Answers queries about batches of rays, by passing each leaf that the BVH finds to its test.
//!
//! Tracing is recursive. The rays that enter instances of one model are transformed into a batch of
//! their own, a nested [`Tracer`] answers the same query for it, and the results are merged back.

use super::closest::ClosestHits;
use super::geometry::leaf_kind;
use super::primitives::{self, Distances, TestPass};
use super::query::{HitQuery, PacketHits, TraceContext};
use super::shadow::ShadowHits;
use super::solid::{self, IntervalEvaluator};
use super::{HitId, Style, World};
use crate::bvh::{Leaf, LeafIntersector, RayLeafPair, RayLeafPairs, RayLimits, Traversal};
use crate::math::lanes::{Simd, SimdLevel};
use crate::math::set_bits;
use crate::rays::{PACKET, RayBatch};
use crate::shape::Kind;

/// One thread's working memory for ray queries.
#[derive(Default)]
pub struct Tracer {
    traversal: Traversal,
    workspace: Workspace,
    queries: Queries,
}

#[derive(Default)]
struct Queries {
    closest: ClosestHits,
    shadows: ShadowHits,
}

/// A query of which every tracer keeps one, so that a nested tracer can answer the same kind.
trait StoredQuery: HitQuery {
    fn select(queries: &mut Queries) -> &mut Self;
}

impl StoredQuery for ClosestHits {
    fn select(queries: &mut Queries) -> &mut Self {
        &mut queries.closest
    }
}

impl StoredQuery for ShadowHits {
    fn select(queries: &mut Queries) -> &mut Self {
        &mut queries.shadows
    }
}

#[derive(Default)]
struct Workspace {
    distances: Distances,
    solids: solid::Scratch,
    nested: Option<Box<InstanceWorkspace>>,
}

/// Working memory for the rays that descend one level of instances.
#[derive(Default)]
struct InstanceWorkspace {
    tracer: Tracer,
    rays: RayBatch,
    pending: Vec<RayLeafPair>,
    /// Each of `rays` has here the pair that it came from, and the factor by which its distances grew.
    sources: Vec<(RayLeafPair, f64)>,
    inherited: Vec<Style>,
}

impl Tracer {
    /// Finds each live ray's closest hit, and lowers its maximum distance to about there.
    #[inline(always)]
    pub fn closest<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &ClosestHits {
        self.run::<S, ClosestHits>(simd, TraceContext { world, model: &world.root, rays, inherited: &[] });
        &self.queries.closest
    }

    /// Returns what the last call of [`Self::closest`] found.
    #[inline(always)]
    pub fn hits(&self) -> &ClosestHits {
        &self.queries.closest
    }

    /// Finds what lies along each live ray. Occluded rays get a negative maximum distance.
    #[inline(always)]
    pub fn shadows<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &mut ShadowHits {
        self.run::<S, ShadowHits>(simd, TraceContext { world, model: &world.root, rays, inherited: &[] });
        &mut self.queries.shadows
    }

    #[inline(never)]
    fn run<S: Simd, Q: StoredQuery>(&mut self, simd: S, context: TraceContext) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (query, bvh) = (Q::select(&mut self.queries), &context.model.bvh);
                query.start(context.rays);
                self.traversal.start(simd, bvh, context.rays.active());
                self.traversal.run(
                    simd,
                    bvh,
                    &mut LeafTester { context, query, workspace: &mut self.workspace },
                );
            },
        );
    }
}

/// Intersects the leaves that the BVH finds, and passes their hits to the query.
struct LeafTester<'a, Q> {
    context: TraceContext<'a>,
    query: &'a mut Q,
    workspace: &'a mut Workspace,
}

impl<S: Simd, Q: StoredQuery> LeafIntersector<S> for LeafTester<'_, Q> {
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

impl<Q: StoredQuery> LeafTester<'_, Q> {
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
            for boundary in evaluator.crossings(self.context.rays.t_max(pair.ray)) {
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
                nested.rays.put(nested.sources.len(), &ray, self.context.rays.t_max(pair.ray) * scale);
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
                Q::select(&mut nested.tracer.queries),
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
