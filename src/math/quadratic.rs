//! Solves quadratic inequalities along a ray.

use super::{Interval, Ray, Real};

/// The polynomial a·t² + 2b·t + c. The caller supplies the discriminant b² − ac in a form that does not
/// cancel.
#[derive(Clone, Copy)]
pub struct Quadratic<R> {
    pub a: R,
    pub b: R,
    pub c: R,
    pub discriminant: R,
}

impl<R: Real> Quadratic<R> {
    /// Expands x² + y² − (radius + slope · z)² along a ray. The discriminant is written in the ray's
    /// moments about the axis, so that a thin cone far away loses no digits.
    #[inline(always)]
    pub fn of_cone(ray: &Ray<R>, radius: R, slope: R) -> Self {
        let (o, d) = (ray.origin, ray.direction);
        let (r0, dr_dt) = (radius + slope * o.z, slope * d.z);
        let (mx, my, mz) = (r0 * d.x - dr_dt * o.x, r0 * d.y - dr_dt * o.y, o.x * d.y - o.y * d.x);
        Self {
            a: d.x * d.x + d.y * d.y - dr_dt * dr_dt,
            b: o.x * d.x + o.y * d.y - r0 * dr_dt,
            c: o.x * o.x + o.y * o.y - r0 * r0,
            discriminant: mx * mx + my * my - mz * mz,
        }
    }

    /// Expands |p|² − radius² along a ray.
    #[inline(always)]
    pub fn of_sphere(ray: &Ray<R>, radius: R) -> Self {
        let (o, d, radius_squared) = (ray.origin, ray.direction, radius * radius);
        let (a, moment) = (d.dot(d), o.cross(d));
        Self {
            a,
            b: o.dot(d),
            c: o.dot(o) - radius_squared,
            discriminant: radius_squared * a - moment.dot(moment),
        }
    }

    /// Returns the interval in which a ray is inside one nappe of a cone. A ray steeper than the side
    /// passes from one nappe to the other, whatever rounding says. The later one is kept where the
    /// radius is `widening` along the ray, and the earlier one elsewhere.
    #[inline(always)]
    pub fn nappe(self, widening: R::Mask) -> Interval<R> {
        let (roots, infinity) = (self.roots(), self.a.infinity());
        let half_line = Interval::select(
            widening,
            Interval { enter: roots.exit, exit: infinity },
            Interval { enter: -infinity, exit: roots.enter },
        );
        Interval::select(self.a.negative(), half_line, self.between(roots))
    }

    /// Returns the roots in order. One is infinite where `a` is 0. A negative discriminant counts as 0.
    #[inline(always)]
    pub fn roots(self) -> Interval<R> {
        let zero = self.a.zero();
        let q = -(self.b + self.discriminant.max(zero).sqrt().copysign(self.b));
        // Adding 0 turns -0 into +0, which puts an infinite root on the right side.
        let t0 = q / (self.a + zero);
        let t1 = R::select(self.discriminant.positive(), self.c / q, t0);
        Interval { enter: t1.min(t0), exit: t1.max(t0) }
    }

    /// Returns the interval where the polynomial is at most 0, given its roots. It requires `a >= 0`.
    #[inline(always)]
    pub fn between(self, roots: Interval<R>) -> Interval<R> {
        let zero = self.a.zero();
        let constant = self.a.equals(zero) & self.b.equals(zero);
        let crossing = roots.masked(zero.at_most(self.discriminant));
        Interval::select(constant, Interval::all_or_nothing(self.c.at_most(zero), zero), crossing)
    }

    /// Returns the two intervals, in order, where the polynomial is at most 0. Either may be empty.
    #[inline(always)]
    pub fn non_positive(self) -> [Interval<R>; 2] {
        let (roots, infinity) = (self.roots(), self.a.infinity());
        let (opens_down, has_roots) = (self.a.negative(), !self.discriminant.negative());
        let before = Interval { enter: -infinity, exit: R::select(has_roots, roots.enter, infinity) };
        let after = Interval { enter: roots.exit, exit: infinity };
        [Interval::select(opens_down, before, self.between(roots)), after.masked(opens_down & has_roots)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INF: f64 = f64::INFINITY;

    fn solve(a: f64, b: f64, c: f64) -> Vec<(f64, f64)> {
        let intervals = Quadratic { a, b, c, discriminant: b * b - a * c }.non_positive();
        intervals
            .iter()
            .filter(|interval| interval.is_nonempty())
            .map(|interval| (interval.enter, interval.exit))
            .collect()
    }

    #[test]
    fn every_kind_of_quadratic_inequality_is_solved() {
        assert_eq!(solve(1.0, -2.0, 3.0), [(1.0, 3.0)]);
        assert_eq!(solve(-1.0, 2.0, -3.0), [(-INF, 1.0), (3.0, INF)]);
        assert_eq!(solve(1.0, 0.0, 1.0), []);
        assert_eq!(solve(-1.0, 0.0, -1.0), [(-INF, INF)]);
        assert_eq!(solve(1.0, 0.0, 0.0), [(0.0, 0.0)]);
        for zero in [0.0, -0.0] {
            assert_eq!(solve(zero, 1.0, -4.0), [(-INF, 2.0)]);
            assert_eq!(solve(zero, -1.0, 4.0), [(2.0, INF)]);
            assert_eq!(solve(zero, zero, -1.0), [(-INF, INF)]);
            assert_eq!(solve(zero, zero, 1.0), []);
        }
    }

    #[test]
    fn a_small_root_beside_a_large_one_keeps_its_digits() {
        let [(small, large)] = solve(1.0, -0.5e12, 1.0)[..] else { panic!("one span") };
        assert!((small / 1e-12 - 1.0).abs() < 1e-15 && (large / 1e12 - 1.0).abs() < 1e-15);
    }
}
