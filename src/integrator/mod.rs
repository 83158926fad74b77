//! Turns eye rays into colours.

mod counts;
mod glow;
mod lights;
mod path;
mod seeds;
mod stage;
mod surface;
mod wave;
mod whitted;
mod work;

pub use counts::RayCounts;
pub use stage::{Method, Occlusion, Stage};

use crate::math::Vec3;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::rays::BLOCK;
use path::PathTracer;
use seeds::Purpose;
use wave::Wave;
use whitted::Whitted;
use work::Work;

/// Eight samples of the image.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SampleBlock {
    /// In pixels from the full image's top left corner.
    pub x: [f64; BLOCK],
    pub y: [f64; BLOCK],
    /// Which of its pixel's samples each is.
    pub number: [u32; BLOCK],
    /// A bit for each lane that holds a sample.
    pub live: u8,
}

/// What eight samples saw.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct ColorBlock {
    pub color: Vec3<[f32; BLOCK]>,
    /// A bit for each whose eye ray hit something.
    pub covered: u8,
}

/// One thread's means to turn samples into colours. A sample's colour does not depend on which
/// others are traced with it.
pub struct Integrator<'a> {
    work: Work<'a>,
    eye: Wave,
    engine: Engine,
    noisy: bool,
}

enum Engine {
    Whitted(Whitted),
    Path(PathTracer),
}

impl<'a> Integrator<'a> {
    pub fn new(stage: &'a Stage<'a>) -> Self {
        let engine = match stage.method {
            Method::Whitted => Engine::Whitted(Whitted::new()),
            Method::Path => Engine::Path(PathTracer::default()),
        };
        Self { work: Work::new(stage), eye: Wave::default(), engine, noisy: stage.is_noisy() }
    }

    /// Of all that it has traced.
    pub fn counts(&self) -> RayCounts {
        self.work.counts
    }

    /// Takes up to a batch of samples.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, samples: &[SampleBlock]) -> &[ColorBlock] {
        let stage = self.work.stage;
        self.eye.clear(1);
        for (index, block) in samples.iter().enumerate() {
            let mut ray = stage.camera.ray(F64x8::load(simd, &block.x), F64x8::load(simd, &block.y));
            if self.noisy {
                self.work.seeds.set(index, block, stage.seed);
                if stage.camera.has_lens() {
                    let [u, v] = self
                        .work
                        .seeds
                        .dice(simd, &wave::numbered(index))
                        .pair(Purpose::Lens.dimension(0, 0));
                    ray = stage.camera.through_lens(&ray, [u.widen(), v.widen()]);
                }
            }
            self.eye.push_eye_rays(simd, &ray, block.live);
        }
        match &mut self.engine {
            Engine::Whitted(whitted) => whitted.trace(simd, &mut self.work, &mut self.eye),
            Engine::Path(path) => path.trace(simd, &mut self.work, &mut self.eye),
        }
        let colors = &mut self.work.colors[..samples.len()];
        // Absurd intensities can overflow. NaN becomes 0, and a pixel's samples have a finite sum.
        let (zero, cap) = (Vec3::all(F32x8::splat(simd, 0.0)), Vec3::all(F32x8::splat(simd, 1e18)));
        for block in colors.iter_mut() {
            block.color = block.color.load(simd).greatest(zero).least(cap).arrays();
        }
        colors
    }
}
