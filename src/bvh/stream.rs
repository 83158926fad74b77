//! Stream traversal: incoherent rays advance in rounds, one step each per round.
//!
//! Every ray has its own stack, which starts with the subtrees that were deferred to it. A round pops
//! one child for each active ray and sorts the rays by that child's kind. Nodes and triangle groups push
//! the children that the ray may hit, and leaves go to the intersector one kind at a time. A ray that
//! pops a sentinel is finished. No ray occurs twice in a round, so the steps of a round are independent.
//!
//! Tracing one ray to its end stalls on every mispredicted branch and cache miss. Here a step has no
//! branch that depends on the ray, the steps of a round overlap in the CPU, their memory is prefetched,
//! and the leaf tests fill SIMD lanes. No long computation ends in the address of a store either, since
//! some CPUs hold back all later loads until they know it.
//!
//! A solid or an instance is only efficient with many rays. A ray that pops one is therefore suspended
//! until no other can go on, and then all that wait are tested together.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::cull::{CullRays, RayLimits};
use super::node::{Child, Octant, WIDTH, misses, slab_test};
use super::queue::Queue;
use super::{LeafIntersector, RayLeafPairs, Trees};
use crate::math::lanes::{F32x8, compress_indices, nibbles, permute, prefetch};
use crate::math::{Mask, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, boxed_array};

/// A ray's stack starts with at most this many deferred subtrees.
const MAX_DEFERRED: usize = 16;
/// This many sentinels lie below each stack, so that a pop can examine eight entries at once.
const SENTINELS: usize = WIDTH;
/// At most this many rays are active at once, so that their stacks stay in the cache.
const MAX_ACTIVE: usize = 1024;
/// Nodes and groups are prefetched this many steps ahead.
const PREFETCH_DISTANCE: usize = 8;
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
    deferred: Vec<Deferred>,
    /// The rays' stacks are stored `stride` entries apart.
    children: Vec<i32>,
    /// Each stacked child has its entry distance here, as [`slab_test`] returns it.
    t_enters: Vec<i32>,
    stride: usize,
    /// Each ray's entry is the index just above the top of its stack.
    tops: Box<[u32; BATCH]>,
    /// These rays are unfinished, and each is listed with the child that it visits this round.
    active: Box<Queue>,
    /// These are the active rays whose children are of the kind being processed.
    selected: Box<Queue>,
    suspended: Box<Queue>,
    /// These rays have loaded stacks, and become active as others finish.
    waiting: Vec<i32>,
}

impl Default for Stream {
    fn default() -> Self {
        Self {
            deferred: Vec::new(),
            children: Vec::new(),
            t_enters: Vec::new(),
            stride: 0,
            tops: boxed_array(),
            active: Box::default(),
            selected: Box::default(),
            suspended: Box::default(),
            waiting: Vec::new(),
        }
    }
}

impl Stream {
    #[inline(always)]
    pub fn defer(&mut self, child: Child, first: usize, rays: u64) {
        self.deferred.push(Deferred { child, first: first as u32, rays });
    }

    /// Traces everything that was deferred.
    #[inline(always)]
    pub fn finish<S: Simd, L: LeafIntersector<S>>(
        &mut self,
        simd: S,
        trees: &Trees,
        rays: &CullRays,
        limits: &mut RayLimits,
        intersector: &mut L,
    ) {
        let simple_kinds = trees.kind_mask & ((1 << L::FIRST_COMPOUND_KIND) - 1);
        let compound_kinds = trees.kind_mask & !simple_kinds;
        while !self.deferred.is_empty() {
            self.reserve(trees.depth, rays.packet_count() * PACKET);
            self.load_stacks();
            while self.active.count + self.suspended.count + self.waiting.len() > 0 {
                let admitted =
                    self.waiting.len().saturating_sub(MAX_ACTIVE.saturating_sub(self.active.count));
                let rays_in = &self.waiting[admitted..];
                self.active.rays[self.active.count..][..rays_in.len()].copy_from_slice(rays_in);
                self.active.count += rays_in.len();
                self.waiting.truncate(admitted);
                let resumes = self.active.count == 0;
                if resumes {
                    std::mem::swap(&mut self.active, &mut self.suspended);
                    self.active.terminate();
                } else if L::ORDERED {
                    self.advance::<S, true>(simd, trees, rays, limits);
                } else {
                    self.advance::<S, false>(simd, trees, rays, limits);
                }
                for kind in set_bits(if resumes { compound_kinds } else { simple_kinds }) {
                    self.selected.select(simd, &self.active, Child::leaves(kind..kind + 1));
                    if self.selected.count > 0 {
                        intersector.intersect_pairs(simd, RayLeafPairs(&self.selected), limits);
                    }
                }
                if resumes {
                    self.waiting.extend(&self.active.rays[..std::mem::take(&mut self.active.count)]);
                } else {
                    if compound_kinds != 0 {
                        let compounds = Child::leaves(L::FIRST_COMPOUND_KIND..super::KINDS);
                        self.active.move_to(simd, &mut self.suspended, compounds);
                    }
                    self.active.remove_finished(simd);
                }
            }
        }
    }

