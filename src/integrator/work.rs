//! What both integrators do with a wave: trace it, try lights, and add colours to samples.

use super::seeds::Seeds;
use super::surface::SurfaceBlock;
use super::{ColorBlock, RayCounts, Stage, Wave};
use crate::color::Color;
use crate::light::{Glimpse, Sky};
use crate::material::Response;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed};
use crate::world::Tracer;

pub type Rgb = Vec3<[f32; BLOCK]>;
pub type Colors<S> = Vec3<F32x8<S>>;

/// How a shadow ray takes clear surfaces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Glass {
    /// For lights, which no refracted ray could find.
    Dims,
    Blocks,
}

pub struct Work<'a> {
    pub stage: &'a Stage<'a>,
    pub responses: Vec<Response>,
    pub tracer: Tracer,
    pub seeds: Seeds,
    pub counts: RayCounts,
    /// A ray for each of the wave's, and what it brings unless it is blocked.
    pub shadow_rays: RayBatch,
    pub gains: Box<[Rgb; BLOCKS]>,
    /// The light found along each of the wave's rays, before its weight.
    pub sums: Box<[Rgb; BLOCKS]>,
    pub colors: Box<[ColorBlock; BLOCKS]>,
}

impl<'a> Work<'a> {
    pub fn new(stage: &'a Stage<'a>) -> Self {
        Self {
            stage,
            responses: stage.world.materials().iter().map(|material| material.finish.into()).collect(),
            tracer: Tracer::default(),
            seeds: Seeds::default(),
            counts: RayCounts::default(),
            shadow_rays: RayBatch::default(),
            gains: boxed(),
            sums: boxed(),
            colors: boxed(),
        }
    }

    /// Finds a wave's hits, and adds the glow of any fog before them.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, wave: &mut Wave) {
        let nearest = self.tracer.nearest(simd, self.stage.world, &mut wave.rays);
        if wave.depth == 1 {
            for ((rays, distances), colors) in
                wave.rays.active().iter().zip(nearest.distances.as_chunks().0).zip(self.colors.iter_mut())
            {
                let t = F64x8::load(simd, distances);
                *colors =
                    ColorBlock { color: Rgb::default(), covered: t.less(t.infinity()).bits() & rays.live };
                self.counts.eye += u64::from(rays.live.count_ones());
                self.counts.eye_hits += u64::from(colors.covered.count_ones());
            }
        }
        if let Some(fog) = self.stage.fog.as_ref().filter(|_| wave.depth <= self.stage.depth) {
            self.add_glow(simd, fog, wave);
        }
    }

    /// How far the rays of block `index` went.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, simd: S, index: usize) -> F64x8<S> {
        F64x8::load(simd, &self.tracer.hits().distances.as_chunks().0[index])
    }

    #[inline(always)]
    pub fn response<S: Simd>(&self, simd: S, surface: &SurfaceBlock) -> Response<F32x8<S>> {
        Response::gather(simd, &self.responses, &surface.material)
    }

    /// What the rays in `lanes` see as they leave.
    #[inline(always)]
    pub fn sky<S: Simd>(&self, simd: S, rays: &RayBlock, lanes: u8) -> Glimpse<S> {
        match &self.stage.sky {
            Sky::Plain(color) => Glimpse { color: color.splat(simd), density: F32x8::splat(simd, 0.0) },
            Sky::Image(environment) => environment.look(simd, rays.direction.load(simd).narrow(), lanes),
        }
    }

    /// Traces the shadow rays. Leaves live those that get through, with what is left of their gains.
    #[inline(always)]
    pub fn trace_shadows<S: Simd>(&mut self, simd: S, glass: Glass) {
        let world = self.stage.world;
        self.tracer.shadows(simd, world, &mut self.shadow_rays).filter(
            world,
            &self.shadow_rays,
            |ray, share| {
                let gain = &mut self.gains[ray / BLOCK];
                gain.set(
                    ray % BLOCK,
                    if glass == Glass::Dims { gain.get(ray % BLOCK).scaled(share) } else { Color::BLACK },
                );
            },
        );
        for shadow in &mut self.shadow_rays.blocks[..self.shadow_rays.used] {
            shadow.live &= !F64x8::load(simd, &shadow.far).negative().bits();
        }
    }

    /// Adds to the sums the gains of the shadow rays that get through.
    #[inline(always)]
    pub fn collect_gains<S: Simd>(&mut self, simd: S, glass: Glass) {
        self.trace_shadows(simd, glass);
        for ((shadow, gain), sum) in
            self.shadow_rays.active().iter().zip(self.gains.iter()).zip(self.sums.iter_mut())
        {
            add(simd, sum, shadow.live, gain.load(simd));
        }
    }

    /// Adds the sums to their samples, each by its ray's weight.
    #[inline(always)]
    pub fn deposit<S: Simd>(&mut self, simd: S, wave: &Wave) {
        for (index, rays) in wave.rays.active().iter().enumerate() {
            if wave.depth == 1 && self.stage.fog.is_none() {
                // Nothing has been added before, and the weights are 1.
                self.colors[index].color = self.sums[index];
                continue;
            }
            let paths = &wave.paths[index];
            let mut added = self.sums[index].load(simd).scaled(paths.weight.load(simd));
            if wave.depth == 1 {
                self.colors[index].color = (self.colors[index].color.load(simd) + added).arrays();
                continue;
            }
            if let Some(clamp) = self.stage.clamp {
                added = added * (F32x8::splat(simd, clamp) / added.largest()).least(F32x8::splat(simd, 1.0));
            }
            let (lanes, added) = (rays.live & added.largest().positive().bits(), added.arrays());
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
