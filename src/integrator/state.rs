//! One thread's working memory, and the steps that only read or write that.

use super::guides::{self, Guides};
use super::lobe_table::LobeTable;
use super::media::{Media, StackId};
use super::samples::{ColorBlock, ColorLanes, RgbBlock};
use super::seeds::{Dimension, SamplerSeeds};
use super::surface::SurfaceBlock;
use super::wavefront::{PathBlock, Wavefront};
use super::{RayCounts, RenderScene};
use crate::light::Light;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, boxed_array};
use crate::sampling::Sampler;
use crate::world::{ClosestHits, Cutouts, Tracer};

pub struct State<'a> {
    pub scene: &'a RenderScene<'a>,
    pub tracer: Tracer,
    pub lobes: LobeTable,
    /// There are none if every ray stays in air.
    pub media: Option<Box<Media>>,
    /// This is true if any random numbers are drawn.
    pub is_random: bool,
    pub seeds: SamplerSeeds,
    pub counts: RayCounts,
    /// These are the hits of the wavefront.
    pub surfaces: Box<[SurfaceBlock; BLOCKS]>,
    pub shadows: ShadowRays,
    /// This is the radiance found along each ray of the wavefront, not yet multiplied by its throughput.
    pub radiance: Box<[RgbBlock; BLOCKS]>,
    pub colors: Box<[ColorBlock; BLOCKS]>,
    /// This is empty unless the image is to be denoised.
    pub guides: Vec<Guides>,
}

/// One shadow ray for each ray of the wavefront.
pub struct ShadowRays {
    pub rays: RayBatch,
    /// Each ray adds this to the radiance if nothing is in its way.
    pub contributions: Box<[RgbBlock; BLOCKS]>,
    /// If there is fog, it may dim each ray over this length.
    pub fog_lengths: Box<[[f64; BLOCK]; BLOCKS]>,
    /// The rays in these lanes start on the far side of their surfaces.
    pub transmitted: [u8; BLOCKS],
    /// While this is not empty, it sums the light that would arrive if nothing cast a shadow.
    pub unshadowed: Vec<RgbBlock>,
    /// Rays toward emitters keep their hits apart from the wavefront's.
    pub emitter_hits: ClosestHits,
    /// A ray toward an emitter is surely blocked by any hit before its entry here.
    pub stop_distances: Vec<f64>,
    /// This is false if no object casts a shadow.
    pub may_be_blocked: bool,
}

