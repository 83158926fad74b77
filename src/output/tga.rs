//! Writes uncompressed Truevision TGA files.

use std::io;

use super::sink::Sink;
use crate::film::Image;

/// Writes an image of 8 bits for each channel.
pub fn write(image: &Image, writer: &mut Sink) -> io::Result<()> {
    const TRUE_COLOR: u8 = 2;
    const TOP_ROW_FIRST: u8 = 0x20;
    let (pixel_bytes, alpha_bits) = if image.layout().alpha { (4, 8) } else { (3, 0) };
    let mut header = [0; 18];
    header[2] = TRUE_COLOR;
    header[12..16].copy_from_slice(image.size().map(|side| (side as u16).to_le_bytes()).as_flattened());
    [header[16], header[17]] = [8 * pixel_bytes, TOP_ROW_FIRST | alpha_bits];
    writer.write_all(&header)?;
    (0..image.height()).try_for_each(|y| {
        let mut row = image.row(y).to_vec();
        row.chunks_exact_mut(pixel_bytes.into()).for_each(|pixel| pixel.swap(0, 2));
        writer.write_all(&row)
    })
}
