//! The settings of the picture, and of the method that renders it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub samples: u32,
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
    pub exposure: f64,
    pub tonemap: Tonemap,
    pub transparent: bool,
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
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Tonemap {
    Clamp,
    Filmic,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Render {
    pub integrator: Integrator,
    pub depth: u32,
    pub seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clamp: Option<f64>,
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
#[serde(rename = "Method")]
pub enum Integrator {
    Whitted,
    Path,
}

record! {
    pub struct Occlusion {; distance: Option<f64>, rays: Option<u32> }
}
