//! What evaluating and sampling a BSDF give.

use crate::math::{Real, Vec3};

/// The BSDF's value and pdf for one incident direction.
#[derive(Clone, Copy)]
pub struct BsdfEval<R> {
    /// This is the BSDF times |cos θ|.
    pub value: Vec3<R>,
    /// This is the solid-angle pdf with which sampling picks the direction.
    pub pdf: R,
}

pub struct BsdfSample<R> {
    pub direction: Vec3<R>,
    /// This is the BSDF times |cos θ| over the pdf. It is zero where the path ends.
    pub weight: Vec3<R>,
    /// The solid-angle pdf is given as zero for a delta lobe.
    pub pdf: R,
}

/// A direction from a specular lobe. It may lie on the wrong side of the surface.
pub struct SpecularSample<R: Real> {
    pub direction: Vec3<R>,
    pub transmitted: R::Mask,
    pub is_delta: R::Mask,
    /// This is the sample's weight if the lobe is a delta distribution.
    pub delta_weight: Vec3<R>,
}

impl<R: Real> SpecularSample<R> {
    #[inline(always)]
    pub fn select(mask: R::Mask, yes: Self, no: Self) -> Self {
        Self {
            direction: Vec3::select(mask, yes.direction, no.direction),
            transmitted: (mask & yes.transmitted) | (!mask & no.transmitted),
            is_delta: (mask & yes.is_delta) | (!mask & no.is_delta),
            delta_weight: Vec3::select(mask, yes.delta_weight, no.delta_weight),
        }
    }
}
