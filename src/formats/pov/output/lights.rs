//! Describes lights.

use super::context::{Context, tuple};
use super::state::Output;
use crate::description::{self, Adjust, Color, Fade};
use crate::formats::pov::lexer::Position;
use crate::formats::pov::model::{Area, Light, Spot};
use crate::formats::pov::problem::{Parsed, Problem};
use crate::math::Vec3;

/// Without antialiasing, a soft shadow takes a ray for each point of its light's grid, within this range.
const RAYS_WITHOUT_ANTIALIASING: [f64; 2] = [8.0, 64.0];
/// With it, the pixels of a penumbra take more samples, and each of those this many rays.
const RAYS_WITH_ANTIALIASING: u32 = 4;

impl Output<'_> {
    pub(super) fn light(&mut self, light: &Light, context: &Context, at: Position) -> Parsed<()> {
        let mut light = light.clone();
        context.transform.into_iter().for_each(|map| light.apply(map));
        if (light.is_parallel || light.spot.is_some()) && light.position == light.point_at {
            return Err(Problem::new(
                "this light's `point_at` is its own position, so it points nowhere",
                at,
            ));
        }
        let area = light
            .area
            .filter(|area| self.options.quality >= 5 && !light.is_shadowless && area.counts != [1.0; 2]);
        let [fewest, most] = RAYS_WITHOUT_ANTIALIASING;
        let adjust = Adjust {
            fill: light.is_shadowless,
            fade: (light.fade_distance > 0.0 && light.fade_power > 0.0)
                .then_some(Fade { distance: light.fade_distance, power: light.fade_power }),
            tightness: light.spot.map_or(0.0, |spot| spot.tightness.max(0.0)),
            start: light.is_parallel.then_some(tuple(light.position)),
            rays: area.map_or(0, |area| match self.options.samples {
                1 => (area.counts[0] * area.counts[1]).clamp(fewest, most) as u32,
                _ => RAYS_WITH_ANTIALIASING,
            }),
        };
        // Strength goes into the intensity, so that no colour looks like levels from 0 to 255.
        let intensity = Some(light.color.max_component()).filter(|&brightest| brightest > 1.0);
        let color = Some(Color::Linear(tuple(light.color.map(|channel| channel / intensity.unwrap_or(1.0)))));
        let (adjust, name, falloff) =
            (Some(adjust).filter(|adjust| *adjust != Adjust::default()), None, false);
        let (position, to_target) = (tuple(light.position), light.point_at - light.position);
        let sides = area.map(even_sides);
        let round = sides.map_or(0.0, |[u, v]| ((u.dot(u) + v.dot(v)) / 6.0).sqrt());
        let (radius, sides) =
            if area.is_some_and(|area| area.is_oriented) { (round, None) } else { (0.0, sides) };
        let described = match (light.spot, sides) {
            _ if light.is_parallel => {
                let angle = libm::atan(round / to_target.length()).to_degrees();
                description::Light::Directional {
                    direction: tuple(to_target),
                    angle,
                    color,
                    intensity,
                    name,
                    adjust,
                }
            }
            (Some(Spot { radius: inner, falloff: outer, .. }), _) => {
                let angle = outer.max(inner).clamp(0.0, 90.0);
                let softness = if angle > 0.0 { 1.0 - inner.clamp(0.0, angle) / angle } else { 0.0 };
                let (at, sides) = (tuple(light.point_at), sides.map(|sides| sides.map(tuple).into()));
                description::Light::Spot {
                    position,
                    at,
                    angle,
                    softness,
                    radius,
                    sides,
                    falloff,
                    color,
                    intensity,
                    name,
                    adjust,
                }
            }
            (None, Some([u, v])) => {
                let (corner, u, v) = (tuple(light.position - (u + v) * 0.5), tuple(u), tuple(v));
                description::Light::Area { corner, u, v, falloff, color, intensity, name, adjust }
            }
            (None, None) => {
                description::Light::Point { position, radius, falloff, color, intensity, name, adjust }
            }
        };
        self.lights.extend((self.options.quality >= 2).then_some((described, at)));
        Ok(())
    }
}

/// Returns the sides of an even light whose shadows are as soft as the grid's. The grid's points lie on its
/// edges and are jittered past them, so they have more variance.
fn even_sides(area: Area) -> [Vec3; 2] {
    [0, 1].map(|axis| {
        let spacing = (area.counts[axis] - 1.0).recip();
        let variance = 1.0 + spacing * spacing * if area.has_jitter { 3.0 } else { 2.0 };
        let scale = (variance * if area.is_circular { 0.75 } else { 1.0 }).sqrt();
        area.sides[axis] * if area.counts[axis] > 1.0 { scale } else { 0.0 }
    })
}
