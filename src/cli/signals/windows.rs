//! Handles Ctrl-C and Ctrl-Break, and then exits as Windows would have ended the process.

use std::{io, process};

use crate::output::atomic;

/// Shells know an interrupted program by this exit status.
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

pub fn clean_up_on_stop() -> io::Result<()> {
    // A file can be removed while it is open, since Rust opens files with `FILE_SHARE_DELETE`.
    let stop = || atomic::remove_unfinished_then(|| process::exit(STATUS_CONTROL_C_EXIT.cast_signed()));
    ctrlc::set_handler(stop).map_err(io::Error::other)
}
