//! The mesh files that a scene names, each read once, before any object is lowered.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::appearance;
use super::images::Images;
use crate::description::{self, Description, MeshFile, MeshMaterial, Object, TextureMap};
use crate::error::Diagnostic;
use crate::material::{Material, MaterialId};
use crate::mesh::Mesh;
use crate::texture::{Encoding, Texture};
use crate::{files, limits};

/// A file without normals is smoothed with this crease angle, in degrees.
const DEFAULT_CREASE: f64 = 30.0;

/// Identifies a `Mesh(file:)` by all that decides what is read for it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MeshKey {
    document: usize,
    name: Box<str>,
    /// The crease angle is kept as bits, which can be hashed.
    crease: Option<u64>,
}

impl MeshKey {
    pub fn new(document: usize, name: &str, crease: Option<f64>) -> Self {
        Self { document, name: name.into(), crease: crease.map(f64::to_bits) }
    }

    /// Adds the keys of an object and of all within it.
    pub fn collect(document: usize, object: &Object, keys: &mut Vec<Self>) {
        if let Object::Mesh { file: Some(name), crease, .. } = object {
            keys.push(Self::new(document, name, *crease));
        }
        object.children().iter().for_each(|child| Self::collect(document, child, keys));
    }
}

pub struct LoadedMesh {
    pub mesh: Mesh,
    /// Each of the mesh's parts has its material here.
    pub materials: Vec<Option<MaterialId>>,
    pub warnings: Vec<Diagnostic>,
}

pub type MeshFiles = HashMap<MeshKey, Result<Arc<LoadedMesh>, Diagnostic>>;

/// Reads the files, and adds their own materials to `materials`.
pub fn read_all(
    keys: Vec<MeshKey>,
    description: &Description,
    images: &mut Images,
    materials: &mut Vec<Material>,
) -> MeshFiles {
    let (mut by_path, mut by_key, mut total) = (HashMap::new(), MeshFiles::new(), 0);
    for key in keys {
        let loaded = by_key.entry(key).or_insert_with_key(|key| {
            let path = files::resolve(description.documents[key.document].folder(), &key.name);
            let canonical =
                images.assets.canonical(&path).map_err(|cause| Diagnostic::io("read", &path, cause))?;
            let read = || read(&path, key.crease.map(f64::from_bits), images, materials);
            by_path.entry((canonical, key.crease)).or_insert_with(read).clone()
        });
        total += loaded.as_ref().map_or(0, |loaded| loaded.mesh.primitive_count());
        if total > limits::PRIMITIVES {
            break;
        }
    }
    if total > limits::PRIMITIVES {
        let message =
            format!("the meshes add up to more than the limit of {} primitives", limits::PRIMITIVES);
        let help = "put a repeated mesh in `shapes`, and place it with `Instance`".to_owned();
        let refusal = Diagnostic::new(message).help(help);
        by_key.values_mut().for_each(|loaded| *loaded = Err(refusal.clone()));
    }
    by_key
}

fn read(
    path: &Path,
    crease: Option<f64>,
    images: &mut Images,
    materials: &mut Vec<Material>,
) -> Result<Arc<LoadedMesh>, Diagnostic> {
    let MeshFile { mut mesh, materials: described, mut warnings } = images.assets.mesh(path)?;
    if crease.is_some() || mesh.vertices.normals.iter().all(|&normal| normal == Default::default()) {
        mesh.smooth(crease.unwrap_or(DEFAULT_CREASE));
    }
    let mut ids = Vec::new();
    for (index, _) in mesh.parts() {
        let mut material = match index.map(|index| &described[index]) {
            Some(MeshMaterial { name, material, map }) => {
                let texture = map.as_ref().map(|map| texture(map, images, &mut warnings)).transpose()?;
                Some(Material {
                    texture: texture.flatten(),
                    ..appearance::trusted_material(images, name, material)
                })
            }
            None => None,
        };
        if !mesh.vertices.colors.is_empty() {
            let material = material.get_or_insert_with(|| {
                let [(name, default), ..] = description::Material::built_in();
                appearance::trusted_material(images, name, &default)
            });
            material.texture.get_or_insert_with(|| Box::new(Texture::VertexColors));
        }
        ids.push(material.is_some().then_some(MaterialId(materials.len() as u32)));
        materials.extend(material);
    }
    Ok(Arc::new(LoadedMesh { mesh, materials: ids, warnings }))
}

/// Loads a mesh file's texture. One that is missing or in a rare format only gives a warning, since
/// models often travel without theirs.
fn texture(
    map: &TextureMap,
    images: &mut Images,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Box<Texture>>, Diagnostic> {
    let error = match images.texture(&map.path, Encoding::Srgb) {
        Ok(image) => return Ok(Some(Box::new(Texture::Image { image, scale: map.scale }))),
        Err(error) => error,
    };
    let mut diagnostic = Diagnostic::io("read", &map.path, &error.cause);
    if let Some((source, offset)) = &map.origin {
        diagnostic = source.point(diagnostic, *offset);
    }
    if !error.is_unavailable {
        return Err(diagnostic);
    }
    warnings.push(diagnostic.help("the material's plain colour is used".to_owned()));
    Ok(None)
}
