//! Decodes the primitives of `KHR_draco_mesh_compression`.

use std::collections::BTreeMap;

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};
use gltf_json::mesh::Primitive;
use gltf_json::validation::Checked;
use serde::Deserialize;

use super::accessor::{Accessor, Accessors};
use super::schema::{AttributeIndices, Problem, entry, extension};

/// A vertex has at most this many bytes in all its attributes.
const MAX_VERTEX_BYTES: u64 = 512;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Compression {
    buffer_view: usize,
    attributes: AttributeIndices,
}

pub struct Decoded {
    pub indices: Vec<u32>,
    /// These take the place of the accessors that have these indices.
    pub attributes: BTreeMap<usize, Accessor>,
}

/// Decodes a primitive that is compressed. Its accessors declare that it has `corners` indices.
pub fn decode(
    accessors: &Accessors,
    primitive: &Primitive,
    corners: u64,
) -> Result<Option<Decoded>, Problem> {
    let extensions = primitive.extensions.as_ref().map(|extensions| &extensions.others);
    let Some(compression) = extension::<Compression>(extensions, "KHR_draco_mesh_compression")? else {
        return Ok(None);
    };
    // The declared count has been held to the file's limit, so the stream may not claim much more.
    let limits = DecodeLimits::default()
        .with_max_faces(corners)
        .with_max_points(3 * corners)
        .with_max_decoded_bytes(MAX_VERTEX_BYTES * corners);
    let (bytes, mut mesh) = (accessors.buffers.view(compression.buffer_view)?, draco_core::Mesh::new());
    MeshDecoder::new()
        .decode(&mut DecoderBuffer::new(&bytes).with_limits(limits), &mut mesh)
        .map_err(|cause| format!("its Draco data is damaged: {cause}"))?;

    let mut attributes = BTreeMap::new();
    for (semantic, index) in &primitive.attributes {
        let Checked::Valid(semantic) = semantic else { continue };
        let name = semantic.to_string();
        let Some(&id) = compression.attributes.get(&name) else { continue };
        let attribute =
            mesh.attribute_by_unique_id(id as u32).ok_or_else(|| format!("its Draco data lacks {name}"))?;
        let accessor = Accessor::zeros(entry(&accessors.root.accessors, "accessors", index.value())?)?;
        let values = attribute.read_f32s(mesh.num_points(), accessor.components);
        attributes.insert(index.value(), accessor.with_values(&values));
    }
    let indices = mesh.faces().iter().flatten().map(|point| point.0).collect();
    Ok(Some(Decoded { indices, attributes }))
}
