//! Thread pools, and the basic ways to share tasks among their threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::record::{Branch, Fork};

/// A thread's stack has room for the deepest scene that the limits allow. Untouched pages cost nothing.
const STACK_BYTES: usize = 32 << 20;

/// Builds a thread pool, with a thread for each core if `threads` is 0.
pub fn pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()
}

/// Runs `work` in the caller's rayon pool, or else in one shared by the library.
pub fn install<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let (mut work, mut result) = (Some(work), None);
    run_in_pool(&mut || result = work.take().map(|work| work()));
    result.expect("it has run")
}

/// This is not generic, so that rayon's jobs are compiled only once.
fn run_in_pool(work: &mut (dyn FnMut() + Send)) {
    static SHARED: LazyLock<Option<ThreadPool>> = LazyLock::new(|| pool(0).ok());

    match rayon::current_thread_index().is_none().then(|| SHARED.as_ref()).flatten() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

pub fn thread_count() -> usize {
    rayon::current_num_threads()
}

/// Runs `task` for each number below `count`. It is not generic, so that rayon is compiled only once.
fn fork_join(count: usize, task: &(dyn Fn(usize, &Branch) + Sync)) {
    let fork = Fork::new();
    (0..count).into_par_iter().with_max_len(1).for_each(|index| task(index, &fork.branch()));
}

fn map_branches<I: Send, T: Send>(inputs: Vec<I>, task: impl Fn(I, &Branch) -> T + Sync) -> Vec<T> {
    let slots: Vec<_> = inputs.into_iter().map(|input| Mutex::new((Some(input), None))).collect();
    fork_join(slots.len(), &|index, branch| {
        let (input, output) = &mut *slots[index].lock().expect("only this task locks it");
        *output = input.take().map(|input| task(input, branch));
    });
    slots.into_iter().map(|slot| slot.into_inner().ok().and_then(|slot| slot.1).expect("all ran")).collect()
}

/// Runs `task` on each input as a task of its own, and returns the results in order.
pub fn map<I: Send, T: Send>(inputs: impl IntoIterator<Item = I>, task: impl Fn(I) -> T + Sync) -> Vec<T> {
    let mut inputs: Vec<I> = inputs.into_iter().collect();
    match inputs.len() {
        0 | 1 => inputs.pop().map(task).into_iter().collect(),
        _ => map_branches(inputs, |input, _| task(input)),
    }
}

/// Hands out the numbers below `count`, in order, to a `worker` on each thread.
pub fn distribute<T: Send>(
    count: usize,
    worker: impl Fn(&mut dyn Iterator<Item = usize>) -> T + Sync,
) -> Vec<T> {
    distribute_branches(count, |indices, _| worker(indices))
}

pub(super) fn distribute_branches<T: Send>(
    count: usize,
    worker: impl Fn(&mut dyn Iterator<Item = usize>, &Branch) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    map_branches(vec![(); thread_count().min(count)], |(), branch| {
        let mut is_first = true;
        let mut indices = std::iter::from_fn(|| {
            let index = Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count)?;
            // Any worker might have taken the number, so it is a task of its own.
            if !std::mem::take(&mut is_first) {
                branch.end_task();
                branch.begin_task([]);
            }
            Some(index)
        });
        worker(&mut indices, branch)
    })
}

/// Returns the results of `task` in order, up to and including the first that `is_last`, such as an
/// error. Once that is known, later inputs are not begun.
pub fn map_until<I: Sync, T: Send>(
    inputs: &[I],
    task: impl Fn(&I) -> T + Sync,
    is_last: impl Fn(&T) -> bool + Sync,
) -> Vec<T> {
    let last = AtomicUsize::new(usize::MAX);
    let run = |index: usize| {
        let result = task(&inputs[index]);
        if is_last(&result) {
            last.fetch_min(index, Relaxed);
        }
        (index, result)
    };
    let by_worker = distribute(inputs.len(), |indices| {
        indices.take_while(|&index| index <= last.load(Relaxed)).map(run).collect::<Vec<_>>()
    });
    let mut results: Vec<Option<T>> = inputs.iter().map(|_| None).collect();
    by_worker.into_iter().flatten().for_each(|(index, result)| results[index] = Some(result));
    results.into_iter().take(last.into_inner().saturating_add(1)).flatten().collect()
}

/// Working memory for each thread of the current pool, made when the thread first needs it.
pub struct PerThread<T>(Vec<Mutex<Option<Box<T>>>>);

impl<T> PerThread<T> {
    pub fn new() -> Self {
        Self((0..thread_count()).map(|_| Mutex::new(None)).collect())
    }

    /// Lends this thread's value to `work`, which must not fork: while it waited, the thread could begin
    /// another task that needs the value.
    pub fn with<R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let slot = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        work(slot.lock().expect("no task panicked").get_or_insert_with(|| Box::new(make())))
    }
}
