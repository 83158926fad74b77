//! Builds the provenance of a part or a checkpoint: all that decides its pixels, and no path, thread count or SIMD level.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::plan::{Plan, PlannedOutput};
use crate::error::Error;
use crate::film::{Layout, Precision};
use crate::lower::DescribedSettings;
use crate::output::part::{Denoising, Provenance};
use crate::paths::folder_of;
use crate::render::Settings;
use crate::scene::Scene;

/// Parts record these settings under the names of their flags, which stored parts and checkpoints rely on. Any
/// other needs no entry here: see [`other_overrides`].
const SETTINGS_BY_FLAG: [&str; 9] = [
    "image.width",
    "image.height",
    "image.samples",
    "image.transparent",
    "image.noise",
    "image.denoise",
    "render.depth",
    "render.integrator",
    "render.seed",
];

pub fn for_output(scene: &Scene, output: &PlannedOutput, plan: &Plan) -> Result<Provenance, Error> {
    let job = scene.job(&plan.options)?;
    let Settings { size, exposure_scale, tonemap, .. } = job.settings;
    let layout = Layout { precision: plan.request.image.bits.unwrap_or_default(), ..job.layout };
    let first_frame = output.first_frame.unwrap_or(1);
    let aovs: Vec<_> = output.aovs.iter().map(|&(aov, _)| aov).collect();

    let mut options = other_overrides(&scene.settings, &plan.options.applied_to(&scene.settings));
    let mut record = |flag: &str, value: &dyn Display| options.insert(flag.to_owned(), value.to_string());
    record("--size", &format_args!("{}x{}", size[0], size[1]));
    record("--samples", &job.settings.samples);
    record("--transparent", &job.settings.transparent);
    record("--depth", &job.settings.depth);
    record("--integrator", &job.settings.integrator.name());
    record("--seed", &job.settings.seed);
    record("--crop", if plan.options.crop.is_some() { &job.region } else { &"unset" });
    record("--bits", if layout.precision == Precision::Sixteen { &16 } else { &8 });
    record("--frames", &format_args!("{first_frame}..{}", first_frame + output.playback.frames - 1));
    // Each of these is left out unless it is in effect, as it is from older parts.
    if let Some(max_error) = job.sampling.max_error() {
        record("--noise", &max_error);
    }
    if job.sampling.is_denoised() {
        record("--denoise", &true);
    }
    if !aovs.is_empty() {
        record("--aov", &aovs.iter().map(|aov| aov.name()).collect::<Vec<_>>().join(","));
    }
    for (flag, value) in plan.request.load_args.raw.iter().filter(|(flag, _)| flag != "--confine") {
        let value = value.as_ref().map_or("set".to_owned(), |value| format!("`{}`", value.display()));
        options.entry(flag.clone()).and_modify(|values| *values += &format!(" {value}")).or_insert(value);
    }
    Ok(Provenance {
        program: env!("CARGO_PKG_VERSION").to_owned(),
        scene: hash_scene_files(scene)?,
        options,
        size,
        region: job.region,
        layout,
        playback: output.playback,
        aovs,
        denoising: job.sampling.is_denoised().then_some(Denoising { exposure_scale, tonemap }),
    })
}

/// Maps the path of each setting that is not the scene's `own`, and not in [`SETTINGS_BY_FLAG`], to the value that
/// is `used`. The scene's own follow from its files and from the options that load it, which are recorded too.
fn other_overrides(own: &DescribedSettings, used: &DescribedSettings) -> BTreeMap<String, String> {
    let (own, used) = (values_by_path(own), values_by_path(used));
    let mut overrides = BTreeMap::new();
    for path in own.keys().chain(used.keys()) {
        if own.get(path) != used.get(path) && !SETTINGS_BY_FLAG.contains(&path.as_str()) {
            // A field that is not written is false or `None`.
            overrides.insert(path.clone(), used.get(path).map_or("off".to_owned(), Value::to_string));
        }
    }
    overrides
}

fn values_by_path(settings: &DescribedSettings) -> BTreeMap<String, Value> {
    let sections = serde_json::to_value(settings).expect("settings are plain data");
    let mut values = BTreeMap::new();
    for (section, fields) in sections.as_object().expect("settings are a struct") {
        for (field, value) in fields.as_object().expect("each section is a struct") {
            values.insert(format!("{section}.{field}"), value.clone());
        }
    }
    values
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_override_with_no_flag_of_its_own_is_recorded_by_its_path() {
        let mut own = DescribedSettings::default();
        (own.image.contrast, own.image.adaptive) = (Some(0.3), false);
        assert!(other_overrides(&own, &own).is_empty());

        let mut used = own.clone();
        (used.image.contrast, used.image.exposure) = (None, 1.5);
        (used.render.clamp, used.render.seed) = (Some(2.5), 7);
        let expected = [("image.contrast", "off"), ("image.exposure", "1.5"), ("render.clamp", "2.5")];
        assert_eq!(
            other_overrides(&own, &used),
            expected.map(|(path, value)| (path.into(), value.into())).into()
        );
    }
}
