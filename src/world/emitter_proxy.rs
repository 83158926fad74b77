//! A simple shape around an emitter, to aim directions at.

use std::f64::consts::{PI, TAU};

use super::Geometry;
use crate::bvh::{BvhSource, Leaf};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Vec3};
use crate::sampling::warp;
use crate::shape::{ShapeRef, Sphere};

pub enum EmitterProxy {
    Sphere(Sphere),
    /// Counter-clockwise from the side that shines.
    Triangle([Vec3; 3]),
    Box(Box<OrientedBox>),
}

pub struct OrientedBox {
    frame: Frame,
    world_from_local: Affine,
    extent: Bounds,
}

impl OrientedBox {
    /// For each axis, three times the volume between a local point and the face that it sees there.
    fn pyramids(&self, point: Vec3) -> Vec3 {
        let (size, outside) =
            (self.extent.size(), (self.extent.min - point).max(point - self.extent.max).max(Vec3::ZERO));
        outside.component_mul(Vec3::new(size.y * size.z, size.z * size.x, size.x * size.y))
    }
}

impl EmitterProxy {
    pub fn of(geometry: &Geometry, leaf: Leaf) -> Self {
        match geometry.shape(leaf) {
            Some(ShapeRef::Sphere(sphere)) => Self::Sphere(*sphere),
            Some(ShapeRef::Triangle(triangle)) => Self::Triangle(triangle.corners()),
            shape => {
                let (frame, extent) = shape
                    .and_then(ShapeRef::oriented_bounds)
                    .unwrap_or_else(|| (Frame::new(&Affine::IDENTITY), geometry.bounds(leaf)));
                Self::Box(Box::new(OrientedBox { frame, world_from_local: frame.world_from_local(), extent }))
            }
        }
    }

    /// The mean area of its outline.
    pub fn cross_section(&self) -> f64 {
        match self {
            Self::Sphere(sphere) => PI * sphere.radius * sphere.radius,
            Self::Triangle([a, b, c]) => (*b - *a).cross(*c - *a).length() / 4.0,
            Self::Box(cuboid) => {
                let [x, y, z] = [0, 1, 2].map(|axis| {
                    cuboid.world_from_local.linear * (Vec3::AXES[axis] * cuboid.extent.size()[axis])
                });
                (x.cross(y).length() + y.cross(z).length() + z.cross(x).length()) / 2.0
            }
        }
    }

    /// The height of the cap of directions in which a sphere is seen, or NaN from inside.
    fn cap(sphere: &Sphere, from: Vec3) -> f64 {
        let sine_squared = sphere.radius * sphere.radius / (sphere.center - from).dot(sphere.center - from);
        sine_squared / (1.0 + (1.0 - sine_squared).sqrt())
    }

    /// A unit vector, which means nothing unless its density is above 0.
    #[inline(always)]
    pub fn sample(&self, from: Vec3, [u, v]: [f64; 2]) -> Vec3 {
        let toward = match self {
            Self::Sphere(sphere) => {
                warp::orthonormal_basis((sphere.center - from).normalize()).transpose()
                    * warp::uniform_cone([u, v], Self::cap(sphere, from))
            }
            Self::Triangle([a, b, c]) => (*a - from) + ((*b - *a) * (1.0 - v) + (*c - *a) * v) * u.sqrt(),
            Self::Box(cuboid) => {
                let point = cuboid.frame.point(from);
                let Vec3 { x, y, z } = cuboid.pyramids(point);
                let u = u * (x + y + z);
                let (axis, u) = if u < x {
                    (0, u / x)
                } else if u < x + y || z == 0.0 {
                    (1, (u - x) / y)
                } else {
                    (2, (u - x - y) / z)
                };
                let mut place = [f64::from(point[axis] > cuboid.extent.max[axis]), u, v];
                place.rotate_right(axis);
                cuboid.world_from_local.linear
                    * (cuboid.extent.min + cuboid.extent.size().component_mul(place.into()) - point)
            }
        };
        toward.normalize()
    }

    /// With which [`Self::sample`] gives the direction of a ray that meets it.
    #[inline(always)]
    pub fn pdf(&self, ray: &Ray) -> f64 {
        let pdf = match self {
            Self::Sphere(sphere) => 1.0 / (TAU * Self::cap(sphere, ray.origin)),
            Self::Triangle([a, b, c]) => {
                let normal = (*b - *a).cross(*c - *a);
                let height = normal.dot(ray.origin - *a);
                let t = -height / normal.dot(ray.direction);
                if t > 0.0 { 2.0 * t * t * t / height } else { 0.0 }
            }
            Self::Box(cuboid) => {
                let local = cuboid.frame.ray(ray);
                let t = Interval::of_box(&local, cuboid.extent.min, cuboid.extent.max).enter;
                t * t * t
                    / (cuboid.pyramids(local.origin).dot(Vec3::splat(1.0))
                        * cuboid.world_from_local.linear.determinant().abs())
            }
        };
        if pdf > 0.0 && pdf.is_finite() { pdf } else { 0.0 }
    }
}
