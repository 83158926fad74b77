//! Replaces a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::sink::Sink;
use crate::paths::{folder_of, or_current};

/// [`remove_unfinished_then`] removes these temporary files, which are still being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, and lets no other be created while `exit` ends the process.
pub fn remove_unfinished_then(exit: impl FnOnce()) {
    let unfinished = unfinished();
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    exit();
}

/// Keeps a file in [`UNFINISHED`] until it is dropped.
struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// A hidden file in the target's folder. The order of the fields has it removed before it is unregistered.
struct NamedTemporary<F> {
    file: NamedTempFile<F>,
    _registration: Registration,
}

impl<F> NamedTemporary<F> {
    fn new(folder: &Path, make: impl FnMut(&Path) -> io::Result<F>) -> io::Result<Self> {
        let mut unfinished = unfinished();
        let file = tempfile::Builder::new().prefix(".raytrace-").make_in(folder, make)?;
        unfinished.push(file.path().to_owned());
        Ok(Self { _registration: Registration(file.path().to_owned()), file })
    }

    fn rename(self, target: &Path) -> io::Result<()> {
        self.file.persist(target).map(drop).map_err(|failure| failure.error)
    }
}

/// A file that is to replace another.
enum PendingFile {
    /// An `O_TMPFILE` file vanishes with the process, however that ends.
    #[cfg(target_os = "linux")]
    Unnamed(File),
    Named(NamedTemporary<File>),
}

impl PendingFile {
    /// Creates the file with a new file's usual permissions, not a temporary one's.
    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(folder) {
            return Ok(Self::Unnamed(file));
        }
        NamedTemporary::new(folder, |path| File::create_new(path)).map(Self::Named)
    }

    fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => file,
            Self::Named(temporary) => temporary.file.as_file(),
        }
    }

    fn replace(self, target: &Path) -> io::Result<()> {
        match self {
            // A link cannot replace a file, so an old one takes a second step.
            #[cfg(target_os = "linux")]
            Self::Unnamed(file) => unnamed::link(&file, target).or_else(|_| {
                NamedTemporary::new(or_current(folder_of(target)), |path| unnamed::link(&file, path))?
                    .rename(target)
            }),
            Self::Named(temporary) => temporary.rename(target),
        }
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    /// Returns `None` where the file system has no unnamed files, or there is no /proc to link them by.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        open(folder, flags, Mode::from_raw_mode(0o666))
            .ok()
            .map(File::from)
            .filter(|file| proc_path(file).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, proc_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn proc_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

/// Writes beside `path`, and gives the file that name only once all is written.
pub fn write(path: &Path, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let (pending, target) = create_pending(path)?;
    let mut writer = BufWriter::new(pending.file());
    fill(&mut writer)?;
    writer.into_inner()?;
    pending.replace(&target)
}

/// Tells whether [`write`] could begin.
pub fn check(path: &Path) -> io::Result<()> {
    create_pending(path).map(drop)
}

/// Follows any links to the target, and creates a pending file in its folder with its permissions.
fn create_pending(path: &Path) -> io::Result<(PendingFile, PathBuf)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    match &old {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let folder = or_current(folder_of(&target));
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    let pending = PendingFile::new(folder)?;
    if let Some(old) = old {
        pending.file().set_permissions(old.permissions())?;
    }
    Ok((pending, target))
}
