//! Answers queries about batches of rays, by passing each leaf that the BVH finds to its test.
//!
//! Tracing is recursive. The rays that enter instances are transformed into a batch of
//! their own, a nested [`Tracer`] answers the same query for it, and the results are merged back.

use super::closest::ClosestHits;
use super::geometry::leaf_kind;
use super::primitives::{self, Distances, TestPass};
use super::query::{HitQuery, PacketHits, TraceContext};
use super::shadow::ShadowHits;
use super::solid::{self, Solid};
use super::{Crossings, HitId, Model, Style, World};
use crate::bvh::{
    Leaf, LeafIntersector, PerRay, RayLeafPair, RayLeafPairs, RayLimits, Traversal, TreeRef, Trees,
};
use crate::math::lanes::Simd;
use crate::math::set_bits;
use crate::rays::{BLOCK, PACKET, Packet, RayBatch, RayBlock};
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
    solids: Option<Box<SolidWorkspace>>,
    nested: Option<Box<InstanceWorkspace>>,
}

#[derive(Default)]
struct SolidWorkspace {
    scratch: solid::Scratch,
    packet: Packet,
    pairs: Vec<RayLeafPair>,
}

/// Working memory for the rays that descend one level of instances.
#[derive(Default)]
struct InstanceWorkspace {
    tracer: Tracer,
    rays: RayBatch,
    /// Each of `rays` has here the pair that it came from, and the factor by which its distances grew.
    sources: Vec<(RayLeafPair, f64)>,
    inherited: Vec<Style>,
}

impl Tracer {
    /// Finds each live ray's closest hit, and lowers its maximum distance to about there.
    #[inline(always)]
    pub fn closest<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &ClosestHits {
        self.run::<S, ClosestHits>(simd, world, &[&world.root], rays, &[]);
        self.queries.closest.decide_cutouts();
        &self.queries.closest
    }

    /// Works as [`Self::closest`] does, but a ray that hits anything before its entry in
    /// `stop_distances` may report that hit, closest or not. This suits rays toward a known surface.
    #[inline(always)]
    pub fn closest_or_blocker<S: Simd>(
        &mut self,
        simd: S,
        world: &World,
        rays: &mut RayBatch,
        stop_distances: &mut Vec<f64>,
    ) {
        std::mem::swap(&mut self.queries.closest.stop_distances, stop_distances);
        self.closest(simd, world, rays);
        std::mem::swap(&mut self.queries.closest.stop_distances, stop_distances);
    }

    /// Returns what the last call of [`Self::closest`] found.
    #[inline(always)]
    pub fn hits(&self) -> &ClosestHits {
        &self.queries.closest
    }

    #[inline(always)]
    pub fn hits_mut(&mut self) -> &mut ClosestHits {
        &mut self.queries.closest
    }

    /// Returns what the rays crossed in the last call of [`Self::shadows`].
    #[inline(always)]
    pub fn shadow_crossings(&mut self) -> &mut Crossings {
        &mut self.queries.shadows.crossings
    }

    /// Finds all the transmissive surfaces along each live ray, whatever else is in the way.
    pub fn all_crossings<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &mut Crossings {
        self.queries.shadows.lists_all = true;
        self.shadows(simd, world, rays);
        self.queries.shadows.lists_all = false;
        self.shadow_crossings()
    }

