//! Tilts the shading normal to suggest relief.

use std::sync::Arc;

use super::{Footprint, MipMap, TextureContext, UvFootprint, ends, noise};
use crate::math::{Vec2, Vec3};

#[derive(Clone)]
pub enum Bump {
    /// Solid noise, with `scale` dents to a unit of length.
    Dents { scale: f64, strength: f64 },
    /// Red tilts toward +u and green toward +v.
    NormalMap { image: Arc<MipMap>, scale: Vec2, strength: f64 },
}

impl Bump {
    /// `normal` is a unit vector, and so is the result.
    pub fn perturb(&self, context: &impl TextureContext, footprint: Footprint, normal: Vec3) -> Vec3 {
        let [a, b] = footprint.0;
        let tilted = match *self {
            Self::Dents { scale, strength } => {
                let point = context.object_point(Vec3::ZERO);
                let steps = [a, b].map(|axis| (context.object_point(axis) - point) * scale);
                let blur = (steps[0].length() * steps[1].length()).sqrt();
                let height = |offset: Vec3| noise::fractal(point * scale + offset, blur);
                let slope = |step: Vec3| (height(step.normalize() * 1e-3) - height(Vec3::ZERO)) * 1e3;
                normal - (a.normalize() * slope(steps[0]) + b.normalize() * slope(steps[1])) * strength
            }
            Self::NormalMap { ref image, scale, strength } => {
                let uv_footprint = UvFootprint::new(context, footprint, scale);
                let local = image
                    .filter(uv_footprint, ends(context, scale))
                    .map(|channel| 2.0 * f64::from(channel) - 1.0);
                // The directions in which u and v grow, from how they change across the footprint.
                let [along_a, along_b] = uv_footprint.axes;
                let tangent = |direction: Vec3| {
                    let direction = direction * along_a.cross(along_b).signum();
                    (direction - normal * direction.dot(normal)).try_normalize().unwrap_or(Vec3::ZERO)
                };
                let (u, v) = (tangent(a * along_b.y - b * along_a.y), tangent(b * along_a.x - a * along_b.x));
                normal * local.z + (u * local.x + v * local.y) * strength
            }
        };
        tilted.try_normalize().unwrap_or(normal)
    }
}
