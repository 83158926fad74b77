//! Whitted's model: direct light with shadows, reflection and refraction.
//!
//! Waves are finished depth first, so each sample's terms are added in an order of its own,
//! whatever other rays share its batch.

mod hit;

use super::seeds::Dimension;
use super::state::{IntegratorState, Rgb, ShadowMode, add};
use super::surface::SurfaceBlock;
use super::{Occlusion, Wavefront};
use crate::light::{Fog, Light};
use crate::material::highlight;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3};
use crate::rays::{BLOCK, BLOCKS, boxed_array};
use crate::sampling::warp;
use hit::WhittedHits;

/// What the lights need to know of eight hits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct LitBlock {
    origin: Vec3<[f64; BLOCK]>,
    normal: Vec3<[f32; BLOCK]>,
    mirrored: Vec3<[f32; BLOCK]>,
    diffuse: Rgb,
    specular: Rgb,
    shininess: [f32; BLOCK],
    terminator_offset: Option<[f64; BLOCK]>,
    hit: u8,
    /// The lanes with a diffuse term, and those with a highlight.
    dull: u8,
    glossy: u8,
}

pub struct Whitted {
    lit: Box<[LitBlock; BLOCKS]>,
    waiting: Vec<Wavefront>,
    spare: Vec<Wavefront>,
}

impl Whitted {
    pub fn new() -> Self {
        Self { lit: boxed_array(), waiting: Vec::new(), spare: Vec::new() }
    }

