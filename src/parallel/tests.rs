//! Checks the results of the ways to fork, and the graphs that they record.

use super::*;

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    pool(threads).unwrap().install(work)
}

#[test]
fn map_until_ends_with_the_first_failure_on_any_number_of_threads() {
    let inputs: Vec<u32> = (0..500).collect();
    for threads in [1, 2, 16] {
        let until = |limit| on_threads(threads, || map_until(&inputs, |n| n * 2, |&n| n >= limit));
        assert_eq!(until(600), (0..=300).map(|n| n * 2).collect::<Vec<_>>());
        assert_eq!(until(0), [0]);
        assert_eq!(until(1000).len(), 500);
    }
}

#[test]
fn large_lists_are_made_in_order_even_within_a_merge() {
    on_threads(8, || {
        let expected: Vec<usize> = (0..120_000).collect();
        assert_eq!(tabulate(expected.len(), |index| index), expected);
        assert_eq!(concat(expected.chunks(7001).map(<[_]>::to_vec).collect()), expected);
        let mut merged = Vec::new();
        let merge = |start: usize| extend(&mut merged, 30_000, |index| start + index);
        map_in_order(&[0, 1, 2, 3], |part| part * 30_000, merge);
        assert_eq!(merged, expected);
    });
}

/// Returns how many tasks `work` makes, and how many are in the longest chain that wait for each other.
#[cfg(target_os = "linux")]
fn tasks_and_depth(threads: usize, work: impl FnOnce() + Send) -> (usize, usize) {
    let mut depths: Vec<usize> = Vec::new();
    for line in on_threads(threads, || TaskLog::record(work)).unwrap().1.to_string().lines() {
        let waits_for = line.split(' ').skip(1).map(|id| depths[id.parse::<usize>().unwrap()]);
        depths.push(waits_for.max().unwrap_or(0) + 1);
    }
    (depths.len(), depths[depths.len() - 1])
}

#[test]
#[cfg(target_os = "linux")]
fn the_record_has_the_shape_of_the_work() {
    for threads in [1, 4] {
        assert_eq!(tasks_and_depth(threads, || ()), (1, 1));
        // The stretches before the fork and after the join are tasks too.
        assert_eq!(tasks_and_depth(threads, || _ = map(0..5, |_| ())), (7, 3));
        assert_eq!(tasks_and_depth(threads, || _ = map(0..2, |_| map(0..3, |_| ()))), (12, 5));
        // A worker's numbers do not wait for each other, but merges do.
        let (tasks, depth) = tasks_and_depth(threads, || _ = distribute(20, |indices| indices.count()));
        assert!((22..22 + threads).contains(&tasks) && depth == 3, "{tasks} tasks, {depth} deep");
        assert_eq!(tasks_and_depth(threads, || map_in_order(&[(); 10], |()| (), |()| ())).1, 13);
        assert_eq!(tasks_and_depth(threads, || _ = tabulate(1 << 16, |index| index)).1, 3);
    }
}
