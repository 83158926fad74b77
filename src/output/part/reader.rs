//! Checks a part, and then reads its tiles as they are needed, so that it is never all in memory.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use png::chunk::ChunkType;
use sha2::{Digest, Sha256};

use super::chunks::{
    CHECKSUM_CHUNK, END_CHUNK, FRAMING_BYTES, HEADER_CHUNK, LAYER_CHUNK, LINEAR_CHUNK, Layer, SIGNATURE,
    TileKey, framed, swap_if_big_endian,
};
use super::header::{Header, NEWEST_FORMAT, Provenance};
use crate::error::Error;
use crate::render::{Shard, TileStrip};

const NOT_A_PART: &str = "it is not a part that --shard wrote, or was changed since";
const DOES_NOT_FIT: &str = "its header does not fit its tiles";

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is damaged: {cause}")
}

/// A part whose checksum is right.
pub struct Part {
    pub header: Header,
    path: PathBuf,
    contents: Contents,
    /// This has decoded the strip up to the end of the frame that was read last.
    strip: Option<Box<png::Reader<BufReader<Reopening>>>>,
}

impl Part {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || match fs::metadata(path)?.is_file() {
            true => File::open(path),
            false => Err(io::Error::other("it is not a regular file")),
        };
        let file = open().map_err(|cause| Error::io("read", path, cause))?;
        Self::check(path, file).map_err(|cause| Error::io("merge", path, cause))
    }

    /// Returns whether the file is intact, and is what this shard would write.
    pub fn is_current(path: &Path, shard: Shard, provenance: &Provenance) -> bool {
        Self::open(path)
            .is_ok_and(|Self { header, .. }| header.shard == shard && header.provenance == *provenance)
    }

    fn check(path: &Path, file: File) -> Result<Self, String> {
        let (mut file, mut signature) = (BufReader::with_capacity(1 << 16, file), [0; SIGNATURE.len()]);
        if file.read_exact(&mut signature).is_err() || signature != SIGNATURE {
            return Err(NOT_A_PART.into());
        }
        let mut contents = Contents::scan(file).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => damaged("it is cut short, or its chunks do not add up"),
            _ => cause.to_string(),
        })?;
        let json = contents.header.take().ok_or(NOT_A_PART)?;
        // A later format's header may have other fields, so its number is read first.
        let fields: serde_json::Value =
            serde_json::from_slice(&json).map_err(|_| damaged("its header is not JSON"))?;
        if let Some(format) = fields["format"].as_u64().filter(|format| !(1..=NEWEST_FORMAT).contains(format))
        {
            return Err(format!(
                "it is in part format {format}, and this version of raytrace reads formats 1 to {NEWEST_FORMAT}"
            ));
        }
        if !contents.is_intact.ok_or_else(|| damaged("it has no checksum"))? {
            return Err(damaged("its checksum is wrong"));
        }
        let header: Header = serde_json::from_slice(&json).map_err(damaged)?;
        let (provenance, tiles) = (&header.provenance, header.tiles.iter().map(Vec::len).sum::<usize>());
        let linear_bytes =
            usize::from(provenance.has_linear()) * tiles * TileStrip::tile_bytes(provenance.linear_layout());
        let strip_fits = open_strip(path).is_some_and(|strip| {
            strip.info().width == TileStrip::WIDTH
                && strip.output_buffer_size() == Some(tiles.max(1) * TileStrip::tile_bytes(provenance.layout))
        });
        let linear_fits =
            contents.linear.iter().map(|range| range.end - range.start).sum::<u64>() == linear_bytes as u64;
        if !(header.is_valid() && strip_fits && linear_fits) {
            return Err(damaged(DOES_NOT_FIT));
        }
        Ok(Self { header, path: path.to_owned(), contents, strip: None })
    }

    /// Returns a frame's run of the strip. The frames must be read in order.
    pub fn read_strip(&mut self, frame: usize) -> Result<Vec<u8>, Error> {
        let length = self.header.tiles[frame].len() * TileStrip::tile_bytes(self.header.provenance.layout);
        let mut read = || {
            let mut strip = self.strip.take().or_else(|| open_strip(&self.path))?;
            let mut bytes = Vec::new();
            while bytes.len() < length {
                bytes.extend(strip.next_row().ok()??.data());
            }
            self.strip = (frame + 1 < self.header.tiles.len()).then_some(strip);
            Some(bytes).filter(|bytes| bytes.len() == length)
        };
        read().ok_or_else(|| Error::io("merge", &self.path, damaged(DOES_NOT_FIT)))
    }

    /// Returns a still's strip as floats.
    pub fn read_linear(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.contents.linear.iter().try_for_each(|range| self.read_range(range, &mut bytes))?;
        swap_if_big_endian(&mut bytes);
        Ok(bytes)
    }

    /// Returns one tile of a layer, which must have `length` bytes.
    pub fn read_layer(&self, layer: Layer, frame: u32, tile: u32, length: usize) -> Result<Vec<u8>, Error> {
        let mut compressed = Vec::new();
        if let Some(range) = self.contents.layers.get(&layer.key(frame, tile)) {
            self.read_range(range, &mut compressed)?;
        }
        let mut bytes = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&compressed, length)
            .ok()
            .filter(|bytes| bytes.len() == length)
            .ok_or_else(|| Error::io("merge", &self.path, damaged(DOES_NOT_FIT)))?;
        if layer.holds_floats() {
            swap_if_big_endian(&mut bytes);
        }
        Ok(bytes)
    }

    fn read_range(&self, range: &Range<u64>, bytes: &mut Vec<u8>) -> Result<(), Error> {
        let start = bytes.len();
        bytes.resize(start + (range.end - range.start) as usize, 0);
        let mut file = Reopening { path: self.path.clone(), position: range.start };
        file.read_exact(&mut bytes[start..]).map_err(|cause| Error::io("read", &self.path, cause))
    }
}

