//! The light that a shadow ray keeps through the surfaces and media on its way. It is never bent.

use super::medium::{BodySurface, body_surface};
use super::{Media, StackId};
use crate::color::Color;
use crate::integrator::lobe_table::LobeTable;
use crate::material::microfacet::head_on_transmittance;
use crate::material::{Flag, Lobes, unbent_transmittance};
use crate::math::{Interval, Ray, rounding};
use crate::texture::Footprint;
use crate::world::{Crossing, HitId, Style, World};

/// A grazing ray's distances are uncertain, so crossings count as coincident within these multiples of the
/// tolerances for a tie. Merging surfaces that are nearly so close costs a shadow only a Fresnel factor.
const DISTANCE_TIES: f64 = 256.0;
const ORIGIN_TIES: f64 = 8.0;

/// What a surface that would bend a shadow ray does to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bending {
    /// It only dims the ray. This suits lights, which no refracted ray could hit.
    Dims,
    /// This suits emitters and the background, which refracted rays find too.
    Blocks,
}

#[derive(Clone, Copy)]
pub struct ShadowRay<'a> {
    pub ray: Ray,
    pub t_max: f64,
    pub crossings: &'a [Crossing],
    pub bending: Bending,
}

/// The surface that was crossed last, if it lets the same through everywhere, and what that is.
pub type LastSurface = Option<(HitId, Color)>;

impl ShadowRay<'_> {
    /// Returns the transmittance if each surface lies in air.
    #[inline(always)]
    pub fn through_air(&self, world: &World, table: &LobeTable, last: &mut LastSurface) -> Color {
        Surfaces { world, table, shadow: self }.through_air(last)
    }

    /// Returns the transmittance from within `stack`, and the length of `in_fog` from which bodies keep the fog.
    /// That is the part of the ray within the fog's bounds.
    #[inline(always)]
    pub fn through_media(
        &self,
        world: &World,
        table: &LobeTable,
        (media, stack): (&mut Media, StackId),
        in_fog: Interval<f64>,
    ) -> (Color, f64) {
        Surfaces { world, table, shadow: self }.through_media(media, stack, in_fog)
    }
}

struct Surfaces<'a> {
    world: &'a World,
    table: &'a LobeTable,
    shadow: &'a ShadowRay<'a>,
}

