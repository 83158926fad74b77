//! Records what each sample sees apart from the light, to guide the denoiser.
//!
//! The guides follow the integrator's own rays, so they are antialiased and blurred as the colour is. They
//! go on past mirrors and smooth glass, and end at the first surface that scatters at random.

use super::lobe_table::LobeTable;
use super::surface::SurfaceBlock;
use super::wavefront::Wavefront;
use super::{IntegratorKind, RenderScene};
use crate::color::Color;
use crate::film::FilmPixel;
use crate::light::Background;
use crate::material::Flag;
use crate::math::lanes::Simd;
use crate::math::{Vec3, set_bits};

/// A lamp's albedo is cut off here, as it was in the pictures that the denoiser was trained on.
const MAX_ALBEDO: f32 = 2.0;
/// A mirror or glass gives its own normal this weight, beside those of what it shows.
const SPECULAR_NORMAL_WEIGHT: f32 = 0.4;

/// The guides of one sample.
#[derive(Clone, Copy, Default)]
pub struct Guides {
    pub albedo: Color,
    pub normal: Vec3<f32>,
    /// This is the distance to the first visible hit, if there is one.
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
    (scene, table): (&RenderScene, &LobeTable),
    (wavefront, index): (&Wavefront, usize),
    surface: &SurfaceBlock,
) {
    let (rays, paths) = (&wavefront.rays.blocks[index], &wavefront.paths[index]);
    let mut lanes = 0;
    for lane in set_bits(rays.live) {
        let guides = &mut all[usize::from(paths.sample[lane])];
        guides.is_complete |= paths.pdf[lane] > 0.0;
        lanes |= u8::from(!guides.is_complete) << lane;
    }
    let (hits, misses) = (lanes & surface.hit & !surface.invisible, lanes & !surface.hit);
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
    let (normals, emitting, emissions) = simd.vectorize(
        #[inline(always)]
        || {
            let normals = surface.geometry(simd, &rays.load(simd)).normal.narrow().arrays();
            match surface.lobes(simd, table, hits).emission(surface.color.load(simd), u8::MAX) {
                Some((lanes, radiance)) => (normals, lanes, radiance.arrays()),
                None => (normals, 0, Vec3::default()),
            }
        },
    );
    let (is_path, first_hits) = (scene.integrator == IntegratorKind::Path, wavefront.depth_at_most(index, 1));
    for lane in set_bits(hits) {
        let (guides, lobes) = (&mut all[usize::from(paths.sample[lane])], table.get(surface.lobes[lane]));
        let (is_sheet, emits) = (lobes.flags().has(Flag::Sheet), emitting >> lane & 1 == 1);
        // Nearly all of the path tracer's rays go on through a pane, and show what is behind it.
        if is_path && is_sheet && lobes.albedo_share == 0.0 && !emits {
            continue;
        }
        let is_rough = lobes.flags().has(Flag::Rough) && !is_sheet;
        let share = if is_rough { 1.0 } else { lobes.albedo_share.min(1.0) };
        let mut albedo = surface.color.get(lane) * share;
        if emits {
            albedo = albedo + emissions.get(lane);
        }
        let throughput = paths.throughput.get(lane);
        guides.albedo =
            guides.albedo + albedo.map(|channel| channel.clamp(0.0, MAX_ALBEDO)).component_mul(throughput);
        let weight = share.max(SPECULAR_NORMAL_WEIGHT) * throughput.max_channel();
        guides.normal = guides.normal + normals.get(lane) * weight;
        if first_hits >> lane & 1 == 1 {
            guides.distance.get_or_insert(paths.path_length[lane] + surface.t[lane]);
        }
        // The path tracer takes a faint reflection only at random, which would make the guides noisy.
        guides.is_complete = is_rough || is_path && share > 0.5;
    }
}
