//! Reads RON scenes.
//!
//! The `ron` crate decides what the text means and what is wrong with it. For speed and memory the
//! list of objects is cut into runs, which are read in parallel and lowered object by object.

mod assignment;
mod cursor;
mod document;
mod include;
mod locate;
mod outline;
mod quick;
mod slips;
mod syntax;
mod tokens;

pub use assignment::Assignment;
pub use tokens::{quote, tokens};

use super::lower::{self, Chapter, Check, Images, Library, Lowered, Problem, Step};
use super::survey::Landmarks;
use super::{Files, Parsed, Source};
use crate::error::{Diagnostic, Error};
use document::Document;

pub fn read(source: Source, files: &Files, assignments: &[Assignment]) -> Result<Parsed, Error> {
    let mut documents = assign(include::gather(Document::parse(source)?, files)?, assignments)?;
    let lights = merge_lights(&mut documents);
    let main = documents.len() - 1;
    let Document { source, scene, .. } = &documents[main];
    let mut check = Check::default();
    let mut images = Images::new(files, &source.folder);
    let settings = lower::settings(&mut check, &mut images, scene);

    let chapters: Vec<_> = documents
        .iter()
        .map(|Document { source, scene, .. }| Chapter { folder: &source.folder, scene })
        .collect();
    let requests = documents.iter().enumerate().flat_map(|(chapter, document)| document.requests(chapter));
    let mut library = Library::new(&mut check, &chapters, requests.collect(), &mut images);
    library.cast = lower::cast(scene);
    // The scene's own objects come first, so that they keep their numbers.
    let mut whole: Lowered = documents[main].lower_objects(&library, main)?;
    for (chapter, document) in documents[..main].iter().enumerate() {
        whole.append(document.lower_objects(&library, chapter)?);
    }
    let lowered_lights =
        settings.as_ref().and_then(|settings| settings.lighting.lights.as_deref()).unwrap_or_default();
    let animation = lower::animation(
        &mut check,
        scene,
        &library,
        lowered_lights,
        std::mem::take(&mut whole.animated_instances),
    );
    let geometry = whole.conclude(&mut check);

    let warnings = check.findings.conclude(|Problem { mut path, diagnostic }| {
        let mut chapter = main;
        match &mut path[..] {
            [Step::Chapter(own), ..] => chapter = *own,
            [Step::Field("lights"), Step::Index(index), ..] => (chapter, *index) = lights[*index],
            _ => {}
        }
        path.retain(|step| !matches!(step, Step::Chapter(_)));
        let source = &documents[chapter].source;
        source.point(diagnostic, locate::locate(&source.text, &path))
    })?;
    let (settings, geometry) = settings.zip(geometry).expect("a failed check leaves a problem");
    let place = |field| documents[main].place(field);
    let landmarks = Landmarks {
        camera: place("camera").unwrap_or_else(|| source.whole()),
        lights: place("lights").unwrap_or_else(|| source.whole()),
        sets_ambient: scene.ambient.is_some(),
    };
    Ok(Parsed { settings, materials: library.materials, geometry, warnings, landmarks, animation })
}

/// The text of `source` with the assignments made. Fails if one belongs in an included file.
pub fn assigned(source: Source, files: &Files, assignments: &[Assignment]) -> Result<Source, Error> {
    let mut documents = assign(include::gather(Document::parse(source)?, files)?, assignments)?;
    let main = documents.pop().expect("the scene itself is there");
    match documents.iter().find(|document| document.source.is_edited()) {
        Some(other) => {
            Err(Error::new(format!("--set would change {}, which is not being converted", other.source.name)))
        }
        None => Ok(main.source),
    }
}

/// A material or shape is changed in the file whose definition counts, and all else in the last.
fn assign(mut documents: Vec<Document>, assignments: &[Assignment]) -> Result<Vec<Document>, Error> {
    if assignments.is_empty() {
        return Ok(documents);
    }
    let (mut sources, scenes): (Vec<_>, Vec<_>) =
        documents.drain(..).map(|own| (own.source, own.scene)).unzip();
    let materials: Vec<&str> =
        scenes.iter().flat_map(|scene| &scene.materials.0).map(|(name, _)| &**name).collect();
    for assignment in assignments {
        if assignment.concerns("include") {
            return Err(assignment.refuse(Diagnostic::new("`include` cannot be set")).into());
        }
        let chapter = sources.iter().rposition(|source| assignment.is_defined_in(&source.text));
        let chapter = chapter.unwrap_or(sources.len() - 1);
        assignment.apply(&mut sources[chapter], &materials)?;
    }
    sources.into_iter().map(Document::parse).collect()
}

/// Moves all lights to the last document. Gives the chapter and index that each came from.
fn merge_lights(documents: &mut [Document]) -> Vec<(usize, usize)> {
    let (main, mut all, mut origins) = (documents.len() - 1, None::<Vec<_>>, Vec::new());
    for chapter in [main].into_iter().chain(0..main) {
        if let Some(lights) = documents[chapter].scene.lights.take() {
            origins.extend((0..lights.len()).map(|index| (chapter, index)));
            all.get_or_insert_default().extend(lights);
        }
    }
    documents[main].scene.lights = all;
    origins
}
