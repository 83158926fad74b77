//! A local coordinate system.

use super::{Affine, Matrix, Ray, Real, Vec3};

/// A change of coordinates: local = `local_from_world` · (world − `origin`). Subtracting first keeps
/// the digits of a small shape that is far from the world's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Frame<R = f64> {
    pub origin: Vec3<R>,
    pub local_from_world: Matrix<R>,
}

impl<R: Real> Frame<R> {
    /// Transforms a point from world to local coordinates.
    #[inline(always)]
    pub fn point(&self, world: Vec3<R>) -> Vec3<R> {
        self.local_from_world * (world - self.origin)
    }

    /// Transforms a ray to local coordinates. The direction is not normalized again, so t carries over.
    #[inline(always)]
    pub fn ray(&self, world: &Ray<R>) -> Ray<R> {
        Ray { origin: self.point(world.origin), direction: self.local_from_world * world.direction }
    }
}

impl Frame {
    pub fn new(world_from_local: &Affine) -> Self {
        Self { origin: world_from_local.translation, local_from_world: world_from_local.linear.inverse() }
    }

    pub fn world_from_local(&self) -> Affine {
        Affine { linear: self.local_from_world.inverse(), translation: self.origin }
    }

    /// Transforms a normal to world coordinates by the inverse transpose, which keeps it outward under
    /// mirroring too.
    #[inline(always)]
    pub fn world_normal(&self, local: Vec3) -> Vec3 {
        self.local_from_world.transpose() * local
    }
}
