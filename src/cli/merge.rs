//! `raytrace merge`

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::destination::{self, Encoding};
use super::files::{self, Inputs};
use super::{Status, console};
use crate::error::{Diagnostic, Error};
use crate::output::Format;
use crate::output::part::{Header, Part, Provenance};
use crate::render::TileStrip;
use crate::text::ranges;

#[derive(clap::Args)]
#[group(id = "merge")]
pub struct Arguments {
    /// What --shard K/N wrote for each K, in any order
    #[arg(value_name = "PART", required = true)]
    parts: Vec<PathBuf>,

    /// The image: .png, .jpg, .ppm, .exr or .gif, or - for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let (output, encoder) = (&*arguments.output, arguments.encoding.encoder(Some(&arguments.output))?);
    if !files::is_stream(output) {
        Inputs::from_iter(&arguments.parts).check_output(output)?;
    }
    let linear = encoder.format == Format::Exr;
    let parts = read_all(&arguments.parts, linear)?;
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
    Ok(Status::Done)
}

/// A whole set of parts, or else all that is wrong with it.
fn read_all(paths: &[PathBuf], with_linear: bool) -> Result<Vec<Part>, Error> {
    let (mut parts, mut diagnostics) = (Vec::new(), Vec::new());
    let read: Vec<_> = paths.par_iter().map(|path| Part::read(path, with_linear)).collect();
    for (path, part) in paths.iter().zip(read) {
        match part {
            Ok(part) => parts.push((&**path, part)),
            Err(error) => diagnostics.extend(error.diagnostics),
        }
    }
    diagnostics.extend(check_set(&parts));
    if diagnostics.is_empty() {
        Ok(parts.into_iter().map(|(_, part)| part).collect())
    } else {
        Err(Error { diagnostics })
    }
}

fn check_set(parts: &[(&Path, Part)]) -> Vec<Diagnostic> {
    // The odd ones out are those that disagree with the most.
    let mut kinds: Vec<(&Path, &Header, usize)> = Vec::new();
    for (path, Part { header, .. }) in parts {
        match kinds.iter_mut().find(|(_, kind, _)| disagreement(header, kind).is_none()) {
            Some((_, _, count)) => *count += 1,
            None => kinds.push((path, header, 1)),
        }
    }
    let Some((model_path, model, _)) = kinds.into_iter().rev().max_by_key(|&(_, _, count)| count) else {
        return Vec::new();
    };
    let (count, mut found, mut problems) = (model.shard.count(), BTreeMap::new(), Vec::new());
    for (path, Part { header, .. }) in parts {
        let shard = header.shard;
        if let Some(how) = disagreement(header, model) {
            let cause = format!("unlike {}, it was made {how}", model_path.display());
            problems.push(Diagnostic::io("merge", path, cause));
        } else if let Some(twin) = found.insert(shard.number(), path) {
            let [twin, path] = [twin, path].map(|path| path.display());
            problems.push(Diagnostic::new(format!("part {shard} is given twice: {twin} and {path}")));
        }
    }
    let missing: Vec<u32> = (1..=count).filter(|number| !found.contains_key(number)).collect();
    if let Some(first) = missing.first() {
        let message = match missing.len() {
            1 => format!("part {first}/{count} is missing"),
            _ => format!("parts {} of {count} are missing", ranges(&missing)),
        };
        problems.push(Diagnostic::new(message).help(format!("render each as with --shard {first}/{count}")));
    }
    problems
}

/// How a part was made, if not as `model` was.
fn disagreement(part: &Header, model: &Header) -> Option<String> {
    let (own, other) = (&part.provenance, &model.provenance);
    let flags: BTreeSet<_> = own.options.keys().chain(other.options.keys()).collect();
    let options = flags.into_iter().filter_map(|flag| {
        let [own, other] = [own, other].map(|each| each.options.get(flag).map_or("unset", String::as_str));
        (own != other).then(|| format!("{flag} is {own}, not {other}"))
    });
    let options: Vec<_> = options.collect();
    Some(if own.program != other.program {
        format!("by another version: raytrace {}, not {}", own.program, other.program)
    } else if own.scene != other.scene {
        "from another scene, or a file of the scene has changed".to_owned()
    } else if own != other {
        format!("with other options: {}", options.join("; "))
    } else if part.shard.count() != model.shard.count() {
        format!("as one of {} shards, not of {}", part.shard.count(), model.shard.count())
    } else {
        return None;
    })
}
