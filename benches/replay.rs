//! Replays a record of tasks on simulated workers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Task {
    nanoseconds: u64,
    waits_for: Vec<usize>,
}

/// Tasks in the order in which they began, so that each waits only for earlier ones.
pub struct TaskGraph(Vec<Task>);

impl TaskGraph {
    /// Reads what `--record-tasks` writes: a line for each task, with its nanoseconds and then the lines
    /// that it waits for, counted from 0.
    pub fn parse(text: &str) -> Result<Self, String> {
        let task = |(index, line): (usize, &str)| {
            let mut words = line.split_whitespace();
            let nanoseconds = words.next().and_then(|word| word.parse().ok());
            let waits_for: Option<_> = words.map(|word| word.parse().ok().filter(|&id| id < index)).collect();
            let (nanoseconds, waits_for) = nanoseconds
                .zip(waits_for)
                .ok_or_else(|| format!("line {}: expected a time, and then earlier tasks", index + 1))?;
            Ok(Task { nanoseconds, waits_for })
        };
        text.lines().enumerate().map(task).collect::<Result<_, _>>().map(Self)
    }

    pub fn task_count(&self) -> usize {
        self.0.len()
    }

    /// Returns the nanoseconds until all tasks are done, if each takes `overhead` longer than it did.
    ///
    /// The schedule is greedy, and does not know how long a task will take: an idle worker starts the
    /// earliest recorded of those that are ready.
    pub fn makespan(&self, workers: usize, overhead: u64) -> u64 {
        let tasks = &self.0;
        let mut unfinished: Vec<usize> = tasks.iter().map(|task| task.waits_for.len()).collect();
        let mut dependents = vec![Vec::new(); tasks.len()];
        for (index, task) in tasks.iter().enumerate() {
            task.waits_for.iter().for_each(|&earlier| dependents[earlier].push(index));
        }
        let mut ready: BinaryHeap<_> =
            (0..tasks.len()).filter(|&id| unfinished[id] == 0).map(Reverse).collect();
        let (mut running, mut now) = (BinaryHeap::new(), 0);
        loop {
            while running.len() < workers
                && let Some(Reverse(id)) = ready.pop()
            {
                running.push(Reverse((now + tasks[id].nanoseconds + overhead, id)));
            }
            let Some(Reverse((end, id))) = running.pop() else { return now };
            now = end;
            for &dependent in &dependents[id] {
                unfinished[dependent] -= 1;
                ready.extend((unfinished[dependent] == 0).then_some(Reverse(dependent)));
            }
        }
    }
}

#[test]
fn independent_tasks_go_in_rounds() {
    let graph = TaskGraph::parse(&"10\n".repeat(9)).unwrap();
    assert_eq!(graph.task_count(), 9);
    assert_eq!([1, 2, 3, 8, 9, 64].map(|workers| graph.makespan(workers, 0)), [90, 50, 30, 20, 10, 10]);
    assert_eq!(graph.makespan(3, 1), 33);
}

#[test]
fn a_chain_gains_nothing() {
    assert_eq!(TaskGraph::parse("3\n4 0\n5 1").unwrap().makespan(64, 0), 12);
}

#[test]
fn a_join_waits_for_its_slowest_branch() {
    let graph = TaskGraph::parse("1\n2 0\n7 0\n3 0\n1 1 2 3").unwrap();
    assert_eq!([1, 2, 3].map(|workers| graph.makespan(workers, 0)), [14, 9, 9]);
}

#[test]
fn the_schedule_does_not_look_ahead() {
    // Graham's worst case for three workers takes 2 × 3 − 1, where the best schedule takes 3.
    assert_eq!(TaskGraph::parse("1\n1\n1\n1\n1\n1\n3").unwrap().makespan(3, 0), 5);
}

#[test]
fn a_waiting_task_does_not_hold_up_later_ones() {
    assert_eq!(TaskGraph::parse("5\n1 0\n4").unwrap().makespan(2, 0), 6);
}

#[test]
fn a_task_may_only_wait_for_earlier_ones() {
    assert!(TaskGraph::parse("1\n1 1").is_err_and(|message| message.starts_with("line 2")));
    assert!(TaskGraph::parse("soon").is_err());
}
