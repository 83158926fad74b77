//! What both integrators do with a wavefront: trace it, trace its shadow rays, and accumulate radiance.

use super::clear::{ClearTracer, Purpose, RayEnd, ShadowMode, StackId, surface_transmittance};
use super::guides::{self, Guides};
use super::seeds::{Dimension, SamplerSeeds};
use super::surface::SurfaceBlock;
use super::wavefront::PathBlock;
use super::{ColorBlock, IntegratorKind, RayCounts, RenderScene, Wavefront};
use crate::light::{Background, BackgroundEval};
use crate::material::MaterialParams;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed_array};
use crate::world::{Crossing, CutoutSeed, Cutouts, Tracer};

pub type RgbBlock = Vec3<[f32; BLOCK]>;
pub type ColorLanes<S> = Vec3<F32x8<S>>;

pub struct IntegratorState<'a> {
    pub scene: &'a RenderScene<'a>,
    pub material_params: Vec<MaterialParams>,
    pub tracer: Tracer,
    /// Only a scene with media, sheets or shadow catchers has this.
    pub clear: Option<Box<ClearTracer>>,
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
    /// This is empty unless the image is to be denoised.
    pub guides: Vec<Guides>,
}

impl<'a> IntegratorState<'a> {
    pub fn new(scene: &'a RenderScene<'a>) -> Self {
        Self {
            scene,
            material_params: scene.world.materials().iter().map(|material| material.model.into()).collect(),
            tracer: Tracer::default(),
            clear: scene.world.optics.passages.then(Box::default),
            seeds: SamplerSeeds::default(),
            counts: RayCounts::default(),
            shadow_rays: RayBatch::default(),
            stop_distances: Vec::new(),
            contributions: boxed_array(),
            radiance: boxed_array(),
            colors: boxed_array(),
            guides: Vec::new(),
        }
    }

