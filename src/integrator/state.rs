//! What both integrators do with a wave: trace it, try lights, and add colours to samples.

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

pub type Rgb = Vec3<[f32; BLOCK]>;
pub type Colors<S> = Vec3<F32x8<S>>;

/// How a shadow ray takes clear surfaces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadowMode {
    /// For lights, which no refracted ray could find.
    Transmit,
    Opaque,
}

pub struct IntegratorState<'a> {
    pub scene: &'a RenderScene<'a>,
    pub material_params: Vec<MaterialParams>,
    pub tracer: Tracer,
    pub seeds: SamplerSeeds,
    pub counts: RayCounts,
    /// A ray for each of the wave's, and what it brings unless it is blocked.
    pub shadow_rays: RayBatch,
    pub contributions: Box<[Rgb; BLOCKS]>,
    /// The light found along each of the wave's rays, before its weight.
    pub radiance: Box<[Rgb; BLOCKS]>,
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
            contributions: boxed_array(),
            radiance: boxed_array(),
            colors: boxed_array(),
        }
    }

    /// Finds a wave's hits, and adds the glow of any fog before them.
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
                *colors =
                    ColorBlock { color: Rgb::default(), covered: t.less(t.infinity()).bits() & rays.live };
                self.counts.eye += u64::from(rays.live.count_ones());
                self.counts.eye_hits += u64::from(colors.covered.count_ones());
            }
        }
        if let Some(fog) = self.scene.fog.as_ref().filter(|_| wavefront.depth <= self.scene.depth) {
            self.add_in_scattering(simd, fog, wavefront);
        }
    }

    /// How far the rays of block `index` went.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, simd: S, index: usize) -> F64x8<S> {
        F64x8::load(simd, &self.tracer.hits().distances.as_chunks().0[index])
    }

    #[inline(always)]
    pub fn params<S: Simd>(&self, simd: S, surface: &SurfaceBlock) -> MaterialParams<F32x8<S>> {
        MaterialParams::gather(simd, &self.material_params, &surface.material)
    }

    /// What the rays in `lanes` see as they leave.
    #[inline(always)]
    pub fn sky<S: Simd>(&self, simd: S, rays: &RayBlock, lanes: u8) -> BackgroundEval<S> {
        match &self.scene.sky {
            Background::Plain(color) => {
                BackgroundEval { color: color.to_lanes(simd), pdf: F32x8::splat(simd, 0.0) }
            }
            Background::Image(environment) => {
                environment.eval(simd, rays.direction.load(simd).narrow(), lanes)
            }
        }
    }

    /// Traces the shadow rays. Leaves live those that get through, with what is left of their gains.
    #[inline(always)]
    pub fn trace_shadows<S: Simd>(&mut self, simd: S, glass: ShadowMode) {
        let world = self.scene.world;
        self.tracer.shadows(simd, world, &mut self.shadow_rays).filter(
            world,
            &self.shadow_rays,
            |ray, share| {
                let contribution = &mut self.contributions[ray / BLOCK];
                contribution.set(
                    ray % BLOCK,
                    if glass == ShadowMode::Transmit {
                        contribution.get(ray % BLOCK).component_mul(share)
                    } else {
                        Color::BLACK
                    },
                );
            },
        );
        for shadow in &mut self.shadow_rays.blocks[..self.shadow_rays.used] {
            shadow.live &= !F64x8::load(simd, &shadow.far).negative().bits();
        }
    }

    /// Adds to the sums the gains of the shadow rays that get through.
    #[inline(always)]
    pub fn add_unoccluded<S: Simd>(&mut self, simd: S, glass: ShadowMode) {
        self.trace_shadows(simd, glass);
        for ((shadow, contribution), sum) in
            self.shadow_rays.active().iter().zip(self.contributions.iter()).zip(self.radiance.iter_mut())
        {
            add(simd, sum, shadow.live, contribution.load(simd));
        }
    }

    /// Adds the sums to their samples, each by its ray's weight.
    #[inline(always)]
    pub fn accumulate<S: Simd>(&mut self, simd: S, wavefront: &Wavefront) {
        for (index, rays) in wavefront.rays.active().iter().enumerate() {
            if wavefront.depth == 1 && self.scene.fog.is_none() {
                // Nothing has been added before, and the weights are 1.
                self.colors[index].color = self.radiance[index];
                continue;
            }
            let paths = &wavefront.paths[index];
            let mut added = self.radiance[index].load(simd).component_mul(paths.throughput.load(simd));
            if wavefront.depth == 1 {
                self.colors[index].color = (self.colors[index].color.load(simd) + added).arrays();
                continue;
            }
            if let Some(clamp) = self.scene.clamp {
                added =
                    added * (F32x8::splat(simd, clamp) / added.max_component()).min(F32x8::splat(simd, 1.0));
            }
            let (lanes, added) = (rays.live & added.max_component().positive().bits(), added.arrays());
            for lane in set_bits(lanes) {
                let sample = usize::from(paths.sample[lane % BLOCK]);
                let colors = &mut self.colors[sample / BLOCK % BLOCKS].color;
                colors.set(sample % BLOCK, colors.get(sample % BLOCK) + added.get(lane % BLOCK));
            }
        }
    }
}

/// Adds to `lanes` alone, since the others may hold NaN.
#[inline(always)]
pub fn add<S: Simd>(simd: S, sum: &mut Rgb, lanes: u8, color: Colors<S>) {
    let old = sum.load(simd);
    *sum = Vec3::select(F32x8::mask(simd, lanes), old + color, old).arrays();
}
