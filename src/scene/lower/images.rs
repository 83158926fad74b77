//! Image files that a scene names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Check;
use crate::limits;
use crate::texture::{Encoding, MipMap};

/// Reads each image file once.
pub struct Images<'a> {
    folder: &'a Path,
    loaded: HashMap<(PathBuf, Encoding), Arc<MipMap>>,
}

impl<'a> Images<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, loaded: HashMap::new() }
    }

    pub fn get(&mut self, check: &mut Check, file: &str, encoding: Encoding) -> Option<Arc<MipMap>> {
        let key = (self.folder.join(file), encoding);
        if !self.loaded.contains_key(&key) {
            match read_image(&key.0, encoding) {
                Ok(image) => self.loaded.insert(key.clone(), Arc::new(image)),
                Err(cause) => {
                    return check.fail("file", format_args!("cannot read {}: {cause}", key.0.display()));
                }
            };
        }
        self.loaded.get(&key).cloned()
    }
}

fn read_image(path: &Path, encoding: Encoding) -> Result<MipMap, Box<dyn std::error::Error>> {
    if !std::fs::metadata(path)?.is_file() {
        return Err("it is not a regular file".into());
    }
    let open = || image::ImageReader::open(path)?.with_guessed_format();
    let (width, height) = open()?.into_dimensions()?;
    if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
        return Err(format!(
            "it is {width}x{height}, and the limit for a texture's side is {}",
            limits::TEXTURE_SIDE
        )
        .into());
    }
    let mut reader = open()?;
    reader.no_limits();
    Ok(MipMap::new(width as usize, reader.decode()?.into_rgb16().as_chunks().0.to_vec(), encoding))
}
