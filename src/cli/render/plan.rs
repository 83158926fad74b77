//! Decides which files a render writes, and refuses what cannot work before any work is done.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::Arguments;
use crate::cli::arguments::named;
use crate::cli::files::{self, is_stream};
use crate::error::{Diagnostic, Error};
use crate::film::{Layout, Precision};
use crate::output::{Encoder, Format};
use crate::render::Aov;
use crate::scene::RenderOptions;

#[derive(clap::Args)]
pub struct Destination {
    /// The image: .png, .jpg, .ppm or .exr, or - for stdout [default: the scene's stem + .png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The folder for the images, made if need be [default: the current one]
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,

    /// The format, where no file name gives it [default: png]
    #[arg(long, value_parser = named(&Format::ALL, Format::extension))]
    format: Option<Format>,

    /// JPEG quality, from 1 to 100 [default: 90]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: Option<u8>,
}

impl Destination {
    fn encoder(&self) -> Result<Encoder, Error> {
        let format = match self.output.as_deref().filter(|path| !is_stream(path)) {
            None => self.format.unwrap_or(Format::Png),
            Some(path) if path.is_dir() => {
                return Err(Error::io("write", path, "it is a folder; use --out-dir"));
            }
            Some(path) => match (Format::of(path)?, self.format) {
                (own, Some(asked)) if own != asked => {
                    return Err(Error::io(
                        "write",
                        path,
                        format!("its name disagrees with --format {}", asked.extension()),
                    ));
                }
                (own, _) => own,
            },
        };
        match self.quality {
            None => Ok(format.into()),
            Some(quality) if format == Format::Jpeg => Ok(Encoder { format, quality }),
            Some(_) => Err(Error::new("--quality is for JPEG only")),
        }
    }
}

/// One picture to make, and the images that go with it.
pub struct Task {
    pub scene: PathBuf,
    pub output: PathBuf,
    pub aovs: Vec<(Aov, PathBuf)>,
}

impl Task {
    /// All that it writes, but for stdout.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let aovs = self.aovs.iter().map(|(_, path)| &**path);
        [&*self.output].into_iter().chain(aovs).filter(|path| !is_stream(path))
    }

    pub fn is_done(&self) -> bool {
        !is_stream(&self.output) && self.files().all(Path::is_file)
    }
}

pub struct Plan {
    pub tasks: Vec<Task>,
    pub options: RenderOptions,
    pub encoder: Encoder,
}

impl Plan {
    pub fn new(arguments: &Arguments) -> Result<Self, Error> {
        let (destination, scenes) = (&arguments.destination, files::find_scenes(&arguments.scenes)?);
        check_streams(arguments)?;
        if destination.output.is_some() && scenes.len() > 1 {
            let message = format!("-o names one image, but there are {} scenes", scenes.len());
            return Err(Diagnostic::new(message).help("use --out-dir".to_owned()).into());
        }
        let (encoder, mut options) = (destination.encoder()?, arguments.picture.options());
        if encoder.format == Format::Exr && arguments.picture.bits.is_none() {
            options.precision = Precision::Float;
        }
        encoder
            .format
            .check(Layout::opaque(options.precision))
            .map_err(|cause| Error::new(format!("--bits cannot be used: {cause}")))?;

        let mut plan = Self { tasks: Vec::new(), options, encoder };
        plan.tasks = scenes.into_iter().map(|scene| plan.task(scene, arguments)).collect();
        files::check_distinct(
            plan.tasks.iter().flat_map(|task| task.files().map(|file| (&*task.scene, file))),
        )?;
        destination.out_dir.as_deref().map_or(Ok(()), files::create_folder)?;
        Ok(plan)
    }

    /// Never JPEG, which would blur masks.
    pub fn aov_format(&self) -> Format {
        if self.encoder.format == Format::Exr { Format::Exr } else { Format::Png }
    }

    fn task(&self, scene: PathBuf, arguments: &Arguments) -> Task {
        let Destination { output, out_dir, .. } = &arguments.destination;
        let output = output.clone().unwrap_or_else(|| {
            let name = files::image_name(files::stem(&scene), None, self.encoder.format.extension());
            out_dir.clone().unwrap_or_default().join(name)
        });
        let beside = |aov| {
            output.with_file_name(files::image_name(
                files::stem(&output),
                Some(aov),
                self.aov_format().extension(),
            ))
        };
        let aovs = arguments.picture.aovs().into_iter().map(|aov| (aov, beside(aov))).collect();
        Task { scene, output, aovs }
    }
}

fn check_streams(arguments: &Arguments) -> Result<(), Error> {
    let to_stdout = arguments.destination.output.as_deref().is_some_and(is_stream);
    let from_stdin = arguments.scenes.iter().any(|scene| is_stream(scene));
    let problem = if arguments.watch && (to_stdout || from_stdin) {
        "--watch needs files, not `-`"
    } else if to_stdout && arguments.json {
        "--json and `-o -` both need stdout"
    } else if to_stdout && !arguments.picture.aovs().is_empty() {
        "--aov writes files beside the output, so it cannot go with `-o -`"
    } else if to_stdout && io::stdout().is_terminal() {
        "`-o -` would write an image to the terminal; redirect it"
    } else {
        return Ok(());
    };
    Err(Error::new(problem))
}
