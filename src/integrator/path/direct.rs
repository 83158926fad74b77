//! The light that reaches vertices straight from lights, emitters and the sky.

use super::vertex::Vertex;
use crate::bvh::Leaf;
use crate::integrator::Wave;
use crate::integrator::seeds::Purpose;
use crate::integrator::surface::SurfaceBlock;
use crate::integrator::work::{Colors, Glass, Work, add};
use crate::light::Environment;
use crate::material::Scattering;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::sampling::Dice;

/// The share that goes to a way of sampling with the density `own`.
#[inline(always)]
pub fn power_heuristic<R: Real>(own: R, other: R) -> R {
    let ratio = other / own;
    (own.constant(1.0) + ratio * ratio).recip()
}

/// A wave's vertices and their dice, by block. `None` where all its rays left the scene.
pub type Vertices<S> = [Option<(Vertex<S>, Dice<S>)>];

impl Work<'_> {
    #[inline(always)]
    pub(super) fn add_lights<S: Simd>(&mut self, simd: S, wave: &Wave, vertices: &Vertices<S>) {
        let stage = self.stage;
        for round in 0..stage.light_rounds() {
            for (index, entry) in vertices.iter().enumerate() {
                self.shadow_rays.blocks[index].live = 0;
                // Fog has had its light along the ray.
                let Some((vertex, dice)) = entry.as_ref().filter(|entry| entry.0.surface != 0) else {
                    continue;
                };
                let (origin, pair) =
                    (vertex.origin(), dice.pair(Purpose::Light.dimension(wave.depth, round)));
                let choice = stage.choose_lights(
                    round,
                    origin,
                    vertex.surface,
                    #[inline(always)]
                    || dice.pair(Purpose::LightChoice.dimension(wave.depth, 0))[0],
                );
                let arrival = choice.sample(
                    simd,
                    #[inline(always)]
                    |light| stage.arriving(simd, light, origin, pair),
                );
                let (color, facing) = vertex.lit_by(arrival.ray.direction);
                let gain = color.scaled(arrival.color);
                self.counts.shadow += u64::from(facing.count_ones());
                self.shadow_rays.blocks[index].store(
                    &vertex.raised(arrival.ray),
                    arrival.distance,
                    facing & gain.largest().positive().bits(),
                );
                self.gains[index] = gain.arrays();
            }
            self.collect_gains(simd, Glass::Dims);
        }
    }

    #[inline(always)]
    pub(super) fn add_environment<S: Simd>(
        &mut self,
        simd: S,
        wave: &Wave,
        vertices: &Vertices<S>,
        environment: &Environment,
    ) {
        for (index, entry) in vertices.iter().enumerate() {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, dice)) = entry else { continue };
            let (pair, lanes) = (dice.pair(Purpose::Sky.dimension(wave.depth, 0)), vertex.scatters());
            let (direction, sky) = environment.sample(simd, pair, lanes);
            let mut gain = self.aim(index, vertex, direction.widen().unit(), sky.density).scaled(sky.color);
            if let Some(fog) = &self.stage.fog {
                gain = gain
                    * fog.transmittance(
                        &self.shadow_rays.blocks[index].load(simd),
                        F64x8::splat(simd, f64::INFINITY),
                    );
            }
            self.gains[index] = gain.arrays();
        }
        self.collect_gains(simd, Glass::Blocks);
    }

    /// Overwrites the tracer's hits.
    #[inline(always)]
    pub(super) fn add_emitters<S: Simd>(&mut self, simd: S, wave: &Wave, vertices: &Vertices<S>) {
        let (stage, mut wanted) = (self.stage, [[Leaf::default(); BLOCK]; BLOCKS]);
        for ((index, entry), wanted) in vertices.iter().enumerate().zip(&mut wanted) {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, dice)) = entry else { continue };
            let ([u, v], origins) =
                (dice.pair(Purpose::Emitter.dimension(wave.depth, 0)), vertex.origin().arrays());
            let (mut directions, mut densities) = (Vec3::<[f64; BLOCK]>::default(), [0.0; BLOCK]);
            for lane in set_bits(vertex.scatters()).map(|lane| lane % BLOCK) {
                let aim = stage.emitters.aim(origins.get(lane), [u.lane(lane), v.lane(lane)]);
                directions.set(lane, aim.direction);
                (densities[lane], wanted[lane]) = (aim.density as f32, aim.leaf);
            }
            self.gains[index] =
                self.aim(index, vertex, directions.load(simd), F32x8::load(simd, &densities)).arrays();
        }

        self.tracer.nearest(simd, stage.world, &mut self.shadow_rays);
        let mut surface = SurfaceBlock::default();
        for (index, wanted) in wanted.iter().enumerate().take(vertices.len()) {
            let (hits, rays) = (self.tracer.hits(), &mut self.shadow_rays.blocks[index]);
            let arrived = |lane: usize| {
                hits.distances[index * BLOCK + lane].is_finite()
                    && stage.world.outer_leaf(hits.target(index * BLOCK + lane)) == wanted[lane]
            };
            rays.live =
                set_bits(rays.live).fold(0, |bits, lane| bits | u8::from(arrived(lane % BLOCK)) << lane);
            if rays.live == 0 {
                continue;
            }
            surface.fill(simd, stage, rays, &wave.paths[index].travelled, hits, index);
            let ray = rays.load(simd);
            let mut emit = self.response(simd, &surface).emit;
            if let Some(fog) = &stage.fog {
                emit = emit * fog.transmittance(&ray, self.distances(simd, index));
            }
            let gain = surface.color.load(simd).scaled(self.gains[index].load(simd)) * emit;
            add(simd, &mut self.sums[index], surface.hit & surface.front(simd, &ray), gain);
        }
    }

    /// Sets a block of shadow rays, which were chosen with the density `own`. Returns what each gives
    /// for a unit of radiance.
    #[inline(always)]
    fn aim<S: Simd>(
        &mut self,
        index: usize,
        vertex: &Vertex<S>,
        direction: Vec3<F64x8<S>>,
        own: F32x8<S>,
    ) -> Colors<S> {
        let Scattering { value, density } = vertex.scattering(self.stage.fog.as_ref(), direction);
        let gain = value * (power_heuristic(own, density) / own);
        let live = (own.positive() & gain.largest().positive()).bits();
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&vertex.ray(direction), direction.x.infinity(), live);
        gain
    }
}
