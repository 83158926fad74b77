//! How light gets through a material's surface.

use super::MaterialModel;
use super::albedo::reflection_albedo;
use super::microfacet::{Refraction, alpha};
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

/// What a sheet is made of at one point.
#[derive(Clone, Copy, Default)]
pub struct Sheet {
    /// This share of it is glass, and the rest is opaque.
    pub glass: f32,
    ior: f32,
    /// glTF's thin wall has one face, of this GGX alpha. `Glass` has two, and light bounces between them.
    single_face: Option<f32>,
}

impl From<MaterialModel> for Sheet {
    fn from(model: MaterialModel) -> Self {
        match model {
            MaterialModel::Pbr(pbr) => {
                Self { glass: pbr.glass(), ior: pbr.ior, single_face: Some(alpha(pbr.roughness)) }
            }
            _ => Self { glass: 1.0, ior: model.glass_ior(), single_face: None },
        }
    }
}

impl Sheet {
    /// Returns the share of light that its glass reflects, within a medium of the index `around`.
    pub fn reflectance(&self, around: f32, cos_theta: f64) -> f32 {
        let face = Refraction::new((around / self.ior).into(), cos_theta).fresnel();
        let reflectance = match self.single_face {
            Some(alpha) if alpha > 0.0 && around != self.ior => {
                reflection_albedo(alpha, cos_theta, 1.0 - head_on_transmittance(around, self.ior))
            }
            Some(_) => face,
            None => 2.0 * face / (1.0 + face),
        };
        reflectance.min(1.0) as f32
    }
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
