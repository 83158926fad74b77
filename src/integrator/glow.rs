//! The light that fog scatters into rays, straight from the lights.

use std::f64::consts::PI;

use super::Wave;
use super::lights::Arrival;
use super::seeds::Purpose;
use super::work::{Glass, Rgb, Work};
use crate::light::Fog;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, Vec3};
use crate::sampling::warp;

impl Work<'_> {
    /// Samples only the stretch of each ray that is in the fog and, for a spot, in its cone.
    #[inline(never)]
    pub(super) fn add_glow<S: Simd>(&mut self, simd: S, fog: &Fog, wave: &Wave) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.sums[..wave.rays.used].fill(Rgb::default());
                let steps = if wave.depth == 1 { fog.steps } else { 1 };
                for (round, step) in
                    (0..self.stage.light_rounds()).flat_map(|round| (0..steps).map(move |step| (round, step)))
                {
                    self.shadow_rays.used = wave.rays.used;
                    for index in 0..wave.rays.used {
                        self.sample_fog(simd, fog, wave, index, round, [step, steps]);
                    }
                    self.collect_gains(simd, Glass::Dims);
                }
                self.deposit(simd, wave);
            },
        );
    }

    #[inline(always)]
    fn sample_fog<S: Simd>(
        &mut self,
        simd: S,
        fog: &Fog,
        wave: &Wave,
        index: usize,
        round: usize,
        [step, steps]: [u32; 2],
    ) {
        let (stage, ray) = (self.stage, wave.rays.blocks[index].load(simd));
        let foggy = fog.span(&ray, self.distances(simd, index));
        let lanes = wave.rays.blocks[index].live & foggy.enter.less(foggy.exit).bits();
        self.shadow_rays.blocks[index].live = 0;
        if lanes == 0 {
            return;
        }
        let dice = self.seeds.dice(simd, &wave.paths[index].sample).split(step, steps);
        let [along, anywhere] = dice.pair(Purpose::FogStep.dimension(wave.depth, round));
        let on_light = dice.pair(Purpose::FogLight.dimension(wave.depth, round));
        let somewhere = ray.at(foggy.enter + (foggy.exit - foggy.enter) * anywhere.widen());
        let choice = stage.choose_lights(
            round,
            somewhere,
            lanes,
            #[inline(always)]
            || dice.pair(Purpose::FogChoice.dimension(wave.depth, round))[0],
        );
        let Arrival { ray: shadow, distance, color } = choice.sample(
            simd,
            #[inline(always)]
            |light| {
                let span = light.lit_span(&ray).overlap(foggy);
                let (t, length) = fog.step(light, &ray, span, along.widen());
                let arrival = stage.arriving(simd, light, ray.at(t), on_light);
                let phase = warp::phase(fog.anisotropy, arrival.ray.direction.dot(ray.direction));
                // A light of colour 1 gives an irradiance of π.
                let share = (phase * length).times(PI * fog.density / f64::from(steps)).narrow()
                    * fog.through(t - foggy.enter);
                let lit = F32x8::mask(simd, span.enter.less(span.exit).bits());
                Arrival {
                    color: Vec3::select(lit, arrival.color * share, Vec3::all(share.zero())),
                    ..arrival
                }
            },
        );
        let live = lanes & color.largest().positive().bits();
        self.counts.shadow += u64::from(live.count_ones());
        self.shadow_rays.blocks[index].store(&shadow, distance, live);
        self.gains[index] = color.scaled(fog.color.splat(simd)).arrays();
    }
}
