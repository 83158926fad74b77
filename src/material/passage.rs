//! How light gets through a material's surface.

use super::MaterialModel;
use super::microfacet::Refraction;
use crate::color::Color;
use crate::math::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passage {
    /// The surface stands alone. A Phong material may still transmit, always as if from or into air.
    Surface,
    /// The surface bounds a clear medium, whose space goes to the highest `priority` where several
    /// overlap. With a `distance`, white light takes the material's colour over that length, and the
    /// surface does not tint.
    Medium { priority: i32, distance: Option<f64> },
    /// The surface is a sheet with two parallel faces and no thickness.
    Sheet,
    /// Light goes straight through, dimmed by the shadows that fall on the surface.
    ShadowCatcher,
}

impl From<MaterialModel> for Passage {
    fn from(model: MaterialModel) -> Self {
        let medium = Self::Medium { priority: 0, distance: None };
        match model {
            MaterialModel::Glass { .. } => medium,
            MaterialModel::Pbr(pbr) if pbr.transmission > 0.0 => medium,
            MaterialModel::ShadowCatcher => Self::ShadowCatcher,
            _ => Self::Surface,
        }
    }
}

/// Returns the share of light that one face reflects. `eta` is the index around it over its own.
pub fn face_reflectance(eta: f32, cos_theta: f64) -> f64 {
    Refraction::new(eta.into(), cos_theta).fresnel()
}

/// Returns the Fresnel transmittance between two indices at normal incidence, which shadow rays use.
#[inline(always)]
pub fn head_on_transmittance(from: f32, to: f32) -> f32 {
    4.0 * from * to / ((from + to) * (from + to))
}

/// Returns the coefficients by which white light becomes `color` over `distance`.
pub fn absorption(color: Color, distance: f64) -> Vec3 {
    color.map(|kept| -libm::log(kept.clamp(0.0, 1.0).into()) / distance)
}
