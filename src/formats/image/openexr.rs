//! Reads the colours of an OpenEXR file, in whichever part and layer they are.

use std::io::{Cursor, ErrorKind};

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::f16;
use image::{DynamicImage, Rgb32FImage, Rgba32FImage};

use super::truncation::CUT_SHORT;
use crate::description::ImageError;
use crate::limits;

/// Renderers give these names to the layer that holds the finished picture.
const PICTURE_LAYERS: [&str; 5] = ["combined", "beauty", "rgba", "rgb", "color"];

/// The channels of one part that make the picture.
#[derive(Clone, Copy)]
pub struct Layer {
    part: usize,
    /// These index the part's channels. A grey picture has the same one three times.
    colors: [usize; 3],
    alpha: Option<usize>,
    /// This is the size of the display window.
    pub size: [u32; 2],
}

impl Layer {
    /// Prefers colour to grey, then a layer with no name, then one that is named as a picture, then the first.
    pub fn choose(file: &[u8]) -> Result<Self, ImageError> {
        let reader = exr::block::read(Cursor::new(file), false)?;
        let parts = reader.headers().iter().enumerate().filter(|(_, header)| !header.deep);
        let best =
            parts.flat_map(|(part, header)| Self::candidates(part, header)).min_by_key(|&(rank, _)| rank);
        let (_, layer) = best.ok_or_else(|| ImageError {
            cause: "it has no layer with R, G and B, or with Y".into(),
            is_unavailable: true,
        })?;
        let stored = reader.headers()[layer.part].layer_size;
        if stored.width().max(stored.height()) > 2 * limits::TEXTURE_SIDE as usize {
            return Err(
                format!("its data window of {}x{} is too large", stored.width(), stored.height()).into()
            );
        }
        Ok(layer)
    }

    /// Lists a part's layers, each with its rank.
    fn candidates(part: usize, header: &Header) -> Vec<([bool; 3], Self)> {
        let names: Vec<String> =
            header.channels.list.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
        let part_name = header.own_attributes.layer_name.as_ref().map(|name| name.to_string().to_lowercase());
        let window = header.shared_attributes.display_window.size;
        let size = [window.width(), window.height()].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
        let layer_from = |(index, name): (usize, &String)| {
            let (prefix, channel) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
            let find = |wanted: [&str; 2]| {
                names
                    .iter()
                    .position(|name| name.strip_prefix(prefix).is_some_and(|name| wanted.contains(&name)))
            };
            let colors = match channel {
                _ if names.len() == 1 => [index; 3],
                "r" | "red" => [index, find(["g", "green"])?, find(["b", "blue"])?],
                // Beside X or chroma channels, Y is not the whole picture.
                "y" if find(["x", "ry"]).is_none() => [index; 3],
                _ => return None,
            };
            let is_picture = |name: &str| name.split('.').any(|word| PICTURE_LAYERS.contains(&word));
            let is_named_picture = is_picture(prefix) || part_name.as_deref().is_some_and(is_picture);
            let rank = [colors == [index; 3], !prefix.is_empty(), !is_named_picture];
            Some((rank, Self { part, colors, alpha: find(["a", "alpha"]), size }))
        };
        names.iter().enumerate().filter_map(layer_from).collect()
    }

    /// Decodes the display window. Where the file stores no pixels it is black.
    pub fn decode(self, file: &[u8]) -> Result<DynamicImage, ImageError> {
        let sources: Vec<usize> = self.colors.into_iter().chain(self.alpha).collect();
        let [width, height] = self.size.map(|side| side as usize);
        let (mut samples, mut values) = (vec![0.0; width * height * sources.len()], Vec::new());
        let chunks = exr::block::read(Cursor::new(file), false)?.filter_chunks(false, |_, tile, block| {
            block.layer == self.part && tile.is_largest_resolution_level()
        })?;
        chunks.decompress_sequential(false, |meta, block| {
            let header = &meta.headers[block.index.layer];
            if block.index.layer != self.part {
                return Err(exr::error::Error::Invalid("a block is in the wrong part".into()));
            }
            let (stored, shown) =
                (header.own_attributes.layer_position, header.shared_attributes.display_window.position);
            let shift = |position: usize, stored: i32, shown: i32| {
                position as i64 + i64::from(stored) - i64::from(shown)
            };
            for line in block.lines(&header.channels).filter(|line| sources.contains(&line.location.channel))
            {
                let (channel, start) = (line.location.channel, line.location.position);
                let (x, y) =
                    (shift(start.x(), stored.x(), shown.x()), shift(start.y(), stored.y(), shown.y()));
                if !(0..height as i64).contains(&y) {
                    continue;
                }
                read_line(line, header.channels.list[channel].sample_type, &mut values);
                for slot in (0..sources.len()).filter(|&slot| sources[slot] == channel) {
                    for (x, &value) in (x..).zip(&values).filter(|(x, _)| (0..width as i64).contains(x)) {
                        samples[(y as usize * width + x as usize) * sources.len() + slot] = value;
                    }
                }
            }
            Ok(())
        })?;
        let image = match (self.alpha, self.size) {
            (None, [width, height]) => Rgb32FImage::from_raw(width, height, samples).map(DynamicImage::from),
            (Some(_), [width, height]) => {
                Rgba32FImage::from_raw(width, height, samples).map(DynamicImage::from)
            }
        };
        Ok(image.expect("there is a sample for each channel of each pixel"))
    }
}

fn read_line(line: LineRef, sample_type: SampleType, values: &mut Vec<f32>) {
    let (halves, words) = (line.value.as_chunks().0.iter(), line.value.as_chunks().0.iter());
    values.clear();
    match sample_type {
        SampleType::F16 => values.extend(halves.map(|&bytes| f16::from_ne_bytes(bytes).to_f32())),
        SampleType::F32 => values.extend(words.map(|&bytes| f32::from_ne_bytes(bytes))),
        SampleType::U32 => values.extend(words.map(|&bytes| u32::from_ne_bytes(bytes) as f32)),
    }
}

impl From<exr::error::Error> for ImageError {
    fn from(cause: exr::error::Error) -> Self {
        use exr::error::Error::{Invalid, Io, NotSupported};
        match cause {
            Io(cause) if cause.kind() == ErrorKind::UnexpectedEof => CUT_SHORT.to_owned().into(),
            Invalid(cause) if cause.contains("missing bytes") => CUT_SHORT.to_owned().into(),
            _ => Self { is_unavailable: matches!(cause, NotSupported(_)), cause: cause.to_string() },
        }
    }
}
