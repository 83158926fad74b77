//! Encodes GIF.
//!
//! A pixel that is the same as in the frame before shows the same colour, whatever becomes of the palette.
//! In an opaque animation it is left transparent, over that frame. With alpha each frame replaces the
//! last, so the pixel's colour stays in the palette instead.

use std::borrow::Cow;
use std::io::{self, Write};

use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::palette::{self, Ditherer, Rgb};
use super::playback::{FrameSource, Playback};
use super::sink::Sink;
use crate::film::Image;
use crate::parallel;

/// The last index is the transparent one, where one is needed.
const CLEAR: u8 = u8::MAX;
/// With alpha, a palette leaves this many entries for the colours that later frames bring.
const SPARE_ENTRIES: usize = 48;
/// A palette is replaced only by one that divides the squared error by more than this.
const MIN_IMPROVEMENT: f32 = 1.5;
/// One parallel task dithers this many rows.
const BAND_ROWS: usize = 64;

pub fn write(image: &Image, writer: &mut Sink) -> io::Result<()> {
    let mut encoder = write_header(image, writer)?;
    encoder
        .write_frame(&Quantizer::default().frame(image, false))
        .and_then(|()| encoder.into_inner())
        .map(drop)
        .map_err(io::Error::other)
}

pub fn write_animated(
    mut image: Image,
    playback: Playback,
    frames: &mut FrameSource,
    writer: &mut Sink,
) -> io::Result<()> {
    let (mut encoder, mut quantizer) = (write_header(&image, writer)?, Quantizer::default());
    if playback.looped {
        encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
    }
    for index in 0..playback.frames {
        if index > 0 {
            quantizer.previous = Some(std::mem::replace(&mut image, frames(index)?));
        }
        let frame = Frame { delay: delay(playback, index), ..quantizer.frame(&image, true) };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

/// The casts lose nothing, since the limit on image size is within GIF's.
fn write_header<W: Write>(image: &Image, writer: W) -> io::Result<Encoder<W>> {
    Encoder::new(writer, image.width() as u16, image.height() as u16, &[]).map_err(io::Error::other)
}

/// Returns the colour of the pixel with an index in scanline order, or `None` if it is clear.
fn color(image: &Image, pixel: usize) -> Option<Rgb> {
    let size = image.layout().pixel_bytes();
    match image.bytes()[pixel * size..][..size] {
        [red, green, blue] | [red, green, blue, 128..=255] => Some([red, green, blue]),
        _ => None,
    }
}

/// Turns each frame into indices, given the frame before it.
#[derive(Default)]
struct Quantizer {
    previous: Option<Image>,
    palette: Vec<Rgb>,
    indices: Vec<u8>,
}

impl Quantizer {
    fn frame(&mut self, image: &Image, is_animated: bool) -> Frame<'_> {
        let ([width, height], alpha) = (image.size().map(|side| side as usize), image.layout().alpha);
        let previous = self.previous.take();
        let is_still =
            |pixel| previous.as_ref().is_some_and(|previous| color(previous, pixel) == color(image, pixel));
        self.indices.resize(width * height, CLEAR);
        for (pixel, index) in self.indices.iter_mut().enumerate() {
            if !(alpha && is_still(pixel)) {
                *index = CLEAR;
            }
        }
        let new_color = |pixel| color(image, pixel).filter(|_| !is_still(pixel));
        let colors: Vec<Rgb> = (0..width * height).filter_map(new_color).collect();
        let has_clear = alpha || is_animated;
        self.update_palette(&colors, 256 - usize::from(has_clear), alpha && is_animated);

        let palette = &self.palette;
        parallel::map(self.indices.chunks_mut(BAND_ROWS * width).enumerate(), |(band, indices)| {
            let mut ditherer = Ditherer::new(palette);
            for (pixel, index) in (band * BAND_ROWS * width..).zip(indices) {
                if let Some(color) = new_color(pixel) {
                    *index = ditherer.index(color, pixel % width, pixel / width);
                }
            }
        });
        let mut table = palette.concat();
        table.resize(3 * 256, 0);
        Frame {
            width: width as u16,
            height: height as u16,
            palette: Some(table),
            transparent: has_clear.then_some(CLEAR),
            dispose: if alpha { DisposalMethod::Background } else { DisposalMethod::Keep },
            buffer: Cow::Borrowed(&self.indices),
            ..Frame::default()
        }
    }

    /// Fits the palette to `colors`, with at most `size` entries. Those that `indices` use stay.
    fn update_palette(&mut self, colors: &[Rgb], size: usize, leaves_spare: bool) {
        let mut is_used = [false; 256];
        self.indices.iter().for_each(|&index| is_used[usize::from(index)] = true);
        let kept: Vec<usize> = (0..self.palette.len().min(CLEAR.into())).filter(|&i| is_used[i]).collect();
        let free = size - kept.len();
        if colors.is_empty() || free == 0 {
            return;
        }
        let spare = if leaves_spare { SPARE_ENTRIES.min(free / 4) } else { 0 };
        let mut fitted: Vec<Rgb> = kept.iter().map(|&index| self.palette[index]).collect();
        fitted.extend(palette::learn(colors, free - spare));
        // Under the same palette, a pixel that is uncovered again is just as it was.
        if palette::error(&self.palette, colors) > MIN_IMPROVEMENT * palette::error(&fitted, colors) {
            let mut renumbered = [CLEAR; 256];
            kept.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new as u8);
            self.indices.iter_mut().for_each(|index| *index = renumbered[usize::from(*index)]);
            self.palette = fitted;
        }
    }
}

/// Returns a frame's delay in hundredths of a second, rounded so that no error adds up. It is at least 2,
/// because browsers treat anything less as 10.
fn delay(playback: Playback, index: u32) -> u16 {
    let [numerator, denominator] = playback.delay.map(f64::from);
    let start = |index: u32| (100.0 * f64::from(index) * numerator / denominator).round();
    ((start(index + 1) - start(index)) as u16).max(2)
}
