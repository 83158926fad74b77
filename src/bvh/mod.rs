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
    /// `None` where there are no bounded leaves.
    root: Option<Child>,
    /// The most nodes from the root to a leaf.
    depth: usize,
    space: TreeSpace,
    /// Leaves without bounds, which every ray meets.
    unbounded: Vec<Leaf>,
    /// A bit for each kind of leaf that there is.
    kinds: u16,
    bounds: Bounds,
}

impl Bvh {
    /// Of the leaves that have bounds.
    pub fn finite_bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn bounds(&self) -> Bounds {
        if self.unbounded.is_empty() { self.bounds } else { Bounds::EVERYTHING }
    }
}

/// A ray of the batch, and the leaf that it is to be tested against.
#[derive(Clone, Copy)]
pub struct Pair {
    pub ray: usize,
    pub leaf: Leaf,
}

/// At least one pair, and then padding: the three past the last repeat it.
#[derive(Clone, Copy)]
pub struct Pairs<'a>(&'a stream::Queue);

impl Pairs<'_> {
    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.count.min(BATCH)
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Pair {
        Pair { ray: self.0.rays[index] as usize % BATCH, leaf: Child(self.0.children[index]).leaf() }
    }

    pub fn iter(self) -> impl Iterator<Item = Pair> {
        (0..self.count()).map(move |index| self.get(index))
    }
}

/// The tests at the leaves. They report a hit by lowering the ray's limit. A leaf may have several
/// boxes, so a ray may meet it more than once.
pub trait LeafIntersector<S: Simd> {
    /// Whether nearer leaves should come first.
    const ORDERED: bool;

    /// Tests one leaf against the rays `first + i` for each bit `i` of `rays`.
    fn packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits);

    /// Tests pairs whose leaves are of one kind. No ray occurs twice.
    fn pairs(&mut self, simd: S, pairs: Pairs, limits: &mut RayLimits);
}

/// Working memory for tracing batches.
#[derive(Default)]
pub struct Traversal {
    rays: CullRays,
    limits: RayLimits,
    stream: Stream,
    pending: Vec<packet::Pending>,
}

impl Traversal {
    /// Readies the live rays of `blocks` for [`Self::run`].
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, bvh: &Bvh, blocks: &[RayBlock]) {
        self.rays.prepare(simd, &bvh.space, blocks, &mut self.limits);
    }

    /// Offers `leaves` every leaf that a ray may hit within its limit.
    #[inline(always)]
    pub fn run<S: Simd, L: LeafIntersector<S>>(&mut self, simd: S, bvh: &Bvh, leaves: &mut L) {
        for packet in 0..self.rays.packets() {
            self.trace_packet(simd, bvh, packet * PACKET, leaves);
        }
        self.stream.finish(simd, bvh, &self.rays, &mut self.limits, leaves);
    }
}
