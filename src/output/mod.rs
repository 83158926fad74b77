//! Writes images to files, whole or not at all.

pub mod atomic;
mod png;

use std::io::{self, Write};
use std::path::Path;

use crate::error::Error;
use crate::film::Image;
use crate::parallel;

impl Image {
    /// Writes a PNG file. On failure any older file stays as it was.
    ///
    /// # Errors
    /// If the name does not end in `.png`, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        check_format(path)?;
        parallel::install(|| atomic::write(path, |file| self.write_png(file)))
            .map_err(|cause| Error::io("write", path, cause))
    }

    pub(crate) fn write_png(&self, writer: impl Write + Send) -> io::Result<()> {
        png::write(self, writer)
    }
}

/// Finds out before a long render whether [`Image::save`] would fail.
pub fn check_destination(path: &Path) -> Result<(), Error> {
    check_format(path)?;
    atomic::check(path).map_err(|cause| Error::io("write", path, cause))
}

fn check_format(path: &Path) -> Result<(), Error> {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(()),
        _ => Err(Error::io("write", path, "the name must end in .png")),
    }
}
