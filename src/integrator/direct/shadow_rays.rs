//! The one routine for direct light: fill shadow rays, trace them, dim them, and add what arrives.

use crate::color::Color;
use crate::integrator::media::{Bending, ShadowRay};
use crate::integrator::samples::ColorLanes;
use crate::integrator::state::{State, add_masked};
use crate::integrator::wavefront::Wavefront;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Interval, Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch};
use crate::world::Crossing;

/// One estimate of a source's light for each lane of a block.
pub struct LightSample<S: Simd> {
    /// Each of these lanes counts as a shadow ray, but is traced only if it would bring any light.
    pub lanes: u8,
    /// These lanes start on the far side of their surfaces.
    pub transmitted: u8,
    pub ray: Ray<F64x8<S>>,
    /// Only what lies before `t_max` casts a shadow, and only the fog before `distance` dims the light.
    pub t_max: F64x8<S>,
    pub distance: F64x8<S>,
    /// This is added to the radiance if nothing is in the way.
    pub contribution: ColorLanes<S>,
}

/// What stands between the points and a source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// The source casts no shadows.
    Always,
    Traced(Bending),
    /// The caller has traced the rays as closest-hit queries, and ended each live one at its emitter.
    ToEmitters,
}

/// Adds one estimate of a source's light to the radiance. `sample` gives that for each block.
#[inline(always)]
pub fn add<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    visibility: Visibility,
    sample: impl FnMut(&State, usize) -> Option<LightSample<S>>,
) {
    if fill(simd, state, wavefront, visibility, sample) {
        add_visible(simd, state, wavefront, visibility);
    }
}

/// Does the first half of [`add`], and tells whether there is any ray.
#[inline(always)]
pub fn fill<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    visibility: Visibility,
    mut sample: impl FnMut(&State, usize) -> Option<LightSample<S>>,
) -> bool {
    state.shadows.rays.block_count = wavefront.rays.block_count;
    state.shadows.rays.coherent = wavefront.rays.coherent;
    let mut any = 0;
    for index in 0..wavefront.rays.block_count.min(BLOCKS) {
        let Some(LightSample { lanes, transmitted, ray, t_max, distance, mut contribution }) =
            sample(state, index)
        else {
            state.shadows.rays.blocks[index].live = 0;
            continue;
        };
        let live = lanes & contribution.max_abs().positive().bits();
        if live & transmitted != 0 {
            contribution = contribution
                .component_mul(far_side_factors(state, wavefront, index, live & transmitted).load(simd));
        }
        let shadows = &mut state.shadows;
        shadows.rays.blocks[index].store(&ray, t_max, live);
        (shadows.contributions[index], shadows.transmitted[index]) = (contribution.arrays(), transmitted);
        if state.scene.fog.is_some() {
            shadows.fog_lengths[index] = distance.array();
        }
        if visibility != Visibility::Always {
            state.counts.shadow += u64::from(lanes.count_ones());
        }
        any |= live;
    }
    any != 0
}

/// Returns the factors by which light changes as it comes through the surfaces in `lanes`, apart from their lobes.
#[inline(never)]
fn far_side_factors(state: &State, wavefront: &Wavefront, index: usize, lanes: u8) -> Vec3<[f32; BLOCK]> {
    let (surface, mut factors) = (&state.surfaces[index], Vec3::splat([1.0; BLOCK]));
    for lane in set_bits(lanes) {
        let near = wavefront.paths[index].stack[lane];
        let scale = state
            .media
            .as_ref()
            .map_or(1.0, |media| media.radiance_scale(surface.far_stack(lane, near), near));
        factors.set(lane, surface.far_tint(lane) * scale);
    }
    factors
}

/// Does the second half of [`add`].
#[inline(never)]
pub fn add_visible<S: Simd>(simd: S, state: &mut State, wavefront: &Wavefront, visibility: Visibility) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (scene, count) = (state.scene, wavefront.rays.block_count.min(BLOCKS));
            if let Some(fog) = &scene.fog {
                for (rays, length) in
                    state.shadows.rays.active().iter().zip(state.shadows.fog_lengths.iter_mut())
                {
                    if rays.live != 0 {
                        *length = fog.length(&rays.load(simd), F64x8::load(simd, length)).array();
                    }
                }
            }
            if !state.shadows.unshadowed.is_empty() {
                for index in 0..count {
                    let (live, light) = (state.shadows.rays.blocks[index].live, arriving(simd, state, index));
                    add_masked(simd, &mut state.shadows.unshadowed[index], live, light);
                }
            }
            if let Visibility::Traced(_) = visibility {
                state.tracer.shadows(simd, scene.world, &mut state.shadows.rays);
            }
            if visibility != Visibility::Always && (scene.world.uses.transmission || scene.world.uses.cutouts)
            {
                attenuate(state, wavefront, visibility);
            }
            for index in 0..count {
                let rays = &state.shadows.rays.blocks[index];
                let unoccluded = rays.live & !F64x8::load(simd, &rays.t_max).negative().bits();
                if unoccluded != 0 {
                    let light = arriving(simd, state, index);
                    add_masked(simd, &mut state.radiance[index], unoccluded, light);
                }
            }
        },
    );
}

