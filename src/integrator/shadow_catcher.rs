//! Dims the rays that go through a shadow catcher, by the share of its light that is shadowed.

use std::f64::consts::FRAC_1_PI;

use super::clear::{Catch, ShadowMode};
use super::seeds::Dimension;
use super::state::{ColorLanes, IntegratorState, RgbBlock, add_masked};
use super::{IntegratorKind, Wavefront};
use crate::color::Color;
use crate::light::Background;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::rays::BLOCK;
use crate::sampling::{Sampler, warp};

/// Each source that is not a light gets this many rays. A ratio of two estimates is biased with few.
const SKY_RAYS: u32 = 4;

/// The points at which a block of rays went through catchers.
#[derive(Clone, Copy, Default)]
struct CatchBlock {
    point: Vec3<[f64; BLOCK]>,
    normal: Vec3<[f32; BLOCK]>,
    lanes: u8,
    /// A white matte surface would have this radiance if nothing cast a shadow.
    unshadowed: RgbBlock,
}

/// A kind of shadow ray.
#[derive(Clone, Copy)]
enum Source {
    Light(usize),
    /// A uniform sky counts up to a distance.
    Sky(Color, f64),
    EnvironmentByCosine,
    EnvironmentByBrightness,
    Emitters,
}

impl IntegratorState<'_> {
    /// Multiplies the throughput by the lit share of the first catcher on each ray. Only eye rays and
    /// specular bounces see catchers at all.
    #[inline(never)]
    pub(super) fn apply_catches<S: Simd>(&mut self, simd: S, wavefront: &mut Wavefront, catches: &[Catch]) {
        let mut blocks = vec![CatchBlock::default(); wavefront.rays.block_count];
        for &Catch { ray, point, normal } in catches.iter().rev() {
            let (block, lane) = (&mut blocks[ray / BLOCK], ray % BLOCK);
            block.point.set(lane, point);
            block.normal.set(lane, normal.map(|component| component as f32));
            block.lanes |= u8::from(wavefront.paths[ray / BLOCK].pdf[lane] == 0.0) << lane;
        }
        self.radiance[..blocks.len()].fill(RgbBlock::default());
        self.shadow_rays.block_count = blocks.len();
        let (sources, ambient) = self.catcher_sources();
        for (dimension, (source, rays)) in sources.into_iter().enumerate() {
            for ray in 0..rays {
                simd.vectorize(
                    #[inline(always)]
                    || {
                        for (index, block) in blocks.iter_mut().enumerate() {
                            self.shadow_rays.blocks[index].live = 0;
                            if block.lanes != 0 {
                                let sampler =
                                    self.seeds.sampler(simd, &wavefront.paths[index].sample).split(ray, rays);
                                let dimension = Dimension::Catcher.index(wavefront.depth, dimension);
                                let (light, ray, t_max) =
                                    self.sample_source(simd, source, block, sampler, dimension);
                                let light = light * light.x.constant(1.0 / f64::from(rays));
                                let lit = block.lanes & light.max_component().positive().bits();
                                add_masked(simd, &mut block.unshadowed, lit, light);
                                self.shadow_rays.blocks[index].store(&ray, t_max, lit);
                                self.contributions[index] = light.arrays();
                                self.counts.shadow += u64::from(lit.count_ones());
                            }
                        }
                        self.add_unoccluded(simd, ShadowMode::Transmit);
                    },
                );
            }
        }
        for ((block, shadowed), paths) in
            blocks.iter().zip(self.radiance.iter()).zip(wavefront.paths.iter_mut())
        {
            for lane in set_bits(block.lanes) {
                let (lit, all) = (shadowed.get(lane) + ambient, block.unshadowed.get(lane) + ambient);
                // A channel that no light has is as shadowed as the rest.
                let overall = if all.max_channel() > 0.0 {
                    (lit.x + lit.y + lit.z) / (all.x + all.y + all.z)
                } else {
                    1.0
                };
                let share = [0, 1, 2]
                    .map(|channel| if all[channel] > 0.0 { lit[channel] / all[channel] } else { overall });
                paths.throughput.set(lane, paths.throughput.get(lane).component_mul(share.into()));
            }
        }
    }

    /// Lists what lights a matte surface, with a count of rays for each. Also returns the light that
    /// nothing can shadow.
    fn catcher_sources(&self) -> (Vec<(Source, u32)>, Color) {
        let (scene, mut ambient) = (self.scene, Color::BLACK);
        let mut sources: Vec<_> =
            (0..scene.light_sample_count()).map(|index| (Source::Light(index), 1)).collect();
        let is_path = scene.integrator == IntegratorKind::Path;
        match (is_path, scene.occlusion) {
            (true, _) => {}
            (false, Some(occlusion)) => {
                sources.push((Source::Sky(scene.ambient, occlusion.distance), occlusion.rays))
            }
            (false, None) => ambient = scene.ambient,
        }
        match scene.background {
            Background::Plain(color) if is_path && color != Color::BLACK => {
                sources.push((Source::Sky(color, f64::INFINITY), SKY_RAYS))
            }
            Background::Image(_) if is_path || scene.lighting_environment().is_some() => {
                sources.extend(
                    [Source::EnvironmentByCosine, Source::EnvironmentByBrightness]
                        .map(|source| (source, SKY_RAYS)),
                );
            }
            _ => {}
        }
        sources.extend((!scene.emitters.is_empty()).then_some((Source::Emitters, SKY_RAYS)));
        (sources, ambient)
    }

    /// Returns one estimate of a source's light, with its shadow ray and that ray's length.
    #[inline(always)]
    fn sample_source<S: Simd>(
        &self,
        simd: S,
        source: Source,
        block: &CatchBlock,
        sampler: Sampler<S>,
        dimension: u32,
    ) -> (ColorLanes<S>, Ray<F64x8<S>>, F64x8<S>) {
        let (scene, origin, normal) = (self.scene, block.point.load(simd), block.normal.load(simd));
        let (u, mut t_max) = (sampler.get_2d(dimension), origin.x.infinity());
        let by_cosine = warp::orthonormal_basis(normal).transpose() * warp::cosine_hemisphere(u);
        let (direction, light) = match (source, &scene.background) {
            (Source::Light(index), _) => {
                let choice = scene.choose_lights(
                    simd,
                    index,
                    origin,
                    block.lanes,
                    #[inline(always)]
                    || sampler.get_2d(!dimension)[0],
                );
                let sample = choice.sample(
                    simd,
                    #[inline(always)]
                    |light| scene.sample_light(simd, light, origin, u),
                );
                return (
                    sample.color * normal.dot(sample.ray.direction.narrow()),
                    sample.ray,
                    sample.distance,
                );
            }
            (Source::Sky(color, distance), _) => {
                t_max = t_max.constant(distance);
                (by_cosine.widen(), color.to_lanes(simd))
            }
            (
                Source::EnvironmentByCosine | Source::EnvironmentByBrightness,
                Background::Image(environment),
            ) => {
                let (direction, light) = match source {
                    Source::EnvironmentByCosine => {
                        (by_cosine, environment.eval(simd, by_cosine, block.lanes))
                    }
                    _ => environment.sample(simd, u, block.lanes),
                };
                // The balance heuristic gives both strategies the same form.
                let cosine_pdf = normal.dot(direction).times(FRAC_1_PI);
                (
                    direction.widen(),
                    light.color * (cosine_pdf / (cosine_pdf + light.pdf)).masked(cosine_pdf.positive()),
                )
            }
            _ => {
                let (emitters, sample) = scene.emitters.sample(simd, origin, [u[0].widen(), u[1].widen()]);
                let mut radiance = RgbBlock::default();
                for (lane, emitter) in emitters.into_iter().enumerate() {
                    let (color, intensity) =
                        emitter.uniform_emission.unwrap_or((Color::WHITE, emitter.max_radiance));
                    radiance.set(lane, color * intensity);
                }
                let (direction, pdf) = (sample.direction, sample.pdf.narrow());
                t_max = sample.min_distance.times(0.999);
                let weight: F32x8<S> = normal.dot(direction.narrow()).times(FRAC_1_PI) / pdf;
                (direction, radiance.load(simd) * weight.masked(pdf.positive()))
            }
        };
        (light, Ray { origin, direction: direction.normalize() }, t_max)
    }
}
