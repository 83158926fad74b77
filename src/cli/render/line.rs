//! What `--json` says of each image.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Serialize, Serializer};

use super::plan::Shot;
use crate::error::Error;
use crate::integrator::RayCounts;
use crate::render::Shard;

#[derive(Serialize)]
pub struct Line<'a> {
    scene: Cow<'a, str>,
    output: Cow<'a, str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    aovs: BTreeMap<&'static str, Cow<'a, str>>,
    /// The first of `frames`, if the scene is animated.
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frames: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<Shard>,
    #[serde(flatten)]
    outcome: Outcome,
}

impl<'a> Line<'a> {
    pub fn new(scene: &'a Path, shot: &'a Shot, outcome: Outcome) -> Self {
        Self {
            scene: scene.to_string_lossy(),
            output: shot.output.to_string_lossy(),
            aovs: shot.aovs.iter().map(|(aov, path)| (aov.name(), path.to_string_lossy())).collect(),
            frame: shot.first_frame,
            frames: Some(shot.playback.frames).filter(|&frames| frames > 1),
            part: shot.part,
            outcome,
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Outcome {
    Rendered(Rendered),
    Skipped {
        skipped: bool,
    },
    Failed {
        #[serde(serialize_with = "message")]
        error: Error,
    },
}

impl Outcome {
    pub const SKIPPED: Self = Self::Skipped { skipped: true };
}

fn message<S: Serializer>(error: &Error, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(error)
}

#[derive(Serialize)]
pub struct Rendered {
    pub width: u32,
    pub height: u32,
    pub rays: RayCounts,
    pub seconds: Seconds,
}

#[derive(Serialize)]
pub struct Seconds {
    pub parse: f64,
    pub build: f64,
    pub render: f64,
    pub write: f64,
}

impl fmt::Display for Rendered {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Seconds { parse, build, render, write } = self.seconds;
        write!(formatter, "{}x{} in {:.2} s", self.width, self.height, parse + build + render + write)
    }
}
