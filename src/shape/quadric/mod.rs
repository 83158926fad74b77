//! A general quadric, which also draws ellipsoids, paraboloids, hyperboloids and saddles.

mod coefficients;
mod forms;

pub use coefficients::Coefficients;

use super::{Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::{Bounds, Frame, Interval, Matrix, Quadratic, Ray, Real, Vec2, Vec3, rounding};

#[derive(Clone, Copy, Debug)]
enum Mapping {
    /// About the Y axis through the middle of a box, v rising with y through it.
    Upright(Bounds),
    Spherical,
    /// Along Z. The caps have this radius.
    Axial {
        radius: f64,
    },
    /// From above the clip box.
    Plan,
}

#[derive(Clone, Debug)]
pub struct Quadric {
    frame: Frame,
    coefficients: Coefficients,
    /// Of A: with g and k, the surface's part in Skala's split.
    adjugate: Matrix,
    clip: Bounds,
    /// Whether the clip box closes the cuts that it makes.
    capped: bool,
    mapping: Mapping,
    bounds: Bounds,
    solid_bounds: Option<Bounds>,
}

#[inline(always)]
fn symmetric<R: Real, T>(shape: impl Gather<R, T>, matrix: impl Fn(T) -> Matrix + Copy) -> Matrix<R> {
    let Vec3 { x: xx, y: xy, z: xz } = shape.vector(move |shape| matrix(shape).0[0]);
    let Vec3 { x: yy, y: yz, z: zz } = shape.vector(move |shape| {
        let [_, y, z] = matrix(shape).0;
        Vec3::new(y.y, y.z, z.z)
    });
    Matrix([Vec3::new(xx, xy, xz), Vec3::new(xy, yy, yz), Vec3::new(xz, yz, zz)])
}

/// F along a ray in the quadric's frame, unless no lane has a root.
///
/// The discriminant is Skala's split (AIP Conf. Proc. 1648, 2015): a form in the ray's Plücker
/// coordinates d and m = o × d whose coefficients belong to the surface alone. A miss costs no
/// division or root, and a far origin does not cancel as it does in b² − ac.
#[inline(always)]
fn along<'a, R: Real>(quadric: impl Gather<R, &'a Quadric>, ray: &Ray<R>) -> Option<Quadratic<R>> {
    let (o, d, m) = (ray.origin, ray.direction, ray.origin.cross(ray.direction));
    let square = symmetric(quadric, |quadric| quadric.coefficients.square);
    let [x, y, z, k] =
        quadric.row(|quadric| quadric.coefficients.linear.extend(quadric.coefficients.constant));
    let (g, bent) = (Vec3::new(x, y, z), square * d);
    let (a, climb) = (bent.dot(d), g.dot(d));
    let twist = symmetric(quadric, |quadric| quadric.adjugate) * m + g.cross(bent) * k.constant(2.0);
    let discriminant = climb * climb - k * a - twist.dot(m);
    if quadric.all_miss(!a.positive() | !discriminant.negative()) {
        return None;
    }
    Some(Quadratic { a, b: bent.dot(o) + climb, c: (square * o + g + g).dot(o) + k, discriminant })
}

/// A ray's stretches inside the whole quadric, and inside the clip box.
#[inline(always)]
fn course<'a, R: Real>(
    quadric: impl Gather<R, &'a Quadric>,
    ray: &Ray<R>,
) -> Option<([Interval<R>; 2], Interval<R>)> {
    let ray = Frame::gather(quadric, |quadric| quadric.frame).ray(ray);
    let inside = along(quadric, &ray)?.non_positive();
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
        let Some(([first, second], clip)) = course(quadric, ray) else { return range.exit.infinity() };
        let capped = quadric.number(|quadric| f64::from(quadric.capped)).positive();
        first
            .first_clipped_endpoint(clip, capped, range)
            .min(second.first_clipped_endpoint(clip, capped, range))
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        if self.capped
            && matches!(self.mapping, Mapping::Axial { .. })
            && let Some(([first, second], clip)) = course(self, ray)
            && clip.distance_to_endpoint(t)
                <= first.distance_to_endpoint(t).min(second.distance_to_endpoint(t))
        {
            return self.frame.geometry_at(Vec3::Z * point.z.signum(), Face::CAP);
        }
        let Coefficients { square, linear, constant } = self.coefficients;
        let gradient = square * point + linear;
        let absolute = Matrix(square.0.map(Vec3::abs)) * point.abs();
        let terms = (absolute + linear.abs() * 2.0).dot(point.abs()) + constant.abs();
        // At an apex or on a doubled plane the gradient is all rounding. Just before it, it is not.
        let blur = rounding::POSITION * (t + ray.origin.max_abs());
        let before = -(square * self.frame.ray(ray).direction);
        if gradient.max_abs() <= blur * before.max_abs() + rounding::POSITION * absolute.max_abs() {
            return self.frame.geometry_at(
                if before == Vec3::ZERO { -self.frame.ray(ray).direction } else { before },
                Face::SIDE,
            );
        }
        let residual = (gradient + linear).dot(point) + constant;
        self.frame.implicit_geometry_at(gradient, terms + residual.abs() / rounding::POSITION)
    }

    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let point = self.frame.point(point);
        match self.mapping {
            Mapping::Upright(extent) => {
                let Vec3 { x, z, .. } = point - extent.center().map(|c| if c.is_finite() { c } else { 0.0 });
                let height = extent.size().y;
                Vec2::new(
                    mapping::turn(x, -z),
                    if height.is_normal() { (point.y - extent.min.y) / height } else { point.y },
                )
            }
            Mapping::Spherical => mapping::spherical(point),
            Mapping::Axial { radius } if face == Face::CAP => mapping::circle(point, radius),
            Mapping::Axial { .. } => {
                let start = if self.clip.min.z.is_finite() { self.clip.min.z } else { 0.0 };
                mapping::axial(point - Vec3::Z * start, self.clip.max.z - start)
            }
            Mapping::Plan => {
                Vec2::new(0.5 + 0.5 * point.x / self.clip.max.x, 0.5 - 0.5 * point.z / self.clip.max.z)
            }
        }
    }

    fn uv_bounded(self) -> [bool; 2] {
        match self.mapping {
            Mapping::Upright(extent) => [false, extent.size().y.is_finite()],
            Mapping::Spherical | Mapping::Axial { .. } => [false, true],
            Mapping::Plan => [true; 2],
        }
    }

    fn bounds(self) -> Bounds {
        self.bounds
    }

    fn solid_bounds(self) -> Option<Bounds> {
        self.solid_bounds
    }

    fn intervals(self, ray: &Ray, spans: &mut Vec<Interval>) {
        if let Some((inside, clip)) = course(self, ray) {
            spans.extend(inside.map(|span| span.intersect(clip)));
        }
    }
}
