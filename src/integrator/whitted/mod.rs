//! Whitted's model: direct light with shadows, reflection and refraction.
//!
//! Waves are finished depth first, so each sample's terms are added in an order of its own,
//! whatever other rays share its batch.

mod hit;

use super::seeds::Purpose;
use super::surface::SurfaceBlock;
use super::work::{Glass, Rgb, Work, add};
use super::{Occlusion, Wave};
use crate::light::{Fog, Light};
use crate::material::highlight;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3};
use crate::rays::{BLOCK, BLOCKS, boxed};
use crate::sampling::warp;
use hit::Hit;

/// What the lights need to know of eight hits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct LitBlock {
    origin: Vec3<[f64; BLOCK]>,
    normal: Vec3<[f32; BLOCK]>,
    mirrored: Vec3<[f32; BLOCK]>,
    diffuse: Rgb,
    specular: Rgb,
    shininess: [f32; BLOCK],
    rise: Option<[f64; BLOCK]>,
    hit: u8,
    /// The lanes with a diffuse term, and those with a highlight.
    dull: u8,
    glossy: u8,
}

pub struct Whitted {
    lit: Box<[LitBlock; BLOCKS]>,
    waiting: Vec<Wave>,
    spare: Vec<Wave>,
}

impl Whitted {
    pub fn new() -> Self {
        Self { lit: boxed(), waiting: Vec::new(), spare: Vec::new() }
    }

    /// Leaves the colour of each eye ray in `work`.
    pub fn trace<S: Simd>(&mut self, simd: S, work: &mut Work, eye: &mut Wave) {
        self.advance(simd, work, eye);
        while let Some(mut wave) = self.waiting.pop() {
            self.advance(simd, work, &mut wave);
            self.spare.push(wave);
        }
    }

    /// Adds the light at a wave's hits to their samples, and queues the rays that go on.
    #[inline(never)]
    fn advance<S: Simd>(&mut self, simd: S, work: &mut Work, wave: &mut Wave) {
        simd.vectorize(
            #[inline(always)]
            || {
                let stage = work.stage;
                work.trace(simd, wave);
                if let Some(fog) = &stage.fog {
                    haze(simd, work, fog, wave);
                }
                if self.shade(simd, work, wave) {
                    work.shadow_rays.used = wave.rays.used;
                    for (number, light) in stage.lights.iter().enumerate() {
                        self.add_light(simd, work, wave, number, light);
                    }
                    if let Some(occlusion) = stage.occlusion {
                        self.add_open_ambient(simd, work, wave, occlusion);
                    }
                }
                work.deposit(simd, wave);
            },
        );
    }

    /// Sets the sums to all terms but the lights', and scatters. Returns whether anything was hit.
    #[inline(always)]
    fn shade<S: Simd>(&mut self, simd: S, work: &mut Work, wave: &Wave) -> bool {
        let stage = work.stage;
        let ambient = stage.ambient * f32::from(stage.occlusion.is_none());
        let mut onward = [(); 2].map(|()| self.spare.pop().unwrap_or_default());
        onward.iter_mut().for_each(|next| next.clear(wave.depth + 1));
        let (mut surface, mut any) = (SurfaceBlock::default(), false);
        for (index, (rays, lit)) in wave.rays.active().iter().zip(self.lit.iter_mut()).enumerate() {
            let paths = &wave.paths[index];
            surface.fill(simd, stage, rays, &paths.travelled, work.tracer.hits(), index);
            let sky = work.sky(simd, rays, rays.live & !surface.hit).color;
            (lit.hit, work.sums[index]) = (surface.hit, sky.arrays());
            if surface.hit == 0 {
                continue;
            }
            any = true;
            let mut hit = Hit::new(
                simd,
                &surface,
                &rays.load(simd),
                work.distances(simd, index),
                work.response(simd, &surface),
            );
            work.sums[index] =
                Vec3::select(F32x8::mask(simd, surface.hit), hit.prepare(simd, lit, ambient), sky).arrays();
            let scattering = (hit.response.reflect + hit.response.transmit).positive().bits() & surface.hit;
            if wave.depth < stage.depth && scattering != 0 {
                if hit.response.width.positive().bits() & scattering != 0 {
                    hit.roughen(
                        simd,
                        work.seeds.dice(simd, &paths.sample).pair(Purpose::Bounce.dimension(wave.depth, 0)),
                    );
                }
                let [reflected, refracted] = hit.scatter(simd, paths, wave.depth, &mut onward);
                work.counts.reflect += u64::from(reflected);
                work.counts.refract += u64::from(refracted);
            }
        }
        for next in onward {
            if next.rays.used > 0 { &mut self.waiting } else { &mut self.spare }.push(next);
        }
        any
    }

