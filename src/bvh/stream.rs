//! Stream traversal: incoherent rays advance in rounds, one step each per round.
//!
//! Every ray has its own stack, which starts with the subtrees that packets deferred. A round pops one
//! child for each active ray and sorts the rays by that child's kind. Nodes push the children that the
//! ray hits, and leaves go to the intersector one kind at a time. A ray that pops a sentinel is
//! finished. No ray occurs twice in a round, so the steps of a round are independent.
//!
//! Tracing one ray to its end stalls on every mispredicted branch and cache miss. Here a step has no
//! branch that depends on the ray, the steps of a round overlap in the CPU, and its leaf tests fill
//! SIMD lanes. No long computation ends in the address of a store either, since some CPUs hold back all
//! later loads until they know it.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::cull::{CullRays, RayLimits};
use super::node::{Child, INDEX_BITS, Octant, WIDTH, misses, slab_test};
use super::{Bvh, LeafIntersector, RayLeafPairs};
use crate::math::lanes::{F32x8, compress_indices, nibbles, permute};
use crate::math::{Mask, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, boxed_array};

/// A ray's stack starts with at most this many deferred subtrees.
const MAX_DEFERRED: usize = 16;
/// This many sentinels lie below each stack, so that a pop can examine eight entries at once.
const SENTINELS: usize = WIDTH;

/// A subtree that a packet left to the rays `first + i`, for each bit `i` of `rays`.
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
}

/// A list of rays, each with a child. It has room for whole vectors to be written past the end.
pub struct Queue {
    pub rays: [i32; BATCH + WIDTH],
    pub children: [i32; BATCH + WIDTH],
    pub count: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self { rays: [0; _], children: [0; _], count: 0 }
    }
}

impl Queue {
    /// Takes the entries of `all` whose children are of `kind`.
    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, all: &Self, kind: usize) {
        let mut count = 0;
        for (rays, children) in
            all.rays.as_chunks().0.iter().zip(all.children.as_chunks().0).take(all.count.div_ceil(WIDTH))
        {
            let children = i32x8::load_array_ref(simd, children);
            let selected = (children >> INDEX_BITS & 15).simd_eq(kind as i32).bits();
            let (lanes, start) = (compress_indices(simd, selected), count % BATCH);
            permute(i32x8::load_array_ref(simd, rays), lanes)
                .store_slice(&mut self.rays[start..start + WIDTH]);
            permute(children, lanes).store_slice(&mut self.children[start..start + WIDTH]);
            count += selected.count_ones() as usize;
        }
        self.count = count;
        let last = count.wrapping_sub(1) % BATCH;
        let (ray, child) = (self.rays[last], self.children[last]);
        self.rays[last..last + 4].fill(ray);
        self.children[last..last + 4].fill(child);
    }

    /// Drops the rays that have no child left.
    #[inline(always)]
    fn remove_finished<S: Simd>(&mut self, simd: S) {
        let mut count = 0;
        for block in 0..self.count.min(BATCH).div_ceil(WIDTH) {
            let unfinished = !i32x8::load_array_ref(simd, &self.children.as_chunks().0[block])
                .simd_eq(Child::NONE.0)
                .bits();
            let (rays, start) = (i32x8::load_array_ref(simd, &self.rays.as_chunks().0[block]), count % BATCH);
            permute(rays, compress_indices(simd, unfinished))
                .store_slice(&mut self.rays[start..start + WIDTH]);
            count += unfinished.count_ones() as usize;
        }
        self.count = count;
    }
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
        bvh: &Bvh,
        rays: &CullRays,
        limits: &mut RayLimits,
        intersector: &mut L,
    ) {
        while !self.deferred.is_empty() {
            self.reserve(bvh.depth, rays.packet_count() * PACKET);
            self.active.count = self.load_stacks();
            while self.active.count > 0 {
                self.pop(simd, limits, L::ORDERED);
                self.selected.select(simd, &self.active, Child::NODE_KIND);
                self.visit_nodes(simd, bvh, rays, limits, L::ORDERED);
                for kind in set_bits(bvh.kind_mask) {
                    self.selected.select(simd, &self.active, kind);
                    if self.selected.count > 0 {
                        intersector.intersect_pairs(simd, RayLeafPairs(&self.selected), limits);
                    }
                }
                self.active.remove_finished(simd);
            }
        }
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
    fn load_stacks(&mut self) -> usize {
        let (mut active, mut overflowed) = (0, false);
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
                self.active.rays[active] = ray as i32;
                active += usize::from(height == 0);
            }
        }
        self.deferred.retain(|deferred| overflowed && deferred.rays != 0);
        active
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
        active.children[count..count + WIDTH].fill(Child::NONE.0);
    }

    /// Tests the selected nodes, and stacks the children that are hit.
    #[inline(always)]
    fn visit_nodes<S: Simd>(
        &mut self,
        simd: S,
        bvh: &Bvh,
        rays: &CullRays,
        limits: &RayLimits,
        ordered: bool,
    ) {
        let (children, t_enters, tops) = (&mut self.children[..], &mut self.t_enters[..], &mut *self.tops);
        let (nodes, blocks, octants, t_maxes) =
            (&bvh.nodes[..], &*rays.blocks, rays.octants.as_flattened(), &*limits.t_max);
        for (&ray, &child) in self.selected.rays[..self.selected.count].iter().zip(&self.selected.children) {
            let (ray, node) = (ray as usize % BATCH, &nodes[Child(child).index()]);
            let (octant, top) = (Octant(octants[ray]), tops[ray] as usize);
            let (near, far) = (node.near(octant).load(simd), node.far(octant).load(simd));
            let (enter, exit) = blocks[ray / BLOCK].splat(simd, ray).slab_distances(near, far);
            let mut t_enter = slab_test(enter, exit, F32x8::splat(simd, t_maxes[ray]));
            let mut node_children = i32x8::load_array_ref(simd, &node.children);
            if ordered {
                let order = nibbles(simd, node.order(octant));
                (t_enter, node_children) = (permute(t_enter, order), permute(node_children, order));
            }
            let hits = !misses(t_enter);
            permute(node_children, compress_indices(simd, hits)).store_slice(&mut children[top..top + WIDTH]);
            if ordered {
                permute(t_enter, compress_indices(simd, hits)).store_slice(&mut t_enters[top..top + WIDTH]);
            }
            tops[ray] = top as u32 + hits.count_ones();
        }
    }
}
