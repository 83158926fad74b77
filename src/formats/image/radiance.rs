//! Reads Radiance's `.hdr` pictures. The `image` crate decodes the scanlines, but follows little of the header.

use std::io::Read;

use image::DynamicImage;
use image::codecs::hdr::HdrDecoder;
use image::metadata::Orientation;

use super::truncation::CUT_SHORT;
use crate::description::ImageError;

/// These rows turn CIE XYZ into linear sRGB.
const RGB_FROM_XYZ: [[f32; 3]; 3] =
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]];

#[derive(Clone, Copy)]
pub struct Header {
    scanlines: u32,
    scanline_length: u32,
    /// This turns the scanlines, taken as rows, into the picture.
    orientation: Orientation,
    /// The stored values have been multiplied by these.
    exposure: [f32; 3],
    is_xyz: bool,
    /// The scanlines begin at this offset.
    end: usize,
}

impl Header {
    pub fn read(file: &[u8]) -> Result<Self, ImageError> {
        let (mut exposure, mut is_xyz, mut end) = ([1.0; 3], false, 0);
        let mut next_line = || {
            let start = end;
            end += memchr::memchr(b'\n', &file[start..]).ok_or_else(|| CUT_SHORT.to_owned())? + 1;
            Ok::<_, String>(String::from_utf8_lossy(file[start..end].trim_ascii_end()))
        };
        loop {
            // An indented line is the history of an earlier picture, and matches no name.
            let line = next_line()?;
            match line.split_once('=') {
                _ if line.is_empty() => break,
                Some(("FORMAT", format)) => is_xyz = format.trim() == "32-bit_rle_xyze",
                Some(("EXPOSURE" | "COLORCORR", factors)) => {
                    // Some programs write an exposure of 0 for none.
                    let factors = factors.split_whitespace().filter_map(|word| word.parse::<f32>().ok());
                    let factors = factors.filter(|&factor| factor.is_normal() && factor > 0.0).cycle();
                    exposure.iter_mut().zip(factors).for_each(|(channel, factor)| *channel *= factor);
                }
                _ => {}
            }
        }
        let resolution = next_line()?;
        let (orientation, [scanlines, scanline_length]) = layout(&resolution)
            .ok_or_else(|| "its header has no size such as `-Y 512 +X 1024`".to_owned())?;
        Ok(Self { scanlines, scanline_length, orientation, exposure, is_xyz, end })
    }

    /// Returns the lengths of the sides, in either order.
    pub fn size(self) -> [u32; 2] {
        [self.scanline_length, self.scanlines]
    }

    pub fn decode(self, file: &[u8]) -> Result<DynamicImage, ImageError> {
        let plain_header = format!("#?RADIANCE\n\n-Y {} +X {}\n", self.scanlines, self.scanline_length);
        let decoder = HdrDecoder::new(plain_header.as_bytes().chain(&file[self.end..]))?;
        let mut pixels = DynamicImage::from_decoder(decoder)?.into_rgb32f();
        if self.exposure != [1.0; 3] || self.is_xyz {
            for pixel in pixels.as_chunks_mut::<3>().0 {
                let [x, y, z] = [0, 1, 2].map(|channel| pixel[channel] / self.exposure[channel]);
                *pixel =
                    if self.is_xyz { RGB_FROM_XYZ.map(|[a, b, c]| a * x + b * y + c * z) } else { [x, y, z] };
            }
        }
        let mut image = DynamicImage::from(pixels);
        image.apply_orientation(self.orientation);
        Ok(image)
    }
}

/// Reads the line that gives the axis along which scanlines follow each other, and then their own.
fn layout(line: &str) -> Option<(Orientation, [u32; 2])> {
    let [major, count, minor, length] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let orientation = match (major, minor) {
        ("-Y", "+X") => Orientation::NoTransforms,
        ("-Y", "-X") => Orientation::FlipHorizontal,
        ("+Y", "+X") => Orientation::FlipVertical,
        ("+Y", "-X") => Orientation::Rotate180,
        ("+X", "-Y") => Orientation::Rotate90FlipH,
        ("-X", "-Y") => Orientation::Rotate90,
        ("+X", "+Y") => Orientation::Rotate270,
        ("-X", "+Y") => Orientation::Rotate270FlipH,
        _ => return None,
    };
    Some((orientation, [count.parse().ok()?, length.parse().ok()?]))
}
