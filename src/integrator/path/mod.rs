//! A path tracer. Each vertex samples the lights, the emitters and the sky, and then one bounce;
//! what both could have found is shared between them by multiple importance sampling.

mod direct;
mod vertex;

use super::Wave;
use super::seeds::Purpose;
use super::surface::SurfaceBlock;
use super::wave::PathBlock;
use super::work::{Rgb, Work, add};
use crate::light::{Glimpse, Sky};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, optical_depth, set_bits};
use crate::rays::BLOCK;
use crate::sampling::Dice;
use direct::{Vertices, power_heuristic};
use vertex::Vertex;

/// Past the first hits, a path that counts for less than this may end early. Those that go on
/// count for more to make up for it.
const ROULETTE_WEIGHT: f64 = 0.25;
const SURE_HITS: u32 = 2;

#[derive(Default)]
pub struct PathTracer {
    next: Wave,
}

impl PathTracer {
    /// Leaves the colour of each eye ray in `work`, and anything in `wave`.
    #[inline(never)]
    pub fn trace<S: Simd>(&mut self, simd: S, work: &mut Work, wave: &mut Wave) {
        let mut vertices = Vec::with_capacity(wave.rays.used);
        while wave.rays.used > 0 {
            self.next.clear(wave.depth + 1);
            simd.vectorize(
                #[inline(always)]
                || {
                    work.trace(simd, wave);
                    let mut surface = SurfaceBlock::default();
                    vertices.clear();
                    for index in 0..wave.rays.used {
                        vertices.push(self.arrive(simd, work, wave, index, &mut surface));
                    }
                },
            );
            light(simd, work, wave, &vertices);
            std::mem::swap(wave, &mut self.next);
        }
    }

    /// Sets a block's sums to the light that its rays ran into, and sends them on.
    #[inline(always)]
    fn arrive<S: Simd>(
        &mut self,
        simd: S,
        work: &mut Work,
        wave: &Wave,
        index: usize,
        surface: &mut SurfaceBlock,
    ) -> Option<(Vertex<S>, Dice<S>)> {
        let (stage, rays, paths) = (work.stage, &wave.rays.blocks[index], &wave.paths[index]);
        let (ray, dice) = (rays.load(simd), work.seeds.dice(simd, &paths.sample));
        let (mut t, mut foggy) = (work.distances(simd, index), 0);
        if let Some(fog) = &stage.fog {
            let span = fog.span(&ray, t);
            let free = span.enter
                + optical_depth(dice.pair(Purpose::FogDistance.dimension(wave.depth, 0))[0])
                    .widen()
                    .times(1.0 / fog.density);
            (t, foggy) =
                (F64x8::select(free.less(span.exit), free, t), free.less(span.exit).bits() & rays.live);
        }
        surface.fill(simd, stage, rays, &paths.travelled, work.tracer.hits(), index);
        let (hit, left) = (surface.hit & !foggy, rays.live & !surface.hit & !foggy);

        // An eye ray or a sharp bounce has no density, and nothing else could have found its light.
        let own = F32x8::load(simd, &paths.density);
        work.sums[index] = Rgb::default();
        if left != 0 {
            let Glimpse { color, density: other } = work.sky(simd, rays, left);
            add(
                simd,
                &mut work.sums[index],
                left,
                color * F32x8::select(own.positive(), power_heuristic(own, other), own.constant(1.0)),
            );
        }
        if hit | foggy == 0 {
            return None;
        }
        let (surfaces, response, color) =
            (surface.geometry(simd, &ray, t), work.response(simd, surface), surface.color.load(simd));
        // The ray after the last hit only completes that hit's sampling of the light.
        let beyond = wave.depth > stage.depth;
        let shining = hit
            & surfaces.front
            & response.emit.positive().bits()
            & if beyond { own.positive().bits() } else { u8::MAX };
        if shining != 0 {
            let mut shares = [1.0; BLOCK];
            for lane in set_bits(shining & own.positive().bits()) {
                let leaf = stage.world.outer_leaf(work.tracer.hits().target(index * BLOCK + lane));
                shares[lane] =
                    power_heuristic(own.lane(lane), stage.emitters.density(&rays.get(lane), leaf)) as f32;
            }
            add(simd, &mut work.sums[index], shining, color * (response.emit * F32x8::load(simd, &shares)));
        }
        if beyond {
            return None;
        }
        let vertex = Vertex::new(simd, [hit, foggy], &ray, t, &surfaces, &response, color);
        self.bounce(
            simd,
            work,
            wave.depth,
            &vertex,
            dice,
            &PathBlock { travelled: (F64x8::load(simd, &paths.travelled) + t).array(), ..*paths },
        );
        Some((vertex, dice))
    }

    #[inline(always)]
    fn bounce<S: Simd>(
        &mut self,
        simd: S,
        work: &mut Work,
        depth: u32,
        vertex: &Vertex<S>,
        dice: Dice<S>,
        paths: &PathBlock,
    ) {
        let [choice, fate] = dice.pair(Purpose::Fate.dimension(depth, 0));
        let (bounce, refracted) =
            vertex.sample(work.stage.fog.as_ref(), dice.pair(Purpose::Bounce.dimension(depth, 0)), choice);
        let weight = paths.weight.load(simd).scaled(bounce.weight);
        let (largest, one) = (weight.largest(), fate.constant(1.0));
        let chance = if depth < SURE_HITS { one } else { largest.times(1.0 / ROULETTE_WEIGHT).least(one) };
        let live = (vertex.surface | vertex.foggy) & (largest.positive() & fate.less(chance)).bits();
        work.counts.reflect += u64::from((live & !refracted).count_ones());
        work.counts.refract += u64::from((live & refracted).count_ones());
        let next = PathBlock {
            weight: (weight * chance.recip()).arrays(),
            density: bounce.density.array(),
            ..*paths
        };
        self.next.push(&vertex.ray(bounce.direction.widen().unit()), live, &next);
    }
}

/// Adds the direct light at a wave's vertices, and gives the sums to their samples.
#[inline(never)]
fn light<S: Simd>(simd: S, work: &mut Work, wave: &Wave, vertices: &Vertices<S>) {
    simd.vectorize(
        #[inline(always)]
        || {
            work.shadow_rays.used = wave.rays.used;
            work.add_lights(simd, wave, vertices);
            if let Sky::Image(environment) = &work.stage.sky {
                work.add_environment(simd, wave, vertices, environment);
            }
            if !work.stage.emitters.is_empty() {
                work.add_emitters(simd, wave, vertices);
            }
            work.deposit(simd, wave);
        },
    );
}
