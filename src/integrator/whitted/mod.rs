//! Whitted's model: direct light with shadows, reflection and refraction.
//!
//! Wavefronts are finished depth first, so the order in which a sample's terms are added does not
//! depend on which other rays share its batch.

mod classic;
mod environment;
mod glossy;
mod hit;

use super::clear::ShadowMode;
use super::seeds::Dimension;
use super::state::{IntegratorState, add_masked};
use super::surface::SurfaceBlock;
use super::{AmbientOcclusion, Wavefront};
use crate::light::{BackgroundEval, Fog, Light};
use crate::material::phong_highlight;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3};
use crate::rays::{BLOCK, BLOCKS, boxed_array};
use crate::sampling::warp::power_heuristic;
use crate::world::World;
use classic::ClassicShader;
use glossy::GlossyBlock;
use hit::{PhongBlock, WhittedHits};

pub struct Whitted {
    phong: Box<[PhongBlock; BLOCKS]>,
    classic: Option<Box<ClassicShader>>,
    pending: Vec<Wavefront>,
    pool: Vec<Wavefront>,
}

impl Whitted {
    pub fn new(world: &World) -> Self {
        Self {
            phong: boxed_array(),
            classic: ClassicShader::new(world),
            pending: Vec::new(),
            pool: Vec::new(),
        }
    }

