//! A general quadric, which also draws ellipsoids, paraboloids, hyperboloids and saddles.
//!
//! A ray is moved into the quadric's frame, where the polynomial F becomes a quadratic in t. The
//! inside, F ≤ 0, is then up to two intervals, which are intersected with the clip box's. Hits are
//! their endpoints; those that the box made count only if the quadric is capped.

mod coefficients;
mod forms;

pub use coefficients::Coefficients;

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry, cuboid, mapping};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Frame, Interval, Matrix, Quadratic, Ray, Real, Vec2, Vec3, rounding};

/// How a quadric's points get their (u, v).
#[derive(Clone, Copy, Debug)]
enum Mapping {
    /// u goes round the Y axis through the middle of the box, and v rises with y through the box.
    Cylindrical(Bounds),
    /// u and v are longitude and latitude.
    Spherical,
    /// u goes round the Z axis and v runs along it. The caps have this radius.
    Axial { radius: f64 },
    /// u and v span the clip box as seen from above.
    Planar,
}

#[derive(Clone, Debug)]
pub struct Quadric {
    frame: Frame,
    coefficients: Coefficients,
    /// The adjugate of A is precomputed for the discriminant.
    adjugate: Matrix,
    clip: Bounds,
    /// This is set if the clip box closes the cuts that it makes.
    capped: bool,
    mapping: Mapping,
    bounds: Bounds,
    solid_bounds: Option<Bounds>,
}

/// Gathers a symmetric matrix by loading only its six distinct entries.
#[inline(always)]
fn gather_symmetric<R: Real, T>(shape: impl Gather<R, T>, matrix: impl Fn(T) -> Matrix + Copy) -> Matrix<R> {
    let Vec3 { x: xx, y: xy, z: xz } = shape.vector(move |shape| matrix(shape).0[0]);
    let Vec3 { x: yy, y: yz, z: zz } = shape.vector(move |shape| {
        let [_, y, z] = matrix(shape).0;
        Vec3::new(y.y, y.z, z.z)
    });
    Matrix([Vec3::new(xx, xy, xz), Vec3::new(xy, yy, yz), Vec3::new(xz, yz, zz)])
}

/// Expands F along a ray in the quadric's frame. It may return `None` if no lane has a root.
///
/// The discriminant is Skala's split (AIP Conf. Proc. 1648, 2015): (g·d)² − k (d·Ad) − m · (adj(A) m +
/// 2 g × Ad), a form in the ray's Plücker coordinates d and m = o × d whose coefficients belong to the
/// surface alone. It equals b² − ac, but m is the same wherever the origin lies on the line, so a
/// distant origin does not cancel. A miss costs no division or square root.
#[inline(always)]
fn quadratic_along_ray<'a, R: Real>(
    quadric: impl Gather<R, &'a Quadric>,
    ray: &Ray<R>,
) -> Option<Quadratic<R>> {
    let (o, d, m) = (ray.origin, ray.direction, ray.origin.cross(ray.direction));
    let square = gather_symmetric(quadric, |quadric| quadric.coefficients.quadratic);
    let [x, y, z, k] =
        quadric.row(|quadric| quadric.coefficients.linear.extend(quadric.coefficients.constant));
    let (g, a_d) = (Vec3::new(x, y, z), square * d);
    let (a, g_dot_d) = (a_d.dot(d), g.dot(d));
    let moment_term =
        gather_symmetric(quadric, |quadric| quadric.adjugate) * m + g.cross(a_d) * k.constant(2.0);
    let discriminant = g_dot_d * g_dot_d - k * a - moment_term.dot(m);
    if quadric.all_miss(!a.positive() | !discriminant.negative()) {
        return None;
    }
    Some(Quadratic { a, b: a_d.dot(o) + g_dot_d, c: (square * o + g + g).dot(o) + k, discriminant })
}

/// Returns a ray's intervals inside the unclipped quadric, and its interval inside the clip box.
#[inline(always)]
fn inside_and_clip<'a, R: Real>(
    quadric: impl Gather<R, &'a Quadric>,
    ray: &Ray<R>,
) -> Option<([Interval<R>; 2], Interval<R>)> {
    let ray = Frame::gather(quadric, |quadric| quadric.frame).ray(ray);
    let inside = quadratic_along_ray(quadric, &ray)?.non_positive();
    Some((
        inside,
        Interval::of_box(
            &ray,
            quadric.vector(|quadric| quadric.clip.min),
            quadric.vector(|quadric| quadric.clip.max),
        ),
    ))
}

