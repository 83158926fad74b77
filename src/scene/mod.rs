//! Reads scenes: file → description → checked values → world.

mod files;
mod lower;
mod nff;
mod rendering;
mod ron;
mod schema;
mod settings;
mod source;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use rendering::{Render, RenderOptions};
pub use source::Source;

use crate::error::{Error, Warning};
use crate::material::Material;
use crate::math::Ray;
use crate::math::lanes::SimdLevel;
use crate::render::Hit;
use crate::world::{Geometry, World};
use crate::{parallel, render};
use files::Files;
use settings::Settings;

/// A scene that has been read, checked and made ready for rays.
pub struct Scene {
    settings: Settings,
    world: World,
    warnings: Vec<Warning>,
    /// Every file that was read for it, its own included.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) parse_time: Duration,
    pub(crate) build_time: Duration,
}

/// What a reader makes of a file.
struct Parsed {
    settings: Settings,
    materials: Vec<Material>,
    geometry: Geometry,
    warnings: Vec<Warning>,
}

impl Scene {
    /// Reads a `.ron` or `.nff` file.
    ///
    /// # Errors
    /// If the file, or one that it names, cannot be read or is not a valid scene.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, start) = (path.as_ref(), Instant::now());
        let files = Files::new(None)?;
        let read = match files::extension(path).as_str() {
            "ron" => ron::read,
            "nff" => nff::read,
            _ if !path.exists() => return Err(Error::io("read", path, "there is no such file")),
            _ => return Err(Error::io("read", path, "a scene's name must end in .ron or .nff")),
        };
        Self::from_source(files.source(path)?, files, read, start)
    }

    /// Reads RON text. Files that it names are relative to the current folder.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_source(
            Source::new("<scene>", text.as_bytes().to_vec()),
            Files::default(),
            ron::read,
            Instant::now(),
        )
    }

    fn from_source(
        source: Source,
        files: Files,
        read: fn(&Source, &Files) -> Result<Parsed, Error>,
        start: Instant,
    ) -> Result<Self, Error> {
        parallel::install(|| {
            let Parsed { settings, materials, geometry, warnings } = read(&source, &files)?;
            drop(source);
            let parse_time = start.elapsed();
            let world = World::new(geometry, materials);
            Ok(Self {
                settings,
                world,
                warnings,
                files: files.into_list(),
                parse_time,
                build_time: start.elapsed() - parse_time,
            })
        })
    }

    /// What was odd about the scene.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What each ray, given as origin and direction, hits first. Cast many in one call: it is far
    /// quicker than one at a time.
    pub fn cast(&self, rays: &[([f64; 3], [f64; 3])]) -> Vec<Option<Hit>> {
        let rays: Vec<Ray> = rays
            .iter()
            .map(|&(origin, direction)| Ray { origin: origin.into(), direction: direction.into() })
            .collect();
        render::cast(&self.world, &rays, SimdLevel::Auto)
    }
}
