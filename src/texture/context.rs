//! The point at which a texture is evaluated, and the area around it that a sample covers.

use crate::color::Color;
use crate::math::{Matrix, Vec2, Vec3};
use crate::mesh::{UvMapping, UvSet};

/// The surface point at which a texture is evaluated. Offsets from it are in world coordinates.
pub trait TextureContext {
    fn uv(&self, offset: Vec3) -> Vec2;
    /// Returns the coordinates of either set. A surface that has only one gives that.
    fn uv_in(&self, set: UvSet, offset: Vec3) -> Vec2;
    /// Tells whether u and v end at 0 and 1.
    fn uv_bounded(&self) -> [bool; 2];
    /// Returns the offset point in object space, before the object's transforms.
    fn object_point(&self, offset: Vec3) -> Vec3;
    /// Bounds how far rounding may have left each coordinate of that point from the surface.
    fn object_point_error(&self) -> f64;
    /// Returns the interpolated vertex colour, if the surface is a mesh that has them.
    fn vertex_color(&self) -> Option<Color>;
    /// Returns the interpolated vertex alpha, which is 1 where there is none.
    fn vertex_alpha(&self) -> f32;
    /// Returns the interpolated vertex tangent, if the surface is a mesh that has them.
    fn tangent(&self) -> Option<Tangent>;
}

/// The directions in which a normal map tilts.
#[derive(Clone, Copy)]
pub struct Tangent {
    /// Red tilts along this vector, which has any length.
    pub direction: Vec3,
    /// Green tilts along normal × direction, times this sign.
    pub handedness: f64,
}

/// The ellipse of surface that one sample covers.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// These are two perpendicular diameters.
    pub axes: [Vec3; 2],
    /// An image is filtered over this share of them.
    pub image_scale: f64,
}

impl Footprint {
    pub const POINT: Self = Self { axes: [Vec3::ZERO; 2], image_scale: 1.0 };

    /// Projects a beam `width` across onto a surface with the unit `normal`.
    pub fn new(direction: Vec3, normal: Vec3, width: f64) -> Self {
        let tangent =
            normal.cross(direction).try_normalize().unwrap_or_else(|| Matrix::frame_from_z(normal) * Vec3::X);
        let length = width / direction.dot(normal).abs().max(1e-6);
        Self { axes: [tangent * width, normal.cross(tangent) * length], ..Self::POINT }
    }
}

/// A footprint in a texture's (u, v), after its mapping.
#[derive(Clone, Copy)]
pub struct UvFootprint {
    pub center: Vec2,
    pub axes: [Vec2; 2],
}

impl UvFootprint {
    pub fn new(context: &impl TextureContext, footprint: Footprint, mapping: &UvMapping) -> Self {
        let uv = |offset: Vec3| context.uv_in(mapping.set, offset);
        let center = uv(Vec3::ZERO);
        let axes = footprint.axes.map(|axis| {
            let forward = uv(axis * 0.5) - center;
            if forward.dot(forward) < 0.04 {
                return mapping.vector(forward) * 2.0;
            }
            // The forward difference may have crossed a seam. If so, the backward one does not.
            let back = center - uv(axis * -0.5);
            mapping.vector(if back.dot(back) < forward.dot(forward) { back } else { forward }) * 2.0
        });
        Self { center: mapping.point(center), axes }
    }

    /// Returns the footprint's centre and width along `direction`.
    pub fn project(self, direction: Vec2) -> (f64, f64) {
        (
            self.center.dot(direction),
            Vec2::new(self.axes[0].dot(direction), self.axes[1].dot(direction)).length(),
        )
    }
}
