//! Decodes the buffer views of `EXT_meshopt_compression`, and of its successor from Khronos.

mod attributes;
mod filters;
mod indices;
mod stream;

use serde::Deserialize;

use super::schema::{Problem, extension};
use filters::Filter;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct CompressedView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_length: u64,
    byte_stride: u32,
    count: u32,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

impl CompressedView {
    pub fn of(view: &gltf_json::buffer::View) -> Result<Option<Self>, Problem> {
        let extensions = view.extensions.as_ref().map(|extensions| &extensions.others);
        Ok(extension(extensions, "EXT_meshopt_compression")?
            .or(extension(extensions, "KHR_meshopt_compression")?))
    }

    pub fn decoded_bytes(&self) -> u64 {
        u64::from(self.count) * u64::from(self.byte_stride)
    }

    pub fn decode(&self, bytes: &[u8]) -> Result<Vec<u8>, Problem> {
        let (count, stride) = (self.count as usize, self.byte_stride as usize);
        let pack = |indices: Vec<u32>| {
            indices.into_iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect()
        };
        let decoded = match (self.mode, stride) {
            (Mode::Attributes, 4..=256) if stride % 4 == 0 && self.filter.allows(stride) => {
                attributes::decode(bytes, count, stride).map(|elements| self.filter.apply(elements, stride))
            }
            (Mode::Triangles, 2 | 4) => indices::triangles(bytes, count / 3).map(pack),
            (Mode::Indices, 2 | 4) => indices::sequence(bytes, count).map(pack),
            _ => return Err(format!("its meshopt mode and filter allow no stride of {stride}")),
        };
        decoded.ok_or_else(|| "its meshopt data is damaged".into())
    }
}
