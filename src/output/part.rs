//! A part is a PNG file that holds one shard's tiles and records how they were rendered.
//!
//! Its image is a strip of the tiles. Three kinds of private chunk follow it: a header in JSON, the
//! tiles again as floats, and last the SHA-256 of all the file before that chunk.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Cursor, Write};
use std::path::Path;

use png::chunk::ChunkType;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Playback;
use crate::error::Error;
use crate::film::{Image, Layout, Precision, Region};
use crate::limits;
use crate::render::{Shard, TileStrip};

/// The format version goes up with every change in the layout of a part. The header's `format` key stays.
const FORMAT_VERSION: u64 = 1;
const HEADER_CHUNK: ChunkType = ChunkType(*b"rtHD");
const LINEAR_CHUNK: ChunkType = ChunkType(*b"rtLN");
const CHECKSUM_CHUNK: ChunkType = ChunkType(*b"rtCK");
const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// This chunk ends every PNG.
const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
const MAX_CHUNK_BYTES: usize = 1 << 30;

/// Everything that decides the pixels. The parts of one image must agree in all of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// This is the version of raytrace that rendered the part.
    pub program: String,
    /// This is a SHA-256 hash over all the scene's files.
    pub scene: String,
    /// Each flag that affects the pixels maps to its value.
    pub options: BTreeMap<String, String>,
    pub size: [u32; 2],
    pub region: Region,
    pub layout: Layout,
    pub playback: Playback,
}

impl Provenance {
    /// Animations are never written as floats.
    pub fn has_linear(&self) -> bool {
        self.playback.frames == 1
    }

    pub fn linear_layout(&self) -> Layout {
        Layout { precision: Precision::Float, ..self.layout }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    format: u64,
    pub shard: Shard,
    pub provenance: Provenance,
    /// Each frame lists the numbers of its tiles, in the order of the strip.
    pub tiles: Vec<Vec<u32>>,
}

pub struct Part {
    pub header: Header,
    pub strip: TileStrip,
}

impl Part {
    /// Starts a part with no frames.
    pub fn new(shard: Shard, provenance: Provenance) -> Self {
        Self {
            header: Header { format: FORMAT_VERSION, shard, provenance, tiles: Vec::new() },
            strip: TileStrip::default(),
        }
    }

    pub fn add_frame(&mut self, tiles: Vec<u32>, strip: TileStrip) {
        self.header.tiles.push(tiles);
        self.strip.encoded.extend(strip.encoded);
        self.strip.linear.extend(strip.linear);
    }

    pub fn save(self, path: &Path) -> Result<(), Error> {
        super::save(path, |file| self.write(file))
    }

    fn write(self, mut writer: impl Write) -> io::Result<()> {
        let (TileStrip { mut encoded, mut linear }, layout) = (self.strip, self.header.provenance.layout);
        // A PNG cannot be empty, and a shard may be.
        encoded.resize(encoded.len().max(TileStrip::tile_bytes(layout)), 0);
        let height = encoded.len() / (TileStrip::WIDTH as usize * layout.pixel_bytes());
        let height =
            i32::try_from(height).map_err(|_| io::Error::other("it is too large; use more shards"))?;
        let mut file = Vec::new();
        super::png::write(&Image::from_bytes([TileStrip::WIDTH, height as u32], layout, encoded), &mut file)?;
        file.truncate(file.len() - END_CHUNK.len());
        push_chunk(&mut file, HEADER_CHUNK, &serde_json::to_vec(&self.header)?)?;
        swap_if_big_endian(&mut linear);
        linear.chunks(MAX_CHUNK_BYTES).try_for_each(|floats| push_chunk(&mut file, LINEAR_CHUNK, floats))?;
        let checksum = Sha256::digest(&file);
        push_chunk(&mut file, CHECKSUM_CHUNK, &checksum)?;
        writer.write_all(&file).and_then(|()| writer.write_all(END_CHUNK))
    }

    /// Reads a part and checks all of its file. The floats are left out unless `with_linear`.
    pub fn read(path: &Path, with_linear: bool) -> Result<Self, Error> {
        let read = || match fs::metadata(path)?.is_file() {
            true => fs::read(path),
            false => Err(io::Error::other("it is not a regular file")),
        };
        let file = read().map_err(|cause| Error::io("read", path, cause))?;
        Self::decode(&file, with_linear).map_err(|cause| Error::io("merge", path, cause))
    }

    /// Returns whether the file is intact, and is what this shard would write.
    pub fn is_current(path: &Path, shard: Shard, provenance: &Provenance) -> bool {
        Self::read(path, false)
            .is_ok_and(|Self { header, .. }| header.shard == shard && header.provenance == *provenance)
    }

