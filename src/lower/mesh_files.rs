//! The mesh files that a scene names, each read once, before any object is lowered.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::images::Images;
use super::mesh_materials::{self, Attributes};
use crate::description::{Assembly, Assets, Description, MeshFile, Object, Piece};
use crate::error::Diagnostic;
use crate::material::{Material, MaterialId};
use crate::mesh::Mesh;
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

#[derive(Default)]
pub struct LoadedMesh {
    /// This is empty if the file is an assembly.
    pub mesh: Mesh,
    /// Each of the mesh's parts has its material here.
    pub materials: Vec<Option<MaterialId>>,
    pub assembly: LoadedAssembly,
    pub warnings: Vec<Diagnostic>,
}

pub type LoadedAssembly = Assembly<LoadedPiece>;

/// A [`Piece`] whose mesh has its one material.
pub struct LoadedPiece {
    pub faces: Arc<LoadedMesh>,
    pub lines: Vec<[u32; 2]>,
}

impl LoadedMesh {
    /// Counts what the file takes in memory each time that it is placed.
    pub fn primitive_count(&self) -> usize {
        let pieces = self.assembly.parts.iter().flatten();
        let in_pieces: usize = pieces.map(|piece| piece.faces.primitive_count() + piece.lines.len()).sum();
        self.mesh.primitive_count() + in_pieces + self.assembly.placements.len()
    }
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
        total += loaded.as_ref().map_or(0, |loaded| loaded.primitive_count());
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
        let meshes = file.iter().flat_map(meshes);
        let count: usize = meshes.map(Mesh::primitive_count).sum();
        total.fetch_add(count, Relaxed) + count > limits::PRIMITIVES
    };
    let files = parallel::map_until(&distinct, |(path, id)| read(path, id, assets), passes_limit);
    images.read_ahead(|images| {
        for MeshFile { mesh, assembly, materials, .. } in files.iter().flatten() {
            let attributes = Attributes::of(&mesh.vertices);
            let own = mesh.parts().filter_map(|(index, _)| Some((index?, attributes)));
            let pieces = assembly.parts.iter().flatten();
            let used = own.chain(pieces.map(|piece| (piece.material, Attributes::of(&piece.mesh.vertices))));
            used.for_each(|(index, attributes)| {
                mesh_materials::request_images(&materials[index], attributes, images)
            });
        }
    });
    distinct.into_iter().map(|(_, id)| id).zip(files).collect()
}

fn meshes(file: &MeshFile) -> impl Iterator<Item = &Mesh> {
    file.assembly.parts.iter().flatten().map(|piece| &piece.mesh).chain([&file.mesh])
}

fn read(path: &Path, &(_, crease): &MeshId, assets: &dyn Assets) -> Result<MeshFile, Diagnostic> {
    let mut file = assets.mesh(path)?;
    if crease.is_some() || file.mesh.vertices.normals.iter().all(|&normal| normal == Default::default()) {
        file.mesh.smooth(crease.map_or(DEFAULT_CREASE, f64::from_bits));
    }
    // An assembly without normals is meant to be flat.
    if let Some(crease) = crease.map(f64::from_bits) {
        file.assembly.parts.iter_mut().flatten().for_each(|piece| piece.mesh.smooth(crease));
    }
    Ok(file)
}

fn with_materials(
    MeshFile { mesh, assembly, materials: described, mut warnings }: MeshFile,
    images: &mut Images,
    materials: &mut Vec<Material>,
) -> Result<Arc<LoadedMesh>, Diagnostic> {
    let mut known = HashMap::new();
    let mut material_id = |index: Option<usize>, attributes: Attributes| -> Result<_, Diagnostic> {
        if let Some(&id) = known.get(&(index, attributes)) {
            return Ok(id);
        }
        let material = match index {
            Some(index) => Some(mesh_materials::lower(&described[index], attributes, images, &mut warnings)?),
            None => mesh_materials::fallback(attributes, images),
        };
        let id = material.is_some().then_some(MaterialId(materials.len() as u32));
        materials.extend(material);
        known.insert((index, attributes), id);
        Ok(id)
    };
    let attributes = Attributes::of(&mesh.vertices);
    let ids = mesh.parts().map(|(index, _)| material_id(index, attributes)).collect::<Result<_, _>>()?;
    let mut load_piece = |Piece { mesh, lines, material }| {
        let materials = vec![material_id(Some(material), Attributes::of(&mesh.vertices))?];
        Ok(LoadedPiece { faces: Arc::new(LoadedMesh { mesh, materials, ..LoadedMesh::default() }), lines })
    };
    let parts = assembly.parts.into_iter().map(|part| part.into_iter().map(&mut load_piece).collect());
    let assembly =
        Assembly { parts: parts.collect::<Result<_, Diagnostic>>()?, placements: assembly.placements };
    Ok(Arc::new(LoadedMesh { mesh, materials: ids, assembly, warnings }))
}
