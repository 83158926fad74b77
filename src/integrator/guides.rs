//! Records what each sample sees apart from the light, to guide the denoiser.
//!
//! The guides follow the integrator's own rays, so they are antialiased and blurred as the colour is. They
//! go on past mirrors and smooth glass, and end at the first surface that scatters at random.

use super::surface::SurfaceBlock;
use super::{IntegratorKind, RenderScene, Wavefront};
use crate::color::Color;
use crate::film::FilmPixel;
use crate::light::Background;
use crate::material::MaterialParams;
use crate::math::lanes::{F64x8, Simd};
use crate::math::{Vec3, set_bits};
use crate::rays::BLOCK;
use crate::world::ClosestHits;

/// A mirror or glass gives its own normal this weight, beside those of what it shows.
const SPECULAR_NORMAL_WEIGHT: f32 = 0.4;

/// The guides of one sample.
#[derive(Clone, Copy, Default)]
pub struct Guides {
    pub albedo: Color,
    pub normal: Vec3<f32>,
    /// This is the distance to the first hit, if there is one.
    pub distance: Option<f64>,
    /// The sample's later rays add nothing.
    is_complete: bool,
}

impl Guides {
    /// Returns the guides of an eye ray that finds only the `background`.
    pub(super) fn of_miss(scene: &RenderScene, background: Color) -> Self {
        Self { albedo: background_albedo(scene, background), ..Self::default() }
    }
}

fn background_albedo(scene: &RenderScene, color: Color) -> Color {
    if scene.transparent { Color::splat(FilmPixel::BACKDROP) } else { color.map(|channel| channel.min(1.0)) }
}

/// Adds what block `index` of a wavefront has found to the guides of its samples.
#[inline(never)]
pub(super) fn record<S: Simd>(
    simd: S,
    all: &mut [Guides],
    (scene, materials, closest): (&RenderScene, &[MaterialParams], &ClosestHits),
    wavefront: &Wavefront,
    index: usize,
    surface: &SurfaceBlock,
) {
    let (rays, paths) = (&wavefront.rays.blocks[index], &wavefront.paths[index]);
    let distances = &closest.distances.as_chunks::<BLOCK>().0[index];
    let mut lanes = 0;
    for lane in set_bits(rays.live) {
        let guides = &mut all[usize::from(paths.sample[lane])];
        guides.is_complete |= paths.pdf[lane] > 0.0;
        lanes |= u8::from(!guides.is_complete) << lane;
    }
    let (hits, misses) = (lanes & surface.hit, lanes & !surface.hit);
    if misses != 0 {
        let colors = simd.vectorize(
            #[inline(always)]
            || match &scene.background {
                Background::Plain(color) => color.to_lanes(simd).arrays(),
                Background::Image(environment) => {
                    environment.eval(simd, rays.direction.load(simd).narrow(), misses).color.arrays()
                }
            },
        );
        for lane in set_bits(misses) {
            let guides = &mut all[usize::from(paths.sample[lane])];
            let albedo = background_albedo(scene, colors.get(lane));
            guides.albedo = guides.albedo + albedo.component_mul(paths.throughput.get(lane));
        }
    }
    if hits == 0 {
        return;
    }
    let (normals, emissions, [alpha, diffuse, emission]) = simd.vectorize(
        #[inline(always)]
        || {
            let geometry = surface.geometry(simd, &rays.load(simd), F64x8::load(simd, distances));
            let params = surface.params(simd, materials);
            (
                geometry.normal.narrow().arrays(),
                surface.emission_color(simd).arrays(),
                [params.alpha.array(), params.diffuse.array(), params.emission.array()],
            )
        },
    );
    for lane in set_bits(hits) {
        let guides = &mut all[usize::from(paths.sample[lane])];
        let is_rough = alpha[lane] > 0.0;
        let share = if is_rough { 1.0 } else { diffuse[lane].min(1.0) };
        let mut albedo = surface.color.get(lane) * share;
        if emission[lane] > 0.0 {
            albedo = albedo + emissions.get(lane) * emission[lane];
        }
        let throughput = paths.throughput.get(lane);
        guides.albedo = guides.albedo + albedo.map(|channel| channel.min(2.0)).component_mul(throughput);
        let weight = share.max(SPECULAR_NORMAL_WEIGHT) * throughput.max_channel();
        guides.normal = guides.normal + normals.get(lane) * weight;
        if wavefront.depth == 1 {
            guides.distance = Some(distances[lane]);
        }
        // The path tracer takes a faint reflection only at random, which would make the guides noisy.
        guides.is_complete = is_rough || scene.integrator == IntegratorKind::Path && share > 0.5;
    }
}
