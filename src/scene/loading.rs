//! Takes a path or text through reading, lowering and building.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::lint::{self, LintPlaces};
use super::{Assignment, RenderOptions, Scene};
use crate::description::{Description, Value};
use crate::error::Error;
use crate::files::{Files, ReadBudget};
use crate::formats::{self, AssetReader, CameraChoice, Notation, pov};
use crate::lower::{self, LoweredScene};
use crate::parallel;
use crate::source::Source;
use crate::world::World;

pub struct LoadOptions {
    /// All files must be in this folder.
    pub confine: Option<PathBuf>,
    pub assignments: Vec<Assignment>,
    /// Without a choice, a model is seen through its first camera.
    pub camera: Option<CameraChoice>,
    /// If the scene is to be rendered, its trees are built as well as that render earns back.
    pub planned_render: Option<RenderOptions>,
    pub pov: pov::Options,
    pub budget: Option<Arc<ReadBudget>>,
}

impl Default for LoadOptions {
    /// A program that loads a scene most likely renders it as it is written.
    fn default() -> Self {
        Self {
            confine: None,
            assignments: Vec::new(),
            camera: None,
            planned_render: Some(RenderOptions::default()),
            pov: pov::Options::default(),
            budget: None,
        }
    }
}

impl LoadOptions {
    pub fn files(&self) -> Result<Files, Error> {
        Ok(Files::new(self.confine.as_deref())?.with_budget(self.budget.clone()))
    }
}

#[derive(Clone)]
pub enum Input<'a> {
    File(&'a Path),
    /// This file is a POV-Ray scene, whatever its name.
    Program(&'a Path),
    /// This holds a name for messages, and RON or JSON.
    Text(&'a str, Vec<u8>),
    /// This holds a name whose extension tells the format, and the contents of a file that is not on disk.
    Piped(PathBuf, Vec<u8>),
    /// This tree is shaped as a scene's JSON.
    Tree(Value),
}

impl Input<'_> {
    /// Reads the scene with all that it includes, and carries out the assignments.
    pub(super) fn describe(self, files: &mut Files, options: &LoadOptions) -> Result<Description, Error> {
        let size = options.planned_render.as_ref().and_then(|render| render.size);
        let pov = options.pov.with_size(size);
        let main = match self {
            Self::Program(path) => pov::read(files.source(path)?, files, &pov, lower::solid_contains)?,
            Self::File(path) => {
                formats::read_scene(path, files, options.camera.as_ref(), &pov, lower::solid_contains)?
            }
            Self::Text(name, bytes) => {
                let source = Source::new(name, bytes);
                Notation::of_text(&source.text).read(source)?
            }
            Self::Tree(tree) => formats::read_tree(tree)?,
            Self::Piped(name, bytes) => {
                files.add_piped(&name, bytes);
                formats::read_scene(&name, files, options.camera.as_ref(), &pov, lower::solid_contains)?
            }
        };
        let files = &*files;
        let mut description =
            Description::with_includes(main, files, &|path| formats::read_included(path, files))?;
        description.assign(&options.assignments)?;
        Ok(description)
    }
}

impl Scene {
    pub(crate) fn load_with(input: Input, options: &LoadOptions) -> Result<Self, Error> {
        let (start, mut files) = (Instant::now(), options.files()?);
        parallel::install(|| {
            let description = input.describe(&mut files, options)?;
            let LoweredScene { settings, stage, materials, mut geometry, animation, warnings, expected_rays } =
                lower::lower(&description, &AssetReader::new(&files), |settings| {
                    options.planned_render.as_ref().map_or(0.0, |render| render.expected_rays(settings))
                })?;
            let places = LintPlaces::of(&description);
            // The text is freed before the BVH is built, which is when memory peaks.
            drop(description);
            let parse_time = start.elapsed();

            animation.iter().for_each(|animation| animation.bind(&mut geometry));
            let (world, files) = (World::new(geometry, materials, expected_rays), files.into_opened());
            let mut scene = Self {
                settings,
                stage,
                world,
                animation,
                warnings,
                files,
                parse_time,
                build_time: Duration::ZERO,
            };
            scene.seek(1);
            match scene.animation {
                Some(_) => scene.stage.freeze_framing(&scene.world),
                None => scene.warnings.extend(lint::blank_picture(
                    &scene.stage,
                    scene.settings.size(),
                    &scene.world,
                    places,
                )),
            }
            Ok(Self { build_time: start.elapsed() - parse_time, ..scene })
        })
    }
}
