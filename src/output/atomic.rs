//! Replaces a file in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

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

/// An empty file that is to replace `target`. The file goes before its listing does.
struct Replacement {
    target: PathBuf,
    temporary: NamedTempFile,
    _listing: Listing,
}

/// Writes beside `path`, and renames only once all is written.
pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    let replacement = begin(path)?;
    let mut writer = BufWriter::new(replacement.temporary.as_file());
    fill(&mut writer)?;
    writer.into_inner()?;
    replacement.temporary.persist(replacement.target)?;
    Ok(())
}

pub fn check(path: &Path) -> io::Result<()> {
    begin(path).map(drop)
}

/// The target is the file behind any links, and its replacement has its folder and permissions.
fn begin(path: &Path) -> io::Result<Replacement> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    match &old {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    let mut unfinished = unfinished();
    // Opened here so that it gets a new file's usual permissions, not a temporary one's.
    let temporary =
        tempfile::Builder::new().prefix(".raytrace-").make_in(folder, |path| File::create_new(path))?;
    unfinished.push(temporary.path().to_owned());
    drop(unfinished);
    let replacement = Replacement { target, _listing: Listing(temporary.path().to_owned()), temporary };
    if let Some(old) = old {
        replacement.temporary.as_file().set_permissions(old.permissions())?;
    }
    Ok(replacement)
}
