//! Reads the geometry and materials of a file's default scene.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::accessor::Accessors;
use super::buffers::Buffers;
use super::container::Container;
use super::material;
use super::nodes::{self, NodeTree};
use super::pose::{self, Pose};
use super::primitive::{self, Size};
use super::schema::{AttributeIndices, Node, Problem, entry, extension, within};
use super::textures::Textures;
use crate::description::{Assembly, MeshFile, Placement};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::math::{Affine, Vec3};
use crate::{limits, parallel};

/// A placement, a joint or a primitive costs as much as this many vertices.
const RECORD_COST: u64 = 4;

/// A mesh in one pose.
struct Part<'a> {
    mesh: usize,
    skin: Option<usize>,
    weights: &'a [f32],
}

/// Holds what a file expands to within the limit for its size, before any memory is taken.
struct Budget {
    spent: u64,
    limit: u64,
}

impl Budget {
    fn spend(&mut self, cost: u64) -> Result<(), Problem> {
        self.spent = self.spent.saturating_add(cost);
        if self.spent > self.limit {
            return Err(format!(
                "the model would expand to more than {} vertices and faces, the limit for a file of its size",
                self.limit
            ));
        }
        Ok(())
    }
}

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    let container = Container::open(path, bytes)?;
    let mut file =
        read_file(&container, path, files).map_err(|problem| Diagnostic::io("read", path, problem))?;
    file.warnings.extend(container.unknown_extensions_warning(path));
    Ok(file)
}

fn read_file(container: &Container, path: &Path, files: &Files) -> Result<MeshFile, Problem> {
    let (root, tree) = (&container.root, NodeTree::new(&container.root)?);
    let buffers = Buffers::read(container, path, files)?;
    let accessors = Accessors::new(root, &buffers);
    let mut budget = Budget { spent: 0, limit: limits::gltf_elements(buffers.input_bytes) };
    let (parts, mut placements) = place(&accessors, &tree, &mut budget)?;

    let (mut textures, mut file) = (Textures::new(root, &buffers, path, files), MeshFile::default());
    let (mut materials, mut skins, mut tasks) = (HashMap::new(), BTreeMap::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        if let Some(skin) = part.skin.filter(|skin| !skins.contains_key(skin)) {
            skins.insert(skin, pose::joints(&accessors, &tree, skin)?);
        }
        for (number, primitive) in root.meshes[part.mesh].primitives.iter().enumerate() {
            let key = primitive.material.map(|material| material.value());
            if let std::collections::hash_map::Entry::Vacant(slot) = materials.entry(key) {
                let (material, requirements) = material::read(root, key, &mut textures)?;
                slot.insert((file.materials.len(), requirements));
                file.materials.push(material);
            }
            tasks.push((index, number, primitive, key));
        }
    }
    let pieces = parallel::map(&tasks, |&(index, number, primitive, key)| {
        let (Part { mesh, skin, weights }, (material, requirements)) = (&parts[index], &materials[&key]);
        let pose = Pose { weights, joints: skin.map(|skin| &skins[&skin][..]) };
        primitive::read(&accessors, primitive, pose, (*material, requirements))
            .map_err(|problem| format!("meshes[{mesh}].primitives[{number}]: {problem}"))
    });
    let mut parts: Vec<Vec<_>> = parts.iter().map(|_| Vec::new()).collect();
    for (&(index, ..), piece) in tasks.iter().zip(pieces) {
        parts[index].extend(piece?);
    }
    placements.retain(|placement| !parts[placement.part].is_empty());
    Ok(MeshFile { assembly: Assembly { parts, placements }, warnings: textures.warnings, ..file })
}

/// Finds the distinct meshes and poses of the scene's nodes, and where each stands.
fn place<'a>(
    accessors: &Accessors<'a>,
    tree: &NodeTree,
    budget: &mut Budget,
) -> Result<(Vec<Part<'a>>, Vec<Placement>), Problem> {
    let (root, mut parts, mut placements, mut known) =
        (accessors.root, Vec::new(), Vec::new(), HashMap::new());
    for &index in &tree.visible {
        let node = &root.nodes[index];
        let Some(mesh_index) = node.mesh else { continue };
        let mesh = entry(&root.meshes, "meshes", mesh_index).map_err(within("nodes", index))?;
        // A skin's joints alone place its mesh.
        let joints = gltf_json::validation::Checked::Valid(gltf_json::mesh::Semantic::Joints(0));
        let skin = node
            .skin
            .filter(|_| mesh.primitives.iter().any(|primitive| primitive.attributes.contains_key(&joints)));
        let world_from_node = if skin.is_some() { Affine::IDENTITY } else { tree.world_from_node[index] };
        // A scale of zero is the usual way to hide a node.
        if world_from_node.linear.adjugate().0 == [Vec3::ZERO; 3] {
            continue;
        }
        let own_weights: Option<Vec<u32>> =
            node.weights.as_ref().map(|weights| weights.iter().map(|weight| weight.to_bits()).collect());
        let part = *known.entry((mesh_index, skin, own_weights)).or_insert(parts.len());
        if part == parts.len() {
            let weights = node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default();
            for primitive in &mesh.primitives {
                let spent = Size::of(root, primitive, weights)
                    .and_then(|size| budget.spend(size.cost.saturating_add(RECORD_COST)));
                spent.map_err(within("meshes", mesh_index))?;
            }
            parts.push(Part { mesh: mesh_index, skin, weights });
        }
        let name =
            node.name.as_deref().or(mesh.name.as_deref()).filter(|name| !name.is_empty()).map(Arc::from);
        for local in instances(accessors, node, budget).map_err(within("nodes", index))? {
            let transform = nodes::bounded(world_from_node * local).map_err(within("nodes", index))?;
            placements.push(Placement { part, transform, node: index, name: name.clone() });
        }
    }
    Ok((parts, placements))
}

/// Returns the transforms of a node's mesh within the node. There is one, unless the node lists instances.
fn instances(accessors: &Accessors, node: &Node, budget: &mut Budget) -> Result<Vec<Affine>, Problem> {
    #[derive(Deserialize)]
    struct Instancing {
        attributes: AttributeIndices,
    }

    let instancing = extension::<Instancing>(Some(&node.extensions), "EXT_mesh_gpu_instancing")?;
    let attributes = instancing.map(|instancing| instancing.attributes).unwrap_or_default();
    let count =
        attributes.values().next().map_or(Ok(1), |&index| accessors.get(index).map(|first| first.count))?;
    budget.spend(RECORD_COST * count as u64)?;
    let attribute = |name: &str, components: usize| {
        attributes
            .get(name)
            .map(|&index| accessors.get(index)?.expect(name, count, &[components]))
            .transpose()
    };
    let (translations, rotations, scales) =
        (attribute("TRANSLATION", 3)?, attribute("ROTATION", 4)?, attribute("SCALE", 3)?);
    let transform = |index: usize| {
        let translation = translations.map(|translations| translations.get(index)).unwrap_or_default();
        nodes::compose(translation, rotations.map(|all| all.get(index)), scales.map(|all| all.get(index)))
    };
    Ok((0..count).map(transform).collect())
}
