//! The light that reaches vertices straight from lights, emitters and the sky.

use super::vertex::PathVertex;
use crate::bvh::Leaf;
use crate::integrator::Wavefront;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{Colors, IntegratorState, ShadowMode, add};
use crate::integrator::surface::SurfaceBlock;
use crate::light::Environment;
use crate::material::BsdfEval;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::sampling::Sampler;

/// The share that goes to a way of sampling with the density `own`.
#[inline(always)]
pub fn power_heuristic<R: Real>(own: R, other: R) -> R {
    let ratio = other / own;
    (own.constant(1.0) + ratio * ratio).recip()
}

/// A wave's vertices and their dice, by block. `None` where all its rays left the scene.
pub type PathVertices<S> = [Option<(PathVertex<S>, Sampler<S>)>];

impl IntegratorState<'_> {
    #[inline(always)]
    pub(super) fn add_lights<S: Simd>(&mut self, simd: S, wavefront: &Wavefront, vertices: &PathVertices<S>) {
        let scene = self.scene;
        for round in 0..scene.light_rounds() {
            for (index, entry) in vertices.iter().enumerate() {
                self.shadow_rays.blocks[index].live = 0;
                // Fog has had its light along the ray.
                let Some((vertex, sampler)) = entry.as_ref().filter(|entry| entry.0.surface != 0) else {
                    continue;
                };
                let (origin, pair) =
                    (vertex.origin(), sampler.get_2d(Dimension::Light.index(wavefront.depth, round)));
                let choice = scene.choose_lights(
                    round,
                    origin,
                    vertex.surface,
                    #[inline(always)]
                    || sampler.get_2d(Dimension::LightChoice.index(wavefront.depth, 0))[0],
                );
                let light_sample = choice.sample(
                    simd,
                    #[inline(always)]
                    |light| scene.sample_light(simd, light, origin, pair),
                );
                let (color, facing) = vertex.lit_by(light_sample.ray.direction);
                let contribution = color.component_mul(light_sample.color);
                self.counts.shadow += u64::from(facing.count_ones());
                self.shadow_rays.blocks[index].store(
                    &vertex.raised(light_sample.ray),
                    light_sample.distance,
                    facing & contribution.max_component().positive().bits(),
                );
                self.contributions[index] = contribution.arrays();
            }
            self.add_unoccluded(simd, ShadowMode::Transmit);
        }
    }

    #[inline(always)]
    pub(super) fn add_environment<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        vertices: &PathVertices<S>,
        environment: &Environment,
    ) {
        for (index, entry) in vertices.iter().enumerate() {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, sampler)) = entry else { continue };
            let (pair, lanes) =
                (sampler.get_2d(Dimension::Background.index(wavefront.depth, 0)), vertex.scatters());
            let (direction, sky) = environment.sample(simd, pair, lanes);
            let mut contribution =
                self.aim(index, vertex, direction.widen().normalize(), sky.pdf).component_mul(sky.color);
            if let Some(fog) = &self.scene.fog {
                contribution = contribution
                    * fog.transmittance(
                        &self.shadow_rays.blocks[index].load(simd),
                        F64x8::splat(simd, f64::INFINITY),
                    );
            }
            self.contributions[index] = contribution.arrays();
        }
        self.add_unoccluded(simd, ShadowMode::Opaque);
    }

    /// Overwrites the tracer's hits.
    #[inline(always)]
    pub(super) fn add_emitters<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        vertices: &PathVertices<S>,
    ) {
        let (scene, mut wanted) = (self.scene, [[Leaf::default(); BLOCK]; BLOCKS]);
        for ((index, entry), wanted) in vertices.iter().enumerate().zip(&mut wanted) {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, sampler)) = entry else { continue };
            let ([u, v], origins) =
                (sampler.get_2d(Dimension::Emitter.index(wavefront.depth, 0)), vertex.origin().arrays());
            let (mut directions, mut pdfs) = (Vec3::<[f64; BLOCK]>::default(), [0.0; BLOCK]);
            for lane in set_bits(vertex.scatters()).map(|lane| lane % BLOCK) {
                let aim = scene.emitters.sample(origins.get(lane), [u.lane(lane), v.lane(lane)]);
                directions.set(lane, aim.direction);
                (pdfs[lane], wanted[lane]) = (aim.pdf as f32, aim.leaf);
            }
            self.contributions[index] =
                self.aim(index, vertex, directions.load(simd), F32x8::load(simd, &pdfs)).arrays();
        }

        self.tracer.closest(simd, scene.world, &mut self.shadow_rays);
        let mut surface = SurfaceBlock::default();
        for (index, wanted) in wanted.iter().enumerate().take(vertices.len()) {
            let (hits, rays) = (self.tracer.hits(), &mut self.shadow_rays.blocks[index]);
            let arrived = |lane: usize| {
                hits.distances[index * BLOCK + lane].is_finite()
                    && scene.world.outer_leaf(hits.hit_id(index * BLOCK + lane)) == wanted[lane]
            };
            rays.live =
                set_bits(rays.live).fold(0, |bits, lane| bits | u8::from(arrived(lane % BLOCK)) << lane);
            if rays.live == 0 {
                continue;
            }
            surface.fill(simd, scene, rays, &wavefront.paths[index].path_length, hits, index);
            let ray = rays.load(simd);
            let mut emit = self.params(simd, &surface).emit;
            if let Some(fog) = &scene.fog {
                emit = emit * fog.transmittance(&ray, self.distances(simd, index));
            }
            let contribution =
                surface.color.load(simd).component_mul(self.contributions[index].load(simd)) * emit;
            add(simd, &mut self.radiance[index], surface.hit & surface.front(simd, &ray), contribution);
        }
    }

    /// Sets a block of shadow rays, which were chosen with the density `own`. Returns what each gives
    /// for a unit of radiance.
    #[inline(always)]
    fn aim<S: Simd>(
        &mut self,
        index: usize,
        vertex: &PathVertex<S>,
        direction: Vec3<F64x8<S>>,
        own: F32x8<S>,
    ) -> Colors<S> {
        let BsdfEval { value, pdf } = vertex.eval(self.scene.fog.as_ref(), direction);
        let contribution = value * (power_heuristic(own, pdf) / own);
        let live = (own.positive() & contribution.max_component().positive()).bits();
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&vertex.ray(direction), direction.x.infinity(), live);
        contribution
    }
}
