//! The program's subcommands and global options.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::authoring::AuthoringCommand;
use super::options::RUNNING_HEADING;
use super::{compare, golden, merge, probe, render, slurm};

const EXAMPLES: &str = "\
Examples:
  raytrace init scene.ron && raytrace scene.ron -o out.png
  raytrace model.glb
  raytrace scene.ron --integrator path --samples 32 --denoise
  raytrace scenes/ --out-dir images --size 320x240
  raytrace model.stl --turntable 60 -o spin.gif
  raytrace test scenes/ --report report.html
  raytrace slurm scene.ron --shards 100 -o poster.exr
  raytrace povray +W800 +H600 +A figure.pov   (POV-Ray's own switches; see raytrace povray --help)

Exit status: 0 done, 1 images differ or a golden image is missing, 2 trouble.";

/// An exact, fast and reproducible ray tracer.
#[derive(Parser)]
#[command(
    name = "raytrace",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub render: render::Arguments,

    /// Threads to use [default: one for each core]
    #[arg(long, global = true, help_heading = RUNNING_HEADING, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// Print no progress, summary or warnings
    #[arg(short, long, global = true, help_heading = RUNNING_HEADING)]
    pub quiet: bool,

    /// Print the JSON Schema of a scene, with which editors complete and check one
    #[arg(long, exclusive = true)]
    pub print_schema: bool,

    /// Write each task's CPU time, and what it waits for, for the benchmark of many cores
    #[arg(long, global = true, hide = true, value_name = "FILE")]
    pub record_tasks: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    AuthoringCommand(AuthoringCommand),
    /// Print what rays hit, a JSON line for each
    Probe(probe::Arguments),
    /// Say whether and how two images differ
    Compare(compare::Arguments),
    /// Render scenes and compare them with their golden images
    Test(golden::Arguments),
    /// Join the parts that --shard wrote for one image
    Merge(merge::Arguments),
    /// Render on a Slurm cluster; run it again to redo only what is missing
    Slurm(slurm::Arguments),
    /// Print a script that completes this program's arguments
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}
