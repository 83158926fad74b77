//! What a BSDF asks of each of its lobes.

use crate::math::{Real, Vec3};

pub trait Lobe<R: Real> {
    /// The lobe is sampled in proportion to this, which is about its albedo.
    fn weight(&self) -> R;

    /// Holds in the lanes where [`Self::eval`] can be more than zero.
    fn is_non_delta(&self) -> R::Mask;

    /// Evaluates all but delta distributions. The pdf is multiplied by [`Self::weight`].
    fn eval(&self, wo: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R>;

    /// Samples a direction by `u`. `uc` is uniform from 0 to [`Self::weight`], and chooses within the lobe.
    fn sample(&self, wo: Vec3<R>, u: [R; 2], uc: R) -> LobeSample<R>;
}

/// The value and the pdf for one incident direction.
#[derive(Clone, Copy)]
pub struct BsdfEval<R> {
    /// This is the BSDF times |cos θ|.
    pub value: Vec3<R>,
    /// This is the solid-angle pdf with which sampling picks the direction.
    pub pdf: R,
}

impl<R: Real> BsdfEval<R> {
    #[inline(always)]
    pub fn zero(token: R) -> Self {
        Self { value: Vec3::splat(token.zero()), pdf: token.zero() }
    }

    /// Returns this where `mask` holds, and zero elsewhere.
    #[inline(always)]
    pub fn masked(self, mask: R::Mask) -> Self {
        Self {
            value: Vec3::select(mask, self.value, Vec3::splat(self.pdf.zero())),
            pdf: self.pdf.masked(mask),
        }
    }
}

#[derive(Clone, Copy)]
pub struct LobeSample<R: Real> {
    pub direction: Vec3<R>,
    /// This fails where the direction has come out on the wrong side of the surface.
    pub is_valid: R::Mask,
    pub is_delta: R::Mask,
    /// For a delta distribution, this is its albedo over the weight with which it was chosen.
    pub delta_value: Vec3<R>,
}

impl<R: Real> LobeSample<R> {
    /// Makes a sample of a lobe that is no delta distribution, and has only valid directions.
    #[inline(always)]
    pub fn continuous(direction: Vec3<R>) -> Self {
        let zero = direction.x.zero();
        Self {
            direction,
            is_valid: !zero.positive(),
            is_delta: zero.positive(),
            delta_value: Vec3::splat(zero),
        }
    }

    #[inline(always)]
    pub fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
        Self {
            direction: Vec3::select(mask, yes.direction, no.direction),
            is_valid: (mask & yes.is_valid) | (!mask & no.is_valid),
            is_delta: (mask & yes.is_delta) | (!mask & no.is_delta),
            delta_value: Vec3::select(mask, yes.delta_value, no.delta_value),
        }
    }
}
