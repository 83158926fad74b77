//! A file's binary data: its URIs, buffers and views.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::container::Container;
use super::meshopt::CompressedView;
use super::schema::{Problem, Root, entry, within};
use crate::description::SharedBytes;
use crate::files::Files;
use crate::text::lfs_pointer;
use crate::{limits, paths};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// What a URI leads to.
pub enum Resource {
    Embedded(Vec<u8>),
    File(PathBuf),
}

impl Resource {
    /// Resolves a URI within the file `model`.
    pub fn locate(uri: &str, model: &Path, files: &Files) -> Result<Self, Problem> {
        let is_scheme = |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let scheme = uri.split_once(':').filter(|(scheme, _)| is_scheme(scheme));
        if let Some((_, rest)) = scheme.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("data")) {
            let (_, data) = rest.split_once(";base64,").ok_or("its data URI is not in base64")?;
            return BASE64
                .decode(data)
                .map(Self::Embedded)
                .map_err(|cause| format!("its data URI is damaged: {cause}"));
        }
        let name = uri.strip_prefix("file://").filter(|name| name.starts_with('/')).unwrap_or(uri);
        let is_remote = name.replace('\\', "/").starts_with("//") || scheme.is_some() && name == uri;
        let decoded = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
        if is_remote || decoded.replace('\\', "/").starts_with("//") {
            return Err(format!("{uri} is not a local file, and nothing is fetched from a network"));
        }
        // Some programs do not encode names, so a percent sign may be meant as it stands.
        let find = |name: &str| files.find(paths::folder_of(model), name);
        let path = find(&decoded);
        let literal = (decoded != name && files.is_missing(&path)).then(|| find(name));
        Ok(Self::File(literal.filter(|literal| !files.is_missing(literal)).unwrap_or(path)))
    }
}

pub struct Buffers<'a> {
    root: &'a Root,
    /// A buffer that cannot be read matters only if it is used.
    buffers: Vec<Result<SharedBytes, Problem>>,
    views: Vec<OnceLock<Result<SharedBytes, Problem>>>,
    /// The file and its buffers have this size together.
    pub input_bytes: u64,
}

impl<'a> Buffers<'a> {
    pub fn read(container: &'a Container, path: &Path, files: &Files) -> Result<Self, Problem> {
        let (root, mut input_bytes, mut by_path) =
            (&container.root, container.file_bytes as u64, HashMap::new());
        let mut read_file = |path: PathBuf| {
            let unreadable = |cause: String| format!("cannot read {}: {cause}", path.display());
            let canonical = files.canonicalize(&path).map_err(|cause| unreadable(cause.to_string()))?;
            let read = || {
                let bytes = files.read(&path).map_err(|cause| unreadable(cause.to_string()))?;
                input_bytes += bytes.len() as u64;
                lfs_pointer(&bytes)
                    .map_or(Ok(SharedBytes::from(bytes)), |cause| Err(unreadable(cause.into())))
            };
            by_path.entry(canonical).or_insert_with(read).clone()
        };
        let mut read_buffer = |index: usize, uri: Option<&str>| match uri {
            None => container.binary.clone().filter(|_| index == 0).ok_or_else(|| "it has no data".into()),
            Some(uri) => match Resource::locate(uri, path, files)? {
                Resource::Embedded(bytes) => Ok(bytes.into()),
                Resource::File(path) => read_file(path),
            },
        };
        let buffers = root.buffers.iter().enumerate();
        let buffers = buffers
            .map(|(index, buffer)| {
                read_buffer(index, buffer.uri.as_deref()).map_err(within("buffers", index))
            })
            .collect();

        let mut decoded_bytes = 0u64;
        for (index, view) in root.buffer_views.iter().enumerate() {
            let compressed = CompressedView::of(view).map_err(within("bufferViews", index))?;
            decoded_bytes = decoded_bytes.saturating_add(compressed.map_or(0, |view| view.decoded_bytes()));
        }
        let limit = limits::gltf_elements(input_bytes) * limits::GLTF_ELEMENT_BYTES;
        if decoded_bytes > limit {
            return Err(format!(
                "its data would expand to {decoded_bytes} bytes, and the limit for a file of its size is {limit}"
            ));
        }
        Ok(Self {
            root,
            buffers,
            views: root.buffer_views.iter().map(|_| OnceLock::new()).collect(),
            input_bytes,
        })
    }

    /// Returns a view's bytes, decompressed.
    pub fn view(&self, index: usize) -> Result<SharedBytes, Problem> {
        let view = entry(&self.root.buffer_views, "bufferViews", index)?;
        let read = || match CompressedView::of(view)? {
            Some(compressed) => {
                let bytes = self.range(compressed.buffer, compressed.byte_offset, compressed.byte_length)?;
                compressed.decode(&bytes).map(SharedBytes::from)
            }
            None => {
                self.range(view.buffer.value(), view.byte_offset.unwrap_or_default().0, view.byte_length.0)
            }
        };
        self.views[index].get_or_init(|| read().map_err(within("bufferViews", index))).clone()
    }

    fn range(&self, index: usize, start: u64, length: u64) -> Result<SharedBytes, Problem> {
        let buffer = entry(&self.buffers, "buffers", index)?.as_ref()?;
        buffer.slice(start, length).ok_or_else(|| {
            format!(
                "{length} bytes from byte {start} pass the end of buffers[{index}], which has {}",
                buffer.len()
            )
        })
    }
}
