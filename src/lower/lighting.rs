//! Lowers lights, the background and fog.

use std::sync::Arc;

use super::Checker;
use super::check::optional;
use super::images::Images;
use super::settings::sample_count;
use crate::color::Color;
use crate::description::{self, Description, Raster, Step, Vector};
use crate::film::Gamma;
use crate::light::{
    Adjustments, Background, DepthCue, Environment, Fade, Fog, Light, LightKind, LightShape, PositionalLight,
    SpotCone, studio,
};
use crate::limits;
use crate::math::{Vec3, sin_cos_degrees};

#[derive(Clone)]
pub struct Lighting {
    pub background: Background,
    pub ambient: Color,
    /// This is `None` if the default rig lights the scene.
    pub lights: Option<Vec<Light>>,
    pub fog: Option<FogSettings>,
    pub depth_cue: Option<DepthCue>,
    pub gamma: Option<Gamma>,
}

/// Fog whose centre and radius may be left to follow from the scene's bounds.
#[derive(Clone, Copy)]
pub struct FogSettings {
    pub fog: Fog,
    pub center: Option<Vec3>,
    pub radius: Option<f64>,
}

pub fn lighting(check: &mut Checker, images: &mut Images, description: &Description) -> Option<Lighting> {
    let scene = &description.main().scene;
    let background = check.color_or("background", &scene.background, Color::BLACK);
    let environment = optional(scene.environment.as_ref(), |described| environment(check, images, described));
    // Ambient light stands in for the environment's, so by default a scene has only one of them.
    let environment_lights = scene.environment.as_ref().is_some_and(|environment| environment.rays > 0);
    let ambient =
        check.color_or("ambient", &scene.ambient, Color::splat(if environment_lights { 0.0 } else { 0.1 }));
    let lights = optional(description.lights(), |lights| {
        let checked: Vec<_> = lights
            .into_iter()
            .map(|(path, described)| check.within(path, |check| light(check, described)))
            .collect();
        checked.into_iter().collect()
    });
    let fog = optional(scene.fog.as_ref(), |described| {
        check.within([Step::Field("fog")], |check| fog(check, described))
    });
    let depth_cue = optional(scene.depth_cue.as_ref(), |described| {
        check.within([Step::Field("depth_cue")], |check| depth_cue(check, described, background))
    });
    let gamma = optional(scene.gamma, |gamma| match gamma {
        description::Gamma::Srgb => Some(Gamma::Srgb),
        description::Gamma::Power(power) => {
            Some(Gamma::Power(check.between("gamma", power, 0.1, 10.0)? as f32))
        }
    });
    let fog = fog?.filter(|settings| settings.fog.sigma_t > 0.0);
    Some(Lighting {
        background: environment?.unwrap_or(Background::Plain(background?)),
        ambient: ambient?,
        lights: lights?,
        fog,
        depth_cue: depth_cue?,
        gamma: gamma?,
    })
}

fn environment(
    check: &mut Checker,
    images: &mut Images,
    described: &description::Environment,
) -> Option<Background> {
    check.within([Step::Field("environment")], |check| {
        let (intensity, rotate) = (
            check.factor("intensity", described.intensity.unwrap_or(1.0)),
            check.number("rotate", described.rotate.unwrap_or(0.0)),
        );
        let rays = check.between("rays", described.rays.into(), 0.0, limits::RAYS_PER_SAMPLE);
        let raster = match &described.file {
            Some(file) => images.radiance(check, file),
            None => Some(Raster { width: studio::WIDTH, texels: studio::texels() }),
        };
        let (Raster { width, mut texels }, intensity) = raster.zip(intensity)?;
        texels.iter_mut().for_each(|texel| {
            *texel = texel.map(|channel| (channel * intensity).min(limits::BRIGHTNESS as f32))
        });
        let mut environment = Environment::new(width, texels, rotate?);
        environment.whitted_rays = rays? as u32;
        Some(Background::Image(Arc::new(environment)))
    })
}

