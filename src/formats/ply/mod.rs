//! Reads Stanford PLY.

mod header;
mod values;

use std::path::Path;

use super::splitter::Splitter;
use crate::color::Color;
use crate::description::{Material, MeshFile, MeshMaterial, TextureMap};
use crate::error::Diagnostic;
use crate::mesh::{Group, Mesh, Vertices, check_corners, check_position, no_vertex, normalize_or_zero};

use crate::files::Files;
use crate::formats::words::Words;
use crate::math::{Vec2, Vec3};
use crate::source::Source;
use header::{Element, Format, Header, Scalar};
use values::{Binary, Values};

const CORNERS: [&str; 2] = ["vertex_indices", "vertex_index"];

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    if let Some(start) = binary_start(&bytes) {
        let source = Source::of_file(path, bytes[..start].to_vec());
        let (header, bytes) = (Header::read(&source)?, &bytes[..]);
        header.check_counts(&source, bytes.len() - start)?;
        match header.format {
            Format::LittleEndian => {
                return body(&source, &header, files, Binary::<false> { path, bytes, at: start });
            }
            Format::BigEndian => {
                return body(&source, &header, files, Binary::<true> { path, bytes, at: start });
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
    body(&source, &header, files, Words { source: &source, at: header.end })
}

/// Where the data begins, if the header may be that of a binary file.
fn binary_start(bytes: &[u8]) -> Option<usize> {
    const LAST: &[u8] = b"end_header";
    let starts_line = |&at: &usize| at > 0 && matches!(bytes[at - 1], b'\n' | b'\r');
    let end = memchr::memmem::find_iter(bytes, LAST).find(starts_line)?;
    memchr::memmem::find(&bytes[..end], b"binary_")?;
    let (lone_returns, end) = (bytes[end - 1] == b'\r', end + LAST.len());
    let end = end + bytes[end..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    Some(bytes.len().min(end + if bytes[end..].starts_with(b"\r\n") && !lone_returns { 2 } else { 1 }))
}

fn body(
    source: &Source,
    header: &Header,
    files: &Files,
    mut values: impl Values,
) -> Result<MeshFile, Diagnostic> {
    let mut mesh = Mesh::default();
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let refuse = |message: &str| source.point(Diagnostic::new(message), element.offset);
        match element.name {
            "vertex" if !mesh.vertices.positions.is_empty() => {
                return Err(refuse("`vertex` is listed twice"));
            }
            "vertex" => {
                let position = find(element, [&["x"], &["y"], &["z"]]);
                let position =
                    position.ok_or_else(|| refuse("a vertex needs the properties `x`, `y` and `z`"))?;
                mesh.vertices = vertices(element, position, &mut values)?;
            }
            "face" | "tristrips" => {
                let corners = element.find(&CORNERS, true);
                let corners = corners.ok_or_else(|| refuse("a face needs the list `vertex_indices`"))?;
                if mesh.vertices.positions.is_empty() {
                    return Err(refuse("`vertex` must be listed before the faces"));
                } else if !mesh.triangles.is_empty() {
                    return Err(refuse("faces are listed twice"));
                } else if element.name == "face" {
                    faces(element, corners, &mut values, &mut mesh)?;
                } else {
                    strips(element, corners, &mut values, &mut mesh)?;
                }
            }
            _ if element.properties.is_empty() => {}
            _ => records(element, &mut values, |_| Ok(()))?,
        }
    }
    if !values.is_spent() {
        let offset = values.offset();
        return Err(values.fail(offset, "there is more data than the header claims".into()));
    }
    let mut materials = Vec::new();
    if let Some(name) = header.texture.filter(|_| !mesh.vertices.uvs.is_empty()) {
        let map = Some(TextureMap {
            path: files.find(&source.folder, name),
            scale: Vec2::new(1.0, 1.0),
            origin: None,
        });
        let material = Material::Matte { color: None, texture: None, bump: None };
        materials.push(MeshMaterial { name: name.into(), material, map });
        mesh.groups.push(Group { start: 0, material: Some(0) });
    }
    Ok(MeshFile { mesh, materials, warnings: Vec::new() })
}

/// One vertex, face or other element. Both lists are by property.
struct Record {
    singles: Vec<f64>,
    lists: Vec<Vec<f64>>,
}

#[inline(always)]
fn records(
    element: &Element,
    values: &mut impl Values,
    mut take: impl FnMut(&Record) -> Result<(), String>,
) -> Result<(), Diagnostic> {
    let count = element.properties.len();
    let mut record = Record { singles: vec![0.0; count], lists: vec![Vec::new(); count] };
    for number in 0..element.count {
        let start = values.offset();
        let about = |cause: String| format!("{} {number}: {cause}", element.name);
        for (index, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                record.singles[index] = values.next(property.scalar)?;
                continue;
            };
            let (length, list) = (values.next(length)?, &mut record.lists[index]);
            if f64::from(length as u32) != length {
                return Err(values.fail(start, about(format!("a list cannot have {length} entries"))));
            }
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(property.scalar)?);
            }
        }
        values.end_record()?;
        take(&record).map_err(|cause| values.fail(start, about(cause)))?;
    }
    Ok(())
}

