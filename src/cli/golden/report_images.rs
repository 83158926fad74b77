//! The images that the HTML report shows for a test case.

use image::{RgbaImage, imageops};

use crate::film::{Image, Layout, Precision};
use crate::output::{Encoder, Format};

/// The longer side of a passing image. Whole ones would make a large suite's report huge.
const THUMBNAIL: u32 = 160;

/// A case's pictures, as PNG files.
pub enum Exhibits {
    None,
    Thumbnail(Vec<u8>),
    /// With no golden image to set against it.
    New(Vec<u8>),
    /// Golden, actual and difference.
    Changed([Vec<u8>; 3]),
}

impl Exhibits {
    pub fn thumbnail(image: &Image) -> Self {
        let longer = image.width().max(image.height()).max(THUMBNAIL);
        let [width, height] = image.size().map(|side| (side * THUMBNAIL / longer).max(1));
        Self::Thumbnail(png(&from_rgba(imageops::thumbnail(&to_rgba(image), width, height))))
    }

    pub fn new_image(image: &Image) -> Self {
        Self::New(png(image))
    }

    pub fn changed(images: [&Image; 3]) -> Self {
        Self::Changed(images.map(png))
    }
}

fn to_rgba(image: &Image) -> RgbaImage {
    RgbaImage::from_fn(image.width(), image.height(), |x, y| image.pixel(x, y).into())
}

fn from_rgba(image: RgbaImage) -> Image {
    Image::from_bytes(image.dimensions().into(), Layout { alpha: true, ..Layout::PLAIN }, image.into_raw())
}

fn png(image: &Image) -> Vec<u8> {
    if image.layout().precision == Precision::Float {
        return png(&from_rgba(to_rgba(image)));
    }
    let mut file = Vec::new();
    Encoder::from(Format::Png)
        .write(image, &mut file)
        .expect("PNG holds whole numbers, and memory takes them");
    file
}
