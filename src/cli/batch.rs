//! Works through many scenes: small ones side by side, and large ones alone, to bound the memory.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use indicatif::ProgressBar;

use super::console;
use super::files::InputFiles;
use super::load_args::LoadArgs;
use crate::error::Error;
use crate::files::ReadBudget;
use crate::film::Image;
use crate::formats;
use crate::integrator::RayCounts;
use crate::parallel::{self, InOrder};
use crate::render::RenderJob;
use crate::scene::{LoadOptions, RenderOptions, Scene};

/// A scene that reads more bytes or renders more pixels than these keeps all cores busy by itself. Each
/// pixel of its images counts as a byte.
const LARGE_SCENE_BYTES: u64 = 8 << 20;
const LARGE_IMAGE_PIXELS: u64 = 4 << 20;

pub struct Batch<'a> {
    scenes: Vec<&'a Path>,
    load_args: &'a LoadArgs,
    options: &'a RenderOptions,
    quiet: bool,
    /// The bar counts pixels if there is one scene, and scenes otherwise.
    bar: ProgressBar,
}

impl<'a> Batch<'a> {
    pub fn new(
        scenes: Vec<&'a Path>,
        load_args: &'a LoadArgs,
        options: &'a RenderOptions,
        quiet: bool,
    ) -> Self {
        Self { bar: console::progress_bar(scenes.len() as u64, quiet), scenes, load_args, options, quiet }
    }

    pub fn shows_progress(&self) -> bool {
        !self.bar.is_hidden()
    }

    /// Prepares a scene's render job. Any error names the scene.
    pub fn job<'s>(&self, path: &Path, scene: &'s Scene) -> Result<RenderJob<'s>, Error> {
        scene.job(self.options).map_err(|error| with_scene_name(path, error))
    }

    /// Tells the bar how many pixels a scene will render in all.
    pub fn set_total_pixels(&self, pixels: u64) {
        if self.scenes.len() == 1 {
            self.bar.set_length(pixels);
        }
    }

    pub fn advance(&self, pixels: u64) {
        if self.scenes.len() == 1 {
            self.bar.inc(pixels);
        }
    }

    /// Hides the progress bar while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    pub fn render(&self, job: &RenderJob) -> (Image, RayCounts) {
        if self.shows_progress() { job.run(&|pixels| self.advance(pixels)) } else { job.run(&|_| ()) }
    }

    /// Does `work` on each scene, by its index, and gives the results to `report` in order. Stops
    /// early only if `report` fails.
    pub fn run<T: Send>(
        &self,
        work: impl Fn(usize, Result<Scene, Error>) -> T + Sync,
        mut report: impl FnMut(usize, T) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let report = |index, result| self.bar.suspend(|| report(index, result));
        let queue = Mutex::new(ReportQueue { report, waiting: InOrder::default(), outcome: Ok(()) });
        let finish = |index, scene| {
            let result = work(index, scene);
            self.bar.inc(1);
            queue.lock().expect("no report panicked").push(index, result)
        };
        let has_company = self.scenes.len() > 1 && parallel::thread_count() > 1;
        let (next, mut keep_going) = (AtomicUsize::new(0), true);
        while keep_going && next.load(Relaxed) < self.scenes.len() {
            // Each thread takes scenes until any meets a large one, which waits for the rest to end.
            let pause = AtomicBool::new(false);
            let workers = self.scenes.len() - next.load(Relaxed);
            let large = parallel::distribute(workers, |_| {
                while !pause.load(Relaxed) {
                    let index =
                        Some(next.fetch_add(1, Relaxed)).filter(|&index| index < self.scenes.len())?;
                    let scene = self.load(index, has_company);
                    match scene {
                        Some(scene) if !self.is_large_image(&scene) => {
                            pause.fetch_or(!finish(index, scene), Relaxed)
                        }
                        _ => {
                            pause.store(true, Relaxed);
                            return Some((index, scene));
                        }
                    };
                }
                None
            });
            let mut large: Vec<_> = large.into_iter().flatten().collect();
            keep_going = queue.lock().expect("no report panicked").outcome.is_ok();
            while keep_going && let Some(first) = (0..large.len()).min_by_key(|&slot| large[slot].0) {
                let (index, scene) = large.swap_remove(first);
                let scene = scene.or_else(|| self.load(index, false));
                keep_going = finish(index, scene.expect("it had no budget"));
            }
        }
        self.bar.finish_and_clear();
        queue.into_inner().expect("no report panicked").outcome
    }

    /// Loads a scene and prints its warnings. With `only_if_small`, it gives `None` for a large one.
    fn load(&self, index: usize, only_if_small: bool) -> Option<Result<Scene, Error>> {
        let options = LoadOptions { planned_render: Some(self.options.clone()), ..self.load_args.options() };
        let load =
            |options: &LoadOptions| Scene::load_with(self.load_args.input(self.scenes[index])?, options);
        let scene = if only_if_small { if_small(options, load)? } else { load(&options) };
        scene.iter().flat_map(Scene::warnings).filter(|_| !self.quiet).for_each(console::warning);
        Some(scene)
    }

    fn is_large_image(&self, scene: &Result<Scene, Error>) -> bool {
        scene.as_ref().is_ok_and(|scene| scene.region(self.options).pixels() > LARGE_IMAGE_PIXELS)
    }
}

