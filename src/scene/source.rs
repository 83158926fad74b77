//! A file's text, however an editor saved it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Diagnostic, Error, Place};
use crate::paths;

pub struct Source {
    /// For messages.
    pub name: String,
    pub path: Option<PathBuf>,
    /// What the paths in it are relative to.
    pub folder: PathBuf,
    /// Every line ends in LF or CRLF.
    pub text: String,
    is_hidden: bool,
    insertions: Vec<Insertion>,
}

/// Text that came from the command line, and is shown as that in messages.
pub struct Insertion {
    pub range: Range<usize>,
    pub value_start: usize,
    pub argument: String,
    pub argument_value_start: usize,
}

impl Insertion {
    pub const FILE: &str = "--set";
}

impl Source {
    /// Of a file that the user named, which may be a pipe.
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
        if memchr::memchr_iter(b'\r', text.as_bytes()).any(|at| text.as_bytes().get(at + 1) != Some(&b'\n')) {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // Old DOS editors mark the end with Ctrl-Z.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        Self {
            name: name.into(),
            path: None,
            folder: PathBuf::new(),
            text,
            is_hidden: false,
            insertions: Vec::new(),
        }
    }

    /// RON that the program wrote for the file at `path`. Nobody sees it, so messages do not quote it.
    pub fn standing_for(path: &Path, text: String) -> Self {
        Self { text, is_hidden: true, ..Self::of_file(path, Vec::new()) }
    }

    pub fn point(&self, diagnostic: Diagnostic, offset: usize) -> Diagnostic {
        diagnostic.placed(self.place(offset))
    }

    pub fn place(&self, offset: usize) -> Place {
        match self.insertions.iter().rfind(|insertion| insertion.range.contains(&offset)) {
            Some(Insertion { value_start, argument, argument_value_start, .. }) => {
                let at = offset.checked_sub(*value_start).map_or(0, |into| argument_value_start + into);
                Place::new(Insertion::FILE, argument, if argument.is_char_boundary(at) { at } else { 0 })
            }
            None if self.is_hidden => self.whole(),
            None => Place::new(&self.name, &self.text, offset),
        }
    }

    pub fn whole(&self) -> Place {
        Place::file(&self.name)
    }

    /// Replaces `range` with one line of `text`. Later lines keep their numbers.
    pub fn splice(&mut self, range: Range<usize>, text: &str, insertion: Insertion) {
        let text = text.to_owned() + &"\n".repeat(self.text[range.clone()].matches('\n').count());
        self.text.replace_range(range.clone(), &text);
        for Insertion { range: Range { start, end }, value_start, .. } in &mut self.insertions {
            for offset in [start, end, value_start].into_iter().filter(|offset| **offset >= range.start) {
                *offset = offset.saturating_sub(range.end) + range.start + text.len();
            }
        }
        self.insertions.push(insertion);
    }

    pub fn is_edited(&self) -> bool {
        !self.insertions.is_empty()
    }
}

/// By the byte order mark; else UTF-16 if it starts like it, or UTF-8. Bytes that are not valid
/// UTF-8 are Windows-1252, so a file that two editors have touched keeps its names.
fn decode(bytes: Vec<u8>) -> String {
    let encoding = match bytes[..] {
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(&bytes).map(|(encoding, _)| encoding),
    };
    match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|mixed| {
            let mut text = String::with_capacity(mixed.as_bytes().len());
            for chunk in mixed.as_bytes().utf8_chunks() {
                text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
            }
            text
        }),
    }
}
