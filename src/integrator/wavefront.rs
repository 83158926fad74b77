//! Rays at one depth of their paths, with what they carry.

use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Ray, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed_array};

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct PathBlock {
    /// What the ray's colour counts for in its sample.
    pub throughput: Vec3<[f32; BLOCK]>,
    /// The length of the path before the ray.
    pub path_length: [f64; BLOCK],
    /// With which the path tracer chose the ray. Zero if there was no choice.
    pub pdf: [f32; BLOCK],
    pub sample: [u16; BLOCK],
    /// How often the path has split in two.
    pub split_count: [u8; BLOCK],
}

/// The samples of block `index` of the eye rays.
#[inline(always)]
pub fn numbered(index: usize) -> [u16; BLOCK] {
    std::array::from_fn(|lane| (index * BLOCK + lane) as u16)
}

/// Holds at most one ray of each sample.
pub struct Wavefront {
    pub rays: RayBatch,
    pub(super) paths: Box<[PathBlock; BLOCKS]>,
    /// Which hit of their paths the rays look for, from 1.
    pub(super) depth: u32,
    /// How many lanes of the last block are taken.
    filled: usize,
}

impl Default for Wavefront {
    fn default() -> Self {
        Self { rays: RayBatch::default(), paths: boxed_array(), depth: 1, filled: BLOCK }
    }
}

impl Wavefront {
    pub fn clear(&mut self, depth: u32) {
        (self.rays.used, self.depth, self.filled) = (0, depth, BLOCK);
    }

    /// Adds a block of eye rays. Each one's sample is its number in the wave.
    #[inline(always)]
    pub fn push_eye_rays<S: Simd>(&mut self, simd: S, ray: &Ray<F64x8<S>>, live: u8) {
        let index = self.rays.used;
        self.rays.blocks[index].store(ray, ray.origin.x.infinity(), live);
        self.paths[index] = PathBlock {
            throughput: Vec3::splat(F32x8::splat(simd, 1.0)).arrays(),
            sample: numbered(index),
            ..PathBlock::default()
        };
        self.rays.used += 1;
    }

    /// Adds the live rays of a block, closing the gaps if there are many.
    #[inline(always)]
    pub(super) fn push<S: Simd>(&mut self, ray: &Ray<F64x8<S>>, live: u8, paths: &PathBlock) {
        let mut rays = RayBlock::default();
        rays.store(ray, ray.origin.x.infinity(), live);
        if rays.live.count_ones() >= 6 {
            (self.rays.blocks[self.rays.used], self.paths[self.rays.used]) = (rays, *paths);
            (self.rays.used, self.filled) = (self.rays.used + 1, BLOCK);
            return;
        }
        for from in set_bits(rays.live) {
            if self.filled == BLOCK {
                self.rays.blocks[self.rays.used].live = 0;
                (self.rays.used, self.filled) = (self.rays.used + 1, 0);
            }
            let (block, from, to) = (self.rays.used - 1, from % BLOCK, self.filled % BLOCK);
            self.rays.blocks[block].set(to, &rays.get(from), rays.far[from]);
            let own = &mut self.paths[block];
            own.throughput.set(to, paths.throughput.get(from));
            (own.path_length[to], own.sample[to], own.split_count[to]) =
                (paths.path_length[from], paths.sample[from], paths.split_count[from]);
            own.pdf[to] = paths.pdf[from];
            self.filled += 1;
        }
    }
}
