//! A checkpoint holds the finished tiles of a render, so that another run can continue it.
//!
//! It is a line of JSON with the render's provenance, and then a record for each tile. Records are only ever
//! appended, and each has a checksum, so however a run ends, all before the first bad one can be trusted.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use super::part::Provenance;
use crate::error::{Diagnostic, Error};
use crate::render::{Tile, TilePixels};

const MAGIC: &[u8] = b"raytrace checkpoint 1 ";
/// No tile has more bytes than this.
const MAX_TILE_BYTES: usize = 1 << 17;
/// No provenance has more bytes than this.
const MAX_LINE_BYTES: u64 = 1 << 24;

/// A frame's index, and the position of a tile's corner.
type Key = [u32; 3];

/// What comes before a tile's compressed bytes.
#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct RecordHeader {
    key: Key,
    length: u32,
    /// This is the Adler-32 checksum of the key and the data.
    checksum: u32,
}

impl RecordHeader {
    fn new(key: Key, data: &[u8]) -> Self {
        let mut checksum = simd_adler32::Adler32::new();
        checksum.write(key.as_bytes());
        checksum.write(data);
        Self { key, length: data.len() as u32, checksum: checksum.finish() }
    }

    /// Reads a record, unless it is incomplete or damaged.
    fn read_with_data(mut file: impl Read) -> Option<(Key, Vec<u8>)> {
        let mut header = Self::new_zeroed();
        file.read_exact(header.as_mut_bytes()).ok()?;
        let mut data = vec![0; MAX_TILE_BYTES.min(header.length as usize)];
        file.read_exact(&mut data).ok()?;
        (Self::new(header.key, &data).as_bytes() == header.as_bytes()).then_some((header.key, data))
    }
}

pub struct Checkpoint {
    path: PathBuf,
    file: Mutex<File>,
    /// The records that earlier runs left begin at these offsets.
    offsets: HashMap<Key, u64>,
    has_film: bool,
}

impl Checkpoint {
    /// Returns the name of the checkpoint for an output.
    pub fn path_for(output: &Path) -> PathBuf {
        output.with_added_extension("resume")
    }

    /// Opens a checkpoint of this very render, or starts one if there is no file, or one with no tiles.
    pub fn open(path: PathBuf, provenance: &Provenance) -> Result<Self, Error> {
        let open = || {
            if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
                return Err(io::Error::other("it is not a regular file"));
            }
            let file = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
            // Not every file system has locks.
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => Err(io::Error::other("another render is using it")),
                _ => Ok(file),
            }
        };
        let file = open().map_err(|cause| Error::io("write", &path, cause))?;
        let offsets = Self::read_or_start(&file, provenance).map_err(|cause| {
            Diagnostic::io("continue from", &path, cause).help("remove it to start afresh".to_owned())
        })?;
        Ok(Self { path, file: Mutex::new(file), offsets, has_film: provenance.denoising.is_some() })
    }

    fn read_or_start(mut file: &File, provenance: &Provenance) -> io::Result<HashMap<Key, u64>> {
        let (mut reader, mut line, mut offsets) = (BufReader::new(file), Vec::new(), HashMap::new());
        let mut end = (&mut reader).take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64;
        let own_line = [MAGIC, &serde_json::to_vec(provenance)?, b"\n"].concat();
        let has_no_tiles = line.starts_with(MAGIC) && reader.fill_buf()?.is_empty();
        if has_no_tiles || MAGIC.starts_with(&line) {
            file.set_len(0)?;
            file.rewind()?;
            return file.write_all(&own_line).map(|()| offsets);
        }
        let found: Provenance = (line.strip_prefix(MAGIC).and_then(|json| serde_json::from_slice(json).ok()))
            .ok_or_else(|| io::Error::other("it is not a file that this version's --resume wrote"))?;
        if let Some(mismatch) = found.describe_mismatch(provenance) {
            return Err(io::Error::other(format!("it was made {mismatch}")));
        }
        while let Some((key, data)) = RecordHeader::read_with_data(&mut reader) {
            offsets.insert(key, end);
            end += (size_of::<RecordHeader>() + data.len()) as u64;
        }
        file.set_len(end).map(|()| offsets)
    }

    /// Returns how many tiles earlier runs have left.
    pub fn restorable_tiles(&self) -> usize {
        self.offsets.len()
    }

    pub fn restore(&self, frame: u32, tile: Tile) -> Option<Box<TilePixels>> {
        let offset = *self.offsets.get(&[frame, tile.x as u32, tile.y as u32])?;
        let (_, data) = {
            let mut file = self.file.lock().expect("no tile panicked");
            file.seek(SeekFrom::Start(offset)).ok()?;
            RecordHeader::read_with_data(&mut *file)?
        };
        let bytes = miniz_oxide::inflate::decompress_to_vec_with_limit(&data, MAX_TILE_BYTES).ok()?;
        TilePixels::from_bytes(&bytes, self.has_film)
    }

    pub fn append(&self, frame: u32, tile: Tile, pixels: &TilePixels) -> Result<(), Error> {
        let data = miniz_oxide::deflate::compress_to_vec(&pixels.to_bytes(), 1);
        let record =
            [RecordHeader::new([frame, tile.x as u32, tile.y as u32], &data).as_bytes(), &data].concat();
        let mut file = self.file.lock().expect("no tile panicked");
        file.seek(SeekFrom::End(0))
            .and_then(|_| file.write_all(&record))
            .map_err(|cause| Error::io("write", &self.path, cause))
    }

    /// Removes the file, once the output is complete.
    pub fn remove(self) -> Result<(), Error> {
        drop(self.file);
        fs::remove_file(&self.path).map_err(|cause| Error::io("remove", &self.path, cause))
    }
}
