//! Turns a material's references to textures into maps.

use std::collections::HashMap;
use std::path::Path;

use gltf_json::texture::{MagFilter, WrappingMode};
use gltf_json::validation::Checked;
use serde::Deserialize;

use super::buffers::{Buffers, Resource};
use super::schema::{Extensions, Problem, Root, entry, extension, known, within};
use crate::description::{ImageSource, MapRole, TextureMap};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::math::Vec2;
use crate::mesh::{UvMapping, UvSet, Wrap};

/// A material's use of a texture.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Reference {
    pub index: usize,
    #[serde(default)]
    pub tex_coord: u32,
    pub extensions: Option<Extensions>,
}

impl From<&gltf_json::texture::Info> for Reference {
    fn from(info: &gltf_json::texture::Info) -> Self {
        let extensions = info.extensions.as_ref().map(|extensions| extensions.others.clone());
        Self { index: info.index.value(), tex_coord: info.tex_coord, extensions }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transform {
    offset: [f64; 2],
    rotation: f64,
    scale: Option<[f64; 2]>,
    tex_coord: Option<u32>,
}

#[derive(Deserialize)]
struct AlternativeImage {
    source: usize,
}

pub struct Textures<'a> {
    root: &'a Root,
    buffers: &'a Buffers<'a>,
    path: &'a Path,
    files: &'a Files,
    images: HashMap<usize, ImageSource>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Textures<'a> {
    pub fn new(root: &'a Root, buffers: &'a Buffers, path: &'a Path, files: &'a Files) -> Self {
        Self { root, buffers, path, files, images: HashMap::new(), warnings: Vec::new() }
    }

    /// Returns a map, unless it cannot be drawn. `uv_sets` lists the sets that the material has used so far.
    pub fn map(
        &mut self,
        role: MapRole,
        reference: &Reference,
        uv_sets: &mut Vec<u32>,
    ) -> Result<Option<TextureMap>, Problem> {
        let texture = entry(&self.root.textures, "textures", reference.index)?;
        let extensions = texture.extensions.as_ref().map(|extensions| &extensions.others);
        let webp = extension::<AlternativeImage>(extensions, "EXT_texture_webp")?;
        let image = webp.map_or(texture.source.value(), |webp| webp.source);
        // The crate gives this for a texture whose only image is in an extension that is not read.
        if image == u32::MAX as usize {
            return Ok(None);
        }
        let transform: Transform =
            extension(reference.extensions.as_ref(), "KHR_texture_transform")?.unwrap_or_default();
        let tex_coord = transform.tex_coord.unwrap_or(reference.tex_coord);
        if !uv_sets.contains(&tex_coord) {
            uv_sets.push(tex_coord);
        }
        let set = match uv_sets.iter().position(|&set| set == tex_coord) {
            Some(0) => UvSet::First,
            Some(1) => UvSet::Second,
            _ => {
                let message =
                    format!("{} is drawn without textures[{}]", self.path.display(), reference.index);
                self.warnings.push(
                    Diagnostic::new(message)
                        .help("a material can use two sets of texture coordinates".to_owned()),
                );
                return Ok(None);
            }
        };
        let mut mapping = UvMapping { set, ..transform.mapping() };
        if let Some(index) = texture.sampler {
            let sampler = entry(&self.root.samplers, "samplers", index.value())?;
            mapping.wrap =
                [known(&sampler.wrap_s, "wrapS")?, known(&sampler.wrap_t, "wrapT")?].map(|mode| match mode {
                    WrappingMode::Repeat => Wrap::Repeat,
                    WrappingMode::ClampToEdge => Wrap::Clamp,
                    WrappingMode::MirroredRepeat => Wrap::Mirror,
                });
            mapping.is_nearest = sampler.mag_filter == Some(Checked::Valid(MagFilter::Nearest));
        }
        Ok(Some(TextureMap { mapping, is_real_time: true, ..TextureMap::new(role, self.image(image)?) }))
    }

    fn image(&mut self, index: usize) -> Result<ImageSource, Problem> {
        if let Some(known) = self.images.get(&index) {
            return Ok(known.clone());
        }
        let image = entry(&self.root.images, "images", index)?;
        let embedded = |bytes| {
            let mut name = self.path.as_os_str().to_owned();
            name.push(format!(", images[{index}]"));
            ImageSource { path: name.into(), embedded: Some(bytes) }
        };
        let source = match (image.buffer_view, &image.uri) {
            (Some(view), _) => self.buffers.view(view.value()).map(embedded),
            (None, Some(uri)) => {
                Resource::locate(uri, self.path, self.files).map(|resource| match resource {
                    Resource::Embedded(bytes) => embedded(bytes.into()),
                    Resource::File(path) => path.into(),
                })
            }
            (None, None) => Err("it has no `uri` and no `bufferView`".into()),
        };
        let source = source.map_err(within("images", index))?;
        Ok(self.images.entry(index).or_insert(source).clone())
    }
}

impl Transform {
    /// Returns the same map for coordinates whose v runs up the image, where glTF's runs down.
    fn mapping(&self) -> UvMapping {
        let ((sin, cos), [x, y]) = (libm::sincos(self.rotation), self.scale.unwrap_or([1.0; 2]));
        UvMapping {
            linear: [Vec2::new(cos * x, -sin * y), Vec2::new(sin * x, cos * y)],
            offset: Vec2::new(self.offset[0] + sin * y, 1.0 - self.offset[1] - cos * y),
            ..UvMapping::default()
        }
    }
}
