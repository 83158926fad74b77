//! From a path or text to a scene, whatever the format.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::files::Files;
use super::{Assignment, Parsed, Scene, SceneFormat, Source, nff, ron, survey};
use crate::error::Error;
use crate::parallel;
use crate::world::World;

/// Behind a mesh that is rendered on its own: dark, but a black part still shows against it.
const BACKDROP: &str = "#3b4048";

#[derive(Default)]
pub struct LoadOptions {
    /// The folder that all files must be in.
    pub confine: Option<PathBuf>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone)]
pub enum Input<'a> {
    File(&'a Path),
    /// RON, and a name for it in messages.
    Text(&'a str, Vec<u8>),
}

/// A scene's text, by its format.
pub enum Text {
    Ron(Source),
    Nff(Source),
}

impl Input<'_> {
    /// A mesh file becomes a scene that names it.
    pub(super) fn open(self, files: &Files) -> Result<Text, Error> {
        let path = match self {
            Self::File(path) => path,
            Self::Text(name, bytes) => return Ok(Text::Ron(Source::new(name, bytes))),
        };
        files.admit(path).map_err(|cause| Error::io("read", path, cause))?;
        // A failed export leaves an empty file, which would pass for NFF with nothing in it.
        let source = || match files.source(path)? {
            source if source.text.trim_start().is_empty() => Err(Error::io("read", path, "it is empty")),
            source => Ok(source),
        };
        match (SceneFormat::of(path), path.file_name().and_then(|name| name.to_str())) {
            (Some(SceneFormat::Ron), _) => Ok(Text::Ron(source()?)),
            (Some(SceneFormat::Nff), _) => Ok(Text::Nff(source()?)),
            (Some(SceneFormat::Mesh(_)), name) => {
                let name =
                    ron::quote(name.ok_or_else(|| Error::io("read", path, "its name is not valid Unicode"))?);
                let text = format!(
                    "Scene(\n    background: \"{BACKDROP}\",\n    objects: [Mesh(file: {name})],\n)\n"
                );
                Ok(Text::Ron(Source::standing_for(path, text)))
            }
            (None, _) => {
                Err(Error::io("read", path, "a scene's name must end in .ron, .nff, .obj, .ply or .stl"))
            }
        }
    }
}

impl Text {
    pub(super) fn into_ron(self, files: &Files) -> Result<Source, Error> {
        match self {
            Self::Ron(source) => Ok(source),
            Self::Nff(source) => {
                // Only now can a wrong value be shown in the file as it is written.
                nff::read(&source, files)?;
                Ok(Source::standing_for(
                    source.path.as_deref().unwrap_or(Path::new("")),
                    nff::to_ron(&source)?,
                ))
            }
        }
    }
}

impl Scene {
    pub(crate) fn load_with(input: Input, options: &LoadOptions) -> Result<Self, Error> {
        let (start, files) = (Instant::now(), Files::new(options.confine.as_deref())?);
        parallel::install(|| {
            let Parsed { settings, materials, mut geometry, animation, warnings, landmarks } =
                match input.open(&files)? {
                    Text::Nff(source) if options.assignments.is_empty() => nff::read(&source, &files)?,
                    text => ron::read(text.into_ron(&files)?, &files, &options.assignments)?,
                };
            let parse_time = start.elapsed();
            animation.iter().for_each(|animation| animation.bind(&mut geometry));
            let (world, files) = (World::new(geometry, materials), files.into_list());
            let mut scene =
                Self { settings, world, animation, warnings, files, parse_time, build_time: Duration::ZERO };
            scene.seek(1);
            match scene.animation {
                Some(_) => scene.settings.steady_framing(&scene.world),
                None => {
                    scene.warnings.extend(survey::blank_picture(&scene.settings, &scene.world, landmarks))
                }
            }
            Ok(Self { build_time: start.elapsed() - parse_time, ..scene })
        })
    }
}
