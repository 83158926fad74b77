//! Stream traversal: incoherent rays wait in queues, by the kind of child that each visits next.
//!
//! The longest queue goes first. Each of its rays takes one step: it tests a node or a triangle group
//! and stacks the children that it may hit, or it has a leaf tested. It then pops its next child, and
//! joins the queue for that. No ray is queued twice, so the steps are independent.
//!
//! Tracing one ray to its end stalls on every mispredicted branch and cache miss. Here a step has no
//! branch that depends on the ray, steps overlap in the CPU, their memory is prefetched, and the leaf
//! tests fill SIMD lanes. No long computation ends in the address of a store either, since some CPUs
//! hold back all later loads until they know it.
//!
//! A solid or an instance is only efficient with many rays, so their queue waits until all others are
//! empty.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::cull::{CullPacket, PACKET_BLOCKS, RayLimits};
use super::node::{Child, KINDS, misses, slab_test};
use super::queue::Queue;
use super::stacks::{MAX_INITIAL_HEIGHT, StackMemory};
use super::stream_ray::StreamRay;
use super::{LeafIntersector, RayLeafPairs, TreeRef, Trees};
use crate::math::lanes::{F32x8, nibbles, permute, prefetch};
use crate::math::set_bits;
use crate::rays::{BATCH, BLOCK, PACKET, boxed_array, occupied_groups};

/// Nodes and groups are prefetched this many steps ahead.
const PREFETCH_DISTANCE: usize = 12;
/// A tree of fewer bytes than this stays in the cache, and prefetching it would only cost time.
const MIN_PREFETCHED_BYTES: usize = 128 << 10;

/// A subtree that is left to the rays `first + i`, for each bit `i` of `rays`.
#[derive(Clone, Copy)]
struct Deferred {
    child: Child,
    first: u32,
    rays: u64,
}

pub struct Stream {
    rays: Box<[StreamRay; BATCH]>,
    deferred: Vec<Deferred>,
    /// These are the deferred subtrees that their rays visit first.
    earliest: Vec<Deferred>,
    /// These rays of the current packet have been given a subtree.
    entering: u64,
    stacks: StackMemory,
    nodes: Box<Queue>,
    groups: Box<Queue>,
    simple_leaves: Box<Queue>,
    compound_leaves: Box<Queue>,
    /// These rays are taking a step, or have taken it and are yet to be sorted into the queues.
    stepping: Box<Queue>,
    /// These are the stepping rays whose leaves are of the kind being tested.
    selected: Box<Queue>,
}

impl Default for Stream {
    fn default() -> Self {
        Self {
            rays: boxed_array(),
            deferred: Vec::new(),
            earliest: Vec::new(),
            entering: 0,
            stacks: StackMemory::default(),
            nodes: Box::default(),
            groups: Box::default(),
            simple_leaves: Box::default(),
            compound_leaves: Box::default(),
            stepping: Box::default(),
            selected: Box::default(),
        }
    }
}

impl Stream {
    /// Leaves a subtree to some rays of the current packet, which begins with ray `first`.
    #[inline(always)]
    pub fn defer(&mut self, child: Child, first: usize, rays: u64) {
        self.deferred.push(Deferred { child, first: first as u32, rays });
        self.entering |= rays;
    }

    /// Copies the rays that were deferred to, before the next packet takes their place.
    #[inline(always)]
    pub fn end_packet<S: Simd>(&mut self, simd: S, trees: &Trees, packet: &CullPacket, first: usize) {
        if self.entering != 0 {
            self.copy_rays(simd, packet, first, trees.has_groups);
        }
    }

    #[inline(never)]
    fn copy_rays<S: Simd>(&mut self, simd: S, packet: &CullPacket, first: usize, has_groups: bool) {
        simd.vectorize(
            #[inline(always)]
            || {
                let entering = std::mem::take(&mut self.entering);
                for offset in set_bits(occupied_groups::<BLOCK>(entering)) {
                    let rays = &mut self.rays.as_chunks_mut().0[(first + offset) % BATCH / BLOCK];
                    let block = &packet.blocks[offset / BLOCK % PACKET_BLOCKS];
                    StreamRay::set_block(simd, rays, block, (entering >> offset) as u8, has_groups);
                }
            },
        );
    }

