//! Answers queries about batches of rays, with working memory of its own.

use super::goal::{Goal, Query};
use super::leaves::Tester;
use super::nearest::Nearest;
use super::primitives::Distances;
use super::shadow::Shadows;
use super::{Style, World, solid};
use crate::bvh::{Pair, Traversal};
use crate::math::lanes::Simd;
use crate::rays::RayBatch;

#[derive(Default)]
pub struct Tracer {
    traversal: Traversal,
    workspace: Workspace,
    pub(super) goals: Goals,
}

#[derive(Default)]
pub struct Goals {
    pub nearest: Nearest,
    pub shadows: Shadows,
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
    pub fn nearest<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &Nearest {
        self.run::<S, Nearest>(simd, Query { world, model: &world.root, rays, inherited: &[] });
        &self.goals.nearest
    }

    /// What the last call of [`Self::nearest`] found.
    #[inline(always)]
    pub fn hits(&self) -> &Nearest {
        &self.goals.nearest
    }

    /// Finds what lies along each live ray. Those that are blocked get a negative `far`.
    #[inline(always)]
    pub fn shadows<S: Simd>(&mut self, simd: S, world: &World, rays: &mut RayBatch) -> &mut Shadows {
        self.run::<S, Shadows>(simd, Query { world, model: &world.root, rays, inherited: &[] });
        &mut self.goals.shadows
    }

    #[inline(never)]
    pub(super) fn run<S: Simd, G: Goal>(&mut self, simd: S, query: Query) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (goal, bvh) = (G::of(&mut self.goals), &query.model.bvh);
                goal.start(query.rays);
                self.traversal.start(simd, bvh, query.rays.active());
                self.traversal.run(simd, bvh, &mut Tester { query, goal, workspace: &mut self.workspace });
            },
        );
    }
}
