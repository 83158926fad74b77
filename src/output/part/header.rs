//! What a part says of itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::film::{Denoiser, Layout, Precision, Region, Tonemap};
use crate::limits;
use crate::output::Playback;
use crate::render::{Aov, Shard};

/// The format goes up with every change in the layout of a part. The header's `format` key stays.
pub const NEWEST_FORMAT: u64 = 2;

/// Everything that decides the pixels. The parts of one image must agree in all of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// This is the version of raytrace that rendered the part.
    pub program: String,
    /// This is a SHA-256 hash over all the scene's files.
    pub scene: String,
    /// Each flag that affects the pixels, and the path of any other setting that was overridden, maps to its value.
    pub options: BTreeMap<String, String>,
    pub size: [u32; 2],
    pub region: Region,
    pub layout: Layout,
    pub playback: Playback,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aovs: Vec<Aov>,
    /// If this is set, the parts hold the film, and the merge denoises it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub denoising: Option<Denoising>,
}

/// What a merge needs of the scene to make an image of the film.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Denoising {
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
}

impl Provenance {
    /// Animations are never written as floats.
    pub fn allows_floats(&self) -> bool {
        self.playback.frames == 1
    }

    /// Tells whether the strip is there as floats too. A film makes that needless.
    pub fn has_linear(&self) -> bool {
        self.allows_floats() && self.denoising.is_none()
    }

    pub fn linear_layout(&self) -> Layout {
        Layout { precision: Precision::Float, ..self.layout }
    }

    /// Returns the region whose tiles the parts hold and number.
    pub fn sampled_region(&self) -> Region {
        if self.denoising.is_some() { Denoiser::with_apron(self.region, self.size) } else { self.region }
    }

    /// Says how something was made, if that differs from what was `expected`.
    pub fn describe_mismatch(&self, expected: &Self) -> Option<String> {
        let only_expected = expected.options.keys().filter(|&flag| !self.options.contains_key(flag));
        let options = self.options.keys().chain(only_expected).filter_map(|flag| {
            let [actual, expected] =
                [self, expected].map(|each| each.options.get(flag).map_or("unset", String::as_str));
            (actual != expected).then(|| format!("{flag} is {actual}, not {expected}"))
        });
        let options: Vec<_> = options.collect();
        Some(if self.program != expected.program {
            format!("by another version: raytrace {}, not {}", self.program, expected.program)
        } else if self.scene != expected.scene {
            "from another scene, or a file of the scene has changed".to_owned()
        } else if self != expected {
            format!("with other options: {}", options.join("; "))
        } else {
            return None;
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    format: u64,
    pub shard: Shard,
    pub provenance: Provenance,
    /// Each frame lists the numbers of its tiles, in the order of the strip.
    pub tiles: Vec<Vec<u32>>,
}

impl Header {
    pub(super) fn new(shard: Shard, provenance: Provenance) -> Self {
        let format = if provenance.aovs.is_empty() && provenance.denoising.is_none() { 1 } else { 2 };
        Self { format, shard, provenance, tiles: Vec::new() }
    }

    pub(super) fn is_valid(&self) -> bool {
        let Provenance { size, region, layout, playback, denoising, .. } = self.provenance;
        limits::check_size(size).and(limits::check_size(region.size())).is_ok()
            && region.fits(size)
            && layout.precision != Precision::Float
            && playback.frames > 0
            && self.tiles.len() == playback.frames as usize
            && denoising.is_none_or(|denoising| denoising.exposure_scale.is_normal())
    }
}
