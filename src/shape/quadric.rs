//! A general quadric, which also draws ellipsoids, paraboloids, hyperboloids and saddles.

use super::{Face, Facet, Fetch, Frame, Shape, mapping};
use crate::math::{Affine, Bounds, Matrix, Quadratic, Ray, Real, Span, Vec2, Vec3, rounding};

/// F(p) = p·Ap + 2 g·p + k, with A symmetric. The inside is F ≤ 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficients {
    pub square: Matrix,
    pub linear: Vec3,
    pub constant: f64,
}

impl Coefficients {
    fn diagonal(squares: [f64; 3], linear: Vec3, constant: f64) -> Self {
        Self { square: Matrix::diagonal(squares.into()), linear, constant }
    }

    fn times(self, factor: f64) -> Self {
        Self {
            square: Matrix(self.square.0.map(|row| row * factor)),
            linear: self.linear * factor,
            constant: self.constant * factor,
        }
    }

    /// Of the inside. Finite for an ellipsoid, and across a cylinder or slab along the axes.
    fn solid_bounds(self) -> Bounds {
        let absent = |axis: usize| self.square.0[axis] == Vec3::ZERO && self.linear[axis] == 0.0;
        let square =
            Matrix([0, 1, 2].map(|axis| if absent(axis) { Vec3::AXES[axis] } else { self.square.0[axis] }));
        if !(square.0[0].x > 0.0 && square.adjugate().0[2].z > 0.0 && square.determinant() > 0.0)
            || square.is_singular()
        {
            return Bounds::EVERYTHING;
        }
        let inverse = square.inverse();
        let center = -(inverse * self.linear);
        let depth = -self.constant - self.linear.dot(center);
        let depth = depth + rounding::POSITION * (self.constant.abs() + self.linear.abs().dot(center.abs()));
        if depth < 0.0 {
            return Bounds::EMPTY;
        }
        let half = [0, 1, 2]
            .map(|axis| if absent(axis) { f64::INFINITY } else { (depth * inverse.0[axis][axis]).sqrt() });
        Bounds::around(center, half.into())
    }
}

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

impl Quadric {
    /// A bounded solid, unless `capped` is false.
    fn new(
        world_from_local: &Affine,
        coefficients: Coefficients,
        clip: Bounds,
        capped: bool,
        mapping: Mapping,
        bounds: Bounds,
    ) -> Self {
        let (frame, adjugate) = (Frame::new(world_from_local), coefficients.square.adjugate());
        Self {
            frame,
            coefficients,
            adjugate,
            clip,
            capped,
            mapping,
            bounds,
            solid_bounds: capped.then_some(bounds),
        }
    }

    pub fn general(world_from_local: &Affine, coefficients: Coefficients, clip: Option<Bounds>) -> Self {
        // A power of two changes no digit, and keeps products of coefficients in range.
        let largest = Vec3::from(coefficients.square.0).map(Vec3::magnitude).largest();
        let largest = if largest > 0.0 { largest } else { coefficients.linear.magnitude() };
        let coefficients = coefficients.times(libm::scalbn(1.0, -libm::frexp(largest).1));
        let inside = coefficients.solid_bounds();
        let extent = inside
            .intersection(coefficients.times(-1.0).solid_bounds())
            .intersection(clip.unwrap_or(Bounds::EVERYTHING));
        let (mapping, bounds) = (Mapping::Upright(extent), extent.transformed(world_from_local));
        Self {
            solid_bounds: clip.is_none().then(|| inside.transformed(world_from_local)),
            ..Self::new(
                world_from_local,
                coefficients,
                clip.unwrap_or(Bounds::EVERYTHING),
                false,
                mapping,
                bounds,
            )
        }
    }

    /// The image of the unit sphere.
    pub fn ellipsoid(world_from_local: &Affine) -> Self {
        let bounds = Bounds::of_ball(world_from_local, Vec3::ZERO, 1.0);
        let coefficients = Coefficients::diagonal([1.0; 3], Vec3::ZERO, -1.0);
        Self::new(world_from_local, coefficients, Bounds::EVERYTHING, true, Mapping::Spherical, bounds)
    }

    /// With its vertex at the origin, opening along Z.
    pub fn paraboloid(world_from_local: &Affine, length: f64, radius: f64, open: bool) -> Self {
        let coefficients =
            Coefficients::diagonal([1.0, 1.0, 0.0], Vec3::Z * (-0.5 * radius * radius / length), 0.0);
        // Along each world axis the extreme is on the rim, or where the surface is square to it.
        let mut bounds = Bounds::of_circle(world_from_local, length, radius);
        for row in world_from_local.linear.0 {
            let reach = (0.5 * radius * mapping::radial(row) / (length * row.z.abs())).min(1.0);
            bounds =
                bounds.union(Bounds::of_circle(world_from_local, length * reach * reach, radius * reach));
        }
        // Nothing lies below the vertex, so a clip there could only be mistaken for a cap.
        let clip = slab(f64::NEG_INFINITY, length);
        Self::new(world_from_local, coefficients, clip, !open, Mapping::Axial { radius }, bounds)
    }

