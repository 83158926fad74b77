//! Traces up to 64 rays of one octant through the tree together.
//!
//! One test of the packet's frustum discards most of a node's children. Each that remains is
//! tested against the rays themselves, so the packet thins out as it descends.

use fearless_simd::prelude::*;

use super::cull::{CullBlock, CullRay};
use super::node::{Child, Node, Octant, misses, slab_test};
use super::{Bvh, LeafIntersector, Traversal};
use crate::math::lanes::{F32x8, compress_indices, nibbles, permute};
use crate::math::{Real, Vec3, set_bits};
use crate::rays::{BLOCK, PACKET, occupied_groups};

/// With fewer rays than this, a node is cheaper to visit in the stream.
const MIN_PACKET_RAYS: u32 = 14;
const BLOCKS: usize = PACKET / BLOCK;

/// The children of a node that a packet has yet to visit.
#[derive(Clone, Copy)]
pub struct Pending {
    rays: u64,
    node: u32,
    count: u32,
    /// The nearest last.
    slots: [i32; 8],
}

impl Traversal {
    #[inline(always)]
    pub(super) fn trace_packet<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        bvh: &Bvh,
        first: usize,
        leaves: &mut L,
    ) {
        let bits = self.rays.bits[first / PACKET];
        let mut live = bits.live;
        if live == 0 {
            return;
        }
        for &leaf in &bvh.unbounded {
            leaves.packet(simd, leaf, first, live, &mut self.limits);
        }
        let Some(root) = bvh.root else { return };
        while live != 0 {
            let octant = self.rays.octant(first + live.trailing_zeros() as usize);
            let mut rays = live;
            for (axis, descending) in bits.descending.into_iter().enumerate() {
                rays &= if octant.0 >> axis & 1 == 1 { descending } else { !descending };
            }
            live &= !rays;
            if rays.count_ones() < MIN_PACKET_RAYS {
                self.stream.defer(root, first, rays);
            } else {
                self.descend(simd, bvh, root, first, rays, leaves);
            }
        }
    }

    #[inline(always)]
    fn descend<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        bvh: &Bvh,
        root: Child,
        first: usize,
        rays: u64,
        leaves: &mut L,
    ) {
        let octant = self.rays.octant(first + rays.trailing_zeros() as usize);
        let packet = first / PACKET;
        let blocks: &[CullBlock; BLOCKS] = &self.rays.blocks.as_chunks().0[packet];
        let mut frustum = Frustum::new(simd, blocks, rays);
        frustum.limit = farthest(simd, &self.limits.t_max.as_chunks().0[packet], rays);

        let mut current = frustum.visit(simd, bvh, root, octant, rays);
        loop {
            if current.count == 0 {
                let Some(outer) = self.pending.pop() else { return };
                current = outer;
            }
            current.count -= 1;
            let node = &bvh.nodes[current.node as usize];
            let slot = current.slots[current.count as usize % 8] as usize % 8;
            let t_max = &self.limits.t_max.as_chunks().0[packet];
            let inside = rays_in_box(simd, node, slot, octant, blocks, t_max, current.rays);
            let child = Child(node.children[slot]);
            if inside == 0 {
                continue;
            }
            if child.is_node() && inside.count_ones() >= MIN_PACKET_RAYS {
                if current.count > 0 {
                    self.pending.push(current);
                }
                current = frustum.visit(simd, bvh, child, octant, inside);
            } else if child.is_node() {
                self.stream.defer(child, first, inside);
            } else {
                leaves.packet(simd, child.leaf(), first, inside, &mut self.limits);
            }
        }
    }
}

/// Those of `rays` that meet one child's box.
#[inline(always)]
fn rays_in_box<S: Simd>(
    simd: S,
    node: &Node,
    slot: usize,
    octant: Octant,
    blocks: &[CullBlock; BLOCKS],
    t_max: &[f32; PACKET],
    rays: u64,
) -> u64 {
    let (near, far) =
        (node.near(octant).broadcast_lane(simd, slot), node.far(octant).broadcast_lane(simd, slot));
    let (mut outside, live) = (0, occupied_groups::<BLOCK>(rays));
    let t_max = t_max.as_chunks().0;
    // Testing a few idle blocks costs less than mispredicting the end of the loop.
    if live.count_ones() > 4 {
        for (index, (block, t_max)) in blocks.iter().zip(t_max).enumerate() {
            outside |= block_misses(simd, block, t_max, near, far) << (index * BLOCK);
        }
    } else {
        for first in set_bits(live) {
            let index = first / BLOCK % BLOCKS;
            outside |= block_misses(simd, &blocks[index], &t_max[index], near, far) << first;
        }
    }
    rays & !outside
}

