//! Polygons and meshes.

use std::collections::HashSet;

use super::{Check, Step};
use crate::math::{Affine, Vec3};
use crate::scene::schema::{Pair, Vector};
use crate::shape::{Division, Layout, Polygon, Vertices};
use crate::world::{Geometry, Tag};

/// Fills `checked`, in world coordinates.
pub fn vertices(
    check: &mut Check,
    positions: &[Vector],
    normals: &Option<Vec<Vector>>,
    uvs: &Option<Vec<Pair>>,
    transform: &Option<Affine>,
    checked: &mut Vertices,
) -> Option<()> {
    let (normals, uvs) = (normals.as_deref().unwrap_or_default(), uvs.as_deref().unwrap_or_default());
    if positions.len() < 3 {
        return check.fail(
            "vertices",
            format_args!("`vertices` needs at least 3 entries, but has {}", positions.len()),
        );
    }
    for (field, count) in [("normals", normals.len()), ("uvs", uvs.len())] {
        if count != 0 && count != positions.len() {
            return check
                .fail(field, format_args!("there are {count} `{field}` for {} vertices", positions.len()));
        }
    }
    let turn = transform.filter(|_| !normals.is_empty()).map(|map| map.linear.inverse().transpose());
    let positions = check.each("vertices", positions, |check, &position| {
        check
            .vector("vertices", position)
            .map(|position| transform.map_or(position, |map| map.point(position)))
    });
    let normals = check.each("normals", normals, |check, &normal| {
        let normal = check.vector("normals", normal)?;
        // Exporters write zero where they had no normal. The face's own is used there.
        Some(turn.map_or(normal, |turn| turn * normal).direction().unwrap_or(Vec3::ZERO).map(|c| c as f32))
    });
    let uvs = check.each("uvs", uvs, |check, &uv| check.pair("uvs", uv));
    *checked = Vertices {
        positions: positions?,
        normals: normals?,
        uvs: uvs?,
        mirrored: transform.is_some_and(|map| map.linear.determinant() < 0.0),
    };
    Some(())
}

pub fn add_polygon(check: &mut Check, geometry: &mut Geometry, vertices: &Vertices, tag: Tag) -> Option<()> {
    match Division::of(&vertices.positions) {
        Division::Nothing => return check.sliver(),
        Division::Fan(layout) => {
            geometry.add_triangles(vertices, layout, Division::fan(vertices.positions.len()), tag)
        }
        Division::Triangles(triangles) => geometry.add_triangles(vertices, Layout::Polygon, triangles, tag),
        Division::Whole(outline) => geometry.add(Polygon::new(outline, vertices).into(), tag),
    }
    Some(())
}

pub fn triangulate(check: &mut Check, vertices: &Vertices, faces: &[Vec<u32>]) -> Option<Vec<[u32; 3]>> {
    let (mut triangles, mut corners) = (Vec::with_capacity(faces.len()), Vec::new());
    let count = vertices.positions.len();
    check.each("faces", faces, |check, face| {
        if face.len() < 3 {
            return check
                .fail("faces", format_args!("a face needs at least 3 corners, but this has {}", face.len()));
        }
        if let Some(at) = face.iter().position(|&corner| corner as usize >= count) {
            let message =
                format!("there is no vertex {}: the {count} vertices are numbered from 0", face[at]);
            return check.within([Step::Index(at)], |check| check.fail("faces", message));
        }
        corners.clear();
        corners.extend(face.iter().map(|&corner| vertices.positions[corner as usize]));
        let cut = match Division::of(&corners) {
            Division::Nothing => check.sliver().or(Some(Vec::new())),
            Division::Fan(_) => None,
            Division::Triangles(cut) => Some(cut),
            Division::Whole(outline) => outline.triangulate(),
        };
        let of_face = |triangle: [u32; 3]| triangle.map(|corner| face[corner as usize]);
        match cut {
            Some(cut) => triangles.extend(cut.into_iter().map(of_face)),
            None => triangles.extend(Division::fan(face.len()).map(of_face)),
        }
        Some(())
    })?;
    Some(triangles)
}

/// Whether an even number of faces meet at every edge. Vertices at one place count as one.
pub fn is_closed(vertices: &Vertices, faces: &[Vec<u32>]) -> bool {
    let place = |corner: u32| (vertices.positions[corner as usize] + Vec3::ZERO).to_array().map(f64::to_bits);
    let mut unmatched = HashSet::new();
    for face in faces {
        for (&from, &to) in face.iter().zip(face.iter().cycle().skip(1)) {
            let (from, to) = (place(from), place(to));
            let edge = (from.min(to), from.max(to));
            if from != to && !unmatched.remove(&edge) {
                unmatched.insert(edge);
            }
        }
    }
    unmatched.is_empty()
}
