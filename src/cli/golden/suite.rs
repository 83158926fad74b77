//! Which images a run of `test` checks, and where their files are.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::Arguments;
use crate::cli::files::{self, folder_of, identity, image_name, stem};
use crate::error::Error;
use crate::render::Aov;

/// One image of a scene.
pub struct Case {
    pub scene: PathBuf,
    pub aov: Option<Aov>,
    pub golden: PathBuf,
    /// Where the evidence of a failure is kept.
    pub actual: PathBuf,
    pub diff: PathBuf,
}

impl Case {
    fn new(scene: &Path, aov: Option<Aov>, arguments: &Arguments) -> Self {
        let golden = arguments.golden.clone().unwrap_or_else(|| folder_of(scene).join("golden"));
        let failures = arguments.out_dir.clone().unwrap_or_else(|| golden.join("failures"));
        let name = |extension| image_name(stem(scene), aov, extension);
        Self {
            scene: scene.to_owned(),
            aov,
            golden: golden.join(name("png")),
            actual: failures.join(name("actual.png")),
            diff: failures.join(name("diff.png")),
        }
    }

    pub fn name(&self) -> String {
        format!(
            "{}{}",
            self.scene.display(),
            self.aov.map(|aov| format!(" ({})", aov.name())).unwrap_or_default()
        )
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
    /// For each scene.
    pub cases: Vec<Vec<Case>>,
}

impl Suite {
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        let (scenes, aovs) = (files::find_scenes(&arguments.scenes)?, arguments.picture.aovs());
        let cases = scenes
            .iter()
            .map(|scene| with_picture(&aovs).map(|aov| Case::new(scene, aov, arguments)).collect())
            .collect();
        Ok(Self { scenes, cases })
    }

    /// The golden images that belong to no scene. A scene that lies beside the tested ones still
    /// owns its images, though it was left out of this run.
    pub fn orphans(&self) -> Vec<PathBuf> {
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
            let scenes = homes.into_iter().flat_map(list).filter(|file| files::is_scene(file));
            let mut owned = HashSet::new();
            for scene in scenes {
                owned.extend(
                    with_picture(&Aov::ALL).map(|aov| golden.join(image_name(stem(&scene), aov, "png"))),
                );
            }
            owned.extend(cases.clone().flat_map(Case::files).map(Path::to_owned));
            orphans.extend(
                list(golden)
                    .into_iter()
                    .filter(|file| files::has_extension(file, &["png"]) && !owned.contains(file)),
            );
        }
        orphans
    }
}

/// `None` is the picture itself.
fn with_picture(aovs: &[Aov]) -> impl Iterator<Item = Option<Aov>> {
    [None].into_iter().chain(aovs.iter().copied().map(Some))
}
