//! Warns if a finished scene's picture will be empty or black.
//!
//! Grids of eye rays are cast, from coarse to fine, until one hits something. If none does, the picture
//! is empty. If all hits, and those along the six axes, are on the back of opaque surfaces, the camera is
//! inside a solid.

use crate::camera::Camera;
use crate::color::Color;
use crate::description::{Description, Step};
use crate::error::{Diagnostic, Place, Warning};
use crate::light::{Background, Light, LightKind, PositionalLight};
use crate::lower::Stage;
use crate::material::Material;
use crate::math::lanes::SimdLevel;
use crate::math::{Ray, Vec3};
use crate::render::{self, Hit};
use crate::world::World;

/// The successive grids have this many rays along each side. Nearly every scene needs only the first.
const GRID_SIDES: [u32; 4] = [6, 32, 160, 800];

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

pub fn blank_picture(stage: &Stage, size: [u32; 2], world: &World, places: LintPlaces) -> Option<Warning> {
    let warn = |message: &str, help: &str, place| {
        Some(Warning(Diagnostic::new(message).help(help.to_owned()).placed(place)))
    };
    // A camera that frames the objects by itself sees them, and from outside.
    if stage.view.from.is_some() || stage.view.at.is_some() || !world.finite_bounds().is_finite() {
        let camera = stage.camera(world, size);
        match first_hits(&camera, size, world) {
            None if matches!(stage.lighting.background, Background::Image(_))
                || stage.lighting.fog.is_some() => {}
            None => {
                let help = "add objects or aim at them; with no `from` and `at`, the camera frames all that have bounds";
                return warn("nothing is in view, so the picture is empty", help, places.camera);
            }
            Some(hits) => {
                if let Some(object) = enclosing_solid(&camera, &hits, stage, world) {
                    let message =
                        format!("the camera is inside the opaque solid {object}, and sees nothing else");
                    return warn(&message, "move `from` out of it, or put a light inside", places.camera);
                }
            }
        }
    }
    let has_emitter = world.used_materials().any(Material::is_emissive);
    let unlit = stage
        .lighting
        .lights
        .as_ref()
        .is_some_and(|lights| lights.iter().all(|light| light.color == Color::BLACK))
        && (stage.lighting.ambient == Color::BLACK || !places.sets_ambient)
        && matches!(stage.lighting.background, Background::Plain(Color::BLACK))
        && !has_emitter;
    if unlit {
        let help = "add a light, or leave out `lights` to get a rig that follows the camera";
        return warn("there is no light, so the picture is black or nearly so", help, places.lights);
    }
    None
}

/// Casts ever finer grids in batches, and returns the hits of the first batch that has any.
fn first_hits(camera: &Camera, size: [u32; 2], world: &World) -> Option<Vec<Option<Hit>>> {
    const BATCH_RAYS: u32 = 4096;
    let [width, height] = size.map(f64::from);
    // The finest grids would cost more than a small picture does.
    let grids = GRID_SIDES.into_iter().take_while(|&side| side <= 32.max(5 * size[0].max(size[1])));
    let mut batches = grids.flat_map(|side| {
        let fraction = move |step: u32| f64::from(step) / f64::from(side - 1);
        let ray =
            move |index: u32| camera.ray(width * fraction(index % side), height * fraction(index / side));
        (0..side * side)
            .step_by(BATCH_RAYS as usize)
            .map(move |start| (start..(start + BATCH_RAYS).min(side * side)).map(ray).collect())
    });
    batches
        .find_map(|rays: Vec<Ray>| Some(cast(world, &rays)).filter(|hits| hits.iter().any(Option::is_some)))
}

fn cast(world: &World, rays: &[Ray]) -> Vec<Option<Hit>> {
    render::cast(world, rays, SimdLevel::Auto)
}

/// Names the opaque object that encloses the camera, if there is one and it holds no light.
fn enclosing_solid(
    camera: &Camera,
    eye_hits: &[Option<Hit>],
    stage: &Stage,
    world: &World,
) -> Option<String> {
    let is_opaque_back_face = |hit: &Option<Hit>| {
        let is_transmissive = |name: &str| {
            world.materials().iter().any(|material| *material.name == *name && material.is_transmissive())
        };
        hit.as_ref().is_some_and(|hit| !hit.front && !is_transmissive(&hit.material))
    };
    if !eye_hits.iter().all(is_opaque_back_face) {
        return None;
    }
    let origin = camera.position()?;
    let axis_rays = Vec3::AXES.map(|axis| [axis, -axis].map(|direction| Ray { origin, direction }));
    let is_inside = |light: &Light| match light.kind {
        LightKind::Positional(PositionalLight { position, .. }) => {
            let first = cast(world, &[Ray { origin: position, direction: origin - position }]).remove(0);
            first.is_none_or(|hit| hit.t > 1.0 || !hit.front)
        }
        LightKind::Directional { .. } => false,
    };
    let is_enclosed = cast(world, axis_rays.as_flattened()).iter().all(is_opaque_back_face)
        && !stage.lighting.lights.iter().flatten().any(is_inside);
    is_enclosed.then(|| {
        eye_hits[0]
            .as_ref()
            .map(|hit| hit.name.as_ref().map_or(hit.object.clone(), |name| format!("\"{name}\"")))
    })?
}
