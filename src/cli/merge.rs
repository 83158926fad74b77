//! `raytrace merge` joins the parts that shards wrote into one image, a frame at a time.

use std::path::{Path, PathBuf};

use zerocopy::IntoBytes;

use super::destination::{self, EncodingArgs};
use super::files::{self, InputFiles};
use super::render::plan::{aov_format, aov_path};
use super::{ExitStatus, console};
use crate::error::{Diagnostic, Error};
use crate::film::{FilmPixel, Image, Layout};
use crate::math::lanes::SimdLevel;
use crate::output::Format;
use crate::output::part::{Denoising, Header, Layer, Part, Provenance};
use crate::parallel;
use crate::render::{Aov, DenoiseJob, TileStrip};
use crate::text::ranges;

/// At most this many errors are about parts that cannot be read.
const MAX_UNREADABLE: usize = 20;

#[derive(clap::Args)]
#[group(id = "merge")]
pub struct Arguments {
    /// What --shard K/N wrote for each K, in any order
    #[arg(value_name = "PART", required_unless_present = "list")]
    parts: Vec<PathBuf>,

    /// A file that names a part on each line, relative to its own folder
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,

    /// The image: .png, .jpg, .ppm, .tga, .exr or .gif, or - for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    encoding: EncodingArgs,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let (output, encoder) = (&*arguments.output, arguments.encoding.encoder(Some(&arguments.output))?);
    let paths = files::with_listed(&arguments.parts, arguments.list.as_deref())?;
    let inputs = InputFiles::from_iter(paths.iter().chain(&arguments.list));
    if !files::is_stdio(output) {
        inputs.check_output(output)?;
    }
    let parts = open_all(&paths)?;
    let (provenance, linear) = (parts[0].header.provenance.clone(), encoder.format == Format::Exr);
    let layout = if linear { provenance.linear_layout() } else { provenance.layout };
    let Provenance { region, playback, ref aovs, .. } = provenance;
    let format = encoder.format;
    format.check_frames(playback.frames).map_err(|cause| Error::io("write", output, cause))?;
    format.check(layout).map_err(|cause| Error::io("write", output, cause))?;
    if files::is_stdio(output) && !aovs.is_empty() {
        return Err(Error::new(
            "the parts hold AOVs, which are written beside the output, so it cannot be `-`",
        ));
    }
    aovs.iter().try_for_each(|&aov| inputs.check_output(&aov_path(output, aov, format)))?;

    let mut merger = Merger { parts, provenance: &provenance, layout, linear };
    // The colour image comes last, as in a render.
    for &aov in aovs {
        let (path, encoder) = (aov_path(output, aov, format), aov_format(format).into());
        destination::write(&path, encoder, playback, |frame| merger.aov(aov, frame))?;
    }
    destination::write(output, encoder, playback, |frame| match provenance.denoising {
        Some(denoising) => merger.denoised(denoising, frame),
        None => merger.color(frame),
    })?;
    if !quiet {
        let (output, [width, height]) = (output.display(), region.size());
        console::note(&format!("{output}: {width}x{height} from {} parts", merger.parts.len()));
    }
    Ok(ExitStatus::Success)
}

/// A complete set of parts, and the pixels that are wanted of them.
struct Merger<'a> {
    parts: Vec<Part>,
    provenance: &'a Provenance,
    layout: Layout,
    linear: bool,
}

