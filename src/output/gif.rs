//! Encodes GIF, with a palette of 256 colours for each frame.

use std::io::{self, Write};

use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::playback::{FrameSource, Playback};
use crate::film::Image;

/// The palette is learnt from one pixel in this many.
const PALETTE_SAMPLING: i32 = 7;

pub fn write(image: &Image, writer: impl Write) -> io::Result<()> {
    let mut encoder = write_header(image, writer)?;
    encoder
        .write_frame(&quantize(image))
        .and_then(|()| encoder.into_inner())
        .map(drop)
        .map_err(io::Error::other)
}

pub fn write_animated(
    mut image: Image,
    playback: Playback,
    frames: &mut FrameSource,
    writer: impl Write,
) -> io::Result<()> {
    let mut encoder = write_header(&image, writer)?;
    if playback.looped {
        encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
    }
    for index in 0..playback.frames {
        if index > 0 {
            image = frames(index)?;
        }
        let frame = Frame { delay: delay(playback, index), ..quantize(&image) };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

/// The casts lose nothing, since the limit on image size is within GIF's.
fn write_header<W: Write>(image: &Image, writer: W) -> io::Result<Encoder<W>> {
    Encoder::new(writer, image.width() as u16, image.height() as u16, &[]).map_err(io::Error::other)
}

fn quantize(image: &Image) -> Frame<'static> {
    let [width, height] = image.size().map(|side| side as u16);
    if !image.layout().alpha {
        return Frame::from_rgb_speed(width, height, image.bytes(), PALETTE_SAMPLING);
    }
    let mut pixels = image.bytes().to_vec();
    pixels.chunks_mut(4).filter(|pixel| pixel[3] < 128).for_each(|pixel| pixel.fill(0));
    // Without disposal, each frame would show through the next.
    Frame {
        dispose: DisposalMethod::Background,
        ..Frame::from_rgba_speed(width, height, &mut pixels, PALETTE_SAMPLING)
    }
}

/// Returns a frame's delay in hundredths of a second, rounded so that no error adds up. It is at least 2,
/// because browsers treat anything less as 10.
fn delay(playback: Playback, index: u32) -> u16 {
    let [numerator, denominator] = playback.delay.map(f64::from);
    let start = |index: u32| (100.0 * f64::from(index) * numerator / denominator).round();
    ((start(index + 1) - start(index)) as u16).max(2)
}
