//! The private chunks of a part.

use std::io;

use png::chunk::ChunkType;

use crate::output::Sink;
use crate::render::Aov;

pub const HEADER_CHUNK: ChunkType = ChunkType(*b"rtHD");
pub const LINEAR_CHUNK: ChunkType = ChunkType(*b"rtLN");
/// A layer chunk holds a [`TileKey`], and then the tile's bytes as a zlib stream.
pub const LAYER_CHUNK: ChunkType = ChunkType(*b"rtLY");
pub const CHECKSUM_CHUNK: ChunkType = ChunkType(*b"rtCK");
pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// This chunk ends every PNG.
pub const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
/// A chunk has its length and its kind before its data, and a CRC after.
pub const FRAMING_BYTES: usize = 12;

/// One kind of data that a part has for each of its tiles, beside the strip.
#[derive(Clone, Copy)]
pub enum Layer {
    /// These are the tile's `FilmPixel`s.
    Film,
    /// This is the AOV's picture, at the strip's precision.
    Aov(Aov),
    /// These are the AOV's values, as floats.
    RawAov(Aov),
}

/// The frame's index, the tile's number and the layer's code, each in four bytes, the highest first.
pub type TileKey = [u8; 12];

impl Layer {
    pub(super) fn key(self, frame: u32, tile: u32) -> TileKey {
        let code = match self {
            Self::Film => 0,
            Self::Aov(aov) => 1 + 2 * aov as u32,
            Self::RawAov(aov) => 2 + 2 * aov as u32,
        };
        zerocopy::transmute!([frame, tile, code].map(u32::to_be_bytes))
    }

    pub(super) fn holds_floats(self) -> bool {
        !matches!(self, Self::Aov(_))
    }
}

/// Returns a whole chunk. The encoder supplies its length and CRC, by writing it to a scratch file.
pub fn framed(kind: ChunkType, data: &[u8]) -> io::Result<Vec<u8>> {
    let mut scratch = Vec::new();
    png::Encoder::<&mut Sink>::new(&mut scratch, 1, 1).write_header()?.write_chunk(kind, data)?;
    scratch.truncate(scratch.len() - END_CHUNK.len());
    scratch.drain(..scratch.len() - data.len() - FRAMING_BYTES);
    Ok(scratch)
}

/// Floats are little-endian in the file.
pub fn swap_if_big_endian(floats: &mut [u8]) {
    if cfg!(target_endian = "big") {
        floats.chunks_mut(4).for_each(<[u8]>::reverse);
    }
}
