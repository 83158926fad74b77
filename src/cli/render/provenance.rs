//! Builds the provenance of a part or a checkpoint: all that decides its pixels, and no path, thread count or SIMD level.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::plan::{Plan, PlannedOutput};
use crate::error::Error;
use crate::film::{Layout, Precision};
use crate::output::part::{Denoising, Provenance};
use crate::paths::folder_of;
use crate::scene::Scene;

pub fn for_output(scene: &Scene, output: &PlannedOutput, plan: &Plan) -> Result<Provenance, Error> {
    let (job, first) = (scene.job(&plan.options)?, output.first_frame.unwrap_or(1));
    let layout = Layout { precision: plan.request.image.bits.unwrap_or_default(), ..job.layout };
    let settings = [
        ("--size", format!("{}x{}", job.settings.size[0], job.settings.size[1])),
        ("--crop", plan.options.crop.map_or("unset".to_owned(), |_| job.region.to_string())),
        ("--samples", job.settings.samples.to_string()),
        ("--depth", job.scene.max_depth.to_string()),
        ("--integrator", job.scene.integrator.name().to_owned()),
        ("--seed", job.scene.seed.to_string()),
        ("--transparent", layout.alpha.to_string()),
        ("--bits", if layout.precision == Precision::Sixteen { "16" } else { "8" }.to_owned()),
        ("--frames", format!("{first}..{}", first + output.playback.frames - 1)),
    ];
    let aovs: Vec<_> = output.aovs.iter().map(|&(aov, _)| aov).collect();
    // Each of these is left out unless it is in effect, as it is from older parts.
    let optional = [
        job.sampling.max_error().map(|noise| ("--noise", noise.to_string())),
        job.sampling.is_denoised().then(|| ("--denoise", "true".to_owned())),
        aovs.iter()
            .map(|aov| aov.name().to_owned())
            .reduce(|list, name| list + "," + &name)
            .map(|list| ("--aov", list)),
    ];
    let mut options = BTreeMap::new();
    for (flag, value) in settings.into_iter().chain(optional.into_iter().flatten()) {
        options.insert(flag.to_owned(), value);
    }
    for (flag, value) in plan.request.load_args.raw.iter().filter(|(flag, _)| flag != "--confine") {
        let value = value.as_ref().map_or("set".to_owned(), |value| format!("`{}`", value.display()));
        options.entry(flag.clone()).and_modify(|values| *values += &format!(" {value}")).or_insert(value);
    }
    Ok(Provenance {
        program: env!("CARGO_PKG_VERSION").to_owned(),
        scene: hash_scene_files(scene)?,
        options,
        size: job.settings.size,
        region: job.region,
        layout,
        playback: output.playback,
        aovs,
        denoising: job.sampling.is_denoised().then_some(Denoising {
            exposure_scale: job.settings.exposure_scale,
            tonemap: job.settings.tonemap,
        }),
    })
}

fn hash_scene_files(scene: &Scene) -> Result<String, Error> {
    let mut files: Vec<&Path> = scene.files.iter().map(|path| &**path).collect();
    // The order must depend neither on which thread read first nor on where the scene lies.
    if let Some((main_file, dependencies)) = files.split_first_mut() {
        dependencies.sort_by_key(|&path| path.strip_prefix(folder_of(main_file)).unwrap_or(path));
    }
    let mut hash = Sha256::new();
    for path in files {
        hash.update(hash_file(path).map_err(|cause| Error::io("read", path, cause))?);
    }
    Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

fn hash_file(path: &Path) -> io::Result<[u8; 32]> {
    let (mut file, mut hash) = (BufReader::with_capacity(1 << 16, File::open(path)?), Sha256::new());
    while !file.fill_buf()?.is_empty() {
        hash.update(file.buffer());
        file.consume(file.buffer().len());
    }
    Ok(hash.finalize().into())
}