fn open_strip(path: &Path) -> Option<Box<png::Reader<BufReader<Reopening>>>> {
    let file = BufReader::with_capacity(1 << 15, Reopening { path: path.to_owned(), position: 0 });
    png::Decoder::new(file).read_info().ok().map(Box::new)
}

/// Where a part's private chunks are, which the decoder does not tell.
#[derive(Default)]
struct Contents {
    header: Option<Vec<u8>>,
    linear: Vec<Range<u64>>,
    layers: HashMap<TileKey, Range<u64>>,
    /// This is `None` if there is no checksum.
    is_intact: Option<bool>,
}

impl Contents {
    /// Reads and hashes all that follows the signature.
    fn scan(mut file: impl Read) -> io::Result<Self> {
        const PIECE_BYTES: u64 = 1 << 16;
        let (mut contents, mut position) = (Self::default(), SIGNATURE.len() as u64);
        let (mut checksum, mut piece) = (Sha256::new_with_prefix(SIGNATURE), Vec::new());
        loop {
            let mut start = [0; 8];
            file.read_exact(&mut start)?;
            let [length, kind]: [[u8; 4]; 2] = zerocopy::transmute!(start);
            let (length, kind) = (u64::from(u32::from_be_bytes(length)), ChunkType(kind));
            if kind == CHECKSUM_CHUNK || kind == png::chunk::IEND {
                let (mut rest, expected) = (start.to_vec(), framed(CHECKSUM_CHUNK, &checksum.finalize())?);
                file.take(PIECE_BYTES).read_to_end(&mut rest)?;
                if !rest.ends_with(END_CHUNK) {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                contents.is_intact =
                    (kind == CHECKSUM_CHUNK).then(|| rest == [&expected, END_CHUNK].concat());
                return Ok(contents);
            }
            checksum.update(start);
            let data = position + 8..position + 8 + length;
            let mut header = (kind == HEADER_CHUNK && contents.header.is_none()).then(Vec::new);
            // The data is followed by its CRC.
            for offset in (0..length + 4).step_by(PIECE_BYTES as usize) {
                piece.resize(PIECE_BYTES.min(length + 4 - offset) as usize, 0);
                file.read_exact(&mut piece)?;
                checksum.update(&piece);
                header.iter_mut().for_each(|header| header.extend(&piece));
                if let Some(&key) = piece.first_chunk().filter(|_| kind == LAYER_CHUNK && offset == 0) {
                    contents
                        .layers
                        .insert(key, (data.start + size_of::<TileKey>() as u64).min(data.end)..data.end);
                }
            }
            if let Some(mut header) = header {
                header.truncate(length as usize);
                contents.header = Some(header);
            }
            contents.linear.extend((kind == LINEAR_CHUNK).then_some(data));
            position += length + FRAMING_BYTES as u64;
        }
    }
}

/// A file that is open only during each read, since there may be more parts than a process can have open.
struct Reopening {
    path: PathBuf,
    position: u64,
}

impl Reopening {
    fn with_file<T>(&mut self, work: impl FnOnce(&mut File) -> io::Result<T>) -> io::Result<T> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.position))?;
        let result = work(&mut file)?;
        self.position = file.stream_position()?;
        Ok(result)
    }
}

impl Read for Reopening {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_file(|file| file.read(buffer))
    }
}

impl Seek for Reopening {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.with_file(|file| file.seek(target))
    }
}
