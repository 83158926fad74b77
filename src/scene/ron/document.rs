//! One RON file, parsed but for its list of objects, which is read in runs on all cores.

use rayon::prelude::*;

use super::outline::{Outline, Run};
use super::{quick, syntax};
use crate::error::{Diagnostic, Error, Place};
use crate::parallel;
use crate::scene::Source;
use crate::scene::lower::{Library, Lowered, Lowering, Request, Step};
use crate::scene::schema::{self, Object};
use crate::world::Style;

pub struct Document {
    pub source: Source,
    pub scene: schema::Scene,
    /// The objects, unless `scene` holds them.
    runs: Vec<Run>,
    /// The top-level fields and their values' offsets.
    fields: Vec<(String, usize)>,
}

impl Document {
    pub fn parse(source: Source) -> Result<Self, Error> {
        let (text, Outline { version, objects, fields }) = (&source.text, Outline::of(&source.text));
        // Before anything else, since a newer format will have fields that this one does not know.
        if let Some((version, offset)) = version.filter(|&(version, _)| version != schema::VERSION) {
            let message = format!(
                "the scene has format version {version}, but this program reads version {}",
                schema::VERSION
            );
            let help = (version > 0).then(|| "upgrade raytrace".to_owned());
            return Err(source.point(Diagnostic::new(message).help(help), offset).into());
        }
        let in_runs = objects.and_then(|list| {
            let rest = [&text[..list.entries.start], &text[list.entries.end..]].concat();
            Some((syntax::parse(&rest).ok()?, list.runs))
        });
        let (scene, runs) = match in_runs {
            Some(parsed) => parsed,
            None => (syntax::parse_scene(&source)?, Vec::new()),
        };
        Ok(Self { source, scene, runs, fields })
    }

    /// Of a top-level field, if it is written.
    pub fn place(&self, field: &str) -> Option<Place> {
        self.fields.iter().find(|(name, _)| name == field).map(|&(_, offset)| self.source.place(offset))
    }

    /// The mesh files among its objects.
    pub fn requests(&self, chapter: usize) -> Vec<Request> {
        let word = memchr::memmem::Finder::new("file");
        let of_run = |run: &Run| {
            let (text, mut requests) = (&self.source.text[run.text.clone()], Vec::new());
            word.find(text.as_bytes())?;
            let objects = parse_list(text)?;
            objects.iter().for_each(|object| Request::collect(chapter, object, &mut requests));
            Some(requests)
        };
        let mut requests: Vec<Request> = self.runs.par_iter().filter_map(of_run).flatten_iter().collect();
        self.scene.objects.iter().for_each(|object| Request::collect(chapter, object, &mut requests));
        requests
    }

    pub fn lower_objects(&self, library: &Library, chapter: usize) -> Result<Lowered, Error> {
        let start = || Lowering::new(library, vec![Step::Chapter(chapter), Step::Field("objects")]);
        let lower_list = |first: usize, objects: &[Object]| {
            let mut lowering = start();
            (first..)
                .zip(objects)
                .for_each(|(index, object)| lowering.add_entry(index, object, Style::default()));
            lowering.finish()
        };
        let lower_run = |run: &Run| {
            let (text, mut lowering, mut index) = (&self.source.text[run.text.clone()], start(), run.first);
            let read = quick::for_each(text, |object: Object| {
                lowering.add_entry(index, &object, Style::default());
                index += 1;
            });
            match read {
                Ok(()) => Some(lowering.finish()),
                Err(quick::Unusual) => Some(lower_list(run.first, &parse_list(text)?)),
            }
        };
        let mut whole = Some(lower_list(0, &self.scene.objects));
        parallel::map_in_order(&self.runs, lower_run, |part| match (&mut whole, part) {
            (Some(whole), Some(part)) => whole.append(part),
            _ => whole = None,
        });
        // If a run does not parse, the cut may be to blame. The whole text gives the true error.
        whole.map_or_else(|| Ok(lower_list(0, &syntax::parse_scene(&self.source)?.objects)), Ok)
    }
}

fn parse_list(entries: &str) -> Option<Vec<Object>> {
    syntax::parse(&format!("[{entries}\n]\n")).ok()
}
