//! The contents of the files that a description names: meshes and images.

use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Material;
use crate::color::Color;
use crate::error::Diagnostic;
use crate::math::Affine;
use crate::mesh::{Channels, Mesh, UvMapping};
use crate::source::Source;

/// Reads meshes and images for lowering, which therefore needs to know no file format.
pub trait Assets: Sync {
    /// Returns a path that is the same for all names of one file, if the file may be read.
    fn canonical(&self, path: &Path) -> std::io::Result<PathBuf>;

    fn mesh(&self, path: &Path) -> Result<MeshFile, Diagnostic>;

    /// Reads images for textures, on all cores.
    fn textures(&self, sources: &[&ImageSource]) -> Vec<Result<TextureFile, ImageError>>;

    /// Reads an image as linear radiance.
    fn radiance(&self, path: &Path) -> Result<Raster<Color>, ImageError>;
}

/// A mesh or an assembly, with the materials that it refers to.
#[derive(Default)]
pub struct MeshFile {
    /// This is empty if the file is an assembly.
    pub mesh: Mesh,
    pub assembly: Assembly<Piece>,
    pub materials: Vec<MeshMaterial>,
    pub warnings: Vec<Diagnostic>,
}

/// Parts, each a list of pieces, and the places in which they stand.
pub struct Assembly<P> {
    pub parts: Vec<Vec<P>>,
    pub placements: Vec<Placement>,
}

impl<P> Default for Assembly<P> {
    fn default() -> Self {
        Self { parts: Vec::new(), placements: Vec::new() }
    }
}

pub struct Placement {
    pub part: usize,
    /// The transform may be singular.
    pub transform: Affine,
    /// The file's node of this number and name puts the part here.
    pub node: usize,
    pub name: Option<Arc<str>>,
}

/// Triangles, or else lines, or else points, all of one material.
pub struct Piece {
    pub mesh: Mesh,
    pub lines: Vec<[u32; 2]>,
    pub material: usize,
}

/// A material as a mesh file gives it. Its values are within their limits.
pub struct MeshMaterial {
    pub name: String,
    pub material: Material,
    /// A map is left out if its image cannot be found, or if the mesh has no coordinates for it.
    pub maps: Vec<TextureMap>,
    /// The alpha is the product of the material's opacity, the vertices' alpha and that of the maps.
    pub alpha: AlphaMode,
    /// If this is set, vertex colours multiply the colour. Otherwise they replace it, unless a map does.
    pub multiplies_vertex_colors: bool,
    pub emission: EmissionMode,
}

impl MeshMaterial {
    pub fn new(name: String, material: Material, maps: Vec<TextureMap>) -> Self {
        let (alpha, emission) = (AlphaMode::Blend, EmissionMode::Front);
        Self { name, material, maps, alpha, multiplies_vertex_colors: false, emission }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum AlphaMode {
    Opaque,
    /// The surface is whole where its alpha reaches this cutoff, and absent elsewhere.
    Mask(f32),
    Blend,
}

/// Where a material's emission goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmissionMode {
    Front,
    BothSides,
    /// It stands for a colour that needs no light. Both sides show it, and it is not sampled as a lamp.
    Unlit,
}

/// What a map gives. Except where noted, it multiplies the material's value, which only `Pbr` may have.
#[derive(Clone, Copy, PartialEq)]
pub enum MapRole {
    /// It replaces the colour of any material, and its alpha counts.
    Color,
    /// It multiplies the colour of any material, and its alpha counts.
    ColorFactor,
    /// Its alpha, or else its grey, counts in place of the colour map's alpha.
    Opacity,
    /// It tilts the normal of any material, with this strength.
    Normal(f64),
    Emission,
    Metallic,
    Roughness,
    Transmission,
    Clearcoat,
    ClearcoatRoughness,
    Specular,
    SpecularColor,
}

#[derive(Clone)]
pub struct TextureMap {
    pub role: MapRole,
    pub image: ImageSource,
    pub channels: Channels,
    pub mapping: UvMapping,
    /// If this is set, the image is taken as a GPU takes it: its stated gamma is ignored, and its smaller
    /// copies are no deeper than itself.
    pub is_real_time: bool,
    /// This holds the text that names the image, and the offset of the name.
    pub origin: Option<(Arc<Source>, usize)>,
}

impl TextureMap {
    /// Lays all of an image's colours on the first texture coordinates.
    pub fn new(role: MapRole, image: ImageSource) -> Self {
        let (channels, mapping) = Default::default();
        Self { role, image, channels, mapping, is_real_time: false, origin: None }
    }
}

/// An image file, or an image within another file.
#[derive(Clone)]
pub struct ImageSource {
    /// For an embedded image this is only a name, which no other has.
    pub path: PathBuf,
    pub embedded: Option<SharedBytes>,
}

impl From<PathBuf> for ImageSource {
    fn from(path: PathBuf) -> Self {
        Self { path, embedded: None }
    }
}

/// A range of a buffer that several owners keep alive.
#[derive(Clone)]
pub struct SharedBytes {
    buffer: Arc<Vec<u8>>,
    range: Range<usize>,
}

impl SharedBytes {
    /// Returns `length` bytes from `start` on, if there are so many.
    pub fn slice(&self, start: u64, length: u64) -> Option<Self> {
        let end = start.checked_add(length).filter(|&end| end <= self.len() as u64)?;
        let range = self.range.start + start as usize..self.range.start + end as usize;
        Some(Self { buffer: self.buffer.clone(), range })
    }
}

impl From<Vec<u8>> for SharedBytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self { range: 0..bytes.len(), buffer: Arc::new(bytes) }
    }
}

impl Deref for SharedBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }
}

/// An image's texels in rows, the top one first.
pub struct Raster<T> {
    pub width: usize,
    pub texels: Vec<T>,
}

pub struct TextureFile {
    pub width: usize,
    pub samples: TextureSamples,
    /// This has an entry for each texel if the file has an alpha channel, or none if all are opaque.
    pub alpha: Option<Vec<u16>>,
    /// If the file states a gamma other than sRGB's, this power turns its whole numbers into linear light.
    pub gamma: Option<f64>,
}

/// Red, green and blue in rows, the top one first, and as deep as the file has them.
pub enum TextureSamples {
    Bytes(Vec<u8>),
    Words(Vec<[u16; 3]>),
    /// These are linear, finite and not negative.
    Linear(Vec<Color>),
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
