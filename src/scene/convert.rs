//! Writes any scene as RON.

use std::path::{Component, Path, PathBuf};

use super::files::{self, Files};
use super::{Input, LoadOptions, Source, ron};
use crate::error::Error;
use crate::{parallel, paths};

/// The scene as the text of a file in `folder`.
pub fn to_ron(input: Input, options: &LoadOptions, folder: &Path) -> Result<String, Error> {
    let files = Files::new(options.confine.as_deref())?;
    let source = parallel::install(|| {
        ron::assigned(input.open(&files)?.into_ron(&files)?, &files, &options.assignments)
    })?;
    let way = way_between(folder, &source.folder)?;
    let text = if way.as_os_str().is_empty() { source.text } else { relocate(&source, &way)? };
    Ok(text.replace("\r\n", "\n"))
}

/// The relative path from one folder to another, where there is one.
fn way_between(from: &Path, to: &Path) -> Result<PathBuf, Error> {
    let real = |folder: &Path| {
        paths::or_current(folder).canonicalize().map_err(|cause| Error::io("find", folder, cause))
    };
    let (from, to) = (real(from)?, real(to)?);
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    Ok(if shared == 0 { to } else { up.chain(to.components().skip(shared)).collect() })
}

/// Puts `way` before each path: the value of any `file`, and the entries of `include`.
fn relocate(source: &Source, way: &Path) -> Result<String, Error> {
    let (text, mut moved, mut copied) = (&source.text, String::new(), 0);
    let (mut last, mut field) = ("", "");
    for token in ron::tokens(text, 0) {
        field = if token.text == ":" { last } else { field };
        last = token.text;
        if token.is_string() && matches!(field, "file" | "include") {
            let name: String = ::ron::from_str(token.text).map_err(|cause| Error::new(cause.to_string()))?;
            let path = files::resolve(way, &name);
            let path = path.to_str().ok_or_else(|| Error::io("name", &path, "it is not valid Unicode"))?;
            moved.extend([&text[copied..token.start], &ron::quote(&path.replace('\\', "/"))]);
            copied = token.end();
        }
        if matches!((field, token.text), ("file", "," | ")") | ("include", "]")) {
            field = "";
        }
    }
    Ok(moved + &text[copied..])
}
