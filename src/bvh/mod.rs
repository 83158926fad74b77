//! An eight-wide bounding volume hierarchy. It knows boxes, triangles and numbered leaves, no shapes.
//!
//! The tree only culls, in single precision and conservatively; [`LeafIntersector`] alone decides what is
//! hit. So the tree's shape cannot change a pixel, and its quality may follow the work ahead. Coherent
//! rays start in packets of 64 ([`packet`]). Those that stray from their packet, and all others, finish
//! together in a stream ([`stream`]).

mod aabb;
mod build;
mod cull;
mod items;
mod node;
mod packet;
mod partition;
mod presplit;
mod queue;
mod space;
mod stream;
mod trees;
mod triangles;

pub use cull::RayLimits;
pub use items::BvhSource;
pub use node::{KINDS, Leaf};
pub use trees::{PerRay, TreeRef, Trees};

use crate::buffer::Buffer;
use crate::math::lanes::Simd;
use crate::math::{Affine, Bounds, set_bits};
use crate::rays::{BATCH, PACKET, RayBlock};
use aabb::BuildItem;
use cull::CullRays;
use node::{Child, Node, WIDTH};
use space::TreeSpace;
use stream::Stream;
use triangles::TriangleGroup;

pub struct Bvh {
    nodes: Buffer<Node>,
    groups: Buffer<TriangleGroup>,
    /// The root is a node, or `None` if no leaf is bounded.
    root: Option<Child>,
    /// No path from the root to a leaf has more nodes and groups than this.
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

    pub fn unbounded(&self) -> &[Leaf] {
        &self.unbounded
    }

    pub fn bounds(&self) -> Bounds {
        if self.unbounded.is_empty() { self.bounds } else { Bounds::EVERYTHING }
    }

    /// Bounds the bounded leaves after a transform, by the boxes `levels` below the root. Under a
    /// rotation that is tighter than transforming the one box around them.
    pub fn transformed_bounds(&self, transform: &Affine, levels: usize) -> Bounds {
        self.root.map_or(Bounds::EMPTY, |root| self.bounds_below(root, transform, levels))
    }

    fn bounds_below(&self, child: Child, transform: &Affine, levels: usize) -> Bounds {
        let node = &self.nodes[child.interior_index()];
        let used = (0..WIDTH).filter(|&slot| node.children[slot] != Child::NONE.0);
        let slot_bounds = used.map(|slot| match Child(node.children[slot]) {
            child if levels > 1 && child.is_node() => self.bounds_below(child, transform, levels - 1),
            _ => self
                .space
                .scene_bounds(node.planes.map(|[min, max]| [min[slot], max[slot]]))
                .transformed(transform),
        });
        slot_bounds.fold(Bounds::EMPTY, Bounds::union)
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
pub struct RayLeafPairs<'a>(&'a queue::Queue);

impl RayLeafPairs<'_> {
    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.count.min(BATCH)
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> RayLeafPair {
        let (ray, child) = self.0.get(index);
        RayLeafPair { ray, leaf: child.leaf() }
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

    /// Leaves of this kind and later ones hold many primitives, so rays are saved up for them.
    const FIRST_COMPOUND_KIND: usize = KINDS;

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
    /// This holds the triangle group that a packet is visiting.
    expanded_group: Box<Node>,
}

impl Traversal {
    /// Prepares the live rays of `blocks` for [`Self::run`].
    #[inline(never)]
    pub fn start<S: Simd>(&mut self, simd: S, trees: &Trees, blocks: &[RayBlock]) {
        simd.vectorize(
            #[inline(always)]
            || self.rays.prepare(simd, trees, blocks, &mut self.limits),
        );
    }

    /// Passes to `intersector` every leaf that a ray may hit within its `t_max`. Packets are tried
    /// only if neighbouring rays are said to be `coherent`.
    #[inline(always)]
    pub fn run<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        trees: &Trees,
        coherent: bool,
        intersector: &mut L,
    ) {
        for first in (0..self.rays.packet_count()).map(|packet| packet * PACKET) {
            match trees.shared() {
                Some(tree) => self.trace_packet(simd, tree, first, coherent, intersector),
                None => self.defer_roots(trees, first),
            }
        }
        self.stream.finish(simd, trees, &self.rays, &mut self.limits, intersector);
    }

    /// Starts each ray of a packet in its own tree.
    fn defer_roots(&mut self, trees: &Trees, first: usize) {
        for offset in set_bits(self.rays.masks[first / PACKET].live) {
            let bvh = trees.lookup().of(first + offset).bvh;
            for child in bvh.unbounded.iter().map(|&leaf| leaf.into()).chain(bvh.root) {
                self.stream.defer(child, first, 1 << offset);
            }
        }
    }
}
