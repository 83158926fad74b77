//! Whitted's model: direct light with shadows, mirror reflection and refraction.
//!
//! Waves are finished depth first, so each sample's terms are added in an order of its own,
//! whatever other rays share its batch.

use super::response::Response;
use super::surface::{SurfaceBlock, Surfaces};
use super::wave::PathBlock;
use super::{ColorBlock, RayCounts, Stage, Wave};
use crate::color::Color;
use crate::light::Light;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, power, set_bits};
use crate::rays::{BLOCK, BLOCKS, RayBatch, RayBlock, boxed};
use crate::world::Tracer;

/// A ray that counts for less is dropped, except from Phong surfaces up to [`FAITHFUL_DEPTH`].
const FAINT: f64 = 1.0 / 2048.0;
const FAITHFUL_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for
/// a sample whatever the depth and the materials.
const FORKS: u8 = 12;

type Colors<S> = Vec3<F32x8<S>>;

/// What the lights need to know of eight hits, and the colour gathered for them so far.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct LitBlock {
    origin: Vec3<[f64; BLOCK]>,
    normal: Vec3<[f32; BLOCK]>,
    mirrored: Vec3<[f32; BLOCK]>,
    diffuse: Vec3<[f32; BLOCK]>,
    specular: Vec3<[f32; BLOCK]>,
    shininess: [f32; BLOCK],
    sum: Vec3<[f32; BLOCK]>,
    /// To the current light.
    distance: [f32; BLOCK],
    /// What clear surfaces leave of the current light, in the lanes set in `dimmed`.
    share: Vec3<[f32; BLOCK]>,
    dimmed: u8,
    hit: u8,
    /// The lanes with a diffuse term, and those with a highlight.
    dull: u8,
    glossy: u8,
}

pub struct Whitted<'a> {
    stage: &'a Stage<'a>,
    responses: Vec<Response>,
    tracer: Tracer,
    lit: Box<[LitBlock; BLOCKS]>,
    shadow_rays: RayBatch,
    waiting: Vec<Wave>,
    spare: Vec<Wave>,
    colors: Box<[ColorBlock; BLOCKS]>,
    pub counts: RayCounts,
}

impl<'a> Whitted<'a> {
    pub fn new(stage: &'a Stage<'a>) -> Self {
        Self {
            stage,
            responses: stage.world.materials().iter().map(|material| material.finish.into()).collect(),
            tracer: Tracer::default(),
            lit: boxed(),
            shadow_rays: RayBatch::default(),
            waiting: Vec::new(),
            spare: Vec::new(),
            colors: boxed(),
            counts: RayCounts::default(),
        }
    }

    /// The colour of each of a wave's eye rays.
    #[inline(never)]
    pub fn trace<S: Simd>(&mut self, simd: S, eye: &mut Wave) -> &mut [ColorBlock] {
        self.advance(simd, eye);
        while let Some(mut wave) = self.waiting.pop() {
            self.advance(simd, &mut wave);
            self.spare.push(wave);
        }
        &mut self.colors[..eye.rays.used]
    }

    /// Adds the light at a wave's hits to their samples, and queues the rays that go on.
    #[inline(never)]
    fn advance<S: Simd>(&mut self, simd: S, wave: &mut Wave) {
        simd.vectorize(
            #[inline(always)]
            || {
                if self.shade(simd, wave) {
                    for light in &self.stage.lights {
                        self.add_light(simd, light, wave.rays.used);
                    }
                }
                self.deposit(simd, wave);
            },
        );
    }

    /// Finds the hits and all their terms but the lights'. Returns whether there are any.
    #[inline(always)]
    fn shade<S: Simd>(&mut self, simd: S, wave: &mut Wave) -> bool {
        let stage = self.stage;
        let nearest = self.tracer.nearest(simd, stage.world, &mut wave.rays);
        let mut onward = [(); 2].map(|()| self.spare.pop().unwrap_or_default());
        onward.iter_mut().for_each(|next| next.clear(wave.depth + 1));
        let (mut surface, mut hits) = (SurfaceBlock::default(), 0);
        for (index, (rays, lit)) in wave.rays.active().iter().zip(self.lit.iter_mut()).enumerate() {
            surface.fill(simd, stage, wave, nearest, index);
            (lit.hit, lit.sum) = (surface.hit, stage.background.splat(simd).arrays());
            if surface.hit == 0 {
                continue;
            }
            hits += u64::from(surface.hit.count_ones());
            let (ray, t) = (rays.load(simd), F64x8::load(simd, &nearest.distances.as_chunks().0[index]));
            let hit =
                Hit::new(simd, &surface, &ray, t, Response::gather(simd, &self.responses, &surface.material));
            hit.prepare(simd, lit, stage.ambient);
            if wave.depth < stage.depth
                && (hit.response.reflect + hit.response.transmit).positive().bits() & surface.hit != 0
            {
                let [reflected, refracted] = hit.scatter(simd, &wave.paths[index], wave.depth, &mut onward);
                self.counts.reflect += u64::from(reflected);
                self.counts.refract += u64::from(refracted);
            }
        }
        if wave.depth == 1 {
            self.counts.eye +=
                wave.rays.active().iter().map(|rays| u64::from(rays.live.count_ones())).sum::<u64>();
            self.counts.eye_hits += hits;
        }
        for next in onward {
            if next.rays.used > 0 { &mut self.waiting } else { &mut self.spare }.push(next);
        }
        hits > 0
    }