    /// Leaves the colour of each eye ray in `state`.
    pub fn trace<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, eye_rays: &mut Wavefront) {
        self.trace_wavefront(simd, state, eye_rays);
        while let Some(mut wavefront) = self.pending.pop() {
            self.trace_wavefront(simd, state, &mut wavefront);
            self.pool.push(wavefront);
        }
    }

    /// Adds the light at a wavefront's hits to their samples, and queues the reflected and refracted
    /// rays.
    #[inline(never)]
    fn trace_wavefront<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &mut Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                let scene = state.scene;
                state.trace(simd, wavefront);
                if let Some(fog) = &scene.fog {
                    apply_fog(simd, state, fog, wavefront);
                }
                let mut glossy = Vec::new();
                if self.shade(simd, state, wavefront, &mut glossy) {
                    state.shadow_rays.block_count = wavefront.rays.block_count;
                    for (light_index, light) in scene.lights.iter().enumerate() {
                        self.add_light(simd, state, wavefront, light_index, light);
                        if !glossy.is_empty() && !light.adjustments.is_fill {
                            glossy::add_highlights(simd, state, &glossy);
                        }
                    }
                    if let Some(environment) = scene.lighting_environment() {
                        let phong = &self.phong[..wavefront.rays.block_count];
                        environment::add_light(simd, state, wavefront, environment, phong, &glossy);
                    }
                    if let Some(occlusion) = scene.occlusion {
                        add_ambient_occlusion(simd, state, wavefront, &self.phong[..], occlusion);
                    }
                }
                if self.classic.is_some() {
                    self.finish_classic(simd, state, wavefront);
                }
                state.accumulate(simd, wavefront);
            },
        );
    }

    /// Lights a wavefront's hits on classic materials, and queues the rays that they have spawned.
    #[inline(never)]
    fn finish_classic<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &Wavefront) {
        let Some(classic) = self.classic.as_mut().filter(|classic| classic.has_hits()) else { return };
        classic.add_lights(simd, state, wavefront);
        if let Some(environment) = state.scene.lighting_environment() {
            classic.prepare_phong(simd, false);
            let phong = &classic.phong[..wavefront.rays.block_count];
            environment::add_light(simd, state, wavefront, environment, phong, &[]);
        }
        if let Some(occlusion) = state.scene.occlusion {
            classic.prepare_phong(simd, true);
            add_ambient_occlusion(simd, state, wavefront, &classic.phong[..], occlusion);
        }
        for next in classic.next.iter_mut().filter(|next| next.rays.block_count > 0) {
            self.pending.push(std::mem::replace(next, self.pool.pop().unwrap_or_default()));
        }
    }

    /// Sets the radiance to all terms but the lights', and spawns the next rays. Returns whether
    /// anything was hit.
    #[inline(always)]
    fn shade<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        glossy: &mut Vec<GlossyBlock<S>>,
    ) -> bool {
        let scene = state.scene;
        let environment_lights = scene.lighting_environment().is_some();
        let ambient = scene.ambient * f32::from(scene.occlusion.is_none());
        let mut next_wavefronts = [(); 2].map(|()| self.pool.pop().unwrap_or_default());
        next_wavefronts.iter_mut().for_each(|next| next.clear(wavefront.depth + 1));
        if let Some(classic) = &mut self.classic {
            classic.start(wavefront);
        }
        let (mut surface, mut any_hit) = (SurfaceBlock::default(), false);
        for (index, (rays, phong)) in wavefront.rays.active().iter().zip(self.phong.iter_mut()).enumerate() {
            let paths = &wavefront.paths[index];
            state.fill(simd, wavefront, index, &mut surface);
            let BackgroundEval { color: mut background, pdf: light_pdf } =
                state.background(simd, rays, paths, rays.live & !surface.hit);
            if environment_lights {
                let pdf = F32x8::load(simd, &paths.pdf);
                background =
                    Vec3::select(pdf.positive(), background * power_heuristic(pdf, light_pdf), background);
            }
            (phong.hit, state.radiance[index]) = (surface.hit, background.arrays());
            if scene.transparent && scene.world.optics.transmission {
                if wavefront.has_history() {
                    classic::reveal_background(state, wavefront, index, rays.live & !surface.hit);
                } else {
                    state.reveal_background(paths, index, rays.live & !surface.hit);
                }
                background = state.radiance[index].load(simd);
            }
            if let Some(classic) = self.classic.as_mut().filter(|_| surface.hit != 0) {
                surface.hit &= !classic.shade_block(simd, state, (wavefront, index), &surface);
                (phong.hit, background) = (surface.hit, state.radiance[index].load(simd));
            }
            if surface.hit == 0 {
                continue;
            }
            any_hit = true;
            if surface.pbr != 0 || environment_lights {
                let (block, next) = ((wavefront, index), &mut next_wavefronts);
                glossy.extend(glossy::shade_block(simd, state, block, &surface, ambient, phong, next));
                continue;
            }
            let mut hit = WhittedHits::new(
                simd,
                &surface,
                &rays.load(simd),
                state.distances(simd, index),
                state.params(simd, &surface),
            );
            let radiance = hit.prepare(simd, phong, ambient, surface.color.load(simd));
            state.radiance[index] =
                Vec3::select(F32x8::mask(simd, surface.hit), radiance, background).arrays();
            let scattering = (hit.params.reflect + hit.params.transmit).positive().bits() & surface.hit;
            let scattering = scattering & wavefront.may_bounce(index, scene.max_depth);
            if scattering != 0 {
                hit.retain(scattering);
                hit.bend_normal(simd);
                if hit.params.alpha.positive().bits() & scattering != 0 {
                    hit.sample_microfacet_normal(
                        simd,
                        state
                            .seeds
                            .sampler(simd, &paths.sample)
                            .get_2d(Dimension::Bounce.index(wavefront.depth, 0)),
                    );
                }
                let [reflected, refracted] = hit.scatter(
                    simd,
                    (paths, state.ends(index)),
                    wavefront.depth,
                    None,
                    &mut next_wavefronts,
                );
                state.counts.reflect += u64::from(reflected);
                state.counts.refract += u64::from(refracted);
            }
        }
        for mut next in next_wavefronts {
            if next.rays.block_count > 0 {
                next.inherit_history(wavefront);
                self.pending.push(next);
            } else {
                self.pool.push(next);
            }
        }
        any_hit
    }

    /// Adds one light's Phong terms, computing the costly highlight only for unoccluded rays.
    #[inline(always)]
    fn add_light<S: Simd>(
        &self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        light_index: usize,
        light: &Light,
    ) {
        let (scene, soft) = (state.scene, light.is_soft());
        let blocks = &self.phong[..wavefront.rays.block_count];
        for (index, (phong, (shadow, contribution))) in blocks
            .iter()
            .zip(state.shadow_rays.blocks.iter_mut().zip(state.contributions.iter_mut()))
            .enumerate()
        {
            shadow.live = 0;
            if phong.hit == 0 {
                continue;
            }
            let mut u = [F32x8::splat(simd, 0.5); 2];
            if soft {
                u = state
                    .seeds
                    .sampler(simd, &wavefront.paths[index].sample)
                    .get_2d(Dimension::Light.index(wavefront.depth, light_index));
            }
            let mut light_sample = scene.sample_light(simd, light, phong.origin.load(simd), u);
            if let Some(terminator_offset) = &phong.terminator_offset {
                light_sample.ray.origin = light_sample.ray.origin
                    + phong.normal.load(simd).widen() * F64x8::load(simd, terminator_offset);
            }
            let wi = light_sample.ray.direction.narrow();
            let facing = phong.normal.load(simd).dot(wi).positive().bits() & phong.hit;
            state.counts.shadow += u64::from(facing.count_ones());
            let in_highlight = if phong.has_specular & !phong.has_diffuse != 0 {
                phong.reflected_wo.load(simd).dot(wi).positive().bits() & phong.has_specular
            } else {
                0
            };
            shadow.store(
                &light_sample.ray,
                light_sample.distance,
                facing
                    & (phong.has_diffuse | in_highlight)
                    & light_sample.color.max_component().positive().bits(),
            );
            *contribution = light_sample.color.arrays();
        }

        state.trace_shadows(simd, ShadowMode::Transmit);
        for (phong, (shadow, (contribution, radiance))) in blocks.iter().zip(
            state.shadow_rays.active().iter().zip(state.contributions.iter().zip(state.radiance.iter_mut())),
        ) {
            if shadow.live == 0 {
                continue;
            }
            let wi = shadow.direction.load(simd).narrow();
            let mut color = phong.diffuse.load(simd) * phong.normal.load(simd).dot(wi);
            if phong.has_specular & shadow.live != 0 && !light.adjustments.is_fill {
                let cos_alpha = phong.reflected_wo.load(simd).dot(wi);
                if cos_alpha.positive().bits() & shadow.live != 0 {
                    color = color
                        + phong.specular.load(simd)
                            * phong_highlight(cos_alpha, F32x8::load(simd, &phong.shininess));
                }
            }
            add_masked(simd, radiance, shadow.live, color.component_mul(contribution.load(simd)));
        }
    }
}

