//! Records the CPU time of each task and what it waits for, so that a run can be replayed on more cores.
//!
//! A task is a stretch of one thread's work between forks and joins, so serial code makes tasks too.
//! A recording passes from a task to those that it forks. Without one, a fork only reads a thread-local.

use std::cell::Cell;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Tasks are numbered in the order in which they began.
#[derive(Clone, Copy)]
pub struct TaskId(usize);

struct Task {
    cpu_time: Duration,
    waits_for: Vec<TaskId>,
}

/// The tasks of a run. As text, each is a line: its nanoseconds, and then the lines that it waits for,
/// counted from 0.
#[derive(Default)]
pub struct TaskLog(Mutex<Vec<Task>>);

struct Running {
    log: Arc<TaskLog>,
    id: TaskId,
    start: Duration,
}

thread_local! {
    static RUNNING: Cell<Option<Running>> = const { Cell::new(None) };
}

#[cfg(target_os = "linux")]
fn thread_cpu_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

#[cfg(not(target_os = "linux"))]
fn thread_cpu_time() -> Option<Duration> {
    None
}

impl TaskLog {
    /// Runs `work` and records its tasks. Returns `None` at once where threads have no CPU clock.
    pub fn record<T>(work: impl FnOnce() -> T) -> Option<(T, Arc<Self>)> {
        thread_cpu_time()?;
        let log = Arc::new(Self::default());
        log.begin_task(Vec::new());
        let result = work();
        end_task();
        Some((result, log))
    }

    fn begin_task(self: &Arc<Self>, waits_for: Vec<TaskId>) {
        let id = {
            let mut tasks = self.0.lock().expect("no push panicked");
            tasks.push(Task { cpu_time: Duration::ZERO, waits_for });
            TaskId(tasks.len() - 1)
        };
        RUNNING.set(Some(Running { log: self.clone(), id, start: thread_cpu_time().unwrap_or_default() }));
    }
}

fn end_task() -> Option<(Arc<TaskLog>, TaskId)> {
    let Running { log, id, start } = RUNNING.take()?;
    let cpu_time = thread_cpu_time().unwrap_or_default().saturating_sub(start);
    log.0.lock().expect("no push panicked")[id.0].cpu_time = cpu_time;
    Some((log, id))
}

impl fmt::Display for TaskLog {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for Task { cpu_time, waits_for } in self.0.lock().expect("no push panicked").iter() {
            write!(formatter, "{}", cpu_time.as_nanos())?;
            waits_for.iter().try_for_each(|TaskId(id)| write!(formatter, " {id}"))?;
            writeln!(formatter)?;
        }
        Ok(())
    }
}

/// Ends the caller's task. Dropping it is the join, which begins a task that waits for all the branches.
pub struct Fork {
    parent: Option<(Arc<TaskLog>, TaskId)>,
    finished: Mutex<Vec<TaskId>>,
}

/// A thread's task within a fork, which ends when this is dropped.
pub struct Branch<'a>(&'a Fork);

impl Fork {
    pub fn new() -> Self {
        Self { parent: end_task(), finished: Mutex::default() }
    }

    pub fn branch(&self) -> Branch<'_> {
        let branch = Branch(self);
        branch.begin_task([]);
        branch
    }
}

impl Drop for Fork {
    fn drop(&mut self) {
        if let Some((log, parent)) = &self.parent {
            let mut waits_for = std::mem::take(self.finished.get_mut().expect("no push panicked"));
            waits_for.push(*parent);
            log.begin_task(waits_for);
        }
    }
}

impl Branch<'_> {
    /// Begins a task that waits for the one that forked, and for `others`.
    pub fn begin_task<const N: usize>(&self, others: [Option<TaskId>; N]) {
        if let Some((log, parent)) = &self.0.parent {
            log.begin_task(others.into_iter().flatten().chain([*parent]).collect());
        }
    }

    pub fn end_task(&self) -> Option<TaskId> {
        self.0.parent.as_ref()?;
        let (_, id) = end_task()?;
        self.0.finished.lock().expect("no push panicked").push(id);
        Some(id)
    }
}

impl Drop for Branch<'_> {
    fn drop(&mut self) {
        self.end_task();
    }
}
