//! Reads Stanford PLY.

mod colors;
mod faces;
mod header;
mod records;
mod values;
mod vertices;

use std::path::{Path, PathBuf};

use super::missing_points::MissingPoints;
use crate::description::{MapRole, Material, MeshFile, MeshMaterial, TextureMap};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Words;
use crate::mesh::{Group, Mesh};
use crate::source::Source;
use faces::FaceReader;
use header::{Format, Header};
use records::{find_scalars, for_each_record};
use values::{Binary, Values};
use vertices::read_vertices;

const INDEX_LIST_NAMES: [&str; 2] = ["vertex_indices", "vertex_index"];

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    if let Some(start) = binary_start(&bytes) {
        let source = Source::of_file(path, bytes[..start].to_vec());
        let (header, bytes) = (Header::read(&source)?, &bytes[..]);
        header.check_counts(&source, bytes.len() - start)?;
        match header.format {
            Format::LittleEndian => {
                return read_body(&source, &header, files, Binary::<false> { path, bytes, offset: start });
            }
            Format::BigEndian => {
                return read_body(&source, &header, files, Binary::<true> { path, bytes, offset: start });
            }
            Format::Ascii => {}
        }
    }
    let source = Source::of_file(path, bytes);
    let header = Header::read(&source)?;
    if header.format != Format::Ascii {
        return Err(Diagnostic::io("read", path, "it is binary, but has been saved as text"));
    }
    header.check_counts(&source, source.text.len() - header.end)?;
    read_body(&source, &header, files, Words { source: &source, offset: header.end })
}

/// Lists the textures that the header names.
pub fn references(path: &Path, files: &Files) -> Option<Vec<PathBuf>> {
    const MAX_HEADER_BYTES: u64 = 16 << 10;
    let source = Source::of_file(path, files.read_start(path, MAX_HEADER_BYTES).ok()?);
    Some(Header::read(&source).ok()?.textures.iter().map(|name| files.find(&source.folder, name)).collect())
}

/// Returns the offset at which the data begins, if the header may be that of a binary file.
fn binary_start(bytes: &[u8]) -> Option<usize> {
    const END_HEADER: &[u8] = b"end_header";
    let starts_line = |&offset: &usize| offset > 0 && matches!(bytes[offset - 1], b'\n' | b'\r');
    let end = memchr::memmem::find_iter(bytes, END_HEADER).find(starts_line)?;
    memchr::memmem::find(&bytes[..end], b"binary_")?;
    let (has_cr_line_ends, end) = (bytes[end - 1] == b'\r', end + END_HEADER.len());
    let end = end + bytes[end..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    Some(bytes.len().min(end + if bytes[end..].starts_with(b"\r\n") && !has_cr_line_ends { 2 } else { 1 }))
}

fn read_body(
    source: &Source,
    header: &Header,
    files: &Files,
    mut values: impl Values,
) -> Result<MeshFile, Diagnostic> {
    let (mut mesh, mut missing) = (Mesh::default(), MissingPoints::default());
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let refuse = |message: &str| source.point(Diagnostic::new(message), element.offset);
        match element.name {
            "vertex" if !mesh.vertices.positions.is_empty() => {
                return Err(refuse("`vertex` is listed twice"));
            }
            "vertex" => {
                let position = find_scalars(element, [&["x"], &["y"], &["z"]]);
                let position =
                    position.ok_or_else(|| refuse("a vertex needs the properties `x`, `y` and `z`"))?;
                (mesh.vertices, missing) = read_vertices(element, position, &mut values)?;
            }
            "face" | "tristrips" => {
                let corners = element.find(&INDEX_LIST_NAMES, true);
                let corners = corners.ok_or_else(|| refuse("a face needs the list `vertex_indices`"))?;
                if mesh.vertices.positions.is_empty() {
                    return Err(refuse("`vertex` must be listed before the faces"));
                } else if !mesh.triangles.is_empty() {
                    return Err(refuse("faces are listed twice"));
                }
                let vertices = std::mem::take(&mut mesh.vertices);
                let reader = FaceReader { element, corners, vertices, missing: &missing, values };
                mesh = match element.name {
                    "face" => reader.read_faces(&mut values, header.textures.len())?,
                    _ => reader.read_strips(&mut values)?,
                };
            }
            _ if element.properties.is_empty() => {}
            _ => for_each_record(element, 0..element.count, &mut values, |_| Ok(()))?,
        }
    }
    if !values.is_exhausted() {
        let offset = values.offset();
        return Err(values.fail(offset, "there is more data than the header claims".into()));
    }
    missing.remove_from(&mut mesh);
    let warnings = Vec::from_iter(missing.warning().map(|(message, offset)| values.warn(offset, message)));
    let mut file = MeshFile { mesh, warnings, ..MeshFile::default() };
    assign_textures(&mut file, &header.textures, source, files);
    Ok(file)
}

/// Makes a material of each texture. Where the faces choose none, they all have the first.
fn assign_textures(file: &mut MeshFile, names: &[&str], source: &Source, files: &Files) {
    let MeshFile { mesh, materials, warnings, .. } = file;
    if names.is_empty() || mesh.vertices.uvs.is_empty() {
        return mesh.groups.clear();
    }
    materials.extend(names.iter().map(|&name| {
        let map = TextureMap::new(MapRole::Color, files.find(&source.folder, name).into());
        let material = Material::Matte { color: None, texture: None, bump: None, opacity: None };
        MeshMaterial::new(name.into(), material, vec![map])
    }));
    let unknown =
        mesh.groups.iter_mut().filter_map(|group| group.material.take_if(|number| *number >= names.len()));
    if let Some(number) = unknown.max() {
        let message = format!(
            "some faces have `texnumber` {number}, but the {} `TextureFile` comments are numbered from 0",
            names.len()
        );
        warnings.push(
            Diagnostic::new(message)
                .placed(source.file_place())
                .help("they get the default material".to_owned()),
        );
    }
    match mesh.groups.len() {
        0 => mesh.groups.push(Group { start: 0, material: Some(0) }),
        1 => {}
        _ => mesh.join_groups(),
    }
}
