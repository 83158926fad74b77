//! Ways to use all cores.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// A thread's stack has room for the deepest scene that the limits allow. Untouched pages cost nothing.
const STACK_BYTES: usize = 32 << 20;

/// Builds a thread pool, with a thread for each core if `threads` is 0.
pub fn pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()
}

/// Runs `work` in the caller's rayon pool, or else in one shared by the library.
pub fn install<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static SHARED: LazyLock<Option<ThreadPool>> = LazyLock::new(|| pool(0).ok());
    match rayon::current_thread_index().is_none().then(|| SHARED.as_ref()).flatten() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Runs `task` on each input as a task of its own, and returns the results in order.
pub fn map<I: Send, T: Send>(inputs: impl IntoIterator<Item = I>, task: impl Fn(I) -> T + Sync) -> Vec<T> {
    let inputs: Vec<I> = inputs.into_iter().collect();
    inputs.into_par_iter().with_max_len(1).map(&task).collect()
}

/// Hands out the numbers below `count`, in order, to a `worker` on each thread.
pub fn distribute<T: Send>(
    count: usize,
    worker: impl Fn(&mut dyn Iterator<Item = usize>) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work = |_| {
        worker(&mut std::iter::from_fn(|| {
            Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count)
        }))
    };
    (0..rayon::current_num_threads().min(count)).into_par_iter().with_max_len(1).map(work).collect()
}

/// Makes a part from each input in parallel, and gives them to `merge` in order as they become
/// ready, so that few are in memory at once.
pub fn map_in_order<I: Sync, T: Send>(
    inputs: &[I],
    make: impl Fn(&I) -> T + Sync,
    merge: impl FnMut(T) + Send,
) {
    let merging = Mutex::new((merge, InOrder::default()));
    distribute(inputs.len(), |indices| {
        for index in indices {
            let part = make(&inputs[index]);
            let (merge, parts) = &mut *merging.lock().expect("no merge panicked");
            parts.push(index, part).for_each(|(_, part)| merge(part));
        }
    });
}

/// Works as [`map_in_order`] does, but merges nothing after the first error, which it returns.
pub fn try_map_in_order<I: Sync, T: Send, E: Send>(
    inputs: &[I],
    make: impl Fn(&I) -> Result<T, E> + Sync,
    mut merge: impl FnMut(T) + Send,
) -> Result<(), E> {
    let mut outcome = Ok(());
    map_in_order(inputs, make, |part| {
        if outcome.is_ok() {
            outcome = part.map(&mut merge);
        }
    });
    outcome
}

/// Holds numbered results back until all before them have come.
pub struct InOrder<T> {
    next: usize,
    pending: BTreeMap<usize, T>,
}

impl<T> Default for InOrder<T> {
    fn default() -> Self {
        Self { next: 0, pending: BTreeMap::new() }
    }
}

impl<T> InOrder<T> {
    /// Adds a result, and returns those that are now next in order.
    pub fn push(&mut self, index: usize, result: T) -> impl Iterator<Item = (usize, T)> {
        self.pending.insert(index, result);
        std::iter::from_fn(|| self.pending.remove_entry(&self.next).inspect(|_| self.next += 1))
    }
}
