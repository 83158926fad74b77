//! The light that a shadow ray keeps through the surfaces that it crosses. It is never bent.

use super::ClearTracer;
use crate::color::Color;
use crate::material::{Passage, head_on_transmittance};
use crate::math::{Ray, rounding};
use crate::world::{Crossing, Style, World};

/// How a shadow ray treats surfaces that would bend it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadowMode {
    /// They attenuate it. This suits lights, which no refracted ray could hit.
    Transmit,
    /// They block it. This suits the background, which refracted rays find too.
    Opaque,
}

/// Groups the crossings that are in one place. A grazing ray's distances are uncertain, and merging
/// surfaces that are nearly so close costs a shadow nothing but a Fresnel factor.
#[inline(always)]
fn coincident<'a>(ray: &Ray, crossings: &'a [Crossing]) -> impl Iterator<Item = &'a [Crossing]> + use<'a> {
    let origin = 8.0 * ray.origin.max_abs();
    crossings.chunk_by(move |near, far| far.t - near.t <= rounding::tie_tolerance(256.0 * near.t, origin))
}

/// Multiplies what `through` lets pass at each surface of a group. Those of one style count once.
#[inline(always)]
fn group_transmittance(
    world: &World,
    ray: &Ray,
    group: &[Crossing],
    mut through: impl FnMut(&Crossing, Style) -> Color,
) -> Color {
    let (mut product, style_of) =
        (Color::WHITE, |crossing: &Crossing| world.style(crossing.hit_id, || *ray, crossing.t));
    for (index, crossing) in group.iter().enumerate() {
        let style = style_of(crossing);
        let kept = Color::WHITE.lerp(through(crossing, style), crossing.opacity);
        if !group[..index].iter().any(|earlier| style_of(earlier) == style) {
            product = product.component_mul(kept);
        }
    }
    product
}

/// Returns what one whole surface lets through, with air on one side.
#[inline(always)]
fn through_surface(world: &World, ray: &Ray, crossing: &Crossing, style: Style, mode: ShadowMode) -> Color {
    if mode == ShadowMode::Opaque {
        return Color::BLACK;
    }
    if world.material(style.material).classic.is_some() {
        return world.classic_tint(style, crossing.hit_id, ray, crossing.t);
    }
    let fresnel = head_on_transmittance(1.0, world.material(style.material).model.glass_ior());
    world.tint(style, crossing.hit_id, ray, crossing.t) * fresnel
}

/// Returns a ray's transmittance in a world where every surface can be taken alone.
#[inline(always)]
pub fn surface_transmittance(world: &World, ray: &Ray, crossings: &[Crossing], mode: ShadowMode) -> Color {
    coincident(ray, crossings).fold(Color::WHITE, |product, group| {
        let through = |crossing: &Crossing, style| through_surface(world, ray, crossing, style, mode);
        product.component_mul(group_transmittance(world, ray, group, through))
    })
}

impl ClearTracer {
    /// Returns the transmittance of the shadow ray `index`, which ends at `t_max`.
    #[inline(never)]
    pub fn transmittance(
        &mut self,
        world: &World,
        index: usize,
        (ray, t_max): (&Ray, f64),
        crossings: &[Crossing],
        mode: ShadowMode,
    ) -> Color {
        let (mut stack, mut product, mut t) = (self.shadow_stack(index), Color::WHITE, 0.0);
        for group in coincident(ray, crossings) {
            let (around, mut opacity) = (self.stacks.medium(stack).ior, 0.0);
            self.group.clear();
            let through = |crossing: &Crossing, style: Style| {
                let (material, surface) = (world.material(style.material), || {
                    world.clear_surface(crossing.hit_id, ray, crossing.t)
                });
                match material.passage {
                    Passage::Surface => through_surface(world, ray, crossing, style, mode),
                    Passage::ShadowCatcher => Color::WHITE,
                    Passage::Sheet => {
                        let surface = surface();
                        surface.tint * (1.0 - surface.sheet.reflectance(around, surface.cos_theta))
                    }
                    Passage::Medium { .. } => {
                        self.group.push(surface());
                        opacity = crossing.opacity.max(opacity);
                        Color::WHITE
                    }
                }
            };
            product = product.component_mul(group_transmittance(world, ray, group, through));
            if self.group.is_empty() {
                continue;
            }
            let boundary = self.stacks.cross(world, stack, &mut self.group);
            let through = match mode {
                ShadowMode::Opaque if !boundary.is_passable() => Color::BLACK,
                _ => {
                    boundary.tint(&self.group)
                        * head_on_transmittance(boundary.before.ior, boundary.after.ior)
                }
            };
            let kept = boundary
                .before
                .transmittance(group[0].t - t)
                .component_mul(Color::WHITE.lerp(through, opacity));
            (stack, product, t) = (boundary.far, product.component_mul(kept), group[0].t);
        }
        product.component_mul(self.stacks.medium(stack).transmittance(t_max - t))
    }
}
