//! Removes unfinished files when the process is told to stop.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::clean_up_on_stop;
#[cfg(windows)]
pub use windows::clean_up_on_stop;
