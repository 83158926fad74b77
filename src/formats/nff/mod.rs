//! Reads Eric Haines's Neutral File Format.
//!
//! The text is cut into runs of lines. A first pass on all cores skims each run: it reads the
//! settings and fills, and only counts the objects. Those stay text until they are lowered.

mod settings;
mod skim;
mod statement;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::words::Words;
use crate::description::{Color, Document, Object, ObjectRuns, Origin, Scene, Step};
use crate::error::{Diagnostic, Error, Place};
use crate::parallel;
use crate::source::Source;
use settings::StatementOffsets;
use skim::{FillStatement, RunSummary};
use statement::{Fill, Statement};

/// A run, which is read as one task, has about this many bytes.
const RUN_BYTES: usize = 64 << 10;

/// An NFF file whose objects are read on demand.
struct NffFile {
    source: Source,
    runs: Vec<Run>,
    /// Each run has the index of its first object here.
    starts: Vec<usize>,
    material_names: Vec<String>,
    offsets: StatementOffsets,
}

struct Run {
    range: Range<usize>,
    /// This is the last fill before the run. Its material, like those of `fills`, indexes
    /// `material_names`.
    inherited: Option<FillStatement>,
    fills: Vec<FillStatement>,
}

pub fn read(source: Source) -> Result<Document, Error> {
    let ranges = cut_into_runs(&source.text);
    let summaries: Option<Vec<RunSummary>> =
        parallel::map(&ranges, |range| skim::skim(&source, range.clone()).ok()).into_iter().collect();
    let summaries = summaries.ok_or_else(|| first_error(&source))?;

    let settings: Vec<_> = summaries.iter().flat_map(|run| &run.settings).copied().collect();
    let (mut scene, offsets) = settings::describe(&settings);
    let mut file =
        NffFile { source, runs: Vec::new(), starts: Vec::new(), material_names: Vec::new(), offsets };
    let (mut known, mut inherited, mut object_count) = (HashMap::new(), None, 0);
    for (range, RunSummary { materials, mut fills, object_count: count, .. }) in
        ranges.into_iter().zip(summaries)
    {
        // Fills that differ only in colour share a material.
        let mut index_of = |&(fill, offset): &(Fill, usize)| {
            *known.entry(fill.key()).or_insert_with(|| file.define(&mut scene, fill, offset))
        };
        let indices: Vec<u32> = materials.iter().map(&mut index_of).collect();
        fills.iter_mut().for_each(|fill| fill.material = indices[fill.material as usize]);
        let last = fills.last().copied().or(inherited);
        file.runs.push(Run { range, inherited, fills });
        file.starts.push(object_count);
        (inherited, object_count) = (last, object_count + count);
    }
    let file = Arc::new(file);
    Ok(Document::new(scene, file.source.path.clone(), file.clone()).with_runs(file))
}

/// Cuts the text before lines that begin an object.
fn cut_into_runs(text: &str) -> Vec<Range<usize>> {
    let (mut runs, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let from = text.len().min(start + RUN_BYTES);
        let mut lines = memchr::memchr_iter(b'\n', &text.as_bytes()[from..]).map(|offset| from + offset + 1);
        let end = lines
            .find(|&line| matches!(text.as_bytes()[line..], [b's' | b'c' | b'p', b'p' | ..=b' ', ..]))
            .unwrap_or(text.len());
        runs.push(start..end);
        start = end;
    }
    runs
}

/// Finds the first error of a text that is known to have one. Skimming passes over some errors, so this
/// reads every statement.
#[cold]
fn first_error(source: &Source) -> Diagnostic {
    let mut words = Words { source, offset: 0 };
    loop {
        if let Err(error) = words.nff_statement() {
            return error;
        }
    }
}

impl NffFile {
    /// Adds a material to the scene, and returns its index.
    fn define(&mut self, scene: &mut Scene, fill: Fill, offset: usize) -> u32 {
        let name = format!("fill{}", self.material_names.len() + 1);
        scene.materials.0.push((name.clone(), fill.material()));
        self.offsets.push((vec![Step::Field("materials"), Step::Key(name.clone())], offset));
        self.material_names.push(name);
        self.material_names.len() as u32 - 1
    }

    /// Passes each object of a run to `visit`, with the offset of its statement.
    #[inline(always)]
    fn for_each(&self, run: usize, mut visit: impl FnMut(&Object, usize)) -> Result<(), Diagnostic> {
        let Run { range, inherited, fills } = &self.runs[run];
        let (mut words, mut fills) =
            (Words { source: &self.source, offset: range.start }, fills.iter().peekable());
        let style =
            |fill: &FillStatement| (self.material_names[fill.material as usize].clone(), fill.color.into());
        let mut current = inherited.as_ref().map(style).unzip();
        while words.skip_blank() < range.end {
            let start = words.offset;
            if let Some(fill) = fills.next_if(|fill| fill.start == start) {
                (current, words.offset) = (Some(style(fill)).unzip(), fill.end);
            } else if let Statement::Object(object) = &mut words.nff_statement()? {
                // The style is only lent to the object, which saves copying the name for each.
                swap_style(object, &mut current);
                visit(object, start);
                swap_style(object, &mut current);
            }
        }
        Ok(())
    }

    fn object_offset(&self, index: usize) -> Option<usize> {
        let run = self.starts.partition_point(|&start| start <= index).checked_sub(1)?;
        let mut offsets = Vec::new();
        self.for_each(run, |_, offset| offsets.push(offset)).ok()?;
        offsets.get(index - self.starts[run]).copied()
    }
}

/// Exchanges the material and colour of an NFF object with those given.
#[inline(always)]
fn swap_style(object: &mut Object, style: &mut (Option<String>, Option<Color>)) {
    if let Object::Sphere { material, color, .. }
    | Object::Cone { material, color, .. }
    | Object::Polygon { material, color, .. } = object
    {
        std::mem::swap(material, &mut style.0);
        std::mem::swap(color, &mut style.1);
    }
}

impl Origin for NffFile {
    fn place(&self, path: &[Step]) -> Place {
        let offset = match *path {
            [Step::Field("objects"), Step::Index(index), ..] => self.object_offset(index),
            _ => {
                let enclosing = self.offsets.iter().rfind(|(statement, _)| path.starts_with(statement));
                let within = || self.offsets.iter().find(|(statement, _)| statement.first() == path.first());
                enclosing.or_else(within).map(|&(_, offset)| offset)
            }
        };
        offset.map_or_else(|| self.source.file_place(), |offset| self.source.place(offset))
    }
}

impl ObjectRuns for NffFile {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error> {
        Ok(self.for_each(run, |object, _| visit(object))?)
    }

    fn may_name_files(&self, _: usize) -> bool {
        false
    }
}
