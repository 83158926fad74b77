//! A file's text, however an editor saved it.

use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Diagnostic, Error, Place};
use crate::{parallel, paths};

/// A decoded text with its name and location.
pub struct Source {
    /// Messages call the text by this name.
    pub name: String,
    pub path: Option<PathBuf>,
    /// Paths in the text are relative to this folder.
    pub folder: PathBuf,
    /// Every line ends in LF or CRLF.
    pub text: String,
}

impl Source {
    /// Reads a file that the user named, which may be a pipe.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Ok(Self::of_file(path, std::fs::read(path).map_err(|cause| Error::io("read", path, cause))?))
    }

    pub fn of_file(path: &Path, bytes: Vec<u8>) -> Self {
        Self {
            path: Some(path.to_owned()),
            folder: paths::folder_of(path).to_owned(),
            ..Self::new(&path.display().to_string(), bytes)
        }
    }

    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        let mut text = decode(bytes);
        if has_lone_carriage_return(text.as_bytes()) {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // Old DOS editors mark the end with Ctrl-Z, and some programs pad a file with NULs.
        text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
        Self { name: name.into(), path: None, folder: PathBuf::new(), text }
    }

    /// Points a diagnostic that has no place yet at a byte offset in the text.
    pub fn point(&self, diagnostic: Diagnostic, offset: usize) -> Diagnostic {
        diagnostic.placed(self.place(offset))
    }

    pub fn place(&self, offset: usize) -> Place {
        Place::new(&self.name, &self.text, offset)
    }

    pub fn file_place(&self) -> Place {
        Place::file(&self.name)
    }
}

fn has_lone_carriage_return(text: &[u8]) -> bool {
    const CHUNK_BYTES: usize = 4 << 20;
    let search = |(chunk, start): (&[u8], usize)| {
        memchr::memchr_iter(b'\r', chunk).any(|offset| text.get(start + offset + 1) != Some(&b'\n'))
    };
    parallel::map(text.chunks(CHUNK_BYTES).zip((0..).step_by(CHUNK_BYTES)), search).contains(&true)
}

/// Decodes text by its byte order mark, or else as UTF-16 if it starts like that, or else as UTF-8. Bytes
/// that are not valid UTF-8 are Windows-1252, so a file that two editors have touched keeps its names.
fn decode(bytes: Vec<u8>) -> String {
    let encoding = match bytes[..] {
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(&bytes).map(|(encoding, _)| encoding),
    };
    match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let mut text = String::with_capacity(error.as_bytes().len());
            for chunk in error.as_bytes().utf8_chunks() {
                text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
            }
            text
        }),
    }
}
