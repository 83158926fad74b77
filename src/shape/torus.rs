//! A torus: all points within the minor radius of a circle about its frame's Z axis.
//!
//! A ray meets it at the roots of a quartic. The ray is normalized and its origin moved to its point
//! nearest the centre, so the quartic has no cubic term and no coefficient that grows with the ray's
//! distance. The coefficients only serve to find the quartic's extrema, which bracket its roots. Those
//! are refined on the distance from the circle, which stays accurate for a thin tube. Only changes of sign
//! count, so entries and exits alternate, and none is lost to cancellation as in the closed form.

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Mask, Ray, Real, Vec2, Vec3, cubic_roots, rounding};

#[derive(Clone, Debug)]
pub struct Torus {
    frame: Frame,
    major_radius: f64,
    minor_radius: f64,
}

impl Torus {
    pub fn new(world_from_local: &Affine, major_radius: f64, minor_radius: f64) -> Self {
        Self { frame: Frame::new(world_from_local), major_radius, minor_radius }
    }
}

/// Newton's method stops after this many iterations, which only bisection ever needs: it gains one of a
/// double's 53 bits in each.
const MAX_ITERATIONS: usize = 96;
/// After a step of this share of the distance to the nearest extremum, the error is below rounding:
/// Newton's method squares it, to 2⁻⁵⁴.
const CONVERGED: f64 = 1.0 / (1 << 27) as f64;

/// The torus's equation along a line, in units of the torus's outer radius. The line's origin is its point nearest
/// the centre, and its direction is normalized.
struct Quartic<R> {
    line: Ray<R>,
    major: R,
    minor: R,
    /// The quartic is t⁴ + p·t² + q·t + r.
    p: R,
}

/// A root that is being refined.
#[derive(Clone, Copy)]
struct Bracket<R: Real> {
    t: R,
    inside: R,
    outside: R,
    /// These are the ends that it began with.
    ends: [R; 2],
    active: R::Mask,
}

impl<R: Real> Quartic<R> {
    /// Returns the squared distance from the circle less that of the tube, which is negative inside,
    /// and the point's distance from the axis.
    #[inline(always)]
    fn implicit(&self, t: R) -> (R, R) {
        let Vec3 { x, y, z } = self.line.at(t);
        let radial = (x * x + y * y).sqrt();
        ((radial - self.major) * (radial - self.major) + (z * z - self.minor * self.minor), radial)
    }

    /// Starts a search from the minimum `inside` toward `outside`, at the root of the quartic's even part.
    #[inline(always)]
    fn bracket(&self, inside: R, outside: R, active: R::Mask) -> Bracket<R> {
        let (implicit, radial) = self.implicit(inside);
        let depth = (implicit * (implicit + (radial * self.major).times(4.0))).abs();
        let curvature = ((inside * inside).times(6.0) + self.p).max(depth.zero());
        let offset =
            ((depth + depth) / (curvature + (curvature * curvature + depth.times(4.0)).sqrt())).sqrt();
        let offset = offset.min((outside - inside).abs().times(0.75)).copysign(outside - inside);
        Bracket { t: inside + offset, inside, outside, ends: [inside, outside], active }
    }

    /// Takes a step of Newton's method, or bisects if that would leave the bracket.
    #[inline(always)]
    fn refine(&self, bracket: &mut Bracket<R>) {
        let Bracket { t, ends, active, .. } = *bracket;
        let ((implicit, radial), point, d) = (self.implicit(t), self.line.at(t), self.line.direction);
        let is_outside = implicit.positive();
        (bracket.inside, bracket.outside) =
            (R::select(is_outside, bracket.inside, t), R::select(is_outside, t, bracket.outside));
        let half_slope = (radial - self.major) * (point.x * d.x + point.y * d.y) + radial * point.z * d.z;
        let newton = t - implicit * radial / (half_slope + half_slope);
        let is_safe = ((newton - bracket.inside) * (newton - bracket.outside)).at_most(t.zero());
        let next = R::select(is_safe, newton, (bracket.inside + bracket.outside).times(0.5));
        let close_enough = (t - ends[0]).abs().min((t - ends[1]).abs()).times(CONVERGED).masked(is_safe);
        bracket.t = R::select(active, next, t);
        bracket.active = active & close_enough.max(t.constant(f64::EPSILON)).less((next - t).abs());
    }

    /// Finds both ends of an interval at once, so that their steps overlap in the CPU. Each end is
    /// given as a point inside and one outside.
    #[inline(always)]
    fn interval(&self, enter: [R; 2], exit: [R; 2], lanes: R::Mask) -> Interval<R> {
        let (mut enter, mut exit) =
            (self.bracket(enter[0], enter[1], lanes), self.bracket(exit[0], exit[1], lanes));
        for _ in 0..MAX_ITERATIONS {
            self.refine(&mut enter);
            self.refine(&mut exit);
            if !(enter.active | exit.active).any() {
                break;
            }
        }
        Interval { enter: enter.t, exit: exit.t }.masked(lanes)
    }
}

