//! The record that `--json` prints for each output.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Serialize, Serializer};

use super::plan::PlannedOutput;
use crate::error::Error;
use crate::integrator::RayCounts;
use crate::render::Shard;

#[derive(Serialize)]
pub struct JsonRecord<'a> {
    scene: Cow<'a, str>,
    output: Cow<'a, str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    aovs: BTreeMap<String, String>,
    /// An animated scene gives the number of the first frame in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frames: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<Shard>,
    #[serde(flatten)]
    outcome: RenderOutcome,
}

impl<'a> JsonRecord<'a> {
    pub fn new(scene: &'a Path, output: &'a PlannedOutput, outcome: RenderOutcome) -> Self {
        let mut aovs = BTreeMap::new();
        for (aov, path) in output.aov_files() {
            aovs.insert(aov.name().to_owned(), path.to_string_lossy().into_owned());
        }
        Self {
            scene: scene.to_string_lossy(),
            output: output.path.to_string_lossy(),
            aovs,
            frame: output.first_frame,
            frames: Some(output.playback.frames).filter(|&frames| frames > 1),
            part: output.part,
            outcome,
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum RenderOutcome {
    Rendered(RenderSummary),
    Skipped {
        skipped: bool,
    },
    Failed {
        #[serde(serialize_with = "serialize_error")]
        error: Error,
    },
}

impl RenderOutcome {
    pub const SKIPPED: Self = Self::Skipped { skipped: true };
}

fn serialize_error<S: Serializer>(error: &Error, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(error)
}

#[derive(Serialize)]
pub struct RenderSummary {
    pub width: u32,
    pub height: u32,
    pub rays: RayCounts,
    pub seconds: Timings,
}

#[derive(Serialize)]
pub struct Timings {
    pub parse: f64,
    pub build: f64,
    pub render: f64,
    pub write: f64,
}

impl fmt::Display for RenderSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Timings { parse, build, render, write } = self.seconds;
        write!(formatter, "{}x{} in {:.2} s", self.width, self.height, parse + build + render + write)
    }
}
