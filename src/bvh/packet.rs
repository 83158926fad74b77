//! Packet traversal: up to 64 rays of one octant descend the tree together.
//!
//! At each node, one interval-arithmetic test of the packet's frustum discards most children. Each that
//! remains is tested against the rays themselves, near to far, so a child's mask of rays is a subset of
//! its parent's. A subtree that fewer than [`MIN_PACKET_RAYS`] rays enter is deferred to the stream.
//! Every box that a ray hits is thus visited, either here or there.

use fearless_simd::prelude::*;

use super::cull::{CullBlock, PACKET_BLOCKS};
use super::node::{Child, Node, Octant, misses, slab_test};
use super::space::PADDING;
use super::{LeafIntersector, Traversal, TreeRef};
use crate::math::lanes::{F32x8, compress_indices, nibbles, permute};
use crate::math::{Real, Vec3, set_bits};
use crate::rays::{BLOCK, PACKET, occupied_groups};

/// With fewer rays than this, a node is cheaper to visit in the stream.
const MIN_PACKET_RAYS: u32 = 14;
/// Testing the boxes of this few leaves costs a coherent packet less than setting up its frustum.
const MAX_UNSORTED_LEAVES: usize = 4;

/// The children of a node that a packet has yet to visit.
#[derive(Clone, Copy)]
pub struct StackEntry {
    rays: u64,
    /// This is a node, or the group that was expanded last.
    parent: Child,
    count: u32,
    /// The first `count` slots remain to be visited, and the nearest is last.
    slots: [i32; 8],
}

impl Traversal {
    #[inline(always)]
    pub(super) fn trace_packet<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        tree: &TreeRef,
        first: usize,
        coherent: bool,
        intersector: &mut L,
    ) {
        let live = self.packet.live;
        for &leaf in &tree.bvh.unbounded {
            intersector.intersect_packet(simd, leaf, first, live, &mut self.limits);
        }
        let Some(root) = tree.bvh.root else { return };
        let leaf_list = &tree.bvh.leaf_list;
        let descends = coherent && !(1..=MAX_UNSORTED_LEAVES).contains(&leaf_list.len());
        let (mut unsorted, mut strays) = if descends { (live, 0) } else { (0, live) };
        while unsorted != 0 {
            let (octant, mut rays) = (self.packet.octant(unsorted), unsorted);
            for (axis, is_negative) in self.packet.direction_is_negative.into_iter().enumerate() {
                rays &= if octant.0 >> axis & 1 == 1 { is_negative } else { !is_negative };
            }
            unsorted &= !rays;
            if rays.count_ones() < MIN_PACKET_RAYS {
                strays |= rays;
            } else {
                self.descend(simd, tree, root, first, rays, intersector);
            }
        }
        if strays == 0 {
            return;
        }
        if leaf_list.is_empty() || 2 * (strays.count_ones() as usize) < leaf_list.len() {
            return self.stream.defer(root, first, strays);
        }
        for listed in leaf_list {
            let rays = strays
                & listed.hit_rays(simd, &self.packet, &self.limits.t_max.as_chunks().0[first / PACKET]);
            if rays == 0 {
                continue;
            }
            if listed.leaf.kind() < L::FIRST_COMPOUND_KIND
                || (coherent && rays.count_ones() >= MIN_PACKET_RAYS)
            {
                intersector.intersect_packet(simd, listed.leaf, first, rays, &mut self.limits);
            } else {
                self.stream.defer(listed.leaf.into(), first, rays);
            }
        }
    }

    #[inline(always)]
    fn descend<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        tree: &TreeRef,
        root: Child,
        first: usize,
        rays: u64,
        intersector: &mut L,
    ) {
        let octant = self.packet.octant(rays);
        let packet = first / PACKET;
        let blocks = &self.packet.blocks;
        let mut frustum = Frustum::new(simd, blocks, rays);
        frustum.t_max = max_t_max(simd, &self.limits.t_max.as_chunks().0[packet], rays);

        let mut current = frustum.visit(simd, root, &tree.nodes[root.interior_index()], octant, rays);
        loop {
            if current.count == 0 {
                let Some(entry) = self.packet_stack.pop() else { return };
                current = entry;
            }
            current.count -= 1;
            let node = if current.parent.is_node() {
                &tree.nodes[current.parent.interior_index()]
            } else {
                &self.expanded_group
            };
            let slot = current.slots[current.count as usize % 8] as usize % 8;
            let t_max = &self.limits.t_max.as_chunks().0[packet];
            let hit_rays = intersect_child(simd, node, slot, octant, blocks, t_max, current.rays);
            let child = Child(node.children[slot]);
            if hit_rays == 0 {
                continue;
            }
            if child.kind() < L::FIRST_COMPOUND_KIND
                || (!child.is_interior() && hit_rays.count_ones() >= MIN_PACKET_RAYS)
            {
                intersector.intersect_packet(simd, child.leaf(), first, hit_rays, &mut self.limits);
            } else if hit_rays.count_ones() < MIN_PACKET_RAYS {
                self.stream.defer(child, first, hit_rays);
            } else {
                if current.count > 0 {
                    self.packet_stack.push(current);
                }
                let node = if child.is_node() {
                    &tree.nodes[child.interior_index()]
                } else {
                    tree.groups[child.interior_index()].expand(simd, &mut self.expanded_group);
                    &self.expanded_group
                };
                current = frustum.visit(simd, child, node, octant, hit_rays);
            }
        }
    }
}

