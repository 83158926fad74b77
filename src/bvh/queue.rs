//! The lists of rays that the stream sorts by the kind of their next child.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use super::node::{Child, WIDTH};
use crate::math::Mask;
use crate::math::lanes::{compress_indices, permute};
use crate::rays::BATCH;

/// A list of rays, each with a child. It has room for whole vectors to be written past the end.
pub struct Queue {
    pub rays: [i32; BATCH + 2 * WIDTH],
    pub children: [i32; BATCH + 2 * WIDTH],
    pub count: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self { rays: [0; _], children: [0; _], count: 0 }
    }
}

/// Tells which children have bits within `range`.
#[inline(always)]
fn within<S: Simd>(children: i32x8<S>, range: &Range<u32>) -> mask32x8<S> {
    // Moving the range's start to the least integer leaves one signed comparison.
    let shift = i32::MIN.wrapping_sub(range.start as i32);
    (children + shift).simd_lt((range.end as i32).wrapping_add(shift))
}

impl Queue {
    /// Returns an entry. Those just past the end are stale, but harmless to prefetch.
    #[inline(always)]
    pub fn get(&self, index: usize) -> (usize, Child) {
        (self.rays[index] as usize % BATCH, Child(self.children[index]))
    }

    /// Marks the rest of the last vector as unused, which the methods that read whole vectors need.
    #[inline(always)]
    pub fn terminate(&mut self) {
        let count = self.count.min(BATCH);
        self.children[count..count + WIDTH].fill(Child::NONE.0);
    }

    /// Writes the chosen lanes from `at` on, and returns the index after them.
    #[inline(always)]
    fn write<S: Simd>(&mut self, at: usize, rays: i32x8<S>, children: i32x8<S>, chosen: u8) -> usize {
        let (lanes, start) = (compress_indices(rays.simd, chosen), at.min(BATCH));
        permute(rays, lanes).store_slice(&mut self.rays[start..start + WIDTH]);
        permute(children, lanes).store_slice(&mut self.children[start..start + WIDTH]);
        at + chosen.count_ones() as usize
    }

    /// Becomes the entries of `all` whose children are within `range`, and three repeats of the last.
    #[inline(always)]
    pub fn select<S: Simd>(&mut self, simd: S, all: &Self, range: Range<u32>) {
        let mut count = 0;
        for (rays, children) in
            all.rays.as_chunks().0.iter().zip(all.children.as_chunks().0).take(all.count.div_ceil(WIDTH))
        {
            let (rays, children) = (i32x8::load_array_ref(simd, rays), i32x8::load_array_ref(simd, children));
            count = self.write(count, rays, children, within(children, &range).bits());
        }
        self.count = count;
        let last = count.wrapping_sub(1) % BATCH;
        let (ray, child) = (self.rays[last], self.children[last]);
        self.rays[last..last + 4].fill(ray);
        self.children[last..last + 4].fill(child);
    }

    /// Appends the entries whose children are within `range` to `other`, and marks them finished here.
    #[inline(always)]
    pub fn move_to<S: Simd>(&mut self, simd: S, other: &mut Self, range: Range<u32>) {
        let (mut count, vectors) = (other.count, self.count.div_ceil(WIDTH));
        for (rays, slots) in self.rays.as_chunks().0.iter().zip(self.children.as_chunks_mut().0).take(vectors)
        {
            let (rays, children) = (i32x8::load_array_ref(simd, rays), i32x8::load_array_ref(simd, slots));
            let moved = within(children, &range);
            count = other.write(count, rays, children, moved.bits());
            *slots = (children | moved.to_vector()).to_array();
        }
        other.count = count;
    }

    /// Drops the rays that have no child left.
    #[inline(always)]
    pub fn remove_finished<S: Simd>(&mut self, simd: S) {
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