    #[inline(always)]
    fn add_light<S: Simd>(&mut self, simd: S, light: &Light, blocks: usize) {
        let lit = &mut self.lit[..blocks];
        self.shadow_rays.used = blocks;
        for (lit, shadow) in lit.iter_mut().zip(self.shadow_rays.blocks.iter_mut()) {
            (shadow.live, lit.dimmed) = (0, 0);
            if lit.hit == 0 {
                continue;
            }
            let origin = lit.origin.load(simd);
            let (direction, distance) = light.toward(origin);
            let toward = direction.narrow();
            let facing = lit.normal.load(simd).dot(toward).positive().bits() & lit.hit;
            self.counts.shadow += u64::from(facing.count_ones());
            let highlit = if lit.glossy & !lit.dull != 0 {
                lit.mirrored.load(simd).dot(toward).positive().bits() & lit.glossy
            } else {
                0
            };
            shadow.store(&Ray { origin, direction }, distance, facing & (lit.dull | highlit));
            lit.distance = distance.narrow().array();
        }

        let shadows = self.tracer.shadows(simd, self.stage.world, &mut self.shadow_rays);
        shadows.filter(self.stage.world, &self.shadow_rays, |ray, share| {
            let lit = &mut lit[ray / BLOCK];
            lit.share.set(ray % BLOCK, share);
            lit.dimmed |= 1 << (ray % BLOCK);
        });
        for (lit, shadow) in lit.iter_mut().zip(self.shadow_rays.active()) {
            let seen = shadow.live & !F64x8::load(simd, &shadow.far).negative().bits();
            if seen == 0 {
                continue;
            }
            let toward = shadow.direction.load(simd).narrow();
            let mut color = lit.diffuse.load(simd) * lit.normal.load(simd).dot(toward);
            if lit.glossy & seen != 0 {
                let peak = lit.mirrored.load(simd).dot(toward);
                if peak.positive().bits() & seen != 0 {
                    color = color
                        + lit.specular.load(simd)
                            * power(peak, F32x8::load(simd, &lit.shininess)).only(peak.positive());
                }
            }
            color = color.scaled(light.arriving(simd, F32x8::load(simd, &lit.distance)));
            if lit.dimmed != 0 {
                color =
                    Vec3::select(F32x8::mask(simd, lit.dimmed), color.scaled(lit.share.load(simd)), color);
            }
            let sum = lit.sum.load(simd);
            lit.sum = Vec3::select(F32x8::mask(simd, seen), sum + color, sum).arrays();
        }
    }

    #[inline(always)]
    fn deposit<S: Simd>(&mut self, simd: S, wave: &Wave) {
        for (index, rays) in wave.rays.active().iter().enumerate() {
            let (paths, sum) = (&wave.paths[index], &self.lit[index].sum);
            if wave.depth == 1 {
                self.colors[index] = ColorBlock { color: *sum, covered: self.lit[index].hit };
                continue;
            }
            let added = sum.load(simd).scaled(paths.weight.load(simd)).arrays();
            for lane in set_bits(rays.live) {
                let sample = usize::from(paths.sample[lane % BLOCK]);
                let colors = &mut self.colors[sample / BLOCK % BLOCKS].color;
                colors.set(sample % BLOCK, colors.get(sample % BLOCK) + added.get(lane % BLOCK));
            }
        }
    }
}

/// Eight hits, of which those in `live` are real.
struct Hit<S: Simd> {
    live: u8,
    surface: Surfaces<S>,
    response: Response<F32x8<S>>,
    color: Colors<S>,
    t: F64x8<S>,
    direction: Vec3<F64x8<S>>,
    /// Of the angle between the normal and the way back along the ray.
    cosine: F64x8<S>,
    mirrored: Vec3<F64x8<S>>,
}

impl<S: Simd> Hit<S> {
    #[inline(always)]
    fn new(
        simd: S,
        block: &SurfaceBlock,
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        response: Response<F32x8<S>>,
    ) -> Self {
        let surface = block.geometry(simd, ray, t);
        let cosine = -ray.direction.dot(surface.normal);
        let mirrored = ray.direction + surface.normal * (cosine + cosine);
        Self {
            live: block.hit,
            surface,
            response,
            color: block.color.load(simd),
            t,
            direction: ray.direction,
            cosine,
            mirrored,
        }
    }

