//! `--watch`. It polls, which works alike for editors that save by renaming and on network drives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use super::Run;
use crate::cli::loading::Loading;
use crate::cli::{Status, console};
use crate::error::Error;
use crate::scene::Scene;

const INTERVAL: Duration = Duration::from_millis(100);

/// A file's time and length, if it is there.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

/// What a scene was when it was last loaded.
struct Watched<'a> {
    scene: &'a Path,
    files: BTreeMap<PathBuf, Stamp>,
    stamped: SystemTime,
    /// Why it did not load, and when to try again. Such a scene does not say which files it needs,
    /// so only loading it can show that one was mended.
    broken: Option<(String, Instant)>,
}

impl<'a> Watched<'a> {
    fn new(scene: &'a Path) -> Self {
        Self { scene, files: [(scene.to_owned(), None)].into(), stamped: SystemTime::now(), broken: None }
    }

    /// Comes before loading, so that a save during the render is not missed.
    fn restamp(&mut self) {
        self.stamped = SystemTime::now();
        self.files.iter_mut().for_each(|(path, old)| *old = stamp(path));
    }

    fn record(&mut self, loaded: &Result<Scene, Error>) {
        self.broken = loaded.as_ref().err().map(|error| (error.to_string(), Instant::now()));
        if let Ok(scene) = loaded {
            // A newly named file that was saved during the load counts as changed.
            let loading = self.stamped..SystemTime::now();
            let first_stamp = |path| stamp(path).filter(|(time, _)| !loading.contains(time));
            let stamps = scene.files.iter().map(|path| {
                (path.clone(), self.files.get(path).copied().unwrap_or_else(|| first_stamp(path)))
            });
            self.files = stamps.collect();
        }
    }

    fn has_changed(&mut self, loading: &Loading) -> bool {
        if self.files.iter().any(|(path, old)| stamp(path) != *old) {
            return true;
        }
        let start = Instant::now();
        let Some((error, retry)) = self.broken.as_mut().filter(|(_, retry)| *retry <= start) else {
            return false;
        };
        let same = loading.load(self.scene, true).is_err_and(|now| now.to_string() == *error);
        // Waiting takes a tenth of the time at most, however large the scene.
        *retry = start + 10 * start.elapsed();
        !same
    }
}

/// Ends only by a signal, or when stdout is closed.
pub fn watch(run: &Run) -> Result<Status, Error> {
    let tasks = &run.plan.tasks;
    let watched: Vec<_> = tasks.iter().map(|task| Mutex::new(Watched::new(&task.scene))).collect();
    let state = |index: usize| watched[index].lock().expect("no load panicked");
    let mut due: Vec<usize> = (0..tasks.len()).collect();
    if !run.quiet {
        console::note("watching for changes; press Ctrl-C to stop");
    }
    loop {
        due.iter().for_each(|&index| state(index).restamp());
        let changed: Vec<_> = due.iter().map(|&index| &tasks[index]).collect();
        run.render(&changed, &|index, loaded| state(due[index]).record(loaded))?;
        due.clear();
        while due.is_empty() {
            sleep(INTERVAL);
            due.extend((0..tasks.len()).filter(|&index| state(index).has_changed(&run.plan.request.loading)));
        }
        // Lets an editor finish writing.
        sleep(INTERVAL / 2);
    }
}