/// Returns the subset of `rays` that hit the box in `slot`.
#[inline(always)]
fn intersect_child<S: Simd>(
    simd: S,
    node: &Node,
    slot: usize,
    octant: Octant,
    blocks: &[CullBlock; PACKET_BLOCKS],
    t_max: &[f32; PACKET],
    rays: u64,
) -> u64 {
    let (near, far) =
        (node.near(octant).broadcast_lane(simd, slot), node.far(octant).broadcast_lane(simd, slot));
    let (mut missed, live) = (0, occupied_groups::<BLOCK>(rays));
    let t_max = t_max.as_chunks().0;
    // Testing a few idle blocks costs less than mispredicting the end of the loop.
    if live.count_ones() > 4 {
        for (index, (block, t_max)) in blocks.iter().zip(t_max).enumerate() {
            missed |= block_misses(simd, block, t_max, near, far) << (index * BLOCK);
        }
    } else {
        for first in set_bits(live) {
            let index = first / BLOCK % PACKET_BLOCKS;
            missed |= block_misses(simd, &blocks[index], &t_max[index], near, far) << first;
        }
    }
    rays & !missed
}

#[inline(always)]
fn block_misses<S: Simd>(
    simd: S,
    block: &CullBlock,
    t_max: &[f32; BLOCK],
    near: Vec3<F32x8<S>>,
    far: Vec3<F32x8<S>>,
) -> u64 {
    let (enter, exit) = block.load(simd).slab_distances(near, far);
    misses(slab_test(enter, exit, F32x8::load(simd, t_max))).into()
}

#[inline(always)]
fn max_t_max<S: Simd>(simd: S, t_max: &[f32; PACKET], rays: u64) -> F32x8<S> {
    let mut max_t_max = F32x8::splat(simd, 0.0);
    for (block, t_max) in t_max.as_chunks().0.iter().enumerate() {
        let live = F32x8::mask(simd, (rays >> (block * BLOCK)) as u8);
        max_t_max = F32x8::load(simd, t_max).masked(live).max(max_t_max);
    }
    F32x8::splat(simd, max_t_max.0.reduce_max())
}

/// Bounds on a packet's rays, for interval arithmetic, the same in every lane.
struct Frustum<S: Simd> {
    /// These are the foremost and the hindmost origin on each axis, padded.
    entry_origin: Vec3<F32x8<S>>,
    exit_origin: Vec3<F32x8<S>>,
    /// These are the reciprocal directions nearest to zero and farthest from it.
    min_inv_direction: Vec3<F32x8<S>>,
    max_inv_direction: Vec3<F32x8<S>>,
    t_max: F32x8<S>,
}

