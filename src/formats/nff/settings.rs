//! Turns the statements that are not about objects into a scene.

use super::statement::Setting;
use crate::description::{Color, Light, Scene, Step};

/// The format's benchmark scenes are defined with this ray depth.
const RAY_DEPTH: u32 = 5;

/// The path of each value in the scene, with the offset of the statement that gave it.
pub type StatementOffsets = Vec<(Vec<Step>, usize)>;

pub fn describe(settings: &[(Setting, usize)]) -> (Scene, StatementOffsets) {
    let light_count = settings.iter().filter(|(setting, _)| matches!(setting, Setting::Light(..))).count();
    let (mut scene, mut offsets) = (Scene::default(), Vec::new());
    scene.render.depth = RAY_DEPTH;
    for &(setting, offset) in settings {
        let camera = |field| vec![Step::Field("camera"), Step::Field(field)];
        let path;
        match setting {
            Setting::From(from) => (scene.camera.from, path) = (Some(from), camera("from")),
            Setting::At(at) => (scene.camera.at, path) = (Some(at), camera("at")),
            Setting::Up(up) => (scene.camera.up, path) = (Some(up), camera("up")),
            Setting::Angle(fov) => (scene.camera.fov, path) = (Some(fov), camera("fov")),
            Setting::Resolution(width, height) => {
                (scene.image.width, scene.image.height, path) = (width, height, vec![Step::Field("image")])
            }
            Setting::Background(color) => {
                (scene.background, path) = (Some(color.into()), vec![Step::Field("background")])
            }
            Setting::Light(position, color) => {
                let lights = scene.lights.get_or_insert_default();
                path = vec![Step::Field("lights"), Step::Index(lights.len())];
                lights.push(Light::Point {
                    position,
                    radius: 0.0,
                    falloff: false,
                    name: None,
                    adjust: None,
                    color: color.map(Color::Linear),
                    intensity: color.is_none().then(|| 1.0 / (light_count as f64).sqrt()),
                });
            }
        }
        offsets.push((path, offset));
    }
    (scene, offsets)
}
