//! The one way in which a scene's files are opened.

use std::collections::{BinaryHeap, HashSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::error::{Diagnostic, Error};
use crate::source::Source;
use crate::{limits, paths};

/// A large file is read in chunks of this size, each by one thread.
#[cfg(unix)]
const CHUNK_BYTES: usize = 1 << 20;

/// Opens only regular files, only within the allowed folder, and remembers which.
#[derive(Default)]
pub struct Files {
    /// All files must be in this folder, whose path is canonical.
    root: Option<PathBuf>,
    opened: Mutex<Vec<PathBuf>>,
    /// This file came through a pipe, and is only in memory.
    piped: Option<(PathBuf, Vec<u8>)>,
    budget: Option<Arc<ReadBudget>>,
}

/// Stops a load that turns out to be large. Once it is exceeded, the load's outcome means nothing.
pub struct ReadBudget {
    limit: u64,
    spent: AtomicU64,
}

impl ReadBudget {
    pub fn new(bytes: u64) -> Arc<Self> {
        Arc::new(Self { limit: bytes, spent: AtomicU64::new(0) })
    }

    pub fn is_exceeded(&self) -> bool {
        self.spent.load(Relaxed) > self.limit
    }
}

impl Files {
    pub fn new(confine: Option<&Path>) -> Result<Self, Error> {
        let resolve = |folder: &Path| match fs::canonicalize(folder) {
            Ok(root) if root.is_dir() => Ok(root),
            Ok(_) => Err(Error::io("confine reads to", folder, "it is not a folder")),
            Err(cause) => Err(Error::io("confine reads to", folder, cause)),
        };
        Ok(Self { root: confine.map(resolve).transpose()?, ..Self::default() })
    }

    pub fn with_budget(self, budget: Option<Arc<ReadBudget>>) -> Self {
        Self { budget, ..self }
    }

    /// Counts bytes that are about to be read or decompressed against the budget, if there is one.
    pub fn spend(&self, bytes: u64) -> io::Result<()> {
        match &self.budget {
            Some(budget) if budget.spent.fetch_add(bytes, Relaxed) + bytes > budget.limit => {
                Err(io::Error::other("the scene is too large to be loaded beside others"))
            }
            _ => Ok(()),
        }
    }

    /// Makes `bytes` the contents of the file `name`, which need not exist.
    pub fn add_piped(&mut self, name: &Path, bytes: Vec<u8>) {
        self.piped = Some((name.to_owned(), bytes));
    }

    fn piped(&self, path: &Path) -> Option<&[u8]> {
        self.piped.as_ref().filter(|(name, _)| name == path).map(|(_, bytes)| &bytes[..])
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_start(path, u64::MAX)
    }

    /// Reads a file, or only its first `max_length` bytes if it is on disk and is longer.
    pub fn read_start(&self, path: &Path, max_length: u64) -> io::Result<Vec<u8>> {
        if let Some(bytes) = self.piped(path) {
            return Ok(bytes.to_vec());
        }
        let canonical = self.canonicalize(path)?;
        // This is checked before opening, since opening a pipe waits for a writer.
        let metadata = fs::metadata(&canonical)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > limits::FILE_BYTES {
            let message = format!("it is larger than the limit of {} bytes", limits::FILE_BYTES);
            return Err(io::Error::other(message));
        }
        let length = metadata.len().min(max_length);
        self.spend(length)?;
        let bytes =
            read_at_most(&File::open(&canonical)?, usize::try_from(length).map_err(io::Error::other)?)?;
        self.opened.lock().expect("no push panicked").push(path.to_owned());
        Ok(bytes)
    }

    pub fn source(&self, path: &Path) -> Result<Source, Diagnostic> {
        Ok(Source::of_file(path, self.read(path).map_err(|cause| Diagnostic::io("read", path, cause))?))
    }

    /// Returns the path with its links resolved, or an error if the file may not be read.
    pub fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        if self.piped(path).is_some() {
            return Ok(path.to_owned());
        }
        let canonical = fs::canonicalize(path);
        if let Some(root) = &self.root {
            // A missing file is judged by its folder, so the answer does not tell what exists outside.
            let nearest = std::path::absolute(path)?.ancestors().find_map(|part| fs::canonicalize(part).ok());
            if !nearest.is_some_and(|nearest| nearest.starts_with(root))
                || (canonical.is_err() && path.is_symlink())
            {
                let message = format!("it is outside {}, to which --confine limits reads", root.display());
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
            }
        }
        canonical.map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => io::Error::new(cause.kind(), "there is no such file"),
            _ => cause,
        })
    }

    pub fn is_missing(&self, path: &Path) -> bool {
        self.canonicalize(path).is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
    }

    /// Finds a file that a mesh names. Exporters write paths that held on their own machine, so where one
    /// leads nowhere the file is looked for in any letter case, and then in `folder` itself.
    pub fn find(&self, folder: &Path, name: &str) -> PathBuf {
        let given = resolve(folder, name.trim_matches('"'));
        let in_folder = |folder: &Path| {
            let wanted = given.file_name()?.to_string_lossy().to_lowercase();
            let entries = fs::read_dir(self.canonicalize(paths::or_current(folder)).ok()?).ok()?;
            let names = entries.flatten().map(|entry| entry.file_name());
            let found = names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?;
            Some(folder.join(found))
        };
        if self.canonicalize(&given).is_ok() {
            return given;
        }
        in_folder(paths::folder_of(&given)).or_else(|| in_folder(folder)).unwrap_or(given)
    }

    /// Lists each file that was read, once: the first, and then the others by name, since threads race to
    /// read those.
    pub fn into_opened(self) -> Vec<PathBuf> {
        let (mut list, mut seen) = (self.opened.into_inner().expect("no push panicked"), HashSet::new());
        list.retain(|path| seen.insert(path.clone()));
        let others = BinaryHeap::from(list.split_off(list.len().min(1)));
        list.extend(others.into_sorted_vec());
        list
    }
}

/// Reads at most `length` bytes, since some of the kernel's endless streams pass for empty regular files.
fn read_at_most(file: &File, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length)?;
    // Most of the time goes on first touching the pages, which all cores can do.
    #[cfg(unix)]
    if length > 4 * CHUNK_BYTES {
        use std::os::unix::fs::FileExt;
        drop(bytes);
        let mut bytes = vec![0; length];
        let read = |(index, chunk)| file.read_exact_at(chunk, (index * CHUNK_BYTES) as u64);
        crate::parallel::map(bytes.chunks_mut(CHUNK_BYTES).enumerate(), read)
            .into_iter()
            .collect::<io::Result<()>>()?;
        return Ok(bytes);
    }
    file.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns the path that a file in `folder` means by `name`. Either slash separates folders.
pub fn resolve(folder: &Path, name: &str) -> PathBuf {
    folder.join(name.replace('\\', "/"))
}
