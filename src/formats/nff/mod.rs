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

use rayon::prelude::*;

use super::words::Words;

use crate::description::{Color, Document, Object, ObjectRuns, Origin, Scene, Step};
use crate::error::{Diagnostic, Error, Place};
use crate::source::Source;
use settings::Offsets;
use skim::{FillStatement, Skimmed};
use statement::{Fill, Statement};

/// About how many bytes are read as one task.
const RUN_BYTES: usize = 64 << 10;

/// An NFF file whose objects are read on demand.
struct NffFile {
    source: Source,
    runs: Vec<Run>,
    /// The index of each run's first object.
    starts: Vec<usize>,
    material_names: Vec<String>,
    offsets: Offsets,
}

struct Run {
    text: Range<usize>,
    /// The last fill before the run, and the run's own. Their materials index `material_names`.
    inherited: Option<FillStatement>,
    fills: Vec<FillStatement>,
}

pub fn read(source: Source) -> Result<Document, Error> {
    let cuts = cut(&source.text);
    let skimmed: Option<Vec<Skimmed>> =
        cuts.par_iter().map(|text| skim::skim(&source, text.clone()).ok()).collect();
    let skimmed = skimmed.ok_or_else(|| first_error(&source))?;

    let settings: Vec<_> = skimmed.iter().flat_map(|run| &run.settings).copied().collect();
    let (mut scene, offsets) = settings::describe(&settings);
    let mut file =
        NffFile { source, runs: Vec::new(), starts: Vec::new(), material_names: Vec::new(), offsets };
    let (mut known, mut inherited, mut object_count) = (HashMap::new(), None, 0);
    for (text, Skimmed { materials, mut fills, objects, .. }) in cuts.into_iter().zip(skimmed) {
        // Fills that differ only in colour share a material.
        let mut index_of = |&(fill, offset): &(Fill, usize)| {
            *known.entry(fill.key()).or_insert_with(|| file.define(&mut scene, fill, offset))
        };
        let indices: Vec<u32> = materials.iter().map(&mut index_of).collect();
        fills.iter_mut().for_each(|fill| fill.material = indices[fill.material as usize]);
        let last = fills.last().copied().or(inherited);
        file.runs.push(Run { text, inherited, fills });
        file.starts.push(object_count);
        (inherited, object_count) = (last, object_count + objects);
    }
    let file = Arc::new(file);
    Ok(Document::new(scene, file.source.path.clone(), file.clone()).with_runs(file))
}

/// Cuts the text before lines that begin an object.
fn cut(text: &str) -> Vec<Range<usize>> {
    let (mut runs, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let from = text.len().min(start + RUN_BYTES);
        let mut lines = memchr::memchr_iter(b'\n', &text.as_bytes()[from..]).map(|at| from + at + 1);
        let end = lines
            .find(|&line| matches!(text.as_bytes()[line..], [b's' | b'c' | b'p', b'p' | ..=b' ', ..]))
            .unwrap_or(text.len());
        runs.push(start..end);
        start = end;
    }
    runs
}

/// Reads a text that is known to be wrong in full, since skimming passes over some errors.
#[cold]
fn first_error(source: &Source) -> Diagnostic {
    let mut words = Words { source, at: 0 };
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
        let Run { text, inherited, fills } = &self.runs[run];
        let (mut words, mut fills) =
            (Words { source: &self.source, at: text.start }, fills.iter().peekable());
        let style =
            |fill: &FillStatement| (self.material_names[fill.material as usize].clone(), fill.color.into());
        let mut current = inherited.as_ref().map(style).unzip();
        while words.skip_blank() < text.end {
            let start = words.at;
            if let Some(fill) = fills.next_if(|fill| fill.start == start) {
                (current, words.at) = (Some(style(fill)).unzip(), fill.end);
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
                let around = self.offsets.iter().rfind(|(statement, _)| path.starts_with(statement));
                let within = || self.offsets.iter().find(|(statement, _)| statement.first() == path.first());
                around.or_else(within).map(|&(_, offset)| offset)
            }
        };
        offset.map_or_else(|| self.source.whole(), |offset| self.source.place(offset))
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
