//! Describes a pattern as textures for its colour, its filter and its transmit.

use super::context::tuple;
use crate::description::{Color, Input, Texture};
use crate::formats::pov::model::{Globals, Gradient, ImageMap, Pattern, Patterned, Rgbft, rgb};
use crate::math::{Affine, Vec3};

type Textures = (Option<Texture>, [Option<Input<f64>>; 2]);

pub fn describe(Patterned { pattern, transform }: &Patterned, globals: &Globals) -> Textures {
    let [x, y, z] = transform.linear.transpose().0.map(tuple);
    let (origin, axes) = (
        tuple(transform.translation),
        (transform.linear != Affine::IDENTITY.linear).then(|| Box::new((x, y, z))),
    );
    match pattern {
        Pattern::Checker(colors) => by_channel(colors, |colors| Texture::Blocks {
            colors: Some((colors[0].clone(), colors[1].clone())),
            origin,
            axes: axes.clone(),
        }),
        Pattern::Gradient(gradient) => ramp(gradient, transform),
        &Pattern::Image(ImageMap { ref file, wrap, once, is_interpolated, is_linear, filter, transmit }) => {
            // A scene that is shaded in display values takes an image's numbers as they are.
            let is_display = globals.gamma.map_or(globals.is_legacy(), |gamma| gamma > 1.5);
            let projected = |transparency: bool| Texture::Projected {
                file: file.to_string(),
                wrap,
                origin,
                axes: axes.clone(),
                once,
                blocky: !is_interpolated,
                raw: is_linear || is_display,
                transparency,
            };
            let transmit = if transmit > 0.0 {
                Input::Value(transmit)
            } else {
                Input::Texture(Box::new(projected(true)))
            };
            (Some(projected(false)), [(filter > 0.0).then_some(Input::Value(filter)), Some(transmit)])
        }
    }
}

fn ramp(gradient: &Gradient, transform: &Affine) -> Textures {
    let along = transform.linear.inverse().transpose() * gradient.direction * gradient.frequency;
    let origin = transform.translation - along * (gradient.phase / along.dot(along));
    let mut stops = gradient.stops.to_vec();
    if gradient.is_mirrored {
        stops.iter_mut().for_each(|(position, _)| *position = 0.5 * position.min(1.0));
        let back: Vec<_> = stops.iter().rev().map(|&(position, color)| (1.0 - position, color)).collect();
        stops.extend(back);
    }
    let (positions, colors): (Vec<f64>, Vec<Rgbft>) = stops.into_iter().unzip();
    by_channel(&colors, |colors| Texture::Ramp {
        stops: positions.iter().copied().zip(colors).collect(),
        origin: tuple(origin),
        along: Some(tuple(along)),
    })
}

/// Lays a pattern out for the colours, and again for the filter and the transmit where those vary.
fn by_channel(colors: &[Rgbft], lay_out: impl Fn(Vec<Color>) -> Texture) -> Textures {
    let of = |part: &dyn Fn(&Rgbft) -> Vec3| {
        lay_out(colors.iter().map(|color| Color::Linear(tuple(part(color).max(Vec3::ZERO)))).collect())
    };
    let clearness = [3, 4].map(|channel| match colors[0][channel] {
        first if colors.iter().all(|color| color[channel] == first) => {
            (first > 0.0).then_some(Input::Value(first))
        }
        _ => Some(Input::Texture(Box::new(of(&|color| Vec3::splat(color[channel]))))),
    });
    (Some(of(&|color| rgb(*color))), clearness)
}
