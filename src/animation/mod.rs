//! What changes from frame to frame.
//!
//! An animated object is an instance whose box in the BVH covers its motion over all frames. So going
//! to a frame only sets numbers, and nothing is rebuilt.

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
const MIN_SCALE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timeline {
    /// Frames are numbered from 1 to this.
    pub frames: u32,
    pub fps: f64,
    /// In a loop, the first frame follows the last.
    pub looped: bool,
}

pub struct Animation {
    pub timeline: Timeline,
    /// The camera orbits its `at` this many times over all frames.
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

/// The tracks of one light. A property without keys has a constant track of the light's value.
pub struct LightKeys {
    pub index: usize,
    /// This track moves the centre of a positional light.
    pub position: Track<3>,
    /// This track is a spotlight's `at`, or a directional light's `direction`.
    pub aim: Track<3>,
    pub color: Track<3>,
    pub intensity: Track<1>,
}

/// The tracks that animate the objects of one name.
pub struct ObjectTracks {
    pub pivot: Vec3,
    pub scale: Option<Track<3>>,
    pub rotate: Option<Rotation>,
    pub translate: Option<Track<3>>,
    pub color: Option<Track<3>>,
}

impl ObjectTracks {
    fn transform_at(&self, frame: f64) -> Affine {
        let scale = vector_at(&self.scale, frame)
            .map_or(Vec3::splat(1.0), |scale| scale.map(|c| c.abs().max(MIN_SCALE).copysign(c)));
        let linear = self.rotate.as_ref().map_or(Matrix::IDENTITY, |rotate| rotate.at(frame))
            * Matrix::diagonal(scale);
        Affine {
            linear,
            translation: vector_at(&self.translate, frame).unwrap_or(Vec3::ZERO)
                + (self.pivot - linear * self.pivot),
        }
    }
}

/// An instance at the top of the world that stands for an animated object.
#[derive(Clone, Default)]
pub struct AnimatedInstance {
    pub instance: usize,
    /// The links run from the outermost animated ancestor in to the object itself.
    pub chain: Vec<TransformLink>,
    /// This indexes the object tracks that give the instance its colour.
    pub color_tracks: Option<usize>,
}

/// One animated transform of an instance: an ancestor's, or the object's.
#[derive(Clone, Copy)]
pub struct TransformLink {
    /// This is the static transform between the previous link and this one.
    pub fixed: Affine,
    pub tracks_index: usize,
}

fn vector_at(track: &Option<Track<3>>, frame: f64) -> Option<Vec3> {
    track.as_ref().map(|track| track.at(frame).into())
}

/// Evaluates a colour track, clamped because a spline may overshoot below zero.
fn color(track: &Track<3>, frame: f64) -> Color {
    Vec3::from(track.at(frame)).map(|channel| channel.max(0.0) as f32)
}

impl Animation {
    fn world_from_instance(&self, animated: &AnimatedInstance, frame: f64) -> Affine {
        animated.chain.iter().fold(Affine::IDENTITY, |outer, &TransformLink { fixed, tracks_index }| {
            outer * fixed * self.object_tracks[tracks_index].transform_at(frame)
        })
    }

    /// Gives each animated instance bounds that hold in every frame.
    pub fn bind(&self, geometry: &mut Geometry) {
        for animated in &self.animated_instances {
            let transforms =
                (1..=self.timeline.frames).map(|frame| self.world_from_instance(animated, frame.into()));
            geometry.set_motion_bounds(animated.instance, transforms);
        }
    }

    /// Sets the view, lights and world to `frame`. The result does not depend on which frame came
    /// before.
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
        for animated in &self.animated_instances {
            let color_track = animated
                .color_tracks
                .and_then(|tracks_index| self.object_tracks[tracks_index].color.as_ref());
            world.move_instance(
                animated.instance,
                &self.world_from_instance(animated, time),
                color_track.map(|track| color(track, time)),
            );
        }
    }
}

impl CameraKeys {
    fn apply(&self, frame: f64, view: &mut View) {
        let positive_at =
            |track: &Option<Track<1>>| track.as_ref().map(|track| track.at(frame)[0].max(f64::MIN_POSITIVE));
        (view.from, view.at) =
            (vector_at(&self.from, frame).or(view.from), vector_at(&self.at, frame).or(view.at));
        view.up = vector_at(&self.up, frame).map_or(view.up, |up| up.try_normalize().unwrap_or(Vec3::Y));
        view.aperture = self.aperture.as_ref().map_or(view.aperture, |track| track.at(frame)[0].max(0.0));
        view.focus = positive_at(&self.focus).or(view.focus);
        if let Some(height) = positive_at(&self.orthographic) {
            view.projection = Projection::Orthographic { height };
        } else if let Some(fov) = positive_at(&self.fov) {
            view.projection = Projection::Perspective { fov: fov.min(179.9) };
        }
    }
}

impl LightKeys {
    fn apply(&self, frame: f64, light: &mut Light) {
        light.color = color(&self.color, frame) * self.intensity.at(frame)[0].max(0.0) as f32;
        let (position, aim) = (Vec3::from(self.position.at(frame)), Vec3::from(self.aim.at(frame)));
        match &mut light.kind {
            LightKind::Directional { to_light: toward, .. } => {
                *toward = -aim.try_normalize().unwrap_or(-Vec3::Y)
            }
            LightKind::Positional(positional) => {
                positional.position = position;
                if let Some(cone) = &mut positional.cone {
                    cone.axis = (aim - position).try_normalize().unwrap_or(-Vec3::Y);
                }
            }
        }
    }
}
