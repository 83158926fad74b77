//! Checks and lowers the settings of a render, whether a scene's own or with overrides.

use super::Checker;
use super::check::optional;
use crate::description::{self, Step};
use crate::error::Error;
use crate::film::Tonemap;
use crate::integrator::IntegratorKind;
use crate::limits;
use crate::render::{OcclusionSettings, Settings};

/// The sections of a description that may differ from one render of a loaded scene to the next. Overrides edit
/// these, and the provenance of a part records every field that they change.
#[derive(Clone, Default, serde::Serialize)]
pub struct DescribedSettings {
    pub image: description::Image,
    pub render: description::Render,
}

impl DescribedSettings {
    pub fn of(scene: &description::Scene) -> Self {
        Self { image: scene.image.clone(), render: scene.render.clone() }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.image.width, self.image.height]
    }

    /// Lowers settings that have been overridden. No file holds those, so the error is the first problem, with
    /// no place.
    pub fn lower(&self) -> Result<Settings, Error> {
        let mut check = Checker::default();
        settings(&mut check, self).ok_or_else(|| {
            check.findings.into_first_problem().expect("a failed check leaves a problem").into()
        })
    }
}

pub fn settings(check: &mut Checker, described: &DescribedSettings) -> Option<Settings> {
    // No pattern here ends in `..`, so that the compiler asks about a new field.
    let description::Image {
        width,
        height,
        samples,
        adaptive,
        contrast,
        noise,
        denoise,
        exposure,
        transparent,
        neutral_alpha,
        tonemap,
    } = described.image;
    let description::Render { integrator, depth, seed, clamp, ref occlusion } = described.render;
    let (image, render) = (|| [Step::Field("image")], || [Step::Field("render")]);

    let size = check.within(image(), |check| size(check, [width, height]));
    let samples = check.within(image(), |check| limited(check, "samples", samples, limits::check_samples));
    let noise = check.within(image(), |check| {
        optional(noise, |noise| limited(check, "noise", noise, limits::check_noise))
    });
    let depth = check.within(render(), |check| limited(check, "depth", depth, limits::check_depth));
    let exposure = check.within(image(), |check| check.between("exposure", exposure, -64.0, 64.0));
    let contrast =
        check.within(image(), |check| optional(contrast, |contrast| check.factor("contrast", contrast)));
    let clamp = check.within(render(), |check| optional(clamp, |clamp| check.positive("clamp", clamp)));
    let occlusion = check.within(render(), |check| {
        optional(occlusion.as_ref(), |described| ambient_occlusion(check, described))
    });
    Some(Settings {
        size: size?,
        samples: samples?,
        adaptive,
        contrast: contrast?,
        noise: noise?.filter(|&noise| noise > 0.0).map(|noise| noise as f32),
        denoise,
        transparent,
        neutral_alpha,
        exposure_scale: libm::exp2(exposure?) as f32,
        tonemap: match tonemap {
            description::Tonemap::Clamp => Tonemap::Clamp,
            description::Tonemap::Filmic => Tonemap::Filmic,
        },
        integrator: match integrator {
            description::Integrator::Whitted => IntegratorKind::Whitted,
            description::Integrator::Path => IntegratorKind::Path,
        },
        depth: depth?,
        seed,
        clamp: clamp?.map(|clamp| clamp as f32),
        occlusion: occlusion?,
    })
}

/// Checks a value by one of the functions in [`limits`], which the command line's flags share.
fn limited<T: Copy>(
    check: &mut Checker,
    field: &'static str,
    value: T,
    limit: fn(T) -> Result<(), String>,
) -> Option<T> {
    match limit(value) {
        Ok(()) => Some(value),
        Err(message) => check.fail(field, message),
    }
}

fn size(check: &mut Checker, [width, height]: [u32; 2]) -> Option<[u32; 2]> {
    let field_to_blame = if limits::check_size([width, 1]).is_ok() { "height" } else { "width" };
    limited(check, field_to_blame, [width, height], limits::check_size)
}

fn ambient_occlusion(check: &mut Checker, described: &description::Occlusion) -> Option<OcclusionSettings> {
    check.within([Step::Field("occlusion")], |check| {
        let distance = optional(described.distance, |distance| check.positive("distance", distance));
        let rays = sample_count(check, "rays", described.rays);
        Some(OcclusionSettings { distance: distance?, rays: rays? })
    })
}

/// Checks how many rays or steps one sample takes, which is 4 by default.
pub fn sample_count(check: &mut Checker, field: &'static str, count: Option<u32>) -> Option<u32> {
    check.between(field, count.unwrap_or(4).into(), 1.0, limits::RAYS_PER_SAMPLE).map(|count| count as u32)
}
