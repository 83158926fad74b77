//! What shapes do with their local frames: gather them into lanes, and build hit geometry in them.

use super::{Face, Gather, SurfaceGeometry};
use crate::math::{Frame, Matrix, Real, Vec3};

impl<R: Real> Frame<R> {
    #[inline(always)]
    pub fn gather<T>(shape: impl Gather<R, T>, frame: impl Fn(T) -> Frame + Copy) -> Self {
        let rows = move |shape| frame(shape).local_from_world.0;
        let [ox, oy, oz, a] = shape.row(move |shape: T| {
            let Frame { origin, local_from_world } = frame(shape);
            origin.extend(local_from_world.0[0].x)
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
}

impl Frame {
    /// Evaluates the support function, as [`Bounds::support`](crate::math::Bounds::support) does, of a
    /// circle about the Z axis.
    pub fn circle_support(&self, height: f64, radius: f64, from: Vec3, direction: Vec3) -> f64 {
        let local = self.world_from_local().linear.transpose() * direction;
        (self.origin - from).dot(direction) + height * local.z + radius * super::mapping::radial(local)
    }

    /// Builds the geometry of a hit on a surface whose equation has no numbers larger than the point's
    /// coordinates.
    #[inline(always)]
    pub fn geometry_at(&self, local_normal: Vec3, face: Face) -> SurfaceGeometry {
        SurfaceGeometry { normal: self.world_normal(local_normal), magnitude: self.origin.max_abs(), face }
    }

    /// Builds the geometry of a hit on a surface F = 0, where the absolute values of F's terms add up
    /// to `term_magnitude`.
    pub fn implicit_geometry_at(&self, gradient: Vec3, term_magnitude: f64) -> SurfaceGeometry {
        let geometry = self.geometry_at(gradient, Face::SIDE);
        SurfaceGeometry {
            magnitude: geometry.magnitude + term_magnitude / geometry.normal.max_abs(),
            ..geometry
        }
    }
}