/// Adds the scene's path to an error that does not say which scene it is about.
pub fn with_scene_name(scene: &Path, error: Error) -> Error {
    let help = || format!("while rendering {}", scene.display());
    Error { diagnostics: error.diagnostics.into_iter().map(|cause| cause.help(help())).collect() }
}

/// Runs `load`, but stops it and returns `None` before it reads more than a small scene does.
fn if_small<T>(options: LoadOptions, load: impl FnOnce(&LoadOptions) -> T) -> Option<T> {
    let budget = ReadBudget::new(LARGE_SCENE_BYTES);
    let outcome = load(&LoadOptions { budget: Some(budget.clone()), ..options });
    (!budget.is_exceeded()).then_some(outcome)
}

/// Returns all files that the scenes read, if any of `outputs` could be among them. One scene's output may
/// be a later one's texture, and only reading them all first can tell. A lone scene is not read here: its
/// files are checked when it is rendered.
pub fn shared_inputs<'a>(
    scenes: &[&Path],
    load_args: &LoadArgs,
    mut outputs: impl Iterator<Item = &'a Path>,
) -> InputFiles {
    if !outputs.any(Path::exists) {
        return InputFiles::default();
    }
    let mut inputs: Vec<PathBuf> = scenes.iter().map(|path| path.to_path_buf()).collect();
    if scenes.len() > 1 {
        let list = |path, options: &_| files_read(path, load_args, options).unwrap_or_default();
        let small =
            parallel::map(scenes, |&path| if_small(load_args.options(), |options| list(path, options)));
        for (path, files) in scenes.iter().zip(small) {
            inputs.extend(files.unwrap_or_else(|| list(path, &load_args.options())));
        }
    }
    inputs.into_iter().collect()
}

/// Lists the files that a scene reads, loading it only if nothing less will tell.
fn files_read(path: &Path, load_args: &LoadArgs, options: &LoadOptions) -> Result<Vec<PathBuf>, Error> {
    let listed = (!load_args.may_name_files()).then(|| formats::references(path, &options.files().ok()?));
    listed.flatten().map_or_else(|| Ok(Scene::load_with(load_args.input(path)?, options)?.files), Ok)
}

/// Reports results in order, until a report fails.
struct ReportQueue<T, F> {
    report: F,
    waiting: InOrder<T>,
    outcome: Result<(), Error>,
}

impl<T, F: FnMut(usize, T) -> Result<(), Error>> ReportQueue<T, F> {
    /// Queues a result and reports all whose turn has come. Returns false once a report has failed.
    fn push(&mut self, index: usize, result: T) -> bool {
        if self.outcome.is_ok() {
            let mut ready = self.waiting.push(index, result);
            self.outcome = ready.try_for_each(|(index, result)| (self.report)(index, result));
        }
        self.outcome.is_ok()
    }
}