    /// Leaves the colour of each eye ray in `state`.
    pub fn trace<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, eye: &mut Wavefront) {
        self.advance(simd, state, eye);
        while let Some(mut wavefront) = self.waiting.pop() {
            self.advance(simd, state, &mut wavefront);
            self.spare.push(wavefront);
        }
    }

    /// Adds the light at a wave's hits to their samples, and queues the rays that go on.
    #[inline(never)]
    fn advance<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &mut Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                let scene = state.scene;
                state.trace(simd, wavefront);
                if let Some(fog) = &scene.fog {
                    haze(simd, state, fog, wavefront);
                }
                if self.shade(simd, state, wavefront) {
                    state.shadow_rays.used = wavefront.rays.used;
                    for (number, light) in scene.lights.iter().enumerate() {
                        self.add_light(simd, state, wavefront, number, light);
                    }
                    if let Some(occlusion) = scene.occlusion {
                        self.add_open_ambient(simd, state, wavefront, occlusion);
                    }
                }
                state.accumulate(simd, wavefront);
            },
        );
    }

    /// Sets the sums to all terms but the lights', and scatters. Returns whether anything was hit.
    #[inline(always)]
    fn shade<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &Wavefront) -> bool {
        let scene = state.scene;
        let ambient = scene.ambient * f32::from(scene.occlusion.is_none());
        let mut onward = [(); 2].map(|()| self.spare.pop().unwrap_or_default());
        onward.iter_mut().for_each(|next| next.clear(wavefront.depth + 1));
        let (mut surface, mut any) = (SurfaceBlock::default(), false);
        for (index, (rays, lit)) in wavefront.rays.active().iter().zip(self.lit.iter_mut()).enumerate() {
            let paths = &wavefront.paths[index];
            surface.fill(simd, scene, rays, &paths.path_length, state.tracer.hits(), index);
            let sky = state.sky(simd, rays, rays.live & !surface.hit).color;
            (lit.hit, state.radiance[index]) = (surface.hit, sky.arrays());
            if surface.hit == 0 {
                continue;
            }
            any = true;
            let mut hit = WhittedHits::new(
                simd,
                &surface,
                &rays.load(simd),
                state.distances(simd, index),
                state.params(simd, &surface),
            );
            state.radiance[index] =
                Vec3::select(F32x8::mask(simd, surface.hit), hit.prepare(simd, lit, ambient), sky).arrays();
            let scattering = (hit.params.reflect + hit.params.transmit).positive().bits() & surface.hit;
            if wavefront.depth < scene.depth && scattering != 0 {
                if hit.params.alpha.positive().bits() & scattering != 0 {
                    hit.roughen(
                        simd,
                        state
                            .seeds
                            .sampler(simd, &paths.sample)
                            .get_2d(Dimension::Bounce.index(wavefront.depth, 0)),
                    );
                }
                let [reflected, refracted] = hit.scatter(simd, paths, wavefront.depth, &mut onward);
                state.counts.reflect += u64::from(reflected);
                state.counts.refract += u64::from(refracted);
            }
        }
        for next in onward {
            if next.rays.used > 0 { &mut self.waiting } else { &mut self.spare }.push(next);
        }
        any
    }

    /// Works out the costly highlight only for the rays that get through.
    #[inline(always)]
    fn add_light<S: Simd>(
        &self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        number: usize,
        light: &Light,
    ) {
        let (scene, soft) = (state.scene, light.is_soft());
        let blocks = &self.lit[..wavefront.rays.used];
        for (index, (lit, (shadow, contribution))) in blocks
            .iter()
            .zip(state.shadow_rays.blocks.iter_mut().zip(state.contributions.iter_mut()))
            .enumerate()
        {
            shadow.live = 0;
            if lit.hit == 0 {
                continue;
            }
            let mut pair = [F32x8::splat(simd, 0.5); 2];
            if soft {
                pair = state
                    .seeds
                    .sampler(simd, &wavefront.paths[index].sample)
                    .get_2d(Dimension::Light.index(wavefront.depth, number));
            }
            let mut light_sample = scene.sample_light(simd, light, lit.origin.load(simd), pair);
            if let Some(terminator_offset) = &lit.terminator_offset {
                light_sample.ray.origin = light_sample.ray.origin
                    + lit.normal.load(simd).widen() * F64x8::load(simd, terminator_offset);
            }
            let toward = light_sample.ray.direction.narrow();
            let facing = lit.normal.load(simd).dot(toward).positive().bits() & lit.hit;
            state.counts.shadow += u64::from(facing.count_ones());
            let highlit = if lit.glossy & !lit.dull != 0 {
                lit.mirrored.load(simd).dot(toward).positive().bits() & lit.glossy
            } else {
                0
            };
            shadow.store(
                &light_sample.ray,
                light_sample.distance,
                facing & (lit.dull | highlit) & light_sample.color.max_component().positive().bits(),
            );
            *contribution = light_sample.color.arrays();
        }

        state.trace_shadows(simd, ShadowMode::Transmit);
        for (lit, (shadow, (contribution, sum))) in blocks.iter().zip(
            state.shadow_rays.active().iter().zip(state.contributions.iter().zip(state.radiance.iter_mut())),
        ) {
            if shadow.live == 0 {
                continue;
            }
            let toward = shadow.direction.load(simd).narrow();
            let mut color = lit.diffuse.load(simd) * lit.normal.load(simd).dot(toward);
            if lit.glossy & shadow.live != 0 {
                let peak = lit.mirrored.load(simd).dot(toward);
                if peak.positive().bits() & shadow.live != 0 {
                    color =
                        color + lit.specular.load(simd) * highlight(peak, F32x8::load(simd, &lit.shininess));
                }
            }
            add(simd, sum, shadow.live, color.component_mul(contribution.load(simd)));
        }
    }

    /// The ambient term, by the share of directions in which nothing is near.
    #[inline(always)]
    fn add_open_ambient<S: Simd>(
        &self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        Occlusion { distance, rays }: Occlusion,
    ) {
        let share = (state.scene.ambient * (1.0 / rays as f32)).to_lanes(simd);
        for number in 0..rays {
            for (index, lit) in self.lit[..wavefront.rays.used].iter().enumerate() {
                let shadow = &mut state.shadow_rays.blocks[index];
                shadow.live = lit.hit & lit.dull;
                if shadow.live != 0 {
                    let pair = state
                        .seeds
                        .sampler(simd, &wavefront.paths[index].sample)
                        .split(number, rays)
                        .get_2d(Dimension::Occlusion.index(wavefront.depth, 0));
                    let direction = (warp::orthonormal_basis(lit.normal.load(simd)).transpose()
                        * warp::cosine_hemisphere(pair))
                    .widen()
                    .normalize();
                    shadow.store(
                        &Ray { origin: lit.origin.load(simd), direction },
                        F64x8::splat(simd, distance),
                        shadow.live,
                    );
                    state.contributions[index] = lit.diffuse.load(simd).component_mul(share).arrays();
                    state.counts.shadow += u64::from(shadow.live.count_ones());
                }
            }
            state.add_unoccluded(simd, ShadowMode::Transmit);
        }
    }
}

/// Dims what lies beyond the fog, and puts the ambient light that it scatters in its place.
#[inline(always)]
fn haze<S: Simd>(simd: S, state: &mut IntegratorState, fog: &Fog, wavefront: &mut Wavefront) {
    let (lit, mut kept) =
        (fog.color.component_mul(state.scene.ambient).to_lanes(simd), [[0.0; BLOCK]; BLOCKS]);
    for (index, rays) in wavefront.rays.active().iter().enumerate() {
        let share = fog.transmittance(&rays.load(simd), state.distances(simd, index));
        (state.radiance[index], kept[index]) =
            ((lit * (share.constant(1.0) - share)).arrays(), share.array());
    }
    state.accumulate(simd, wavefront);
    for (paths, kept) in wavefront.paths.iter_mut().zip(&kept[..wavefront.rays.used]) {
        paths.throughput = (paths.throughput.load(simd) * F32x8::load(simd, kept)).arrays();
    }
}
