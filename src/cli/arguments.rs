//! What the command line takes.

use std::str::FromStr;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::authoring::Authoring;
use super::{probe, render};
use crate::limits;
use crate::math::lanes::SimdLevel;
use crate::scene::RenderOptions;

/// An exact, fast and reproducible ray tracer.
#[derive(Parser)]
#[command(
    name = "raytrace",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(after_help = "Example:\n  raytrace scene.ron -o out.png\n\nExit status: 0 done, 2 trouble.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub render: render::Arguments,

    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// Print no progress, summary or warnings
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Authoring(Authoring),
    /// Print what rays hit, a JSON line for each
    Probe(probe::Arguments),
}

/// Options that replace the scene's own settings.
#[derive(Args)]
pub struct Overrides {
    /// Image size in pixels, such as 1920x1080
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,

    /// Samples per pixel
    #[arg(long, value_name = "N", value_parser = |text: &str| limited(text, limits::check_samples))]
    samples: Option<u32>,

    /// The most surface hits along one path
    #[arg(long, value_name = "N", value_parser = |text: &str| limited(text, limits::check_depth))]
    depth: Option<u32>,

    /// Which instructions to use; the image is the same
    #[arg(long, value_name = "LEVEL", default_value = "auto")]
    simd: Simd,
}

#[derive(Clone, Copy, ValueEnum)]
enum Simd {
    Auto,
    Baseline,
}

impl Overrides {
    pub fn options(&self) -> RenderOptions {
        let simd = match self.simd {
            Simd::Auto => SimdLevel::Auto,
            Simd::Baseline => SimdLevel::Baseline,
        };
        RenderOptions { size: self.size, samples: self.samples, depth: self.depth, simd }
    }
}

/// Exactly `N` values.
pub fn list<T: FromStr, const N: usize>(words: impl Iterator<Item = impl AsRef<str>>) -> Option<[T; N]> {
    words.map(|word| word.as_ref().trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let size = list(text.split(['x', 'X', '×'])).ok_or("expected a width and a height, such as 800x600")?;
    limits::check_size(size).map(|()| size)
}

fn limited(text: &str, check: fn(u32) -> Result<(), String>) -> Result<u32, String> {
    let value = text.parse().map_err(|_| "expected a whole number")?;
    check(value).map(|()| value)
}
