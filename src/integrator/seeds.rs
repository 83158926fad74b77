//! Seeds the sampler of each sample, and numbers the dimensions that a path draws from it.

use super::samples::SampleBlock;
use crate::math::lanes::Simd;
use crate::rays::{BATCH, BLOCK, boxed_array};
use crate::sampling::{Sampler, SharedSequence, hash, pixel_key};
use crate::world::CutoutSeed;

/// The purpose of a random sample. With a path's segment and an index, it names a dimension of a path.
#[derive(Clone, Copy)]
pub enum Dimension {
    Lens,
    Bounce,
    LobeAndRoulette,
    Light,
    LightChoice,
    Emitter,
    Background,
    Occlusion,
    FogStep,
    FogLight,
    FogLightChoice,
    FogDistance,
    PathCutout,
    /// This stays last, for the assertion below.
    EmitterCutout,
}

impl Dimension {
    const PURPOSE_BITS: u32 = 4;
    const SEGMENT_BITS: u32 = 11;

    #[inline(always)]
    pub fn index(self, segment: u32, index: usize) -> u32 {
        const { assert!((Self::EmitterCutout as u32) < 1 << Self::PURPOSE_BITS) };
        // Only null passes take a path beyond the segment's bits. The hash of 0 is 0.
        let (laps, segment) = (segment >> Self::SEGMENT_BITS, segment % (1 << Self::SEGMENT_BITS));
        (((index as u32) << Self::SEGMENT_BITS | segment) << Self::PURPOSE_BITS | self as u32) ^ hash(laps)
    }
}

/// The pixel key and the index within the pixel of each sample in a batch.
pub struct SamplerSeeds {
    pixel_keys: Box<[u32; BATCH]>,
    sample_indices: Box<[u32; BATCH]>,
    /// If this is `None`, each pixel has a sequence of its own.
    shared: Option<SharedSequence>,
}

impl Default for SamplerSeeds {
    fn default() -> Self {
        Self { pixel_keys: boxed_array(), sample_indices: boxed_array(), shared: None }
    }
}

impl SamplerSeeds {
    pub fn stratify_across_pixels(&mut self, samples: u32) {
        self.shared = Some(SharedSequence::new(samples));
    }

    #[inline(never)]
    fn set_shared(&mut self, shared: SharedSequence, index: usize, block: &SampleBlock, seed: u64) {
        for lane in 0..BLOCK {
            let (key, first) = shared.locate(block.x[lane] as u32, block.y[lane] as u32, seed);
            self.pixel_keys[index * BLOCK + lane] = key;
            self.sample_indices[index * BLOCK + lane] = first | block.sample_index[lane];
        }
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, block: &SampleBlock, seed: u64) {
        if let Some(shared) = self.shared {
            return self.set_shared(shared, index, block, seed);
        }
        self.pixel_keys.as_chunks_mut::<BLOCK>().0[index] =
            std::array::from_fn(|lane| pixel_key(block.x[lane] as u32, block.y[lane] as u32, seed));
        self.sample_indices.as_chunks_mut().0[index] = block.sample_index;
    }

    /// Returns a seed for each lane of some blocks of samples.
    pub fn cutout_seeds<'a>(
        &self,
        blocks: impl Iterator<Item = &'a [u16; BLOCK]>,
        dimension: u32,
    ) -> Vec<CutoutSeed> {
        let samples = blocks.flatten().map(|&sample| usize::from(sample) % BATCH);
        let seed =
            |sample: usize| CutoutSeed::new(self.pixel_keys[sample], self.sample_indices[sample], dimension);
        samples.map(seed).collect()
    }

    #[inline(always)]
    pub fn sampler<S: Simd>(&self, simd: S, samples: &[u16; BLOCK]) -> Sampler<S> {
        let gather = |list: &[u32; BATCH]| samples.map(|sample| list[usize::from(sample) % BATCH]);
        Sampler::new(simd, gather(&self.pixel_keys), gather(&self.sample_indices))
    }
}
