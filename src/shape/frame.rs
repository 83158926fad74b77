//! A shape's own coordinates.

use super::{Face, Facet, Fetch};
use crate::math::{Affine, Matrix, Ray, Real, Vec3};

/// local = `local_from_world` · (world − `origin`). Subtracting first keeps the digits of a small
/// shape that is far from the world's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Frame<R = f64> {
    pub origin: Vec3<R>,
    pub local_from_world: Matrix<R>,
}

impl<R: Real> Frame<R> {
    #[inline(always)]
    pub fn fetch<T>(shape: impl Fetch<R, T>, frame: impl Fn(T) -> Frame + Copy) -> Self {
        let rows = move |shape| frame(shape).local_from_world.0;
        let [ox, oy, oz, a] = shape.row(move |shape: T| {
            let Frame { origin, local_from_world } = frame(shape);
            origin.and(local_from_world.0[0].x)
        });
        let [b, c, d, e] = shape.row(move |shape| {
            let [x, y, _] = rows(shape);
            [x.y, x.z, y.x, y.y]
        });
        let [f, g, h, i] = shape.row(move |shape| {
            let [_, y, z] = rows(shape);
            [y.z, z.x, z.y, z.z]
        });
        Self {
            origin: Vec3::new(ox, oy, oz),
            local_from_world: Matrix([Vec3::new(a, b, c), Vec3::new(d, e, f), Vec3::new(g, h, i)]),
        }
    }

    #[inline(always)]
    pub fn point(&self, world: Vec3<R>) -> Vec3<R> {
        self.local_from_world * (world - self.origin)
    }

    /// The direction is not made a unit again, so distances carry over.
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

    /// [`Bounds::reach`](crate::math::Bounds::reach) of a circle about the Z axis.
    pub fn circle_reach(&self, height: f64, radius: f64, from: Vec3, direction: Vec3) -> f64 {
        let local = self.world_from_local().linear.transpose() * direction;
        (self.origin - from).dot(direction) + height * local.z + radius * super::mapping::radial(local)
    }

    /// By the inverse transpose, which keeps it outward under mirroring too.
    #[inline(always)]
    pub fn world_normal(&self, local: Vec3) -> Vec3 {
        self.local_from_world.transpose() * local
    }

    /// For a surface whose equation has no numbers larger than the point's own.
    #[inline(always)]
    pub fn facet(&self, local_normal: Vec3, face: Face) -> Facet {
        Facet { normal: self.world_normal(local_normal), magnitude: self.origin.magnitude(), face }
    }

    /// For a surface F = 0, where the terms of F add up to `terms` in absolute value.
    pub fn implicit_facet(&self, gradient: Vec3, terms: f64) -> Facet {
        let facet = self.facet(gradient, Face::SIDE);
        Facet { magnitude: facet.magnitude + terms / facet.normal.magnitude(), ..facet }
    }
}
