//! What `--json` says of each scene.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::plan::Task;
use crate::error::Error;
use crate::integrator::RayCounts;

#[derive(Serialize)]
pub struct Line<'a> {
    scene: Cow<'a, str>,
    output: Cow<'a, str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    aovs: BTreeMap<&'static str, Cow<'a, str>>,
    #[serde(flatten)]
    outcome: Outcome,
}

impl<'a> Line<'a> {
    pub fn new(task: &'a Task, outcome: Outcome) -> Self {
        let aovs = task.aovs.iter().map(|(aov, path)| (aov.name(), path.to_string_lossy())).collect();
        Self { scene: task.scene.to_string_lossy(), output: task.output.to_string_lossy(), aovs, outcome }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Outcome {
    Rendered(Rendered),
    Skipped { skipped: bool },
    Failed { error: String },
}

impl From<Result<Rendered, Error>> for Outcome {
    fn from(result: Result<Rendered, Error>) -> Self {
        result.map_or_else(|error| Self::Failed { error: error.to_string() }, Self::Rendered)
    }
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
