//! A wavefront: the rays of one bounce, with the state of their paths.

use super::clear::{RayEnd, StackId};
use super::history::PathHistory;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Ray, Real, Vec3, set_bits};
use crate::rays::{BATCH, BLOCK, BLOCKS, RayBatch, RayBlock, boxed_array};

/// The state of eight paths.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct PathBlock {
    /// Radiance along the ray is multiplied by this before it is added to the sample.
    pub throughput: Vec3<[f32; BLOCK]>,
    /// The path has travelled this far before the ray's origin.
    pub path_length: [f64; BLOCK],
    /// This is the solid-angle pdf of the ray's direction. It is 0 for eye rays and after a specular
    /// bounce.
    pub pdf: [f32; BLOCK],
    /// The path belongs to the sample with this index in the batch.
    pub sample: [u16; BLOCK],
    /// The path has split into a reflected and a refracted ray this many times.
    pub split_count: [u8; BLOCK],
    /// The ray starts within these bodies.
    pub stack: [StackId; BLOCK],
    /// The paths in these lanes have only ever been transmitted.
    pub see_through: u8,
}

impl PathBlock {
    /// Takes the paths in `lanes` to the far side of the surfaces at their rays' `ends`.
    #[inline(always)]
    pub fn transmit(&mut self, lanes: u8, ends: Option<&[RayEnd; BLOCK]>) {
        let Some(ends) = ends else { return };
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            self.stack[lane] = ends[lane].far;
            self.throughput.set(lane, self.throughput.get(lane).component_mul(ends[lane].far_tint));
        }
    }
}

/// Returns the indices in the batch of the samples in block `index` of the eye rays.
#[inline(always)]
pub fn eye_sample_indices(index: usize) -> [u16; BLOCK] {
    std::array::from_fn(|lane| (index * BLOCK + lane) as u16)
}

/// The rays of one bounce, at most one for each sample.
pub struct Wavefront {
    pub rays: RayBatch,
    pub(super) paths: Box<[PathBlock; BLOCKS]>,
    /// This is the bounce number; eye rays are 1.
    pub(super) depth: u32,
    /// This many lanes of the last block are in use.
    last_block_len: usize,
    /// If the paths have met classic surfaces, each has an entry here at the index of its sample.
    histories: Vec<PathHistory>,
    has_history: bool,
}

impl Default for Wavefront {
    fn default() -> Self {
        Self {
            rays: RayBatch::default(),
            paths: boxed_array(),
            depth: 1,
            last_block_len: BLOCK,
            histories: Vec::new(),
            has_history: false,
        }
    }
}

impl Wavefront {
    pub fn clear(&mut self, depth: u32) {
        (self.rays.block_count, self.depth, self.last_block_len) = (0, depth, BLOCK);
        self.has_history = false;
    }

    /// Clears the wavefront for rays that are each given a history.
    pub(super) fn clear_with_history(&mut self, depth: u32) {
        self.clear(depth);
        self.histories.resize(BATCH, PathHistory::default());
        self.has_history = true;
    }

    /// Lets the paths keep the histories that they had in `parent`.
    #[inline(always)]
    pub(super) fn inherit_history(&mut self, parent: &Self) {
        if parent.has_history {
            self.histories.clone_from(&parent.histories);
            self.has_history = true;
        }
    }

    /// Returns the lanes of block `index` whose paths may have another hit after this one. The bits of dead
    /// rays are arbitrary.
    #[inline(always)]
    pub(super) fn may_bounce(&self, index: usize, max_depth: u32) -> u8 {
        match (self.depth < max_depth, self.has_history) {
            (true, _) => u8::MAX,
            (false, true) => self.may_bounce_by_free_passes(index, max_depth),
            (false, false) => 0,
        }
    }

    #[inline(never)]
    fn may_bounce_by_free_passes(&self, index: usize, max_depth: u32) -> u8 {
        set_bits(self.rays.blocks[index].live).fold(0, |lanes, lane| {
            let free_passes = self.history(self.paths[index].sample[lane]).free_passes;
            lanes | u8::from(self.depth < max_depth + u32::from(free_passes)) << lane
        })
    }

    #[inline(always)]
    pub(super) fn has_history(&self) -> bool {
        self.has_history
    }

    #[inline(always)]
    pub(super) fn history(&self, sample: u16) -> PathHistory {
        if self.has_history { self.histories[usize::from(sample)] } else { PathHistory::default() }
    }

    #[inline(always)]
    pub(super) fn set_history(
        &mut self,
        lanes: u8,
        samples: &[u16; BLOCK],
        histories: &[PathHistory; BLOCK],
    ) {
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            self.histories[usize::from(samples[lane])] = histories[lane];
        }
    }

    /// Returns the paths of the blocks in use.
    #[inline(always)]
    pub(super) fn active_paths(&self) -> &[PathBlock] {
        &self.paths[..self.rays.block_count]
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

    /// Adds the live rays of a block, compacting them if the block is sparse.
    #[inline(always)]
    pub(super) fn push<S: Simd>(&mut self, ray: &Ray<F64x8<S>>, live: u8, paths: &PathBlock) {
        if live.count_ones() >= 6 {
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
            let target = &mut self.paths[block];
            target.throughput.set(to, paths.throughput.get(from));
            (target.path_length[to], target.sample[to], target.split_count[to]) =
                (paths.path_length[from], paths.sample[from], paths.split_count[from]);
            (target.pdf[to], target.stack[to]) = (paths.pdf[from], paths.stack[from]);
            target.see_through = target.see_through & !(1 << to) | (paths.see_through >> from & 1) << to;
            self.last_block_len += 1;
        }
    }
}
