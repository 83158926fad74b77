//! What changes from frame to frame.
//!
//! An animated object is an instance whose box in the tree covers its whole journey. So going to
//! a frame only sets numbers, and nothing is built again.

mod bounding_cylinder;
mod rotation;
mod spline;
mod track;

pub use bounding_cylinder::BoundingCylinder;
pub use rotation::{AxisAngle, Rotation};
pub use track::{KeyTiming, Track};

use crate::camera::{Projection, View};
use crate::color::Color;
use crate::light::{Light, LightKind};
use crate::material::MaterialId;
use crate::math::{Affine, Matrix, Vec3};
use crate::world::{Geometry, World};

/// An object may grow from nothing, but its transform must have an inverse.
const LEAST_SCALE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timeline {
    /// They are numbered from 1.
    pub frames: u32,
    pub fps: f64,
    /// Whether the first frame follows the last.
    pub looped: bool,
}

pub struct Animation {
    pub timeline: Timeline,
    /// Of the camera about its `at`, over all frames.
    pub turns: f64,
    pub camera: CameraKeys,
    pub lights: Vec<LightKeys>,
    pub materials: Vec<(MaterialId, Track<3>)>,
    pub object_tracks: Vec<ObjectTracks>,
    pub animated_instances: Vec<AnimatedInstance>,
}

pub struct CameraKeys {
    pub from: Option<Track<3>>,
    pub at: Option<Track<3>>,
    pub up: Option<Track<3>>,
    pub fov: Option<Track<1>>,
    pub orthographic: Option<Track<1>>,
    pub aperture: Option<Track<1>>,
    pub focus: Option<Track<1>>,
}

/// What has no keys has one, with the light's own value.
pub struct LightKeys {
    pub index: usize,
    /// Of a lamp's middle.
    pub position: Track<3>,
    /// A spot's `at`, or a directional light's `direction`.
    pub aim: Track<3>,
    pub color: Track<3>,
    pub intensity: Track<1>,
}

/// The keys for the objects of one name.
pub struct ObjectTracks {
    pub pivot: Vec3,
    pub scale: Option<Track<3>>,
    pub rotate: Option<Rotation>,
    pub translate: Option<Track<3>>,
    pub color: Option<Track<3>>,
}

impl ObjectTracks {
    fn pose(&self, frame: f64) -> Affine {
        let scale = vector(&self.scale, frame)
            .map_or(Vec3::splat(1.0), |scale| scale.map(|c| c.abs().max(LEAST_SCALE).copysign(c)));
        let linear = self.rotate.as_ref().map_or(Matrix::IDENTITY, |rotate| rotate.at(frame))
            * Matrix::diagonal(scale);
        Affine {
            linear,
            translation: vector(&self.translate, frame).unwrap_or(Vec3::ZERO)
                + (self.pivot - linear * self.pivot),
        }
    }
}

/// An instance at the top of the world that stands for an animated object.
#[derive(Clone, Default)]
pub struct AnimatedInstance {
    pub instance: usize,
    /// From the outermost animated object in to its own.
    pub chain: Vec<TransformLink>,
    /// The actor whose colour it has.
    pub color_tracks: Option<usize>,
}

/// One animated object around a mover, or the mover's own.
#[derive(Clone, Copy)]
pub struct TransformLink {
    /// What its parents add, back to the last link.
    pub fixed: Affine,
    pub tracks_index: usize,
}

fn vector(track: &Option<Track<3>>, frame: f64) -> Option<Vec3> {
    track.as_ref().map(|track| track.at(frame).into())
}

/// A spline may swing below zero.
fn color(track: &Track<3>, frame: f64) -> Color {
    Vec3::from(track.at(frame)).map(|channel| channel.max(0.0) as f32)
}

impl Animation {
    fn placement(&self, mover: &AnimatedInstance, frame: f64) -> Affine {
        mover.chain.iter().fold(Affine::IDENTITY, |outer, &TransformLink { fixed, tracks_index }| {
            outer * fixed * self.object_tracks[tracks_index].pose(frame)
        })
    }

    /// Readies the movers' instances for every frame.
    pub fn bind(&self, geometry: &mut Geometry) {
        for mover in &self.animated_instances {
            let placements = (1..=self.timeline.frames).map(|frame| self.placement(mover, frame.into()));
            geometry.set_motion_bounds(mover.instance, placements);
        }
    }

    /// The result does not depend on which frame came before.
    pub fn seek(&self, frame: u32, view: &mut View, lights: &mut [Light], world: &mut World) {
        let time = f64::from(frame);
        // The camera goes the other way, so that the scene seems to turn counter-clockwise.
        view.orbit = -360.0 * self.turns * (time - 1.0) / f64::from(self.timeline.frames);
        self.camera.apply(time, view);
        for keys in &self.lights {
            keys.apply(time, &mut lights[keys.index]);
        }
        for (material, track) in &self.materials {
            world.set_material_color(*material, color(track, time));
        }
        for mover in &self.animated_instances {
            let paint =
                mover.color_tracks.and_then(|tracks_index| self.object_tracks[tracks_index].color.as_ref());
            world.move_instance(
                mover.instance,
                &self.placement(mover, time),
                paint.map(|track| color(track, time)),
            );
        }
    }
}

impl CameraKeys {
    fn apply(&self, frame: f64, view: &mut View) {
        let number =
            |track: &Option<Track<1>>| track.as_ref().map(|track| track.at(frame)[0].max(f64::MIN_POSITIVE));
        (view.from, view.at) = (vector(&self.from, frame).or(view.from), vector(&self.at, frame).or(view.at));
        view.up = vector(&self.up, frame).map_or(view.up, |up| up.try_normalize().unwrap_or(Vec3::Y));
        view.aperture = self.aperture.as_ref().map_or(view.aperture, |track| track.at(frame)[0].max(0.0));
        view.focus = number(&self.focus).or(view.focus);
        if let Some(height) = number(&self.orthographic) {
            view.projection = Projection::Orthographic { height };
        } else if let Some(fov) = number(&self.fov) {
            view.projection = Projection::Perspective { fov: fov.min(179.9) };
        }
    }
}

impl LightKeys {
    fn apply(&self, frame: f64, light: &mut Light) {
        light.color = color(&self.color, frame) * self.intensity.at(frame)[0].max(0.0) as f32;
        let (position, aim) = (Vec3::from(self.position.at(frame)), Vec3::from(self.aim.at(frame)));
        match &mut light.source {
            LightKind::Directional { toward, .. } => *toward = -aim.try_normalize().unwrap_or(-Vec3::Y),
            LightKind::PositionalLight(lamp) => {
                lamp.position = position;
                if let Some(cone) = &mut lamp.cone {
                    cone.axis = (aim - position).try_normalize().unwrap_or(-Vec3::Y);
                }
            }
        }
    }
}
