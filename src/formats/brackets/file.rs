//! A scene file whose objects are read on demand.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::locate::locate;
use super::outline::Outline;
use crate::description::{self, Document, Object, ObjectRuns, Origin, Scene, Step};
use crate::error::{Error, Place};
use crate::source::Source;

/// The parsers of one format.
pub struct Syntax {
    /// This reads the version at an offset, in any spelling that a newer format might allow.
    pub version: fn(&str, usize) -> Option<u64>,
    /// This decides what a whole text means, and what is wrong with it.
    pub scene: fn(&Source) -> Result<Scene, Error>,
    /// This reads a text from which the objects have been taken out.
    pub settings: fn(&str) -> Option<Scene>,
    pub run: RunReader,
}

/// Visits the objects in some entries of a list, of which the flag tells if they are its last. It may give
/// up at any one, by returning `None`.
type RunReader = fn(&str, bool, &mut dyn FnMut(&Object)) -> Option<()>;

struct SceneFile {
    source: Source,
    syntax: &'static Syntax,
    /// These are the top-level fields, with the offsets of their values.
    fields: Vec<(String, usize)>,
    /// Each run has a range of the text here, and the index of its first object in `starts`.
    runs: Vec<Range<usize>>,
    starts: Vec<usize>,
    /// These objects come from the whole text, which is parsed only if a run cannot be.
    all_objects: OnceLock<Result<Vec<Object>, Error>>,
}

pub fn read(source: Source, syntax: &'static Syntax) -> Result<Document, Error> {
    let (text, Outline { objects, fields }) = (&source.text, Outline::of(&source.text));
    // This comes first, since a newer format will have fields that this one does not know.
    if let Some(&(_, offset)) = fields.iter().rfind(|(name, _)| name == "version")
        && let Some(version) = (syntax.version)(text, offset)
    {
        description::check_version(version).map_err(|diagnostic| source.point(diagnostic, offset))?;
    }
    let without_objects = objects.and_then(|list| {
        let rest = [&text[..list.entries.start], &text[list.entries.end..]].concat();
        Some(((syntax.settings)(&rest)?, list.runs))
    });
    let (scene, runs) = match without_objects {
        Some(parsed) => parsed,
        None => ((syntax.scene)(&source)?, Vec::new()),
    };
    let (runs, starts) = runs.into_iter().map(|run| (run.range, run.first_index)).unzip();
    let file = Arc::new(SceneFile { source, syntax, fields, runs, starts, all_objects: OnceLock::new() });
    let document = Document::new(scene, file.source.path.clone(), file.clone());
    Ok(if file.runs.is_empty() { document } else { document.with_runs(file) })
}

impl Origin for SceneFile {
    fn place(&self, path: &[Step]) -> Place {
        let field = self.fields.iter().find(|(name, _)| path.first().and_then(Step::name) == Some(name));
        match field {
            Some(&(_, offset)) => self.source.place(locate(&self.source.text, offset, &path[1..])),
            None => self.source.file_place(),
        }
    }
}

impl ObjectRuns for SceneFile {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error> {
        let (text, mut visited) = (&self.source.text[self.runs[run].clone()], 0);
        let outcome = (self.syntax.run)(text, run + 1 == self.runs.len(), &mut |object| {
            visit(object);
            visited += 1;
        });
        if outcome.is_some() {
            return Ok(());
        }
        // Only the whole text gives the true error, and has the attributes that may make a run valid.
        let all = self.all_objects.get_or_init(|| Ok((self.syntax.scene)(&self.source)?.objects));
        let end = self.starts.get(run + 1).copied().unwrap_or(usize::MAX);
        all.as_ref().map_err(Error::clone)?.iter().take(end).skip(self.starts[run] + visited).for_each(visit);
        Ok(())
    }

    fn may_name_files(&self, run: usize) -> bool {
        // JSON may spell a field's name with escapes.
        let text = self.source.text[self.runs[run].clone()].as_bytes();
        memchr::memmem::find(text, b"file").or_else(|| memchr::memchr(b'\\', text)).is_some()
    }
}
