//! The scene as the integrators read it.

use crate::camera::Camera;
use crate::color::Color;
use crate::film::Gamma;
use crate::light::{Background, DepthCue, Environment, Fog, Light, LightTree};
use crate::material::{Material, Shading};
use crate::world::{Emitters, World};

/// The algorithm that computes light transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[non_exhaustive]
pub enum IntegratorKind {
    /// Whitted ray tracing gives direct light, reflection and refraction, quickly and without noise.
    Whitted,
    /// Path tracing gives global illumination, and converges as samples are added.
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

/// The settings of ambient occlusion.
#[derive(Clone, Copy, Debug)]
pub struct AmbientOcclusion {
    /// Surfaces farther than this do not occlude.
    pub distance: f64,
    /// This many occlusion rays are traced at each hit.
    pub rays: u32,
}

pub struct RenderScene<'a> {
    pub world: &'a World,
    pub camera: Camera,
    pub integrator: IntegratorKind,
    pub lights: Vec<Light>,
    /// Only the path tracer uses the light tree and the emitters.
    pub light_tree: LightTree,
    pub emitters: Emitters,
    pub background: Background,
    pub fog: Option<Fog>,
    pub depth_cue: Option<DepthCue>,
    /// If this is set, colours are display values until a pixel's samples have been averaged.
    pub gamma: Option<Gamma>,
    pub ambient: Color,
    pub occlusion: Option<AmbientOcclusion>,
    /// A path has at most this many hits.
    pub max_depth: u32,
    /// One indirect ray adds at most this much to a sample.
    pub clamp: Option<f32>,
    pub seed: u64,
    /// If this is true, the background is to be left out where it is seen straight or through anything.
    pub transparent: bool,
    /// If this is true, none of the background is kept to show a tint.
    pub neutral_alpha: bool,
    /// Samples lie this many pixels apart, and textures are filtered over that width.
    pub sample_spacing: f64,
    /// Images are filtered over this share of that width, which shrinks once there are many samples.
    pub image_filter_scale: f64,
}

impl RenderScene<'_> {
    /// Returns whether samples use random numbers, in which case a few that agree prove nothing about
    /// the rest.
    pub fn is_noisy(&self) -> bool {
        self.integrator == IntegratorKind::Path
            || self.fog.is_some()
            || self.world.uses.cutouts
            || self.occlusion.is_some()
            || self.camera.has_lens()
            || self.lights.iter().any(|light| light.is_soft() && light.adjustments.rays == 0)
            || self.world.used_materials().any(Material::has_glossy_bounce)
            || self.lighting_environment().is_some()
    }

    pub(super) fn shading(&self) -> Shading {
        match self.integrator {
            IntegratorKind::Path => Shading::Path,
            IntegratorKind::Whitted if self.lighting_environment().is_some() => Shading::WhittedInEnvironment,
            IntegratorKind::Whitted => Shading::Whitted,
        }
    }

    /// Returns the environment if it gives light in Whitted's model.
    #[inline(always)]
    pub(super) fn lighting_environment(&self) -> Option<&Environment> {
        match &self.background {
            Background::Image(environment) if environment.whitted_rays > 0 => Some(environment),
            _ => None,
        }
    }
}
