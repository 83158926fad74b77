//! Phong's and Blinn's highlights, which stand for the image of a light that no ray can hit.
//!
//! They are never sampled, so they need no frame and take directions in world coordinates.

use super::metallic::metallic_tint;
use crate::material::inputs::Flag;
use crate::material::lanes::{LaneLobes, Lanes};
use crate::material::microfacet::reflect;
use crate::math::{Mask, Vec3};

#[derive(Clone, Copy)]
pub struct Highlight<R> {
    phong: Option<Phong<R>>,
    blinn: Option<Blinn<R>>,
    /// These are the surface's colour, and the share of the highlights that takes it.
    metallic: Option<(Vec3<R>, R)>,
}

#[derive(Clone, Copy)]
struct Phong<R> {
    lanes: u8,
    reflected_wo: Vec3<R>,
    color: Vec3<R>,
    exponent: R,
}

#[derive(Clone, Copy)]
struct Blinn<R> {
    lanes: u8,
    wo: Vec3<R>,
    weight: R,
    exponent: R,
}

impl<R: Lanes> Highlight<R> {
    pub const NONE: Self = Self { phong: None, blinn: None, metallic: None };

    #[inline(always)]
    pub fn set(&mut self, lobes: &LaneLobes<R>, color: Vec3<R>, normal: Vec3<R>, wo: Vec3<R>) {
        (self.phong, self.blinn, self.metallic) = (None, None, None);
        let lanes = lobes.lanes(Flag::Phong);
        if lanes != 0 {
            let white = Vec3::splat(lobes.get(|lobes| lobes.highlight.phong));
            self.phong = Some(Phong {
                lanes,
                reflected_wo: reflect(wo, normal),
                color: white + color * lobes.get(|lobes| lobes.highlight.tinted_phong),
                exponent: lobes.get(|lobes| lobes.highlight.phong_exponent),
            });
        }
        let lanes = lobes.lanes(Flag::Blinn);
        if lanes != 0 {
            let weight = lobes.get(|lobes| lobes.highlight.blinn);
            let exponent = lobes.get(|lobes| lobes.highlight.blinn_exponent);
            self.blinn = Some(Blinn { lanes, wo, weight, exponent });
        }
        if lobes.may_have(Flag::MetallicHighlight) {
            self.metallic = Some((color, lobes.get(|lobes| lobes.highlight.metallic)));
        }
    }

    /// Returns the radiance in `lanes` under a light of colour 1, or `None` if there is none.
    #[inline(always)]
    pub fn eval(&self, normal: Vec3<R>, wi: Vec3<R>, lanes: u8) -> Option<Vec3<R>> {
        let (mut sum, mut any) = (Vec3::splat(wi.x.zero()), false);
        if let Some(phong) = &self.phong {
            let cos_alpha = phong.reflected_wo.dot(wi);
            if cos_alpha.positive().bits() & phong.lanes & lanes != 0 {
                (sum, any) =
                    (phong.color * cos_alpha.power(phong.exponent).masked(cos_alpha.positive()), true);
            }
        }
        if let Some(blinn) = &self.blinn
            && blinn.lanes & lanes != 0
        {
            let cos_half = normal.dot((wi + blinn.wo).normalize());
            let value = blinn.weight * cos_half.power(blinn.exponent).masked(cos_half.positive());
            (sum, any) = (sum + Vec3::splat(value), true);
        }
        if !any {
            return None;
        }
        Some(match self.metallic {
            Some((color, share)) => sum.component_mul(metallic_tint(color, share, normal.dot(wi))),
            None => sum,
        })
    }
}
