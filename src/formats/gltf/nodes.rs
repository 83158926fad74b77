//! The tree of nodes, and where each lies in the world.

use serde::Deserialize;

use super::schema::{Node, Problem, Root, entry, extension, within};
use crate::limits;
use crate::math::{Affine, Matrix, Vec3};

pub struct NodeTree {
    /// Every node has its transform here, since a joint need not be in the scene.
    pub world_from_node: Vec<Affine>,
    /// These are the nodes of the default scene, each before its children.
    pub in_scene: Vec<usize>,
    /// These are those of them whose meshes and lights are not hidden.
    pub visible: Vec<usize>,
}

impl NodeTree {
    pub fn new(root: &Root) -> Result<Self, Problem> {
        let mut parents = vec![None; root.nodes.len()];
        for (index, node) in root.nodes.iter().enumerate() {
            for &child in &node.children {
                if let Some(other) = entry(&parents, "nodes", child).map_err(within("nodes", index))? {
                    return Err(format!(
                        "nodes[{child}] is a child of both nodes[{other}] and nodes[{index}], so the nodes form no tree, or form a cycle"
                    ));
                }
                parents[child] = Some(index);
            }
        }
        let tops: Vec<usize> = (0..parents.len()).filter(|&node| parents[node].is_none()).collect();
        let (all, mut world_from_node) = (descendants(root, &tops), vec![None; parents.len()]);
        for &index in &all {
            let parent =
                parents[index].and_then(|parent| world_from_node[parent]).unwrap_or(Affine::IDENTITY);
            world_from_node[index] =
                Some(bounded(parent * local(&root.nodes[index])).map_err(within("nodes", index))?);
        }
        // No node has two parents, so those that no top leads to hang from a cycle.
        if let Some(unreached) = world_from_node.iter().position(Option::is_none) {
            let on_cycle = (0..parents.len()).fold(unreached, |node, _| parents[node].unwrap_or(node));
            return Err(format!("nodes[{on_cycle}] is its own ancestor, so the nodes form a cycle"));
        }
        let in_scene = match (root.scene, &root.scenes[..]) {
            (None, []) => all,
            (index, scenes) => {
                let listed = &entry(scenes, "scenes", index.unwrap_or(0))?.nodes;
                listed.iter().try_for_each(|&node| entry(&root.nodes, "nodes", node).map(drop))?;
                descendants(root, listed)
            }
        };
        let mut is_hidden = vec![false; parents.len()];
        for &index in &in_scene {
            is_hidden[index] = parents[index].is_some_and(|parent| is_hidden[parent])
                || hides(&root.nodes[index]).map_err(within("nodes", index))?;
        }
        let visible = in_scene.iter().copied().filter(|&index| !is_hidden[index]).collect();
        Ok(Self { world_from_node: world_from_node.into_iter().flatten().collect(), in_scene, visible })
    }
}

/// Tells whether a node hides itself and all below it.
fn hides(node: &Node) -> Result<bool, Problem> {
    #[derive(Deserialize)]
    struct Visibility {
        visible: Option<bool>,
    }

    let visibility = extension::<Visibility>(Some(&node.extensions), "KHR_node_visibility")?;
    Ok(visibility.is_some_and(|visibility| visibility.visible == Some(false)))
}

/// Lists some nodes and all below them, each once.
fn descendants(root: &Root, tops: &[usize]) -> Vec<usize> {
    let (mut found, mut is_found) = (Vec::new(), vec![false; root.nodes.len()]);
    let mut pending: Vec<usize> = tops.iter().rev().copied().collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_found[node], true) {
            found.push(node);
            pending.extend(root.nodes[node].children.iter().rev());
        }
    }
    found
}

fn local(node: &Node) -> Affine {
    node.matrix.map_or_else(|| compose(node.translation, node.rotation, node.scale), from_columns)
}

pub fn from_columns(matrix: [f64; 16]) -> Affine {
    let column = |index: usize| Vec3::new(matrix[4 * index], matrix[4 * index + 1], matrix[4 * index + 2]);
    Affine { linear: Matrix([0, 1, 2].map(column)).transpose(), translation: column(3) }
}

/// Scales, then rotates by a quaternion of any length, and then translates.
pub fn compose(translation: [f64; 3], rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> Affine {
    let [x, y, z, w] = rotation.filter(|&parts| parts != [0.0; 4]).unwrap_or([0.0, 0.0, 0.0, 1.0]);
    let s = 2.0 / (x * x + y * y + z * z + w * w);
    let rotation = Matrix([
        Vec3::new(1.0 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
        Vec3::new(s * (x * y + z * w), 1.0 - s * (x * x + z * z), s * (y * z - x * w)),
        Vec3::new(s * (x * z - y * w), s * (y * z + x * w), 1.0 - s * (x * x + y * y)),
    ]);
    Affine {
        linear: rotation * Matrix::diagonal(scale.unwrap_or([1.0; 3]).into()),
        translation: translation.into(),
    }
}

/// Refuses a transform that could take a single-precision point past the limit on magnitudes.
pub fn bounded(transform: Affine) -> Result<Affine, Problem> {
    let rows = transform.linear.0.into_iter().chain([transform.translation]);
    if rows.flat_map(Vec3::to_array).all(|entry| entry.abs() <= limits::GLTF_TRANSFORM) {
        return Ok(transform);
    }
    Err(format!("it is scaled or moved past the limit of {:e}", limits::GLTF_TRANSFORM))
}
