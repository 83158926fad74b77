//! Next-event estimation: direct lighting from lights, emitters and the environment.

use super::vertex::PathVertex;
use crate::integrator::Wavefront;
use crate::integrator::clear::ShadowMode;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{ColorLanes, IntegratorState, add_masked};
use crate::integrator::surface::SurfaceBlock;
use crate::light::Environment;
use crate::material::BsdfEval;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBlock};
use crate::sampling::Sampler;
use crate::sampling::warp::power_heuristic;
use crate::world::Emitter;

/// A wavefront's vertices and their samplers, by block. A block is `None` if all its paths have ended.
pub type PathVertices<S> = [Option<(PathVertex<S>, Sampler<S>)>];

impl IntegratorState<'_> {
    #[inline(always)]
    pub(super) fn add_lights<S: Simd>(&mut self, simd: S, wavefront: &Wavefront, vertices: &PathVertices<S>) {
        let scene = self.scene;
        for sample_index in 0..scene.light_sample_count() {
            for (index, entry) in vertices.iter().enumerate() {
                self.shadow_rays.blocks[index].live = 0;
                // Vertices in fog are lit by the in-scattering along the ray instead.
                let Some((vertex, sampler)) = entry.as_ref().filter(|entry| entry.0.surface != 0) else {
                    continue;
                };
                let (origin, u) =
                    (vertex.origin(), sampler.get_2d(Dimension::Light.index(wavefront.depth, sample_index)));
                let choice = scene.choose_lights(
                    simd,
                    sample_index,
                    origin,
                    vertex.surface,
                    #[inline(always)]
                    || sampler.get_2d(Dimension::LightChoice.index(wavefront.depth, 0))[0],
                );
                let light_sample = choice.sample(
                    simd,
                    #[inline(always)]
                    |light| scene.sample_light(simd, light, origin, u),
                );
                let (color, facing) = vertex.eval_light(light_sample.ray.direction);
                let contribution = color.component_mul(light_sample.color);
                self.counts.shadow += u64::from(facing.count_ones());
                self.shadow_rays.blocks[index].store(
                    &vertex.offset_for_terminator(light_sample.ray),
                    light_sample.distance,
                    facing & contribution.max_component().positive().bits(),
                );
                self.contributions[index] = contribution.arrays();
            }
            self.add_unoccluded(simd, ShadowMode::Transmit);
        }
    }

    #[inline(always)]
    pub(super) fn add_environment<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        vertices: &PathVertices<S>,
        environment: &Environment,
    ) {
        for (index, entry) in vertices.iter().enumerate() {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, sampler)) = entry else { continue };
            let (u, lanes) = (
                sampler.get_2d(Dimension::Background.index(wavefront.depth, 0)),
                vertex.non_specular_lanes(),
            );
            let (direction, background) = environment.sample(simd, u, lanes);
            let mut contribution = self
                .set_shadow_rays(index, vertex, direction.widen().normalize(), background.pdf)
                .component_mul(background.color);
            if let Some(fog) = &self.scene.fog {
                contribution = contribution
                    * fog.transmittance(
                        &self.shadow_rays.blocks[index].load(simd),
                        F64x8::splat(simd, f64::INFINITY),
                    );
            }
            self.contributions[index] = contribution.arrays();
            if self.scene.transparent {
                // What is seen through rough glass is left to the refracted ray, which turns it into alpha.
                let shadow = &mut self.shadow_rays.blocks[index];
                shadow.live &= !(wavefront.paths[index].see_through
                    & vertex.transmitted_lanes(shadow.direction.load(simd)));
            }
        }
        self.add_unoccluded(simd, ShadowMode::Opaque);
    }

    /// Samples one emitter for each vertex. This overwrites the tracer's closest hits.
    #[inline(always)]
    pub(super) fn add_emitters<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        vertices: &PathVertices<S>,
    ) {
        let (scene, mut sampled) = (self.scene, [None; BLOCKS]);
        self.stop_distances.resize(vertices.len() * BLOCK, 0.0);
        for ((index, entry), sampled) in vertices.iter().enumerate().zip(&mut sampled) {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, sampler)) = entry.as_ref().filter(|entry| entry.0.non_specular_lanes() != 0)
            else {
                continue;
            };
            let [u, v] = sampler.get_2d(Dimension::Emitter.index(wavefront.depth, 0));
            let origin = vertex.origin();
            let (emitters, sample) = scene.emitters.sample(simd, origin, [u.widen(), v.widen()]);
            *sampled = Some(emitters);
            let pdf = sample.pdf.narrow().masked(F32x8::mask(simd, vertex.non_specular_lanes()));
            self.contributions[index] = self.set_shadow_rays(index, vertex, sample.direction, pdf).arrays();
            // A surface that coincides with the emitter is left to the closest-hit query's tie rule.
            let distance = sample.min_distance;
            let margin = rounding::tie_tolerance(distance, origin.max_abs()).times(1024.0);
            self.stop_distances.as_chunks_mut().0[index] = (distance - margin).array();
        }

        self.seed_cutouts(wavefront, Dimension::EmitterCutout);
        self.tracer.closest_or_blocker(simd, scene.world, &mut self.shadow_rays, &mut self.stop_distances);
        if let Some(clear) = self.clear.as_mut().filter(|_| scene.world.optics.passable) {
            clear.follow_to_emitters(simd, scene.world, &mut self.tracer, &self.shadow_rays);
            for (index, contribution) in self.contributions.iter_mut().enumerate().take(vertices.len()) {
                for lane in set_bits(self.shadow_rays.blocks[index].live) {
                    let transmittance = clear.emitter_transmittance(index * BLOCK + lane);
                    contribution.set(lane, contribution.get(lane).component_mul(transmittance));
                }
            }
        }

        let mut surface = SurfaceBlock::default();
        for (index, sampled) in sampled.iter().enumerate().take(vertices.len()) {
            if let Some(emitters) = sampled {
                self.add_emission(simd, wavefront, index, emitters, &mut surface);
            }
        }
    }

    /// Adds the light of `emitters` along those of a block's rays that have reached them.
    #[inline(always)]
    fn add_emission<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        index: usize,
        emitters: &[&Emitter; BLOCK],
        surface: &mut SurfaceBlock,
    ) {
        let (scene, hits, rays) = (self.scene, self.tracer.hits(), &self.shadow_rays.blocks[index]);
        let t = self.distances(simd, index);
        let (mut colors, mut intensities) = (Vec3::<[f32; BLOCK]>::default(), [0.0; BLOCK]);
        let (mut reached, mut uniform) = (0, 0);
        for (lane, emitter) in emitters.iter().enumerate() {
            reached |= u8::from(emitter.holds(scene.world, hits.hit_id(index * BLOCK + lane))) << lane;
            uniform |= u8::from(emitter.uniform_emission.is_some()) << lane;
            let (color, intensity) = emitter.uniform_emission.unwrap_or_default();
            colors.set(lane, color);
            intensities[lane] = intensity;
        }
        reached &= rays.live & t.less(t.infinity()).bits();
        let (ray, mut color, mut intensity) =
            (rays.load(simd), colors.load(simd), F32x8::load(simd, &intensities));
        if reached & !uniform != 0 {
            let others = RayBlock { live: reached & !uniform, ..*rays };
            surface.fill(simd, scene, &others, &wavefront.paths[index].path_length, hits, index);
            let known = F32x8::mask(simd, uniform);
            color = Vec3::select(known, color, surface.emission_color(simd));
            intensity = F32x8::select(known, intensity, self.params(simd, surface).emission);
            reached &= uniform | surface.front(simd, &ray);
        }
        if let Some(fog) = &scene.fog {
            intensity = intensity * fog.transmittance(&ray, t);
        }
        let contribution = color.component_mul(self.contributions[index].load(simd)) * intensity;
        add_masked(simd, &mut self.radiance[index], reached, contribution);
    }

    /// Sets a block of shadow rays, whose directions were sampled with `light_pdf`. Returns each one's
    /// MIS-weighted contribution per unit of radiance.
    #[inline(always)]
    fn set_shadow_rays<S: Simd>(
        &mut self,
        index: usize,
        vertex: &PathVertex<S>,
        direction: Vec3<F64x8<S>>,
        light_pdf: F32x8<S>,
    ) -> ColorLanes<S> {
        let BsdfEval { value, pdf: bsdf_pdf } = vertex.eval(self.scene.fog.as_ref(), direction);
        let mut contribution = value * (power_heuristic(light_pdf, bsdf_pdf) / light_pdf);
        let live = (light_pdf.positive() & contribution.max_component().positive()).bits();
        if let Some(clear) = &mut self.clear {
            let factors = clear.transmit_shadows(index, live & vertex.transmitted_lanes(direction));
            contribution = contribution.component_mul(factors.load(light_pdf.0.simd));
        }
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&vertex.ray(direction), direction.x.infinity(), live);
        contribution
    }
}
