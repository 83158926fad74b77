//! Intervals of a ray's parameter t.

use super::{Ray, Real, Vec3};

/// The values of t from `enter` to `exit`. The interval is empty unless `enter <= exit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval<R = f64> {
    pub enter: R,
    pub exit: R,
}

impl Interval {
    pub const EVERYTHING: Self = Self { enter: f64::NEG_INFINITY, exit: f64::INFINITY };
}

impl<R: Real> Interval<R> {
    /// Returns the whole line in the lanes where `all` holds, and an empty interval elsewhere.
    #[inline(always)]
    pub(super) fn all_or_nothing(all: R::Mask, token: R) -> Self {
        let exit = R::select(all, token.infinity(), -token.infinity());
        Self { enter: -exit, exit }
    }

    /// Returns the interval where `low <= origin + t · direction <= high`. A ray that runs along either
    /// side is inside.
    #[inline(always)]
    pub fn of_slab(origin: R, direction: R, low: R, high: R) -> Self {
        let (a, b) = ((low - origin) / direction, (high - origin) / direction);
        let parallel = Self::all_or_nothing(low.at_most(origin) & origin.at_most(high), origin);
        Self::select(direction.equals(origin.zero()), parallel, Self { enter: a.min(b), exit: a.max(b) })
    }

    /// Returns the interval where `signed_distance + t · slope <= 0`.
    #[inline(always)]
    pub fn of_half_space(signed_distance: R, slope: R) -> Self {
        Self::of_slab(signed_distance, slope, -signed_distance.infinity(), signed_distance.zero())
    }

    /// Returns the ray's interval in each of a box's three slabs.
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
        x.intersect(y).intersect(z)
    }

    #[inline(always)]
    pub fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
        Self { enter: R::select(mask, yes.enter, no.enter), exit: R::select(mask, yes.exit, no.exit) }
    }

    /// Keeps this interval in the lanes where `mask` holds, and empties it elsewhere.
    #[inline(always)]
    pub fn masked(self, mask: R::Mask) -> Self {
        let infinity = self.enter.infinity();
        Self::select(mask, self, Self { enter: infinity, exit: -infinity })
    }

    #[inline(always)]
    pub fn intersect(self, other: Self) -> Self {
        Self { enter: self.enter.max(other.enter), exit: self.exit.min(other.exit) }
    }

    /// Returns the smallest interval that contains both.
    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        let (a, b) = (self.masked(self.is_nonempty()), other.masked(other.is_nonempty()));
        Self { enter: a.enter.min(b.enter), exit: a.exit.max(b.exit) }
    }

    #[inline(always)]
    pub fn lane(self, index: usize) -> Interval {
        Interval { enter: self.enter.lane(index), exit: self.exit.lane(index) }
    }

    #[inline(always)]
    pub fn is_nonempty(self) -> R::Mask {
        self.enter.at_most(self.exit)
    }

    /// Tests `enter < t <= exit`, which is where a ray with this range may hit.
    #[inline(always)]
    pub fn contains(self, t: R) -> R::Mask {
        self.enter.less(t) & t.at_most(self.exit)
    }

    /// Returns `t` where it is `valid` and within this interval, and infinity elsewhere.
    #[inline(always)]
    pub fn hit(self, t: R, valid: R::Mask) -> R {
        R::select(valid & self.contains(t), t, t.infinity())
    }

    /// Returns the first endpoint of this interval that lies in `range`, or infinity.
    #[inline(always)]
    pub fn first_endpoint(self, range: Self) -> R {
        range.hit(R::select(range.enter.less(self.enter), self.enter, self.exit), self.is_nonempty())
    }

    /// Returns the first hit in `range` on the solid that fills this interval, clipped to `clip`.
    /// Endpoints made by the clip count only where `capped` holds.
    #[inline(always)]
    pub fn first_clipped_endpoint(self, clip: Self, capped: R::Mask, range: Self) -> R {
        let clipped = self.intersect(clip);
        let enter =
            range.hit(clipped.enter, clipped.is_nonempty() & (capped | clip.enter.at_most(self.enter)));
        let exit = range.hit(clipped.exit, clipped.is_nonempty() & (capped | self.exit.at_most(clip.exit)));
        enter.min(exit)
    }
}

impl Interval {
    /// Returns the distance from `t` to the nearer endpoint, which tells which of a shape's faces made
    /// a hit.
    pub fn distance_to_endpoint(self, t: f64) -> f64 {
        (t - self.enter).abs().min((t - self.exit).abs())
    }
}
