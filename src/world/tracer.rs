//! Answers queries about batches of rays, by passing each leaf that the BVH finds to its test.
//!
//! Tracing is recursive. The rays that enter instances of one model are transformed into a batch of
//! their own, a nested [`Tracer`] answers the same query for it, and the results are merged back.

use super::closest::ClosestHits;
use super::leaves::LeafTester;
use super::primitives::Distances;
use super::query::{HitQuery, TraceContext};
use super::shadow::ShadowHits;
use super::{Style, World, solid};
use crate::bvh::{RayLeafPair, Traversal};
use crate::math::lanes::Simd;
use crate::rays::RayBatch;

/// One thread's working memory for ray queries.
#[derive(Default)]
pub struct Tracer {
    traversal: Traversal,
    workspace: Workspace,
    pub(super) queries: Queries,
}

#[derive(Default)]
pub struct Queries {
    pub closest: ClosestHits,
    pub shadows: ShadowHits,
}

#[derive(Default)]
pub struct Workspace {
    pub distances: Distances,
    pub solids: solid::Scratch,
    pub nested: Option<Box<InstanceWorkspace>>,
}

/// Working memory for the rays that descend one level of instances.
#[derive(Default)]
pub struct InstanceWorkspace {
    pub tracer: Tracer,
    pub rays: RayBatch,
    pub pending: Vec<RayLeafPair>,
    /// Each of `rays` has here the pair that it came from, and the factor by which its distances grew.
    pub sources: Vec<(RayLeafPair, f64)>,
    pub inherited: Vec<Style>,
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
    pub(super) fn run<S: Simd, Q: HitQuery>(&mut self, simd: S, context: TraceContext) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (query, bvh) = (Q::of(&mut self.queries), &context.model.bvh);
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
