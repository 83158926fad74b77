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
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Matrix, Ray, Real, Vec3};
use crate::sampling::warp;
use crate::shape::{Gather, PerLane, ShapeRef, Sphere};

pub enum EmitterProxy {
    Sphere(Sphere),
    /// The corners run counter-clockwise as seen from the emitting side.
    Triangle([Vec3; 3]),
    Box(Box<OrientedBox>),
}

pub struct OrientedBox {
    frame: Frame,
    world_from_local: Matrix,
    /// This is the absolute determinant of that matrix.
    volume_scale: f64,
    local_bounds: Bounds,
}

/// Directions toward proxies.
#[derive(Clone, Copy)]
pub struct ProxySample<R> {
    /// The direction has unit length, and is meaningless unless its pdf is above 0.
    pub direction: Vec3<R>,
    /// The pdf is per solid angle.
    pub pdf: R,
    /// The emitter is no nearer than this, but for rounding.
    pub min_distance: R,
}

/// One kind of proxy. Its formulas serve one ray, or a proxy for each lane.
trait Proxy: Copy {
    /// Returns a direction of any length.
    fn sample<R: Real>(proxy: impl Gather<R, Self>, origin: Vec3<R>, u: [R; 2]) -> Vec3<R>;

    /// Returns the pdf of a ray that hits it, which may be negative or not finite, and the least distance.
    fn pdf_and_distance<R: Real>(proxy: impl Gather<R, Self>, ray: &Ray<R>) -> (R, R);

    #[inline(always)]
    fn eval<R: Real>(proxy: impl Gather<R, Self>, ray: &Ray<R>) -> ProxySample<R> {
        let (pdf, min_distance) = Self::pdf_and_distance(proxy, ray);
        ProxySample {
            direction: ray.direction,
            pdf: pdf.masked(pdf.positive() & pdf.less(pdf.infinity())),
            min_distance,
        }
    }
}

/// Returns the offset to a sphere's centre, and 1 − cos θ for the cone that it subtends. That is NaN
/// from inside.
#[inline(always)]
fn subtended_cone<'a, R: Real>(sphere: impl Gather<R, &'a Sphere>, origin: Vec3<R>) -> (Vec3<R>, R) {
    let [x, y, z, radius] = sphere.row(|sphere| sphere.center.extend(sphere.radius));
    let (to_center, one) = (Vec3::new(x, y, z) - origin, x.constant(1.0));
    let sin2_theta_max = radius * radius / to_center.dot(to_center);
    (to_center, sin2_theta_max / (one + (one - sin2_theta_max).sqrt()))
}

impl Proxy for &Sphere {
    #[inline(always)]
    fn sample<R: Real>(sphere: impl Gather<R, Self>, origin: Vec3<R>, u: [R; 2]) -> Vec3<R> {
        let (to_center, one_minus_cos_theta_max) = subtended_cone(sphere, origin);
        warp::orthonormal_basis(to_center.normalize()).transpose()
            * warp::uniform_cone(u, one_minus_cos_theta_max)
    }

    #[inline(always)]
    fn pdf_and_distance<R: Real>(sphere: impl Gather<R, Self>, ray: &Ray<R>) -> (R, R) {
        let (to_center, one_minus_cos_theta_max) = subtended_cone(sphere, ray.origin);
        (
            one_minus_cos_theta_max.times(TAU).recip(),
            to_center.dot(ray.direction) - sphere.scalar(|sphere| sphere.radius),
        )
    }
}

/// Returns a triangle's first corner, and the edges from there.
#[inline(always)]
fn corner_and_edges<'a, R: Real>(triangle: impl Gather<R, &'a [Vec3; 3]>) -> [Vec3<R>; 3] {
    let [ax, ay, az, bx] = triangle.row(|[a, b, _]| a.extend(b.x));
    let [by, bz, cx, cy] = triangle.row(|[_, b, c]| [b.y, b.z, c.x, c.y]);
    let a = Vec3::new(ax, ay, az);
    [a, Vec3::new(bx, by, bz) - a, Vec3::new(cx, cy, triangle.scalar(|[.., c]| c.z)) - a]
}

