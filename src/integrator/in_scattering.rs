//! Single scattering of the lights by fog.

use std::f64::consts::PI;

use super::Wavefront;
use super::clear::ShadowMode;
use super::lights::LightSample;
use super::seeds::Dimension;
use super::state::{IntegratorState, RgbBlock};
use crate::light::Fog;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Interval, Mask, Real, Vec3};
use crate::sampling::warp;

/// The parts of a block of rays that a light may shine on.
struct Segments<S: Simd> {
    index: usize,
    lanes: u8,
    in_fog: Interval<F64x8<S>>,
    /// This is all of `in_fog` if the light is still to be chosen.
    lit: Interval<F64x8<S>>,
}

impl IntegratorState<'_> {
    /// Adds the light scattered into each ray, sampling only the interval that is in the fog and, for a
    /// spot light, in its cone.
    #[inline(never)]
    pub(super) fn add_in_scattering<S: Simd>(&mut self, simd: S, fog: &Fog, wavefront: &Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.radiance[..wavefront.rays.block_count].fill(RgbBlock::default());
                let steps = if wavefront.depth == 1 { fog.light_samples } else { 1 };
                let (mut segments, blocks) = (Vec::new(), wavefront.rays.active());
                self.shadow_rays.block_count = blocks.len();
                for sample_index in 0..self.scene.light_sample_count() {
                    segments.clear();
                    for (index, rays) in blocks.iter().enumerate() {
                        self.shadow_rays.blocks[index].live = 0;
                        let ray = rays.load(simd);
                        let in_fog = fog.interval(&ray, self.distances(simd, index));
                        let lit = if self.scene.chooses_lights() {
                            in_fog
                        } else {
                            self.scene.lights[sample_index].lit_interval(&ray).intersect(in_fog)
                        };
                        let lanes =
                            rays.live & (in_fog.enter.less(in_fog.exit) & lit.enter.less(lit.exit)).bits();
                        segments.extend((lanes != 0).then_some(Segments { index, lanes, in_fog, lit }));
                    }
                    for step in (0..steps).filter(|_| !segments.is_empty()) {
                        for segments in &segments {
                            self.sample_fog(simd, fog, wavefront, segments, sample_index, [step, steps]);
                        }
                        self.add_unoccluded(simd, ShadowMode::Transmit);
                    }
                }
                self.accumulate(simd, wavefront);
            },
        );
    }

    #[inline(always)]
    fn sample_fog<S: Simd>(
        &mut self,
        simd: S,
        fog: &Fog,
        wavefront: &Wavefront,
        &Segments { index, lanes, in_fog, lit }: &Segments<S>,
        sample_index: usize,
        [step, steps]: [u32; 2],
    ) {
        let (scene, ray) = (self.scene, wavefront.rays.blocks[index].load(simd));
        let sampler = self.seeds.sampler(simd, &wavefront.paths[index].sample).split(step, steps);
        let [u_distance, u_choice_point] =
            sampler.get_2d(Dimension::FogStep.index(wavefront.depth, sample_index));
        let u_light = sampler.get_2d(Dimension::FogLight.index(wavefront.depth, sample_index));
        let choice_point = ray.at(in_fog.enter + (in_fog.exit - in_fog.enter) * u_choice_point.widen());
        let choice = scene.choose_lights(
            simd,
            sample_index,
            choice_point,
            lanes,
            #[inline(always)]
            || sampler.get_2d(Dimension::FogLightChoice.index(wavefront.depth, sample_index))[0],
        );
        let LightSample { ray: shadow, distance, color } = choice.sample(
            simd,
            #[inline(always)]
            |light| {
                let lit_interval =
                    if scene.chooses_lights() { light.lit_interval(&ray).intersect(in_fog) } else { lit };
                let (t, step_length) = fog.sample_distance(light, &ray, lit_interval, u_distance.widen());
                let light_sample = scene.sample_light(simd, light, ray.at(t), u_light);
                let phase =
                    warp::henyey_greenstein(fog.anisotropy, light_sample.ray.direction.dot(ray.direction));
                // A light of colour 1 gives an irradiance of π.
                let weight = (phase * step_length).times(PI * fog.sigma_t / f64::from(steps)).narrow()
                    * fog.transmittance_over(t - in_fog.enter);
                let lit = F32x8::mask(simd, lit_interval.enter.less(lit_interval.exit).bits());
                LightSample {
                    color: Vec3::select(lit, light_sample.color * weight, Vec3::splat(weight.zero())),
                    ..light_sample
                }
            },
        );
        let live = lanes & color.max_component().positive().bits();
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&shadow, distance, live);
        self.contributions[index] = color.component_mul(fog.albedo.to_lanes(simd)).arrays();
    }
}