    /// Pops a child for each active ray, and visits those that are not leaves.
    #[inline(never)]
    fn advance<S: Simd, const ORDERED: bool>(
        &mut self,
        simd: S,
        trees: &Trees,
        rays: &CullRays,
        limits: &RayLimits,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.pop(simd, limits, ORDERED);
                self.selected.select(simd, &self.active, Child::NODES);
                if trees.bytes < MIN_PREFETCHED_BYTES {
                    self.visit_nodes::<S, ORDERED, false>(simd, trees, rays, limits);
                } else {
                    self.visit_nodes::<S, ORDERED, true>(simd, trees, rays, limits);
                }
                if trees.has_groups {
                    self.selected.select(simd, &self.active, Child::GROUPS);
                    self.visit_groups::<S, ORDERED>(simd, trees, rays, limits);
                }
            },
        );
    }

    /// Ensures that there are `rays` empty stacks, deep enough for a tree of `depth`.
    fn reserve(&mut self, depth: usize, rays: usize) {
        // An odd number of cache lines spreads the stacks over the cache's sets.
        let stride = ((SENTINELS + MAX_DEFERRED + (WIDTH - 1) * depth + WIDTH).div_ceil(16) | 1) * 16;
        if stride > self.stride {
            (self.stride, self.children, self.t_enters) = (stride, Vec::new(), Vec::new());
            for (ray, top) in self.tops.iter_mut().enumerate() {
                *top = (ray * stride + SENTINELS) as u32;
            }
        }
        let length = self.children.len().max(rays * self.stride);
        self.children.resize(length, Child::NONE.0);
        self.t_enters.resize(length, i32::MIN);
    }

    /// Moves deferred subtrees to the stacks, the earliest on top, and counts the rays concerned.
    /// What does not fit waits for another run.
    #[inline(always)]
    fn load_stacks(&mut self) {
        let (mut active, mut overflowed) = (0, false);
        self.waiting.resize(BATCH + 1, 0);
        for deferred in self.deferred.iter_mut().rev() {
            for bit in set_bits(std::mem::take(&mut deferred.rays)) {
                let ray = (deferred.first as usize + bit) % BATCH;
                let top = self.tops[ray] as usize;
                let height = top - (ray * self.stride + SENTINELS);
                if height == MAX_DEFERRED {
                    deferred.rays |= 1 << bit;
                    overflowed = true;
                    continue;
                }
                (self.children[top], self.t_enters[top]) = (deferred.child.0, 0);
                self.tops[ray] += 1;
                self.waiting[active] = ray as i32;
                active += usize::from(height == 0);
            }
        }
        self.deferred.retain(|deferred| overflowed && deferred.rays != 0);
        self.waiting.truncate(active);
    }

    /// Pops each active ray's next child that starts within its `t_max`.
    #[inline(always)]
    fn pop<S: Simd>(&mut self, simd: S, limits: &RayLimits, ordered: bool) {
        let (children, t_enters, stride) = (&self.children[..], &self.t_enters[..], self.stride);
        let (tops, t_maxes, active) = (&mut *self.tops, &*limits.t_max, &mut *self.active);
        let count = active.count.min(BATCH);
        for (&ray, next) in active.rays[..count].iter().zip(&mut active.children) {
            let ray = ray as usize % BATCH;
            let (t_max, mut top) = (t_maxes[ray].to_bits() as i32, tops[ray] as usize);
            if ordered {
                loop {
                    let beyond = i32x8::from_slice(simd, &t_enters[top - WIDTH..top]).simd_gt(t_max).bits();
                    top -= beyond.leading_ones() as usize;
                    if beyond != u8::MAX {
                        break;
                    }
                }
            } else {
                top = std::hint::select_unpredictable(t_max < 0, ray * stride + SENTINELS, top);
            }
            *next = children[top - 1];
            tops[ray] = top as u32 - u32::from(*next != Child::NONE.0);
        }
        active.terminate();
    }

    /// Tests the selected nodes, and stacks the children that are hit.
    #[inline(always)]
    fn visit_nodes<S: Simd, const ORDERED: bool, const PREFETCH: bool>(
        &mut self,
        simd: S,
        trees: &Trees,
        rays: &CullRays,
        limits: &RayLimits,
    ) {
        let (children, t_enters, tops) = (&mut self.children[..], &mut self.t_enters[..], &mut *self.tops);
        let (blocks, octants, t_maxes) = (&*rays.blocks, rays.octants.as_flattened(), &*limits.t_max);
        let (selected, trees) = (&*self.selected, trees.lookup());
        for index in 0..selected.count.min(BATCH) {
            if PREFETCH {
                let (ray, child) = selected.get(index + PREFETCH_DISTANCE);
                prefetch(simd, trees.of(ray).nodes, child.interior_index());
            }
            let (ray, child) = selected.get(index);
            let node = &trees.of(ray).nodes[child.interior_index()];
            let (octant, top) = (Octant(octants[ray]), tops[ray] as usize);
            let (near, far) = (node.near(octant).load(simd), node.far(octant).load(simd));
            let (enter, exit) = blocks[ray / BLOCK].splat(simd, ray).slab_distances(near, far);
            let mut t_enter = slab_test(enter, exit, F32x8::splat(simd, t_maxes[ray]));
            let mut node_children = i32x8::load_array_ref(simd, &node.children);
            if ORDERED {
                let order = nibbles(simd, node.order(octant));
                (t_enter, node_children) = (permute(t_enter, order), permute(node_children, order));
            }
            let hits = !misses(t_enter);
            permute(node_children, compress_indices(simd, hits)).store_slice(&mut children[top..top + WIDTH]);
            if ORDERED {
                permute(t_enter, compress_indices(simd, hits)).store_slice(&mut t_enters[top..top + WIDTH]);
            }
            tops[ray] = top as u32 + hits.count_ones();
        }
    }

    /// Tests the selected triangle groups, and stacks the triangles that may be hit.
    #[inline(always)]
    fn visit_groups<S: Simd, const ORDERED: bool>(
        &mut self,
        simd: S,
        trees: &Trees,
        rays: &CullRays,
        limits: &RayLimits,
    ) {
        let (children, t_enters, tops) = (&mut self.children[..], &mut self.t_enters[..], &mut *self.tops);
        let (blocks, z_axes, t_maxes) = (&*rays.blocks, rays.z_axes.as_flattened(), &*limits.t_max);
        let (selected, trees) = (&*self.selected, trees.lookup());
        for index in 0..selected.count.min(BATCH) {
            let (ray, child) = selected.get(index + PREFETCH_DISTANCE);
            prefetch(simd, trees.of(ray).groups, child.interior_index());
            let (ray, child) = selected.get(index);
            let (group, top) = (&trees.of(ray).groups[child.interior_index()], tops[ray] as usize);
            let hits = group.cull(simd, &blocks[ray / BLOCK], ray % BLOCK, z_axes[ray].into(), t_maxes[ray]);
            permute(i32x8::load_array_ref(simd, &group.children), compress_indices(simd, hits))
                .store_slice(&mut children[top..top + WIDTH]);
            if ORDERED {
                t_enters[top..top + WIDTH].fill(0);
            }
            tops[ray] = top as u32 + hits.count_ones();
        }
    }
}
