//! `raytrace probe` prints what rays hit.

use std::path::PathBuf;

use super::files::{is_stdio, read_source};
use super::load_args::LoadArgs;
use super::options::{OverrideArgs, parse_list};
use super::ray_table::{self, parse_ray};
use super::{ExitStatus, console};
use crate::error::Error;
use crate::math::Ray;
use crate::render::{Hit, cast};

#[derive(clap::Args)]
#[group(id = "probe")]
#[command(group = clap::ArgGroup::new("input").required(true))]
pub struct Arguments {
    /// A scene or model in any format that can be rendered, or - for stdin
    scene: PathBuf,

    /// A ray's origin and direction; may be repeated
    #[arg(long, group = "input", value_name = "OX,OY,OZ,DX,DY,DZ", value_parser = parse_ray, allow_hyphen_values = true)]
    ray: Vec<Ray>,

    /// The ray through a pixel's centre, from the top left; may be repeated
    #[arg(long, group = "input", value_name = "X,Y", value_parser = parse_pixel)]
    pixel: Vec<[u32; 2]>,

    /// A file with a ray on each line, or - for stdin
    #[arg(long, group = "input", value_name = "FILE")]
    rays: Option<PathBuf>,

    #[command(flatten)]
    overrides: OverrideArgs,

    #[command(flatten)]
    load_args: LoadArgs,
}

#[derive(serde::Serialize)]
struct JsonRecord {
    hit: bool,
    #[serde(flatten)]
    details: Option<Hit>,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    if is_stdio(&arguments.scene) && arguments.rays.as_deref().is_some_and(is_stdio) {
        return Err(Error::new("the scene and --rays cannot both come from stdin"));
    }
    let options = arguments.overrides.options();
    let scene = arguments.load_args.load(&arguments.scene, options.size, quiet)?;
    let job = scene.job(&options)?;
    let mut rays = match &arguments.rays {
        Some(path) => ray_table::read(&read_source(path)?)?,
        None => arguments.ray.clone(),
    };
    for &[x, y] in &arguments.pixel {
        let [width, height] = job.settings.size;
        if x >= width || y >= height {
            return Err(Error::new(format!(
                "--pixel {x},{y} is outside the {width}x{height} image of {}",
                arguments.scene.display()
            )));
        }
        rays.push(job.scene.camera.ray(f64::from(x) + 0.5, f64::from(y) + 0.5));
    }
    let hits = rays.chunks(1 << 16).flat_map(|rays| cast(job.scene.world, rays, job.simd));
    console::print_json(hits.map(|details| JsonRecord { hit: details.is_some(), details }))?;
    Ok(ExitStatus::Success)
}

fn parse_pixel(text: &str) -> Result<[u32; 2], &'static str> {
    parse_list(text.split(',')).ok_or("expected two whole numbers, such as 400,300")
}
