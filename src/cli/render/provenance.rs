//! What a part records of its making: all that decides pixels, and no path, thread count or SIMD level.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::plan::{Plan, Shot};
use crate::error::Error;
use crate::film::{Layout, Precision};
use crate::output::part::Provenance;
use crate::paths::folder_of;
use crate::scene::Scene;

pub fn of(scene: &Scene, shot: &Shot, plan: &Plan) -> Result<Provenance, Error> {
    let (job, first) = (scene.job(&plan.options)?, shot.first_frame.unwrap_or(1));
    let layout = Layout { precision: plan.request.picture.bits.unwrap_or_default(), ..job.layout };
    let settings = [
        ("--size", format!("{}x{}", job.size[0], job.size[1])),
        ("--crop", plan.options.crop.map_or("unset".to_owned(), |crop| crop.to_string())),
        ("--samples", job.sample_pattern.len().to_string()),
        ("--depth", job.scene.max_depth.to_string()),
        ("--integrator", job.scene.integrator.name().to_owned()),
        ("--seed", job.scene.seed.to_string()),
        ("--transparent", layout.alpha.to_string()),
        ("--bits", if layout.precision == Precision::Sixteen { "16" } else { "8" }.to_owned()),
        ("--frames", format!("{first}..{}", first + shot.playback.frames - 1)),
    ];
    let mut options: BTreeMap<_, _> =
        settings.into_iter().map(|(flag, value)| (flag.to_owned(), value)).collect();
    for (flag, value) in plan.request.loading.given.iter().filter(|(flag, _)| flag != "--confine") {
        let value = value.as_ref().map_or("set".to_owned(), |value| format!("`{}`", value.display()));
        options.entry(flag.clone()).and_modify(|values| *values += &format!(" {value}")).or_insert(value);
    }
    Ok(Provenance {
        program: env!("CARGO_PKG_VERSION").to_owned(),
        scene: fingerprint(scene)?,
        options,
        size: job.size,
        region: job.region,
        layout,
        playback: shot.playback,
    })
}

fn fingerprint(scene: &Scene) -> Result<String, Error> {
    let mut files: Vec<&Path> = scene.files.iter().map(|path| &**path).collect();
    // The order must depend neither on which thread read first nor on where the scene lies.
    if let Some((own, parts)) = files.split_first_mut() {
        parts.sort_by_key(|&path| path.strip_prefix(folder_of(own)).unwrap_or(path));
    }
    let mut all = Sha256::new();
    for path in files {
        all.update(digest(path).map_err(|cause| Error::io("read", path, cause))?);
    }
    Ok(all.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

fn digest(path: &Path) -> io::Result<[u8; 32]> {
    let (mut file, mut hash) = (BufReader::with_capacity(1 << 16, File::open(path)?), Sha256::new());
    while !file.fill_buf()?.is_empty() {
        hash.update(file.buffer());
        file.consume(file.buffer().len());
    }
    Ok(hash.finalize().into())
}
