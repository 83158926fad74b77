//! Reads STL, as text or binary. Its normals only repeat the faces', and are passed over.

use std::path::Path;

use crate::description::MeshFile;
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Words;
use crate::limits;
use crate::math::Vec3;
use crate::mesh::{Mesh, Welder, check_corners, check_position};
use crate::source::Source;

const HEADER: usize = 84;
const FACET: usize = 50;

pub fn read(path: &Path, bytes: Vec<u8>, _: &Files) -> Result<MeshFile, Diagnostic> {
    let claimed =
        bytes.get(..HEADER).and_then(|header| header.last_chunk()).map(|&count| u32::from_le_bytes(count));
    // A binary header may begin with "solid" too, so its length is what tells.
    let fits = claimed.is_some_and(|count| (bytes.len() - HEADER) as u64 == u64::from(count) * FACET as u64);
    let start = Source::new("", bytes[..bytes.len().min(1024)].to_vec()).text;
    match claimed {
        Some(count) if fits || start.contains('\0') => binary(path, &bytes[HEADER..], count as usize),
        _ => text(Words { source: &Source::of_file(path, bytes), at: 0 }),
    }
}

fn binary(path: &Path, body: &[u8], claimed: usize) -> Result<MeshFile, Diagnostic> {
    let facets = body.as_chunks::<FACET>().0;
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
    let (mut mesh, mut welder) = (Mesh::default(), Welder::with_capacity(claimed / 2 + 8));
    let mut warnings = Vec::new();
    if claimed < facets.len() {
        warnings.push(Diagnostic::io("use all of", path, mismatch));
    }
    mesh.triangles.reserve_exact(claimed);
    for (index, facet) in facets[..claimed].iter().enumerate() {
        let (numbers, mut triangle) = (facet.as_chunks::<4>().0.as_chunks::<3>().0, [0; 3]);
        for (vertex, corner) in triangle.iter_mut().zip(&numbers[1..]) {
            let position = Vec3::from(*corner).map(|bytes| f64::from(f32::from_le_bytes(bytes)));
            let position = check_position(position).map_err(|cause| {
                Diagnostic::io(
                    "read",
                    path,
                    format!("triangle {index}, at byte {}: {cause}", HEADER + FACET * index),
                )
            })?;
            *vertex = welder.add(&mut mesh.vertices.positions, position);
        }
        mesh.triangles.push(triangle);
    }
    Ok(MeshFile { mesh, warnings, materials: Vec::new() })
}

fn text(mut words: Words) -> Result<MeshFile, Diagnostic> {
    let (mut mesh, mut welder, mut face) = (Mesh::default(), Welder::with_capacity(0), Vec::new());
    let mut warnings = Vec::new();
    loop {
        require(&mut words, "solid")?;
        skip_name(&mut words);
        while take(&mut words, "facet") {
            let start = words.at - "facet".len();
            if take(&mut words, "normal") {
                (0..3).for_each(|_| _ = words.word());
            }
            require(&mut words, "outer")?;
            require(&mut words, "loop")?;
            face.clear();
            while take(&mut words, "vertex") {
                face.push(welder.add(&mut mesh.vertices.positions, words.point()?));
            }
            require(&mut words, "endloop")?;
            require(&mut words, "endfacet")?;
            check_corners(face.len()).map_err(|message| words.fail(start, message))?;
            mesh.add_face(&face);
        }
        if !take(&mut words, "endsolid") {
            let unfinished = words.expected(words.at, "`facet` or `endsolid`");
            if !words.ended() {
                return Err(unfinished);
            }
            warnings.push(unfinished.help("it may have been cut short".to_owned()));
        }
        skip_name(&mut words);
        if words.ended() {
            return Ok(MeshFile { mesh, warnings, materials: Vec::new() });
        }
    }
}

/// To the end of the line, or to the first facet of a file that is all one line.
fn skip_name(words: &mut Words) {
    let start = words.at;
    words.skip_line();
    words.at = words.source.text[start..words.at].find("facet normal").map_or(words.at, |at| start + at);
}

fn take(words: &mut Words, keyword: &str) -> bool {
    let start = words.skip_blank();
    let found = words.word().eq_ignore_ascii_case(keyword);
    if !found {
        words.at = start;
    }
    found
}

fn require(words: &mut Words, keyword: &str) -> Result<(), Diagnostic> {
    if take(words, keyword) { Ok(()) } else { Err(words.expected(words.at, &format!("`{keyword}`"))) }
}