    fn decode(file: &[u8], with_linear: bool) -> Result<Self, String> {
        const NOT_A_PART: &str = "it is not a part that --shard wrote, or was changed since";
        let damaged = |cause: &str| format!("it is damaged: {cause}");
        if !file.starts_with(SIGNATURE) {
            return Err(NOT_A_PART.into());
        }
        let chunks =
            split_chunks(file).ok_or_else(|| damaged("it is cut short, or its chunks do not add up"))?;
        let of_kind = |kind| chunks.iter().filter(move |chunk| chunk.kind == kind);
        let header = of_kind(HEADER_CHUNK).next().ok_or(NOT_A_PART)?.data;
        let header: serde_json::Value =
            serde_json::from_slice(header).map_err(|_| damaged("its header is not JSON"))?;
        if let Some(format) = header["format"].as_u64().filter(|&format| format != FORMAT_VERSION) {
            return Err(format!(
                "it is in part format {format}, and this version of raytrace reads format {FORMAT_VERSION}"
            ));
        }
        let start = of_kind(CHECKSUM_CHUNK).next().ok_or_else(|| damaged("it has no checksum"))?.start;
        let mut tail = Vec::new();
        push_chunk(&mut tail, CHECKSUM_CHUNK, &Sha256::digest(&file[..start]))
            .map_err(|cause| cause.to_string())?;
        if file[start..] != [&tail, END_CHUNK].concat() {
            return Err(damaged("its checksum is wrong"));
        }

        let header: Header = serde_json::from_value(header).map_err(|cause| damaged(&cause.to_string()))?;
        let (provenance, tiles) = (&header.provenance, header.tiles.iter().map(Vec::len).sum::<usize>());
        let linear_bytes = if provenance.has_linear() {
            tiles * TileStrip::tile_bytes(provenance.linear_layout())
        } else {
            0
        };
        let encoded = (header.is_valid()
            && of_kind(LINEAR_CHUNK).map(|chunk| chunk.data.len()).sum::<usize>() == linear_bytes)
            .then(|| decode_pixels(file, tiles.max(1) * TileStrip::tile_bytes(provenance.layout)))
            .flatten()
            .ok_or_else(|| damaged("its header does not fit its tiles"))?;
        let mut linear = Vec::new();
        of_kind(LINEAR_CHUNK).filter(|_| with_linear).for_each(|chunk| linear.extend(chunk.data));
        swap_if_big_endian(&mut linear);
        Ok(Self { header, strip: TileStrip { encoded, linear } })
    }
}

impl Header {
    fn is_valid(&self) -> bool {
        let Provenance { size, region, layout, playback, .. } = self.provenance;
        limits::check_size(size).and(limits::check_size(region.size())).is_ok()
            && region.fits(size)
            && layout.precision != Precision::Float
            && playback.frames > 0
            && self.tiles.len() == playback.frames as usize
    }
}

struct Chunk<'a> {
    /// The chunk begins at this byte offset in the file.
    start: usize,
    kind: ChunkType,
    data: &'a [u8],
}

/// Splits a PNG into its chunks, since the decoder does not expose private ones.
fn split_chunks(file: &[u8]) -> Option<Vec<Chunk<'_>>> {
    let (mut rest, mut chunks) = (&file[SIGNATURE.len()..], Vec::new());
    while rest != END_CHUNK {
        let (length, after) = rest.split_first_chunk()?;
        let (kind, after) = after.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        chunks.push(Chunk { start: file.len() - rest.len(), kind: ChunkType(*kind), data });
        rest = after.get(4..)?;
    }
    Some(chunks)
}

/// Appends a chunk. The encoder supplies its length and CRC, by writing it to a scratch file.
fn push_chunk(file: &mut Vec<u8>, kind: ChunkType, data: &[u8]) -> io::Result<()> {
    const FRAMING_BYTES: usize = 12;
    let mut scratch = Vec::new();
    png::Encoder::new(&mut scratch, 1, 1).write_header()?.write_chunk(kind, data)?;
    let end = scratch.len() - END_CHUNK.len();
    file.extend(&scratch[end - data.len() - FRAMING_BYTES..end]);
    Ok(())
}

/// Decodes the PNG's pixels, provided that they take exactly `length` bytes.
fn decode_pixels(file: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
    let mut bytes = vec![0; reader.output_buffer_size().filter(|&size| size == length)?];
    reader.next_frame(&mut bytes).ok().map(|_| bytes)
}

/// Floats are little-endian in the file.
fn swap_if_big_endian(floats: &mut [u8]) {
    if cfg!(target_endian = "big") {
        floats.chunks_mut(4).for_each(<[u8]>::reverse);
    }
}
