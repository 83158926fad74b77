//! Reads and writes RON.
//!
//! The `ron` crate decides what the text means and what is wrong with it. For speed and memory the
//! list of objects is cut into runs, which stay text until they are lowered.

mod assignment;
mod cursor;
mod fast_path;
mod hints;
mod locate;
mod outline;
mod syntax;
mod tokens;
mod write;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use assignment::Fragment;
pub use write::write;

use crate::description::{self, Document, Object, ObjectRuns, Origin, Step};
use crate::error::{Error, Place};
use crate::source::Source;
use outline::Outline;

/// A RON file whose objects are read on demand.
struct RonFile {
    source: Source,
    /// These are the top-level fields, with the offsets of their values.
    fields: Vec<(String, usize)>,
    /// Each run has a range of the text here, and the index of its first object in `starts`.
    runs: Vec<Range<usize>>,
    starts: Vec<usize>,
    /// These objects come from the whole text, which is parsed only if a run cannot be.
    all_objects: OnceLock<Result<Vec<Object>, Error>>,
}

pub fn read(source: Source) -> Result<Document, Error> {
    let (text, Outline { version, objects, fields }) = (&source.text, Outline::of(&source.text));
    // This comes first, since a newer format will have fields that this one does not know.
    if let Some((version, offset)) = version {
        description::check_version(version).map_err(|diagnostic| source.point(diagnostic, offset))?;
    }
    let without_objects = objects.and_then(|list| {
        let rest = [&text[..list.entries.start], &text[list.entries.end..]].concat();
        Some((syntax::parse(&rest).ok()?, list.runs))
    });
    let (scene, runs) = match without_objects {
        Some(parsed) => parsed,
        None => (syntax::parse_scene(&source)?, Vec::new()),
    };
    let (runs, starts) = runs.into_iter().map(|run| (run.range, run.first_index)).unzip();
    let file = Arc::new(RonFile { source, fields, runs, starts, all_objects: OnceLock::new() });
    let document = Document::new(scene, file.source.path.clone(), file.clone());
    Ok(if file.runs.is_empty() { document } else { document.with_runs(file) })
}

impl Origin for RonFile {
    fn place(&self, path: &[Step]) -> Place {
        let field = self.fields.iter().find(|(name, _)| path.first().and_then(Step::name) == Some(name));
        match field {
            Some(&(_, offset)) => self.source.place(locate::locate(&self.source.text, offset, &path[1..])),
            None => self.source.file_place(),
        }
    }
}

impl ObjectRuns for RonFile {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error> {
        let (text, mut visited) = (&self.source.text[self.runs[run].clone()], 0);
        let fast_result = fast_path::for_each(text, |object: Object| {
            visit(&object);
            visited += 1;
        });
        if fast_result.is_ok() {
            return Ok(());
        }
        if let Ok(objects) = syntax::parse::<Vec<Object>>(&format!("[{text}\n]\n")) {
            objects.iter().skip(visited).for_each(visit);
            return Ok(());
        }
        // Only the whole text gives the true error, and has the attributes that may make a run valid.
        let all = self.all_objects.get_or_init(|| Ok(syntax::parse_scene(&self.source)?.objects));
        let end = self.starts.get(run + 1).copied().unwrap_or(usize::MAX);
        all.as_ref().map_err(Error::clone)?.iter().take(end).skip(self.starts[run] + visited).for_each(visit);
        Ok(())
    }

    fn may_name_files(&self, run: usize) -> bool {
        memchr::memmem::find(self.source.text[self.runs[run].clone()].as_bytes(), b"file").is_some()
    }
}