#[inline(always)]
fn block_misses<S: Simd>(
    simd: S,
    block: &CullBlock,
    t_max: &[f32; BLOCK],
    near: Vec3<F32x8<S>>,
    far: Vec3<F32x8<S>>,
) -> u64 {
    let (enter, exit) = block.load(simd).distances(near, far);
    misses(slab_test(enter, exit, F32x8::load(simd, t_max))).into()
}

#[inline(always)]
fn farthest<S: Simd>(simd: S, t_max: &[f32; PACKET], rays: u64) -> F32x8<S> {
    let mut farthest = F32x8::splat(simd, 0.0);
    for (block, t_max) in t_max.as_chunks().0.iter().enumerate() {
        let live = F32x8::mask(simd, (rays >> (block * BLOCK)) as u8);
        farthest = F32x8::load(simd, t_max).masked(live).max(farthest);
    }
    F32x8::splat(simd, farthest.0.reduce_max())
}

/// Bounds on a packet's rays, for interval arithmetic, the same in every lane.
struct Frustum<S: Simd> {
    /// The foremost and hindmost origins, and the inverse nearest to zero.
    steep: CullRay<F32x8<S>>,
    /// The inverse farthest from zero.
    shallow: Vec3<F32x8<S>>,
    limit: F32x8<S>,
}

impl<S: Simd> Frustum<S> {
    #[inline(always)]
    fn new(simd: S, blocks: &[CullBlock; BLOCKS], rays: u64) -> Self {
        let leader = rays.trailing_zeros() as usize % PACKET;
        let leader = blocks[leader / BLOCK].splat(simd, leader);
        // Mirror the octant into the positive one, where foremost means greatest.
        let one = F32x8::splat(simd, 1.0);
        let sign = Vec3::new(
            one.copysign(leader.inv_direction.x),
            one.copysign(leader.inv_direction.y),
            one.copysign(leader.inv_direction.z),
        );
        let (mut entry_origin, mut exit_origin) =
            (leader.entry_origin.component_mul(sign), leader.exit_origin.component_mul(sign));
        let (mut steep, mut shallow) = (leader.inv_direction.abs(), leader.inv_direction.abs());
        for first in set_bits(occupied_groups::<BLOCK>(rays)) {
            let mut ray = blocks[first / BLOCK % BLOCKS].load(simd);
            let bits = (rays >> first) as u8;
            if bits != u8::MAX {
                let live = F32x8::mask(simd, bits);
                ray.entry_origin = Vec3::select(live, ray.entry_origin, leader.entry_origin);
                ray.exit_origin = Vec3::select(live, ray.exit_origin, leader.exit_origin);
                ray.inv_direction = Vec3::select(live, ray.inv_direction, leader.inv_direction);
            }
            entry_origin = entry_origin.max(ray.entry_origin.component_mul(sign));
            exit_origin = exit_origin.min(ray.exit_origin.component_mul(sign));
            (steep, shallow) = (steep.min(ray.inv_direction.abs()), shallow.max(ray.inv_direction.abs()));
        }
        let steep = CullRay {
            entry_origin: greatest_lane(simd, entry_origin).component_mul(sign),
            exit_origin: -greatest_lane(simd, -exit_origin).component_mul(sign),
            inv_direction: -greatest_lane(simd, -steep).component_mul(sign),
        };
        Self { steep, shallow: greatest_lane(simd, shallow).component_mul(sign), limit: one }
    }

    /// The children of `child` that some ray in the frustum may meet.
    #[inline(always)]
    fn visit(&self, simd: S, bvh: &Bvh, child: Child, octant: Octant, rays: u64) -> Pending {
        let node = &bvh.nodes[child.index()];
        // Only distances above zero decide, and for those these are the extremes.
        let enter =
            (node.near(octant).load(simd) - self.steep.entry_origin).component_mul(self.steep.inv_direction);
        let exit = (node.far(octant).load(simd) - self.steep.exit_origin).component_mul(self.shallow);
        let order = nibbles(simd, node.order(octant));
        let hits = !misses(permute(slab_test(enter, exit, self.limit), order));
        Pending {
            rays,
            node: child.index() as u32,
            count: hits.count_ones(),
            slots: permute(order, compress_indices(simd, hits)).to_array(),
        }
    }
}

#[inline(always)]
fn greatest_lane<S: Simd>(simd: S, v: Vec3<F32x8<S>>) -> Vec3<F32x8<S>> {
    Vec3::new(
        F32x8::splat(simd, v.x.0.reduce_max()),
        F32x8::splat(simd, v.y.0.reduce_max()),
        F32x8::splat(simd, v.z.0.reduce_max()),
    )
}
