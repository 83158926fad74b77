//! What fills a part of space, and the surfaces at which that changes.

use crate::color::Color;
use crate::integrator::lobe_table::LobeTable;
use crate::math::{Ray, Vec3};
use crate::texture::Footprint;
use crate::world::{Body, Crossing, World};

#[derive(Clone, Copy)]
pub struct Medium {
    /// Air has no owner.
    pub owner: Option<Body>,
    pub ior: f32,
    /// Radiance is scaled by the square of this. See [`super::stacks::Stacks::new`].
    pub radiance_ior: f32,
    pub has_fog: bool,
    pub has_depth_cue: bool,
    pub(super) sigma_a: Option<Vec3>,
    /// Its edge lets this through, where that is another body's surface.
    pub(super) tint: Color,
}

impl Medium {
    pub(super) const AIR: Self = Self {
        owner: None,
        ior: 1.0,
        radiance_ior: 1.0,
        has_fog: true,
        has_depth_cue: true,
        sigma_a: None,
        tint: Color::WHITE,
    };

    /// Applies the Beer-Lambert law.
    #[inline(always)]
    pub fn transmittance(&self, length: f64) -> Color {
        let kept = |sigma_a: f64| {
            if sigma_a > 0.0 && length > 0.0 { libm::exp(-sigma_a * length) as f32 } else { 1.0 }
        };
        self.sigma_a.map_or(Color::WHITE, |sigma_a| sigma_a.map(kept))
    }

    #[inline(always)]
    pub fn absorbs(&self) -> bool {
        self.sigma_a.is_some()
    }

    #[inline(always)]
    pub fn is_bounded_by(&self, body: Body) -> bool {
        self.owner.is_some_and(|owner| owner.may_share_space(body))
    }

    /// Returns the tint of its edge, where `surfaces` are.
    #[inline(always)]
    pub fn tint_at(&self, surfaces: &[BodySurface]) -> Color {
        let own = surfaces.iter().find(|surface| Some(surface.body) == self.owner);
        own.or_else(|| surfaces.iter().find(|surface| self.is_bounded_by(surface.body)))
            .map_or(self.tint, |surface| surface.tint)
    }
}

/// A point at which a ray enters or leaves a body.
#[derive(Clone, Copy)]
pub struct BodySurface {
    pub body: Body,
    pub is_entering: bool,
    /// The surface lets this through, apart from Fresnel reflection.
    pub tint: Color,
}

/// Describes a crossing, if it is of a body's surface.
#[inline(never)]
pub fn body_surface(world: &World, table: &LobeTable, ray: &Ray, crossing: &Crossing) -> Option<BodySurface> {
    let interaction = world.interaction(crossing.hit_id, ray, crossing.t);
    let (style, material) = (interaction.style, world.material(interaction.style.material));
    let body = world.body(crossing.hit_id, style)?;
    let tint = if !material.interior?.surface_tints() {
        Color::WHITE
    } else if material.maps.is_empty() {
        table.get(body.material.0).transmission.tint(world.color(&interaction, Footprint::POINT))
    } else {
        let lobes = material.lobes_at(table.shading, &interaction, Footprint::POINT);
        lobes.transmission.tint(world.color(&interaction, Footprint::POINT))
    };
    Some(BodySurface { body, is_entering: interaction.geometry.normal.dot(ray.direction) < 0.0, tint })
}
