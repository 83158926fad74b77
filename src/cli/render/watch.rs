//! `--watch` polls for changes, which works alike for editors that save by renaming and on network drives.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use super::plan::Plan;
use super::runner::Runner;
use crate::cli::{ExitStatus, console};
use crate::error::Error;
use crate::scene::Scene;

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// A file's modification time and length, or `None` if it is missing.
type FileVersion = Option<(SystemTime, u64)>;

fn file_version(path: &Path) -> FileVersion {
    path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

/// The state of a scene's files when it was last loaded.
struct WatchedScene<'a> {
    scene: &'a Path,
    files: HashMap<PathBuf, FileVersion>,
    scanned_at: SystemTime,
    /// A scene that failed to load has its message here, and the time to try again. Such a scene does not
    /// say which files it needs, so only loading it can show that one was fixed.
    load_failure: Option<(String, Instant)>,
}

impl<'a> WatchedScene<'a> {
    fn new(scene: &'a Path) -> Self {
        Self {
            scene,
            files: [(scene.to_owned(), None)].into(),
            scanned_at: SystemTime::now(),
            load_failure: None,
        }
    }

    /// Must be called before loading, so that a save during the render is not missed.
    fn rescan(&mut self) {
        self.scanned_at = SystemTime::now();
        self.files.iter_mut().for_each(|(path, old)| *old = file_version(path));
    }

    fn record(&mut self, loaded: &Result<Scene, Error>) {
        self.load_failure = loaded.as_ref().err().map(|error| (error.to_string(), Instant::now()));
        if let Ok(scene) = loaded {
            // A newly named file that was saved during the load counts as changed.
            let load_period = self.scanned_at..SystemTime::now();
            let first_version = |path| file_version(path).filter(|(time, _)| !load_period.contains(time));
            let versions = scene.files.iter().map(|path| {
                (path.clone(), self.files.get(path).copied().unwrap_or_else(|| first_version(path)))
            });
            self.files = versions.collect();
        }
    }

    fn has_changed(&mut self, plan: &Plan) -> bool {
        if self.files.iter().any(|(path, old)| file_version(path) != *old) {
            return true;
        }
        let start = Instant::now();
        let Some((error, retry)) = self.load_failure.as_mut().filter(|(_, retry)| *retry <= start) else {
            return false;
        };
        let loaded = plan.request.load_args.load(self.scene, plan.options.size, true);
        let same = loaded.is_err_and(|current| current.to_string() == *error);
        // Retrying takes a tenth of the time at most, however large the scene.
        *retry = start + 10 * start.elapsed();
        !same
    }
}

/// Renders each scene whenever it changes, until a signal arrives or stdout is closed.
pub fn watch(runner: &Runner) -> Result<ExitStatus, Error> {
    let tasks = &runner.plan.tasks;
    let watched: Vec<_> = tasks.iter().map(|task| Mutex::new(WatchedScene::new(&task.scene))).collect();
    let state = |index: usize| watched[index].lock().expect("no load panicked");
    let mut pending: Vec<usize> = (0..tasks.len()).collect();
    if !runner.quiet {
        console::note("watching for changes; press Ctrl-C to stop");
    }
    loop {
        pending.iter().for_each(|&index| state(index).rescan());
        let changed: Vec<_> = pending.iter().map(|&index| &tasks[index]).collect();
        runner.render(&changed, &|index, loaded| state(pending[index]).record(loaded))?;
        pending.clear();
        while pending.is_empty() {
            sleep(POLL_INTERVAL);
            pending.extend((0..tasks.len()).filter(|&index| state(index).has_changed(runner.plan)));
        }
        // This pause lets an editor finish writing.
        sleep(POLL_INTERVAL / 2);
    }
}
