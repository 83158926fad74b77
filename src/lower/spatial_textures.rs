//! Lowers the textures that are laid out in an object's space.

use super::Checker;
use super::images::Images;
use crate::color::Color;
use crate::description::{self, Axes, Vector};
use crate::math::{Affine, Frame, Matrix};
use crate::texture::{Encoding, ProjectedImage, SpatialTexture, Texture, Wrapping};

/// Lowers `Blocks`, a `Ramp` or a `Projected` image.
pub fn lower(
    check: &mut Checker,
    images: &mut Images,
    described: &description::Texture,
    encoding: Encoding,
) -> Option<Texture> {
    let spatial = match *described {
        description::Texture::Blocks { ref colors, origin, ref axes } => {
            let colors = match colors {
                Some((even, odd)) => check.color("colors", even).zip(check.color("colors", odd)),
                None => Some((Color::splat(0.8), Color::splat(0.1))),
            };
            let frame = frame(check, origin, axes);
            SpatialTexture::Blocks { colors: colors?.into(), frame: frame? }
        }
        description::Texture::Ramp { ref stops, origin, along } => {
            if stops.is_empty() || !stops.is_sorted_by(|low, high| low.0 <= high.0) {
                return check.fail("stops", "a ramp needs one or more `stops`, whose positions ascend");
            }
            let stops = check.each("stops", stops, |check, (position, color)| {
                check.number("stops", *position).zip(check.color("stops", color))
            });
            let (origin, along) =
                (check.vector("origin", origin), check.vector("along", along.unwrap_or((0.0, 1.0, 0.0))));
            SpatialTexture::Ramp { stops: stops?, origin: origin?, along: along? }
        }
        description::Texture::Projected {
            ref file,
            wrap,
            origin,
            ref axes,
            once,
            blocky,
            raw,
            transparency,
        } => {
            let image = images.get(check, file, if raw { Encoding::Linear } else { encoding });
            let frame = frame(check, origin, axes);
            SpatialTexture::Projected(ProjectedImage {
                image: image?,
                frame: frame?,
                wrapping: match wrap {
                    description::Wrap::Planar => Wrapping::Planar,
                    description::Wrap::Cylindrical => Wrapping::Cylindrical,
                    description::Wrap::Spherical => Wrapping::Spherical,
                },
                once,
                is_smooth: !blocky,
                shows_transparency: transparency,
            })
        }
        _ => unreachable!("other textures are lowered elsewhere"),
    };
    Some(Texture::Spatial(Box::new(spatial)))
}

fn frame(check: &mut Checker, origin: Vector, axes: &Option<Box<Axes>>) -> Option<Frame> {
    let translation = check.vector("origin", origin);
    let linear = match axes.as_deref() {
        None => Matrix::IDENTITY,
        Some(&(x, y, z)) => {
            Matrix([check.vector("axes", x)?, check.vector("axes", y)?, check.vector("axes", z)?]).transpose()
        }
    };
    if linear.is_singular() {
        return check.fail("axes", "the three `axes` lie in one plane");
    }
    Some(Frame::new(&Affine { linear, translation: translation? }))
}