impl Surfaces<'_> {
    /// Groups the crossings that are in one place.
    #[inline(always)]
    fn groups(&self) -> impl Iterator<Item = &[Crossing]> {
        let origin = ORIGIN_TIES * self.shadow.ray.origin.max_abs();
        let is_tied = move |near: &Crossing, far: &Crossing| {
            far.t - near.t <= rounding::tie_tolerance(DISTANCE_TIES * near.t, origin)
        };
        self.shadow.crossings.chunk_by(is_tied)
    }

    #[inline(always)]
    fn style(&self, crossing: &Crossing) -> Style {
        self.world.style(crossing.hit_id, || self.shadow.ray, crossing.t)
    }

    /// Multiplies what `through` lets pass at each surface of a group. Those of one style count once.
    #[inline(always)]
    fn through_group(&self, group: &[Crossing], through: impl Fn(&Crossing, Style) -> Color) -> Color {
        let mut product = Color::WHITE;
        for (index, crossing) in group.iter().enumerate() {
            let style = self.style(crossing);
            if !group[..index].iter().any(|earlier| self.style(earlier) == style) {
                product =
                    product.component_mul(Color::WHITE.lerp(through(crossing, style), crossing.opacity));
            }
        }
        product
    }

    #[inline(always)]
    fn through_air(&self, last: &mut LastSurface) -> Color {
        let mut product = Color::WHITE;
        for group in self.groups() {
            if let [crossing] = group
                && last.is_none_or(|(hit_id, _)| hit_id != crossing.hit_id)
            {
                *last = self.through_uniform(self.style(crossing)).map(|kept| (crossing.hit_id, kept));
            }
            product = product.component_mul(match (group, *last) {
                ([crossing], Some((_, kept))) => Color::WHITE.lerp(kept, crossing.opacity),
                _ => self
                    .through_group(group, |crossing, style| self.through_surface(crossing, style, 1.0, None)),
            });
        }
        product
    }

    #[inline(never)]
    fn through_media(&self, media: &mut Media, mut stack: StackId, in_fog: Interval<f64>) -> (Color, f64) {
        let (world, ShadowRay { ray, t_max, bending, .. }) = (self.world, *self.shadow);
        let fog_within = |enter: f64, exit: f64| (exit.min(in_fog.exit) - enter.max(in_fog.enter)).max(0.0);
        let (mut product, mut fog_free, mut t) = (Color::WHITE, 0.0, 0.0);
        for group in self.groups() {
            let is_dielectric = |style: Style| {
                world.material(style.material).interior.is_some_and(|interior| interior.is_dielectric)
            };
            // This stays `None` unless a dielectric's surface is in the group.
            let mut dielectric_opacity = None::<f32>;
            media.surfaces.clear();
            for crossing in group
                .iter()
                .filter(|crossing| world.material(self.style(crossing).material).interior.is_some())
            {
                let Some(surface) = body_surface(world, self.table, &ray, crossing) else { continue };
                if !media.is_boundary(world, stack, surface.body) {
                    continue;
                }
                if is_dielectric(self.style(crossing)) {
                    dielectric_opacity = Some(crossing.opacity.max(dielectric_opacity.unwrap_or(0.0)));
                    media.surfaces.push(surface);
                } else {
                    // A painted surface tints by itself, below.
                    media.surfaces.push(BodySurface { tint: Color::WHITE, ..surface });
                }
            }
            let interface = media.cross(world, stack);
            let (before, after) = (media.medium(interface.before), media.medium(interface.after));
            let (around, eta) = (media.medium(stack).ior, before.ior / after.ior);
            let painted = self.through_group(group, |crossing, style| {
                let material = style.material.unwrap_or_default();
                match media.surfaces.iter().any(|surface| surface.body.material == material) {
                    true if is_dielectric(style) => Color::WHITE,
                    true => self.through_surface(crossing, style, around, Some(eta)),
                    false => self.through_surface(crossing, style, around, None),
                }
            });
            product = product.component_mul(painted);
            if let Some(opacity) = dielectric_opacity
                && before.owner != after.owner
            {
                let tint = before.tint_at(&media.surfaces).component_mul(after.tint_at(&media.surfaces));
                let is_blocked = bending == Bending::Blocks && eta != 1.0;
                let through = if is_blocked {
                    Color::BLACK
                } else {
                    tint * head_on_transmittance(before.ior, after.ior)
                };
                product = product.component_mul(Color::WHITE.lerp(through, opacity));
            }
            if product == Color::BLACK {
                return (product, 0.0);
            }
            if !media.surfaces.is_empty() {
                product = product.component_mul(before.transmittance(group[0].t - t));
                if !media.medium(stack).has_fog {
                    fog_free += fog_within(t, group[0].t);
                }
                (stack, t) = (interface.after, group[0].t);
            }
        }
        if !media.medium(stack).has_fog {
            fog_free += fog_within(t, f64::INFINITY);
        }
        (product.component_mul(media.medium(stack).transmittance(t_max - t)), fog_free)
    }

    /// Returns what one whole surface lets through, within a medium of the index `around`. If it bounds a
    /// body, `eta` is the index before it over that after it.
    #[inline(always)]
    fn through_surface(&self, crossing: &Crossing, style: Style, around: f32, eta: Option<f32>) -> Color {
        self.through_uniform(style).unwrap_or_else(|| self.through_surface_at(crossing, around, eta))
    }

    /// Works as [`Self::through_surface`] does, or returns `None` if the point or the angle matters.
    #[inline(always)]
    fn through_uniform(&self, style: Style) -> Option<Color> {
        let material = self.world.material(style.material);
        let lobes = self.table.get(style.material.unwrap_or_default().0);
        if !material.is_transmissive() {
            return Some(Color::BLACK);
        }
        let is_uniform =
            material.maps.is_empty() && (material.texture.is_none() || lobes.transmission.filter == 0.0);
        (is_uniform && self.shadow.bending == Bending::Dims && !lobes.flags().has(Flag::Sheet))
            .then(|| straight_through(lobes, style.color.unwrap_or(material.color)))
    }

    /// Works as [`Self::through_surface`] does, where the point or the angle matters.
    #[inline(never)]
    fn through_surface_at(&self, crossing: &Crossing, around: f32, eta: Option<f32>) -> Color {
        let (world, ray) = (self.world, &self.shadow.ray);
        let interaction = world.interaction(crossing.hit_id, ray, crossing.t);
        let (material, own_lobes) = (world.material(interaction.style.material), &mut None);
        let lobes: &Lobes = if material.maps.is_empty() {
            self.table.get(interaction.style.material.unwrap_or_default().0)
        } else {
            own_lobes.insert(material.lobes_at(self.table.shading, &interaction, Footprint::POINT))
        };
        let is_sheet = lobes.flags().has(Flag::Sheet);
        let eta = if is_sheet { around / lobes.ior } else { eta.unwrap_or(lobes.ior.recip()) };
        let bends = !is_sheet && eta != 1.0;
        if !lobes.flags().has(Flag::Transmission) || bends && self.shadow.bending == Bending::Blocks {
            return Color::BLACK;
        }
        let color = world.color(&interaction, Footprint::POINT);
        if !is_sheet && (self.shadow.bending == Bending::Dims || lobes.flags().has(Flag::SolidFresnel)) {
            return straight_through(lobes, color);
        }
        let shading = interaction.shading_normal().and_then(|shading| shading.normal.try_normalize());
        let cos_theta =
            shading.unwrap_or_else(|| interaction.geometry.unit_normal(ray)).dot(ray.direction).abs();
        unbent_transmittance(lobes, self.table.shading, color, cos_theta, eta.into())
    }
}

/// Returns what a surface in air lets through to a ray that ignores its bending.
#[inline(always)]
fn straight_through(lobes: &Lobes, color: Color) -> Color {
    let tint = lobes.transmission.tint(color);
    if lobes.flags().has(Flag::SolidFresnel) { tint * head_on_transmittance(1.0, lobes.ior) } else { tint }
}
