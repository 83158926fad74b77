//! The Henyey-Greenstein phase function, as the one lobe of a point in fog. The Z axis is the ray's direction.

use super::lobe::{BsdfEval, Lobe, LobeSample};
use crate::math::{Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct Phase<R: Real> {
    pub lanes: R::Mask,
    pub albedo: Vec3<R>,
    pub anisotropy: f64,
}

impl<R: Real> Lobe<R> for Phase<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.albedo.x.constant(1.0).masked(self.lanes)
    }

    #[inline(always)]
    fn is_non_delta(&self) -> R::Mask {
        self.lanes
    }

    #[inline(always)]
    fn eval(&self, _: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R> {
        let pdf = warp::henyey_greenstein(self.anisotropy, wi.z).masked(self.lanes);
        BsdfEval { value: self.albedo * pdf, pdf }
    }

    #[inline(always)]
    fn sample(&self, _: Vec3<R>, u: [R; 2], _: R) -> LobeSample<R> {
        LobeSample::continuous(warp::sample_henyey_greenstein(self.anisotropy, u))
    }
}
