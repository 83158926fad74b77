//! A part is a PNG file that holds one shard's tiles and records how they were rendered.
//!
//! Its image is a strip of the tiles, frame after frame. Private chunks follow it: a header in JSON, a
//! still's tiles again as floats, any layers, and last the SHA-256 of all the file before that chunk.
//!
//! Format 2 added the layers, with a chunk for each tile of each, so that they can be read in any order. They
//! hold the AOVs, and the film of an image that is still to be denoised. A part that needs neither is written
//! in format 1.

mod chunks;
mod header;
mod reader;
mod writer;

pub use chunks::Layer;
pub use header::{Denoising, Header, Provenance};
pub use reader::Part;
pub use writer::PartWriter;