fn light(check: &mut Checker, light: &description::Light) -> Option<Light> {
    let kind = match *light {
        description::Light::Point { position, radius, falloff, .. } => {
            point_light(check, position, radius, falloff).map(LightKind::Positional)
        }
        description::Light::Spot { position, at, angle, softness, radius, sides, falloff, .. } => {
            let (positional, at) = (point_light(check, position, radius, falloff), check.vector("at", at));
            let (angle, softness) = check
                .between("angle", angle, 0.0, 180.0)
                .zip(check.between("softness", softness, 0.0, 1.0))?;
            let axis = (at? - positional?.position).try_normalize().or_else(|| {
                check.fail("at", "a spot's `position` and `at` are the same point, so it points nowhere")
            })?;
            let cone = SpotCone {
                axis,
                cos_falloff_end: sin_cos_degrees(angle).1,
                cos_falloff_start: sin_cos_degrees(angle * (1.0 - softness)).1,
            };
            let shape = match sides {
                Some(_) if radius > 0.0 => {
                    return check.fail("sides", "a spot takes `radius` or `sides`, not both");
                }
                Some((u, v)) => {
                    LightShape::Parallelogram([check.vector("sides", u)?, check.vector("sides", v)?])
                }
                None => positional?.shape,
            };
            Some(LightKind::Positional(PositionalLight { cone: Some(cone), shape, ..positional? }))
        }
        description::Light::Directional { direction, angle, .. } => {
            let both = check.direction("direction", direction).zip(check.between("angle", angle, 0.0, 90.0));
            both.map(|(direction, angle)| LightKind::Directional {
                to_light: -direction,
                one_minus_cos_theta_max: 1.0 - sin_cos_degrees(angle).1,
            })
        }
        description::Light::Area { corner, u, v, falloff, .. } => {
            let all = check.vector("corner", corner).zip(check.vector("u", u).zip(check.vector("v", v)));
            all.map(|(corner, (u, v))| {
                LightKind::Positional(PositionalLight {
                    position: corner + (u + v) * 0.5,
                    shape: LightShape::Parallelogram([u, v]),
                    cone: None,
                    falloff,
                })
            })
        }
    };
    let color = check.color_or("color", light.shared().color, Color::WHITE);
    let intensity = check.factor("intensity", light.shared().intensity.unwrap_or(1.0));
    let adjustments = optional(light.shared().adjust.as_ref(), |described| {
        check.within([Step::Field("adjust")], |check| adjustments(check, light, described))
    });
    Some(Light { kind: kind?, color: color? * intensity?, adjustments: adjustments?.unwrap_or_default() })
}

fn adjustments(
    check: &mut Checker,
    light: &description::Light,
    adjust: &description::Adjust,
) -> Option<Adjustments> {
    let is_directional = matches!(light, description::Light::Directional { .. });
    let misplaced = [
        ("fade", adjust.fade.is_some() && is_directional),
        ("start", adjust.start.is_some() && !is_directional),
        ("tightness", adjust.tightness != 0.0 && !matches!(light, description::Light::Spot { .. })),
    ];
    if let Some((field, _)) = misplaced.into_iter().find(|&(_, is_misplaced)| is_misplaced) {
        return check.fail(field, format_args!("a `{light}` light takes no `{field}`"));
    }
    let fade = optional(adjust.fade.as_ref(), |fade| {
        check.within([Step::Field("fade")], |check| {
            let (distance, power) =
                check.positive("distance", fade.distance).zip(check.factor("power", fade.power))?;
            Some(Fade { distance, power })
        })
    });
    let (tightness, start) = (
        check.factor("tightness", adjust.tightness),
        optional(adjust.start, |start| check.vector("start", start)),
    );
    let rays = check.between("rays", adjust.rays.into(), 0.0, limits::RAYS_PER_SAMPLE)? as u32;
    Some(Adjustments { is_fill: adjust.fill, fade: fade?, tightness: tightness?, start: start?, rays })
}

fn depth_cue(
    check: &mut Checker,
    described: &description::DepthCue,
    background: Option<Color>,
) -> Option<DepthCue> {
    let (distance, minimum) = (
        check.positive("distance", described.distance),
        check.between("minimum", described.minimum, 0.0, 1.0),
    );
    let color = check.color_or("color", &described.color, background.unwrap_or(Color::BLACK));
    Some(DepthCue { distance: distance?, color: color?, minimum: minimum? as f32 })
}

fn point_light(check: &mut Checker, position: Vector, radius: f64, falloff: bool) -> Option<PositionalLight> {
    let (position, radius) = check.vector("position", position).zip(check.non_negative("radius", radius))?;
    Some(PositionalLight {
        position,
        shape: if radius > 0.0 { LightShape::Sphere { radius } } else { LightShape::Point },
        cone: None,
        falloff,
    })
}

fn fog(check: &mut Checker, described: &description::Fog) -> Option<FogSettings> {
    let (density, color) = (
        check.non_negative("density", described.density),
        check.color_or("color", &described.color, Color::WHITE),
    );
    let (anisotropy, steps) = (
        check.between("anisotropy", described.anisotropy.unwrap_or(0.0), -0.99, 0.99),
        sample_count(check, "steps", described.steps),
    );
    let center = optional(described.center, |center| check.vector("center", center));
    let radius = optional(described.radius, |radius| check.positive("radius", radius));
    let albedo = color?.map(|channel| channel.min(1.0));
    let fog = Fog {
        sigma_t: density?,
        albedo,
        anisotropy: anisotropy?,
        light_samples: steps?,
        center: Vec3::ZERO,
        radius: 0.0,
    };
    Some(FogSettings { fog, center: center?, radius: radius? })
}
