//! Gives each use of each sample random numbers of its own.

use super::SampleBlock;
use crate::math::lanes::Simd;
use crate::rays::{BATCH, BLOCK, boxed_array};
use crate::sampling::{Sampler, pixel_key};

/// What random numbers are for. With the depth and an index, it names a dimension of a path.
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
    FogChoice,
    FogDistance,
}

impl Dimension {
    #[inline(always)]
    pub fn index(self, depth: u32, index: usize) -> u32 {
        ((index as u32) << 11 | depth) << 4 | self as u32
    }
}

/// What tells each sample's random numbers from the others'.
pub struct SamplerSeeds {
    keys: Box<[u32; BATCH]>,
    numbers: Box<[u32; BATCH]>,
}

impl Default for SamplerSeeds {
    fn default() -> Self {
        Self { keys: boxed_array(), numbers: boxed_array() }
    }
}

impl SamplerSeeds {
    #[inline(always)]
    pub fn set(&mut self, index: usize, block: &SampleBlock, seed: u64) {
        self.keys.as_chunks_mut::<BLOCK>().0[index] =
            std::array::from_fn(|lane| pixel_key(block.x[lane] as u32, block.y[lane] as u32, seed));
        self.numbers.as_chunks_mut().0[index] = block.number;
    }

    #[inline(always)]
    pub fn sampler<S: Simd>(&self, simd: S, samples: &[u16; BLOCK]) -> Sampler<S> {
        let of = |list: &[u32; BATCH]| samples.map(|sample| list[usize::from(sample) % BATCH]);
        Sampler::new(simd, of(&self.keys), of(&self.numbers))
    }
}
