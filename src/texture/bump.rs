//! Bump and normal mapping, which perturb the shading normal.

use super::{Footprint, ImageTexture, Tangent, TextureContext, noise};
use crate::math::Vec3;

#[derive(Clone)]
pub enum Bump {
    /// The height is solid noise, with `scale` dents to a unit of length.
    Dents { scale: f64, strength: f64 },
    /// Red tilts toward +u and green toward +v, or along a mesh's tangents.
    NormalMap { image: ImageTexture, strength: f64 },
}

impl Bump {
    /// Returns the perturbed shading normal. `normal` is a unit vector, and so is the result.
    pub fn perturb(&self, context: &impl TextureContext, footprint: Footprint, normal: Vec3) -> Vec3 {
        let [a, b] = footprint.axes;
        let perturbed = match *self {
            Self::Dents { scale, strength } => {
                let point = context.object_point(Vec3::ZERO);
                let steps = [a, b].map(|axis| (context.object_point(axis) - point) * scale);
                let filter_width = (steps[0].length() * steps[1].length()).sqrt();
                let height = |offset: Vec3| noise::fbm(point * scale + offset, filter_width);
                let slope = |step: Vec3| (height(step.normalize() * 1e-3) - height(Vec3::ZERO)) * 1e3;
                normal - (a.normalize() * slope(steps[0]) + b.normalize() * slope(steps[1])) * strength
            }
            Self::NormalMap { ref image, strength } => {
                let (color, uv_footprint) = image.filter(context, footprint);
                let local = color.map(|channel| 2.0 * f64::from(channel) - 1.0);
                if let Some(Tangent { direction, handedness }) = context.tangent()
                    && let Some(tangent) = (direction - normal * direction.dot(normal)).try_normalize()
                {
                    let tilt = tangent * local.x + normal.cross(tangent) * (handedness * local.y);
                    return (normal * local.z + tilt * strength).try_normalize().unwrap_or(normal);
                }
                // The directions in which u and v grow follow from how they change across the
                // footprint.
                let [duv_da, duv_db] = uv_footprint.axes;
                let tangent = |direction: Vec3| {
                    let direction = direction * duv_da.cross(duv_db).signum();
                    (direction - normal * direction.dot(normal)).try_normalize().unwrap_or(Vec3::ZERO)
                };
                let (dp_du, dp_dv) =
                    (tangent(a * duv_db.y - b * duv_da.y), tangent(b * duv_da.x - a * duv_db.x));
                normal * local.z + (dp_du * local.x + dp_dv * local.y) * strength
            }
        };
        perturbed.try_normalize().unwrap_or(normal)
    }
}
