//! Single scattering of the lights by fog.

use std::f64::consts::PI;

use super::light_choice::IncidentRay;
use super::shadow_rays::{self, LightSample, Visibility};
use crate::integrator::media::Bending;
use crate::integrator::samples::RgbBlock;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::State;
use crate::integrator::wavefront::Wavefront;
use crate::light::Fog;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Interval, Mask, Real, Vec3};
use crate::sampling::warp;

/// The parts of a block of rays that a light may shine on.
struct LitParts<S: Simd> {
    lanes: u8,
    in_fog: Interval<F64x8<S>>,
    /// This is all of `in_fog` if the light is still to be chosen.
    lit: Interval<F64x8<S>>,
}

/// Adds the light that any fog scatters into a wavefront's rays to their samples.
#[inline(always)]
pub fn add_in_scattering<S: Simd>(simd: S, state: &mut State, wavefront: &Wavefront) {
    let Some(fog) = &state.scene.fog else { return };
    let blocks = 0..wavefront.rays.block_count;
    // Eye rays take several samples of each light, and the others one.
    let (mut eye_rays, mut others) = (Vec::new(), Vec::new());
    for index in blocks.clone() {
        let lanes =
            state.foggy_lanes(wavefront, index) & wavefront.depth_at_most(index, state.scene.max_depth);
        eye_rays.push(lanes & wavefront.depth_at_most(index, 1));
        others.push(lanes & !wavefront.depth_at_most(index, 1));
    }
    state.radiance[blocks].fill(RgbBlock::default());
    for (lanes, steps) in [(eye_rays, fog.light_samples), (others, 1)] {
        if lanes.iter().any(|&lanes| lanes != 0) {
            add_lights(simd, state, wavefront, fog, &lanes, steps);
        }
    }
    state.accumulate(simd, wavefront);
}

/// Samples each light at `steps` points of each ray in `lanes`, where that is in the fog and, for a spot
/// light, in its cone.
#[inline(never)]
fn add_lights<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    fog: &Fog,
    lanes: &[u8],
    steps: u32,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (scene, mut parts) = (state.scene, Vec::with_capacity(lanes.len()));
            for sample_index in 0..scene.light_sample_count() {
                parts.clear();
                for (index, rays) in wavefront.rays.active().iter().enumerate() {
                    let ray = rays.load(simd);
                    let in_fog = fog.interval(&ray, F64x8::load(simd, &state.surfaces[index].t));
                    let lit = if scene.chooses_lights() {
                        in_fog
                    } else {
                        scene.lights[sample_index].lit_interval(&ray).intersect(in_fog)
                    };
                    let lanes =
                        lanes[index] & (in_fog.enter.less(in_fog.exit) & lit.enter.less(lit.exit)).bits();
                    parts.push(LitParts { lanes, in_fog, lit });
                }
                for step in 0..steps {
                    shadow_rays::add(
                        simd,
                        state,
                        wavefront,
                        Visibility::Traced(Bending::Dims),
                        #[inline(always)]
                        |state, index| {
                            sample(
                                simd,
                                state,
                                (wavefront, index),
                                fog,
                                &parts[index],
                                sample_index,
                                [step, steps],
                            )
                        },
                    );
                }
            }
        },
    );
}

#[inline(always)]
fn sample<S: Simd>(
    simd: S,
    state: &State,
    (wavefront, index): (&Wavefront, usize),
    fog: &Fog,
    &LitParts { lanes, in_fog, lit }: &LitParts<S>,
    sample_index: usize,
    [step, steps]: [u32; 2],
) -> Option<LightSample<S>> {
    if lanes == 0 {
        return None;
    }
    let (scene, segment, ray) = (state.scene, wavefront.segment, wavefront.rays.blocks[index].load(simd));
    let sampler = state.sampler(simd, &wavefront.paths[index]).split(step, steps);
    let [u_distance, u_choice_point] = sampler.get_2d(Dimension::FogStep.index(segment, sample_index));
    let u_light = sampler.get_2d(Dimension::FogLight.index(segment, sample_index));
    let choice_point = ray.at(in_fog.enter + (in_fog.exit - in_fog.enter) * u_choice_point.widen());
    let choice = scene.choose_lights(
        simd,
        sample_index,
        choice_point,
        lanes,
        #[inline(always)]
        || sampler.get_2d(Dimension::FogLightChoice.index(segment, sample_index))[0],
    );
    let IncidentRay { ray: shadow, distance, t_max, color } = choice.sample(
        simd,
        #[inline(always)]
        |light| {
            let lit = if scene.chooses_lights() { light.lit_interval(&ray).intersect(in_fog) } else { lit };
            let (t, step_length) = fog.sample_distance(light, &ray, lit, u_distance.widen());
            let incident = scene.sample_light(simd, light, ray.at(t), u_light);
            let phase = warp::henyey_greenstein(fog.anisotropy, incident.ray.direction.dot(ray.direction));
            // A light of colour 1 gives an irradiance of π.
            let weight = (phase * step_length).times(PI * fog.sigma_t / f64::from(steps)).narrow()
                * fog.transmittance_over(t - in_fog.enter);
            let is_lit = F32x8::mask(simd, lit.enter.less(lit.exit).bits());
            IncidentRay {
                color: Vec3::select(is_lit, incident.color * weight, Vec3::splat(weight.zero())),
                ..incident
            }
        },
    );
    let (lanes, contribution) =
        (lanes & color.max_component().positive().bits(), color.component_mul(fog.albedo.to_lanes(simd)));
    Some(LightSample { lanes, transmitted: 0, ray: shadow, t_max, distance, contribution })
}