impl<S: Simd> Frustum<S> {
    #[inline(always)]
    fn new(simd: S, blocks: &[CullBlock; PACKET_BLOCKS], rays: u64) -> Self {
        let first_ray = rays.trailing_zeros() as usize % PACKET;
        let first_block = &blocks[first_ray / BLOCK];
        let first_origin = first_block.origin.each_ref().broadcast_lane(simd, first_ray);
        let first_inverse = first_block.inv_direction.each_ref().broadcast_lane(simd, first_ray);
        // Mirror the octant into the positive one, where foremost means greatest.
        let one = F32x8::splat(simd, 1.0);
        let sign = Vec3::new(
            one.copysign(first_inverse.x),
            one.copysign(first_inverse.y),
            one.copysign(first_inverse.z),
        );
        let (mut foremost, mut hindmost) =
            (first_origin.component_mul(sign), first_origin.component_mul(sign));
        let (mut min_inverse, mut max_inverse, mut max_error) =
            (first_inverse.abs(), first_inverse.abs(), one.zero());
        for first in set_bits(occupied_groups::<BLOCK>(rays)) {
            let (block, bits) = (&blocks[first / BLOCK % PACKET_BLOCKS], (rays >> first) as u8);
            let (mut origin, mut inverse) = (block.origin.load(simd), block.inv_direction.load(simd));
            let mut error = F32x8::load(simd, &block.origin_error);
            if bits != u8::MAX {
                let live = F32x8::mask(simd, bits);
                (origin, inverse) =
                    (Vec3::select(live, origin, first_origin), Vec3::select(live, inverse, first_inverse));
                error = error.masked(live);
            }
            let (origin, inverse) = (origin.component_mul(sign), inverse.abs());
            (foremost, hindmost) = (foremost.max(origin), hindmost.min(origin));
            (min_inverse, max_inverse, max_error) =
                (min_inverse.min(inverse), max_inverse.max(inverse), max_error.max(error));
        }
        let (foremost, hindmost) = (max_across_lanes(simd, foremost), -max_across_lanes(simd, -hindmost));
        let padding = foremost.abs().max(hindmost.abs()) * one.constant(PADDING)
            + Vec3::splat(F32x8::splat(simd, max_error.0.reduce_max()));
        Self {
            entry_origin: (foremost + padding).component_mul(sign),
            exit_origin: (hindmost - padding).component_mul(sign),
            min_inv_direction: -max_across_lanes(simd, -min_inverse).component_mul(sign),
            max_inv_direction: max_across_lanes(simd, max_inverse).component_mul(sign),
            t_max: one,
        }
    }

    /// Finds the children of `node` that some ray in the frustum may hit.
    #[inline(always)]
    fn visit(&self, simd: S, parent: Child, node: &Node, octant: Octant, rays: u64) -> StackEntry {
        // Only distances above zero decide, and for those these are the extremes.
        let enter = (node.near(octant).load(simd) - self.entry_origin).component_mul(self.min_inv_direction);
        let exit = (node.far(octant).load(simd) - self.exit_origin).component_mul(self.max_inv_direction);
        let order = nibbles(simd, node.order(octant));
        let hits = !misses(permute(slab_test(enter, exit, self.t_max), order));
        StackEntry {
            rays,
            parent,
            count: hits.count_ones(),
            slots: permute(order, compress_indices(simd, hits)).to_array(),
        }
    }
}

#[inline(always)]
fn max_across_lanes<S: Simd>(simd: S, v: Vec3<F32x8<S>>) -> Vec3<F32x8<S>> {
    Vec3::new(
        F32x8::splat(simd, v.x.0.reduce_max()),
        F32x8::splat(simd, v.y.0.reduce_max()),
        F32x8::splat(simd, v.z.0.reduce_max()),
    )
}
