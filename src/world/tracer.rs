//! Answers queries about batches of rays, with working memory of its own.

use super::closest::ClosestHits;
use super::leaves::LeafTester;
use super::primitives::Distances;
use super::query::{HitQuery, TraceContext};
use super::shadow::ShadowHits;
use super::{Style, World, solid};
use crate::bvh::{Pair, Traversal};
use crate::math::lanes::Simd;
use crate::rays::RayBatch;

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
    pub nested: Option<Box<Nested>>,
}

/// For the rays that go one level of instances down.
#[derive(Default)]
pub struct Nested {
    pub tracer: Tracer,
    pub rays: RayBatch,
    pub waiting: Vec<Pair>,
    /// For each of `rays`, where it came from and how much its distances have grown.
    pub entered: Vec<(Pair, f64)>,
    pub inherited: Vec<Style>,
}

impl Tracer {
    /// Finds what each live ray hits first. Changes the rays' `far`.
    #[inline(always)]
    pub fn closest<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &ClosestHits {
        self.run::<S, ClosestHits>(simd, TraceContext { world, model: &world.root, rays, inherited: &[] });
        &self.queries.closest
    }

    /// What the last call of [`Self::closest`] found.
    #[inline(always)]
    pub fn hits(&self) -> &ClosestHits {
        &self.queries.closest
    }

    /// Finds what lies along each live ray. Those that are blocked get a negative `far`.
    #[inline(always)]
    pub fn shadows<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &mut ShadowHits {
        self.run::<S, ShadowHits>(simd, TraceContext { world, model: &world.root, rays, inherited: &[] });
        &mut self.queries.shadows
    }

    #[inline(never)]
    pub(super) fn run<S: Simd, G: HitQuery>(&mut self, simd: S, context: TraceContext) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (query, bvh) = (G::of(&mut self.queries), &context.model.bvh);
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
