//! Merges results in order while later ones are still being made.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Mutex;

use super::tasks::distribute_branches;

thread_local! {
    static IS_MERGING: Cell<bool> = const { Cell::new(false) };
}

/// Tells whether this thread holds the lock of a merge. It must not fork then: while it waited, it could
/// begin a task that needs the same lock.
pub(super) fn is_merging() -> bool {
    IS_MERGING.get()
}

/// Makes a part from each input in parallel, and gives them to `merge` in order as they become
/// ready, so that few are in memory at once. `merge` must not fork, other than through
/// [`extend`](super::extend).
pub fn map_in_order<I: Sync, T: Send>(
    inputs: &[I],
    make: impl Fn(&I) -> T + Sync,
    mut merge: impl FnMut(T) + Send,
) {
    if let [input] = inputs {
        return merge(make(input));
    }
    let merging = Mutex::new((merge, InOrder::default(), None));
    distribute_branches(inputs.len(), |indices, branch| {
        for index in indices {
            let part = (make(&inputs[index]), branch.end_task());
            let (merge, parts, last_merge) = &mut *merging.lock().expect("no merge panicked");
            let was_merging = IS_MERGING.replace(true);
            for (_, (part, made_by)) in parts.push(index, part) {
                branch.begin_task([made_by, *last_merge]);
                merge(part);
                *last_merge = branch.end_task();
            }
            IS_MERGING.set(was_merging);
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
