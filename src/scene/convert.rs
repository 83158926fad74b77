//! Writes any scene as RON or JSON.

use std::path::{Component, Path, PathBuf};

use super::{Input, LoadOptions};
use crate::error::Error;
use crate::files::{self, Files};
use crate::formats::{Notation, SceneFormat};
use crate::{parallel, paths};

/// Returns the scene as the text of a file in `folder`. What it includes stays in its own files.
pub fn convert(
    input: Input,
    options: &LoadOptions,
    notation: Notation,
    folder: &Path,
) -> Result<String, Error> {
    if matches!(&input, Input::Piped(name, _) if SceneFormat::of(name).is_some_and(SceneFormat::is_mesh)) {
        return Err(Error::new(
            "a mesh on stdin cannot be converted, since a scene names a mesh by its file",
        ));
    }
    let mut files = Files::new(options.confine.as_deref())?;
    parallel::install(|| {
        let description = input.describe(&mut files, options)?;
        let mut included = description.documents.iter().rev().skip(1);
        if let Some(path) =
            included.rfind(|document| document.is_edited()).and_then(|edited| edited.path.as_ref())
        {
            return Err(Error::new(format!(
                "--set would change {}, which is not being converted",
                path.display()
            )));
        }
        let prefix = relative_path(folder, description.main().folder())?;
        prefix.to_str().ok_or_else(|| Error::io("name", &prefix, "it is not valid Unicode"))?;
        notation.write(description.main(), &|name| {
            files::resolve(&prefix, name).to_string_lossy().replace('\\', "/")
        })
    })
}

/// Returns the path from one folder to another, which is absolute only if they share no root.
fn relative_path(from: &Path, to: &Path) -> Result<PathBuf, Error> {
    let canonical = |folder: &Path| {
        paths::or_current(folder).canonicalize().map_err(|cause| Error::io("find", folder, cause))
    };
    let (from, to) = (canonical(from)?, canonical(to)?);
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    Ok(if shared == 0 { to } else { up.chain(to.components().skip(shared)).collect() })
}
