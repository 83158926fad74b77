//! `raytrace povray`, and the program under the name `povray`, take POV-Ray's command line.

mod request;
mod switches;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use super::files::{InputFiles, is_stdio, read_stdin};
use super::{console, destination};
use crate::error::Error;
use crate::film::{Image, Layout};
use crate::formats::pov::{Clock, Options};
use crate::output::Playback;
use crate::scene::{Input, LoadOptions, RenderOptions, Scene};
use request::Request;

type Start = fn(usize) -> Result<rayon::ThreadPool, Error>;

const NAME: &str = "povray";
const USAGE: &str = "\
Renders a POV-Ray scene, taking POV-Ray's switches and INI files.

Usage: raytrace povray [SWITCH | KEY=VALUE | FILE.ini]... FILE.pov

  +Iscene.pov +Oimage.png   The input, and the output (+O- is stdout)
  +W800 +H600               The size
  +A +UA +Q9                Antialiasing, alpha and quality
  +FN +FP +FT +FJ +FE -F    PNG, PPM, TGA, JPEG, OpenEXR, or no file
  +Lfolder                  Also look here for included files
  +K0.5 +KFF24              The clock, or the last frame of an animation
  +WT4                      The number of threads
  --confine DIR             Read no file outside this folder

A link to this program that is named povray does the same.
Exit status: 0 done, 1 trouble.";

/// Returns the arguments for [`main`], if the process was started as POV-Ray.
pub fn arguments(all: &[OsString]) -> Option<&[OsString]> {
    let (program, rest) = all.split_first()?;
    if Path::new(program).file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(NAME)) {
        return Some(rest);
    }
    let rest = rest.split_first().filter(|(first, _)| *first == NAME)?.1;
    // The word may also be a folder of scenes, followed by the program's own options.
    let is_folder = Path::new(NAME).is_dir()
        && !rest.iter().any(|argument| switches::names_scene(&argument.to_string_lossy()));
    (!is_folder).then_some(rest)
}

/// `start` starts a number of threads.
pub fn main(arguments: &[OsString], start: Start) -> ExitCode {
    let outcome = match arguments.first().and_then(|first| first.to_str()) {
        Some("--help" | "-help" | "-h" | "-?") => console::print(USAGE),
        Some("--version" | "-version") => {
            console::print(concat!("raytrace ", env!("CARGO_PKG_VERSION"), ", for POV-Ray 3.7 scenes"))
        }
        _ => run(arguments, start),
    };
    outcome.map_or_else(
        |error| {
            print_ascii(&format!("{error}\n"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Writes to stderr in ASCII, since some callers decode it so.
fn print_ascii(text: &str) {
    let is_plain = |character: char| character.is_ascii_graphic() || matches!(character, ' ' | '\n' | '\t');
    let ascii: String =
        text.chars().map(|character| if is_plain(character) { character } else { '?' }).collect();
    let _ = io::stderr().write_all(ascii.as_bytes());
}

fn run(arguments: &[OsString], start: Start) -> Result<(), Error> {
    let request = switches::read(arguments)?;
    let scene = request.scene()?;
    start(request.threads)?
        .install(|| request.clocks()?.into_iter().try_for_each(|clock| render(&request, &scene, clock)))
}

fn render(request: &Request, path: &Path, clock: Clock) -> Result<(), Error> {
    let picture = RenderOptions { precision: request.precision(), ..RenderOptions::default() };
    let pov = Options { print: print_ascii, ..request.options(clock) };
    let options = LoadOptions { confine: request.confine.clone(), pov, ..LoadOptions::default() };
    let input = match is_stdio(path) {
        true => Input::Piped("<stdin>.pov".into(), read_stdin()?),
        false => Input::Program(path),
    };
    let scene = Scene::load_with(input, &options)?;
    scene.warnings().iter().for_each(|warning| print_ascii(&format!("{warning}\n")));
    let Some(output) = request.output(path, clock) else { return Ok(()) };
    if !is_stdio(&output) {
        InputFiles::from_iter(&scene.files).check_output(&output)?;
    }
    destination::write(&output, request.format.into(), Playback::STILL, |_| {
        let image = scene.render(&picture)?.image;
        Ok(if options.pov.alpha && !image.layout().alpha { with_opaque_alpha(&image) } else { image })
    })
}

/// Adds the channel that a caller expects, to a picture whose background is not left out.
fn with_opaque_alpha(image: &Image) -> Image {
    let (layout, size) = (Layout { alpha: true, ..image.layout() }, image.layout().pixel_bytes());
    let mut opaque = vec![0; layout.pixel_bytes()];
    layout.store([1.0; 4], &mut opaque);
    let bytes = image.bytes().chunks(size).flat_map(|pixel| pixel.iter().chain(&opaque[size..])).copied();
    Image::from_bytes(image.size(), layout, bytes.collect())
}
