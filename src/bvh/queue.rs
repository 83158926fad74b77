//! The lists of rays that the stream sorts by the kind of their next child.

use std::ops::Range;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::node::{Child, WIDTH};
use crate::math::Mask;
use crate::math::lanes::{compress_indices, permute};
use crate::rays::BATCH;

/// A ray of the batch together with the index just above the top of its stack.
#[derive(Clone, Copy)]
pub struct Cursor(pub i32);

impl Cursor {
    #[inline(always)]
    pub fn new(ray: usize, top: usize) -> Self {
        Self((top * BATCH + ray) as i32)
    }

    #[inline(always)]
    pub fn moved(self, entries: i32) -> Self {
        Self(self.0 + entries * BATCH as i32)
    }

    #[inline(always)]
    pub fn ray(self) -> usize {
        self.0 as u32 as usize % BATCH
    }

    #[inline(always)]
    pub fn top(self) -> usize {
        self.0 as u32 as usize / BATCH
    }
}

/// A queue has room for whole vectors to be written, and entries to be prefetched, past its end.
const CAPACITY: usize = BATCH + 2 * WIDTH;

/// A list of rays, each with the child that it visits next.
#[repr(C, align(32))]
pub struct Queue {
    cursors: [i32; CAPACITY],
    children: [i32; CAPACITY],
    count: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self { cursors: [0; _], children: [0; _], count: 0 }
    }
}

impl Queue {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count.min(BATCH)
    }

    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        self.count = len;
    }

    /// Returns an entry. Those just past the end are stale, but harmless to prefetch.
    #[inline(always)]
    pub fn get(&self, index: usize) -> (Cursor, Child) {
        (Cursor(self.cursors[index]), Child(self.children[index]))
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, (cursor, child): (Cursor, Child)) {
        (self.cursors[index], self.children[index]) = (cursor.0, child.0);
    }

    /// Marks the rest of the last vector as unused, which [`Self::extend`] needs of its source.
    #[inline(always)]
    pub fn terminate(&mut self) {
        let count = self.len();
        self.children[count..count + WIDTH].fill(Child::NONE.0);
    }

    /// Appends the entries of `source` whose children's bits are within `range`.
    #[inline(always)]
    pub fn extend<S: Simd>(&mut self, simd: S, source: &Self, range: Range<u32>) {
        // Moving the range's start to the least integer leaves one signed comparison.
        let shift = i32::MIN.wrapping_sub(range.start as i32);
        let (end, mut count) = ((range.end as i32).wrapping_add(shift), self.count);
        let vectors = source.cursors.as_chunks().0.iter().zip(source.children.as_chunks().0);
        for (cursors, children) in vectors.take(source.len().div_ceil(WIDTH)) {
            let children = i32x8::load_array_ref(simd, children);
            let chosen = (children + shift).simd_lt(end).bits();
            let (lanes, start) = (compress_indices(simd, chosen), count.min(BATCH));
            permute(i32x8::load_array_ref(simd, cursors), lanes)
                .store_slice(&mut self.cursors[start..start + WIDTH]);
            permute(children, lanes).store_slice(&mut self.children[start..start + WIDTH]);
            count += chosen.count_ones() as usize;
        }
        self.count = count;
    }

    /// Repeats the last entry three times past the end.
    #[inline(always)]
    pub fn pad(&mut self) {
        let last = self.count.wrapping_sub(1) % BATCH;
        let (cursor, child) = self.get(last);
        self.cursors[last..last + 4].fill(cursor.0);
        self.children[last..last + 4].fill(child.0);
    }
}
