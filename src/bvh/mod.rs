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
mod leaf_list;
mod node;
mod packet;
mod partition;
mod presplit;
mod queue;
mod space;
mod stacks;
mod stream;
mod stream_ray;
mod trees;
mod triangles;

pub use cull::RayLimits;
pub use items::BvhSource;
pub use node::{KINDS, Leaf};
pub use trees::{PerRay, TreeRef, Trees};

use crate::buffer::Buffer;
use crate::math::lanes::Simd;
use crate::math::{Affine, Bounds, set_bits};
use crate::rays::{PACKET, RayBlock};
use aabb::BuildItem;
use cull::{CullPacket, PACKET_BLOCKS};
use leaf_list::ListedLeaf;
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
    /// This is empty unless the tree is small.
    leaf_list: Vec<ListedLeaf>,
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

    /// Tells whether any leaf may lie in a region, of which `overlaps` tells if it meets a box. Only the
    /// top `levels` of the tree are looked at.
    pub fn may_overlap(&self, overlaps: &impl Fn(Bounds) -> bool, levels: usize) -> bool {
        !self.unbounded.is_empty()
            || self.root.is_some_and(|root| self.overlaps_below(root, overlaps, levels))
    }

    fn overlaps_below(&self, child: Child, overlaps: &impl Fn(Bounds) -> bool, levels: usize) -> bool {
        self.children(child).any(|(child, bounds)| {
            overlaps(bounds)
                && (levels == 1 || !child.is_node() || self.overlaps_below(child, overlaps, levels - 1))
        })
    }

    /// Yields a node's children with their bounds in scene coordinates.
    fn children(&self, parent: Child) -> impl Iterator<Item = (Child, Bounds)> {
        let node = &self.nodes[parent.interior_index()];
        (0..WIDTH).filter(|&slot| node.children[slot] != Child::NONE.0).map(|slot| {
            let sides = node.planes.each_ref().map(|[min, max]| [min[slot], max[slot]]);
            (Child(node.children[slot]), self.space.scene_bounds(sides))
        })
    }

    /// Bounds the bounded leaves after a transform, by the boxes `levels` below the root. Under a
    /// rotation that is tighter than transforming the one box around them.
    pub fn transformed_bounds(&self, transform: &Affine, levels: usize) -> Bounds {
        self.root.map_or(Bounds::EMPTY, |root| self.bounds_below(root, transform, levels))
    }

    fn bounds_below(&self, child: Child, transform: &Affine, levels: usize) -> Bounds {
        let slot_bounds = self.children(child).map(|(child, bounds)| {
            if levels > 1 && child.is_node() {
                self.bounds_below(child, transform, levels - 1)
            } else {
                bounds.transformed(transform)
            }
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
        self.0.len()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> RayLeafPair {
        let (cursor, child) = self.0.get(index);
        RayLeafPair { ray: cursor.ray(), leaf: child.leaf() }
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

    /// Returns the rays to be traced.
    fn rays(&self) -> &[RayBlock];

    /// Tests one leaf against the rays `first + i` for each bit `i` of `rays`.
    fn intersect_packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut RayLimits);

    /// Tests pairs whose leaves are of one kind. No ray occurs twice.
    fn intersect_pairs(&mut self, simd: S, pairs: RayLeafPairs, limits: &mut RayLimits);
}

/// Working memory for tracing batches.
#[derive(Default)]
pub struct Traversal {
    packet: CullPacket,
    limits: RayLimits,
    stream: Stream,
    packet_stack: Vec<packet::StackEntry>,
    /// This holds the triangle group that a packet is visiting.
    expanded_group: Box<Node>,
}

impl Traversal {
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
        for first in (0..intersector.rays().len().div_ceil(PACKET_BLOCKS)).map(|packet| packet * PACKET) {
            self.start_packet(simd, trees, intersector.rays(), first / PACKET);
            match trees.shared() {
                _ if self.packet.live == 0 => continue,
                Some(tree) => self.trace_packet(simd, tree, first, coherent, intersector),
                None => self.defer_roots(trees, first),
            }
            self.stream.end_packet(simd, trees, &self.packet, first);
        }
        self.stream.finish(simd, trees, &mut self.limits, intersector);
    }

    /// Prepares the live rays of one packet of `blocks` for culling.
    #[inline(never)]
    fn start_packet<S: Simd>(&mut self, simd: S, trees: &Trees, blocks: &[RayBlock], packet: usize) {
        simd.vectorize(
            #[inline(always)]
            || {
                (self.packet.live, self.packet.direction_is_negative) = Default::default();
                for (index, block) in
                    blocks.iter().enumerate().skip(packet * PACKET_BLOCKS).take(PACKET_BLOCKS)
                {
                    if block.live != 0 {
                        self.packet.add(simd, index, block, trees.spaces(simd, index), &mut self.limits);
                    }
                }
            },
        );
    }

    /// Starts each ray of a packet in its own tree.
    fn defer_roots(&mut self, trees: &Trees, first: usize) {
        for offset in set_bits(self.packet.live) {
            let bvh = trees.lookup().of(first + offset).bvh;
            for child in bvh.unbounded.iter().map(|&leaf| leaf.into()).chain(bvh.root) {
                self.stream.defer(child, first, 1 << offset);
            }
        }
    }
}
