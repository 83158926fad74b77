//! The light that a ray finds by itself: the background, and what its hit emits.

use super::samples::ColorLanes;
use super::state::State;
use super::wavefront::{PathBlock, Wavefront};
use crate::color::Color;
use crate::light::{Background, BackgroundEval};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::sampling::warp::power_heuristic;

/// Sets a block's radiance to the background in the lanes `escaped`, and to black in the others.
#[inline(always)]
pub fn set_background<S: Simd>(
    simd: S,
    state: &mut State,
    (wavefront, index): (&Wavefront, usize),
    escaped: u8,
) {
    let (paths, black) = (&wavefront.paths[index], Vec3::splat(F32x8::splat(simd, 0.0)));
    if escaped == 0 {
        state.radiance[index] = black.arrays();
        return;
    }
    let mut radiance = match &state.scene.background {
        Background::Plain(color) => color.to_lanes(simd),
        Background::Image(environment) => {
            let direction = wavefront.rays.blocks[index].direction.load(simd).narrow();
            let BackgroundEval { color, pdf: light_pdf } = environment.eval(simd, direction, escaped);
            // An eye ray or a specular bounce has pdf 0, and its MIS weight is 1.
            let pdf = F32x8::load(simd, &paths.pdf);
            Vec3::select(pdf.positive(), color * power_heuristic(pdf, light_pdf), color)
        }
    };
    if let Some(media) = state.media.as_ref().filter(|media| media.scales_radiance) {
        let mut scales = [1.0; BLOCK];
        for lane in set_bits(escaped).map(|lane| lane % BLOCK) {
            scales[lane] = media.background_scale(paths.stack[lane]);
        }
        radiance = radiance * F32x8::load(simd, &scales);
    }
    if state.scene.transparent && escaped & paths.see_through != 0 {
        radiance = leave_out(simd, state, paths, escaped & paths.see_through, radiance);
    }
    state.radiance[index] = Vec3::select(F32x8::mask(simd, escaped), radiance, black).arrays();
}

/// The one rule for alpha: a path that reaches the background with no reflection makes its sample more
/// transparent, by the grey part of its throughput. Returns the `background` that is left to show as a tint.
/// With a neutral alpha, all of the throughput counts as grey, by its luma.
#[inline(always)]
fn leave_out<S: Simd>(
    simd: S,
    state: &mut State,
    paths: &PathBlock,
    lanes: u8,
    background: ColorLanes<S>,
) -> ColorLanes<S> {
    let throughput = paths.throughput.load(simd);
    let (grey, left) = if state.scene.neutral_alpha {
        (throughput.dot(Color::LUMA.to_lanes(simd)), Color::BLACK.to_lanes(simd))
    } else {
        let (grey, one) = (throughput.x.min(throughput.y).min(throughput.z), F32x8::splat(simd, 1.0));
        (grey, Vec3::new(one - grey / throughput.x, one - grey / throughput.y, one - grey / throughput.z))
    };
    let (lanes, grey) = (lanes & grey.positive().bits(), grey.array());
    for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
        let sample = usize::from(paths.sample[lane]);
        state.colors[sample / BLOCK % BLOCKS].transparency[sample % BLOCK] += grey[lane];
    }
    Vec3::select(F32x8::mask(simd, lanes), background.component_mul(left), background)
}

/// Returns the MIS weights of the emission that `lanes` have hit, against sampling the emitters.
#[inline(always)]
pub fn emitter_weights<S: Simd>(
    simd: S,
    state: &State,
    (wavefront, index): (&Wavefront, usize),
    lanes: u8,
) -> F32x8<S> {
    let (scene, paths, mut weights) = (state.scene, &wavefront.paths[index], [1.0; BLOCK]);
    for lane in set_bits(lanes & F32x8::load(simd, &paths.pdf).positive().bits()).map(|lane| lane % BLOCK) {
        let ray = wavefront.rays.blocks[index].get(lane);
        let from_bounce = Ray { origin: ray.at(-paths.since_bounce[lane]), ..ray };
        let light_pdf =
            scene.emitters.pdf(scene.world, &from_bounce, state.tracer.hits().hit_id(index * BLOCK + lane));
        weights[lane] = power_heuristic(paths.pdf[lane].into(), light_pdf) as f32;
    }
    F32x8::load(simd, &weights)
}