    /// Works out the costly highlight only for the rays that get through.
    #[inline(always)]
    fn add_light<S: Simd>(&self, simd: S, work: &mut Work, wave: &Wave, number: usize, light: &Light) {
        let (stage, soft) = (work.stage, light.is_soft());
        let blocks = &self.lit[..wave.rays.used];
        for (index, (lit, (shadow, gain))) in
            blocks.iter().zip(work.shadow_rays.blocks.iter_mut().zip(work.gains.iter_mut())).enumerate()
        {
            shadow.live = 0;
            if lit.hit == 0 {
                continue;
            }
            let mut pair = [F32x8::splat(simd, 0.5); 2];
            if soft {
                pair = work
                    .seeds
                    .dice(simd, &wave.paths[index].sample)
                    .pair(Purpose::Light.dimension(wave.depth, number));
            }
            let mut arrival = stage.arriving(simd, light, lit.origin.load(simd), pair);
            if let Some(rise) = &lit.rise {
                arrival.ray.origin =
                    arrival.ray.origin + lit.normal.load(simd).widen() * F64x8::load(simd, rise);
            }
            let toward = arrival.ray.direction.narrow();
            let facing = lit.normal.load(simd).dot(toward).positive().bits() & lit.hit;
            work.counts.shadow += u64::from(facing.count_ones());
            let highlit = if lit.glossy & !lit.dull != 0 {
                lit.mirrored.load(simd).dot(toward).positive().bits() & lit.glossy
            } else {
                0
            };
            shadow.store(
                &arrival.ray,
                arrival.distance,
                facing & (lit.dull | highlit) & arrival.color.largest().positive().bits(),
            );
            *gain = arrival.color.arrays();
        }

        work.trace_shadows(simd, Glass::Dims);
        for (lit, (shadow, (gain, sum))) in blocks
            .iter()
            .zip(work.shadow_rays.active().iter().zip(work.gains.iter().zip(work.sums.iter_mut())))
        {
            if shadow.live == 0 {
                continue;
            }
            let toward = shadow.direction.load(simd).narrow();
            let mut color = lit.diffuse.load(simd) * lit.normal.load(simd).dot(toward);
            if lit.glossy & shadow.live != 0 {
                let peak = lit.mirrored.load(simd).dot(toward);
                if peak.positive().bits() & shadow.live != 0 {
                    color =
                        color + lit.specular.load(simd) * highlight(peak, F32x8::load(simd, &lit.shininess));
                }
            }
            add(simd, sum, shadow.live, color.scaled(gain.load(simd)));
        }
    }

    /// The ambient term, by the share of directions in which nothing is near.
    #[inline(always)]
    fn add_open_ambient<S: Simd>(
        &self,
        simd: S,
        work: &mut Work,
        wave: &Wave,
        Occlusion { distance, rays }: Occlusion,
    ) {
        let share = (work.stage.ambient * (1.0 / rays as f32)).splat(simd);
        for number in 0..rays {
            for (index, lit) in self.lit[..wave.rays.used].iter().enumerate() {
                let shadow = &mut work.shadow_rays.blocks[index];
                shadow.live = lit.hit & lit.dull;
                if shadow.live != 0 {
                    let pair = work
                        .seeds
                        .dice(simd, &wave.paths[index].sample)
                        .split(number, rays)
                        .pair(Purpose::Occlusion.dimension(wave.depth, 0));
                    let direction =
                        (warp::basis(lit.normal.load(simd)).transpose() * warp::cosine(pair)).widen().unit();
                    shadow.store(
                        &Ray { origin: lit.origin.load(simd), direction },
                        F64x8::splat(simd, distance),
                        shadow.live,
                    );
                    work.gains[index] = lit.diffuse.load(simd).scaled(share).arrays();
                    work.counts.shadow += u64::from(shadow.live.count_ones());
                }
            }
            work.collect_gains(simd, Glass::Dims);
        }
    }
}

/// Dims what lies beyond the fog, and puts the ambient light that it scatters in its place.
#[inline(always)]
fn haze<S: Simd>(simd: S, work: &mut Work, fog: &Fog, wave: &mut Wave) {
    let (lit, mut kept) = (fog.color.scaled(work.stage.ambient).splat(simd), [[0.0; BLOCK]; BLOCKS]);
    for (index, rays) in wave.rays.active().iter().enumerate() {
        let share = fog.transmittance(&rays.load(simd), work.distances(simd, index));
        (work.sums[index], kept[index]) = ((lit * (share.constant(1.0) - share)).arrays(), share.array());
    }
    work.deposit(simd, wave);
    for (paths, kept) in wave.paths.iter_mut().zip(&kept[..wave.rays.used]) {
        paths.weight = (paths.weight.load(simd) * F32x8::load(simd, kept)).arrays();
    }
}