    /// Of one sheet, with its waist at the origin. `waist` is at most `radius`.
    pub fn hyperboloid(world_from_local: &Affine, length: f64, radius: f64, waist: f64, open: bool) -> Self {
        let half = 0.5 * length;
        let flare = (radius - waist) * (radius + waist) / (half * half);
        let coefficients = Coefficients::diagonal([1.0, 1.0, -flare], Vec3::ZERO, -waist * waist);
        let bounds = Bounds::of_circle(world_from_local, -half, radius).union(Bounds::of_circle(
            world_from_local,
            half,
            radius,
        ));
        Self::new(world_from_local, coefficients, slab(-half, half), !open, Mapping::Axial { radius }, bounds)
    }

    /// x²/a² − z²/b² = 2y for |x|, |z| ≤ `size`. Its front faces up.
    pub fn saddle(world_from_local: &Affine, a: f64, b: f64, size: f64) -> Self {
        let (across, along) = (1.0 / (a * a), -1.0 / (b * b));
        let coefficients = Coefficients::diagonal([-across, 0.0, -along], Vec3::Y, 0.0);
        let extent = Bounds {
            min: Vec3::new(-size, 0.5 * along * size * size, -size),
            max: Vec3::new(size, 0.5 * across * size * size, size),
        };
        let clip = Bounds::around(Vec3::ZERO, Vec3::new(size, f64::INFINITY, size));
        Self::new(
            world_from_local,
            coefficients,
            clip,
            false,
            Mapping::Plan,
            extent.transformed(world_from_local),
        )
    }
}

fn slab(low: f64, high: f64) -> Bounds {
    Bounds { min: Vec3 { z: low, ..Bounds::EVERYTHING.min }, max: Vec3 { z: high, ..Bounds::EVERYTHING.max } }
}

#[inline(always)]
fn symmetric<R: Real, T>(shape: impl Fetch<R, T>, matrix: impl Fn(T) -> Matrix + Copy) -> Matrix<R> {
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
fn along<'a, R: Real>(quadric: impl Fetch<R, &'a Quadric>, ray: &Ray<R>) -> Option<Quadratic<R>> {
    let (o, d, m) = (ray.origin, ray.direction, ray.origin.cross(ray.direction));
    let square = symmetric(quadric, |quadric| quadric.coefficients.square);
    let [x, y, z, k] = quadric.row(|quadric| quadric.coefficients.linear.and(quadric.coefficients.constant));
    let (g, bent) = (Vec3::new(x, y, z), square * d);
    let (a, climb) = (bent.dot(d), g.dot(d));
    let twist = symmetric(quadric, |quadric| quadric.adjugate) * m + g.cross(bent) * k.constant(2.0);
    let discriminant = climb * climb - k * a - twist.dot(m);
    if quadric.hopeless(!a.positive() | !discriminant.negative()) {
        return None;
    }
    Some(Quadratic { a, b: bent.dot(o) + climb, c: (square * o + g + g).dot(o) + k, discriminant })
}

/// A ray's stretches inside the whole quadric, and inside the clip box.
#[inline(always)]
fn course<'a, R: Real>(quadric: impl Fetch<R, &'a Quadric>, ray: &Ray<R>) -> Option<([Span<R>; 2], Span<R>)> {
    let ray = Frame::fetch(quadric, |quadric| quadric.frame).ray(ray);
    let inside = along(quadric, &ray)?.non_positive();
    Some((
        inside,
        Span::of_box(
            &ray,
            quadric.vector(|quadric| quadric.clip.min),
            quadric.vector(|quadric| quadric.clip.max),
        ),
    ))
}

impl Shape for &Quadric {
    #[inline(always)]
    fn distance<R: Real>(quadric: impl Fetch<R, Self>, ray: &Ray<R>, range: Span<R>) -> R {
        let Some(([first, second], clip)) = course(quadric, ray) else { return range.exit.infinity() };
        let capped = quadric.number(|quadric| f64::from(quadric.capped)).positive();
        first.first_clipped_end(clip, capped, range).least(second.first_clipped_end(clip, capped, range))
    }

    fn facet(self, ray: &Ray, t: f64) -> Facet {
        let point = self.frame.point(ray.at(t));
        if self.capped
            && matches!(self.mapping, Mapping::Axial { .. })
            && let Some(([first, second], clip)) = course(self, ray)
            && clip.gap(t) <= first.gap(t).min(second.gap(t))
        {
            return self.frame.facet(Vec3::Z * point.z.signum(), Face::CAP);
        }
        let Coefficients { square, linear, constant } = self.coefficients;
        let gradient = square * point + linear;
        let absolute = Matrix(square.0.map(Vec3::abs)) * point.abs();
        let terms = (absolute + linear.abs() * 2.0).dot(point.abs()) + constant.abs();
        // At an apex or on a doubled plane the gradient is all rounding. Just before it, it is not.
        let blur = rounding::POSITION * (t + ray.origin.magnitude());
        let before = -(square * self.frame.ray(ray).direction);
        if gradient.magnitude() <= blur * before.magnitude() + rounding::POSITION * absolute.magnitude() {
            return self.frame.facet(
                if before == Vec3::ZERO { -self.frame.ray(ray).direction } else { before },
                Face::SIDE,
            );
        }
        let residual = (gradient + linear).dot(point) + constant;
        self.frame.implicit_facet(gradient, terms + residual.abs() / rounding::POSITION)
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

    fn uv_ends(self) -> [bool; 2] {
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

    fn spans(self, ray: &Ray, spans: &mut Vec<Span>) {
        if let Some((inside, clip)) = course(self, ray) {
            spans.extend(inside.map(|span| span.overlap(clip)));
        }
    }
}
