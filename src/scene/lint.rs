//! Looks over a finished scene for reasons why its picture will be empty or black.

use crate::camera::Camera;
use crate::color::Color;
use crate::description::{Description, Step};
use crate::error::{Diagnostic, Place, Warning};
use crate::light::{Background, Light, LightKind, PositionalLight};
use crate::lower::Settings;
use crate::material::Material;
use crate::math::lanes::SimdLevel;
use crate::math::{Ray, Vec3};
use crate::render::{self, Hit};
use crate::world::World;

/// Rays along each side of ever finer grids. Nearly every scene is done after the first.
const GRIDS: [u32; 4] = [6, 32, 160, 800];

/// What the warnings need to know of the scene's text, which is gone by then.
pub struct LintPlaces {
    camera: Place,
    lights: Place,
    sets_ambient: bool,
}

impl LintPlaces {
    pub fn of(description: &Description) -> Self {
        let place = |field| description.place(&[Step::Field(field)]);
        Self {
            camera: place("camera"),
            lights: place("lights"),
            sets_ambient: description.main().scene.ambient.is_some(),
        }
    }
}

pub fn blank_picture(settings: &Settings, world: &World, places: LintPlaces) -> Option<Warning> {
    let warn = |message: &str, help: &str, place| {
        Some(Warning(Diagnostic::new(message).help(help.to_owned()).placed(place)))
    };
    // A camera that frames the objects by itself sees them, and from outside.
    if settings.view.from.is_some() || settings.view.at.is_some() || !world.finite_bounds().is_finite() {
        let camera = settings.camera(world);
        match first_hits(&camera, settings.size, world) {
            None if matches!(settings.lighting.sky, Background::Image(_))
                || settings.lighting.fog.is_some() => {}
            None => {
                let help = "add objects or aim at them; with no `from` and `at`, the camera frames all that have bounds";
                return warn("nothing is in view, so the picture is empty", help, places.camera);
            }
            Some(hits) => {
                if let Some(object) = enclosing_solid(&camera, &hits, settings, world) {
                    let message =
                        format!("the camera is inside the opaque solid {object}, and sees nothing else");
                    return warn(&message, "move `from` out of it, or put a light inside", places.camera);
                }
            }
        }
    }
    let glows = world.used_materials().any(Material::is_emissive);
    let unlit = settings
        .lighting
        .lights
        .as_ref()
        .is_some_and(|lights| lights.iter().all(|light| light.color == Color::BLACK))
        && (settings.lighting.ambient == Color::BLACK || !places.sets_ambient)
        && matches!(settings.lighting.sky, Background::Plain(Color::BLACK))
        && !glows;
    if unlit {
        let help = "add a light, or leave out `lights` to get a rig that follows the camera";
        return warn("there is no light, so the picture is black or nearly so", help, places.lights);
    }
    None
}

/// The hits of the coarsest grid that has any, or of its first such stripe.
fn first_hits(camera: &Camera, size: [u32; 2], world: &World) -> Option<Vec<Option<Hit>>> {
    const STRIPE: u32 = 4096;
    let [width, height] = size.map(f64::from);
    // The finest grids would cost more than a small picture does.
    let grids = GRIDS.into_iter().take_while(|&side| side <= 32.max(5 * size[0].max(size[1])));
    let mut stripes = grids.flat_map(|side| {
        let share = move |step: u32| f64::from(step) / f64::from(side - 1);
        let ray = move |index: u32| camera.ray(width * share(index % side), height * share(index / side));
        (0..side * side)
            .step_by(STRIPE as usize)
            .map(move |start| (start..(start + STRIPE).min(side * side)).map(ray).collect())
    });
    stripes
        .find_map(|rays: Vec<Ray>| Some(cast(world, &rays)).filter(|hits| hits.iter().any(Option::is_some)))
}

fn cast(world: &World, rays: &[Ray]) -> Vec<Option<Hit>> {
    render::cast(world, rays, SimdLevel::Auto)
}

/// The object whose opaque inside is all that there is around the camera, with no light in it.
fn enclosing_solid(
    camera: &Camera,
    seen: &[Option<Hit>],
    settings: &Settings,
    world: &World,
) -> Option<String> {
    let is_wall = |hit: &Option<Hit>| {
        let is_transmissive =
            |name: &str| world.materials().iter().any(|own| *own.name == *name && own.is_transmissive());
        hit.as_ref().is_some_and(|hit| !hit.front && !is_transmissive(&hit.material))
    };
    if !seen.iter().all(is_wall) {
        return None;
    }
    let origin = camera.position()?;
    let around = Vec3::AXES.map(|axis| [axis, -axis].map(|direction| Ray { origin, direction }));
    let is_inside = |light: &Light| match light.kind {
        LightKind::Positional(PositionalLight { position, .. }) => {
            let first = cast(world, &[Ray { origin: position, direction: origin - position }]).remove(0);
            first.is_none_or(|hit| hit.t > 1.0 || !hit.front)
        }
        LightKind::Directional { .. } => false,
    };
    let shut_in = cast(world, around.as_flattened()).iter().all(is_wall)
        && !settings.lighting.lights.iter().flatten().any(is_inside);
    shut_in.then(|| {
        seen[0].as_ref().map(|hit| hit.name.as_ref().map_or(hit.object.clone(), |name| format!("\"{name}\"")))
    })?
}
