//! Reads STL, as text or binary. Its normals only repeat the faces', and are passed over.

use std::path::Path;

use super::runs::{RUN_BYTES, read_runs};
use crate::description::MeshFile;
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Words;
use crate::math::Vec3;
use crate::mesh::{Mesh, Vertices, Welding, check_corners, check_position};
use crate::source::Source;
use crate::{limits, parallel};

/// A binary file begins with 80 bytes of comment and a 4-byte count of facets.
const HEADER_BYTES: usize = 84;
/// A facet is a normal and three corners as 12 floats, and 2 bytes of attributes.
const FACET_BYTES: usize = 50;

pub fn read(path: &Path, bytes: Vec<u8>, _: &Files) -> Result<MeshFile, Diagnostic> {
    let claimed = bytes
        .get(..HEADER_BYTES)
        .and_then(|header| header.last_chunk())
        .map(|&count| u32::from_le_bytes(count));
    // A binary header may begin with "solid" too, so its length is what tells.
    let fits = claimed
        .is_some_and(|count| (bytes.len() - HEADER_BYTES) as u64 == u64::from(count) * FACET_BYTES as u64);
    let start = Source::new("", bytes[..bytes.len().min(1024)].to_vec()).text;
    match claimed {
        Some(count) if fits || (start.contains('\0') && !is_padded_text(&start)) => {
            read_binary(path, &bytes[HEADER_BYTES..], count as usize)
        }
        _ => read_text(Source::of_file(path, bytes)),
    }
}

/// Tells whether the start of a file is text in spite of its NULs, which C programs leave after a name.
fn is_padded_text(start: &str) -> bool {
    let start = start.to_ascii_lowercase();
    let is_text = |letter: char| !letter.is_ascii_control() || "\0\t\n\r\u{1a}".contains(letter);
    start.trim_start().starts_with("solid")
        && (start.contains("facet") || start.contains("endsolid"))
        && start.chars().all(is_text)
}

fn read_binary(path: &Path, body: &[u8], claimed: usize) -> Result<MeshFile, Diagnostic> {
    let facets = body.as_chunks::<FACET_BYTES>().0;
    let mismatch = format!("its header claims {claimed} triangles, but it holds {}", facets.len());
    if claimed > limits::PRIMITIVES {
        return Err(Diagnostic::io(
            "read",
            path,
            format!("{mismatch}, and the limit is {}", limits::PRIMITIVES),
        ));
    } else if claimed > facets.len() || (claimed == 0 && !facets.is_empty()) {
        return Err(Diagnostic::io("read", path, mismatch));
    }
    let mut warnings = Vec::new();
    if claimed < facets.len() {
        warnings.push(Diagnostic::io("use all of", path, mismatch));
    }
    let position = |corner: usize| {
        let vectors = facets[corner / 3].as_chunks::<4>().0.as_chunks::<3>().0;
        Vec3::from(vectors[1 + corner % 3]).map(|bytes| f64::from(f32::from_le_bytes(bytes)))
    };
    let faults = parallel::map_ranges(3 * claimed, |mut corners| {
        corners.find_map(|corner| Some((corner / 3, check_position(position(corner)).err()?)))
    });
    if let Some((index, cause)) = faults.into_iter().flatten().next() {
        let offset = HEADER_BYTES + FACET_BYTES * index;
        return Err(Diagnostic::io("read", path, format!("triangle {index}, at byte {offset}: {cause}")));
    }
    let (mut mesh, (welding, positions)) = (Mesh::default(), Welding::new(3 * claimed, position));
    mesh.vertices.positions = positions;
    mesh.triangles =
        parallel::tabulate(claimed, |index| [0, 1, 2].map(|corner| welding.vertex(3 * index + corner)));
    Ok(MeshFile { mesh, warnings, ..MeshFile::default() })
}

