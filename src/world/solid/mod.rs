//! Constructive solid geometry: the tree of a solid, and the materials of its cut faces.

mod builder;
mod candidates;
mod closed_mesh;
mod evaluator;
mod expression;

pub use builder::{Operation, SolidBuilder};
pub use closed_mesh::ClosedMesh;
pub use evaluator::{Scratch, trace};

use super::object_table::{Appearance, Style};
use crate::bvh::Bvh;
use crate::math::{Bounds, Ray};
use crate::shape::{Primitive, ShapeRef};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(u32);

/// A part of a solid's surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SolidFace {
    pub(super) operand: NodeId,
    /// The triangle's index is meaningful only if the operand is a mesh.
    pub(super) triangle: u32,
    /// This is true if the ray that found the face enters the solid there.
    pub(super) entering: bool,
}

pub struct Operand {
    pub shape: OperandShape,
    pub appearance: Appearance,
    /// The operand's object id is this much greater than the solid's.
    pub object_offset: u32,
    pub style_depth: StyleDepth,
}

/// The depths in the scene's tree of the objects that set a style's material and colour.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct StyleDepth {
    pub material: usize,
    pub color: usize,
}

pub enum OperandShape {
    Primitive(Primitive),
    Mesh(ClosedMesh),
}

enum NodeKind {
    Operand(Box<Operand>),
    Union {
        members: Vec<NodeId>,
        bvh: Option<Box<Bvh>>,
    },
    /// This is the part of `first` inside all of `cutters`. `depth` is its object's depth in the scene.
    Intersection {
        first: NodeId,
        cutters: Vec<NodeId>,
        depth: usize,
    },
    /// This is the part of `first` outside `cutters`, which is a union.
    Difference {
        first: NodeId,
        cutters: NodeId,
        depth: usize,
    },
}

struct Node {
    kind: NodeKind,
    bounds: Bounds,
    parent: Option<NodeId>,
    /// This is false if the node is about as quick to test as its box, or has none.
    is_worth_culling: bool,
    /// If all the inside has one style, this is an operand that has it.
    representative: Option<NodeId>,
}

pub struct Solid {
    nodes: Vec<Node>,
    /// This is the largest finite coordinate of the nodes' bounds, for the rounding error bound.
    pub(super) magnitude: f64,
    /// This is true if all operands have the same style.
    uniform_style: bool,
}

impl Solid {
    fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.node(self.root()).bounds
    }

    pub(super) fn appearances(&self) -> impl Iterator<Item = &Appearance> {
        self.nodes.iter().filter_map(|node| {
            if let NodeKind::Operand(operand) = &node.kind { Some(&operand.appearance) } else { None }
        })
    }

    pub(super) fn operands(&self) -> impl Iterator<Item = (NodeId, &Operand)> {
        (0..).zip(&self.nodes).filter_map(|(id, node)| match &node.kind {
            NodeKind::Operand(operand) => Some((NodeId(id), &**operand)),
            _ => None,
        })
    }

    #[inline(always)]
    pub(super) fn operand(&self, id: NodeId) -> &Operand {
        match &self.node(id).kind {
            NodeKind::Operand(operand) => operand,
            _ => unreachable!("faces belong to operands"),
        }
    }

    #[inline(always)]
    pub(super) fn shape(&self, face: SolidFace) -> ShapeRef<'_> {
        match &self.operand(face.operand).shape {
            OperandShape::Primitive(primitive) => primitive.shape(),
            OperandShape::Mesh(mesh) => ShapeRef::Triangle(mesh.triangles.get(face.triangle as usize)),
        }
    }

    /// Returns the style of a face that `ray` hits at `t`. A cutter that names no material of its own
    /// shows that of what it cuts there.
    #[inline(always)]
    pub(super) fn style(&self, face: SolidFace, ray: &Ray, t: f64) -> Style {
        if self.uniform_style {
            self.operand(face.operand).appearance.style
        } else {
            self.mixed_style(face, ray, t)
        }
    }

    fn mixed_style(&self, face: SolidFace, ray: &Ray, t: f64) -> Style {
        let operand = self.operand(face.operand);
        let (mut material, mut color) = (operand, operand);
        let mut child = face.operand;
        while let Some(parent) = self.node(child).parent {
            if let NodeKind::Intersection { first, depth, .. } | NodeKind::Difference { first, depth, .. } =
                self.node(parent).kind
                && child != first
                && material.style_depth.material <= depth
                && let Some(base) = self.operand_at(first, ray, t)
            {
                material = base;
                color = if color.style_depth.color <= depth { base } else { color };
            }
            child = parent;
        }
        Style { material: material.appearance.style.material, color: color.appearance.style.color }
    }

    /// Returns the operand that a point inside `id` belongs to. Where a union's members overlap it is
    /// the last, so that a cut-away shows a core listed after its shell.
    fn operand_at(&self, id: NodeId, ray: &Ray, t: f64) -> Option<&Operand> {
        let node = self.node(id);
        match (node.representative, &node.kind) {
            (Some(operand), _) => Some(self.operand(operand)),
            (_, NodeKind::Intersection { first, .. } | NodeKind::Difference { first, .. }) => {
                self.operand_at(*first, ray, t)
            }
            _ => self.operand_at(evaluator::last_member_at(self, id, ray, t)?, ray, t),
        }
    }
}