/// Returns the intervals of the whole line that are inside, in order. A ray that cannot meet the torus
/// within `range` gets none.
#[inline(always)]
fn inside_intervals<'a, R: Real>(
    torus: impl Gather<R, &'a Torus>,
    ray: &Ray<R>,
    range: Interval<R>,
) -> [Option<Interval<R>>; 2] {
    let local = Frame::gather(torus, |torus| torus.frame).ray(ray);
    let (major, minor) = (torus.scalar(|torus| torus.major_radius), torus.scalar(|torus| torus.minor_radius));
    let (length, inv_outer) = (local.direction.length(), (major + minor).recip());
    let d = local.direction * length.recip();
    let t_closest = -local.origin.dot(d);
    let o = (local.origin + d * t_closest) * inv_outer;
    let (major, minor, one) = (major * inv_outer, minor * inv_outer, major.constant(1.0));

    // The torus lies within a slab and a sphere, and outside a cylinder.
    let margin = (one + t_closest.abs() * inv_outer).times(rounding::POSITION);
    let half_chord = (one + margin - o.dot(o)).sqrt();
    let near = Interval::of_slab(o.z, d.z, -minor - margin, minor + margin)
        .intersect(Interval { enter: -half_chord, exit: half_chord })
        .intersect(Interval {
            enter: (range.enter * length - t_closest) * inv_outer - margin,
            exit: (range.exit * length - t_closest) * inv_outer + margin,
        });
    let (line, hole) = (Ray { origin: o, direction: d }, (major - minor - margin).max(one.zero()));
    let (first, last) = (line.at(near.enter), line.at(near.exit));
    let farthest = (first.x * first.x + first.y * first.y).max(last.x * last.x + last.y * last.y);
    let live = half_chord.positive() & near.is_nonempty() & (hole * hole).at_most(farthest);
    if !live.any() {
        return [None; 2];
    }

    let major_squared = major * major;
    let p = (o.dot(o) + major_squared - minor * minor).times(2.0)
        - (major_squared * (d.x * d.x + d.y * d.y)).times(4.0);
    let q = (major_squared * (o.x * d.x + o.y * d.y)).times(-8.0);
    let (quartic, [low, middle, high]) =
        (Quartic { line, major, minor, p }, cubic_roots(p.times(0.5), q.times(0.25), live));
    let (low_inside, high_inside) =
        (live & !quartic.implicit(low).0.positive(), live & !quartic.implicit(high).0.positive());
    if !(low_inside | high_inside).any() {
        return [None; 2];
    }
    let (two, beyond) =
        (low_inside & high_inside & quartic.implicit(middle).0.positive(), one.constant(1.25));
    let ends_early = two | !high_inside;
    let first = quartic.interval(
        [R::select(low_inside, low, high), R::select(low_inside, -beyond, middle)],
        [R::select(ends_early, low, high), R::select(ends_early, middle, beyond)],
        low_inside | high_inside,
    );
    let mut intervals = [Some(first), None];
    if two.any() {
        intervals[1] = Some(quartic.interval([high, middle], [high, beyond], two));
    }
    let (outer, inv_length) = (torus.scalar(|torus| torus.major_radius + torus.minor_radius), length.recip());
    for interval in intervals.iter_mut().flatten() {
        *interval = Interval {
            enter: (interval.enter * outer + t_closest) * inv_length,
            exit: (interval.exit * outer + t_closest) * inv_length,
        };
    }
    intervals
}

impl Shape for &Torus {
    #[inline(always)]
    fn intersect<R: Real>(torus: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        let mut t = range.exit.infinity();
        for interval in inside_intervals(torus, ray, range).into_iter().flatten() {
            t = t.min(interval.first_endpoint(range));
        }
        t
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        let circle_point = Vec3 { z: 0.0, ..point }.try_normalize().unwrap_or(Vec3::ZERO) * self.major_radius;
        let normal =
            if point == circle_point { -self.frame.ray(ray).direction } else { point - circle_point };
        self.frame.geometry_at(normal, Face::SIDE)
    }

    /// v goes round the tube, from the outer equator toward the axis's direction.
    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let point = self.frame.point(point);
        Vec2::new(
            mapping::azimuth(point.x, point.y),
            mapping::azimuth(mapping::radial(point) - self.major_radius, point.z),
        )
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((
            self.frame,
            Bounds::around(
                Vec3::ZERO,
                Vec3::new(self.major_radius, self.major_radius, 0.0) + Vec3::splat(self.minor_radius),
            ),
        ))
    }

    fn bounds(self) -> Bounds {
        let transform = self.frame.world_from_local();
        Bounds::of_circle(&transform, 0.0, self.major_radius)
            .expanded(Vec3::from(transform.linear.0).map(|row| self.minor_radius * row.length()))
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let Vec3 { x, y, z } = self.frame.point(point);
        let radial = (x * x + y * y).sqrt() - self.major_radius;
        radial * radial + z * z <= self.minor_radius * self.minor_radius
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        range: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        for interval in inside_intervals(Broadcast(simd, self), ray, range).into_iter().flatten() {
            visit(interval);
        }
    }
}
