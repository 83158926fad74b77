//! The settings of the picture, and of the method that renders it.

use serde::{Deserialize, Serialize};

/// The picture's size, sampling and tone.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Image {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The most samples for each pixel.
    pub samples: u32,
    /// Even pixels may do with fewer samples.
    pub adaptive: bool,
    /// A pixel takes one sample unless its centre differs from a neighbour's by more than this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contrast: Option<f64>,
    /// With random sampling, a pixel stops taking samples once its error on a scale of 0 to 1 is below this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<f64>,
    /// If this is true, sampling noise is filtered out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub denoise: bool,
    /// The picture is brightened by this many stops.
    pub exposure: f64,
    /// How light beyond white is shown.
    pub tonemap: Tonemap,
    /// The background is left out, and the image has alpha.
    pub transparent: bool,
    /// In a transparent image, a tint becomes plain transparency and keeps no colour of the background.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub neutral_alpha: bool,
}

impl Default for Image {
    fn default() -> Self {
        Self {
            width: 800,
            height: 600,
            samples: 16,
            adaptive: true,
            contrast: None,
            noise: None,
            denoise: false,
            exposure: 0.0,
            tonemap: Tonemap::Clamp,
            transparent: false,
            neutral_alpha: false,
        }
    }
}

/// How light beyond white is shown.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub enum Tonemap {
    /// It is cut off.
    Clamp,
    /// Highlights roll off, and middle grey stays.
    Filmic,
}

/// The method that renders a scene.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Render {
    /// How light is followed.
    pub integrator: Integrator,
    /// The most hits along one path, counting the eye ray's.
    pub depth: u32,
    /// This chooses the sample positions and the noise.
    pub seed: u64,
    /// The most that a bounced ray may add to a sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clamp: Option<f64>,
    /// Under Whitted, nearby objects dim the ambient light.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occlusion: Option<Occlusion>,
}

impl Default for Render {
    fn default() -> Self {
        Self { integrator: Integrator::Whitted, depth: 8, seed: 0, clamp: None, occlusion: None }
    }
}

/// The algorithm that renders a scene. Messages call it a method.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(rename = "Method")]
pub enum Integrator {
    /// Direct light, mirrors and refraction.
    Whitted,
    /// All light, by random paths.
    Path,
}

record! {
    /// Ambient occlusion.
    pub struct Occlusion {;
        /// Objects within this distance count, by default a quarter of the scene's diagonal.
        distance: Option<f64>,
        /// The rays for each sample, by default 4.
        rays: Option<u32>,
    }
}
