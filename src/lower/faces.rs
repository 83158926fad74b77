//! Lowers lists of vertices, and polygons.

use super::Checker;
use crate::color::Color;
use crate::description::{Pair, Vector};
use crate::math::Affine;
use crate::mesh::{FaceLayout, Triangulation, Vertices, normalize_or_zero};
use crate::shape::Polygon;
use crate::world::{Geometry, Tag};

/// Checks the vertex attributes, and stores them in `checked` with the transform applied.
pub fn vertices(
    check: &mut Checker,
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
    let positions = check.each("vertices", positions, |check, &position| check.vector("vertices", position));
    let normals = check
        .each("normals", normals, |check, &normal| check.vector("normals", normal).map(normalize_or_zero));
    let uvs = check.each("uvs", uvs, |check, &uv| check.pair("uvs", uv));
    *checked = Vertices { positions: positions?, normals: normals?, uvs: uvs?, ..Vertices::default() };
    transform.iter().for_each(|map| checked.transform(map));
    Some(())
}

/// Checks the linear colours of `count` vertices, if there are any.
pub fn colors(check: &mut Checker, colors: &[Vector], count: usize) -> Option<Vec<Color>> {
    if !colors.is_empty() && colors.len() != count {
        return check
            .fail("colors", format_args!("there are {} `colors` for {count} vertices", colors.len()));
    }
    check.each("colors", colors, |check, &(red, green, blue)| {
        Some(Color::new(
            check.factor("colors", red)?,
            check.factor("colors", green)?,
            check.factor("colors", blue)?,
        ))
    })
}

pub fn add_polygon(
    check: &mut Checker,
    geometry: &mut Geometry,
    vertices: &Vertices,
    tag: Tag,
) -> Option<()> {
    match Triangulation::of(&vertices.positions) {
        Triangulation::Degenerate => return check.degenerate(),
        Triangulation::Fan(layout) => {
            geometry.add_triangles(vertices, layout, Triangulation::fan(vertices.positions.len()), tag)
        }
        Triangulation::Triangles(triangles) => {
            geometry.add_triangles(vertices, FaceLayout::Polygon, triangles, tag)
        }
        Triangulation::Polygon(outline) => geometry.add(Polygon::new(outline, vertices).into(), tag),
    }
    Some(())
}