    /// The colour where `tinted` is 1, white where it is 0.
    #[inline(always)]
    fn tint(&self, tinted: F32x8<S>) -> Colors<S> {
        Vec3::select(tinted.positive(), self.color, Vec3::all(tinted.constant(1.0)))
    }

    #[inline(always)]
    fn prepare(&self, simd: S, lit: &mut LitBlock, ambient: Color) {
        let diffuse = self.color * self.response.diffuse;
        let emitted = self.color * self.response.emit.only(F32x8::mask(simd, self.surface.front));
        lit.sum = Vec3::select(
            F32x8::mask(simd, self.live),
            diffuse.scaled(ambient.splat(simd)) + emitted,
            lit.sum.load(simd),
        )
        .arrays();
        lit.origin = (self.surface.point + self.surface.lift).arrays();
        (lit.normal, lit.diffuse) = (self.surface.normal.narrow().arrays(), diffuse.arrays());
        lit.dull = diffuse.largest().positive().bits();
        lit.glossy = self.response.specular.positive().bits() & self.live;
        if lit.glossy != 0 {
            lit.mirrored = self.mirrored.narrow().arrays();
            lit.specular = (self.tint(self.response.metal) * self.response.specular).arrays();
            lit.shininess = self.response.shininess.array();
        }
    }

    /// The refracted direction, and the share of `transmit` that is reflected instead.
    #[inline(always)]
    fn refract(&self, simd: S) -> (Vec3<F64x8<S>>, F32x8<S>) {
        let (ior, one) = (self.response.ior.widen(), self.t.constant(1.0));
        let ratio = F64x8::select(F64x8::mask(simd, self.surface.front), ior.recip(), ior);
        let square = one - ratio * ratio * (one - self.cosine * self.cosine);
        let beyond = square.greatest(one.zero()).sqrt();
        let direction = self.direction * ratio + self.surface.normal * (ratio * self.cosine - beyond);

        let (ratio, before, beyond) = (ratio.narrow(), self.cosine.abs().narrow(), beyond.narrow());
        let across = (ratio * before - beyond) / (ratio * before + beyond);
        let within = (before - ratio * beyond) / (before + ratio * beyond);
        let fresnel = (across * across + within * within).times(0.5).only(self.response.glass.positive());
        (direction, F32x8::select(beyond.positive(), fresnel, fresnel.constant(1.0)))
    }

    /// Adds the reflected and the refracted rays to their waves, and counts them.
    #[inline(always)]
    fn scatter(
        &self,
        simd: S,
        paths: &PathBlock,
        depth: u32,
        [reflected, refracted]: &mut [Wave; 2],
    ) -> [u32; 2] {
        let Response { mut reflect, mut transmit, metal, glass, .. } = self.response;
        let mut bent = self.direction;
        if transmit.positive().bits() & self.live != 0 {
            let turned;
            (bent, turned) = self.refract(simd);
            let turned = (transmit * turned).only(transmit.positive());
            (reflect, transmit) = (reflect + turned, transmit - turned);
        }
        let weight = paths.weight.load(simd);
        let weights = [weight.scaled(self.tint(metal)) * reflect, weight.scaled(self.tint(glass)) * transmit];
        let (back, through) = (weights[0].largest(), weights[1].largest());
        let faithful = if depth <= FAITHFUL_DEPTH { !(metal + glass).positive().bits() } else { 0 };
        let mut reflects =
            self.live & reflect.positive().bits() & (faithful | back.constant(FAINT).less(back).bits());
        let mut refracts =
            self.live & transmit.positive().bits() & (faithful | back.constant(FAINT).less(through).bits());

        let mut next =
            PathBlock { travelled: (F64x8::load(simd, &paths.travelled) + self.t).array(), ..*paths };
        let both = reflects & refracts;
        if both != 0 && depth > u32::from(FORKS) {
            let spent = set_bits(both)
                .filter(|&lane| paths.forks[lane] >= FORKS)
                .fold(0, |bits, lane| bits | 1 << lane);
            let stronger = through.less(back).bits();
            (reflects, refracts) = (reflects & !(spent & !stronger), refracts & !(spent & stronger));
        }
        next.forks = std::array::from_fn(|lane| paths.forks[lane].saturating_add(both >> lane & 1));

        let Surfaces { point, lift, .. } = self.surface;
        let branches = [
            (reflected, reflects, point + lift, self.mirrored, weights[0]),
            (refracted, refracts, point - lift, bent, weights[1]),
        ];
        for (wave, live, origin, direction, weight) in branches {
            if live != 0 {
                let mut rays = RayBlock::default();
                rays.store(&Ray { origin, direction: direction.unit() }, self.t.infinity(), live);
                wave.push(&rays, &PathBlock { weight: weight.arrays(), ..next });
            }
        }
        [reflects.count_ones(), refracts.count_ones()]
    }
}
