//! The share of a surface that is there at all.

use super::{Footprint, ImageTexture, Texture, TextureContext};

#[derive(Clone)]
pub enum Opacity {
    Uniform(f32),
    /// An image's alpha channel gives the share.
    Alpha(ImageTexture),
    /// The mean of a texture's channels gives it.
    Grey(Texture),
    VertexAlpha,
    Product(Vec<Self>),
    /// The surface is whole where a share reaches the cutoff, and absent elsewhere.
    Mask {
        share: Box<Self>,
        cutoff: f32,
    },
}

impl Opacity {
    /// Takes an image's alpha, unless the image is opaque everywhere.
    pub fn of_alpha(texture: &ImageTexture) -> Option<Self> {
        texture.image.has_transparency().then(|| Self::Alpha(texture.clone()))
    }

    /// Returns the share at just one point.
    pub fn at(&self, context: &impl TextureContext) -> f32 {
        match self {
            Self::Uniform(share) => *share,
            Self::Alpha(texture) => texture.alpha(context),
            Self::Grey(texture) => texture.fraction(context, Footprint::POINT),
            Self::VertexAlpha => context.vertex_alpha(),
            Self::Product(factors) => factors.iter().map(|factor| factor.at(context)).product(),
            Self::Mask { share, cutoff } => f32::from(share.at(context) >= *cutoff),
        }
    }
}
