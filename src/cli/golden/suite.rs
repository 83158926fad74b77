//! Decides which images `raytrace test` checks, and where their files are.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Arguments;
use crate::cli::files::{self, canonical_path, image_name, stem};
use crate::cli::frames::{self, FramePattern, FrameRange};
use crate::error::Error;
use crate::paths::{extension, folder_of};
use crate::render::Aov;
use crate::scene::Scene;

/// One image to check: a scene's colour image or one of its AOVs, at one frame.
#[derive(Clone)]
pub struct TestCase {
    pub scene: PathBuf,
    /// A still scene has no frame number.
    pub frame: Option<u32>,
    pub aov: Option<Aov>,
    pub golden: PathBuf,
    /// A failure leaves the rendered image here, and the difference image at `diff`.
    pub actual: PathBuf,
    pub diff: PathBuf,
}

impl TestCase {
    fn new(scene: &Path, frame: Option<u32>, aov: Option<Aov>, arguments: &Arguments) -> Self {
        let golden = arguments.golden.clone().unwrap_or_else(|| folder_of(scene).join("golden"));
        let failures = arguments.out_dir.clone().unwrap_or_else(|| golden.join("failures"));
        let name = |extension| file_name(scene, frame, aov, extension);
        Self {
            scene: scene.to_owned(),
            frame,
            aov,
            golden: golden.join(name("png")),
            actual: failures.join(name("actual.png")),
            diff: failures.join(name("diff.png")),
        }
    }

    pub fn name(&self) -> String {
        let frame = self.frame.map(|frame| format!(" frame {frame}")).unwrap_or_default();
        let aov = self.aov.map(|aov| format!(" ({})", aov.name())).unwrap_or_default();
        format!("{}{frame}{aov}", self.scene.display())
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.written_files(true)
    }

    /// Returns the files that running the case may replace or remove.
    pub fn written_files(&self, update: bool) -> impl Iterator<Item = &Path> {
        update.then_some(&*self.golden).into_iter().chain([&*self.actual, &*self.diff])
    }
}

pub struct Suite {
    pub scenes: Vec<PathBuf>,
    /// Each scene has these cases unless loading shows it to be animated.
    pub still_cases: Vec<Vec<TestCase>>,
}

impl Suite {
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        let (scenes, aovs) = (files::find_scenes(&arguments.scenes)?, arguments.image.aovs());
        let still_cases = scenes
            .iter()
            .map(|scene| {
                color_and_aovs(&aovs).map(|aov| TestCase::new(scene, None, aov, arguments)).collect()
            })
            .collect();
        Ok(Self { scenes, still_cases })
    }

    /// Returns the cases of a loaded scene, which has a set for each frame if it is animated.
    pub fn cases_of(
        &self,
        index: usize,
        scene: &Scene,
        arguments: &Arguments,
    ) -> Result<Vec<TestCase>, Error> {
        let (path, still) = (&self.scenes[index], &self.still_cases[index]);
        let Some(timeline) = scene.timeline() else { return Ok(still.clone()) };
        let frames = arguments.image.frames.unwrap_or(FrameRange::ALL).resolve(timeline.frames, path)?;
        let of_frame =
            |frame| still.iter().map(move |case| TestCase::new(path, Some(frame), case.aov, arguments));
        let cases: Vec<_> = frames.flat_map(of_frame).collect();
        let numbered_stills =
            self.still_cases.iter().flatten().filter(|case| frames::frame_number_of(&case.golden).is_some());
        files::check_distinct(numbered_stills.chain(&cases).map(|case| (&*case.scene, &*case.golden)))?;
        Ok(cases)
    }

    /// Finds the golden images that belong to no scene. A scene that lies beside the tested ones still owns
    /// its images, though it was left out of this run. `frame_counts` has an entry for each scene that was
    /// loaded, which is `None` for a still.
    pub fn orphans(&self, frame_counts: &HashMap<&Path, Option<u32>>) -> Vec<PathBuf> {
        let mut folders = HashMap::<PathBuf, (&Path, HashSet<&Path>)>::new();
        let (cases, mut orphans) = (self.still_cases.iter().flatten(), Vec::new());
        for case in cases.clone() {
            let golden = folder_of(&case.golden);
            folders
                .entry(canonical_path(golden))
                .or_insert((golden, HashSet::new()))
                .1
                .insert(folder_of(&case.scene));
        }
        let list = |folder| files::list_files(folder).unwrap_or_default();
        for (golden, scene_folders) in folders.into_values() {
            let scenes: Vec<_> =
                scene_folders.into_iter().flat_map(list).filter(|file| files::is_scene(file)).collect();
            let mut images = list(golden);
            images.retain(|file| extension(file) == "png");
            let numbers: HashSet<_> =
                images.iter().map(|file| frames::frame_number_of(file)).chain([None]).collect();
            let mut owned = HashSet::new();
            for scene in &scenes {
                let has_frame = |frame: &Option<u32>| match (frame_counts.get(&**scene), *frame) {
                    (None, _) | (Some(None), None) => true,
                    (Some(&frame_count), frame) => frame.is_some() && frame <= frame_count,
                };
                for frame in numbers.iter().copied().filter(has_frame) {
                    owned.extend(
                        color_and_aovs(&Aov::ALL).map(|aov| golden.join(file_name(scene, frame, aov, "png"))),
                    );
                }
            }
            owned.extend(cases.clone().flat_map(|case| case.written_files(false)).map(Path::to_owned));
            orphans.extend(images.into_iter().filter(|file| !owned.contains(file)));
        }
        orphans.sort();
        orphans
    }
}

fn file_name(scene: &Path, frame: Option<u32>, aov: Option<Aov>, extension: &str) -> PathBuf {
    let numbered = frame.map(|frame| FramePattern::standard(Path::new(""), stem(scene), "png").path(frame));
    image_name(stem(numbered.as_deref().unwrap_or(scene)), aov, extension)
}

/// Yields `None`, which stands for the colour image, and then each AOV.
fn color_and_aovs(aovs: &[Aov]) -> impl Iterator<Item = Option<Aov>> {
    [None].into_iter().chain(aovs.iter().copied().map(Some))
}
