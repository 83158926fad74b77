//! The contents of the files that a description names: meshes and images.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Material;
use crate::color::Color;
use crate::error::Diagnostic;
use crate::math::Vec2;
use crate::mesh::Mesh;
use crate::source::Source;

/// Reads meshes and images for lowering, which therefore needs to know no file format.
pub trait Assets: Sync {
    /// Returns a path that is the same for all names of one file, if the file may be read.
    fn canonical(&self, path: &Path) -> std::io::Result<PathBuf>;

    fn mesh(&self, path: &Path) -> Result<MeshFile, Diagnostic>;

    /// Reads images whose values lie from 0 to 1, on all cores.
    fn textures(&self, paths: &[&Path]) -> Vec<Result<TextureFile, ImageError>>;

    /// Reads an image as linear radiance.
    fn radiance(&self, path: &Path) -> Result<Raster<Color>, ImageError>;
}

/// A mesh with the materials that its groups refer to.
#[derive(Default)]
pub struct MeshFile {
    pub mesh: Mesh,
    pub materials: Vec<MeshMaterial>,
    pub warnings: Vec<Diagnostic>,
}

/// A material as a mesh file gives it. Its values are within their limits.
pub struct MeshMaterial {
    pub name: String,
    pub material: Material,
    /// This image replaces the material's colour, if it can be found.
    pub map: Option<TextureMap>,
}

pub struct TextureMap {
    pub path: PathBuf,
    pub scale: Vec2,
    /// This holds the text that names the image, and the offset of the name.
    pub origin: Option<(Arc<Source>, usize)>,
}

/// An image's texels in rows, the top one first.
pub struct Raster<T> {
    pub width: usize,
    pub texels: Vec<T>,
}

pub struct TextureFile {
    pub raster: Raster<[u16; 3]>,
    /// This is true if the file itself says that its values are linear.
    pub is_linear: bool,
}

/// Why an image could not be read.
#[derive(Clone)]
pub struct ImageError {
    pub cause: String,
    /// This is true if the file is missing or in an unsupported format, and not damaged or forbidden.
    pub is_unavailable: bool,
}

impl From<std::io::Error> for ImageError {
    fn from(cause: std::io::Error) -> Self {
        Self { is_unavailable: cause.kind() == std::io::ErrorKind::NotFound, cause: cause.to_string() }
    }
}

impl From<String> for ImageError {
    fn from(cause: String) -> Self {
        Self { cause, is_unavailable: false }
    }
}
