//! Turns eye rays into colours.
//!
//! Every wavefront goes through the steps of [`Integrator::trace_wavefront`]. [`whitted`] and [`path`] are
//! policies within those: which lobes to follow, and which lights to ask.

mod counts;
mod direct;
mod emission;
mod guides;
mod interfaces;
mod lobe_table;
mod media;
mod path;
mod samples;
mod scene;
mod seeds;
mod segments;
mod shadow_catcher;
mod state;
mod surface;
mod vertex;
mod wavefront;
mod whitted;

pub use counts::RayCounts;
pub use guides::Guides;
pub use samples::{ColorBlock, SampleBlock};
pub use scene::{AmbientOcclusion, IntegratorKind, RenderScene};

use std::any::Any;

use crate::color::Color;
use crate::light::Background;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Real, Vec2, Vec3};
use crate::rays::{BATCH, BLOCK};
use seeds::Dimension;
use state::State;
use vertex::Vertex;
use wavefront::Wavefront;

/// A sample is at most this bright, so that the squares of a pixel's samples have a finite sum.
const MAX_RADIANCE: f32 = 1e18;

/// One thread's integrator, which turns samples into colours. A sample's colour does not depend on
/// which others are traced with it.
pub struct Integrator<'a> {
    state: State<'a>,
    /// Wavefronts are finished depth first, so the order in which a sample's terms are added does not
    /// depend on the other samples.
    pending: Vec<Wavefront>,
    spare: Vec<Wavefront>,
    /// This is a `Vec<Vertex<S>>`, for the instruction set `S` that was used last.
    vertices: Box<dyn Any + Send>,
}

impl<'a> Integrator<'a> {
    pub fn new(scene: &'a RenderScene<'a>) -> Self {
        Self { state: State::new(scene), pending: Vec::new(), spare: Vec::new(), vertices: Box::new(()) }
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
        let scene = self.state.scene;
        if let Some(background) = self.uniform_color(simd, samples) {
            self.state.guides.fill(Guides::of_miss(scene, background));
            let (color, transparency) =
                if scene.transparent { (Color::BLACK, 1.0) } else { (background, 0.0) };
            let colors = &mut self.state.colors[..samples.len()];
            colors.fill(ColorBlock {
                color: clamp_radiance(simd, color.to_lanes(simd)).arrays(),
                transparency: [transparency; BLOCK],
            });
            self.state.counts.eye +=
                samples.iter().map(|block| u64::from(block.live.count_ones())).sum::<u64>();
            return colors;
        }
        let mut eye_rays = self.spare.pop().unwrap_or_default();
        eye_rays.clear_for_eye_rays();
        for (index, block) in samples.iter().enumerate() {
            let mut ray = scene.camera.ray(F64x8::load(simd, &block.x), F64x8::load(simd, &block.y));
            if self.state.is_random {
                self.state.seeds.set(index, block, scene.seed);
                if scene.camera.has_lens() {
                    let sampler = self.state.seeds.sampler(simd, &wavefront::eye_sample_indices(index));
                    let [u, v] = sampler.get_2d(Dimension::Lens.index(0, 0));
                    ray = scene.camera.through_lens(&ray, [u.widen(), v.widen()]);
                }
            }
            eye_rays.push_eye_rays(simd, &ray, block.live);
            self.state.colors[index] = ColorBlock::default();
        }
        self.state.start_batch(simd);
        self.pending.push(eye_rays);
        while let Some(mut wavefront) = self.pending.pop() {
            self.trace_wavefront(simd, &mut wavefront);
            self.spare.push(wavefront);
        }
        let colors = &mut self.state.colors[..samples.len()];
        for block in colors.iter_mut() {
            block.color = clamp_radiance(simd, block.color.load(simd)).arrays();
        }
        colors
    }

    /// Adds the light that a wavefront finds to its samples, and queues the rays that follow it.
    #[inline(never)]
    fn trace_wavefront<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        let state = &mut self.state;
        let vertices = vertices(simd, &mut self.vertices, wavefront.rays.block_count);
        let mut next = [(); 2].map(|()| self.spare.pop().unwrap_or_default());
        next.iter_mut().for_each(|next| next.clear_to_follow(wavefront));

        state.find_hits(simd, wavefront);
        direct::add_in_scattering(simd, state, wavefront);
        interfaces::resolve(simd, state, wavefront);
        segments::attenuate(simd, state, wavefront);
        shadow_catcher::darken(simd, state, wavefront, vertices);
        state.record_guides(simd, wavefront);
        match state.scene.integrator {
            IntegratorKind::Whitted => whitted::shade(simd, state, wavefront, vertices, &mut next),
            IntegratorKind::Path => path::shade(simd, state, wavefront, vertices, &mut next[0]),
        }
        state.accumulate(simd, wavefront);

        for next in next {
            if next.rays.block_count > 0 { &mut self.pending } else { &mut self.spare }.push(next);
        }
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

/// Returns `count` vertices from `storage`. They are too large to make anew for each batch.
fn vertices<S: Simd>(simd: S, storage: &mut Box<dyn Any + Send>, count: usize) -> &mut [Vertex<S>] {
    if !storage.is::<Vec<Vertex<S>>>() {
        *storage = Box::new(Vec::<Vertex<S>>::new());
    }
    let vertices: &mut Vec<Vertex<S>> = storage.downcast_mut().expect("it has just been given this type");
    if vertices.len() < count {
        vertices.resize_with(count, || Vertex::empty(simd));
    }
    &mut vertices[..count]
}

/// Absurd intensities can overflow. NaN becomes 0.
#[inline(always)]
fn clamp_radiance<S: Simd>(simd: S, color: Vec3<F32x8<S>>) -> Vec3<F32x8<S>> {
    color.max(Vec3::splat(F32x8::splat(simd, 0.0))).min(Vec3::splat(F32x8::splat(simd, MAX_RADIANCE)))
}
