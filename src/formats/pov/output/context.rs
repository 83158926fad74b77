//! What a node inherits from those around it.

use crate::description::{Transform, Vector};
use crate::formats::pov::model::{Node, Operation, Shape, Texture};
use crate::math::{Affine, Vec3};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub transform: Option<&'a Affine>,
    pub texture: &'a Texture,
    /// This is the transform of the node that has the texture.
    pub texture_transform: Option<&'a Affine>,
    pub ior: Option<f64>,
    pub no_shadow: bool,
    /// The parts of an intersection or a difference cast shadows unless the whole does not.
    pub is_in_intersection: bool,
    pub is_hollow: bool,
    pub is_clipped: bool,
}

impl Context<'_> {
    /// Calls `work` with the context within `node`.
    #[inline]
    pub fn within<T>(&self, node: &Node, work: impl FnOnce(&Context) -> T) -> T {
        let product = self.transform.zip(node.transform.as_deref()).map(|(outer, own)| *outer * *own);
        let transform = product.as_ref().or(self.transform).or(node.transform.as_deref());
        work(&Context {
            transform,
            texture: node.texture.as_ref().unwrap_or(self.texture),
            texture_transform: if node.texture.is_some() { transform } else { self.texture_transform },
            ior: node.ior.or(self.ior),
            no_shadow: self.no_shadow || (node.no_shadow && !self.is_in_intersection),
            is_in_intersection: self.is_in_intersection
                || matches!(node.shape, Shape::Compound(Operation::Intersection | Operation::Difference, _)),
            is_hollow: self.is_hollow || node.is_hollow,
            is_clipped: self.is_clipped || !node.clips.is_empty(),
        })
    }
}

pub fn tuple(vector: Vec3) -> Vector {
    (vector.x, vector.y, vector.z)
}

pub fn transforms(map: Option<&Affine>) -> Option<Vec<Transform>> {
    let Affine { linear, translation } = *map?;
    let row = |axis: usize| (linear.0[axis].x, linear.0[axis].y, linear.0[axis].z, translation[axis]);
    Some(vec![match linear == Affine::IDENTITY.linear {
        true => Transform::Translate(translation.x, translation.y, translation.z),
        false => Transform::Matrix((row(0), row(1), row(2))),
    }])
}
