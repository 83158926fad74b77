//! Reads Stanford PLY.

mod header;
mod values;

use std::ops::Range;
use std::path::Path;

use super::runs::read_runs;
use super::splitter::VertexSplitter;
use crate::color::Color;
use crate::description::{MapRole, Material, MeshFile, MeshMaterial, TextureMap};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Words;
use crate::math::{Vec2, Vec3};
use crate::mesh::{Group, Mesh, Vertices, check_corners, check_position, no_vertex, normalize_or_zero};
use crate::source::Source;
use header::{Element, Format, Header, Scalar};
use values::{Binary, RecordStart, Values};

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
    let mut mesh = Mesh::default();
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
                mesh.vertices = read_vertices(element, position, &mut values)?;
            }
            "face" | "tristrips" => {
                let corners = element.find(&INDEX_LIST_NAMES, true);
                let corners = corners.ok_or_else(|| refuse("a face needs the list `vertex_indices`"))?;
                if mesh.vertices.positions.is_empty() {
                    return Err(refuse("`vertex` must be listed before the faces"));
                } else if !mesh.triangles.is_empty() {
                    return Err(refuse("faces are listed twice"));
                } else if element.name == "face" {
                    read_faces(element, corners, &mut values, &mut mesh)?;
                } else {
                    read_strips(element, corners, &mut values, &mut mesh)?;
                }
            }
            _ if element.properties.is_empty() => {}
            _ => for_each_record(element, 0..element.count, &mut values, |_| Ok(()))?,
        }
    }
    if !values.is_exhausted() {
        let offset = values.offset();
        return Err(values.fail(offset, "there is more data than the header claims".into()));
    }
    let mut materials = Vec::new();
    if let Some(name) = header.texture.filter(|_| !mesh.vertices.uvs.is_empty()) {
        let map = TextureMap::new(MapRole::Color, files.find(&source.folder, name).into());
        let material = Material::Matte { color: None, texture: None, bump: None, opacity: None };
        materials.push(MeshMaterial::new(name.into(), material, vec![map]));
        mesh.groups.push(Group { start: 0, material: Some(0) });
    }
    Ok(MeshFile { mesh, materials, ..MeshFile::default() })
}

/// One vertex, face or other element. Both lists are indexed by property.
struct Record {
    scalars: Vec<f64>,
    lists: Vec<Vec<f64>>,
}

/// Reads an element on all cores. `read` gets the numbers of a run's records, and the values from its start.
fn read_in_runs<V: Values, T: Send>(
    element: &Element,
    values: &mut V,
    read: impl Fn(Range<usize>, &mut V) -> Result<T, Diagnostic> + Sync,
) -> Result<Vec<T>, Diagnostic> {
    let start = RecordStart { number: 0, offset: values.offset() };
    let (runs, end) = read_runs(start, &values.guess_cuts(element), |from, until| {
        let (mut values, number) =
            (values.at(from.offset), until.map_or(element.count, |until| until.number));
        Ok((read(from.number..number, &mut values)?, RecordStart { number, offset: values.offset() }))
    })?;
    *values = values.at(end.offset);
    Ok(runs)
}

#[inline(always)]
fn for_each_record(
    element: &Element,
    numbers: Range<usize>,
    values: &mut impl Values,
    mut visit: impl FnMut(&Record) -> Result<(), String>,
) -> Result<(), Diagnostic> {
    let count = element.properties.len();
    let mut record = Record { scalars: vec![0.0; count], lists: vec![Vec::new(); count] };
    for number in numbers {
        let start = values.offset();
        let in_record = |cause: String| format!("{} {number}: {cause}", element.name);
        for (index, property) in element.properties.iter().enumerate() {
            let Some(length_type) = property.length_type else {
                record.scalars[index] = values.next(property.scalar)?;
                continue;
            };
            let (length, list) = (values.next(length_type)?, &mut record.lists[index]);
            if f64::from(length as u32) != length {
                return Err(values.fail(start, in_record(format!("a list cannot have {length} entries"))));
            }
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(property.scalar)?);
            }
        }
        values.end_record()?;
        visit(&record).map_err(|cause| values.fail(start, in_record(cause)))?;
    }
    Ok(())
}