impl<'a> State<'a> {
    pub fn new(scene: &'a RenderScene<'a>) -> Self {
        Self {
            scene,
            tracer: Tracer::default(),
            lobes: LobeTable::new(scene.world, scene.shading()),
            media: Media::new(scene),
            is_random: scene.is_noisy() || scene.lights.iter().any(Light::is_soft),
            seeds: SamplerSeeds::default(),
            counts: RayCounts::default(),
            surfaces: boxed_array(),
            shadows: ShadowRays {
                rays: RayBatch::default(),
                contributions: boxed_array(),
                fog_lengths: boxed_array(),
                transmitted: [0; BLOCKS],
                unshadowed: Vec::new(),
                emitter_hits: ClosestHits::default(),
                stop_distances: Vec::new(),
                may_be_blocked: scene.world.used_materials().any(|material| material.casts_shadow),
            },
            radiance: boxed_array(),
            colors: boxed_array(),
            guides: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn start_batch<S: Simd>(&mut self, simd: S) {
        self.guides.fill(Guides::default());
        if let Some(media) = &mut self.media {
            media.start_batch(simd, self.scene, &mut self.tracer);
        }
    }

    #[inline(always)]
    pub fn sampler<S: Simd>(&self, simd: S, paths: &PathBlock) -> Sampler<S> {
        if self.is_random {
            self.seeds.sampler(simd, &paths.sample)
        } else {
            Sampler::new(simd, [0; 8], [0; 8])
        }
    }

    /// Returns how a closest-hit query for a wavefront's rays is to treat cut-outs.
    pub fn cutouts(&self, wavefront: &Wavefront, dimension: Dimension) -> Cutouts {
        if !self.scene.world.uses.cutouts {
            return Cutouts::Ignored;
        }
        let samples = wavefront.paths[..wavefront.rays.block_count].iter().map(|paths| &paths.sample);
        Cutouts::Sampled(self.seeds.cutout_seeds(samples, dimension.index(wavefront.segment, 0)))
    }

    /// Traces a wavefront, and fills `surfaces`.
    #[inline(never)]
    pub fn find_hits<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        self.tracer.hits_mut().cutouts = self.cutouts(wavefront, Dimension::PathCutout);
        let closest = self.tracer.closest(simd, self.scene.world, &mut wavefront.rays);
        self.lobes.forget_hits();
        simd.vectorize(
            #[inline(always)]
            || {
                for (index, (rays, surface)) in
                    wavefront.rays.active().iter().zip(self.surfaces.iter_mut()).enumerate()
                {
                    let path_length = &wavefront.paths[index].path_length;
                    surface.fill(simd, self.scene, &mut self.lobes, (rays, path_length), (closest, index));
                    if wavefront.segment == 1 {
                        self.counts.eye += u64::from(rays.live.count_ones());
                        self.counts.eye_hits += u64::from(surface.hit.count_ones());
                    }
                }
            },
        );
    }

    pub fn record_guides<S: Simd>(&mut self, simd: S, wavefront: &Wavefront) {
        if self.guides.is_empty() {
            return;
        }
        for (index, surface) in self.surfaces[..wavefront.rays.block_count].iter().enumerate() {
            guides::record(simd, &mut self.guides, (self.scene, &self.lobes), (wavefront, index), surface);
        }
    }

    /// Returns the live lanes whose rays run through a medium that holds the scene's fog.
    #[inline(always)]
    pub fn foggy_lanes(&self, wavefront: &Wavefront, index: usize) -> u8 {
        let live = wavefront.rays.blocks[index].live;
        match &self.media {
            Some(media) => media.lanes(&wavefront.paths[index].stack, live, |medium| medium.has_fog),
            None => live,
        }
    }

    /// Adds each ray's radiance, times its throughput, to its sample.
    #[inline(never)]
    pub fn accumulate<S: Simd>(&mut self, simd: S, wavefront: &Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                let media = self.media.as_deref().filter(|media| media.scales_radiance);
                for (index, rays) in wavefront.rays.active().iter().enumerate() {
                    let (paths, mut radiance) = (&wavefront.paths[index], self.radiance[index].load(simd));
                    if let Some(media) = media
                        && paths.stack != [StackId::CAMERA; BLOCK]
                    {
                        let mut scales = [1.0; BLOCK];
                        for lane in set_bits(rays.live).map(|lane| lane % BLOCK) {
                            scales[lane] = media.radiance_scale(paths.stack[lane], StackId::CAMERA);
                        }
                        radiance = radiance * F32x8::load(simd, &scales);
                    }
                    let mut contribution = radiance.component_mul(paths.throughput.load(simd));
                    if wavefront.segment == 1 {
                        self.colors[index].color =
                            (self.colors[index].color.load(simd) + contribution).arrays();
                        continue;
                    }
                    if let Some(clamp) = self.scene.clamp {
                        let one = F32x8::splat(simd, 1.0);
                        let scale = (F32x8::splat(simd, clamp) / contribution.max_component()).min(one);
                        let is_direct = F32x8::mask(simd, wavefront.depth_at_most(index, 1));
                        contribution = contribution * F32x8::select(is_direct, one, scale);
                    }
                    let lanes = rays.live & contribution.max_component().positive().bits();
                    let contribution = contribution.arrays();
                    for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
                        let sample = usize::from(paths.sample[lane]);
                        let colors = &mut self.colors[sample / BLOCK % BLOCKS].color;
                        colors.set(sample % BLOCK, colors.get(sample % BLOCK) + contribution.get(lane));
                    }
                }
            },
        );
    }
}

/// Adds `color` in `lanes` alone, since the others may hold NaN.
#[inline(always)]
pub fn add_masked<S: Simd>(simd: S, radiance: &mut RgbBlock, lanes: u8, color: ColorLanes<S>) {
    // Selecting between the sum and the old value would compile to masked stores, which are slow on AMD CPUs.
    let added = Vec3::select(F32x8::mask(simd, lanes), color, Vec3::splat(F32x8::splat(simd, 0.0)));
    *radiance = (radiance.load(simd) + added).arrays();
}
