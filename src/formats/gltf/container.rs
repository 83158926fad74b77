//! Opens a `.gltf` or `.glb` file, and refuses the versions and extensions that are not read.

use std::path::Path;

use serde::Deserialize;

use super::schema::{Problem, Root};
use super::whole_numbers;
use crate::description::SharedBytes;
use crate::error::Diagnostic;
use crate::formats::json::syntax_error;
use crate::source::Source;

const EXTENSIONS: [&str; 17] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_transform",
    // This holds only metadata.
    "KHR_xmp_json_ld",
];

pub struct Container {
    pub root: Root,
    /// This is the binary chunk of a `.glb` file.
    pub binary: Option<SharedBytes>,
    pub file_bytes: usize,
}

/// The part of a file that every version of the format has.
#[derive(Deserialize)]
#[serde(expecting = "a glTF object")]
struct Header {
    asset: Asset,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Asset {
    version: String,
    min_version: Option<String>,
}

impl Container {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        let (unreadable, file_bytes) = (|cause: Problem| Diagnostic::io("read", path, cause), bytes.len());
        let (json, binary) = match &bytes[..] {
            [] => return Err(unreadable("it is empty".into())),
            [b'g', b'l', b'T', b'F', ..] => chunks(bytes.into()).map_err(unreadable)?,
            _ => (bytes, None),
        };
        let source = Source::of_file(path, json);
        let text = &whole_numbers::as_integers(&source.text);
        let invalid = |cause| syntax_error(&source, &cause);
        let Header { asset } = serde_json::from_str(text).map_err(invalid)?;
        let needed = asset.min_version.as_ref().unwrap_or(&asset.version);
        if !asset.version.starts_with("2.") || asset.min_version.as_ref().is_some_and(|least| least != "2.0")
        {
            return Err(unreadable(format!("it needs glTF {needed}, and only 2.0 is read")));
        }
        let root: Root = serde_json::from_str(text).map_err(invalid)?;
        if let Some(names) = unknown(&root.extensions_required) {
            return Err(unreadable(format!("it requires {names}, which this program does not read")));
        }
        Ok(Self { root, binary, file_bytes })
    }

    pub fn unknown_extensions_warning(&self, path: &Path) -> Option<Diagnostic> {
        let message = format!("{} is drawn without {}", path.display(), unknown(&self.root.extensions_used)?);
        Some(
            Diagnostic::new(message)
                .help("the file marks this as optional, and this program does not read it".to_owned()),
        )
    }
}

fn unknown(extensions: &[String]) -> Option<String> {
    let names: Vec<&str> =
        extensions.iter().map(String::as_str).filter(|name| !EXTENSIONS.contains(name)).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

/// Returns the JSON of a `.glb` file, and its binary chunk.
fn chunks(bytes: SharedBytes) -> Result<(Vec<u8>, Option<SharedBytes>), Problem> {
    let cut_short = || format!("it is cut short at byte {}", bytes.len());
    let word = |offset: u64| {
        let word = bytes.slice(offset, 4).ok_or_else(cut_short)?;
        Ok::<_, Problem>(u64::from(u32::from_le_bytes([word[0], word[1], word[2], word[3]])))
    };
    let (version, length) = (word(4)?, word(8)?);
    if version != 2 {
        return Err(format!("it is version {version} of binary glTF, and only 2 is read"));
    }
    let (mut offset, mut json, mut binary) = (12, None, None);
    while offset + 8 <= length {
        let (size, kind) = (word(offset)?, word(offset + 4)? as u32);
        let chunk = Some(bytes.slice(offset + 8, size).ok_or_else(cut_short)?);
        match &kind.to_le_bytes() {
            b"JSON" => json = json.or(chunk),
            b"BIN\0" => binary = binary.or(chunk),
            _ => {}
        }
        offset += 8 + size;
    }
    Ok((json.ok_or("it has no JSON chunk")?.to_vec(), binary))
}
