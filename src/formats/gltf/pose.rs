//! The default pose of a mesh: its morph targets' weights, and its skin's joints.

use gltf_json::mesh::MorphTarget;

use super::accessor::{Accessor, Accessors};
use super::nodes::{self, NodeTree};
use super::schema::{Problem, entry, within};
use crate::math::{Affine, Matrix, Vec3};

#[derive(Clone, Copy)]
pub struct Pose<'a> {
    pub weights: &'a [f32],
    /// Each of these takes a vertex from its bind position to the world.
    pub joints: Option<&'a [Affine]>,
}

pub fn joints(accessors: &Accessors, tree: &NodeTree, index: usize) -> Result<Vec<Affine>, Problem> {
    let skin = entry(&accessors.root.skins, "skins", index)?;
    let joint = |(number, node): (usize, &gltf_json::Index<_>)| {
        let inverse_bind = match skin.inverse_bind_matrices {
            Some(matrices) => {
                let matrices = accessors.get(matrices.value())?.expect(
                    "inverseBindMatrices",
                    skin.joints.len(),
                    &[16],
                )?;
                nodes::from_columns(matrices.get(number))
            }
            None => Affine::IDENTITY,
        };
        nodes::bounded(*entry(&tree.world_from_node, "nodes", node.value())? * inverse_bind)
    };
    skin.joints.iter().enumerate().map(joint).collect::<Result<_, _>>().map_err(within("skins", index))
}

/// An attribute of three components, with the morph targets that move it.
pub struct Morphed<'a> {
    pub base: &'a Accessor,
    displacements: Vec<(f64, &'a Accessor)>,
}

impl<'a> Morphed<'a> {
    /// `pick` returns a target's accessor for this attribute.
    pub fn new(
        base: &'a Accessor,
        accessors: &'a Accessors,
        (targets, weights): (&[MorphTarget], &[f32]),
        pick: fn(&MorphTarget) -> Option<gltf_json::Index<gltf_json::Accessor>>,
    ) -> Result<Self, Problem> {
        let mut displacements = Vec::new();
        for (target, &weight) in targets.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0) {
            if let Some(index) = pick(target) {
                displacements.push((
                    weight.into(),
                    accessors.get(index.value())?.expect("a morph target", base.count, &[3])?,
                ));
            }
        }
        Ok(Self { base, displacements })
    }

    pub fn get(&self, vertex: usize) -> Vec3 {
        let displace =
            |sum: Vec3, &(weight, target): &(f64, &Accessor)| sum + Vec3::from(target.get(vertex)) * weight;
        self.displacements.iter().fold(self.base.get(vertex).into(), displace)
    }
}

/// Blends the joints that move a vertex. `influences` pairs each set of joints with its weights.
pub fn skin(joints: &[Affine], influences: &[[&Accessor; 2]], vertex: usize) -> Result<Affine, Problem> {
    let (mut rows, mut total) = ([Vec3::ZERO; 4], 0.0);
    for [indices, weights] in influences {
        let pairs = indices.get::<4>(vertex).into_iter().zip(weights.get::<4>(vertex));
        for (index, weight) in pairs.filter(|&(_, weight)| weight > 0.0) {
            let Affine { linear: Matrix([x, y, z]), translation } = *entry(joints, "joints", index as usize)?;
            rows.iter_mut().zip([x, y, z, translation]).for_each(|(sum, row)| *sum = *sum + row * weight);
            total += weight;
        }
    }
    let [x, y, z, translation] = rows.map(|row| row * (1.0 / total));
    Ok(if total > 0.0 { Affine { linear: Matrix([x, y, z]), translation } } else { Affine::IDENTITY })
}
