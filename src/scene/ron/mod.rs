//! Reads RON scenes.
//!
//! The `ron` crate decides what the text means and what is wrong with it. For speed and memory the
//! list of objects is cut into runs, which are read in parallel and lowered object by object.

mod outline;
mod quick;
mod syntax;

use super::lower::{self, Check, Images, Library, Lowering, Part, Problem, Step};
use super::schema::{self, Object};
use super::{Files, Parsed, Source};
use crate::error::{Diagnostic, Error};
use crate::parallel;
use crate::world::Style;
use outline::{ObjectList, Outline, Run};

pub fn read(source: &Source, files: &Files) -> Result<Parsed, Error> {
    let outline = Outline::of(&source.text);
    // Before anything else, since a newer format will have fields that this one does not know.
    if let Some((version, offset)) = outline.version.filter(|&(version, _)| version != schema::VERSION) {
        let message = format!(
            "the scene has format version {version}, but this program reads version {}",
            schema::VERSION
        );
        return Err(source
            .point(
                Diagnostic::new(message).help((version > 0).then(|| "upgrade raytrace".to_owned())),
                offset,
            )
            .into());
    }
    // If a piece does not parse, the cut may be to blame. The whole text gives the true error.
    outline.objects.and_then(|list| read_in_runs(source, files, &list)).unwrap_or_else(|| {
        let scene: schema::Scene =
            syntax::parse(&source.text).map_err(|error| syntax::explain(source, &error))?;
        assemble(source, files, &scene, |library| Some(lower_list(library, 0, &scene.objects)))
            .expect("the objects are parsed already")
    })
}

/// `None` if some piece is not valid on its own.
fn read_in_runs(source: &Source, files: &Files, list: &ObjectList) -> Option<Result<Parsed, Error>> {
    let text = &source.text;
    let scene = syntax::parse(&[&text[..list.entries.start], &text[list.entries.end..]].concat()).ok()?;
    assemble(source, files, &scene, |library| {
        let mut whole = Some(Part::default());
        parallel::map_in_order(
            &list.runs,
            |run| lower_run(library, text, run),
            |part| match (&mut whole, part) {
                (Some(whole), Some(part)) => whole.append(part),
                _ => whole = None,
            },
        );
        whole
    })
}

fn assemble(
    source: &Source,
    files: &Files,
    scene: &schema::Scene,
    lower_objects: impl FnOnce(&Library) -> Option<Part>,
) -> Option<Result<Parsed, Error>> {
    let mut check = Check::default();
    let mut images = Images::new(files, &source.folder);
    let settings = lower::settings(&mut check, scene);
    let library = Library::new(&mut check, scene, &mut images);
    let geometry = lower_objects(&library)?.conclude(&mut check);
    let place = |Problem { path, diagnostic }| source.point(diagnostic, outline::locate(&source.text, &path));
    Some(check.findings.conclude(place).map(|warnings| {
        let (settings, geometry) = settings.zip(geometry).expect("a failed check leaves a problem");
        Parsed { settings, materials: library.materials, geometry, warnings }
    }))
}

fn lower_run(library: &Library, text: &str, run: &Run) -> Option<Part> {
    let text = &text[run.text.clone()];
    let mut lowering = Lowering::new(library, vec![Step::Field("objects")]);
    let mut index = run.first;
    let read = quick::for_each(text, |object: Object| {
        lowering.add_entry(index, &object, Style::default());
        index += 1;
    });
    match read {
        Ok(()) => Some(lowering.finish()),
        Err(quick::Unusual) => {
            Some(lower_list(library, run.first, &syntax::parse::<Vec<Object>>(&format!("[{text}\n]")).ok()?))
        }
    }
}

fn lower_list(library: &Library, first: usize, objects: &[Object]) -> Part {
    let mut lowering = Lowering::new(library, vec![Step::Field("objects")]);
    for (index, object) in (first..).zip(objects) {
        lowering.add_entry(index, object, Style::default());
    }
    lowering.finish()
}
