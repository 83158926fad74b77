//! Chooses an output's format, and writes it to a file or to stdout.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use super::console;
use super::files::is_stdio;
use super::options::name_parser;
use crate::error::Error;
use crate::film::Image;
use crate::output::{Encoder, Format, Playback, atomic};

#[derive(clap::Args)]
pub struct EncodingArgs {
    /// The format, where no file name gives it [default: png]
    #[arg(long, value_parser = name_parser(&Format::ALL, Format::extension))]
    format: Option<Format>,

    /// JPEG quality, from 1 to 100 [default: 90]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: Option<u8>,
}

impl EncodingArgs {
    pub fn encoder(&self, output: Option<&Path>) -> Result<Encoder, Error> {
        if output.is_some_and(is_stdio) && io::stdout().is_terminal() {
            return Err(Error::new("`-o -` would write an image to the terminal; redirect it"));
        }
        let format = match output.filter(|path| !is_stdio(path)) {
            None => self.format.unwrap_or(Format::Png),
            Some(path) => match (Format::of(path)?, self.format) {
                (by_name, Some(requested)) if by_name != requested => {
                    let cause = format!("its name disagrees with --format {}", requested.extension());
                    return Err(Error::io("write", path, cause));
                }
                (by_name, _) => by_name,
            },
        };
        match self.quality {
            None => Ok(format.into()),
            Some(quality) if format == Format::Jpeg => Ok(Encoder { format, quality }),
            Some(_) => Err(Error::new("--quality is for JPEG only")),
        }
    }
}

/// Writes a still or an animation. `frame` makes each image by its index.
pub fn write(
    path: &Path,
    encoder: Encoder,
    playback: Playback,
    mut frame: impl FnMut(u32) -> Result<Image, Error>,
) -> Result<(), Error> {
    let frames = &mut |index| frame(index).map_err(io::Error::other);
    let written = if is_stdio(path) {
        let mut stdout = BufWriter::new(io::stdout());
        encoder.write_frames(playback, frames, &mut stdout).and_then(|()| stdout.flush())
    } else if playback.frames == 1 {
        // Rendering comes first, so that a named temporary file exists only during the encoding.
        frames(0).and_then(|image| atomic::write(path, |file| encoder.write(&image, file)))
    } else {
        atomic::write(path, |file| encoder.write_frames(playback, frames, file))
    };
    written.map_err(|cause| match cause.downcast::<Error>() {
        Ok(error) => error,
        Err(cause) if is_stdio(path) => console::stdout_error(cause),
        Err(cause) => Error::io("write", path, cause),
    })
}
