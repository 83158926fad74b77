//! A path tracer. Each vertex samples the lights, the emitters and the environment, and then the BSDF.
//! Multiple importance sampling weights the light that both strategies can find.

mod direct;
mod vertex;

use super::Wavefront;
use super::seeds::Dimension;
use super::state::{IntegratorState, RgbBlock, add_masked};
use super::surface::SurfaceBlock;
use super::wavefront::PathBlock;
use crate::light::{Background, BackgroundEval};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, neg_ln, set_bits};
use crate::rays::BLOCK;
use crate::sampling::Sampler;
use crate::sampling::warp::power_heuristic;
use direct::PathVertices;
use vertex::PathVertex;

/// Russian roulette may end a path whose throughput is below this.
const ROULETTE_THRESHOLD: f64 = 0.25;
/// Russian roulette starts at this bounce.
const ROULETTE_MIN_DEPTH: u32 = 2;

#[derive(Default)]
pub struct PathTracer {
    next: Wavefront,
}

impl PathTracer {
    /// Leaves the colour of each eye ray in `state`, and overwrites `wavefront`.
    #[inline(never)]
    pub fn trace<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &mut Wavefront) {
        let mut vertices = Vec::with_capacity(wavefront.rays.block_count);
        while wavefront.rays.block_count > 0 {
            self.next.clear(wavefront.depth + 1);
            simd.vectorize(
                #[inline(always)]
                || {
                    wavefront.rays.coherent = wavefront.depth == 1;
                    state.trace(simd, wavefront);
                    let mut surface = SurfaceBlock::default();
                    vertices.clear();
                    for index in 0..wavefront.rays.block_count {
                        vertices.push(self.shade_block(simd, state, wavefront, index, &mut surface));
                    }
                },
            );
            add_direct_lighting(simd, state, wavefront, &vertices);
            std::mem::swap(wavefront, &mut self.next);
        }
    }

    /// Sets a block's radiance to the emission that its rays found, and samples their next bounce.
    #[inline(always)]
    fn shade_block<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        index: usize,
        surface: &mut SurfaceBlock,
    ) -> Option<(PathVertex<S>, Sampler<S>)> {
        let (scene, rays, paths) = (state.scene, &wavefront.rays.blocks[index], &wavefront.paths[index]);
        let (ray, sampler) = (rays.load(simd), state.seeds.sampler(simd, &paths.sample));
        let (mut t, mut in_fog) = (state.distances(simd, index), 0);
        if let Some(fog) = &scene.fog {
            let fog_interval = fog.interval(&ray, t);
            let t_scatter = fog_interval.enter
                + neg_ln(sampler.get_2d(Dimension::FogDistance.index(wavefront.depth, 0))[0])
                    .widen()
                    .times(1.0 / fog.sigma_t);
            (t, in_fog) = (
                F64x8::select(t_scatter.less(fog_interval.exit), t_scatter, t),
                t_scatter.less(fog_interval.exit).bits() & rays.live,
            );
        }
        state.fill(simd, wavefront, index, surface);
        let (hit, escaped) = (surface.hit & !in_fog, rays.live & !surface.hit & !in_fog);

        // An eye ray or a specular bounce has pdf 0, and its MIS weight is 1.
        let bsdf_pdf = F32x8::load(simd, &paths.pdf);
        state.radiance[index] = RgbBlock::default();
        if escaped != 0 {
            let BackgroundEval { color, pdf: light_pdf } = state.background(simd, rays, paths, escaped);
            add_masked(
                simd,
                &mut state.radiance[index],
                escaped,
                color
                    * F32x8::select(
                        bsdf_pdf.positive(),
                        power_heuristic(bsdf_pdf, light_pdf),
                        bsdf_pdf.constant(1.0),
                    ),
            );
            if scene.transparent && scene.world.optics.transmission {
                state.reveal_background(paths, index, escaped);
            }
        }
        if hit | in_fog == 0 {
            return None;
        }
        let (surfaces, params, color) =
            (surface.geometry(simd, &ray, t), state.params(simd, surface), surface.color.load(simd));
        // The ray after the last hit only supplies the BSDF sample for that hit's direct lighting.
        let past_max_depth = wavefront.depth > scene.max_depth;
        let emitting = hit
            & surfaces.front
            & params.emission.positive().bits()
            & if past_max_depth { bsdf_pdf.positive().bits() } else { u8::MAX };
        if emitting != 0 {
            let mut mis_weights = [1.0; BLOCK];
            for lane in set_bits(emitting & bsdf_pdf.positive().bits()) {
                let hit_id = state.tracer.hits().hit_id(index * BLOCK + lane);
                mis_weights[lane] = power_heuristic(
                    bsdf_pdf.lane(lane),
                    scene.emitters.pdf(scene.world, &rays.get(lane), hit_id),
                ) as f32;
            }
            add_masked(
                simd,
                &mut state.radiance[index],
                emitting,
                surface.emission_color(simd) * (params.emission * F32x8::load(simd, &mis_weights)),
            );
        }
        if past_max_depth {
            return None;
        }
        let vertex = PathVertex::new(simd, [hit, in_fog], &ray, t, &surfaces, &params, color);
        self.sample_bounce(
            simd,
            state,
            (wavefront.depth, index),
            &vertex,
            sampler,
            &PathBlock { path_length: (F64x8::load(simd, &paths.path_length) + t).array(), ..*paths },
        );
        Some((vertex, sampler))
    }

    #[inline(always)]
    fn sample_bounce<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        (depth, index): (u32, usize),
        vertex: &PathVertex<S>,
        sampler: Sampler<S>,
        paths: &PathBlock,
    ) {
        let [u_lobe, u_roulette] = sampler.get_2d(Dimension::LobeAndRoulette.index(depth, 0));
        let (sample, refracted) = vertex.sample(
            state.scene.fog.as_ref(),
            sampler.get_2d(Dimension::Bounce.index(depth, 0)),
            u_lobe,
        );
        let throughput = paths.throughput.load(simd).component_mul(sample.weight);
        let (max_throughput, one) = (throughput.max_component(), u_roulette.constant(1.0));
        let survival_probability = if depth < ROULETTE_MIN_DEPTH {
            one
        } else {
            max_throughput.times(1.0 / ROULETTE_THRESHOLD).min(one)
        };
        let live = (vertex.surface | vertex.in_fog)
            & (max_throughput.positive() & u_roulette.less(survival_probability)).bits();
        state.counts.reflect += u64::from((live & !refracted).count_ones());
        state.counts.refract += u64::from((live & refracted).count_ones());
        let mut next = PathBlock {
            throughput: (throughput * survival_probability.recip()).arrays(),
            pdf: sample.pdf.array(),
            see_through: paths.see_through & refracted,
            ..*paths
        };
        next.transmit(live & refracted, state.ends(index));
        self.next.push(&vertex.ray(sample.direction.widen().normalize()), live, &next);
    }
}

/// Adds the direct lighting at a wavefront's vertices, and accumulates the radiance into the samples.
#[inline(never)]
fn add_direct_lighting<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    wavefront: &Wavefront,
    vertices: &PathVertices<S>,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            state.shadow_rays.block_count = wavefront.rays.block_count;
            state.shadow_rays.coherent = wavefront.rays.coherent;
            state.add_lights(simd, wavefront, vertices);
            if let Background::Image(environment) = &state.scene.background {
                state.add_environment(simd, wavefront, vertices, environment);
            }
            if !state.scene.emitters.is_empty() {
                state.add_emitters(simd, wavefront, vertices);
            }
            state.accumulate(simd, wavefront);
        },
    );
}
