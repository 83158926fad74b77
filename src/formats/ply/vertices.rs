//! Reads the `vertex` element.

use super::colors::ColorProperties;
use super::header::Element;
use super::records::{find_scalars, for_each_record, read_in_runs};
use super::values::Values;
use crate::color::Color;
use crate::error::Diagnostic;
use crate::formats::missing_points::{MissingPoint, MissingPoints};
use crate::math::{Vec2, Vec3};
use crate::mesh::{Vertices, check_position, normalize_or_zero};

pub fn check_uv(u: f64, v: f64) -> Result<Vec2, String> {
    check_position(Vec3::new(u, v, 0.0)).map(|_| Vec2::new(u, v))
}

/// Makes the error for a position that is needed, but is not finite.
#[cold]
pub fn missing_position(point: MissingPoint, positions: &[Vec3], values: &impl Values) -> Diagnostic {
    let cause = check_position(positions[point.index]).expect_err("it is not finite");
    values.fail(point.offset, format!("vertex {}: {cause}", point.index))
}

pub fn read_vertices(
    element: &Element,
    position: [usize; 3],
    values: &mut impl Values,
) -> Result<(Vertices, MissingPoints), Diagnostic> {
    let normal = find_scalars(element, [&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
    let uv =
        find_scalars(element, [&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
    let color = ColorProperties::of(element);
    let runs = read_in_runs(element, values, |numbers, values| {
        let (mut vertices, mut missing) = (Vertices::default(), Vec::new());
        vertices.positions.reserve_exact(numbers.len());
        for_each_record(element, numbers, values, |record| {
            let vector = |indices: [usize; 3]| Vec3::from(indices).map(|index| record.scalars[index]);
            let position = vector(position);
            if position.is_finite() {
                check_position(position)?;
                vertices
                    .uvs
                    .extend(uv.map(|[u, v]| check_uv(record.scalars[u], record.scalars[v])).transpose()?);
                vertices.colors.extend(color.map(|color| color.encoded(record)));
            } else {
                missing.push(MissingPoint { index: record.start.number, offset: record.start.offset });
                vertices.uvs.extend(uv.map(|_| Vec2::default()));
                vertices.colors.extend(color.map(|_| Color::BLACK));
            }
            vertices.positions.push(position);
            vertices.normals.extend(normal.map(|normal| normalize_or_zero(vector(normal))));
            Ok(())
        })?;
        Ok((vertices, missing))
    })?;
    let (runs, missing): (_, Vec<_>) = runs.into_iter().unzip();
    let (mut vertices, missing) = (Vertices::concat(runs), missing.concat());
    if missing.len() == element.count {
        return Err(missing_position(missing[0], &vertices.positions, values));
    }
    if let Some(color) = color {
        color.decode(&mut vertices.colors);
    }
    Ok((vertices, MissingPoints(missing)))
}
