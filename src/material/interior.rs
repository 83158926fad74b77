//! The medium behind a surface that lets light in.

use crate::color::Color;
use crate::math::Vec3;

#[derive(Clone, Copy, Debug)]
pub struct Interior {
    pub ior: f32,
    /// Where several media overlap, the space goes to the highest priority.
    pub priority: i32,
    pub absorption: Absorption,
    /// A dielectric's surface is nothing but the edge of its medium, and vanishes where another owns the
    /// space. Any other surface is painted on, and always shows.
    pub is_dielectric: bool,
    pub open_surface: OpenSurface,
    /// The depth cue acts within it.
    pub has_depth_cue: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Absorption {
    None,
    /// White light takes the object's colour over this distance, and the surface does not tint.
    ToColor {
        distance: f64,
    },
    /// These are σa, per unit of length.
    Coefficients(Vec3),
}

/// What lies behind a surface that encloses nothing, such as a disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenSurface {
    /// The medium lies behind its front.
    BehindFront,
    /// A ray that is not yet in the medium enters it from either side.
    BehindEitherSide,
    /// There is no medium. The surface bends light as if it had air before it and the medium behind.
    Nothing,
}

impl Interior {
    /// Tells whether nothing but its surface tells the medium from air.
    #[inline(always)]
    pub fn is_air(&self) -> bool {
        self.ior == 1.0 && self.absorption == Absorption::None && self.has_depth_cue
    }

    /// Tells whether a ray must know that it is inside. A dielectric of air is still a bubble in any other.
    #[inline(always)]
    pub fn needs_tracking(&self) -> bool {
        self.is_dielectric || !self.is_air()
    }

    /// Tells whether the surface tints what passes by its colour.
    #[inline(always)]
    pub fn surface_tints(&self) -> bool {
        !matches!(self.absorption, Absorption::ToColor { .. })
    }

    /// Returns σa within an object of this colour, if the medium absorbs.
    pub fn sigma_a(&self, color: Color) -> Option<Vec3> {
        match self.absorption {
            Absorption::None => None,
            Absorption::ToColor { distance } => Some(absorption_coefficients(color, distance)),
            Absorption::Coefficients(sigma_a) => Some(sigma_a),
        }
    }
}

/// Returns the σa by which white light becomes `color` over `distance`.
pub fn absorption_coefficients(color: Color, distance: f64) -> Vec3 {
    color.map(|kept| -libm::log(kept.clamp(0.0, 1.0).into()) / distance)
}
