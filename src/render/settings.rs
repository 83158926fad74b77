//! The settings of one render, after they have been checked.

use crate::film::Tonemap;
use crate::integrator::IntegratorKind;

/// The `image` and `render` sections of a scene, with any overrides. Their descriptions document the fields.
#[derive(Clone, Copy)]
pub struct Settings {
    /// This is the size of the full image, in pixels.
    pub size: [u32; 2],
    pub samples: u32,
    pub adaptive: bool,
    pub contrast: Option<f32>,
    /// This is above 0, since a limit of 0 is no limit.
    pub noise: Option<f32>,
    pub denoise: bool,
    pub transparent: bool,
    pub neutral_alpha: bool,
    /// This is 2 to the power of the exposure.
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
    pub integrator: IntegratorKind,
    pub depth: u32,
    pub seed: u64,
    pub clamp: Option<f32>,
    pub occlusion: Option<OcclusionSettings>,
}

/// Ambient occlusion whose distance may be left to follow from the scene's bounds.
#[derive(Clone, Copy)]
pub struct OcclusionSettings {
    pub distance: Option<f64>,
    pub rays: u32,
}

impl Settings {
    /// Estimates a frame's work, in incoherent rays. Whitted's rays are mostly coherent, and so cheaper.
    pub fn expected_rays(&self) -> f64 {
        let per_sample = match self.integrator {
            IntegratorKind::Whitted => 0.125,
            IntegratorKind::Path => 5.0,
        };
        let samples = if self.contrast.is_some() && self.integrator == IntegratorKind::Whitted {
            self.samples.min(2)
        } else {
            self.samples
        };
        f64::from(self.size[0]) * f64::from(self.size[1]) * f64::from(samples) * per_sample
    }
}