/// Adds the ambient term, scaled by the fraction of directions that are unoccluded.
#[inline(never)]
fn add_ambient_occlusion<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    wavefront: &Wavefront,
    blocks: &[PhongBlock],
    AmbientOcclusion { distance, rays }: AmbientOcclusion,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let ambient_per_ray = (state.scene.ambient * (1.0 / rays as f32)).to_lanes(simd);
            for ray_index in 0..rays {
                for (index, phong) in blocks[..wavefront.rays.block_count].iter().enumerate() {
                    let shadow = &mut state.shadow_rays.blocks[index];
                    shadow.live = phong.hit & phong.has_diffuse;
                    if shadow.live != 0 {
                        let u = state
                            .seeds
                            .sampler(simd, &wavefront.paths[index].sample)
                            .split(ray_index, rays)
                            .get_2d(Dimension::Occlusion.index(wavefront.depth, 0));
                        let direction = phong.sample_cosine(simd, u).widen().normalize();
                        shadow.store(
                            &Ray { origin: phong.origin.load(simd), direction },
                            F64x8::splat(simd, distance),
                            shadow.live,
                        );
                        state.contributions[index] =
                            phong.diffuse.load(simd).component_mul(ambient_per_ray).arrays();
                        state.counts.shadow += u64::from(shadow.live.count_ones());
                    }
                }
                state.add_unoccluded(simd, ShadowMode::Transmit);
            }
        },
    );
}

/// Attenuates the throughput by the fog's transmittance, and adds the ambient light that the fog
/// scatters.
#[inline(always)]
fn apply_fog<S: Simd>(simd: S, state: &mut IntegratorState, fog: &Fog, wavefront: &mut Wavefront) {
    let (scattered_ambient, mut transmittances) =
        (fog.albedo.component_mul(state.scene.ambient).to_lanes(simd), [[0.0; BLOCK]; BLOCKS]);
    for (index, rays) in wavefront.rays.active().iter().enumerate() {
        let transmittance = fog.transmittance(&rays.load(simd), state.distances(simd, index));
        (state.radiance[index], transmittances[index]) = (
            (scattered_ambient * (transmittance.constant(1.0) - transmittance)).arrays(),
            transmittance.array(),
        );
    }
    state.accumulate(simd, wavefront);
    for (paths, transmittance) in
        wavefront.paths.iter_mut().zip(&transmittances[..wavefront.rays.block_count])
    {
        paths.throughput = (paths.throughput.load(simd) * F32x8::load(simd, transmittance)).arrays();
    }
}
