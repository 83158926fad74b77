//! The library's public interface, which loads a scene, renders it, and casts rays into it.

mod convert;
mod fuzzing;
mod lint;
mod loading;
mod rendering;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use convert::convert;
pub use loading::{Input, LoadOptions};
pub use rendering::{Render, RenderOptions};

use crate::animation::{Animation, Timeline};
use crate::error::{Error, Warning};
use crate::lower::{DescribedSettings, Stage};
use crate::math::Ray;
use crate::math::lanes::SimdLevel;
use crate::render::Hit;
use crate::world::World;
use crate::{description, formats, render};

/// A value that `--set` gives in RON.
pub type Assignment = description::Assignment<formats::ron::Fragment>;

/// A scene that has been read, checked and made ready for rays.
pub struct Scene {
    /// These are the scene's own, before any overrides.
    pub(crate) settings: DescribedSettings,
    stage: Stage,
    world: World,
    animation: Option<Animation>,
    warnings: Vec<Warning>,
    /// This lists every file that was read for the scene, including its own.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) parse_time: Duration,
    pub(crate) build_time: Duration,
}

impl Scene {
    /// Reads a scene, or a mesh or model as a scene of its own. The name's extension tells the format.
    ///
    /// # Errors
    /// Fails if the file, or one that it names, cannot be read or is not a valid scene.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(Input::File(path.as_ref()), &LoadOptions::default())
    }

    /// Reads RON or JSON. Files that it names are relative to the current folder.
    ///
    /// # Errors
    /// Fails as [`Self::load`] does.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::load_with(Input::Text("<scene>", text.into()), &LoadOptions::default())
    }

    /// Takes any value that serializes as a JSON scene does, such as one from `serde_json::json!`. A number
    /// that is not finite counts as left out.
    ///
    /// # Errors
    /// Fails as [`Self::load`] does, or if the value cannot be serialized as JSON. Messages name a path such
    /// as `objects[3].radius`.
    pub fn from_value(value: &impl serde::Serialize) -> Result<Self, Error> {
        Self::load_with(Input::Tree(formats::to_tree(value)?), &LoadOptions::default())
    }

    /// Returns the warnings that loading gave.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the animation's timeline, or `None` for a still.
    pub(crate) fn timeline(&self) -> Option<Timeline> {
        self.animation.as_ref().map(|animation| animation.timeline)
    }

    /// Returns how many frames the scene has, which is 1 for a still.
    pub fn frames(&self) -> u32 {
        self.timeline().map_or(1, |timeline| timeline.frames)
    }

    /// Moves the scene to a frame, from 1 to [`Self::frames`], or to the nearest that there is. Rendering and
    /// casting then see that frame.
    pub fn seek(&mut self, frame: u32) {
        if let Some(animation) = &self.animation {
            let Stage { view, lighting, .. } = &mut self.stage;
            animation.seek(
                frame.clamp(1, animation.timeline.frames),
                view,
                lighting.lights.as_deref_mut().unwrap_or_default(),
                &mut self.world,
            );
        }
    }

    /// Finds what each ray, given as origin and direction, hits first. Casting many in one call is far
    /// quicker than casting one at a time, and uses all cores.
    pub fn cast(&self, rays: &[([f64; 3], [f64; 3])]) -> Vec<Option<Hit>> {
        let rays: Vec<Ray> = rays
            .iter()
            .map(|&(origin, direction)| Ray { origin: origin.into(), direction: direction.into() })
            .collect();
        render::cast(&self.world, &rays, SimdLevel::Auto)
    }
}
