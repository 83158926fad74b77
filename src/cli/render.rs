//! `raytrace SCENE`

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::Overrides;
use super::loading::Loading;
use super::{Status, console};
use crate::error::Error;
use crate::integrator::RayCounts;
use crate::output;

#[derive(clap::Args)]
#[group(id = "render")]
pub struct Arguments {
    /// The scene: .ron or .nff
    #[arg(required = true)]
    scene: Option<PathBuf>,

    /// The PNG file to write, or - for stdout [default: the scene's stem + .png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,

    #[command(flatten)]
    loading: Loading,

    /// Print the size, ray counts and times as a line of JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Report<'a> {
    scene: Cow<'a, str>,
    output: Cow<'a, str>,
    width: u32,
    height: u32,
    rays: RayCounts,
    seconds: Seconds,
}

#[derive(serde::Serialize)]
struct Seconds {
    parse: f64,
    build: f64,
    render: f64,
    write: f64,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let path = arguments.scene.as_deref().expect("clap requires a scene");
    let output = arguments.output.clone().unwrap_or_else(|| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(".png");
        name.into()
    });
    let to_stdout = output == Path::new("-");
    match to_stdout {
        true if arguments.json => return Err(Error::new("--json and `-o -` both need stdout")),
        true if io::stdout().is_terminal() => {
            return Err(Error::new("`-o -` would write a PNG to the terminal; redirect it"));
        }
        true => {}
        false => output::check_destination(&output)?,
    }
    let scene = arguments.loading.load(path, quiet)?;
    let job = scene.job(&arguments.overrides.options())?;

    let (start, [width, height]) = (Instant::now(), job.size);
    let bar = console::progress_bar(u64::from(width) * u64::from(height), quiet);
    let (image, rays) = job.run(&|pixels| bar.iter().for_each(|bar| bar.inc(pixels)));
    let render = start.elapsed();
    bar.iter().for_each(indicatif::ProgressBar::finish_and_clear);
    if to_stdout {
        image.write_png(io::stdout()).and_then(|()| io::stdout().flush()).map_err(console::stdout_error)?;
    } else {
        image.save(&output)?;
    }

    let [parse, build, render, write] =
        [scene.parse_time, scene.build_time, render, start.elapsed() - render].map(|time| time.as_secs_f64());
    if arguments.json {
        let seconds = Seconds { parse, build, render, write };
        console::print_json([Report {
            scene: path.to_string_lossy(),
            output: output.to_string_lossy(),
            width,
            height,
            rays,
            seconds,
        }])?;
    } else if bar.is_some() {
        console::note(&format!(
            "{}: {width}x{height} in {:.2} s",
            output.display(),
            parse + build + render + write
        ));
    }
    Ok(Status::Done)
}
