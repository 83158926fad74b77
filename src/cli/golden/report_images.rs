//! The images that the HTML report shows for a test case.

use image::{RgbaImage, imageops};

use crate::film::{Image, Layout, Precision};
use crate::output::{Encoder, Format};

/// Passing images shrink to this many pixels on their longer side, to keep a large suite's report small.
const THUMBNAIL_SIZE: u32 = 160;

/// A case's images, each encoded as a PNG file.
pub enum ReportImages {
    None,
    Thumbnail(Vec<u8>),
    /// The image has no golden one to be compared with.
    New(Vec<u8>),
    /// These are the golden, actual and difference images, in that order.
    Changed([Vec<u8>; 3]),
}

impl ReportImages {
    pub fn thumbnail(image: &Image) -> Self {
        let longer = image.width().max(image.height()).max(THUMBNAIL_SIZE);
        let [width, height] = image.size().map(|side| (side * THUMBNAIL_SIZE / longer).max(1));
        Self::Thumbnail(encode_png(&from_rgba(imageops::thumbnail(&to_rgba(image), width, height))))
    }

    pub fn new_image(image: &Image) -> Self {
        Self::New(encode_png(image))
    }

    pub fn changed(images: [&Image; 3]) -> Self {
        Self::Changed(images.map(encode_png))
    }
}

fn to_rgba(image: &Image) -> RgbaImage {
    RgbaImage::from_fn(image.width(), image.height(), |x, y| image.pixel(x, y).into())
}

fn from_rgba(image: RgbaImage) -> Image {
    Image::from_bytes(image.dimensions().into(), Layout { alpha: true, ..Layout::RGB8 }, image.into_raw())
}

fn encode_png(image: &Image) -> Vec<u8> {
    if image.layout().precision == Precision::Float {
        return encode_png(&from_rgba(to_rgba(image)));
    }
    let mut file = Vec::new();
    Encoder::from(Format::Png)
        .write(image, &mut file)
        .expect("PNG holds whole numbers, and memory takes them");
    file
}