/// Returns a block's contributions, dimmed by any fog.
#[inline(always)]
fn arriving<S: Simd>(simd: S, state: &State, index: usize) -> ColorLanes<S> {
    let contribution = state.shadows.contributions[index].load(simd);
    let Some(fog) = &state.scene.fog else { return contribution };
    let transmittance: F32x8<S> =
        fog.transmittance_over(F64x8::load(simd, &state.shadows.fog_lengths[index]));
    contribution * transmittance
}

/// Multiplies the contributions by what their rays' surfaces and media let through.
#[inline(never)]
fn attenuate(state: &mut State, wavefront: &Wavefront, visibility: Visibility) {
    let State { scene, tracer, lobes, media, surfaces, shadows, .. } = state;
    let (bending, crossings) = match visibility {
        Visibility::Traced(bending) => (bending, tracer.shadow_crossings()),
        Visibility::Always | Visibility::ToEmitters => (Bending::Blocks, &mut shadows.emitter_hits.crossings),
    };
    let (rays, to_emitters) = (&shadows.rays, visibility == Visibility::ToEmitters);
    let mut multiply = |ray_index: usize, kept: Color| {
        let (contribution, lane) =
            (&mut shadows.contributions[ray_index / BLOCK % BLOCKS], ray_index % BLOCK);
        contribution.set(lane, contribution.get(lane).component_mul(kept));
    };
    let Some(media) = media.as_deref_mut().filter(|media| media.affect_shadows(bending)) else {
        let mut last = None;
        return crossings.for_each_ray(rays, |ray_index, crossings| {
            let shadow = shadow_ray(rays, ray_index, crossings, bending, to_emitters);
            multiply(ray_index, shadow.through_air(scene.world, lobes, &mut last));
        });
    };
    let (fills_space, mut visited) = (media.absorbs || scene.fog.is_some(), [0u8; BLOCKS]);
    let mut dim = |ray_index: usize, crossings: &[Crossing]| {
        let (index, lane) = (ray_index / BLOCK % BLOCKS, ray_index % BLOCK);
        let mut stack = wavefront.paths[index].stack[lane];
        if shadows.transmitted[index] >> lane & 1 == 1 {
            stack = surfaces[index].far_stack(lane, stack);
        }
        if crossings.is_empty() && media.medium(stack).has_fog && !media.medium(stack).absorbs() {
            return;
        }
        let shadow = shadow_ray(rays, ray_index, crossings, bending, to_emitters);
        let fog_length = &mut shadows.fog_lengths[index][lane];
        let mut in_fog = Interval { enter: 0.0, exit: 0.0 };
        if let Some(fog) = &scene.fog {
            let enter = fog.interval(&shadow.ray, f64::INFINITY).enter;
            in_fog = Interval { enter, exit: enter + *fog_length };
        }
        let (kept, fog_free) = shadow.through_media(scene.world, lobes, (media, stack), in_fog);
        *fog_length = (*fog_length - fog_free).max(0.0);
        multiply(ray_index, kept);
    };
    crossings.for_each_ray(rays, |ray_index, crossings| {
        visited[ray_index / BLOCK % BLOCKS] |= 1 << (ray_index % BLOCK);
        dim(ray_index, crossings);
    });
    // A ray that stays within one medium crosses nothing, and is dimmed all the same.
    if fills_space {
        for (index, block) in rays.active().iter().enumerate() {
            for lane in set_bits(block.live & !visited[index]).filter(|&lane| block.t_max[lane] >= 0.0) {
                dim(index * BLOCK + lane, &[]);
            }
        }
    }
}

#[inline(always)]
fn shadow_ray<'a>(
    rays: &RayBatch,
    ray_index: usize,
    mut crossings: &'a [Crossing],
    bending: Bending,
    ends_at_emitter: bool,
) -> ShadowRay<'a> {
    let (ray, t_max) = (rays.get(ray_index), rays.t_max(ray_index));
    if ends_at_emitter {
        // An emitter wins a tie with a surface that would let the ray through.
        let end = t_max - rounding::tie_tolerance(t_max, ray.origin.max_abs());
        crossings = &crossings[..crossings.partition_point(|crossing| crossing.t < end)];
    }
    ShadowRay { ray, t_max, crossings, bending }
}