impl Proxy for &[Vec3; 3] {
    #[inline(always)]
    fn sample<R: Real>(triangle: impl Gather<R, Self>, origin: Vec3<R>, [u, v]: [R; 2]) -> Vec3<R> {
        let [a, first, second] = corner_and_edges(triangle);
        (a - origin) + (first * (v.constant(1.0) - v) + second * v) * u.sqrt()
    }

    #[inline(always)]
    fn pdf_and_distance<R: Real>(triangle: impl Gather<R, Self>, ray: &Ray<R>) -> (R, R) {
        let [a, first, second] = corner_and_edges(triangle);
        let normal = first.cross(second);
        let height = normal.dot(ray.origin - a);
        let t = -height / normal.dot(ray.direction);
        ((t.times(2.0) * t * t / height).masked(t.positive()), t)
    }
}

/// Returns a box's local corners, and for each axis three times the volume of the pyramid between a
/// local point and the face that it sees on that axis.
#[inline(always)]
fn pyramid_volumes<'a, R: Real>(proxy: impl Gather<R, &'a OrientedBox>, point: Vec3<R>) -> [Vec3<R>; 3] {
    let (min, max) =
        (proxy.vector(|proxy| proxy.local_bounds.min), proxy.vector(|proxy| proxy.local_bounds.max));
    let (size, distance_outside) =
        (max - min, (min - point).max(point - max).max(Vec3::splat(point.x.zero())));
    [min, max, distance_outside.component_mul(Vec3::new(size.y * size.z, size.z * size.x, size.x * size.y))]
}

impl Proxy for &OrientedBox {
    #[inline(always)]
    fn sample<R: Real>(proxy: impl Gather<R, Self>, origin: Vec3<R>, [u, v]: [R; 2]) -> Vec3<R> {
        let point = Frame::gather(proxy, |proxy: Self| proxy.frame).point(origin);
        let [min, max, Vec3 { x, y, z }] = pyramid_volumes(proxy, point);
        let (u, one) = (u * (x + y + z), u.constant(1.0));
        let (on_x, on_y) = (u.less(x), u.less(x + y) | z.equals(z.zero()));
        let u =
            R::select(on_x, u, R::select(on_y, u - x, u - x - y)) / R::select(on_x, x, R::select(on_y, y, z));
        let box_fraction = Vec3::select(
            on_x,
            Vec3::new(one.masked(max.x.less(point.x)), u, v),
            Vec3::select(
                on_y,
                Vec3::new(v, one.masked(max.y.less(point.y)), u),
                Vec3::new(u, v, one.masked(max.z.less(point.z))),
            ),
        );
        let world_from_local = Matrix([
            proxy.vector(|proxy| proxy.world_from_local.0[0]),
            proxy.vector(|proxy| proxy.world_from_local.0[1]),
            proxy.vector(|proxy| proxy.world_from_local.0[2]),
        ]);
        world_from_local * (min + (max - min).component_mul(box_fraction) - point)
    }

    #[inline(always)]
    fn pdf_and_distance<R: Real>(proxy: impl Gather<R, Self>, ray: &Ray<R>) -> (R, R) {
        let local = Frame::gather(proxy, |proxy: Self| proxy.frame).ray(ray);
        let [min, max, Vec3 { x, y, z }] = pyramid_volumes(proxy, local.origin);
        let t = Interval::of_box(&local, min, max).enter;
        (t * t * t / ((x + y + z) * proxy.scalar(|proxy| proxy.volume_scale)), t)
    }
}

