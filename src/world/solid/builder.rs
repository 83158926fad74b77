//! Puts a solid's tree together, and finds the bounds of its nodes.

use super::{Node, NodeId, NodeKind, Operand, OperandShape, Solid};
use crate::bvh::{Bvh, BvhSource, Leaf};
use crate::limits;
use crate::math::{Affine, Bounds};
use crate::shape::{Polyhedron, Primitive, Shape};

/// Unions with more members than this get a BVH. Fewer would fill only one of its eight-wide nodes.
const MAX_LINEAR_MEMBERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
}

/// Builds a solid from its operands up.
#[derive(Default)]
pub struct SolidBuilder {
    nodes: Vec<Node>,
}

impl SolidBuilder {
    /// Adds an operand. If it is a primitive, it must have an interior.
    pub fn operand(&mut self, operand: Operand) -> NodeId {
        let bounds = match &operand.shape {
            OperandShape::Primitive(primitive) => primitive.shape().solid_bounds().unwrap_or(Bounds::EMPTY),
            OperandShape::Mesh(mesh) => mesh.bvh.bounds(),
        };
        self.push(NodeKind::Operand(Box::new(operand)), bounds, &[])
    }

    /// Adds a set operation on `members`, which is empty if they are. `depth` is its object's depth in
    /// the scene.
    pub fn combine(&mut self, operation: Operation, members: Vec<NodeId>, depth: usize) -> NodeId {
        match (operation, members.split_first()) {
            (Operation::Intersection, Some((&first, cutters))) => {
                let bounds = members.iter().fold(self.bounds_of_planes(&members), |bounds, &id| {
                    bounds.intersection(self.bounds(id))
                });
                self.push(
                    NodeKind::Intersection { first, cutters: cutters.to_vec(), depth },
                    bounds,
                    &members,
                )
            }
            (Operation::Difference, Some((&first, cutters))) => {
                let cutters = self.union(cutters.to_vec(), self.bounds(first));
                self.push(
                    NodeKind::Difference { first, cutters, depth },
                    self.bounds(first),
                    &[first, cutters],
                )
            }
            _ => self.union(members, Bounds::EVERYTHING),
        }
    }

    /// Finishes the solid, whose root is the last node added.
    pub fn finish(self) -> Solid {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let magnitude = self.nodes.iter().map(|node| finite(node.bounds.max_abs())).fold(0.0, f64::max);
        let mut solid = Solid { nodes: self.nodes, magnitude, uniform_style: false };
        let first = solid.appearances().next().map(|appearance| appearance.style);
        let uniform_style = solid.appearances().all(|appearance| Some(appearance.style) == first);
        solid.uniform_style = uniform_style;
        solid
    }

    /// Adds a union of which only the part inside `within` matters, which bounds infinite cutters.
    fn union(&mut self, members: Vec<NodeId>, within: Bounds) -> NodeId {
        let boxes: Vec<Bounds> = members.iter().map(|&id| self.bounds(id).intersection(within)).collect();
        let bounds = boxes.iter().fold(Bounds::EMPTY, |bounds, &member| bounds.union(member));
        let bvh = (members.len() > MAX_LINEAR_MEMBERS).then(|| Box::new(Bvh::new(&boxes, 0.0)));
        self.push(NodeKind::Union { members: members.clone(), bvh }, bounds, &members)
    }

    /// Returns the bounds of the half-spaces among `members`, which may be finite only in combination.
    fn bounds_of_planes(&self, members: &[NodeId]) -> Bounds {
        let half_space = |id: &NodeId| match &self.nodes[id.0 as usize].kind {
            NodeKind::Operand(operand)
                if let OperandShape::Primitive(Primitive::Plane(plane)) = &operand.shape =>
            {
                Some(plane.half_space())
            }
            _ => None,
        };
        let planes: Vec<_> = members.iter().filter_map(half_space).take(limits::POLYHEDRON_PLANES).collect();
        if planes.len() < 4 {
            Bounds::EVERYTHING
        } else {
            Polyhedron::new(&Affine::IDENTITY, planes).bounds()
        }
    }

    fn bounds(&self, id: NodeId) -> Bounds {
        self.nodes[id.0 as usize].bounds
    }

    fn push(&mut self, kind: NodeKind, bounds: Bounds, children: &[NodeId]) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        for child in children {
            self.nodes[child.0 as usize].parent = Some(id);
        }
        let is_cheap = matches!(&kind, NodeKind::Operand(operand) if matches!(operand.shape, OperandShape::Primitive(Primitive::Sphere(_) | Primitive::Plane(_))));
        let is_worth_culling = !is_cheap && !bounds.is_empty() && bounds != Bounds::EVERYTHING;
        let representative = match kind {
            NodeKind::Operand(_) => Some(id),
            NodeKind::Union { .. } => self.shared_representative(children),
            NodeKind::Intersection { first, .. } | NodeKind::Difference { first, .. } => {
                self.nodes[first.0 as usize].representative
            }
        };
        self.nodes.push(Node { kind, bounds, parent: None, is_worth_culling, representative });
        id
    }

    /// Returns an operand whose style all of `members` have throughout, if there is one.
    fn shared_representative(&self, members: &[NodeId]) -> Option<NodeId> {
        let representative = |id: &NodeId| self.nodes[id.0 as usize].representative;
        let style = |id: &NodeId| match &self.nodes[representative(id)?.0 as usize].kind {
            NodeKind::Operand(operand) => Some((operand.appearance.style, operand.style_depth)),
            _ => None,
        };
        let first = members.first()?;
        representative(first).filter(|_| members.iter().all(|member| style(member) == style(first)))
    }
}

impl BvhSource for Vec<Bounds> {
    fn counts(&self) -> Vec<usize> {
        vec![self.len()]
    }

    fn bounds(&self, leaf: Leaf) -> Bounds {
        self[leaf.index()]
    }
}
