//! All that an integrator reads.

use crate::camera::Camera;
use crate::color::Color;
use crate::light::{Background, Fog, Light, LightTree};
use crate::material::MaterialParams;
use crate::world::{Emitters, World};

/// How light is followed through a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[non_exhaustive]
pub enum IntegratorKind {
    /// Direct light, reflection and refraction: a clean figure in a blink.
    Whitted,
    /// All the light's bounces: a photograph, given enough samples.
    Path,
}

impl IntegratorKind {
    pub(crate) const ALL: [Self; 2] = [Self::Whitted, Self::Path];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Whitted => "whitted",
            Self::Path => "path",
        }
    }
}

/// Ambient occlusion.
#[derive(Clone, Copy, Debug)]
pub struct Occlusion {
    /// Surfaces farther than this hide nothing.
    pub distance: f64,
    /// For each hit of each sample.
    pub rays: u32,
}

pub struct RenderScene<'a> {
    pub world: &'a World,
    pub camera: Camera,
    pub method: IntegratorKind,
    pub lights: Vec<Light>,
    /// Only the path tracer uses these two.
    pub light_tree: LightTree,
    pub emitters: Emitters,
    pub sky: Background,
    pub fog: Option<Fog>,
    pub ambient: Color,
    pub occlusion: Option<Occlusion>,
    /// The most hits along a path.
    pub depth: u32,
    /// The most that one bounced ray adds to a sample.
    pub clamp: Option<f32>,
    pub seed: u64,
    /// The distance between samples, in pixels. Textures are filtered over it.
    pub sample_spacing: f64,
}

impl RenderScene<'_> {
    /// Whether samples use random numbers. A few that agree then prove nothing about the rest.
    pub fn is_noisy(&self) -> bool {
        self.method == IntegratorKind::Path
            || self.fog.is_some()
            || self.occlusion.is_some()
            || self.camera.has_lens()
            || self.lights.iter().any(Light::is_soft)
            || self.world.used_materials().any(|material| MaterialParams::from(material.model).blurs())
    }
}
