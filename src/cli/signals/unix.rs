//! Handles the signals that stop a process, and then dies of the same signal.

use std::{fs, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::output::atomic;

pub fn clean_up_on_stop() -> io::Result<()> {
    // A signal that the parent process ignores, as `nohup` does, stays ignored. Where that cannot be known,
    // hangups are left alone.
    let ignored_mask = ignored_mask().unwrap_or(1 << (SIGHUP - 1));
    let stop_signals =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| ignored_mask >> (signal - 1) & 1 == 0);
    // With `SIGXFSZ` caught, passing a limit on file size is an ordinary failed write.
    let mut signals = Signals::new(stop_signals.chain([SIGXFSZ]))?;
    thread::Builder::new().spawn(move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            atomic::remove_unfinished_then(|| drop(emulate_default_handler(signal)));
        }
    })?;
    Ok(())
}

/// Returns the mask of ignored signals, in which bit 0 stands for signal 1.
fn ignored_mask() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}
