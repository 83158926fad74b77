//! The mesh files that a scene names, each read once, before any object is lowered.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::appearance;
use super::images::Images;
use crate::description::{self, Assets, Description, MeshFile, MeshMaterial, Object, TextureMap};
use crate::error::Diagnostic;
use crate::material::{Material, MaterialId};
use crate::mesh::Mesh;
use crate::texture::{Encoding, Texture};
use crate::{files, limits, parallel};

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

/// A canonical path, and the bits of a crease angle.
type MeshId = (PathBuf, Option<u64>);

impl MeshKey {
    pub fn new(document: usize, name: &str, crease: Option<f64>) -> Self {
        Self { document, name: name.into(), crease: crease.map(f64::to_bits) }
    }

    /// Returns the file's path, and what is the same for all keys that lead to the same mesh.
    fn locate(
        &self,
        description: &Description,
        assets: &dyn Assets,
    ) -> Result<(PathBuf, MeshId), Diagnostic> {
        let path = files::resolve(description.documents[self.document].folder(), &self.name);
        let canonical = assets.canonical(&path).map_err(|cause| Diagnostic::io("read", &path, cause))?;
        Ok((path, (canonical, self.crease)))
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
    let mut ready = read_ahead(&keys, description, images);
    let (mut by_path, mut by_key, mut total) = (HashMap::new(), MeshFiles::new(), 0);
    for key in keys {
        let loaded = by_key.entry(key).or_insert_with_key(|key| {
            let (path, id) = key.locate(description, images.assets)?;
            let load = |id: &MeshId| {
                let file = ready.remove(id).unwrap_or_else(|| read(&path, id, images.assets))?;
                with_materials(file, images, materials)
            };
            by_path.entry(id).or_insert_with_key(load).clone()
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

/// Reads the files, and then their textures, on all cores. It stops early if they pass the limit together.
fn read_ahead(
    keys: &[MeshKey],
    description: &Description,
    images: &mut Images,
) -> HashMap<MeshId, Result<MeshFile, Diagnostic>> {
    let (assets, mut seen_keys, mut seen_ids) = (images.assets, HashSet::new(), HashSet::new());
    let distinct_keys = keys.iter().filter(|&key| seen_keys.insert(key));
    let located = distinct_keys.filter_map(|key| key.locate(description, assets).ok());
    let distinct: Vec<_> = located.filter(|(_, id)| seen_ids.insert(id.clone())).collect();
    let total = AtomicUsize::new(0);
    let passes_limit = |file: &Result<MeshFile, _>| {
        let count = file.as_ref().map_or(0, |file| file.mesh.primitive_count());
        total.fetch_add(count, Relaxed) + count > limits::PRIMITIVES
    };
    let files = parallel::map_until(&distinct, |(path, id)| read(path, id, assets), passes_limit);
    images.read_ahead(|images| {
        for MeshFile { mesh, materials, .. } in files.iter().flatten() {
            for map in mesh.parts().filter_map(|(index, _)| materials[index?].map.as_ref()) {
                let _ = images.texture(&map.path, Encoding::Srgb);
            }
        }
    });
    distinct.into_iter().map(|(_, id)| id).zip(files).collect()
}

fn read(path: &Path, &(_, crease): &MeshId, assets: &dyn Assets) -> Result<MeshFile, Diagnostic> {
    let mut file = assets.mesh(path)?;
    if crease.is_some() || file.mesh.vertices.normals.iter().all(|&normal| normal == Default::default()) {
        file.mesh.smooth(crease.map_or(DEFAULT_CREASE, f64::from_bits));
    }
    Ok(file)
}

fn with_materials(
    MeshFile { mesh, materials: described, mut warnings }: MeshFile,
    images: &mut Images,
    materials: &mut Vec<Material>,
) -> Result<Arc<LoadedMesh>, Diagnostic> {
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
