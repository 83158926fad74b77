//! Builds shell scripts, quoting every argument so that the shell does not interpret it.

use std::ffi::OsStr;
use std::path::Path;

/// A script that runs one command in a given folder.
pub struct Script(Vec<u8>);

impl Script {
    pub fn new(folder: &Path, program: &Path) -> Self {
        Self(b"#!/bin/sh\ncd".to_vec()).arg(folder).unquoted(" || exit 2\nexec").arg(program)
    }

    /// Adds text for the shell to interpret.
    pub fn unquoted(mut self, code: &str) -> Self {
        self.0.extend(code.bytes());
        self
    }

    pub fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.unquoted(" ").quoted(arg)
    }

    pub fn args(self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        args.into_iter().fold(self, Self::arg)
    }

    /// Adds quoted text to the last argument.
    pub fn quoted(mut self, text: impl AsRef<OsStr>) -> Self {
        self.0.extend(quote(text.as_ref()));
        self
    }

    pub fn finish(self) -> Vec<u8> {
        self.unquoted("\n").0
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
