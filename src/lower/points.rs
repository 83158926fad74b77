//! Lowers a mesh file that has no faces to a sphere for each point.

use super::context::{Context, StyleOverride};
use super::lowering::Lowering;
use super::primitive;
use crate::description::Object;
use crate::math::{Bounds, Vec3};
use crate::mesh::Vertices;
use crate::world::ObjectId;

impl Lowering<'_> {
    pub(super) fn points(
        &mut self,
        cloud: &Vertices,
        radius: Option<f64>,
        context: &Context,
        id: ObjectId,
    ) -> Option<()> {
        let radius = radius.unwrap_or_else(|| 0.5 * spacing(&cloud.positions));
        let colored = !cloud.colors.is_empty() && self.is_visible(StyleOverride::Color, context);
        for (index, position) in cloud.positions.iter().enumerate() {
            let (center, material, color, name, transform) =
                (position.to_array().into(), None, None, None, None);
            let sphere = Object::Sphere { center, radius, material, color, name, transform };
            let sphere = primitive::lower(&mut self.check, &sphere, &context.transform)?;
            let mut appearance = self.appearance(context, true);
            appearance.style.color = colored.then(|| cloud.colors[index]).or(appearance.style.color);
            let tag = self.geometry.tag(id, appearance);
            self.geometry.add(sphere, tag);
        }
        Some(())
    }
}

/// Estimates the distance between neighbouring points, supposing that they sample a surface.
///
/// A box is fitted to a subset of the points, less the outermost 1% on each side, so that outliers do not
/// count. Three quarters of that box's area, shared among the points, gives the square of the spacing.
fn spacing(points: &[Vec3]) -> f64 {
    let sample: Vec<Vec3> = points.iter().step_by(points.len().div_ceil(4093)).copied().collect();
    let size = Vec3::new(0, 1, 2).map(|axis| {
        let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values[values.len() - 1 - values.len() / 100] - values[values.len() / 100]
    });
    let size = if size == Vec3::ZERO { Bounds::of_points(points.iter().copied()).size() } else { size };
    let (area, count) = (size.x * size.y + size.y * size.z + size.z * size.x, points.len() as f64);
    // The second term serves points that lie along a line.
    let spacing = (1.5 * area / count).sqrt().max(size.length() / count);
    if spacing > 0.0 { spacing } else { 1.0 }
}
