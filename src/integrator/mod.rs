//! Turns eye rays into colours.

mod clear;
mod counts;
mod depth_cue;
mod guides;
mod history;
mod in_scattering;
mod lights;
mod path;
mod scene;
mod seeds;
mod shadow_catcher;
mod state;
mod surface;
mod wavefront;
mod whitted;

pub use counts::RayCounts;
pub use guides::Guides;
pub use scene::{AmbientOcclusion, IntegratorKind, RenderScene};

use crate::color::Color;
use crate::light::{Background, Light};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Real, Vec2, Vec3};
use crate::rays::{BATCH, BLOCK};
use path::PathTracer;
use seeds::Dimension;
use state::IntegratorState;
use wavefront::Wavefront;
use whitted::Whitted;

/// Eight samples of the image.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SampleBlock {
    /// Positions are in pixels from the full image's top left corner.
    pub x: [f64; BLOCK],
    pub y: [f64; BLOCK],
    /// Each sample has this index among those of its pixel.
    pub sample_index: [u32; BLOCK],
    /// A bit is set for each lane that holds a sample.
    pub live: u8,
}

/// The radiance and coverage of eight samples.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct ColorBlock {
    pub color: Vec3<[f32; BLOCK]>,
    /// In a transparent image, this share of the background is seen through glass, and not in the colour.
    transparency: [f32; BLOCK],
    /// A bit is set for each sample whose eye ray hit something.
    covered: u8,
}

impl ColorBlock {
    /// Returns a sample of a transparent image: its premultiplied colour, and its alpha.
    #[inline(always)]
    pub fn premultiplied(&self, lane: usize) -> [f32; 4] {
        let alpha = 1.0 - self.transparency[lane];
        if self.covered >> lane & 1 == 1 { self.color.get(lane).extend(alpha) } else { [0.0; 4] }
    }
}

/// One thread's integrator, which turns samples into colours. A sample's colour does not depend on
/// which others are traced with it.
pub struct Integrator<'a> {
    state: IntegratorState<'a>,
    eye_rays: Wavefront,
    algorithm: Algorithm,
    /// This is true if any random numbers are drawn.
    needs_seeds: bool,
}

enum Algorithm {
    Whitted(Whitted),
    Path(PathTracer),
}

impl<'a> Integrator<'a> {
    pub fn new(scene: &'a RenderScene<'a>) -> Self {
        let algorithm = match scene.integrator {
            IntegratorKind::Whitted => Algorithm::Whitted(Whitted::new(scene.world)),
            IntegratorKind::Path => Algorithm::Path(PathTracer::default()),
        };
        Self {
            state: IntegratorState::new(scene),
            eye_rays: Wavefront::default(),
            algorithm,
            needs_seeds: scene.is_noisy() || scene.lights.iter().any(Light::is_soft),
        }
    }

    /// Turns on the guides, and stratifies nearby pixels together so that their errors cancel when filtered.
    /// A pixel has at most `samples` samples.
    pub fn prepare_for_denoising(&mut self, samples: u32) {
        self.state.guides = vec![Guides::default(); BATCH];
        self.state.seeds.stratify_across_pixels(samples);
    }

    /// Returns the colours and any guides of the samples that were traced last.
    pub fn results(&self) -> (&[ColorBlock], &[Guides]) {
        (&self.state.colors[..], &self.state.guides)
    }

    /// Returns the counts of all rays traced so far.
    pub fn counts(&self) -> RayCounts {
        self.state.counts
    }

    pub fn counts_mut(&mut self) -> &mut RayCounts {
        &mut self.state.counts
    }

    /// Returns the colours of `samples`, of which there may be up to a batch.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, samples: &[SampleBlock]) -> &[ColorBlock] {
        if let Some(background) = self.uniform_color(simd, samples) {
            self.state.guides.fill(Guides::of_miss(self.state.scene, background));
            let colors = &mut self.state.colors[..samples.len()];
            colors.fill(ColorBlock {
                color: clamp_radiance(simd, background.to_lanes(simd)).arrays(),
                ..ColorBlock::default()
            });
            self.state.counts.eye +=
                samples.iter().map(|block| u64::from(block.live.count_ones())).sum::<u64>();
            return colors;
        }
        let scene = self.state.scene;
        self.eye_rays.clear(1);
        self.state.guides.fill(Guides::default());
        for (index, block) in samples.iter().enumerate() {
            let mut ray = scene.camera.ray(F64x8::load(simd, &block.x), F64x8::load(simd, &block.y));
            if self.needs_seeds {
                self.state.seeds.set(index, block, scene.seed);
                if scene.camera.has_lens() {
                    let [u, v] = self
                        .state
                        .seeds
                        .sampler(simd, &wavefront::eye_sample_indices(index))
                        .get_2d(Dimension::Lens.index(0, 0));
                    ray = scene.camera.through_lens(&ray, [u.widen(), v.widen()]);
                }
            }
            self.eye_rays.push_eye_rays(simd, &ray, block.live);
        }
        match &mut self.algorithm {
            Algorithm::Whitted(whitted) => whitted.trace(simd, &mut self.state, &mut self.eye_rays),
            Algorithm::Path(path) => path.trace(simd, &mut self.state, &mut self.eye_rays),
        }
        let colors = &mut self.state.colors[..samples.len()];
        for block in colors.iter_mut() {
            block.color = clamp_radiance(simd, block.color.load(simd)).arrays();
        }
        colors
    }

    /// Returns the plain background if that is all that `samples` can show, which saves tracing them.
    #[inline(always)]
    fn uniform_color<S: Simd>(&self, simd: S, samples: &[SampleBlock]) -> Option<Color> {
        let scene = self.state.scene;
        let Background::Plain(color) = scene.background else { return None };
        if scene.fog.is_some() || scene.camera.has_lens() {
            return None;
        }
        let infinity = F64x8::splat(simd, f64::INFINITY);
        let (mut min, mut max) = ([infinity; 2], [-infinity; 2]);
        for block in samples {
            for (axis, position) in [&block.x, &block.y].into_iter().enumerate() {
                let (mut low, mut high) = (F64x8::load(simd, position), F64x8::load(simd, position));
                if block.live != u8::MAX {
                    let live = F64x8::mask(simd, block.live);
                    (low, high) = (F64x8::select(live, low, infinity), F64x8::select(live, high, -infinity));
                }
                (min[axis], max[axis]) = (min[axis].min(low), max[axis].max(high));
            }
        }
        let [left, top] =
            [min[0].array(), min[1].array()].map(|lanes| lanes.into_iter().fold(f64::INFINITY, f64::min));
        let [right, bottom] =
            [max[0].array(), max[1].array()].map(|lanes| lanes.into_iter().fold(f64::NEG_INFINITY, f64::max));
        let frustum = scene.camera.frustum(Vec2::new(left, top), Vec2::new(right, bottom));
        (!scene.world.may_overlap(&|bounds| frustum.may_overlap(bounds))).then_some(color)
    }
}

/// Absurd intensities can overflow. NaN becomes 0, and a pixel's samples get a finite sum.
#[inline(always)]
fn clamp_radiance<S: Simd>(simd: S, color: Vec3<F32x8<S>>) -> Vec3<F32x8<S>> {
    color.max(Vec3::splat(F32x8::splat(simd, 0.0))).min(Vec3::splat(F32x8::splat(simd, 1e18)))
}
