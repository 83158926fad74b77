//! Fills and visits large arrays on all cores, which then also share the cost of first touching the pages.

use std::ops::Range;

use rayon::prelude::*;

use super::in_order::is_merging;
use super::record::Fork;
use super::tasks::map;

/// One task handles about this many entries.
const TASK_ENTRIES: usize = 8192;

/// Cuts the indices below `len` into ranges, and returns the result of `task` for each, in order.
pub fn map_ranges<T: Send>(len: usize, task: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    map((0..len).step_by(TASK_ENTRIES), |start| task(start..len.min(start + TASK_ENTRIES)))
}

/// Works as [`map_ranges`] does, and gives `task` the index of a chunk's first entry, and the chunk.
pub fn map_chunks_mut<E: Send, T: Send>(
    entries: &mut [E],
    task: impl Fn(usize, &mut [E]) -> T + Sync,
) -> Vec<T> {
    map(entries.chunks_mut(TASK_ENTRIES).enumerate(), |(index, chunk)| task(index * TASK_ENTRIES, chunk))
}

/// Replaces each entry with what `new_value` makes of it.
#[inline]
pub fn update<E: Copy + Send>(entries: &mut [E], new_value: impl Fn(E) -> E + Sync) {
    let update = |_, chunk: &mut [E]| chunk.iter_mut().for_each(|entry| *entry = new_value(*entry));
    if entries.len() < 2 * TASK_ENTRIES { update(0, entries) } else { _ = map_chunks_mut(entries, update) }
}

/// Appends `entry(0)` to `entry(count - 1)`.
#[inline]
pub fn extend<T: Send>(list: &mut Vec<T>, count: usize, entry: impl Fn(usize) -> T + Sync) {
    if count < 2 * TASK_ENTRIES || is_merging() {
        return list.extend((0..count).map(entry));
    }
    list.reserve(count);
    let fork = Fork::new();
    let indices = (0..count).into_par_iter().with_max_len(TASK_ENTRIES);
    list.par_extend(indices.map_init(|| fork.branch(), |_, index| entry(index)));
}

/// Lists `entry(0)` to `entry(count - 1)`.
pub fn tabulate<T: Send>(count: usize, entry: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut list = Vec::with_capacity(count);
    extend(&mut list, count, entry);
    list
}

/// Joins lists into one.
pub fn concat<T: Copy + Default + Send>(mut parts: Vec<Vec<T>>) -> Vec<T> {
    parts.retain(|part| !part.is_empty());
    if parts.len() <= 1 {
        return parts.pop().unwrap_or_default();
    }
    let mut all = tabulate(parts.iter().map(Vec::len).sum(), |_| T::default());
    let mut rest = &mut all[..];
    let shares = parts.into_iter().map(|part| (rest.split_off_mut(..part.len()), part));
    map(shares, |(share, part)| share.expect("they were counted").copy_from_slice(&part));
    all
}
