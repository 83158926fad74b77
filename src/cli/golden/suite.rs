//! Which images a run of `test` checks, and where their files are.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Arguments;
use crate::cli::files::{self, identity, image_name, stem};
use crate::cli::frames::{self, Pattern, Selection};
use crate::error::Error;
use crate::paths::{extension, folder_of};
use crate::render::Aov;
use crate::scene::Scene;

/// One image of a scene.
#[derive(Clone)]
pub struct Case {
    pub scene: PathBuf,
    /// `None` for a still.
    pub frame: Option<u32>,
    pub aov: Option<Aov>,
    pub golden: PathBuf,
    /// Where the evidence of a failure is kept.
    pub actual: PathBuf,
    pub diff: PathBuf,
}

impl Case {
    fn new(scene: &Path, frame: Option<u32>, aov: Option<Aov>, arguments: &Arguments) -> Self {
        let golden = arguments.golden.clone().unwrap_or_else(|| folder_of(scene).join("golden"));
        let failures = arguments.out_dir.clone().unwrap_or_else(|| golden.join("failures"));
        let name = |extension| name(scene, frame, aov, extension);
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
        self.written(true)
    }

    /// The files that may be replaced or removed.
    pub fn written(&self, update: bool) -> impl Iterator<Item = &Path> {
        update.then_some(&*self.golden).into_iter().chain([&*self.actual, &*self.diff])
    }
}

pub struct Suite {
    pub scenes: Vec<PathBuf>,
    /// For each scene, if it proves to be a still.
    pub cases: Vec<Vec<Case>>,
}

impl Suite {
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        let (scenes, aovs) = (files::find_scenes(&arguments.scenes)?, arguments.picture.aovs());
        let cases = scenes
            .iter()
            .map(|scene| with_picture(&aovs).map(|aov| Case::new(scene, None, aov, arguments)).collect())
            .collect();
        Ok(Self { scenes, cases })
    }

    /// The cases of one of the scenes, now that it is loaded.
    pub fn cases_of(&self, index: usize, scene: &Scene, arguments: &Arguments) -> Result<Vec<Case>, Error> {
        let (path, still) = (&self.scenes[index], &self.cases[index]);
        let Some(timeline) = scene.timeline() else { return Ok(still.clone()) };
        let frames = arguments.picture.frames.unwrap_or(Selection::ALL).within(timeline.frames, path)?;
        let of_frame =
            |frame| still.iter().map(move |case| Case::new(path, Some(frame), case.aov, arguments));
        let cases: Vec<_> = frames.flat_map(of_frame).collect();
        let rivals = self.cases.iter().flatten().filter(|case| frames::number_in(&case.golden).is_some());
        files::check_distinct(rivals.chain(&cases).map(|case| (&*case.scene, &*case.golden)))?;
        Ok(cases)
    }

    /// The golden images that belong to no scene. A scene that lies beside the tested ones still
    /// owns its images, though it was left out of this run. `lengths` has the frames of each scene
    /// that was loaded.
    pub fn orphans(&self, lengths: &HashMap<&Path, Option<u32>>) -> Vec<PathBuf> {
        let mut folders = BTreeMap::<PathBuf, (&Path, BTreeSet<&Path>)>::new();
        let (cases, mut orphans) = (self.cases.iter().flatten(), Vec::new());
        for case in cases.clone() {
            let golden = folder_of(&case.golden);
            folders
                .entry(identity(golden))
                .or_insert((golden, BTreeSet::new()))
                .1
                .insert(folder_of(&case.scene));
        }
        let list = |folder| files::list(folder).unwrap_or_default();
        for (golden, homes) in folders.into_values() {
            let scenes: Vec<_> =
                homes.into_iter().flat_map(list).filter(|file| files::is_scene(file)).collect();
            let mut images = list(golden);
            images.retain(|file| extension(file) == "png");
            let numbers: BTreeSet<_> =
                images.iter().map(|file| frames::number_in(file)).chain([None]).collect();
            let mut owned = HashSet::new();
            for scene in &scenes {
                let has = |frame: &Option<u32>| match (lengths.get(&**scene), *frame) {
                    (None, _) | (Some(None), None) => true,
                    (Some(&length), frame) => frame.is_some() && frame <= length,
                };
                for frame in numbers.iter().copied().filter(has) {
                    owned.extend(
                        with_picture(&Aov::ALL).map(|aov| golden.join(name(scene, frame, aov, "png"))),
                    );
                }
            }
            owned.extend(cases.clone().flat_map(|case| case.written(false)).map(Path::to_owned));
            orphans.extend(images.into_iter().filter(|file| !owned.contains(file)));
        }
        orphans
    }
}

fn name(scene: &Path, frame: Option<u32>, aov: Option<Aov>, extension: &str) -> PathBuf {
    let numbered = frame.map(|frame| Pattern::standard(Path::new(""), stem(scene), "png").path(frame));
    image_name(stem(numbered.as_deref().unwrap_or(scene)), aov, extension)
}

/// `None` is the picture itself.
fn with_picture(aovs: &[Aov]) -> impl Iterator<Item = Option<Aov>> {
    [None].into_iter().chain(aovs.iter().copied().map(Some))
}
