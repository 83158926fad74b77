//! The images that a scene names, each read once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Checker;
use crate::color::Color;
use crate::description::{Assets, ImageError, Raster, TextureFile};
use crate::files;
use crate::texture::{Encoding, MipMap};

pub struct Images<'a> {
    pub assets: &'a dyn Assets,
    /// File names are relative to this folder, which is that of the document being lowered.
    pub folder: &'a Path,
    loaded: HashMap<(PathBuf, Encoding), Arc<MipMap>>,
}

impl<'a> Images<'a> {
    pub fn new(assets: &'a dyn Assets, folder: &'a Path) -> Self {
        Self { assets, folder, loaded: HashMap::new() }
    }

    /// Returns the texture that the current value's `file` names.
    pub fn get(&mut self, check: &mut Checker, file: &str, encoding: Encoding) -> Option<Arc<MipMap>> {
        let path = files::resolve(self.folder, file);
        self.texture(&path, encoding).map_or_else(|error| unreadable(check, &path, &error), Some)
    }

    pub fn texture(&mut self, path: &Path, encoding: Encoding) -> Result<Arc<MipMap>, ImageError> {
        let key = (self.assets.canonical(path)?, encoding);
        if let Some(known) = self.loaded.get(&key) {
            return Ok(known.clone());
        }
        let TextureFile { raster, is_linear } = self.assets.texture(path)?;
        let texture =
            MipMap::new(raster.width, raster.texels, if is_linear { Encoding::Linear } else { encoding });
        Ok(self.loaded.entry(key).or_insert(Arc::new(texture)).clone())
    }

    /// Returns the image that the current value's `file` names, as linear radiance.
    pub fn radiance(&self, check: &mut Checker, file: &str) -> Option<Raster<Color>> {
        let path = files::resolve(self.folder, file);
        self.assets.radiance(&path).map_or_else(|error| unreadable(check, &path, &error), Some)
    }
}

fn unreadable<T>(check: &mut Checker, path: &Path, error: &ImageError) -> Option<T> {
    check.fail("file", format_args!("cannot read {}: {}", path.display(), error.cause))
}
