//! Replaces a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::paths::{folder_of, or_current};

/// The temporary files now open, for [`abandon_all`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, and lets no other begin while `end` ends the process.
pub fn abandon_all(end: impl FnOnce()) {
    let unfinished = unfinished();
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    end();
}

/// A file's entry in [`UNFINISHED`].
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// A hidden name in the target's folder. The file goes before its listing does.
struct Temporary<F> {
    file: NamedTempFile<F>,
    _listing: Listing,
}

impl<F> Temporary<F> {
    fn new(folder: &Path, make: impl FnMut(&Path) -> io::Result<F>) -> io::Result<Self> {
        let mut unfinished = unfinished();
        let file = tempfile::Builder::new().prefix(".raytrace-").make_in(folder, make)?;
        unfinished.push(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file })
    }

    fn rename(self, target: &Path) -> io::Result<()> {
        self.file.persist(target).map(drop).map_err(|failure| failure.error)
    }
}

/// A file that is to replace another.
enum Draft {
    /// It vanishes with the process, however that ends.
    #[cfg(target_os = "linux")]
    Unnamed(File),
    Named(Temporary<File>),
}

impl Draft {
    /// It gets a new file's usual permissions, not a temporary one's.
    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(folder) {
            return Ok(Self::Unnamed(file));
        }
        Temporary::new(folder, |path| File::create_new(path)).map(Self::Named)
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
                Temporary::new(or_current(folder_of(target)), |path| unnamed::link(&file, path))?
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

    /// `None` where the file system has no such files, or there is no /proc to link them by.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        open(folder, flags, Mode::from_raw_mode(0o666))
            .ok()
            .map(File::from)
            .filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

/// Writes beside `path`, and gives the file that name only once all is written.
pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    let (draft, target) = begin(path)?;
    let mut writer = BufWriter::new(draft.file());
    fill(&mut writer)?;
    writer.into_inner()?;
    draft.replace(&target)
}

pub fn check(path: &Path) -> io::Result<()> {
    begin(path).map(drop)
}

/// The target is the file behind any links, and its draft has its folder and permissions.
fn begin(path: &Path) -> io::Result<(Draft, PathBuf)> {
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
    let draft = Draft::new(folder)?;
    if let Some(old) = old {
        draft.file().set_permissions(old.permissions())?;
    }
    Ok((draft, target))
}
