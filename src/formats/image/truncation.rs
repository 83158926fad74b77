//! Finds files that end early, in the formats whose decoders would make up the rest.

use image::ImageFormat;

/// This is the cause to report for such a file.
pub const CUT_SHORT: &str = "it is cut short";

pub fn is_cut_short(file: &[u8], format: ImageFormat) -> bool {
    match format {
        ImageFormat::Jpeg => jpeg_end(file).is_none(),
        ImageFormat::WebP => match *file {
            [_, _, _, _, a, b, c, d, ref body @ ..] => {
                u32::from_le_bytes([a, b, c, d]) as usize > body.len() + 1
            }
            _ => true,
        },
        _ => false,
    }
}

/// Follows the markers to the end of the image. A search would be misled by a thumbnail before it, or by a
/// video after it.
fn jpeg_end(file: &[u8]) -> Option<usize> {
    const END_OF_IMAGE: u8 = 0xd9;
    let mut offset = 0;
    loop {
        offset += memchr::memchr(0xff, file.get(offset..)?)? + 1;
        match *file.get(offset)? {
            END_OF_IMAGE => return Some(offset + 1),
            // These begin no segment: an escaped 0xff, a restart, the start of the image, and padding.
            0 | 1 | 0xd0..=0xd8 | 0xff => {}
            _ => offset += 1 + usize::from(u16::from_be_bytes(*file[offset + 1..].first_chunk()?)),
        }
    }
}
