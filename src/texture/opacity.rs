//! The share of a surface that is there at all.

use std::sync::Arc;

use super::{Footprint, MipMap, Texture, TextureContext, uv_limits};
use crate::math::{Vec2, Vec3};

#[derive(Clone)]
pub enum Opacity {
    Uniform(f32),
    /// An image's alpha channel gives the share.
    Alpha {
        image: Arc<MipMap>,
        scale: Vec2,
    },
    /// The mean of a texture's channels gives it.
    Grey(Texture),
}

impl Opacity {
    /// Takes an image's alpha, unless the image is opaque everywhere.
    pub fn of_alpha(image: &Arc<MipMap>, scale: Vec2) -> Option<Self> {
        image.has_transparency().then(|| Self::Alpha { image: image.clone(), scale })
    }

    /// Returns the share at just one point. Filtering would make the edges of a distant leaf translucent.
    pub fn at(&self, context: &impl TextureContext) -> f32 {
        match self {
            Self::Uniform(share) => *share,
            Self::Alpha { image, scale } => {
                image.alpha(context.uv(Vec3::ZERO).component_mul(*scale), uv_limits(context, *scale))
            }
            Self::Grey(texture) => texture.fraction(context, Footprint::POINT),
        }
    }
}
