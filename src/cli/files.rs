//! Which files a command reads, and that it writes none of them, nor any file twice.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error};
use crate::formats::SceneFormat;
use crate::paths::or_current;
use crate::render::Aov;
use crate::{limits, output};

/// Whether it stands for stdin or stdout.
pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read_stdin() -> Result<Vec<u8>, Error> {
    let (mut bytes, name) = (Vec::new(), Path::new("stdin"));
    match io::stdin().take(limits::FILE_BYTES + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 <= limits::FILE_BYTES => Ok(bytes),
        Ok(_) => {
            Err(Error::io("read", name, format_args!("it passes the limit of {} bytes", limits::FILE_BYTES)))
        }
        Err(cause) => Err(Error::io("read", name, cause)),
    }
}

pub fn is_scene(path: &Path) -> bool {
    SceneFormat::of(path).is_some()
}

fn is_mesh(path: &Path) -> bool {
    SceneFormat::of(path).is_some_and(SceneFormat::is_mesh)
}

/// A folder's files in order of name, without hidden ones such as editors leave.
pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(or_current(folder))? {
        let name = entry?.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && !folder.join(&name).is_dir() {
            files.push(folder.join(name));
        }
    }
    files.sort();
    Ok(files)
}

/// With each folder replaced by its scenes. Meshes beside scenes are taken to be their parts.
pub fn find_scenes(given: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    if given.len() > 1 && given.iter().any(|path| is_stream(path)) {
        return Err(Error::new("`-` (stdin) must be the only scene"));
    }
    let mut scenes = Vec::new();
    for path in given {
        if is_stream(path) || !path.is_dir() {
            scenes.push(path.clone());
            continue;
        }
        let mut files = list(path).map_err(|cause| Error::io("read", path, cause))?;
        files.retain(|file| is_scene(file));
        if files.is_empty() {
            let help = "a scene is a .ron, .nff, .obj, .ply or .stl file; folders within are not searched";
            let message = format!("there are no scenes in {}", path.display());
            return Err(Diagnostic::new(message).help(help.to_owned()).into());
        }
        let only_meshes = files.iter().all(|file| is_mesh(file));
        scenes.extend(files.into_iter().filter(|file| only_meshes || !is_mesh(file)));
    }
    Ok(scenes)
}

pub fn create_folder(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("make the folder", folder, cause))
}

/// What the images of a scene are named after.
pub fn stem(scene: &Path) -> &OsStr {
    if is_stream(scene) { "stdin".as_ref() } else { scene.file_stem().unwrap_or_default() }
}

/// `STEM.EXTENSION`, or `STEM.AOV.EXTENSION`. Any dots in the stem are kept.
pub fn image_name(stem: &OsStr, aov: Option<Aov>, extension: &str) -> PathBuf {
    let mut name = stem.to_owned();
    for part in aov.map(Aov::name).into_iter().chain([extension]) {
        name.push(".");
        name.push(part);
    }
    name.into()
}

/// The same for all paths to one file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(or_current(path)).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => identity(folder).join(name),
        _ => path.to_owned(),
    })
}

/// Refuses a file that would be written twice. Each comes with what it is written for.
pub fn check_distinct<'a>(outputs: impl IntoIterator<Item = (&'a Path, &'a Path)>) -> Result<(), Error> {
    let mut claimed = HashMap::new();
    for (source, output) in outputs {
        if let Some(first) = claimed.insert(identity(output), source) {
            let [first, second, output] = [first, source, output].map(Path::display);
            return Err(Error::new(format!("{first} and {second} would both write {output}")));
        }
    }
    Ok(())
}

/// Files that must not be written.
#[derive(Default)]
pub struct Inputs(HashSet<PathBuf>);

impl<P: AsRef<Path>> FromIterator<P> for Inputs {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        Self(paths.into_iter().filter_map(|path| fs::canonicalize(path).ok()).collect())
    }
}

impl Inputs {
    pub fn protect(&self, output: &Path) -> Result<(), Error> {
        if fs::canonicalize(output).is_ok_and(|file| self.0.contains(&file)) {
            return Err(Error::io("write", output, "it is an input, and is never overwritten"));
        }
        Ok(())
    }

    /// Whether `output` may be written, and can be.
    pub fn check_output(&self, output: &Path) -> Result<(), Error> {
        self.protect(output).and_then(|()| output::check_destination(output))
    }
}
