//! Removes unfinished files when the process is told to stop, then dies of the same signal.

use std::{fs, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::output::atomic;

pub fn clean_up_on_stop() -> io::Result<()> {
    // What the parent had us ignore, as `nohup` does, stays ignored. Where that cannot be known,
    // hangups are left alone.
    let ignored = ignored().unwrap_or(1 << (SIGHUP - 1));
    let stops = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    // Once it is caught, passing a limit on file size is an ordinary failed write.
    let mut signals = Signals::new(stops.chain([SIGXFSZ]))?;
    thread::Builder::new().spawn(move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            atomic::abandon_all(|| drop(emulate_default_handler(signal)));
        }
    })?;
    Ok(())
}

/// A bit for each signal, from 1.
fn ignored() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}
