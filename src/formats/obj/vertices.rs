//! Reads the positions, (u, v) and normals that faces refer to.

use std::ops::Range;

use super::statements::for_each_statement;
use crate::error::Diagnostic;
use crate::formats::missing_points::{MissingPoint, MissingPoints};
use crate::formats::vertex_colors::{self, ChannelType, UNCOLORED};
use crate::formats::words::Lines;
use crate::math::{Vec2, Vec3};
use crate::mesh::{Vertices, check_position, normalize_or_zero};
use crate::parallel;
use crate::source::Source;

/// How many statements of each kind come before some place in the file.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub positions: usize,
    pub uvs: usize,
    pub normals: usize,
}

pub struct Run {
    pub span: Range<usize>,
    pub before: Counts,
}

pub struct FileVertices {
    /// These attributes are as the file numbers them, each list on its own. Colours go with positions.
    pub lists: Vertices,
    /// No position from this one on was given a colour.
    pub colors_end: usize,
    pub missing: MissingPoints,
}

impl FileVertices {
    /// Returns the vertices and the runs up to the first wrong vertex, and the error for that.
    pub fn read(source: &Source, spans: &[Range<usize>]) -> (Self, Vec<Run>, Option<Diagnostic>) {
        let read_span = |span: &Range<usize>| {
            let (mut part, mut missing) = (Vertices::default(), Vec::new());
            let outcome = for_each_statement(source, span.clone(), |keyword, _, lines| {
                read_statement(keyword, lines, &mut part, &mut missing)
            });
            (part, missing, outcome.err())
        };
        let outcomes = parallel::map_until(spans, read_span, |(_, _, fault)| fault.is_some());

        let (mut parts, mut runs, mut error) = (Vec::new(), Vec::new(), None);
        let (mut before, mut colors_end, mut missing) = (Counts::default(), 0, Vec::new());
        for ((part, part_missing, fault), span) in outcomes.into_iter().zip(spans) {
            runs.push(Run { span: span.start..fault.as_ref().map_or(span.end, |fault| fault.0), before });
            error = fault.map(|fault| fault.1);
            if !part.colors.is_empty() {
                colors_end = before.positions + part.colors.len();
            }
            missing.extend(
                part_missing
                    .into_iter()
                    .map(|point| MissingPoint { index: before.positions + point.index, ..point }),
            );
            before.positions += part.positions.len();
            before.uvs += part.uvs.len();
            before.normals += part.normals.len();
            parts.push(part);
        }
        if colors_end > 0 {
            parallel::map(&mut parts, |part| part.colors.resize(part.positions.len(), UNCOLORED));
        }
        if missing.len() == before.positions {
            error = error.or(missing.first().map(|&point| missing_position(source, point)));
        }
        let mut lists = Vertices::concat(parts);
        vertex_colors::decode(&mut lists.colors, ChannelType::Real);
        (Self { lists, colors_end, missing: MissingPoints(missing) }, runs, error)
    }
}

/// Makes the error for a position that is needed, but is not finite.
#[cold]
pub fn missing_position(source: &Source, MissingPoint { offset, .. }: MissingPoint) -> Diagnostic {
    Lines { source, offset }.vec3().expect_err("it is not finite")
}

fn read_statement(
    keyword: &str,
    lines: &mut Lines,
    vertices: &mut Vertices,
    missing: &mut Vec<MissingPoint>,
) -> Result<(), Diagnostic> {
    match keyword {
        "v" => read_position(lines, vertices, missing)?,
        "vt" => {
            let u = lines.number()?;
            vertices.uvs.push(Vec2::new(u, if lines.at_end() { 0.0 } else { lines.number()? }));
        }
        "vn" => {
            let normal = Vec3::new(lines.any_number()?, lines.any_number()?, lines.any_number()?);
            vertices.normals.push(normalize_or_zero(normal));
        }
        _ => {}
    }
    Ok(())
}

/// Reads a position, which a weight or a colour with or without alpha may follow.
fn read_position(
    lines: &mut Lines,
    vertices: &mut Vertices,
    missing: &mut Vec<MissingPoint>,
) -> Result<(), Diagnostic> {
    let (start, index) = (*lines, vertices.positions.len());
    let position = Vec3::new(lines.any_number()?, lines.any_number()?, lines.any_number()?);
    if !position.is_finite() {
        missing.push(MissingPoint { index, offset: { start }.skip_blank() });
        vertices.positions.push(position);
        return Ok(());
    } else if check_position(position).is_err() {
        { start }.vec3()?;
    }
    let (mut channels, mut count) = ([0.0; 3], 0);
    while !lines.at_end() {
        let value = lines.number()?;
        if let Some(channel) = channels.get_mut(count) {
            (*channel, count) = (value, count + 1);
        }
    }
    if count == channels.len() {
        vertices.colors.resize(index, UNCOLORED);
        vertices.colors.push(vertex_colors::encoded(channels.into()));
    }
    vertices.positions.push(position);
    Ok(())
}
