//! The lights of `KHR_lights_punctual`.
//!
//! Radiance is taken to be in cd/m², as it is for emissive materials. A white matte surface under E lux
//! then has the radiance E / π, and under one of our lights it has that light's intensity.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_4};

use serde::Deserialize;

use super::nodes::NodeTree;
use super::schema::{Problem, Root, entry, extension, within};
use crate::description::{Color, Light, Vector};
use crate::math::{Bounds, Vec3};

const EXTENSION: &str = "KHR_lights_punctual";

#[derive(Deserialize)]
struct List {
    lights: Vec<Written>,
}

#[derive(Deserialize)]
struct Use {
    light: usize,
}

#[derive(Deserialize)]
struct Written {
    #[serde(rename = "type")]
    kind: Kind,
    color: Option<[f64; 3]>,
    intensity: Option<f64>,
    #[serde(default)]
    spot: Cone,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Directional,
    Point,
    Spot,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Cone {
    inner_cone_angle: f64,
    outer_cone_angle: Option<f64>,
}

#[derive(Default)]
pub struct Lighting {
    pub lights: Vec<Light>,
    /// This estimates the radiance of a white surface in the model that faces the strongest light.
    pub white: f64,
}

/// Reads the lights of the default scene. `subject` bounds the model.
pub fn read(root: &Root, tree: &NodeTree, subject: Bounds) -> Result<Lighting, Problem> {
    let list =
        extension::<List>(Some(&root.extensions), EXTENSION)?.map(|list| list.lights).unwrap_or_default();
    let mut lighting = Lighting::default();
    for &index in &tree.visible {
        let node = &root.nodes[index];
        let used = extension::<Use>(Some(&node.extensions), EXTENSION).map_err(within("nodes", index))?;
        let Some(Use { light }) = used else { continue };
        let written = entry(&list, "lights", light).map_err(within("nodes", index))?;
        let (transform, channels) = (tree.world_from_node[index], written.color.unwrap_or([1.0; 3]));
        let (position, strength) = (transform.translation, written.intensity.unwrap_or(1.0) * FRAC_1_PI);
        let direction = (transform.linear * -Vec3::Z).try_normalize().unwrap_or(-Vec3::Z);

        let distance = (position - subject.center()).length().max(0.5 * subject.size().length());
        let falloff = if written.kind == Kind::Directional { 1.0 } else { (distance * distance).recip() };
        let white = strength * Vec3::from(channels).max_abs() * falloff;
        lighting.white = lighting.white.max(if white.is_finite() { white } else { 0.0 });

        let vector = |vector: Vec3| Vector::from((vector + Vec3::ZERO).to_array());
        let (color, intensity, name) =
            (Some(Color::Linear(channels.into())), Some(strength), node.name.clone());
        let outer = written.spot.outer_cone_angle.unwrap_or(FRAC_PI_4);
        lighting.lights.push(match written.kind {
            Kind::Directional => Light::Directional {
                direction: vector(direction),
                angle: 0.0,
                color,
                intensity,
                name,
                adjust: None,
            },
            Kind::Point => Light::Point {
                adjust: None,
                position: vector(position),
                radius: 0.0,
                falloff: true,
                color,
                intensity,
                name,
            },
            Kind::Spot => Light::Spot {
                sides: None,
                adjust: None,
                position: vector(position),
                at: vector(position + direction * position.max_abs().max(1.0)),
                angle: outer.to_degrees(),
                softness: if outer > 0.0 {
                    (1.0 - written.spot.inner_cone_angle / outer).clamp(0.0, 1.0)
                } else {
                    0.0
                },
                radius: 0.0,
                falloff: true,
                color,
                intensity,
                name,
            },
        });
    }
    Ok(lighting)
}
