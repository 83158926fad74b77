//! Shell scripts in which every word stays a word.

use std::ffi::OsStr;
use std::path::Path;

/// One command, run in a given folder.
pub struct Script(Vec<u8>);

impl Script {
    pub fn new(folder: &Path, program: &Path) -> Self {
        Self(b"#!/bin/sh\ncd".to_vec()).word(folder).code(" || exit 2\nexec").word(program)
    }

    /// Adds text for the shell to interpret.
    pub fn code(mut self, code: &str) -> Self {
        self.0.extend(code.bytes());
        self
    }

    pub fn word(self, word: impl AsRef<OsStr>) -> Self {
        self.code(" ").text(word)
    }

    pub fn words(self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        words.into_iter().fold(self, Self::word)
    }

    /// Adds to the last word.
    pub fn text(mut self, text: impl AsRef<OsStr>) -> Self {
        self.0.extend(quote(text.as_ref()));
        self
    }

    pub fn finish(self) -> Vec<u8> {
        self.code("\n").0
    }
}

/// Between single quotes, only a single quote means anything to a POSIX shell.
pub fn quote(text: &OsStr) -> Vec<u8> {
    let bytes = text.as_encoded_bytes();
    if !bytes.is_empty()
        && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_=+.,/:%".contains(byte))
    {
        return bytes.to_vec();
    }
    let pieces: Vec<_> = bytes.split(|&byte| byte == b'\'').collect();
    [b"'", &*pieces.join(&br"'\''"[..]), b"'"].concat()
}
