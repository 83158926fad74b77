//! Stretches of a ray, and the inequalities that give them.

use super::{Ray, Real, Vec3};

/// The values of t from `enter` to `exit`. Empty unless `enter <= exit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span<R = f64> {
    pub enter: R,
    pub exit: R,
}

impl Span {
    pub const EVERYTHING: Self = Self { enter: f64::NEG_INFINITY, exit: f64::INFINITY };
    pub const AHEAD: Self = Self { enter: 0.0, exit: f64::INFINITY };
}

impl<R: Real> Span<R> {
    /// Everything where `all` holds, nothing elsewhere.
    #[inline(always)]
    fn all_or_nothing(all: R::Mask, like: R) -> Self {
        let exit = R::select(all, like.infinity(), -like.infinity());
        Self { enter: -exit, exit }
    }

    /// Where `low <= origin + t · direction <= high`. A ray that runs along either side is inside.
    #[inline(always)]
    pub fn of_slab(origin: R, direction: R, low: R, high: R) -> Self {
        let (a, b) = ((low - origin) / direction, (high - origin) / direction);
        let parallel = Self::all_or_nothing(low.at_most(origin) & origin.at_most(high), origin);
        Self::select(
            direction.equals(origin.zero()),
            parallel,
            Self { enter: a.least(b), exit: a.greatest(b) },
        )
    }

    /// Where `height + t · climb <= 0`.
    #[inline(always)]
    pub fn of_half_space(height: R, climb: R) -> Self {
        Self::of_slab(height, climb, -height.infinity(), height.zero())
    }

    /// The slabs of a box, axis by axis.
    #[inline(always)]
    pub fn of_slabs(ray: &Ray<R>, min: Vec3<R>, max: Vec3<R>) -> [Self; 3] {
        [
            Self::of_slab(ray.origin.x, ray.direction.x, min.x, max.x),
            Self::of_slab(ray.origin.y, ray.direction.y, min.y, max.y),
            Self::of_slab(ray.origin.z, ray.direction.z, min.z, max.z),
        ]
    }

    #[inline(always)]
    pub fn of_box(ray: &Ray<R>, min: Vec3<R>, max: Vec3<R>) -> Self {
        let [x, y, z] = Self::of_slabs(ray, min, max);
        x.overlap(y).overlap(z)
    }

    #[inline(always)]
    pub fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
        Self { enter: R::select(mask, yes.enter, no.enter), exit: R::select(mask, yes.exit, no.exit) }
    }

    /// This span where `mask` holds, nothing elsewhere.
    #[inline(always)]
    pub fn only(self, mask: R::Mask) -> Self {
        let infinity = self.enter.infinity();
        Self::select(mask, self, Self { enter: infinity, exit: -infinity })
    }

    #[inline(always)]
    pub fn overlap(self, other: Self) -> Self {
        Self { enter: self.enter.greatest(other.enter), exit: self.exit.least(other.exit) }
    }

    /// The smallest span that holds both.
    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        let (a, b) = (self.only(self.exists()), other.only(other.exists()));
        Self { enter: a.enter.least(b.enter), exit: a.exit.greatest(b.exit) }
    }

    #[inline(always)]
    pub fn exists(self) -> R::Mask {
        self.enter.at_most(self.exit)
    }

    /// Whether a ray with this range can hit at `t`: after `enter`, and no later than `exit`.
    #[inline(always)]
    pub fn admits(self, t: R) -> R::Mask {
        self.enter.less(t) & t.at_most(self.exit)
    }

    /// `t` where it is `valid` and admitted, else infinity.
    #[inline(always)]
    pub fn hit(self, t: R, valid: R::Mask) -> R {
        R::select(valid & self.admits(t), t, t.infinity())
    }

    /// The first end of this span that `range` admits, else infinity.
    #[inline(always)]
    pub fn first_end(self, range: Self) -> R {
        range.hit(R::select(range.enter.less(self.enter), self.enter, self.exit), self.exists())
    }

    /// The first hit in `range` on this solid cut down to `clip`. The cut faces count only where
    /// `capped`.
    #[inline(always)]
    pub fn first_clipped_end(self, clip: Self, capped: R::Mask, range: Self) -> R {
        let kept = self.overlap(clip);
        let enter = range.hit(kept.enter, kept.exists() & (capped | clip.enter.at_most(self.enter)));
        let exit = range.hit(kept.exit, kept.exists() & (capped | self.exit.at_most(clip.exit)));
        enter.least(exit)
    }
}

