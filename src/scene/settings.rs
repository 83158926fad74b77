//! A scene's checked settings.

use crate::camera::{Camera, View};
use crate::color::Color;
use crate::integrator::Stage;
use crate::light::Light;
use crate::world::World;

/// All of a scene but its objects and materials.
#[derive(Clone, Debug)]
pub struct Settings {
    pub size: [u32; 2],
    pub samples: u32,
    pub adaptive: bool,
    pub transparent: bool,
    pub exposure: f64,
    pub depth: u32,
    pub seed: u64,
    pub view: View,
    pub background: Color,
    pub ambient: Color,
    /// `None` for the rig.
    pub lights: Option<Vec<Light>>,
}

impl Settings {
    pub fn stage<'a>(&self, world: &'a World) -> Stage<'a> {
        let camera = Camera::new(&self.view, self.size, world.bounds(), |from, directions| {
            world.reach(from, directions)
        });
        Stage {
            world,
            lights: self.lights.clone().unwrap_or_else(|| Light::rig(&camera)),
            camera,
            background: self.background,
            ambient: self.ambient,
            depth: self.depth,
            sample_spacing: if self.samples == 1 { 1.0 } else { 0.6 },
        }
    }

    /// Whether a few samples that agree can stand for all of a pixel's.
    pub fn may_adapt(&self) -> bool {
        self.adaptive
    }
}