    /// Finds a wavefront's closest hits, and adds the in-scattering of any fog in front of them.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        self.seed_cutouts(wavefront, Dimension::PathCutout);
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
                    transparency: [0.0; BLOCK],
                    covered: t.less(t.infinity()).bits() & rays.live,
                };
                self.counts.eye += u64::from(rays.live.count_ones());
                self.counts.eye_hits += u64::from(colors.covered.count_ones());
            }
        }
        if self.clear.is_some() {
            self.follow_paths(simd, wavefront);
        }
        // Paths with a history are past the depth only by passes that do not count.
        if let Some(fog) = &self.scene.fog
            && (wavefront.depth <= self.scene.max_depth || wavefront.has_history())
        {
            self.add_in_scattering(simd, fog, wavefront);
        }
        if self.scene.world.optics.passable {
            self.attenuate_paths(simd, wavefront);
        }
        if let Some(cue) = &self.scene.depth_cue {
            self.apply_depth_cue(simd, cue, wavefront);
        }
    }

    /// Gives the next closest-hit query a seed for each of a wavefront's rays, if it needs them.
    #[inline(always)]
    pub fn seed_cutouts(&mut self, wavefront: &Wavefront, dimension: Dimension) {
        if self.scene.world.optics.cutouts {
            self.tracer.hits_mut().cutouts = Cutouts::Sampled(self.cutout_seeds(wavefront, dimension));
        }
    }

    fn cutout_seeds(&self, wavefront: &Wavefront, dimension: Dimension) -> Vec<CutoutSeed> {
        let samples = wavefront.active_paths().iter().map(|paths| &paths.sample);
        self.seeds.cutout_seeds(samples, dimension.index(wavefront.depth, 0))
    }

    /// Moves the hits on past the surfaces that do not bend their rays.
    #[inline(never)]
    fn follow_paths<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        let (scene, is_path) = (self.scene, self.scene.integrator == IntegratorKind::Path);
        let chooses = if is_path { scene.world.optics.sheets } else { scene.world.optics.partial_sheets };
        let seeds = if chooses { self.cutout_seeds(wavefront, Dimension::Sheet) } else { Vec::new() };
        let Some(clear) = &mut self.clear else { return };
        if wavefront.depth == 1 {
            clear.start_batch(simd, scene.world, &scene.camera);
        }
        clear.seeds = seeds;
        let stacks = wavefront.active_paths().iter().map(|paths| &paths.stack);
        let purpose = if is_path { Purpose::Path } else { Purpose::Whitted };
        clear.follow_paths(simd, scene.world, &mut self.tracer, &wavefront.rays, stacks, purpose);
    }

    /// Applies what the rays went through to their paths.
    #[inline(never)]
    fn attenuate_paths<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront) {
        let Some(clear) = &mut self.clear else { return };
        for (index, (rays, paths)) in
            wavefront.rays.active().iter().zip(wavefront.paths.iter_mut()).enumerate()
        {
            for lane in set_bits(rays.live) {
                let end = &clear.ends(index)[lane];
                paths.stack[lane] = end.near;
                paths.throughput.set(lane, paths.throughput.get(lane).component_mul(end.transmittance));
            }
        }
        if !clear.catches.is_empty() {
            let catches = std::mem::take(&mut clear.catches);
            self.apply_catches(simd, wavefront, &catches);
        }
    }

    /// Looks up the hits of block `index` of a wavefront, and records any guides. Call it once for a block.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        wavefront: &Wavefront,
        index: usize,
        surface: &mut SurfaceBlock,
    ) {
        let (rays, paths) = (&wavefront.rays.blocks[index], &wavefront.paths[index]);
        surface.fill(simd, self.scene, rays, &paths.path_length, self.tracer.hits(), index);
        if let Some(ends) = self.ends(index) {
            for lane in set_bits(surface.hit).map(|lane| lane % BLOCK) {
                if let Some(interface) = ends[lane].interface {
                    surface.apply(lane, interface, &self.material_params);
                }
            }
        }
        if !self.guides.is_empty() {
            let sources = (self.scene, &self.material_params[..], self.tracer.hits());
            guides::record(simd, &mut self.guides, sources, wavefront, index, surface);
        }
    }

    /// Returns the ends of block `index` of the wavefront's rays, if the scene has anything clear.
    #[inline(always)]
    pub fn ends(&self, index: usize) -> Option<&[RayEnd; BLOCK]> {
        self.clear.as_ref().map(|clear| clear.ends(index))
    }

    /// Takes the background out of the radiance of the `escaped` rays that see it through glass, and makes
    /// their samples as much more transparent. What a tint lets through of only some channels stays.
    #[inline(never)]
    pub fn reveal_background(&mut self, paths: &PathBlock, index: usize, escaped: u8) {
        for lane in set_bits(escaped & paths.see_through) {
            let (throughput, sample) = (paths.throughput.get(lane), usize::from(paths.sample[lane]));
            let (grey, radiance) =
                (throughput.x.min(throughput.y).min(throughput.z), &mut self.radiance[index]);
            if grey > 0.0 {
                self.colors[sample / BLOCK % BLOCKS].transparency[sample % BLOCK] += grey;
                radiance.set(
                    lane,
                    radiance.get(lane).component_mul(throughput.map(|channel| 1.0 - grey / channel)),
                );
            }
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
    pub fn background<S: Simd>(
        &self,
        simd: S,
        rays: &RayBlock,
        paths: &PathBlock,
        lanes: u8,
    ) -> BackgroundEval<S> {
        let mut background = match &self.scene.background {
            Background::Plain(color) => {
                BackgroundEval { color: color.to_lanes(simd), pdf: F32x8::splat(simd, 0.0) }
            }
            Background::Image(environment) => {
                environment.eval(simd, rays.direction.load(simd).narrow(), lanes)
            }
        };
        if let Some(clear) = self.clear.as_ref().filter(|_| lanes != 0) {
            let mut scales = [1.0; BLOCK];
            set_bits(lanes)
                .for_each(|lane| scales[lane % BLOCK] = clear.background_scale(paths.stack[lane % BLOCK]));
            background.color = background.color * F32x8::load(simd, &scales);
        }
        background
    }

    /// Traces the shadow rays. The unoccluded ones stay live, and their contributions are attenuated.
    #[inline(always)]
    pub fn trace_shadows<S: Simd>(&mut self, simd: S, mode: ShadowMode) {
        let world = self.scene.world;
        self.tracer.shadows(simd, world, &mut self.shadow_rays);
        if world.optics.transmission || world.optics.cutouts {
            self.attenuate_shadows(mode);
        }
        if let Some(clear) = self.clear.as_ref().filter(|_| mode == ShadowMode::Opaque) {
            clear.scale_background_samples(&self.shadow_rays, &mut self.contributions[..]);
        }

        for shadow in &mut self.shadow_rays.blocks[..self.shadow_rays.block_count] {
            shadow.live &= !F64x8::load(simd, &shadow.t_max).negative().bits();
        }
    }

    /// Multiplies the contributions by the transmittance of their shadow rays, which have been traced.
    #[inline(never)]
    fn attenuate_shadows(&mut self, mode: ShadowMode) {
        let (world, rays, mut visited) = (self.scene.world, &self.shadow_rays, [0u8; BLOCKS]);
        let mut clear = self.clear.as_mut().filter(|_| world.optics.passable);
        let mut attenuate = |index: usize, crossings: &[Crossing]| {
            let (ray, contribution) = (rays.get(index), &mut self.contributions[index / BLOCK]);
            let transmittance = match &mut clear {
                Some(clear) => clear.transmittance(world, index, (&ray, rays.t_max(index)), crossings, mode),
                None => surface_transmittance(world, &ray, crossings, mode),
            };
            contribution.set(index % BLOCK, contribution.get(index % BLOCK).component_mul(transmittance));
        };
        self.tracer.shadow_hits().for_each_ray(rays, |index, crossings| {
            visited[index / BLOCK] |= 1 << (index % BLOCK);
            attenuate(index, crossings);
        });
        // A ray that stays within one medium crosses nothing, and is absorbed all the same.
        for (index, block) in rays.active().iter().enumerate().filter(|_| world.optics.absorption) {
            let unoccluded = set_bits(block.live & !visited[index]).filter(|&lane| block.t_max[lane] >= 0.0);
            unoccluded.for_each(|lane| attenuate(index * BLOCK + lane, &[]));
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
            if let Some(clear) = &self.clear
                && wavefront.paths[index].stack != [StackId::CAMERA; BLOCK]
            {
                let mut scales = [1.0; BLOCK];
                for lane in set_bits(rays.live).map(|lane| lane % BLOCK) {
                    scales[lane] = clear.radiance_scale(wavefront.paths[index].stack[lane]);
                }
                self.radiance[index] =
                    (self.radiance[index].load(simd) * F32x8::load(simd, &scales)).arrays();
            }
            if wavefront.depth == 1
                && self.scene.fog.is_none()
                && self.scene.depth_cue.is_none()
                && !self.scene.world.optics.passable
            {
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
