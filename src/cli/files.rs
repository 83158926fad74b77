//! Finds a command's input files, and ensures that it overwrites none of them and writes no file twice.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error};
use crate::formats::{self, SceneFormat};
use crate::paths::or_current;
use crate::render::Aov;
use crate::source::Source;
use crate::{limits, output};

/// Returns whether the path is `-`, which stands for stdin or stdout.
pub fn is_stdio(path: &Path) -> bool {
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

/// Reads a text file, or stdin if the path is `-`.
pub fn read_source(path: &Path) -> Result<Source, Error> {
    Ok(if is_stdio(path) { Source::new("<stdin>", read_stdin()?) } else { Source::read(path)? })
}

pub fn is_scene(path: &Path) -> bool {
    SceneFormat::of(path).is_some()
}

/// Lists a folder's files in order of name, without hidden ones such as editors leave.
pub fn list_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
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

/// Replaces each folder by the scenes in it.
pub fn find_scenes(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    if paths.len() > 1 && paths.iter().any(|path| is_stdio(path)) {
        return Err(Error::new("`-` (stdin) must be the only scene"));
    }
    let mut scenes = Vec::new();
    for path in paths {
        if is_stdio(path) || !path.is_dir() {
            scenes.push(path.clone());
            continue;
        }
        let files = list_files(path).map_err(|cause| Error::io("read", path, cause))?;
        let files = formats::scenes_of_folder(files);
        if files.is_empty() {
            let help = format!(
                "a folder stands for its {} files; name any .json scenes, or folders within, yourself",
                formats::folder_extensions()
            );
            let message = format!("there are no scenes in {}", path.display());
            return Err(Diagnostic::new(message).help(help).into());
        }
        scenes.extend(files);
    }
    Ok(scenes)
}

/// Returns `paths`, followed by those on the lines of the file `list`, which are relative to its folder.
pub fn with_listed(paths: &[PathBuf], list: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let Some(list) = list else { return Ok(paths.to_vec()) };
    let source = read_source(list)?;
    let names = source.text.lines().map(str::trim).filter(|name| !name.is_empty());
    let all: Vec<_> = paths.iter().cloned().chain(names.map(|name| source.folder.join(name))).collect();
    if all.is_empty() { Err(Error::io("read", list, "it names no files")) } else { Ok(all) }
}

pub fn create_folder(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("make the folder", folder, cause))
}

/// Returns the name that a scene's images are named after.
pub fn stem(scene: &Path) -> &OsStr {
    if is_stdio(scene) { "stdin".as_ref() } else { scene.file_stem().unwrap_or_default() }
}

/// Returns `STEM.EXTENSION` or `STEM.AOV.EXTENSION`. Any dots in the stem are kept.
pub fn image_name(stem: &OsStr, aov: Option<Aov>, extension: &str) -> PathBuf {
    let mut name = stem.to_owned();
    for suffix in aov.map(Aov::name).into_iter().chain([extension]) {
        name.push(".");
        name.push(suffix);
    }
    name.into()
}

/// Maps all paths to one file to the same path, whether or not the file exists yet.
pub fn canonical_path(path: &Path) -> PathBuf {
    fs::canonicalize(or_current(path)).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => canonical_path(folder).join(name),
        _ => path.to_owned(),
    })
}

/// Refuses a file that would be written twice. Each pair is a scene or a flag, and the file written for it.
pub fn check_distinct<'a>(outputs: impl IntoIterator<Item = (&'a Path, &'a Path)>) -> Result<(), Error> {
    let mut sources_by_output = HashMap::new();
    for (source, output) in outputs {
        if let Some(first) = sources_by_output.insert(canonical_path(output), source) {
            let [first, second, output] = [first, source, output].map(Path::display);
            return Err(Error::new(format!("{first} and {second} would both write {output}")));
        }
    }
    Ok(())
}

/// The canonical paths of a command's input files, which it must not overwrite.
#[derive(Default)]
pub struct InputFiles(HashSet<PathBuf>);

impl<P: AsRef<Path>> FromIterator<P> for InputFiles {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        Self(paths.into_iter().filter_map(|path| fs::canonicalize(path).ok()).collect())
    }
}

impl InputFiles {
    pub fn check_not_input(&self, output: &Path) -> Result<(), Error> {
        if fs::canonicalize(output).is_ok_and(|file| self.0.contains(&file)) {
            return Err(Error::io("write", output, "it is an input, and is never overwritten"));
        }
        Ok(())
    }

    /// Checks that `output` is not an input, and that the file system would let it be written.
    pub fn check_output(&self, output: &Path) -> Result<(), Error> {
        self.check_not_input(output).and_then(|()| output::check_destination(output))
    }
}