/// Returns the indices of some scalar properties, if all are there.
fn find_scalars<const N: usize>(element: &Element, names: [&[&str]; N]) -> Option<[usize; N]> {
    names.into_iter().map(|names| element.find(names, false)).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Returns a function that reads a record's sRGB colour, if the element has one.
fn color_reader(element: &Element) -> Option<impl Fn(&Record) -> Color> {
    let channels = find_scalars(
        element,
        [&["red", "diffuse_red", "r"], &["green", "diffuse_green", "g"], &["blue", "diffuse_blue", "b"]],
    )?;
    let scalar = element.properties[channels[0]].scalar;
    Some(move |record: &Record| {
        let encoded = Vec3::from(channels).map(|index| record.scalars[index].max(0.0));
        match scalar {
            Scalar::F32 | Scalar::F64 if encoded.max_component() <= 1.001 => Color::from_srgb(encoded),
            Scalar::U16 => Color::from_srgb(encoded.map(|level| (level / 65_535.0).min(1.0))),
            _ => Color::from_levels(encoded.to_array().map(|level| level as u8)),
        }
    })
}

fn check_uv(u: f64, v: f64) -> Result<Vec2, String> {
    check_position(Vec3::new(u, v, 0.0)).map(|_| Vec2::new(u, v))
}

fn read_vertices(
    element: &Element,
    position: [usize; 3],
    values: &mut impl Values,
) -> Result<Vertices, Diagnostic> {
    let normal = find_scalars(element, [&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let uv_source =
        find_scalars(element, [&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
    let color = color_reader(element);
    let runs = read_in_runs(element, values, |numbers, values| {
        let mut vertices = Vertices::default();
        vertices.positions.reserve_exact(numbers.len());
        for_each_record(element, numbers, values, |record| {
            let vector = |indices: [usize; 3]| Vec3::from(indices).map(|index| record.scalars[index]);
            vertices.positions.push(check_position(vector(position))?);
            vertices.normals.extend(normal.map(|normal| normalize_or_zero(vector(normal))));
            vertices
                .uvs
                .extend(uv_source.map(|[u, v]| check_uv(record.scalars[u], record.scalars[v])).transpose()?);
            vertices.colors.extend(color.as_ref().map(|color| color(record)));
            Ok(())
        })?;
        Ok(vertices)
    })?;
    Ok(Vertices::concat(runs))
}

#[inline(always)]
fn vertex_index(value: f64, count: usize) -> Result<u32, String> {
    if f64::from(value as u32) == value && (value as u32 as usize) < count {
        Ok(value as u32)
    } else {
        Err(no_vertex(value, count))
    }
}

/// Checks a record's list of corners, and stores it in `face`.
#[inline(always)]
fn check_face(corners: &[f64], vertex_count: usize, face: &mut Vec<u32>) -> Result<(), String> {
    check_corners(corners.len())?;
    face.clear();
    for &corner in corners {
        face.push(vertex_index(corner, vertex_count)?);
    }
    Ok(())
}

fn read_faces(
    element: &Element,
    corners: usize,
    values: &mut impl Values,
    mesh: &mut Mesh,
) -> Result<(), Diagnostic> {
    let file_vertices = std::mem::take(&mut mesh.vertices);
    let positions = &file_vertices.positions;
    let color = color_reader(element).filter(|_| file_vertices.colors.is_empty());
    let uv_source = element.find(&["texcoord"], true);
    if color.is_none() && uv_source.is_none() {
        let runs = read_in_runs(element, values, |numbers, values| {
            let (mut run, mut face) = (Mesh::default(), Vec::new());
            run.triangles.reserve_exact(numbers.len());
            for_each_record(element, numbers, values, |record| {
                check_face(&record.lists[corners], positions.len(), &mut face)?;
                run.add_face_with(&face, |_, vertex| positions[vertex as usize]);
                Ok(())
            })?;
            Ok(run)
        })?;
        *mesh = Mesh::from_parts(file_vertices, runs);
        return Ok(());
    }
    // The faces bring colours or (u, v) of their own, so the vertices are made anew.
    let (mut splitter, mut face) = (VertexSplitter::new(), Vec::new());
    for_each_record(element, 0..element.count, values, |record| {
        check_face(&record.lists[corners], positions.len(), &mut face)?;
        let (color, mesh_vertices) = (color.as_ref().map(|color| color(record)), &mut mesh.vertices);
        let mut uvs = uv_source.map(|list| record.lists[list].as_chunks().0.iter());
        for corner in &mut face {
            let position = *corner as usize;
            let uv = uvs
                .as_mut()
                .map(|uvs| uvs.next().map_or(Ok(Vec2::default()), |&[u, v]| check_uv(u, v)))
                .transpose()?;
            *corner = splitter.vertex(position, (color, uv), || {
                mesh_vertices.positions.push(positions[position]);
                mesh_vertices.normals.extend(file_vertices.normals.get(position));
                mesh_vertices.uvs.extend(uv.or(file_vertices.uvs.get(position).copied()));
                mesh_vertices.colors.extend(color.or(file_vertices.colors.get(position).copied()));
            });
        }
        mesh.add_face(&face);
        Ok(())
    })
}

/// Reads strips of triangles, which −1 separates.
fn read_strips(
    element: &Element,
    corners: usize,
    values: &mut impl Values,
    mesh: &mut Mesh,
) -> Result<(), Diagnostic> {
    let count = mesh.vertices.positions.len();
    for_each_record(element, 0..element.count, values, |record| {
        for strip in record.lists[corners].split(|&corner| corner == -1.0) {
            for (number, triangle) in strip.windows(3).enumerate() {
                let [a, b, c] = [triangle[number % 2], triangle[1 - number % 2], triangle[2]]
                    .map(|corner| vertex_index(corner, count));
                mesh.triangles.push([a?, b?, c?]);
            }
        }
        Ok(())
    })
}
