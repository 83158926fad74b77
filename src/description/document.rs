//! One file's description with its origin, and the documents that make up a scene.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Light, Object, Scene, Step};
use crate::error::{Error, Place};
use crate::paths;

/// Finds where a value was written. It is asked only for messages, so it may be slow.
pub trait Origin: Send + Sync {
    /// Returns the place of the value at `path`, or of the nearest one around it that is written.
    fn place(&self, path: &[Step]) -> Place;
}

/// An origin that is one place attributes all values to it.
impl Origin for Place {
    fn place(&self, _: &[Step]) -> Place {
        self.clone()
    }
}

/// A list of objects that stays in its file's text until it is needed.
///
/// The list is cut into runs that threads read independently, an object at a time. A huge file is
/// therefore never held as objects as well as text.
pub trait ObjectRuns: Send + Sync {
    /// Returns the index of each run's first object, in order.
    fn starts(&self) -> &[usize];

    /// Passes the objects of a run to `visit`, in order.
    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error>;

    /// Returns false if the run surely names no file, which saves reading it to find out.
    fn may_name_files(&self, run: usize) -> bool;
}

/// The part of a scene that one file describes.
pub struct Document {
    pub scene: Scene,
    /// The path is `None` if the text did not come from a file.
    pub path: Option<PathBuf>,
    origin: Arc<dyn Origin>,
    /// The objects are here if `scene` does not hold them.
    pub(super) runs: Option<Arc<dyn ObjectRuns>>,
    /// Assignments have changed these objects of `runs`, which are keyed by index.
    pub(super) replaced: BTreeMap<usize, Object>,
    /// These paths were assigned to, in order. Each has the origin of its new value.
    pub(super) assigned: Vec<(Vec<Step>, Box<dyn Origin>)>,
}

impl Document {
    pub fn new(scene: Scene, path: Option<PathBuf>, origin: Arc<dyn Origin>) -> Self {
        Self { scene, path, origin, runs: None, replaced: BTreeMap::new(), assigned: Vec::new() }
    }

    /// Takes the objects from `runs`. The scene must hold none itself.
    pub fn with_runs(self, runs: Arc<dyn ObjectRuns>) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Returns the folder that the document's file names are relative to.
    pub fn folder(&self) -> &Path {
        self.path.as_deref().map_or(Path::new(""), paths::folder_of)
    }

    /// Tells whether an assignment has changed the document.
    pub fn is_edited(&self) -> bool {
        !self.assigned.is_empty()
    }

    /// Returns where the value at `path` was written: in the file, or in an assignment.
    pub fn place(&self, path: &[Step]) -> Place {
        let is_prefix = |prefix: &[Step]| {
            prefix.len() <= path.len() && prefix.iter().zip(path).all(|(a, b)| a.matches(b))
        };
        match self.assigned.iter().rfind(|(prefix, _)| is_prefix(prefix)) {
            Some((prefix, origin)) => origin.place(&path[prefix.len()..]),
            None => self.origin.place(path),
        }
    }

    /// Counts the runs of objects. Objects that the scene holds itself make one run.
    pub fn run_count(&self) -> usize {
        self.runs.as_ref().map_or(1, |runs| runs.starts().len())
    }

    /// Passes each object of a run to `visit`, with its index in the document.
    pub fn read_run(&self, run: usize, mut visit: impl FnMut(usize, &Object)) -> Result<(), Error> {
        let Some(runs) = &self.runs else {
            self.scene.objects.iter().enumerate().for_each(|(index, object)| visit(index, object));
            return Ok(());
        };
        let mut index = runs.starts()[run];
        runs.read(run, &mut |object| {
            visit(index, self.replaced.get(&index).unwrap_or(object));
            index += 1;
        })
    }

    /// Returns false if no object of the run names a file.
    pub fn may_name_files(&self, run: usize) -> bool {
        self.runs.as_ref().is_none_or(|runs| {
            runs.may_name_files(run) || self.replaced.keys().any(|&index| self.run_of(index) == Some(run))
        })
    }

    /// Returns a copy of the object at `index`, if the list is that long.
    pub(super) fn object(&self, index: usize) -> Result<Option<Object>, Error> {
        let mut found = None;
        if let Some(run) = self.run_of(index) {
            self.read_run(run, |current, object| {
                found = found.take().or((current == index).then(|| object.clone()))
            })?;
        }
        Ok(found)
    }

    fn run_of(&self, index: usize) -> Option<usize> {
        let starts = self.runs.as_ref().map_or(&[0][..], |runs| runs.starts());
        starts.partition_point(|&start| start <= index).checked_sub(1)
    }
}

/// A whole scene: the main document and all that it includes.
pub struct Description {
    /// Each file occurs once, after those that it includes, so the main one is last.
    pub documents: Vec<Document>,
}

impl Description {
    pub fn main(&self) -> &Document {
        &self.documents[self.documents.len() - 1]
    }

    /// Lists the documents with their indices, in the order in which objects and lights are
    /// numbered. The main one comes first, so that an include does not renumber its contents.
    pub fn in_numbering_order(&self) -> impl Iterator<Item = (usize, &Document)> + Clone {
        let main = self.documents.len() - 1;
        [main].into_iter().chain(0..main).map(|index| (index, &self.documents[index]))
    }

    /// Lists the lights of all documents with their paths, or returns `None` if none has the field.
    pub fn lights(&self) -> Option<Vec<([Step; 3], &Light)>> {
        let mut all = None::<Vec<_>>;
        for (number, document) in self.in_numbering_order() {
            if let Some(lights) = &document.scene.lights {
                let path = |index| [Step::Document(number), Step::Field("lights"), Step::Index(index)];
                all.get_or_insert_default().extend((0..).map(path).zip(lights));
            }
        }
        all
    }

    /// Returns where the value at `path` was written.
    pub fn place(&self, path: &[Step]) -> Place {
        match path {
            [Step::Document(index), rest @ ..] => self.documents[*index].place(rest),
            _ => self.main().place(path),
        }
    }
}