/// Overwrites the lanes of `sample` that have a proxy of one kind.
#[inline(always)]
fn sample_kind<S: Simd, P: Proxy>(
    simd: S,
    proxies: [Option<P>; 4],
    origin: Vec3<F64x4<S>>,
    u: [F64x4<S>; 2],
    sample: &mut ProxySample<F64x4<S>>,
) {
    let [a, b, c, d] = proxies;
    let Some(any) = a.or(b).or(c).or(d) else { return };
    let lanes =
        F64x4::mask(simd, proxies.iter().rev().fold(0, |bits, proxy| bits << 1 | u8::from(proxy.is_some())));
    let proxies = PerLane(simd, proxies.map(|proxy| proxy.unwrap_or(any)));
    let own = P::eval(proxies, &Ray { origin, direction: P::sample(proxies, origin, u).normalize() });
    *sample = ProxySample {
        direction: Vec3::select(lanes, own.direction, sample.direction),
        pdf: F64x4::select(lanes, own.pdf, sample.pdf),
        min_distance: F64x4::select(lanes, own.min_distance, sample.min_distance),
    };
}

impl EmitterProxy {
    /// Encloses a leaf, whose geometry has a `placement` in the world if it is instanced.
    pub fn new(geometry: &Geometry, leaf: Leaf, placement: Option<Affine>) -> Self {
        let transform = placement.unwrap_or(Affine::IDENTITY);
        match (geometry.shape(leaf), transform.linear.uniform_scale()) {
            (Some(ShapeRef::Sphere(sphere)), Some(scale)) => {
                Self::Sphere(Sphere { center: transform.point(sphere.center), radius: sphere.radius * scale })
            }
            (Some(ShapeRef::Triangle(triangle)), _) => {
                let [a, b, c] = triangle.corners().map(|corner| transform.point(corner));
                Self::Triangle(if transform.linear.determinant() < 0.0 { [a, c, b] } else { [a, b, c] })
            }
            (shape, _) => {
                let (frame, local_bounds) = shape
                    .and_then(ShapeRef::oriented_bounds)
                    .unwrap_or_else(|| (Frame::new(&Affine::IDENTITY), geometry.bounds(leaf)));
                let frame =
                    placement.map_or(frame, |placement| Frame::new(&(placement * frame.world_from_local())));
                let world_from_local = frame.world_from_local().linear;
                Self::Box(Box::new(OrientedBox {
                    frame,
                    world_from_local,
                    volume_scale: world_from_local.determinant().abs(),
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
                    oriented_box.world_from_local
                        * (Vec3::AXES[axis] * oriented_box.local_bounds.size()[axis])
                });
                (x.cross(y).length() + y.cross(z).length() + z.cross(x).length()) / 2.0
            }
        }
    }

    /// Samples a direction toward each of four proxies.
    #[inline(always)]
    pub fn sample<S: Simd>(
        simd: S,
        proxies: [&Self; 4],
        origin: Vec3<F64x4<S>>,
        u: [F64x4<S>; 2],
    ) -> ProxySample<F64x4<S>> {
        let mut sample = ProxySample { direction: origin, pdf: u[0].zero(), min_distance: u[0].zero() };
        let spheres = proxies.map(|proxy| if let Self::Sphere(sphere) = proxy { Some(sphere) } else { None });
        let triangles =
            proxies.map(|proxy| if let Self::Triangle(corners) = proxy { Some(corners) } else { None });
        let boxes = proxies
            .map(|proxy| if let Self::Box(oriented_box) = proxy { Some(&**oriented_box) } else { None });
        sample_kind(simd, spheres, origin, u, &mut sample);
        sample_kind(simd, triangles, origin, u, &mut sample);
        sample_kind(simd, boxes, origin, u, &mut sample);
        sample
    }

    /// Returns the solid-angle pdf with which [`Self::sample`] gives the direction of a ray that hits
    /// the proxy.
    #[inline(always)]
    pub fn pdf(&self, ray: &Ray) -> f64 {
        match self {
            Self::Sphere(sphere) => <&Sphere>::eval(sphere, ray).pdf,
            Self::Triangle(corners) => <&[Vec3; 3]>::eval(corners, ray).pdf,
            Self::Box(oriented_box) => <&OrientedBox>::eval(&**oriented_box, ray).pdf,
        }
    }
}
