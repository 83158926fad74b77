//! What both integrators do with a wavefront: trace it, trace its shadow rays, and accumulate radiance.

use super::seeds::SamplerSeeds;
use super::surface::SurfaceBlock;
use super::{ColorBlock, RayCounts, RenderScene, Wavefront};
use crate::color::Color;
use crate::light::{Background, BackgroundEval};
use crate::material::MaterialParams;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed_array};
use crate::world::Tracer;

pub type RgbBlock = Vec3<[f32; BLOCK]>;
pub type ColorLanes<S> = Vec3<F32x8<S>>;

/// How a shadow ray treats transmissive surfaces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadowMode {
    /// They attenuate it. This suits lights, which no refracted ray could hit.
    Transmit,
    /// They block it, since refracted rays find the same light.
    Opaque,
}

pub struct IntegratorState<'a> {
    pub scene: &'a RenderScene<'a>,
    pub material_params: Vec<MaterialParams>,
    pub tracer: Tracer,
    pub seeds: SamplerSeeds,
    pub counts: RayCounts,
    /// Each ray of the wavefront has one shadow ray, and a contribution that counts if that is
    /// unoccluded.
    pub shadow_rays: RayBatch,
    /// A ray toward an emitter is surely blocked by any hit before its entry here.
    pub stop_distances: Vec<f64>,
    pub contributions: Box<[RgbBlock; BLOCKS]>,
    /// This is the radiance found along each ray of the wavefront, not yet multiplied by its
    /// throughput.
    pub radiance: Box<[RgbBlock; BLOCKS]>,
    pub colors: Box<[ColorBlock; BLOCKS]>,
}

impl<'a> IntegratorState<'a> {
    pub fn new(scene: &'a RenderScene<'a>) -> Self {
        Self {
            scene,
            material_params: scene.world.materials().iter().map(|material| material.model.into()).collect(),
            tracer: Tracer::default(),
            seeds: SamplerSeeds::default(),
            counts: RayCounts::default(),
            shadow_rays: RayBatch::default(),
            stop_distances: Vec::new(),
            contributions: boxed_array(),
            radiance: boxed_array(),
            colors: boxed_array(),
        }
    }

    /// Finds a wavefront's closest hits, and adds the in-scattering of any fog in front of them.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        let closest = self.tracer.closest(simd, self.scene.world, &mut wavefront.rays);
        if wavefront.depth == 1 {
            for ((rays, distances), colors) in wavefront
                .rays
                .active()
                .iter()
                .zip(closest.distances.as_chunks().0)
                .zip(self.colors.iter_mut())
            {
                let t = F64x8::load(simd, distances);
                *colors = ColorBlock {
                    color: RgbBlock::default(),
                    covered: t.less(t.infinity()).bits() & rays.live,
                };
                self.counts.eye += u64::from(rays.live.count_ones());
                self.counts.eye_hits += u64::from(colors.covered.count_ones());
            }
        }
        if let Some(fog) = self.scene.fog.as_ref().filter(|_| wavefront.depth <= self.scene.max_depth) {
            self.add_in_scattering(simd, fog, wavefront);
        }
    }

    /// Returns the hit distances of the rays in block `index`.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, simd: S, index: usize) -> F64x8<S> {
        F64x8::load(simd, &self.tracer.hits().distances.as_chunks().0[index])
    }

    #[inline(always)]
    pub fn params<S: Simd>(&self, simd: S, surface: &SurfaceBlock) -> MaterialParams<F32x8<S>> {
        surface.params(simd, &self.material_params)
    }

    /// Evaluates the background for the escaped rays in `lanes`.
    #[inline(always)]
    pub fn background<S: Simd>(&self, simd: S, rays: &RayBlock, lanes: u8) -> BackgroundEval<S> {
        match &self.scene.background {
            Background::Plain(color) => {
                BackgroundEval { color: color.to_lanes(simd), pdf: F32x8::splat(simd, 0.0) }
            }
            Background::Image(environment) => {
                environment.eval(simd, rays.direction.load(simd).narrow(), lanes)
            }
        }
    }

    /// Traces the shadow rays. The unoccluded ones stay live, and their contributions are attenuated.
    #[inline(always)]
    pub fn trace_shadows<S: Simd>(&mut self, simd: S, mode: ShadowMode) {
        let world = self.scene.world;
        self.tracer.shadows(simd, world, &mut self.shadow_rays).for_each_transmittance(
            world,
            &self.shadow_rays,
            |ray, transmittance| {
                let contribution = &mut self.contributions[ray / BLOCK];
                contribution.set(
                    ray % BLOCK,
                    if mode == ShadowMode::Transmit {
                        contribution.get(ray % BLOCK).component_mul(transmittance)
                    } else {
                        Color::BLACK
                    },
                );
            },
        );
        for shadow in &mut self.shadow_rays.blocks[..self.shadow_rays.block_count] {
            shadow.live &= !F64x8::load(simd, &shadow.t_max).negative().bits();
        }
    }

    /// Traces the shadow rays, and adds the contributions of the unoccluded ones to `radiance`.
    #[inline(always)]
    pub fn add_unoccluded<S: Simd>(&mut self, simd: S, mode: ShadowMode) {
        self.trace_shadows(simd, mode);
        for ((shadow, contribution), radiance) in
            self.shadow_rays.active().iter().zip(self.contributions.iter()).zip(self.radiance.iter_mut())
        {
            add_masked(simd, radiance, shadow.live, contribution.load(simd));
        }
    }

    /// Adds each ray's radiance, times its throughput, to its sample.
    #[inline(always)]
    pub fn accumulate<S: Simd>(&mut self, simd: S, wavefront: &Wavefront) {
        for (index, rays) in wavefront.rays.active().iter().enumerate() {
            if wavefront.depth == 1 && self.scene.fog.is_none() {
                // Nothing has been added before, and the throughput is 1.
                self.colors[index].color = self.radiance[index];
                continue;
            }
            let paths = &wavefront.paths[index];
            let mut contribution = self.radiance[index].load(simd).component_mul(paths.throughput.load(simd));
            if wavefront.depth == 1 {
                self.colors[index].color = (self.colors[index].color.load(simd) + contribution).arrays();
                continue;
            }
            if let Some(clamp) = self.scene.clamp {
                contribution = contribution
                    * (F32x8::splat(simd, clamp) / contribution.max_component()).min(F32x8::splat(simd, 1.0));
            }
            let (lanes, contribution) =
                (rays.live & contribution.max_component().positive().bits(), contribution.arrays());
            for lane in set_bits(lanes) {
                let sample = usize::from(paths.sample[lane % BLOCK]);
                let colors = &mut self.colors[sample / BLOCK % BLOCKS].color;
                colors.set(sample % BLOCK, colors.get(sample % BLOCK) + contribution.get(lane % BLOCK));
            }
        }
    }
}

/// Adds `color` in `lanes` alone, since the others may hold NaN.
#[inline(always)]
pub fn add_masked<S: Simd>(simd: S, radiance: &mut RgbBlock, lanes: u8, color: ColorLanes<S>) {
    let old = radiance.load(simd);
    *radiance = Vec3::select(F32x8::mask(simd, lanes), old + color, old).arrays();
}
