//! Light from the environment in Whitted's model.
//!
//! The diffuse term sends shadow rays in pairs, one by the environment's brightness and one by the
//! cosine. Glossy reflection sends one by brightness, whose partner is the reflected ray. Multiple
//! importance sampling weights each pair.

use std::f64::consts::FRAC_1_PI;

use super::glossy::GlossyBlock;
use super::hit::PhongBlock;
use crate::integrator::Wavefront;
use crate::integrator::clear::ShadowMode;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{ColorLanes, IntegratorState};
use crate::light::Environment;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3};
use crate::sampling::warp::power_heuristic;

/// Adds the environment's light at a wavefront's hits.
#[inline(never)]
pub fn add_light<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    wavefront: &Wavefront,
    environment: &Environment,
    phong: &[PhongBlock],
    glossy: &[GlossyBlock<S>],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // The last pass is the glossy one. One loop keeps to one copy of the shadow tracer.
            let diffuse_passes = 2 * environment.whitted_rays;
            for pass in 0..diffuse_passes + u32::from(!glossy.is_empty()) {
                state.shadow_rays.blocks[..phong.len()].iter_mut().for_each(|shadow| shadow.live = 0);
                let mode = if pass < diffuse_passes {
                    for (index, phong) in phong.iter().enumerate() {
                        sample_diffuse(simd, state, (wavefront, index), environment, phong, pass);
                    }
                    ShadowMode::Transmit
                } else {
                    for block in glossy {
                        sample_glossy(simd, state, wavefront, environment, &phong[block.index], block);
                    }
                    ShadowMode::Opaque
                };
                state.add_unoccluded(simd, mode);
            }
        },
    );
}

/// Sets a block's shadow rays for the diffuse term: by brightness in even passes, and else by the cosine.
#[inline(always)]
fn sample_diffuse<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    (wavefront, index): (&Wavefront, usize),
    environment: &Environment,
    phong: &PhongBlock,
    pass: u32,
) {
    let (lanes, by_brightness) = (phong.hit & phong.has_diffuse, pass.is_multiple_of(2));
    if lanes == 0 {
        return;
    }
    let sampler = state.seeds.sampler(simd, &wavefront.paths[index].sample);
    let dimension = Dimension::Background.index(wavefront.depth, 1 + usize::from(by_brightness));
    let u = sampler.split(pass / 2, environment.whitted_rays).get_2d(dimension);
    let (direction, light) = if by_brightness {
        environment.sample(simd, u, lanes)
    } else {
        let direction = phong.sample_cosine(simd, u);
        (direction, environment.eval(simd, direction, lanes))
    };
    let cosine_pdf = phong.cosine(simd, direction).times(FRAC_1_PI);
    let (pdf, other_pdf) = if by_brightness { (light.pdf, cosine_pdf) } else { (cosine_pdf, light.pdf) };
    let weight = (cosine_pdf * power_heuristic(pdf, other_pdf) / pdf).masked(pdf.positive());
    let contribution = phong.diffuse.load(simd).component_mul(light.color)
        * weight.times(1.0 / f64::from(environment.whitted_rays));
    set_shadow_rays(simd, state, (index, lanes), phong, direction, contribution);
}

#[inline(always)]
fn sample_glossy<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    wavefront: &Wavefront,
    environment: &Environment,
    phong: &PhongBlock,
    block: &GlossyBlock<S>,
) {
    let sampler = state.seeds.sampler(simd, &wavefront.paths[block.index].sample);
    let u = sampler.get_2d(Dimension::Background.index(wavefront.depth, 0));
    let (direction, light) = environment.sample(simd, u, block.lanes);
    let reflection = block.eval(direction);
    // The last hit has no reflected ray to share the light with.
    let may_bounce = wavefront.may_bounce(block.index, state.scene.max_depth);
    let other_pdf = reflection.pdf.masked(F32x8::mask(simd, may_bounce));
    let weight = (power_heuristic(light.pdf, other_pdf) / light.pdf).masked(light.pdf.positive());
    let contribution = reflection.value.component_mul(light.color) * weight;
    set_shadow_rays(simd, state, (block.index, block.lanes), phong, direction, contribution);
}

#[inline(always)]
fn set_shadow_rays<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    (index, lanes): (usize, u8),
    phong: &PhongBlock,
    direction: Vec3<F32x8<S>>,
    mut contribution: ColorLanes<S>,
) {
    let ray = Ray { origin: phong.origin.load(simd), direction: direction.widen().normalize() };
    let (live, infinity) = (lanes & contribution.max_component().positive().bits(), ray.origin.x.infinity());
    if let Some(fog) = &state.scene.fog {
        contribution = contribution * fog.transmittance(&ray, infinity);
    }
    state.shadow_rays.blocks[index].store(&ray, infinity, live);
    state.contributions[index] = contribution.arrays();
    state.counts.shadow += u64::from(live.count_ones());
}