impl Span {
    /// How far `t` is from the nearer end. Tells which of a shape's faces made a hit.
    pub fn gap(self, t: f64) -> f64 {
        (t - self.enter).abs().min((t - self.exit).abs())
    }
}

/// a·t² + 2b·t + c. The caller supplies b² − ac in a form that does not cancel.
#[derive(Clone, Copy)]
pub struct Quadratic<R> {
    pub a: R,
    pub b: R,
    pub c: R,
    pub discriminant: R,
}

impl<R: Real> Quadratic<R> {
    /// x² + y² − (radius + slope · z)² along a ray. The discriminant is written in the ray's moments
    /// about the axis, so that a thin cone far away loses nothing.
    #[inline(always)]
    pub fn of_cone(ray: &Ray<R>, radius: R, slope: R) -> Self {
        let (o, d) = (ray.origin, ray.direction);
        let (start, growth) = (radius + slope * o.z, slope * d.z);
        let (mx, my, mz) = (start * d.x - growth * o.x, start * d.y - growth * o.y, o.x * d.y - o.y * d.x);
        Self {
            a: d.x * d.x + d.y * d.y - growth * growth,
            b: o.x * d.x + o.y * d.y - start * growth,
            c: o.x * o.x + o.y * o.y - start * start,
            discriminant: mx * mx + my * my - mz * mz,
        }
    }

    /// |p|² − radius² along a ray.
    #[inline(always)]
    pub fn of_ball(ray: &Ray<R>, radius: R) -> Self {
        let (o, d, square) = (ray.origin, ray.direction, radius * radius);
        let (a, moment) = (d.dot(d), o.cross(d));
        Self { a, b: o.dot(d), c: o.dot(o) - square, discriminant: square * a - moment.dot(moment) }
    }

    /// For a cone: where the ray is inside. A ray steeper than the side passes from one nappe to
    /// the other, whatever rounding says, and only the nappe that it is `widening` into is kept.
    #[inline(always)]
    pub fn nappe(self, widening: R::Mask) -> Span<R> {
        let (roots, infinity) = (self.roots(), self.a.infinity());
        let endless = Span::select(
            widening,
            Span { enter: roots.exit, exit: infinity },
            Span { enter: -infinity, exit: roots.enter },
        );
        Span::select(self.a.negative(), endless, self.between(roots))
    }

    /// The roots in order. One is infinite where `a` is 0. A negative discriminant counts as 0.
    #[inline(always)]
    pub fn roots(self) -> Span<R> {
        let zero = self.a.zero();
        let q = -(self.b + self.discriminant.greatest(zero).sqrt().copysign(self.b));
        // Adding 0 turns -0 into +0, which puts an infinite root on the right side.
        let far = q / (self.a + zero);
        let near = R::select(self.discriminant.positive(), self.c / q, far);
        Span { enter: near.least(far), exit: near.greatest(far) }
    }

    /// Where the value is at most 0, for `a >= 0`, given the roots.
    #[inline(always)]
    pub fn between(self, roots: Span<R>) -> Span<R> {
        let zero = self.a.zero();
        let constant = self.a.equals(zero) & self.b.equals(zero);
        let crossing = roots.only(zero.at_most(self.discriminant));
        Span::select(constant, Span::all_or_nothing(self.c.at_most(zero), zero), crossing)
    }

    /// Where the value is at most 0: two spans in order, either of which may be empty.
    #[inline(always)]
    pub fn non_positive(self) -> [Span<R>; 2] {
        let (roots, infinity) = (self.roots(), self.a.infinity());
        let (opens_down, real) = (self.a.negative(), !self.discriminant.negative());
        let before = Span { enter: -infinity, exit: R::select(real, roots.enter, infinity) };
        let after = Span { enter: roots.exit, exit: infinity };
        [Span::select(opens_down, before, self.between(roots)), after.only(opens_down & real)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INF: f64 = f64::INFINITY;

    fn solve(a: f64, b: f64, c: f64) -> Vec<(f64, f64)> {
        let spans = Quadratic { a, b, c, discriminant: b * b - a * c }.non_positive();
        spans.iter().filter(|span| span.exists()).map(|span| (span.enter, span.exit)).collect()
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
