//! Reads Wavefront OBJ.
//!
//! The text is cut into runs, which are read twice on all cores: first for the vertices, and then, once it
//! is known how many come before each run, for the faces.

mod faces;
mod mtl;
mod mtl_maps;
mod mtl_material;
mod statements;
mod vertices;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::runs::line_cuts;
use crate::description::MeshFile;
use crate::error::Diagnostic;
use crate::files::Files;
use crate::mesh::Group;
use crate::parallel;
use crate::source::Source;
use crate::text::suggest;
use faces::{FaceReader, NameReference};
use statements::for_each_statement;
use vertices::FileVertices;

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    let source = &Source::of_file(path, bytes);
    let cuts = line_cuts(source, 0);
    let ends = cuts.iter().copied().chain([source.text.len()]);
    let spans: Vec<_> = [0].iter().chain(&cuts).zip(ends).map(|(&start, end)| start..end).collect();
    let (vertices, runs, vertex_error) = FileVertices::read(source, &spans);
    let skipped =
        vertices.missing.warning().map(|(message, offset)| source.point(Diagnostic::new(message), offset));
    // The runs end where a vertex is wrong, so an error in their faces comes earlier in the file.
    let reader = FaceReader::new(source, vertices);
    let runs = parallel::map_until(&runs, |run| reader.read(run), Result::is_err);
    let mut runs: Vec<_> = runs.into_iter().collect::<Result<_, _>>()?;
    vertex_error.map_or(Ok(()), Err)?;

    let warning =
        runs.iter().find_map(|run| run.unknown_keyword.as_ref()).map(|NameReference { name, offset }| {
            let keyword: String = name.chars().take(40).collect();
            let message = format!("skipped `{keyword}` statements: only faces and points are drawn");
            source.point(Diagnostic::new(message), *offset)
        });
    let (mut libraries, mut material_uses, mut triangles) = (Vec::new(), Vec::new(), 0);
    for run in &mut runs {
        libraries.append(&mut run.libraries);
        material_uses.extend(run.material_uses.drain(..).map(|(name, start)| (name, triangles + start)));
        triangles += run.mesh.triangles.len();
    }
    let mut file = MeshFile {
        mesh: reader.into_mesh(runs),
        warnings: skipped.into_iter().chain(warning).collect(),
        ..MeshFile::default()
    };
    if triangles > 0 {
        assign_materials(&mut file, source, &libraries, &material_uses, files)?;
    }
    Ok(file)
}

/// Lists the MTL files and the images that the file names.
pub fn references(path: &Path, files: &Files) -> Option<Vec<PathBuf>> {
    let (source, mut libraries) = (files.source(path).ok()?, HashSet::new());
    let end = memchr::memmem::rfind(source.text.as_bytes(), b"mtllib").map_or(0, |start| start + 1);
    for_each_statement(&source, 0..end, |keyword, _, lines| {
        if keyword == "mtllib" {
            libraries.extend(mtl::libraries(files, &source.folder, &lines.name()));
        }
        Ok(())
    })
    .ok()?;
    let materials =
        libraries.iter().filter_map(|path| mtl::read(&files.source(path).ok()?.into(), files).ok());
    let images: Vec<_> =
        materials.flatten().flat_map(|material| material.maps).map(|map| map.image.path).collect();
    Some(libraries.into_iter().chain(images).collect())
}

fn assign_materials(
    file: &mut MeshFile,
    source: &Source,
    libraries: &[NameReference],
    material_uses: &[(NameReference, usize)],
    files: &Files,
) -> Result<(), Diagnostic> {
    const MAX_WARNINGS: usize = 8;
    let (MeshFile { mesh, materials, warnings, .. }, mut seen) = (file, HashSet::new());
    let mut has_all_libraries = !libraries.is_empty();
    for &NameReference { ref name, offset } in libraries.iter().filter(|library| seen.insert(&*library.name))
    {
        for path in mtl::libraries(files, &source.folder, name) {
            match files.source(&path) {
                Ok(library) => materials.extend(mtl::read(&library.into(), files)?),
                Err(cause) if !files.is_missing(&path) => return Err(source.point(cause, offset)),
                Err(cause) => {
                    has_all_libraries = false;
                    if warnings.len() < MAX_WARNINGS {
                        let help = "its faces get the default material".to_owned();
                        warnings.push(source.point(cause.help(help), offset));
                    }
                }
            }
        }
    }
    // Libraries are searched in order, so the first to define a name counts.
    let known: HashMap<&str, usize> =
        materials.iter().enumerate().rev().map(|(index, material)| (&*material.name, index)).collect();
    seen = HashSet::from(["", "(null)", "None", "default", "Default"]);
    for &(NameReference { ref name, offset }, start) in material_uses {
        let material = known.get(&**name).copied();
        if material.is_none() && has_all_libraries && warnings.len() < MAX_WARNINGS && seen.insert(name) {
            let unknown =
                Diagnostic::new(format!("no MTL file defines \"{name}\", so it gets the default material"));
            warnings.push(source.point(unknown.help(suggest(name, known.keys().copied())), offset));
        }
        mesh.groups.push(Group { start, material });
    }
    if mesh.groups.len() > 1 {
        mesh.join_groups();
    }
    Ok(())
}
