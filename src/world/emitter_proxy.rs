//! A simple shape that encloses an emitter, and that directions can be sampled toward.
//!
//! A sphere or a triangle is its own proxy, and everything else gets an oriented box. A sphere is
//! sampled uniformly in the cone that it subtends, and a triangle uniformly by area. A box picks one of
//! its visible faces by the volume of the pyramid that the face spans with the origin, and then a
//! uniform point on it. The proxy covers every direction in which the emitter is seen, so the estimate
//! is unbiased: a sample that misses the emitter just contributes nothing.

use std::f64::consts::{PI, TAU};

use super::Geometry;
use crate::bvh::{BvhSource, Leaf};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Vec3};
use crate::sampling::warp;
use crate::shape::{ShapeRef, Sphere};

pub enum EmitterProxy {
    Sphere(Sphere),
    /// The corners run counter-clockwise as seen from the emitting side.
    Triangle([Vec3; 3]),
    Box(Box<OrientedBox>),
}

pub struct OrientedBox {
    frame: Frame,
    world_from_local: Affine,
    local_bounds: Bounds,
}

impl OrientedBox {
    /// Returns for each axis three times the volume of the pyramid between a local point and the face
    /// that it sees on that axis.
    fn pyramid_volumes(&self, point: Vec3) -> Vec3 {
        let (size, distance_outside) = (
            self.local_bounds.size(),
            (self.local_bounds.min - point).max(point - self.local_bounds.max).max(Vec3::ZERO),
        );
        distance_outside.component_mul(Vec3::new(size.y * size.z, size.z * size.x, size.x * size.y))
    }
}

impl EmitterProxy {
    pub fn new(geometry: &Geometry, leaf: Leaf) -> Self {
        match geometry.shape(leaf) {
            Some(ShapeRef::Sphere(sphere)) => Self::Sphere(*sphere),
            Some(ShapeRef::Triangle(triangle)) => Self::Triangle(triangle.corners()),
            shape => {
                let (frame, local_bounds) = shape
                    .and_then(ShapeRef::oriented_bounds)
                    .unwrap_or_else(|| (Frame::new(&Affine::IDENTITY), geometry.bounds(leaf)));
                Self::Box(Box::new(OrientedBox {
                    frame,
                    world_from_local: frame.world_from_local(),
                    local_bounds,
                }))
            }
        }
    }

    /// Returns the projected area, averaged over all directions.
    pub fn mean_projected_area(&self) -> f64 {
        match self {
            Self::Sphere(sphere) => PI * sphere.radius * sphere.radius,
            Self::Triangle([a, b, c]) => (*b - *a).cross(*c - *a).length() / 4.0,
            Self::Box(oriented_box) => {
                let [x, y, z] = [0, 1, 2].map(|axis| {
                    oriented_box.world_from_local.linear
                        * (Vec3::AXES[axis] * oriented_box.local_bounds.size()[axis])
                });
                (x.cross(y).length() + y.cross(z).length() + z.cross(x).length()) / 2.0
            }
        }
    }

    /// Returns 1 − cos θ for the cone that a sphere subtends, or NaN from inside it.
    fn one_minus_cos_theta_max(sphere: &Sphere, origin: Vec3) -> f64 {
        let sin2_theta_max =
            sphere.radius * sphere.radius / (sphere.center - origin).dot(sphere.center - origin);
        sin2_theta_max / (1.0 + (1.0 - sin2_theta_max).sqrt())
    }

    /// Samples a unit direction toward the proxy. It is meaningless unless its pdf is above 0.
    #[inline(always)]
    pub fn sample(&self, origin: Vec3, [u, v]: [f64; 2]) -> Vec3 {
        let direction = match self {
            Self::Sphere(sphere) => {
                warp::orthonormal_basis((sphere.center - origin).normalize()).transpose()
                    * warp::uniform_cone([u, v], Self::one_minus_cos_theta_max(sphere, origin))
            }
            Self::Triangle([a, b, c]) => (*a - origin) + ((*b - *a) * (1.0 - v) + (*c - *a) * v) * u.sqrt(),
            Self::Box(oriented_box) => {
                let point = oriented_box.frame.point(origin);
                let Vec3 { x, y, z } = oriented_box.pyramid_volumes(point);
                let u = u * (x + y + z);
                let (axis, u) = if u < x {
                    (0, u / x)
                } else if u < x + y || z == 0.0 {
                    (1, (u - x) / y)
                } else {
                    (2, (u - x - y) / z)
                };
                let mut box_fraction = [f64::from(point[axis] > oriented_box.local_bounds.max[axis]), u, v];
                box_fraction.rotate_right(axis);
                oriented_box.world_from_local.linear
                    * (oriented_box.local_bounds.min
                        + oriented_box.local_bounds.size().component_mul(box_fraction.into())
                        - point)
            }
        };
        direction.normalize()
    }

    /// Returns the solid-angle pdf with which [`Self::sample`] gives the direction of a ray that hits
    /// the proxy.
    #[inline(always)]
    pub fn pdf(&self, ray: &Ray) -> f64 {
        let pdf = match self {
            Self::Sphere(sphere) => 1.0 / (TAU * Self::one_minus_cos_theta_max(sphere, ray.origin)),
            Self::Triangle([a, b, c]) => {
                let normal = (*b - *a).cross(*c - *a);
                let height = normal.dot(ray.origin - *a);
                let t = -height / normal.dot(ray.direction);
                if t > 0.0 { 2.0 * t * t * t / height } else { 0.0 }
            }
            Self::Box(oriented_box) => {
                let local = oriented_box.frame.ray(ray);
                let t =
                    Interval::of_box(&local, oriented_box.local_bounds.min, oriented_box.local_bounds.max)
                        .enter;
                t * t * t
                    / (oriented_box.pyramid_volumes(local.origin).dot(Vec3::splat(1.0))
                        * oriented_box.world_from_local.linear.determinant().abs())
            }
        };
        if pdf > 0.0 && pdf.is_finite() { pdf } else { 0.0 }
    }
}
