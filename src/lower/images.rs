//! The images that a scene names, each read once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Checker;
use crate::color::Color;
use crate::description::{Assets, ImageError, ImageSource, Raster};
use crate::texture::{Encoding, MipMap};
use crate::{files, parallel};

/// A canonical path, and how the file is to be read.
type TextureKey = (PathBuf, Encoding);

pub struct Images<'a> {
    pub assets: &'a dyn Assets,
    /// File names are relative to this folder, which is that of the document being lowered.
    pub folder: &'a Path,
    loaded: HashMap<TextureKey, Result<Arc<MipMap>, ImageError>>,
    /// During a dry run, the textures that are asked for are only listed here.
    wanted: Option<Vec<(ImageSource, TextureKey)>>,
}

impl<'a> Images<'a> {
    pub fn new(assets: &'a dyn Assets, folder: &'a Path) -> Self {
        Self { assets, folder, loaded: HashMap::new(), wanted: None }
    }

    /// Loads on all cores the textures that `dry_run` asks for. It is only given errors for them.
    pub fn read_ahead(&mut self, dry_run: impl FnOnce(&mut Self)) {
        self.wanted = Some(Vec::new());
        dry_run(self);
        let (mut wanted, mut seen) = (self.wanted.take().unwrap_or_default(), HashSet::new());
        wanted.retain(|(_, key)| seen.insert(key.clone()));
        self.load(&wanted);
    }

    /// Returns the texture that the current value's `file` names.
    pub fn get(&mut self, check: &mut Checker, file: &str, encoding: Encoding) -> Option<Arc<MipMap>> {
        let source = ImageSource::from(files::resolve(self.folder, file));
        self.texture(&source, encoding).map_or_else(|error| unreadable(check, &source.path, &error), Some)
    }

    pub fn texture(&mut self, source: &ImageSource, encoding: Encoding) -> Result<Arc<MipMap>, ImageError> {
        let is_file = source.embedded.is_none();
        let key =
            (if is_file { self.assets.canonical(&source.path)? } else { source.path.clone() }, encoding);
        if !self.loaded.contains_key(&key) {
            let request = (source.clone(), key.clone());
            if let Some(wanted) = &mut self.wanted {
                wanted.push(request);
                return Err(String::from("it has not been read yet").into());
            }
            self.load(&[request]);
        }
        self.loaded[&key].clone()
    }

    fn load(&mut self, requests: &[(ImageSource, TextureKey)]) {
        let sources: Vec<_> = requests.iter().map(|(source, _)| source).collect();
        let files = self.assets.textures(&sources).into_iter().zip(requests);
        self.loaded.extend(parallel::map(files, |(file, (_, key))| {
            (key.clone(), file.map(|file| Arc::new(MipMap::new(file, key.1))))
        }));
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
