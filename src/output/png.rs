//! Encodes a PNG in strips on all cores. The bytes depend on the pixels alone.

use std::io::{self, Write};

use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params,
};
use png::chunk::{IDAT, acTL, fcTL, fdAT};

use super::playback::{FrameSource, Playback};
use super::sink::Sink;
use crate::film::{Image, Precision};
use crate::parallel;

/// Each strip of about this many bytes of pixels is compressed independently.
const STRIP_BYTES: usize = 128 << 10;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// This PNG filter subtracts the row above.
const FILTER_UP: u8 = 2;

struct CompressedStrip {
    deflated: Vec<u8>,
    /// The Adler-32 checksum and the length are those of the filtered rows, before compression.
    adler: u32,
    length: usize,
    last: bool,
}

pub fn write(image: &Image, writer: &mut Sink) -> io::Result<()> {
    let mut png_writer = write_header(image, writer)?;
    deflate(image, &mut |data| png_writer.write_chunk(IDAT, data))?;
    Ok(png_writer.finish()?)
}

/// Writes an APNG of whole frames. A reader that knows only PNG sees the first.
pub fn write_animated(
    mut image: Image,
    playback: Playback,
    frames: &mut FrameSource,
    writer: &mut Sink,
) -> io::Result<()> {
    let mut png_writer = write_header(&image, writer)?;
    let plays = u32::from(!playback.looped);
    png_writer.write_chunk(acTL, [playback.frames, plays].map(u32::to_be_bytes).as_flattened())?;
    let mut sequence = 0_u32;
    let mut numbered = |data: &[u8]| {
        sequence += 1;
        [&(sequence - 1).to_be_bytes(), data].concat()
    };
    // A frame control chunk holds size, offset and delay. Its zeros have each frame replace the last, alpha
    // included.
    let size_and_offset = [image.width(), image.height(), 0, 0].map(u32::to_be_bytes);
    let control =
        [size_and_offset.as_flattened(), playback.delay.map(u16::to_be_bytes).as_flattened(), &[0, 0]]
            .concat();
    png_writer.write_chunk(fcTL, &numbered(&control))?;
    deflate(&image, &mut |data| png_writer.write_chunk(IDAT, data))?;
    for index in 1..playback.frames {
        image = frames(index)?;
        png_writer.write_chunk(fcTL, &numbered(&control))?;
        deflate(&image, &mut |data| png_writer.write_chunk(fdAT, &numbered(data)))?;
    }
    Ok(png_writer.finish()?)
}

fn write_header<W: Write>(image: &Image, writer: W) -> io::Result<png::Writer<W>> {
    let mut encoder = png::Encoder::new(writer, image.width(), image.height());
    encoder.set_color(if image.layout().alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    if image.layout().precision == Precision::Sixteen {
        encoder.set_depth(png::BitDepth::Sixteen);
    }
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    Ok(encoder.write_header()?)
}

/// Gives `write` the pieces of the image's zlib stream, in order.
fn deflate(
    image: &Image,
    write: &mut (dyn FnMut(&[u8]) -> Result<(), png::EncodingError> + Send),
) -> io::Result<()> {
    let (height, rows) = (image.height() as usize, STRIP_BYTES.div_ceil(image.row_bytes()));
    let strips: Vec<_> = (0..height).step_by(rows).map(|first| first..height.min(first + rows)).collect();
    let (mut adler, mut written) = (1, Ok(()));
    parallel::map_in_order(
        &strips,
        |rows| compress(image, rows.clone()),
        |mut strip| {
            adler = combine_adler32(adler, &strip);
            strip.deflated.extend(strip.last.then_some(adler.to_be_bytes()).iter().flatten());
            if written.is_ok() {
                written = write(&strip.deflated);
            }
        },
    );
    Ok(written?)
}

/// Each strip ends on a byte boundary, so that together they are one deflate stream.
fn compress(image: &Image, rows: std::ops::Range<usize>) -> CompressedStrip {
    let (first, last) = (rows.start == 0, rows.end == image.height() as usize);
    let row = |y: usize| image.row(y as u32);
    let mut filtered = Vec::with_capacity(rows.len() * (1 + image.row_bytes()));
    for y in rows {
        filtered.push(FILTER_UP);
        match y.checked_sub(1) {
            Some(above) => {
                filtered.extend(row(y).iter().zip(row(above)).map(|(byte, above)| byte.wrapping_sub(*above)))
            }
            None => filtered.extend(row(y)),
        }
    }
    let mut deflated = if first { ZLIB_HEADER.to_vec() } else { Vec::new() };
    let mut compressor = Box::new(CompressorOxide::new(create_comp_flags_from_zip_params(1, -15, 0)));
    compress_to_output(
        &mut compressor,
        &filtered,
        if last { TDEFLFlush::Finish } else { TDEFLFlush::Sync },
        |bytes| {
            deflated.extend(bytes);
            true
        },
    );
    CompressedStrip {
        deflated,
        adler: simd_adler32::adler32(&filtered.as_slice()),
        length: filtered.len(),
        last,
    }
}

/// Extends the Adler-32 checksum `before` by a strip, without reading the data again.
fn combine_adler32(before: u32, strip: &CompressedStrip) -> u32 {
    const MODULUS: u64 = 65_521;
    let halves = |checksum: u32| (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let ((low, high), (added_low, added_high)) = (halves(before), halves(strip.adler));
    let sum = low + MODULUS - 1;
    ((((high + added_high + sum * strip.length as u64) % MODULUS) << 16) | ((sum + added_low) % MODULUS))
        as u32
}