/// The indices of some single values, if all are there.
fn find<const N: usize>(element: &Element, names: [&[&str]; N]) -> Option<[usize; N]> {
    names.into_iter().map(|names| element.find(names, false)).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// What reads the element's sRGB colour, if it has one.
fn palette(element: &Element) -> Option<impl Fn(&Record) -> Color> {
    let channels = find(
        element,
        [&["red", "diffuse_red", "r"], &["green", "diffuse_green", "g"], &["blue", "diffuse_blue", "b"]],
    )?;
    let scalar = element.properties[channels[0]].scalar;
    Some(move |record: &Record| {
        let encoded = Vec3::from(channels).map(|index| record.singles[index].max(0.0));
        match scalar {
            Scalar::F32 | Scalar::F64 if encoded.max_component() <= 1.001 => Color::from_srgb(encoded),
            Scalar::U16 => Color::from_srgb(encoded.map(|level| (level / 65_535.0).min(1.0))),
            _ => Color::from_levels(encoded.to_array().map(|level| level as u8)),
        }
    })
}

fn uv(u: f64, v: f64) -> Result<Vec2, String> {
    check_position(Vec3::new(u, v, 0.0)).map(|_| Vec2::new(u, v))
}

fn vertices(
    element: &Element,
    position: [usize; 3],
    values: &mut impl Values,
) -> Result<Vertices, Diagnostic> {
    let normal = find(element, [&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let mapping =
        find(element, [&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
    let (color, mut vertices) = (palette(element), Vertices::default());
    vertices.positions.reserve_exact(element.count);
    records(element, values, |record| {
        let vector = |indices: [usize; 3]| Vec3::from(indices).map(|index| record.singles[index]);
        vertices.positions.push(check_position(vector(position))?);
        vertices.normals.extend(normal.map(|normal| normalize_or_zero(vector(normal))));
        vertices.uvs.extend(mapping.map(|[u, v]| uv(record.singles[u], record.singles[v])).transpose()?);
        vertices.colors.extend(color.as_ref().map(|color| color(record)));
        Ok(())
    })?;
    Ok(vertices)
}

#[inline(always)]
fn index(value: f64, count: usize) -> Result<u32, String> {
    if f64::from(value as u32) == value && (value as u32 as usize) < count {
        Ok(value as u32)
    } else {
        Err(no_vertex(value, count))
    }
}

fn faces(
    element: &Element,
    corners: usize,
    values: &mut impl Values,
    mesh: &mut Mesh,
) -> Result<(), Diagnostic> {
    let (count, mut face) = (mesh.vertices.positions.len(), Vec::new());
    let color = palette(element).filter(|_| mesh.vertices.colors.is_empty());
    let mapping = element.find(&["texcoord"], true);
    // Where faces bring colours or (u, v) of their own, the vertices are made anew.
    let listed = (color.is_some() || mapping.is_some()).then(|| std::mem::take(&mut mesh.vertices));
    let mut splitter = Splitter::new();
    records(element, values, |record| {
        check_corners(record.lists[corners].len())?;
        face.clear();
        for &corner in &record.lists[corners] {
            face.push(index(corner, count)?);
        }
        if let Some(listed) = &listed {
            let (color, made) = (color.as_ref().map(|color| color(record)), &mut mesh.vertices);
            let mut uvs = mapping.map(|list| record.lists[list].as_chunks().0.iter());
            for corner in &mut face {
                let own = *corner as usize;
                let uv = uvs
                    .as_mut()
                    .map(|uvs| uvs.next().map_or(Ok(Vec2::default()), |&[u, v]| uv(u, v)))
                    .transpose()?;
                *corner = splitter.vertex(own, (color, uv), || {
                    made.positions.push(listed.positions[own]);
                    made.normals.extend(listed.normals.get(own));
                    made.uvs.extend(uv.or(listed.uvs.get(own).copied()));
                    made.colors.extend(color.or(listed.colors.get(own).copied()));
                });
            }
        }
        mesh.add_face(&face);
        Ok(())
    })
}

/// Strips of triangles, with −1 between them.
fn strips(
    element: &Element,
    corners: usize,
    values: &mut impl Values,
    mesh: &mut Mesh,
) -> Result<(), Diagnostic> {
    let count = mesh.vertices.positions.len();
    records(element, values, |record| {
        for strip in record.lists[corners].split(|&corner| corner == -1.0) {
            for (number, three) in strip.windows(3).enumerate() {
                let [a, b, c] =
                    [three[number % 2], three[1 - number % 2], three[2]].map(|corner| index(corner, count));
                mesh.triangles.push([a?, b?, c?]);
            }
        }
        Ok(())
    })
}
