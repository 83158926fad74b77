//! Direct light from emissive objects. A ray is aimed at one, and counts if that is what it hits.

use std::f64::consts::FRAC_1_PI;
use std::mem::swap;

use super::shadow_rays::{self, LightSample, Visibility};
use crate::integrator::samples::RgbBlock;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::State;
use crate::integrator::surface::SurfaceBlock;
use crate::integrator::vertex::Vertex;
use crate::integrator::wavefront::Wavefront;
use crate::material::BsdfEval;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBlock};
use crate::sampling::warp::power_heuristic;
use crate::world::{Emitter, OCCLUDED, Passing};

/// A hit this many tie tolerances before an emitter surely blocks it. Nearer to it, the tie rule decides.
const BLOCKER_TIES: f64 = 1024.0;

#[derive(Clone, Copy)]
pub enum EmitterStrategy {
    /// One ray shares the light with the bounce.
    WithBounce,
    /// So many rays light the diffuse lobe that no bounce samples.
    Alone { rays: u32 },
}

#[inline(never)]
pub fn add_emitters<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &[Vertex<S>],
    strategy: EmitterStrategy,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (scene, mut chosen) = (state.scene, [None; BLOCKS]);
            let mut stop_distances = std::mem::take(&mut state.shadows.stop_distances);
            stop_distances.resize(vertices.len() * BLOCK, 0.0);
            let rays = if let EmitterStrategy::Alone { rays } = strategy { rays } else { 1 };
            for ray_index in 0..rays {
                let any = shadow_rays::fill(
                    simd,
                    state,
                    wavefront,
                    Visibility::ToEmitters,
                    #[inline(always)]
                    |_, index| {
                        let vertex = &vertices[index];
                        let lanes = match strategy {
                            EmitterStrategy::WithBounce => vertex.non_delta_lanes(),
                            EmitterStrategy::Alone { .. } => vertex.on_surface,
                        };
                        if lanes == 0 {
                            return None;
                        }
                        let dimension = Dimension::Emitter.index(wavefront.segment, 0);
                        let ([u, v], origin) =
                            (vertex.sampler.split(ray_index, rays).get_2d(dimension), vertex.origin(simd, 0));
                        let (emitters, sample) = scene.emitters.sample(simd, origin, [u.widen(), v.widen()]);
                        let margin = rounding::tie_tolerance(sample.min_distance, origin.max_abs())
                            .times(BLOCKER_TIES);
                        stop_distances.as_chunks_mut().0[index] = (sample.min_distance - margin).array();
                        chosen[index] = Some(emitters);
                        Some(weigh(simd, vertex, lanes, sample.direction, sample.pdf.narrow(), strategy))
                    },
                );
                if any {
                    trace(simd, state, wavefront, &mut stop_distances);
                    let mut surface = SurfaceBlock::default();
                    for (index, emitters) in chosen[..vertices.len()].iter().enumerate() {
                        if let Some(emitters) = emitters
                            && state.shadows.rays.blocks[index].live != 0
                        {
                            end_at_emitters(simd, state, (wavefront, index), emitters, &mut surface);
                        }
                    }
                    shadow_rays::add_visible(simd, state, wavefront, Visibility::ToEmitters);
                }
            }
            state.shadows.stop_distances = stop_distances;
        },
    );
}

/// Returns the estimate for emitters of radiance 1, in directions that were sampled with `pdf`.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    vertex: &Vertex<S>,
    lanes: u8,
    direction: Vec3<F64x8<S>>,
    pdf: F32x8<S>,
    strategy: EmitterStrategy,
) -> LightSample<S> {
    let wi = direction.narrow();
    let contribution = match strategy {
        EmitterStrategy::WithBounce => {
            let BsdfEval { value, pdf: bsdf_pdf } = vertex.bsdf.eval(wi);
            value * (power_heuristic(pdf, bsdf_pdf) / pdf)
        }
        EmitterStrategy::Alone { rays } => {
            vertex.bsdf.eval_light(wi, 0, 0) * (pdf.constant(FRAC_1_PI / f64::from(rays)) / pdf)
        }
    };
    let lanes = lanes & (pdf.positive() & contribution.max_component().positive()).bits();
    let (transmitted, infinity) = (vertex.bsdf.lanes_below(wi) & vertex.on_surface, direction.x.infinity());
    let ray = Ray { origin: vertex.origin(simd, transmitted), direction };
    LightSample { lanes, transmitted, ray, t_max: infinity, distance: infinity, contribution }
}

/// Leaves the rays' hits in `emitter_hits`.
#[inline(never)]
fn trace<S: Simd>(simd: S, state: &mut State, wavefront: &Wavefront, stop_distances: &mut Vec<f64>) {
    let (world, cutouts) = (state.scene.world, state.cutouts(wavefront, Dimension::EmitterCutout));
    let shadows = &mut state.shadows;
    shadows.emitter_hits.cutouts = cutouts;
    shadows.emitter_hits.passing = if !shadows.unshadowed.is_empty() {
        Passing::Everything
    } else if world.uses.unbent_transmission || world.overlaps.are_possible() {
        Passing::Transmissive
    } else {
        Passing::Nothing
    };
    swap(state.tracer.hits_mut(), &mut shadows.emitter_hits);
    state.tracer.closest_or_blocker(simd, world, &mut shadows.rays, stop_distances);
    swap(state.tracer.hits_mut(), &mut shadows.emitter_hits);
}

/// Multiplies a block's contributions by the radiance of `emitters`, and drops the rays that miss those.
#[inline(always)]
fn end_at_emitters<S: Simd>(
    simd: S,
    state: &mut State,
    (wavefront, index): (&Wavefront, usize),
    emitters: &[&Emitter; BLOCK],
    surface: &mut SurfaceBlock,
) {
    let (scene, shadows) = (state.scene, &mut state.shadows);
    let (hits, rays) = (&shadows.emitter_hits, &mut shadows.rays.blocks[index]);
    let t = F64x8::load(simd, &hits.distances.as_chunks().0[index]);
    let (mut reached, mut uniform, mut radiances) = (0, 0, RgbBlock::default());
    for lane in set_bits(rays.live & t.less(t.infinity()).bits()).map(|lane| lane % BLOCK) {
        let emitter = emitters[lane];
        reached |= u8::from(emitter.holds(scene.world, hits.hit_id(index * BLOCK + lane))) << lane;
        uniform |= u8::from(emitter.uniform_radiance.is_some()) << lane;
        radiances.set(lane, emitter.uniform_radiance.unwrap_or_default());
    }
    let mut radiance = radiances.load(simd);
    if reached & !uniform != 0 {
        let others = RayBlock { live: reached & !uniform, ..*rays };
        surface.fill(
            simd,
            scene,
            &mut state.lobes,
            (&others, &wavefront.paths[index].path_length),
            (hits, index),
        );
        let front = surface.front(simd, &others.load(simd));
        reached &= uniform;
        if let Some((lanes, emitted)) =
            surface.lobes(simd, &state.lobes, surface.hit).emission(surface.color.load(simd), front)
        {
            (reached, radiance) =
                (reached | lanes, Vec3::select(F32x8::mask(simd, lanes), emitted, radiance));
        }
    }
    rays.live = reached;
    rays.t_max = F64x8::select(F64x8::mask(simd, reached), t, t.constant(OCCLUDED)).array();
    shadows.fog_lengths[index] = t.array();
    shadows.contributions[index] = shadows.contributions[index].load(simd).component_mul(radiance).arrays();
}
