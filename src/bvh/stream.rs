//! Traces unrelated rays in rounds, each ray taking one step a round.
//!
//! Tracing one ray to its end stalls on every mispredicted branch and cache miss. Here a step has
//! no branch that depends on the ray, the steps of a round overlap in the CPU, and its leaf tests
//! fill SIMD lanes.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::cull::{CullRays, Limits};
use super::node::{Child, KINDS, WIDTH, slab_test};
use super::packet::in_order;
use super::{Bvh, Leaves, Pair};
use crate::math::lanes::{F32x8, packing, permute};
use crate::math::{Mask, set_bits};
use crate::rays::{BATCH, BLOCK, boxed};

/// The most subtrees that a ray starts a run with.
const HEAD_START: usize = 16;
/// Entries below each stack that end its ray, so that a pop can look at eight at once.
const FLOOR: usize = WIDTH;

/// A subtree that a packet left to the rays `first + i`, for each bit `i` of `rays`.
#[derive(Clone, Copy)]
struct Deferred {
    child: Child,
    first: u32,
    rays: u64,
}

pub struct Stream {
    deferred: Vec<Deferred>,
    /// A stack for each ray, `stride` apart.
    children: Vec<i32>,
    /// Where the ray enters each stacked child, as from [`slab_test`].
    distances: Vec<i32>,
    stride: usize,
    /// The index just above each stack's top.
    tops: Box<[u32; BATCH]>,
    active: Box<[u16; BATCH]>,
    /// This round's steps, by the kind of child.
    queues: Box<[[Pair; QUEUE]; KINDS + 2]>,
}

/// Not a power of two, which would make the queues' heads share cache sets.
const QUEUE: usize = BATCH + 8;

impl Default for Stream {
    fn default() -> Self {
        let queues = vec![[Pair::default(); QUEUE]; KINDS + 2].try_into().ok().expect("the length is right");
        Self { deferred: Vec::new(), children: Vec::new(), distances: Vec::new(), stride: 0, tops: boxed(), active: boxed(), queues }
    }
}

impl Stream {
    #[inline(always)]
    pub fn defer(&mut self, child: Child, first: usize, rays: u64) {
        self.deferred.push(Deferred { child, first: first as u32, rays });
    }

    /// Traces everything that was deferred.
    #[inline(always)]
    pub fn finish<S: Simd, L: Leaves<S>>(&mut self, simd: S, bvh: &Bvh, rays: &CullRays, limits: &mut Limits, leaves: &mut L) {
        while !self.deferred.is_empty() {
            self.reserve(bvh.depth);
            let mut active = self.load_stacks();
            while active > 0 {
                let counts;
                (active, counts) = self.pop(simd, active, limits, L::ORDERED);
                self.visit_nodes(simd, bvh, counts[Child::NODE_KIND], rays, limits, L::ORDERED);
                let used = counts[..KINDS].iter().rev().fold(0u32, |bits, &count| bits << 1 | u32::from(count > 0));
                for kind in set_bits(used) {
                    leaves.pairs(simd, &self.queues[kind][..counts[kind] as usize], limits);
                }
            }
        }
    }

    fn reserve(&mut self, depth: usize) {
        // An odd number of cache lines spreads the stacks over the cache's sets.
        let stride = ((FLOOR + HEAD_START + (WIDTH - 1) * depth + WIDTH).div_ceil(16) | 1) * 16;
        if stride > self.stride {
            self.stride = stride;
            self.children = vec![Child::NONE.0; BATCH * stride];
            self.distances = vec![i32::MIN; BATCH * stride];
            for (ray, top) in self.tops.iter_mut().enumerate() {
                *top = (ray * stride + FLOOR) as u32;
            }
        }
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
                let height = top - (ray * self.stride + FLOOR);
                if height == HEAD_START {
                    deferred.rays |= 1 << bit;
                    overflowed = true;
                    continue;
                }
                (self.children[top], self.distances[top]) = (deferred.child.0, 0);
                self.tops[ray] += 1;
                if active < BATCH {
                    self.active[active] = ray as u16;
                }
                active += usize::from(height == 0);
            }
        }
        self.deferred.retain(|deferred| overflowed && deferred.rays != 0);
        active
    }

    /// Queues each active ray's next child within reach. Returns how many rays stay active, and
    /// the length of each queue.
    #[inline(always)]
    fn pop<S: Simd>(&mut self, simd: S, active: usize, limits: &Limits, ordered: bool) -> (usize, [u32; KINDS + 2]) {
        let (children, distances) = (&self.children[..], &self.distances[..]);
        let (tops, list, queues) = (&mut *self.tops, &mut *self.active, &mut *self.queues);
        let mut counts = [0; KINDS + 2];
        let mut kept = 0;
        for index in 0..active.min(BATCH) {
            let ray = usize::from(list[index]) % BATCH;
            let reach = limits.reach[ray].to_bits() as i32;
            let bottom = ray * self.stride + FLOOR;
            let mut top = tops[ray] as usize;
            if ordered {
                loop {
                    let beyond = i32x8::from_slice(simd, &distances[top - WIDTH..top]).simd_gt(reach).bits();
                    top -= beyond.leading_ones() as usize;
                    if beyond != u8::MAX {
                        break;
                    }
                }
            } else {
                top = std::hint::select_unpredictable(reach < 0, bottom, top);
            }
            let child = Child(children[top - 1]);
            let alive = usize::from(child.kind() != Child::NONE_KIND);
            tops[ray] = (top - alive) as u32;
            queues[child.kind()][counts[child.kind()] as usize % BATCH] = Pair { ray: ray as u32, child };
            counts[child.kind()] += 1;
            list[kept % BATCH] = ray as u16;
            kept += alive;
        }
        (kept, counts)
    }

    /// Tests the queued nodes, and stacks the children that are hit.
    #[inline(always)]
    fn visit_nodes<S: Simd>(&mut self, simd: S, bvh: &Bvh, count: u32, rays: &CullRays, limits: &Limits, ordered: bool) {
        let (children, distances, tops) = (&mut self.children[..], &mut self.distances[..], &mut *self.tops);
        let nodes = &bvh.nodes[..];
        for pair in &self.queues[Child::NODE_KIND][..count as usize] {
            let (ray, node) = (pair.ray(), &nodes[pair.child.index()]);
            let octant = rays.octant(ray);
            let (near, far) = (node.near(octant).load(simd), node.far(octant).load(simd));
            let (enter, exit) = rays.blocks[ray / BLOCK].splat(simd, ray).distances(near, far);
            let (distance, hit) = slab_test(enter, exit, F32x8::splat(simd, limits.reach[ray]));

            let top = tops[ray] as usize;
            let (slots, count) = if ordered { in_order(simd, node, octant, hit) } else { (packing(simd, hit.bits()), hit.bits().count_ones()) };
            permute(i32x8::load_array_ref(simd, &node.children), slots).store_slice(&mut children[top..top + WIDTH]);
            if ordered {
                permute(distance, slots).store_slice(&mut distances[top..top + WIDTH]);
            }
            tops[ray] += count;
        }
    }
}
