//! An eight-wide bounding volume hierarchy. It knows boxes and numbered leaves, no shapes.
//!
//! The tree only culls, in single precision and conservatively; [`LeafIntersector`] alone decides what is
//! hit. A batch of rays starts in packets of 64 ([`packet`]), and rays that stray from their
//! packet finish together in a stream ([`stream`]).

mod aabb;
mod build;
mod cull;
mod items;
mod node;
mod packet;
mod space;
mod split;
mod stream;
mod walk;

pub use cull::RayLimits;
pub use items::BvhSource;
pub use node::{KINDS, Leaf};

use crate::math::Bounds;
use crate::math::lanes::Simd;
use crate::rays::{BATCH, PACKET, RayBlock};
use aabb::BuildItem;
use cull::CullRays;
use node::{Child, Node};
use space::TreeSpace;
use stream::Stream;

pub struct Bvh {
    nodes: Vec<Node>,
    /// The root is `None` if no leaf is bounded.
    root: Option<Child>,
    /// The longest path from the root to a leaf has this many nodes.
    depth: usize,
    space: TreeSpace,
    /// Leaves with infinite bounds stay outside the tree and are tested against every ray.
    unbounded: Vec<Leaf>,
    /// Bit `k` is set if there is a leaf of kind `k`.
    kind_mask: u16,
    bounds: Bounds,
}

impl Bvh {
    /// Returns the bounds of the bounded leaves.
    pub fn finite_bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn bounds(&self) -> Bounds {
        if self.unbounded.is_empty() { self.bounds } else { Bounds::EVERYTHING }
    }
}

/// A ray of the batch, and the leaf that it is to be tested against.
#[derive(Clone, Copy)]
pub struct RayLeafPair {
    pub ray: usize,
    pub leaf: Leaf,
}

/// A list of at least one ray-leaf pair. The three entries past its end repeat the last, to fill SIMD
/// lanes.
#[derive(Clone, Copy)]
pub struct RayLeafPairs<'a>(&'a stream::Queue);

impl RayLeafPairs<'_> {
    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.count.min(BATCH)
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> RayLeafPair {
        RayLeafPair { ray: self.0.rays[index] as usize % BATCH, leaf: Child(self.0.children[index]).leaf() }
    }

    pub fn iter(self) -> impl Iterator<Item = RayLeafPair> {
        (0..self.count()).map(move |index| self.get(index))
    }
}

/// The intersection tests at the leaves, which report a hit by lowering the ray's `t_max`. A leaf may
/// have several boxes, so a ray may meet it more than once.
pub trait LeafIntersector<S: Simd> {
    /// If this is true, traversal visits nearer leaves first.
    const ORDERED: bool;

    /// Tests one leaf against the rays `first + i` for each bit `i` of `rays`.
    fn intersect_packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits);

    /// Tests pairs whose leaves are of one kind. No ray occurs twice.
    fn intersect_pairs(&mut self, simd: S, pairs: RayLeafPairs, limits: &mut RayLimits);
}

/// Working memory for tracing batches.
#[derive(Default)]
pub struct Traversal {
    rays: CullRays,
    limits: RayLimits,
    stream: Stream,
    packet_stack: Vec<packet::StackEntry>,
}

impl Traversal {
    /// Prepares the live rays of `blocks` for [`Self::run`].
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, bvh: &Bvh, blocks: &[RayBlock]) {
        self.rays.prepare(simd, &bvh.space, blocks, &mut self.limits);
    }

    /// Passes to `intersector` every leaf that a ray may hit within its `t_max`.
    #[inline(always)]
    pub fn run<S: Simd, L: LeafIntersector<S>>(&mut self, simd: S, bvh: &Bvh, intersector: &mut L) {
        for packet in 0..self.rays.packet_count() {
            self.trace_packet(simd, bvh, packet * PACKET, intersector);
        }
        self.stream.finish(simd, bvh, &self.rays, &mut self.limits, intersector);
    }
}