    /// Finds what lies along each live ray. Occluded rays get a negative maximum distance.
    #[inline(always)]
    pub fn shadows<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) {
        self.run::<S, ShadowHits>(simd, world, &[&world.root], rays, &[]);
    }

    /// Answers a query in `models`, of which there is one for all rays or one for each.
    #[inline(never)]
    fn run<S: Simd, Q: StoredQuery>(
        &mut self,
        simd: S,
        world: &World,
        models: &[&Model],
        rays: &mut RayBatch,
        inherited: &[Style],
    ) {
        let (shared, each): ([TreeRef; 1], Vec<TreeRef>);
        let trees = Trees::new(if let [model] = models {
            shared = [(&model.bvh).into()];
            &shared
        } else {
            each = models.iter().map(|model| (&model.bvh).into()).collect();
            &each
        });

        simd.vectorize(
            #[inline(always)]
            || {
                let (query, coherent) = (Q::select(&mut self.queries), rays.coherent);
                query.start(rays);
                let context = TraceContext { world, models: PerRay::new(models), rays, inherited };
                self.traversal.run(
                    simd,
                    &trees,
                    coherent,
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
    const FIRST_COMPOUND_KIND: usize = Kind::Solid as usize;

    #[inline(always)]
    fn rays(&self) -> &[RayBlock] {
        self.context.rays.active()
    }

    #[inline(always)]
    fn intersect_packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits) {
        let pair = move |offset| RayLeafPair { ray: first + offset, leaf };
        match leaf_kind(leaf) {
            Kind::Solid => self.intersect_solid(simd, leaf, first, rays, limits),
            Kind::Instance => self.intersect_instances(
                simd,
                &mut set_bits(rays).map(pair),
                self.context.rays.coherent,
                limits,
            ),
            kind => {
                let mut pass = TestPass::first(rays);
                while pass.tests != 0 {
                    let (context, distances) = (&mut self.context, &mut self.workspace.distances);
                    let tables = &context.models.of(first).geometry.tables;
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
            Kind::Solid => self.intersect_solids(simd, pairs, limits),
            Kind::Instance => self.intersect_instances(simd, &mut pairs.iter(), false, limits),
            kind => {
                if kind == Kind::Triangle {
                    primitives::prefetch_triangles(simd, self.context.models, pairs, Q::ORDERED);
                }
                for first in (0..pairs.count()).step_by(PACKET) {
                    let mut pass =
                        TestPass::first(u64::MAX >> (first + PACKET).saturating_sub(pairs.count()));
                    while pass.tests != 0 {
                        let (models, distances) = (self.context.models, &mut self.workspace.distances);
                        let hits = primitives::intersect_pairs(
                            simd,
                            models,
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

    /// Traces the rays `first + i`, for each bit `i` of `rays`, through one solid.
    #[inline(never)]
    fn intersect_solid<S: Simd>(
        &mut self,
        simd: S,
        leaf: Leaf,
        first: usize,
        rays: u64,
        limits: &mut RayLimits,
    ) {
        let solid = &self.context.models.of(first).geometry.solids[leaf.index()];
        let SolidWorkspace { scratch, packet, .. } = &mut **self.workspace.solids.get_or_insert_default();
        *packet = *self.context.rays.packet(first);
        solid::trace(simd, solid, packet, rays, true, scratch, &mut |offset, boundary| {
            let hit_id = HitId { face: boundary.face, ..leaf.into() };
            self.query.add_hit(&mut self.context, limits, first + offset, hit_id, boundary.t)
        });
    }

    /// Traces the rays that reach solids, in packets of those that reach the same one.
    #[inline(never)]
    fn intersect_solids<S: Simd>(&mut self, simd: S, pairs: RayLeafPairs, limits: &mut RayLimits) {
        let (models, coherent) = (self.context.models, self.context.rays.coherent);
        let solid_of =
            |pair: &RayLeafPair| -> &Solid { &models.of(pair.ray).geometry.solids[pair.leaf.index()] };
        let SolidWorkspace { scratch, packet, pairs: sorted } =
            &mut **self.workspace.solids.get_or_insert_default();
        sorted.clear();
        sorted.extend(pairs.iter());
        sorted.sort_by_key(|pair| std::ptr::from_ref(solid_of(pair)));
        for pairs in sorted
            .chunk_by(|a, b| std::ptr::eq(solid_of(a), solid_of(b)))
            .flat_map(|same| same.chunks(PACKET))
        {
            for (index, pair) in pairs.iter().enumerate() {
                packet[index / BLOCK].set(
                    index % BLOCK,
                    &self.context.rays.get(pair.ray),
                    self.context.rays.t_max(pair.ray),
                );
            }
            let rays = u64::MAX >> (PACKET - pairs.len());
            solid::trace(
                simd,
                solid_of(&pairs[0]),
                packet,
                rays,
                coherent,
                scratch,
                &mut |index, boundary| {
                    let RayLeafPair { ray, leaf } = pairs[index];
                    self.query.add_hit(
                        &mut self.context,
                        limits,
                        ray,
                        HitId { face: boundary.face, ..leaf.into() },
                        boundary.t,
                    )
                },
            );
        }
    }

    /// Traces the rays that enter instances as one batch, whatever their models.
    #[inline(never)]
    fn intersect_instances<S: Simd>(
        &mut self,
        simd: S,
        pairs: &mut dyn Iterator<Item = RayLeafPair>,
        coherent: bool,
        limits: &mut RayLimits,
    ) {
        let TraceContext { world, models, .. } = self.context;
        let (nested, mut nested_models) =
            (self.workspace.nested.get_or_insert_default(), Vec::<&Model>::new());
        nested.sources.clear();
        nested.inherited.clear();
        for pair in pairs {
            let (geometry, index) = (&models.of(pair.ray).geometry, nested.sources.len());
            let instance = &geometry.instances[pair.leaf.index()];
            let (ray, scale) = instance.ray_to_model(&self.context.rays.get(pair.ray));
            nested.rays.put(index, &ray, self.context.rays.t_max(pair.ray) * scale);
            nested.sources.push((pair, scale));
            if world.uses.transmission || world.uses.holes || world.uses.shadowless {
                nested
                    .inherited
                    .push(geometry.appearance(pair.leaf).style.or(self.context.inherited(pair.ray)));
            }
            // The list stays at one entry for as long as all rays share a model.
            match nested_models[..] {
                [first] if std::ptr::eq(first, &*instance.model) => {}
                [first] => {
                    nested_models.resize(index, first);
                    nested_models.push(&instance.model);
                }
                _ => nested_models.push(&instance.model),
            }
        }
        nested.rays.coherent = coherent;
        let sources = nested.sources.iter().map(|(pair, _)| (pair.ray, pair.leaf));
        self.query.enter_instances(Q::select(&mut nested.tracer.queries), sources);
        nested.tracer.run::<S, Q>(simd, world, &nested_models, &mut nested.rays, &nested.inherited);
        self.query.merge_instance_hits(
            &mut self.context,
            limits,
            Q::select(&mut nested.tracer.queries),
            &nested.rays,
            |index, hit_id, t| {
                let (pair, scale) = nested.sources[index];
                let path = models.of(pair.ray).geometry.push_instance(pair.leaf, hit_id.path);
                (pair.ray, HitId { path, ..hit_id }, t / scale)
            },
        );
    }
}
