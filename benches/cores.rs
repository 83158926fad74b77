//! Projects the speed-up on 64 cores: `cargo bench --bench cores [-- FILTER]`. It needs Linux.
//!
//! Each case runs with `--record-tasks`, on 64 threads so that its work is cut up as it would be there. The
//! tasks' CPU times are then replayed on simulated workers. `RAYTRACE` may name another build to measure.

mod replay;
mod torus;

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use replay::TaskGraph;
use torus::Torus;

const WORKERS: usize = 64;
/// The replay charges each task this many nanoseconds for reaching a worker.
const DISPATCH_NANOSECONDS: u64 = 5000;
const TRIANGLES: u32 = 10_000_000;

enum Input {
    /// A scene of the gallery is rendered at 256×256 with 1,024 samples.
    Gallery,
    /// A mesh is read, its tree is built, and all is freed again.
    Mesh(fn(&Torus, &mut dyn Write) -> io::Result<()>),
}

/// Each case has a file name, and the speed-up that it should reach.
const CASES: [(&str, Input, f64); 5] = [
    ("room.ron", Input::Gallery, 50.0),
    ("quadrics.ron", Input::Gallery, 50.0),
    ("torus.ply", Input::Mesh(Torus::write_ply), 20.0),
    ("torus.stl", Input::Mesh(Torus::write_stl), 20.0),
    ("torus.obj", Input::Mesh(Torus::write_obj), 20.0),
];

fn record(name: &str, input: &Input) -> Result<TaskGraph, Box<dyn Error>> {
    let binary = std::env::var_os("RAYTRACE").map_or(env!("CARGO_BIN_EXE_raytrace").into(), PathBuf::from);
    let (folder, mut command) = (tempfile::tempdir()?, Command::new(binary));
    match input {
        Input::Gallery => {
            command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes").join(name));
            command
                .args(["--size", "256x256", "--samples", "1024", "--denoise=false", "-o"])
                .arg(folder.path().join("out.png"));
        }
        Input::Mesh(write) => {
            let path = folder.path().join(name);
            let mut file = BufWriter::new(File::create(&path)?);
            write(&Torus::with_triangles(TRIANGLES), &mut file)?;
            file.flush()?;
            command.arg("check").arg(path);
        }
    }
    let tasks = folder.path().join("tasks");
    let status =
        command.args(["-q", "--threads", &WORKERS.to_string(), "--record-tasks"]).arg(&tasks).status()?;
    if !status.success() {
        return Err(format!("{name}: raytrace ended with {status}").into());
    }
    Ok(TaskGraph::parse(&fs::read_to_string(tasks)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, filters): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if !flags.iter().any(|flag| flag == "--bench") || !cfg!(target_os = "linux") {
        return Ok(());
    }
    println!(
        "| case | tasks | CPU time | longest chain | on {WORKERS} workers | projected speed-up | goal |"
    );
    println!("|---|---|---|---|---|---|---|");
    let mut shortfalls = Vec::new();
    for (name, input, goal) in CASES {
        if !filters.is_empty() && !filters.iter().any(|filter| name.contains(filter)) {
            continue;
        }
        let graph = record(name, &input)?;
        let [work, chain, time] = [(1, 0), (usize::MAX, 0), (WORKERS, DISPATCH_NANOSECONDS)]
            .map(|(workers, overhead)| graph.makespan(workers, overhead) as f64 * 1e-9);
        let (tasks, speed_up) = (graph.task_count(), work / time);
        println!(
            "| {name} | {tasks} | {work:.2} s | {chain:.3} s | {time:.3} s | {speed_up:.1}× | {goal}× |"
        );
        shortfalls.extend((speed_up < goal).then_some(name));
    }
    if shortfalls.is_empty() {
        Ok(())
    } else {
        Err(format!("below the goal: {}", shortfalls.join(", ")).into())
    }
}
