//! Reads the positions, (u, v) and normals that faces refer to.

use std::ops::Range;

use super::statements::for_each_statement;
use crate::color::Color;
use crate::error::Diagnostic;
use crate::formats::words::Lines;
use crate::math::{Vec2, Vec3};
use crate::mesh::{Vertices, normalize_or_zero};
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
}

impl FileVertices {
    /// Returns the vertices and the runs up to the first wrong vertex, and the error for that.
    pub fn read(source: &Source, spans: &[Range<usize>]) -> (Self, Vec<Run>, Option<Diagnostic>) {
        let read_span = |span: &Range<usize>| {
            let mut part = Vertices::default();
            let outcome = for_each_statement(source, span.clone(), |keyword, _, lines| {
                read_statement(keyword, lines, &mut part)
            });
            (part, outcome.err())
        };
        let outcomes = parallel::map_until(spans, read_span, |(_, fault)| fault.is_some());

        let (mut parts, mut runs, mut error) = (Vec::new(), Vec::new(), None);
        let (mut before, mut colors_end) = (Counts::default(), 0);
        for ((part, fault), span) in outcomes.into_iter().zip(spans) {
            runs.push(Run { span: span.start..fault.as_ref().map_or(span.end, |fault| fault.0), before });
            error = fault.map(|fault| fault.1);
            if !part.colors.is_empty() {
                colors_end = before.positions + part.colors.len();
            }
            before.positions += part.positions.len();
            before.uvs += part.uvs.len();
            before.normals += part.normals.len();
            parts.push(part);
        }
        if colors_end > 0 {
            parallel::map(&mut parts, |part| part.colors.resize(part.positions.len(), Color::DEFAULT_ALBEDO));
        }
        (Self { lists: Vertices::concat(parts), colors_end }, runs, error)
    }
}

fn read_statement(keyword: &str, lines: &mut Lines, vertices: &mut Vertices) -> Result<(), Diagnostic> {
    match keyword {
        "v" => read_position(lines, vertices)?,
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
fn read_position(lines: &mut Lines, vertices: &mut Vertices) -> Result<(), Diagnostic> {
    let (position, mut extra) = (lines.vec3()?, Vec::new());
    while !lines.at_end() {
        extra.push(lines.number()?);
    }
    if let Some(&channels) = extra.first_chunk() {
        let channels = Vec3::from(channels);
        let full_scale = if channels.max_component() > 1.001 { 255.0 } else { 1.0 };
        vertices.colors.resize(vertices.positions.len(), Color::DEFAULT_ALBEDO);
        vertices
            .colors
            .push(Color::from_srgb(channels.map(|channel| (channel / full_scale).clamp(0.0, 1.0))));
    }
    vertices.positions.push(position);
    Ok(())
}