fn read_text(source: Source) -> Result<MeshFile, Diagnostic> {
    const END_FACET: &[u8] = b"endfacet";
    let text = source.text.as_bytes();
    let next_cut = |&previous: &usize| {
        let start = previous + RUN_BYTES;
        let cut = start + memchr::memmem::find(text.get(start..)?, END_FACET)? + END_FACET.len();
        (cut < text.len()).then_some(cut)
    };
    let cuts: Vec<usize> = std::iter::successors(Some(0), next_cut).skip(1).collect();
    let (runs, _) = read_runs(0, &cuts, |offset, until| {
        let mut words = Words { source: &source, offset };
        Ok((read_run(&mut words, until.unwrap_or(usize::MAX))?, words.offset))
    })?;
    drop(source);

    let (mut parts, mut corners, mut warnings, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for mut run in runs {
        let positions = std::mem::take(&mut run.mesh.vertices.positions);
        parts.push((run.mesh, count));
        count += positions.len();
        corners.push(positions);
        warnings.extend(run.warnings);
    }
    let corners = parallel::concat(corners);
    let (welding, positions) = Welding::new(count, |corner| corners[corner]);
    drop(corners);
    let parts = parallel::map(parts, |(mut part, start)| {
        part.renumber(|corner| welding.vertex(start + corner as usize));
        part
    });
    let mesh = Mesh::from_parts(Vertices { positions, ..Vertices::default() }, parts);
    Ok(MeshFile { mesh, warnings, ..MeshFile::default() })
}

/// Reads from the start of the text, or from the end of a facet, to the first end of a facet at or past
/// `until`. Each corner gets a vertex of its own.
fn read_run(words: &mut Words, until: usize) -> Result<MeshFile, Diagnostic> {
    let (mut run, mut face, length) = (MeshFile::default(), Vec::new(), words.source.text.len());
    if words.offset == 0 {
        begin_solid(words)?;
    } else if words.offset == length {
        return Ok(run);
    }
    loop {
        while accept(words, "facet") {
            let start = words.offset - "facet".len();
            if accept(words, "normal") {
                (0..3).for_each(|_| _ = words.word());
            }
            require(words, "outer")?;
            require(words, "loop")?;
            face.clear();
            while accept(words, "vertex") {
                face.push(run.mesh.vertices.positions.len() as u32);
                run.mesh.vertices.positions.push(words.vec3()?);
            }
            require(words, "endloop")?;
            require(words, "endfacet")?;
            check_corners(face.len()).map_err(|message| words.fail(start, message))?;
            run.mesh.add_face(&face);
            if (until..length).contains(&words.offset) {
                return Ok(run);
            }
        }
        if !accept(words, "endsolid") {
            let unfinished = words.expected(words.offset, "`facet` or `endsolid`");
            if !words.at_end() {
                return Err(unfinished);
            }
            run.warnings.push(unfinished.help("it may have been cut short".to_owned()));
        }
        skip_name(words);
        if words.at_end() {
            return Ok(run);
        }
        begin_solid(words)?;
    }
}

fn begin_solid(words: &mut Words) -> Result<(), Diagnostic> {
    require(words, "solid").map(|()| skip_name(words))
}

/// Skips a solid's name: to the end of the line, or to the first facet of a file that is all one line.
fn skip_name(words: &mut Words) {
    let start = words.offset;
    words.skip_line();
    words.offset = words.source.text[start..words.offset]
        .find("facet normal")
        .map_or(words.offset, |offset| start + offset);
}

fn accept(words: &mut Words, keyword: &str) -> bool {
    let start = words.skip_blank();
    let found = words.word().eq_ignore_ascii_case(keyword);
    if !found {
        words.offset = start;
    }
    found
}

fn require(words: &mut Words, keyword: &str) -> Result<(), Diagnostic> {
    if accept(words, keyword) { Ok(()) } else { Err(words.expected(words.offset, &format!("`{keyword}`"))) }
}
