//! Writes a document as RON. Numbers are written in full, so the picture stays the same.

use ron::ser::PrettyConfig;
use serde::Serialize;

use super::syntax;
use crate::description::Document;
use crate::error::Error;
use crate::parallel;

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &(impl Fn(&str) -> String + Sync)) -> Result<String, Error> {
    let mut settings = document.scene.clone();
    settings.objects.clear();
    settings.rename_files(rename);
    let fields = to_text(&settings, 2)?;
    let mut text =
        format!("Scene{}\n    objects: [\n", fields.strip_suffix(')').unwrap_or(&fields).trim_end());

    let write_run = |&run: &usize| {
        let mut lines = Vec::new();
        document.read_run(run, |_, object| {
            let mut object = object.clone();
            object.rename_files(rename);
            lines.push(to_text(&object, 0).map(|object| format!("        {object},\n")));
        })?;
        lines.into_iter().collect::<Result<String, Error>>()
    };
    let runs: Vec<usize> = (0..document.run_count()).collect();
    parallel::try_map_in_order(&runs, write_run, |lines| text += &lines)?;
    Ok(text + "    ],\n)\n")
}

/// Brackets nested more than `depth` deep stay on one line.
fn to_text(value: &impl Serialize, depth: usize) -> Result<String, Error> {
    let layout = PrettyConfig::new().depth_limit(depth).new_line("\n");
    syntax::options().to_string_pretty(value, layout).map_err(|cause| Error::new(cause.to_string()))
}
