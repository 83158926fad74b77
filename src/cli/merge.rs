//! `raytrace merge` joins the parts that shards wrote into one image.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::destination::{self, EncodingArgs};
use super::files::{self, InputFiles};
use super::{ExitStatus, console};
use crate::error::{Diagnostic, Error};
use crate::output::Format;
use crate::output::part::{Header, Part, Provenance};
use crate::parallel;
use crate::render::TileStrip;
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

    /// The image: .png, .jpg, .ppm, .exr or .gif, or - for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    encoding: EncodingArgs,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let (output, encoder) = (&*arguments.output, arguments.encoding.encoder(Some(&arguments.output))?);
    let paths = files::with_listed(&arguments.parts, arguments.list.as_deref())?;
    if !files::is_stdio(output) {
        InputFiles::from_iter(paths.iter().chain(&arguments.list)).check_output(output)?;
    }
    let linear = encoder.format == Format::Exr;
    let parts = read_all(&paths, linear)?;
    let provenance = &parts[0].header.provenance;
    let Provenance { size, region, playback, .. } = *provenance;
    let layout = if linear { provenance.linear_layout() } else { provenance.layout };

    let mut strips: Vec<_> = parts
        .iter()
        .map(|Part { strip, .. }| if linear { &strip.linear } else { &strip.encoded })
        .map(|bytes| bytes.chunks(TileStrip::tile_bytes(layout)))
        .collect();
    destination::write(output, encoder, playback, |frame| {
        let numbers = parts.iter().map(|part| part.header.tiles[frame as usize].iter().copied());
        let mut tiles: Vec<_> =
            numbers.zip(&mut strips).flat_map(|(numbers, strip)| numbers.zip(strip)).collect();
        tiles.sort_unstable_by_key(|&(number, _)| number);
        if !tiles.iter().map(|&(number, _)| number as usize).eq(0..TileStrip::tile_count(region, size)) {
            return Err(Error::new(
                "the parts do not hold each tile once: different builds of raytrace made them",
            ));
        }
        Ok(TileStrip::assemble(region, size, layout, tiles.into_iter()))
    })?;
    if !quiet {
        let (output, [width, height]) = (output.display(), region.size());
        console::note(&format!("{output}: {width}x{height} from {} parts", parts.len()));
    }
    Ok(ExitStatus::Success)
}

/// Reads a complete set of parts, or reports everything that is wrong with it.
fn read_all(paths: &[PathBuf], with_linear: bool) -> Result<Vec<Part>, Error> {
    let (mut parts, mut diagnostics) = (Vec::new(), Vec::new());
    let read = parallel::map(paths.iter(), |path| Part::read(path, with_linear));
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
    let (count, mut paths_by_shard, mut problems) = (reference.shard.count(), BTreeMap::new(), Vec::new());
    for (path, Part { header, .. }) in parts {
        let shard = header.shard;
        if let Some(mismatch) = describe_mismatch(header, reference) {
            let cause = format!("unlike {}, it was made {mismatch}", reference_path.display());
            problems.push(Diagnostic::io("merge", path, cause));
        } else if let Some(duplicate) = paths_by_shard.insert(shard.number(), path) {
            let [duplicate, path] = [duplicate, path].map(|path| path.display());
            problems.push(Diagnostic::new(format!("part {shard} is given twice: {duplicate} and {path}")));
        }
    }
    let missing: Vec<u32> = (1..=count).filter(|number| !paths_by_shard.contains_key(number)).collect();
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
    let (actual, expected) = (&part.provenance, &reference.provenance);
    let flags: BTreeSet<_> = actual.options.keys().chain(expected.options.keys()).collect();
    let options = flags.into_iter().filter_map(|flag| {
        let [actual, expected] =
            [actual, expected].map(|each| each.options.get(flag).map_or("unset", String::as_str));
        (actual != expected).then(|| format!("{flag} is {actual}, not {expected}"))
    });
    let options: Vec<_> = options.collect();
    Some(if actual.program != expected.program {
        format!("by another version: raytrace {}, not {}", actual.program, expected.program)
    } else if actual.scene != expected.scene {
        "from another scene, or a file of the scene has changed".to_owned()
    } else if actual != expected {
        format!("with other options: {}", options.join("; "))
    } else if part.shard.count() != reference.shard.count() {
        format!("as one of {} shards, not of {}", part.shard.count(), reference.shard.count())
    } else {
        return None;
    })
}
