//! Reads Wavefront OBJ.
//!
//! The text is cut into runs, which are read twice on all cores: first for the vertices, and then, once it
//! is known how many come before each run, for the faces.

mod faces;
mod mtl;
mod statements;
mod vertices;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::runs::line_cuts;
use crate::description::MeshFile;
use crate::error::Diagnostic;
use crate::files::Files;
use crate::mesh::Group;
use crate::parallel;
use crate::source::Source;
use crate::text::suggest;
use faces::{FaceReader, NameReference};
use vertices::FileVertices;

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    let source = &Source::of_file(path, bytes);
    let cuts = line_cuts(source, 0);
    let ends = cuts.iter().copied().chain([source.text.len()]);
    let spans: Vec<_> = [0].iter().chain(&cuts).zip(ends).map(|(&start, end)| start..end).collect();
    let (vertices, runs, vertex_error) = FileVertices::read(source, &spans);
    // The runs end where a vertex is wrong, so an error in their faces comes earlier in the file.
    let reader = FaceReader::new(source, vertices);
    let runs = parallel::map_until(&runs, |run| reader.read(run), Result::is_err);
    let runs: Vec<_> = runs.into_iter().collect::<Result<_, _>>()?;
    vertex_error.map_or(Ok(()), Err)?;

    let warning = runs.iter().find_map(|run| run.unknown_keyword).map(|NameReference { name, offset }| {
        let keyword: String = name.chars().take(40).collect();
        let message = format!("skipped `{keyword}` statements: only faces and points are drawn");
        source.point(Diagnostic::new(message), offset)
    });
    let (mut libraries, mut material_uses, mut triangles) = (Vec::new(), Vec::new(), 0);
    for run in &runs {
        libraries.extend(&run.libraries);
        material_uses.extend(run.material_uses.iter().map(|&(name, start)| (name, triangles + start)));
        triangles += run.mesh.triangles.len();
    }
    let mut file =
        MeshFile { mesh: reader.into_mesh(runs), warnings: Vec::from_iter(warning), ..MeshFile::default() };
    if triangles > 0 {
        assign_materials(&mut file, source, &libraries, &material_uses, files)?;
    }
    Ok(file)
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
    for &NameReference { name, offset } in libraries.iter().filter(|library| seen.insert(library.name)) {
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
    let known: HashMap<&str, usize> = materials.iter().map(|material| &*material.name).zip(0..).collect();
    seen = HashSet::from(["", "(null)", "None", "default", "Default"]);
    for &(NameReference { name, offset }, start) in material_uses {
        let material = known.get(name).copied();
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