impl Merger<'_> {
    /// Returns the part that holds each of a frame's tiles, by its number.
    fn owners(&self, frame: u32) -> Result<Vec<&Part>, Error> {
        let count = TileStrip::tile_count(self.provenance.sampled_region(), self.provenance.size);
        let (mut owners, mut total) = (vec![None; count], 0);
        for part in &self.parts {
            for &number in &part.header.tiles[frame as usize] {
                total += 1;
                if let Some(owner) = owners.get_mut(number as usize) {
                    *owner = Some(part);
                }
            }
        }
        owners.into_iter().collect::<Option<_>>().filter(|_| total == count).ok_or_else(|| {
            Error::new("the parts do not hold each tile once: different builds of raytrace made them")
        })
    }

    fn assemble<'t>(&self, layout: Layout, tiles: impl Iterator<Item = (u32, &'t [u8])>) -> Image {
        let Provenance { region, size, .. } = *self.provenance;
        TileStrip::assemble([region, self.provenance.sampled_region()], size, layout, tiles)
    }

    /// Joins a frame's strips. The frames must come in order.
    fn color(&mut self, frame: u32) -> Result<Image, Error> {
        self.owners(frame)?;
        let (frame, linear) = (frame as usize, self.linear);
        let read = |part: &mut Part| if linear { part.read_linear() } else { part.read_strip(frame) };
        let strips = parallel::map(&mut self.parts, read).into_iter().collect::<Result<Vec<_>, _>>()?;
        let tiles = self.parts.iter().zip(&strips).flat_map(|(part, strip)| {
            part.header.tiles[frame].iter().copied().zip(strip.chunks(TileStrip::tile_bytes(self.layout)))
        });
        Ok(self.assemble(self.layout, tiles))
    }

    fn aov(&self, aov: Aov, frame: u32) -> Result<Image, Error> {
        let layout = Layout::opaque(self.layout.precision);
        let layer = if self.linear { Layer::RawAov(aov) } else { Layer::Aov(aov) };
        let tiles = parallel::map(self.owners(frame)?.into_iter().zip(0..), |(part, number)| {
            part.read_layer(layer, frame, number, TileStrip::tile_bytes(layout))
        });
        let tiles = tiles.into_iter().collect::<Result<Vec<_>, _>>()?;
        Ok(self.assemble(layout, (0..).zip(tiles.iter().map(Vec::as_slice))))
    }

    fn denoised(&self, Denoising { exposure_scale, tonemap }: Denoising, frame: u32) -> Result<Image, Error> {
        let (&Provenance { size, region, .. }, owners) = (self.provenance, self.owners(frame)?);
        let read = |&number: &u32| {
            let mut tile = vec![FilmPixel::default(); TileStrip::TILE_PIXELS];
            let bytes =
                owners[number as usize].read_layer(Layer::Film, frame, number, tile.as_bytes().len())?;
            tile.as_mut_bytes().copy_from_slice(&bytes);
            Ok(tile)
        };
        let (job, mut failure) = (
            DenoiseJob { size, region, layout: self.layout, exposure_scale, tonemap, simd: SimdLevel::Auto },
            None,
        );
        let mut fetch = |numbers: &[u32]| {
            let tiles: Result<Vec<_>, Error> = parallel::map(numbers, read).into_iter().collect();
            tiles.map_err(|error| failure = Some(error)).ok()
        };
        job.run(&mut fetch, &|_| true).ok_or_else(|| failure.expect("only a failed read stops it"))
    }
}

/// Opens a complete set of parts, or reports everything that is wrong with it.
fn open_all(paths: &[PathBuf]) -> Result<Vec<Part>, Error> {
    let (mut parts, mut diagnostics) = (Vec::new(), Vec::new());
    let read = parallel::map(paths.iter(), |path| Part::open(path));
    for (path, part) in paths.iter().zip(read) {
        match part {
            Ok(part) => parts.push((&**path, part)),
            Err(error) => diagnostics.extend(error.diagnostics),
        }
    }
    if diagnostics.len() > MAX_UNREADABLE {
        let count = diagnostics.drain(MAX_UNREADABLE - 1..).count();
        diagnostics.push(Diagnostic::new(format!("cannot read {count} more parts")));
    }
    diagnostics.extend(check_set(&parts));
    if diagnostics.is_empty() {
        Ok(parts.into_iter().map(|(_, part)| part).collect())
    } else {
        Err(Error { diagnostics })
    }
}

fn check_set(parts: &[(&Path, Part)]) -> Vec<Diagnostic> {
    // The largest group of parts that agree is taken to be right, and the others are reported.
    let mut groups: Vec<(&Path, &Header, usize)> = Vec::new();
    for (path, Part { header, .. }) in parts {
        match groups.iter_mut().find(|(_, group, _)| describe_mismatch(header, group).is_none()) {
            Some((_, _, count)) => *count += 1,
            None => groups.push((path, header, 1)),
        }
    }
    let Some((reference_path, reference, _)) = groups.into_iter().rev().max_by_key(|&(_, _, count)| count)
    else {
        return Vec::new();
    };
    let (count, mut problems) = (reference.shard.count(), Vec::new());
    let mut paths_by_shard = vec![None; count as usize + 1];
    for (path, Part { header, .. }) in parts {
        let shard = header.shard;
        if let Some(mismatch) = describe_mismatch(header, reference) {
            let cause = format!("unlike {}, it was made {mismatch}", reference_path.display());
            problems.push(Diagnostic::io("merge", path, cause));
        } else if let Some(duplicate) = paths_by_shard[shard.number() as usize].replace(path) {
            let [duplicate, path] = [duplicate, path].map(|path| path.display());
            problems.push(Diagnostic::new(format!("part {shard} is given twice: {duplicate} and {path}")));
        }
    }
    let missing: Vec<u32> = (1..=count).filter(|&number| paths_by_shard[number as usize].is_none()).collect();
    if let Some(first) = missing.first() {
        let message = match missing.len() {
            1 => format!("part {first}/{count} is missing"),
            _ => format!("parts {} of {count} are missing", ranges(&missing)),
        };
        problems.push(Diagnostic::new(message).help(format!("render each as with --shard {first}/{count}")));
    }
    problems
}

/// Says how a part was made, if that differs from how `reference` was.
fn describe_mismatch(part: &Header, reference: &Header) -> Option<String> {
    let [count, expected] = [part, reference].map(|header| header.shard.count());
    let other_count = (count != expected).then(|| format!("as one of {count} shards, not of {expected}"));
    part.provenance.describe_mismatch(&reference.provenance).or(other_count)
}