impl Shape for &Quadric {
    #[inline(always)]
    fn intersect<R: Real>(quadric: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        let Some(([first, second], clip)) = inside_and_clip(quadric, ray) else {
            return range.exit.infinity();
        };
        let capped = quadric.scalar(|quadric| f64::from(quadric.capped)).positive();
        first
            .first_clipped_endpoint(clip, capped, range)
            .min(second.first_clipped_endpoint(clip, capped, range))
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        if self.capped
            && matches!(self.mapping, Mapping::Axial { .. })
            && let Some(([first, second], clip)) = inside_and_clip(self, ray)
            && clip.distance_to_endpoint(t)
                <= first.distance_to_endpoint(t).min(second.distance_to_endpoint(t))
        {
            return self.frame.geometry_at(Vec3::Z * point.z.signum(), Face::CAP);
        }
        let Coefficients { quadratic: square, linear, constant } = self.coefficients;
        let gradient = square * point + linear;
        let abs_product = Matrix(square.0.map(Vec3::abs)) * point.abs();
        let term_magnitude = (abs_product + linear.abs() * 2.0).dot(point.abs()) + constant.abs();
        // At an apex or on a doubled plane the gradient is all rounding error, so the gradient just
        // before the hit is used instead.
        let position_error = rounding::POSITION * (t + ray.origin.max_abs());
        let gradient_before = -(square * self.frame.ray(ray).direction);
        if gradient.max_abs()
            <= position_error * gradient_before.max_abs() + rounding::POSITION * abs_product.max_abs()
        {
            return self.frame.geometry_at(
                if gradient_before == Vec3::ZERO { -self.frame.ray(ray).direction } else { gradient_before },
                Face::SIDE,
            );
        }
        let residual = (gradient + linear).dot(point) + constant;
        self.frame.implicit_geometry_at(gradient, term_magnitude + residual.abs() / rounding::POSITION)
    }

    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let point = self.frame.point(point);
        match self.mapping {
            Mapping::Cylindrical(local_bounds) => {
                let Vec3 { x, z, .. } =
                    point - local_bounds.center().map(|c| if c.is_finite() { c } else { 0.0 });
                let height = local_bounds.size().y;
                Vec2::new(
                    mapping::azimuth(x, -z),
                    if height.is_normal() { (point.y - local_bounds.min.y) / height } else { point.y },
                )
            }
            Mapping::Spherical => mapping::spherical(point),
            Mapping::Axial { radius } if face == Face::CAP => mapping::circle(point, radius),
            Mapping::Axial { .. } => {
                let start = if self.clip.min.z.is_finite() { self.clip.min.z } else { 0.0 };
                mapping::axial(point - Vec3::Z * start, self.clip.max.z - start)
            }
            Mapping::Planar => {
                Vec2::new(0.5 + 0.5 * point.x / self.clip.max.x, 0.5 - 0.5 * point.z / self.clip.max.z)
            }
        }
    }

    fn uv_bounded(self) -> [bool; 2] {
        match self.mapping {
            Mapping::Cylindrical(local_bounds) => [false, local_bounds.size().y.is_finite()],
            Mapping::Spherical | Mapping::Axial { .. } => [false, true],
            Mapping::Planar => [true; 2],
        }
    }

    fn bounds(self) -> Bounds {
        self.bounds
    }

    fn solid_bounds(self) -> Option<Bounds> {
        self.solid_bounds
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let point = self.frame.point(point);
        let Coefficients { quadratic, linear, constant } = self.coefficients;
        point.dot(quadratic * point + linear * 2.0) + constant <= 0.0
            && self.solid_bounds.is_some()
            && cuboid::is_within(self.clip, point)
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        _: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        if let Some((inside, clip)) = inside_and_clip(Broadcast(simd, self), ray) {
            for interval in inside {
                visit(interval.intersect(clip));
            }
        }
    }
}
