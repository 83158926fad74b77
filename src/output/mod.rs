//! Writes images to files, whole or not at all.

pub mod atomic;
#[cfg(feature = "cli")]
pub mod checkpoint;
mod encoder;
mod format;
mod gif;
mod palette;
#[cfg(feature = "cli")]
pub mod part;
mod playback;
mod png;
mod sink;
mod tga;

use std::io;
use std::path::Path;

pub use encoder::Encoder;
pub use format::Format;
pub use playback::Playback;
pub use sink::Sink;

use crate::error::Error;
use crate::film::Image;
use crate::parallel;

impl Image {
    /// Writes a PNG, JPEG, PPM, TGA or GIF file, or an EXR file of an image that was rendered with
    /// [`linear`](crate::RenderOptions::linear). On failure any older file stays as it was.
    ///
    /// # Errors
    /// Fails if the name's extension is none of those, the format cannot hold the image's alpha or
    /// precision, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Encoder::from(Format::of(path.as_ref())?).save(self, path.as_ref())
    }
}

impl Encoder {
    pub fn save(self, image: &Image, path: &Path) -> Result<(), Error> {
        parallel::install(|| save(path, |file| self.write(image, file)))
    }
}

/// Calls [`atomic::write`], and names the file in any error.
pub fn save(path: &Path, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Error> {
    atomic::write(path, fill).map_err(|cause| Error::io("write", path, cause))
}

/// Finds out before a long render whether the file could be written.
pub fn check_destination(path: &Path) -> Result<(), Error> {
    atomic::check(path).map_err(|cause| Error::io("write", path, cause))
}
