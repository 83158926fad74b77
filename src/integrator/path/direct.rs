//! Next-event estimation: direct lighting from lights, emitters and the environment.

use super::vertex::PathVertex;
use crate::bvh::Leaf;
use crate::integrator::Wavefront;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{ColorLanes, IntegratorState, ShadowMode, add_masked};
use crate::integrator::surface::SurfaceBlock;
use crate::light::Environment;
use crate::material::BsdfEval;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::sampling::Sampler;

/// Returns the MIS weight of a sample drawn with `pdf`, against a strategy with `other_pdf`.
#[inline(always)]
pub fn power_heuristic<R: Real>(pdf: R, other_pdf: R) -> R {
    let ratio = other_pdf / pdf;
    (pdf.constant(1.0) + ratio * ratio).recip()
}

/// A wavefront's vertices and their samplers, by block. A block is `None` if all its paths have ended.
pub type PathVertices<S> = [Option<(PathVertex<S>, Sampler<S>)>];

impl IntegratorState<'_> {
    #[inline(always)]
    pub(super) fn add_lights<S: Simd>(&mut self, simd: S, wavefront: &Wavefront, vertices: &PathVertices<S>) {
        let scene = self.scene;
        for sample_index in 0..scene.light_sample_count() {
            for (index, entry) in vertices.iter().enumerate() {
                self.shadow_rays.blocks[index].live = 0;
                // Vertices in fog are lit by the in-scattering along the ray instead.
                let Some((vertex, sampler)) = entry.as_ref().filter(|entry| entry.0.surface != 0) else {
                    continue;
                };
                let (origin, u) =
                    (vertex.origin(), sampler.get_2d(Dimension::Light.index(wavefront.depth, sample_index)));
                let choice = scene.choose_lights(
                    sample_index,
                    origin,
                    vertex.surface,
                    #[inline(always)]
                    || sampler.get_2d(Dimension::LightChoice.index(wavefront.depth, 0))[0],
                );
                let light_sample = choice.sample(
                    simd,
                    #[inline(always)]
                    |light| scene.sample_light(simd, light, origin, u),
                );
                let (color, facing) = vertex.eval_light(light_sample.ray.direction);
                let contribution = color.component_mul(light_sample.color);
                self.counts.shadow += u64::from(facing.count_ones());
                self.shadow_rays.blocks[index].store(
                    &vertex.offset_for_terminator(light_sample.ray),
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
            let (u, lanes) = (
                sampler.get_2d(Dimension::Background.index(wavefront.depth, 0)),
                vertex.non_specular_lanes(),
            );
            let (direction, background) = environment.sample(simd, u, lanes);
            let mut contribution = self
                .set_shadow_rays(index, vertex, direction.widen().normalize(), background.pdf)
                .component_mul(background.color);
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

    /// Samples one emitter for each vertex. This overwrites the tracer's closest hits.
    #[inline(always)]
    pub(super) fn add_emitters<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        vertices: &PathVertices<S>,
    ) {
        let (scene, mut sampled_leaves) = (self.scene, [[Leaf::default(); BLOCK]; BLOCKS]);
        for ((index, entry), sampled_leaves) in vertices.iter().enumerate().zip(&mut sampled_leaves) {
            self.shadow_rays.blocks[index].live = 0;
            let Some((vertex, sampler)) = entry else { continue };
            let ([u, v], origins) =
                (sampler.get_2d(Dimension::Emitter.index(wavefront.depth, 0)), vertex.origin().arrays());
            let (mut directions, mut pdfs) = (Vec3::<[f64; BLOCK]>::default(), [0.0; BLOCK]);
            for lane in set_bits(vertex.non_specular_lanes()).map(|lane| lane % BLOCK) {
                let emitter_sample = scene.emitters.sample(origins.get(lane), [u.lane(lane), v.lane(lane)]);
                directions.set(lane, emitter_sample.direction);
                (pdfs[lane], sampled_leaves[lane]) = (emitter_sample.pdf as f32, emitter_sample.leaf);
            }
            self.contributions[index] =
                self.set_shadow_rays(index, vertex, directions.load(simd), F32x8::load(simd, &pdfs)).arrays();
        }

        self.tracer.closest(simd, scene.world, &mut self.shadow_rays);
        let mut surface = SurfaceBlock::default();
        for (index, sampled_leaves) in sampled_leaves.iter().enumerate().take(vertices.len()) {
            let (hits, rays) = (self.tracer.hits(), &mut self.shadow_rays.blocks[index]);
            let hits_emitter = |lane: usize| {
                hits.distances[index * BLOCK + lane].is_finite()
                    && scene.world.top_level_leaf(hits.hit_id(index * BLOCK + lane)) == sampled_leaves[lane]
            };
            rays.live =
                set_bits(rays.live).fold(0, |bits, lane| bits | u8::from(hits_emitter(lane % BLOCK)) << lane);
            if rays.live == 0 {
                continue;
            }
            surface.fill(simd, scene, rays, &wavefront.paths[index].path_length, hits, index);
            let ray = rays.load(simd);
            let mut emission = self.params(simd, &surface).emission;
            if let Some(fog) = &scene.fog {
                emission = emission * fog.transmittance(&ray, self.distances(simd, index));
            }
            let contribution =
                surface.color.load(simd).component_mul(self.contributions[index].load(simd)) * emission;
            add_masked(
                simd,
                &mut self.radiance[index],
                surface.hit & surface.front(simd, &ray),
                contribution,
            );
        }
    }

    /// Sets a block of shadow rays, whose directions were sampled with `light_pdf`. Returns each one's
    /// MIS-weighted contribution per unit of radiance.
    #[inline(always)]
    fn set_shadow_rays<S: Simd>(
        &mut self,
        index: usize,
        vertex: &PathVertex<S>,
        direction: Vec3<F64x8<S>>,
        light_pdf: F32x8<S>,
    ) -> ColorLanes<S> {
        let BsdfEval { value, pdf: bsdf_pdf } = vertex.eval(self.scene.fog.as_ref(), direction);
        let contribution = value * (power_heuristic(light_pdf, bsdf_pdf) / light_pdf);
        let live = (light_pdf.positive() & contribution.max_component().positive()).bits();
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&vertex.ray(direction), direction.x.infinity(), live);
        contribution
    }
}
