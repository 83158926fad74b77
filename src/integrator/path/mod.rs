//! A path tracer. Each vertex samples the lights, the emitters and the sky, and then one bounce;
//! what both could have found is shared between them by multiple importance sampling.

mod direct;
mod vertex;

use super::Wavefront;
use super::seeds::Dimension;
use super::state::{IntegratorState, Rgb, add};
use super::surface::SurfaceBlock;
use super::wavefront::PathBlock;
use crate::light::{Background, BackgroundEval};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, neg_ln, set_bits};
use crate::rays::BLOCK;
use crate::sampling::Sampler;
use direct::{PathVertices, power_heuristic};
use vertex::PathVertex;

/// Past the first hits, a path that counts for less than this may end early. Those that go on
/// count for more to make up for it.
const ROULETTE_WEIGHT: f64 = 0.25;
const SURE_HITS: u32 = 2;

#[derive(Default)]
pub struct PathTracer {
    next: Wavefront,
}

impl PathTracer {
    /// Leaves the colour of each eye ray in `state`, and anything in `wavefront`.
    #[inline(never)]
    pub fn trace<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &mut Wavefront) {
        let mut vertices = Vec::with_capacity(wavefront.rays.used);
        while wavefront.rays.used > 0 {
            self.next.clear(wavefront.depth + 1);
            simd.vectorize(
                #[inline(always)]
                || {
                    state.trace(simd, wavefront);
                    let mut surface = SurfaceBlock::default();
                    vertices.clear();
                    for index in 0..wavefront.rays.used {
                        vertices.push(self.arrive(simd, state, wavefront, index, &mut surface));
                    }
                },
            );
            light(simd, state, wavefront, &vertices);
            std::mem::swap(wavefront, &mut self.next);
        }
    }

    /// Sets a block's sums to the light that its rays ran into, and sends them on.
    #[inline(always)]
    fn arrive<S: Simd>(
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
            let span = fog.span(&ray, t);
            let free = span.enter
                + neg_ln(sampler.get_2d(Dimension::FogDistance.index(wavefront.depth, 0))[0])
                    .widen()
                    .times(1.0 / fog.density);
            (t, in_fog) =
                (F64x8::select(free.less(span.exit), free, t), free.less(span.exit).bits() & rays.live);
        }
        surface.fill(simd, scene, rays, &paths.path_length, state.tracer.hits(), index);
        let (hit, left) = (surface.hit & !in_fog, rays.live & !surface.hit & !in_fog);

        // An eye ray or a sharp bounce has no density, and nothing else could have found its light.
        let own = F32x8::load(simd, &paths.pdf);
        state.radiance[index] = Rgb::default();
        if left != 0 {
            let BackgroundEval { color, pdf: other } = state.sky(simd, rays, left);
            add(
                simd,
                &mut state.radiance[index],
                left,
                color * F32x8::select(own.positive(), power_heuristic(own, other), own.constant(1.0)),
            );
        }
        if hit | in_fog == 0 {
            return None;
        }
        let (surfaces, params, color) =
            (surface.geometry(simd, &ray, t), state.params(simd, surface), surface.color.load(simd));
        // The ray after the last hit only completes that hit's sampling of the light.
        let beyond = wavefront.depth > scene.depth;
        let shining = hit
            & surfaces.front
            & params.emit.positive().bits()
            & if beyond { own.positive().bits() } else { u8::MAX };
        if shining != 0 {
            let mut shares = [1.0; BLOCK];
            for lane in set_bits(shining & own.positive().bits()) {
                let leaf = scene.world.outer_leaf(state.tracer.hits().hit_id(index * BLOCK + lane));
                shares[lane] =
                    power_heuristic(own.lane(lane), scene.emitters.pdf(&rays.get(lane), leaf)) as f32;
            }
            add(
                simd,
                &mut state.radiance[index],
                shining,
                color * (params.emit * F32x8::load(simd, &shares)),
            );
        }
        if beyond {
            return None;
        }
        let vertex = PathVertex::new(simd, [hit, in_fog], &ray, t, &surfaces, &params, color);
        self.bounce(
            simd,
            state,
            wavefront.depth,
            &vertex,
            sampler,
            &PathBlock { path_length: (F64x8::load(simd, &paths.path_length) + t).array(), ..*paths },
        );
        Some((vertex, sampler))
    }

    #[inline(always)]
    fn bounce<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        depth: u32,
        vertex: &PathVertex<S>,
        sampler: Sampler<S>,
        paths: &PathBlock,
    ) {
        let [choice, fate] = sampler.get_2d(Dimension::LobeAndRoulette.index(depth, 0));
        let (bounce, refracted) = vertex.sample(
            state.scene.fog.as_ref(),
            sampler.get_2d(Dimension::Bounce.index(depth, 0)),
            choice,
        );
        let throughput = paths.throughput.load(simd).component_mul(bounce.weight);
        let (largest, one) = (throughput.max_component(), fate.constant(1.0));
        let probability = if depth < SURE_HITS { one } else { largest.times(1.0 / ROULETTE_WEIGHT).min(one) };
        let live = (vertex.surface | vertex.in_fog) & (largest.positive() & fate.less(probability)).bits();
        state.counts.reflect += u64::from((live & !refracted).count_ones());
        state.counts.refract += u64::from((live & refracted).count_ones());
        let next = PathBlock {
            throughput: (throughput * probability.recip()).arrays(),
            pdf: bounce.pdf.array(),
            ..*paths
        };
        self.next.push(&vertex.ray(bounce.direction.widen().normalize()), live, &next);
    }
}

/// Adds the direct light at a wave's vertices, and gives the sums to their samples.
#[inline(never)]
fn light<S: Simd>(simd: S, state: &mut IntegratorState, wavefront: &Wavefront, vertices: &PathVertices<S>) {
    simd.vectorize(
        #[inline(always)]
        || {
            state.shadow_rays.used = wavefront.rays.used;
            state.add_lights(simd, wavefront, vertices);
            if let Background::Image(environment) = &state.scene.sky {
                state.add_environment(simd, wavefront, vertices, environment);
            }
            if !state.scene.emitters.is_empty() {
                state.add_emitters(simd, wavefront, vertices);
            }
            state.accumulate(simd, wavefront);
        },
    );
}
