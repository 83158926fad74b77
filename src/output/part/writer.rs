//! Collects a shard's tiles, and writes them as a part.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;

use sha2::{Digest, Sha256};
use zerocopy::IntoBytes;

use super::chunks::{
    CHECKSUM_CHUNK, END_CHUNK, HEADER_CHUNK, LAYER_CHUNK, LINEAR_CHUNK, Layer, framed, swap_if_big_endian,
};
use super::header::{Header, Provenance};
use crate::error::Error;
use crate::film::Image;
use crate::output::{self, Sink};
use crate::parallel;
use crate::paths::{folder_of, or_current};
use crate::render::{Shard, TileStrip};

const MAX_CHUNK_BYTES: usize = 1 << 30;

pub struct PartWriter<'a> {
    path: &'a Path,
    header: Header,
    encoded: Vec<u8>,
    linear: Vec<u8>,
    /// The layers' chunks wait in a file without a name, since a film may be larger than the memory.
    layers: Option<File>,
}

impl<'a> PartWriter<'a> {
    /// Starts a part with no frames.
    pub fn new(path: &'a Path, shard: Shard, provenance: Provenance) -> Self {
        Self {
            path,
            header: Header::new(shard, provenance),
            encoded: Vec::new(),
            linear: Vec::new(),
            layers: None,
        }
    }

    pub fn begin_frame(&mut self) {
        self.header.tiles.push(Vec::new());
    }

    /// Adds the tiles with these numbers to the frame.
    pub fn add_tiles(&mut self, numbers: &[u32], strip: TileStrip) -> Result<(), Error> {
        self.header.tiles.last_mut().expect("a frame is begun").extend(numbers);
        self.encoded.extend(strip.encoded);
        self.linear.extend(strip.linear);
        if self.header.provenance.denoising.is_none() {
            return Ok(());
        }
        self.add_layer(
            Layer::Film,
            numbers,
            strip.film.into_iter().map(|tile| tile.as_bytes().to_vec()).collect(),
        )
    }

    /// Adds one layer of the frame's tiles with these numbers.
    pub fn add_layer(&mut self, layer: Layer, numbers: &[u32], tiles: Vec<Vec<u8>>) -> Result<(), Error> {
        let frame = self.header.tiles.len() as u32 - 1;
        let chunks = parallel::map(numbers.iter().zip(tiles), |(&number, mut bytes)| {
            if layer.holds_floats() {
                swap_if_big_endian(&mut bytes);
            }
            let compressed = miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 1);
            framed(LAYER_CHUNK, &[&layer.key(frame, number)[..], &compressed].concat())
        });
        let spool = || {
            let file = match &mut self.layers {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(or_current(folder_of(self.path)))?),
            };
            chunks.into_iter().try_for_each(|chunk| file.write_all(&chunk?))
        };
        spool().map_err(|cause| Error::io("write", self.path, cause))
    }

    pub fn save(self) -> Result<(), Error> {
        output::save(self.path, |file| self.write(file))
    }

    fn write(self, writer: &mut Sink) -> io::Result<()> {
        let Self { header, mut encoded, mut linear, layers, .. } = self;
        let layout = header.provenance.layout;
        // A PNG cannot be empty, and a shard may be.
        encoded.resize(encoded.len().max(TileStrip::tile_bytes(layout)), 0);
        let height = encoded.len() / (TileStrip::WIDTH as usize * layout.pixel_bytes());
        let height =
            i32::try_from(height).map_err(|_| io::Error::other("it is too large; use more shards"))?;
        let (mut png, mut checksum) = (Vec::new(), Sha256::new());
        output::png::write(&Image::from_bytes([TileStrip::WIDTH, height as u32], layout, encoded), &mut png)?;
        let mut write = |bytes: &[u8]| {
            checksum.update(bytes);
            writer.write_all(bytes)
        };
        write(&png[..png.len() - END_CHUNK.len()])?;
        write(&framed(HEADER_CHUNK, &serde_json::to_vec(&header)?)?)?;
        swap_if_big_endian(&mut linear);
        linear.chunks(MAX_CHUNK_BYTES).try_for_each(|floats| write(&framed(LINEAR_CHUNK, floats)?))?;
        if let Some(mut file) = layers {
            file.rewind()?;
            let mut file = BufReader::with_capacity(1 << 16, file);
            while !file.fill_buf()?.is_empty() {
                write(file.buffer())?;
                file.consume(file.buffer().len());
            }
        }
        writer.write_all(&framed(CHECKSUM_CHUNK, &checksum.finalize())?)?;
        writer.write_all(END_CHUNK)
    }
}
