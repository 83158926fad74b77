//! What an automatic camera frames when things move.

use crate::math::{Matrix, Vec3};
use crate::world::World;

/// An upright cylinder around the objects. A camera that frames it holds still as they move, and
/// keeps its distance as it circles them.
#[derive(Clone, Copy, Debug)]
pub struct BoundingCylinder {
    center: Vec3,
    axis: Vec3,
    radius: f64,
    half_height: f64,
}

impl BoundingCylinder {
    pub fn around(world: &World, center: Option<Vec3>, axis: Vec3) -> Option<Self> {
        const SIDES: usize = 16;
        let bounds = Some(world.subject_bounds()).filter(|bounds| bounds.is_finite())?;
        let (center, radial) = (center.unwrap_or(bounds.center()), Matrix::frame_from_z(axis) * Vec3::X);
        let direction = |index: usize| match index {
            0 => axis,
            1 => -axis,
            _ => Matrix::rotation(axis, 360.0 * index as f64 / SIDES as f64) * radial,
        };
        let [top, bottom, sides @ ..] =
            world.support::<{ SIDES + 2 }>(center, std::array::from_fn(direction));
        let radius = sides.into_iter().fold(0.0, f64::max) / libm::cos(std::f64::consts::PI / SIDES as f64);
        Some(Self {
            center: center + axis * (0.5 * (top - bottom)),
            axis,
            radius,
            half_height: 0.5 * (top + bottom),
        })
    }

    /// Evaluates the cylinder's support function, as [`Bounds::support`](crate::math::Bounds::support)
    /// does a box's.
    pub fn support(&self, from: Vec3, direction: Vec3) -> f64 {
        (self.center - from).dot(direction)
            + self.half_height * direction.dot(self.axis).abs()
            + self.radius * direction.cross(self.axis).length()
    }
}
