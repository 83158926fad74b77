//! A wavefront: one segment each of many paths, with their state.

use super::media::StackId;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Ray, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed_array};

/// A block with fewer rays than this is compacted, since moving them costs less than their idle lanes.
const MIN_DENSE_LANES: u32 = 6;

/// The state of eight paths. A *null pass* takes a path straight through a surface, and is no bounce.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct PathBlock {
    /// Radiance along the ray is multiplied by this before it is added to the sample.
    pub throughput: Vec3<[f32; BLOCK]>,
    /// The path has travelled this far before the ray's origin, and `since_bounce` since its last bounce.
    pub path_length: [f64; BLOCK],
    pub since_bounce: [f64; BLOCK],
    /// The depth cue has yet to act on this length, which ended at an invisible surface.
    pub uncued_length: [f64; BLOCK],
    /// This is the solid-angle pdf of the last bounce. It is 0 for eye rays and after a specular bounce.
    pub pdf: [f32; BLOCK],
    /// The ray starts within these bodies.
    pub stack: [StackId; BLOCK],
    /// The path belongs to the sample with this index in the batch.
    pub sample: [u16; BLOCK],
    pub null_passes: [u16; BLOCK],
    /// The path has split into a reflected and a transmitted ray this many times.
    pub split_count: [u8; BLOCK],
    /// The paths in these lanes have only ever been transmitted.
    pub see_through: u8,
    /// These have gone through a shadow catcher since their last bounce.
    pub past_catcher: u8,
}

impl PathBlock {
    #[inline(always)]
    fn copy_lane(&mut self, to: usize, source: &Self, from: usize) {
        let Self {
            throughput,
            path_length,
            since_bounce,
            uncued_length,
            pdf,
            stack,
            sample,
            null_passes,
            split_count,
            see_through,
            past_catcher,
        } = self;
        let copy_bit = |bits: u8, source: u8| bits & !(1 << to) | (source >> from & 1) << to;
        throughput.set(to, source.throughput.get(from));
        path_length[to] = source.path_length[from];
        since_bounce[to] = source.since_bounce[from];
        uncued_length[to] = source.uncued_length[from];
        pdf[to] = source.pdf[from];
        stack[to] = source.stack[from];
        sample[to] = source.sample[from];
        null_passes[to] = source.null_passes[from];
        split_count[to] = source.split_count[from];
        *see_through = copy_bit(*see_through, source.see_through);
        *past_catcher = copy_bit(*past_catcher, source.past_catcher);
    }
}

/// Returns the indices in the batch of the samples in block `index` of the eye rays.
#[inline(always)]
pub fn eye_sample_indices(index: usize) -> [u16; BLOCK] {
    std::array::from_fn(|lane| (index * BLOCK + lane) as u16)
}

/// Rays of which there is at most one for each sample.
pub struct Wavefront {
    pub rays: RayBatch,
    pub paths: Box<[PathBlock; BLOCKS]>,
    /// Each ray is this segment of its path; eye rays are 1. Its depth is less by its null passes.
    pub segment: u32,
    /// This is false only if no path has made one.
    pub has_null_passes: bool,
    /// This many lanes of the last block are in use.
    last_block_len: usize,
}

impl Default for Wavefront {
    fn default() -> Self {
        Self {
            rays: RayBatch::default(),
            paths: boxed_array(),
            segment: 1,
            has_null_passes: false,
            last_block_len: BLOCK,
        }
    }
}

impl Wavefront {
    pub fn clear_for_eye_rays(&mut self) {
        (self.rays.block_count, self.last_block_len) = (0, BLOCK);
        (self.segment, self.has_null_passes, self.rays.coherent) = (1, false, true);
    }

    pub fn clear_to_follow(&mut self, parent: &Self) {
        (self.rays.block_count, self.last_block_len) = (0, BLOCK);
        (self.segment, self.has_null_passes) = (parent.segment + 1, parent.has_null_passes);
        self.rays.coherent = parent.rays.coherent;
    }

    /// Returns the lanes of block `index` whose rays lead to at most their `depth`th hit that counts. The
    /// bits of dead rays are arbitrary.
    #[inline(always)]
    pub fn depth_at_most(&self, index: usize, depth: u32) -> u8 {
        if self.segment <= depth {
            return u8::MAX;
        }
        if !self.has_null_passes {
            return 0;
        }
        let null_passes = &self.paths[index].null_passes;
        (0..BLOCK).fold(0, |lanes, lane| {
            lanes | u8::from(self.segment <= depth + u32::from(null_passes[lane])) << lane
        })
    }

    /// Adds a block of eye rays. Each ray's index in the wavefront is that of its sample.
    #[inline(always)]
    pub fn push_eye_rays<S: Simd>(&mut self, simd: S, ray: &Ray<F64x8<S>>, live: u8) {
        let index = self.rays.block_count;
        self.rays.blocks[index].store(ray, ray.origin.x.infinity(), live);
        self.paths[index] = PathBlock {
            throughput: Vec3::splat(F32x8::splat(simd, 1.0)).arrays(),
            sample: eye_sample_indices(index),
            see_through: u8::MAX,
            ..PathBlock::default()
        };
        self.rays.block_count += 1;
    }

    /// Adds the live rays of a block. Each call takes at most one more block.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, ray: &Ray<F64x8<S>>, live: u8, paths: &PathBlock) {
        if live.count_ones() >= MIN_DENSE_LANES {
            self.rays.blocks[self.rays.block_count].store(ray, ray.origin.x.infinity(), live);
            self.paths[self.rays.block_count] = *paths;
            (self.rays.block_count, self.last_block_len) = (self.rays.block_count + 1, BLOCK);
            return;
        }
        let mut rays = RayBlock::default();
        rays.store(ray, ray.origin.x.infinity(), live);
        for from in set_bits(live) {
            if self.last_block_len == BLOCK {
                self.rays.blocks[self.rays.block_count].live = 0;
                (self.rays.block_count, self.last_block_len) = (self.rays.block_count + 1, 0);
            }
            let (block, from, to) = (self.rays.block_count - 1, from % BLOCK, self.last_block_len % BLOCK);
            self.rays.blocks[block].set(to, &rays.get(from), rays.t_max[from]);
            self.paths[block].copy_lane(to, paths, from);
            self.last_block_len += 1;
        }
    }
}