    /// Traces everything that was deferred.
    #[inline(always)]
    pub fn finish<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        trees: &Trees,
        limits: &mut RayLimits,
        intersector: &mut L,
    ) {
        while !self.deferred.is_empty() {
            self.load_stacks(trees.depth, limits);
            for after_leaves in std::iter::once(false).chain(std::iter::repeat(true)) {
                let kinds = if L::ORDERED {
                    self.advance::<S, true>(simd, trees, limits, L::FIRST_COMPOUND_KIND, after_leaves)
                } else {
                    self.advance::<S, false>(simd, trees, limits, L::FIRST_COMPOUND_KIND, after_leaves)
                };
                if self.stepping.len() == 0 {
                    break;
                }
                for kind in set_bits(kinds) {
                    let queue = if kinds.is_power_of_two() {
                        &mut self.stepping
                    } else {
                        self.selected.set_len(0);
                        self.selected.extend(simd, &self.stepping, Child::leaves(kind..kind + 1));
                        &mut self.selected
                    };
                    if queue.len() > 0 {
                        queue.pad();
                        intersector.intersect_pairs(simd, RayLeafPairs(queue), limits);
                    }
                }
            }
        }
    }

    /// Gives each ray its earliest deferred subtree to visit, and stacks the others with the next on top.
    /// What does not fit waits for another run.
    #[inline(never)]
    fn load_stacks(&mut self, depth: usize, limits: &RayLimits) {
        let end = self.deferred.last().map_or(0, |last| last.first as usize + PACKET);
        self.stacks.reserve(depth, end);
        let mut started = [0u64; BATCH / PACKET];
        self.earliest.clear();
        for deferred in &mut self.deferred {
            let started = &mut started[deferred.first as usize % BATCH / PACKET];
            self.earliest.push(Deferred { rays: deferred.rays & !*started, ..*deferred });
            (deferred.rays, *started) = (deferred.rays & *started, deferred.rays | *started);
        }
        let (mut stacks, mut heights) = (self.stacks.stacks(), [0u8; BATCH]);
        for deferred in self.deferred.iter_mut().rev() {
            for bit in set_bits(std::mem::take(&mut deferred.rays)) {
                let ray = (deferred.first as usize + bit) % BATCH;
                if usize::from(heights[ray]) == MAX_INITIAL_HEIGHT {
                    deferred.rays |= 1 << bit;
                    continue;
                }
                stacks.push(stacks.cursor(ray, heights[ray].into()), deferred.child);
                heights[ray] += 1;
            }
        }
        self.deferred.retain(|deferred| deferred.rays != 0);
        let (queue, mut count) = (&mut *self.stepping, 0);
        for &Deferred { child, first, rays } in &self.earliest {
            for ray in set_bits(rays).map(|bit| (first as usize + bit) % BATCH) {
                let child = std::hint::select_unpredictable(limits.t_max[ray] < 0.0, Child::NONE, child);
                queue.set(count % BATCH, (stacks.cursor(ray, heights[ray].into()), child));
                count += 1;
            }
        }
        queue.set_len(count);
    }

    /// Visits nodes and groups until leaves are due. Their rays become the stepping ones, and a mask of
    /// their kinds is returned. No ray is left stepping if all have finished. `after_leaves` tells that
    /// the stepping rays have yet to pop their next children.
    #[inline(never)]
    fn advance<S: Simd, const ORDERED: bool>(
        &mut self,
        simd: S,
        trees: &Trees,
        limits: &RayLimits,
        first_compound_kind: usize,
        after_leaves: bool,
    ) -> u16 {
        let simple_kinds = trees.kind_mask & ((1 << first_compound_kind) - 1);
        let compound_kinds = trees.kind_mask & !simple_kinds;
        simd.vectorize(
            #[inline(always)]
            || {
                if after_leaves {
                    self.pop::<S, ORDERED>(simd, limits);
                }
                loop {
                    self.stepping.terminate();
                    self.nodes.extend(simd, &self.stepping, Child::NODES);
                    if trees.has_groups {
                        self.groups.extend(simd, &self.stepping, Child::GROUPS);
                    }
                    self.simple_leaves.extend(simd, &self.stepping, Child::leaves(0..first_compound_kind));
                    if compound_kinds != 0 {
                        self.compound_leaves.extend(
                            simd,
                            &self.stepping,
                            Child::leaves(first_compound_kind..KINDS),
                        );
                    }
                    self.stepping.set_len(0);

                    let (nodes, groups, leaves) =
                        (self.nodes.len(), self.groups.len(), self.simple_leaves.len());
                    if nodes > groups.max(leaves) {
                        std::mem::swap(&mut self.stepping, &mut self.nodes);
                        let (prefetches, each) = (trees.bytes >= MIN_PREFETCHED_BYTES, trees.lookup());
                        match trees.shared() {
                            Some(&tree) => self.visit_nodes::<S, ORDERED>(simd, limits, prefetches, |_| tree),
                            None => {
                                self.visit_nodes::<S, ORDERED>(simd, limits, prefetches, |ray| *each.of(ray))
                            }
                        }
                    } else if groups > leaves {
                        std::mem::swap(&mut self.stepping, &mut self.groups);
                        self.visit_groups::<S, ORDERED>(simd, trees, limits);
                    } else {
                        let queue =
                            if leaves > 0 { &mut self.simple_leaves } else { &mut self.compound_leaves };
                        std::mem::swap(&mut self.stepping, queue);
                        self.stepping.terminate();
                        return if leaves > 0 { simple_kinds } else { compound_kinds };
                    }
                }
            },
        )
    }

    /// Pops the next child of each stepping ray, whose `t_max` may have fallen.
    #[inline(always)]
    fn pop<S: Simd, const ORDERED: bool>(&mut self, simd: S, limits: &RayLimits) {
        let (mut stacks, queue, t_maxes) = (self.stacks.stacks(), &mut *self.stepping, &*limits.t_max);
        for index in 0..queue.len() {
            let (cursor, _) = queue.get(index);
            let t_max = t_maxes[cursor.ray()];
            let cursor = if ORDERED {
                stacks.cull(simd, cursor, t_max)
            } else {
                std::hint::select_unpredictable(t_max < 0.0, stacks.cursor(cursor.ray(), 0), cursor)
            };
            queue.set(index, stacks.pop(cursor));
        }
    }

    /// Tests the stepping rays' nodes, and stacks the children that are hit.
    #[inline(always)]
    fn visit_nodes<'a, S: Simd, const ORDERED: bool>(
        &mut self,
        simd: S,
        limits: &RayLimits,
        prefetches: bool,
        tree: impl Fn(usize) -> TreeRef<'a>,
    ) {
        let (mut stacks, queue) = (self.stacks.stacks(), &mut *self.stepping);
        let (rays, t_maxes) = (&*self.rays, &*limits.t_max);
        for index in 0..if prefetches { queue.len().min(PREFETCH_DISTANCE) } else { 0 } {
            let (cursor, child) = queue.get(index);
            prefetch(simd, tree(cursor.ray()).nodes, child.interior_index());
        }
        for index in 0..queue.len() {
            if prefetches {
                let (cursor, child) = queue.get(index + PREFETCH_DISTANCE);
                prefetch(simd, tree(cursor.ray()).nodes, child.interior_index());
            }
            let (cursor, child) = queue.get(index);
            let (node, ray) = (&tree(cursor.ray()).nodes[child.interior_index()], &rays[cursor.ray()]);
            let (enter, exit) = ray.splat(simd).box_distances(node.min().load(simd), node.max().load(simd));
            let mut t_enter = slab_test(enter, exit, F32x8::splat(simd, t_maxes[cursor.ray()]));
            let mut children = i32x8::load_array_ref(simd, &node.children);
            if ORDERED {
                let order = nibbles(simd, node.order(ray.octant));
                (t_enter, children) = (permute(t_enter, order), permute(children, order));
            }
            let cursor = stacks.push_lanes::<S, ORDERED>(cursor, children, Some(t_enter), !misses(t_enter));
            queue.set(index, stacks.pop(cursor));
        }
    }

    /// Tests the stepping rays' triangle groups, and stacks the triangles that may be hit.
    #[inline(always)]
    fn visit_groups<S: Simd, const ORDERED: bool>(&mut self, simd: S, trees: &Trees, limits: &RayLimits) {
        let (mut stacks, queue) = (self.stacks.stacks(), &mut *self.stepping);
        let (rays, t_maxes, trees) = (&*self.rays, &*limits.t_max, trees.lookup());
        for index in 0..queue.len().min(PREFETCH_DISTANCE) {
            let (cursor, child) = queue.get(index);
            prefetch(simd, trees.of(cursor.ray()).groups, child.interior_index());
        }
        for index in 0..queue.len() {
            let (cursor, child) = queue.get(index + PREFETCH_DISTANCE);
            prefetch(simd, trees.of(cursor.ray()).groups, child.interior_index());
            let (cursor, child) = queue.get(index);
            let group = &trees.of(cursor.ray()).groups[child.interior_index()];
            let hits = group.cull(simd, &rays[cursor.ray()], t_maxes[cursor.ray()]);
            let cursor = stacks.push_lanes::<S, ORDERED>(
                cursor,
                i32x8::load_array_ref(simd, &group.children),
                None,
                hits,
            );
            queue.set(index, stacks.pop(cursor));
        }
    }
}
