//! The stream's traversal stacks, one for each ray.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::node::{Child, WIDTH};
use super::queue::Cursor;
use crate::math::Mask;
use crate::math::lanes::{compress_indices, permute};

/// A ray's stack starts with at most this many subtrees.
pub const MAX_INITIAL_HEIGHT: usize = 16;

/// The memory of the stacks. Each has [`Child::NONE`] at its bottom, and a [`Cursor`] knows its top.
#[derive(Default)]
pub struct StackMemory {
    /// The stacks are stored `stride` entries apart.
    children: Vec<i32>,
    /// Each stacked child has its entry distance here, as `slab_test` returns it.
    t_enters: Vec<i32>,
    stride: usize,
}

impl StackMemory {
    /// Ensures that there are stacks for `rays`, deep enough for a tree of `depth`.
    pub fn reserve(&mut self, depth: usize, rays: usize) {
        // An odd number of cache lines spreads the stacks over the cache's sets.
        let stride = ((1 + MAX_INITIAL_HEIGHT + (WIDTH - 1) * depth + WIDTH).div_ceil(16) | 1) * 16;
        if stride > self.stride {
            *self = Self { stride, ..Self::default() };
        }
        let length = self.children.len().max(rays * self.stride);
        self.children.resize(length, Child::NONE.0);
        self.t_enters.resize(length, i32::MIN);
    }

    #[inline(always)]
    pub fn stacks(&mut self) -> Stacks<'_> {
        Stacks {
            t_enters: &mut self.t_enters[..self.children.len()],
            children: &mut self.children,
            stride: self.stride,
        }
    }
}

/// A view of the stacks that a loop can keep in registers.
pub struct Stacks<'a> {
    children: &'a mut [i32],
    t_enters: &'a mut [i32],
    stride: usize,
}

impl Stacks<'_> {
    /// Returns the cursor of a ray whose stack holds `height` subtrees.
    #[inline(always)]
    pub fn cursor(&self, ray: usize, height: usize) -> Cursor {
        Cursor::new(ray, ray * self.stride + 1 + height)
    }

    /// Pushes a subtree whose entry distance is unknown.
    #[inline(always)]
    pub fn push(&mut self, cursor: Cursor, child: Child) {
        (self.children[cursor.top()], self.t_enters[cursor.top()]) = (child.0, 0);
    }

    #[inline(always)]
    pub fn pop(&self, cursor: Cursor) -> (Cursor, Child) {
        (cursor.moved(-1), Child(self.children[cursor.top() - 1]))
    }

    /// Pushes the `chosen` lanes in order. Their entry distances are kept only if `ORDERED`.
    #[inline(always)]
    pub fn push_lanes<S: Simd, const ORDERED: bool>(
        &mut self,
        cursor: Cursor,
        children: i32x8<S>,
        t_enters: Option<i32x8<S>>,
        chosen: u8,
    ) -> Cursor {
        let (lanes, top) = (compress_indices(children.simd, chosen), cursor.top());
        permute(children, lanes).store_slice(&mut self.children[top..top + WIDTH]);
        if ORDERED {
            match t_enters {
                Some(t_enters) => permute(t_enters, lanes).store_slice(&mut self.t_enters[top..top + WIDTH]),
                None => self.t_enters[top..top + WIDTH].fill(0),
            }
        }
        cursor.moved(chosen.count_ones() as i32)
    }

    /// Removes the subtrees that start beyond `t_max`.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, cursor: Cursor, t_max: f32) -> Cursor {
        let mut from = cursor.ray() * self.stride;
        let mut kept = Cursor::new(cursor.ray(), from);
        loop {
            let t_enters = i32x8::from_slice(simd, &self.t_enters[from..from + WIDTH]);
            let children = i32x8::from_slice(simd, &self.children[from..from + WIDTH]);
            let used = !(u32::MAX << (cursor.top() - from).min(WIDTH)) as u8;
            let chosen = used & !t_enters.simd_gt(t_max.to_bits() as i32).bits();
            kept = self.push_lanes::<S, true>(kept, children, Some(t_enters), chosen);
            from += WIDTH;
            if from >= cursor.top() {
                return kept;
            }
        }
    }
}
