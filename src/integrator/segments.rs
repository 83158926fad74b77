//! What a medium does to light between a ray's origin and its hit, apart from scattering the lights.

use super::IntegratorKind;
use super::samples::ColorLanes;
use super::state::State;
use super::wavefront::Wavefront;
use crate::light::{DepthCue, Fog};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Real, exp_neg, set_bits};
use crate::rays::{BLOCK, BLOCKS};

/// Applies absorption, the depth cue, and fog unless the path tracer samples that.
#[inline(always)]
pub fn attenuate<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront) {
    let scene = state.scene;
    if state.media.as_ref().is_some_and(|media| media.absorbs) {
        absorb(state, wavefront);
    }
    if let Some(cue) = &scene.depth_cue {
        apply_depth_cue(simd, state, wavefront, cue);
    }
    if let Some(fog) = &scene.fog
        && scene.integrator == IntegratorKind::Whitted
    {
        apply_haze(simd, state, wavefront, fog);
    }
}

#[inline(never)]
fn absorb(state: &State, wavefront: &mut Wavefront) {
    let Some(media) = &state.media else { return };
    for (index, (rays, paths)) in wavefront.rays.active().iter().zip(wavefront.paths.iter_mut()).enumerate() {
        for lane in set_bits(rays.live).map(|lane| lane % BLOCK) {
            let kept = media.medium(paths.stack[lane]).transmittance(state.surfaces[index].t[lane]);
            paths.throughput.set(lane, paths.throughput.get(lane).component_mul(kept));
        }
    }
}

/// Fades what rays have hit toward the cue's colour. An invisible surface leaves that to the next hit.
#[inline(never)]
fn apply_depth_cue<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront, cue: &DepthCue) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut kept = [[1.0; BLOCK]; BLOCKS];
            for (index, paths) in wavefront.paths[..wavefront.rays.block_count].iter_mut().enumerate() {
                let surface = &state.surfaces[index];
                let cued = match &state.media {
                    Some(media) => media.lanes(&paths.stack, surface.hit, |medium| medium.has_depth_cue),
                    None => surface.hit,
                };
                let length = F64x8::load(simd, &paths.uncued_length)
                    + F64x8::load(simd, &surface.t).masked(F64x8::mask(simd, cued));
                paths.uncued_length = length.masked(F64x8::mask(simd, surface.invisible)).array();
                let faded =
                    exp_neg(length.times(cue.distance.recip()).narrow()).max(F32x8::splat(simd, cue.minimum));
                let is_visible = F32x8::mask(simd, surface.hit & !surface.invisible);
                kept[index] = F32x8::select(is_visible, faded, faded.constant(1.0)).array();
            }
            blend(simd, state, wavefront, cue.color.to_lanes(simd), &kept);
        },
    );
}

/// Dims the rays by the fog, which scatters ambient light into them.
#[inline(never)]
fn apply_haze<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront, fog: &Fog) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut kept = [[1.0; BLOCK]; BLOCKS];
            for (index, rays) in wavefront.rays.active().iter().enumerate() {
                let transmittance =
                    fog.transmittance(&rays.load(simd), F64x8::load(simd, &state.surfaces[index].t));
                let is_foggy = F32x8::mask(simd, state.foggy_lanes(wavefront, index));
                kept[index] = F32x8::select(is_foggy, transmittance, transmittance.constant(1.0)).array();
            }
            let haze = fog.albedo.component_mul(state.scene.ambient);
            blend(simd, state, wavefront, haze.to_lanes(simd), &kept);
        },
    );
}

/// Keeps a share of what each ray finds, and fills up the rest with `color`.
#[inline(always)]
fn blend<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &mut Wavefront,
    color: ColorLanes<S>,
    kept: &[[f32; BLOCK]; BLOCKS],
) {
    let kept = &kept[..wavefront.rays.block_count];
    for (radiance, kept) in state.radiance.iter_mut().zip(kept) {
        *radiance = (color * (F32x8::splat(simd, 1.0) - F32x8::load(simd, kept))).arrays();
    }
    state.accumulate(simd, wavefront);
    for (paths, kept) in wavefront.paths.iter_mut().zip(kept) {
        paths.throughput = (paths.throughput.load(simd) * F32x8::load(simd, kept)).arrays();
    }
}
