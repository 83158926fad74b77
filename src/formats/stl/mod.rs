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

const HEADER_BYTES: usize = 84;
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
        Some(count) if fits || start.contains('\0') => {
            read_binary(path, &bytes[HEADER_BYTES..], count as usize)
        }
        _ => read_text(Words { source: &Source::of_file(path, bytes), offset: 0 }),
    }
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
                    format!("triangle {index}, at byte {}: {cause}", HEADER_BYTES + FACET_BYTES * index),
                )
            })?;
            *vertex = welder.add(&mut mesh.vertices.positions, position);
        }
        mesh.triangles.push(triangle);
    }
    Ok(MeshFile { mesh, warnings, materials: Vec::new() })
}

fn read_text(mut words: Words) -> Result<MeshFile, Diagnostic> {
    let (mut mesh, mut welder, mut face) = (Mesh::default(), Welder::with_capacity(0), Vec::new());
    let mut warnings = Vec::new();
    loop {
        require(&mut words, "solid")?;
        skip_name(&mut words);
        while accept(&mut words, "facet") {
            let start = words.offset - "facet".len();
            if accept(&mut words, "normal") {
                (0..3).for_each(|_| _ = words.word());
            }
            require(&mut words, "outer")?;
            require(&mut words, "loop")?;
            face.clear();
            while accept(&mut words, "vertex") {
                face.push(welder.add(&mut mesh.vertices.positions, words.vec3()?));
            }
            require(&mut words, "endloop")?;
            require(&mut words, "endfacet")?;
            check_corners(face.len()).map_err(|message| words.fail(start, message))?;
            mesh.add_face(&face);
        }
        if !accept(&mut words, "endsolid") {
            let unfinished = words.expected(words.offset, "`facet` or `endsolid`");
            if !words.at_end() {
                return Err(unfinished);
            }
            warnings.push(unfinished.help("it may have been cut short".to_owned()));
        }
        skip_name(&mut words);
        if words.at_end() {
            return Ok(MeshFile { mesh, warnings, materials: Vec::new() });
        }
    }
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
