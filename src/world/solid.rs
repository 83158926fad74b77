//! Constructive solid geometry: the tree of a solid, and how it looks where it is cut.

use super::catalog::{Look, Style};
use super::stretches::{Evaluator, Scratch};
use crate::bvh::{Bvh, Contents, Leaf};
use crate::math::{Affine, Bounds, Ray};
use crate::shape::{Layout, Polyhedron, Primitive, Shape, ShapeRef, Triangles, Vertices};

/// Unions with more members than this get a tree of their own.
const FEW: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

/// A part of a solid's surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SolidFace {
    pub(super) operand: NodeId,
    /// Where the operand is a mesh.
    pub(super) triangle: u32,
    /// Whether the ray that found it goes into the solid there.
    pub(super) entering: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
}

pub struct Operand {
    pub body: Body,
    pub look: Look,
    /// How many objects after the solid's own this one was written.
    pub object: u32,
    /// The depths in the scene of the objects that named its material and its colour.
    pub named_at: [usize; 2],
}

pub enum Body {
    Primitive(Primitive),
    Mesh(ClosedMesh),
}

pub struct ClosedMesh {
    pub(super) triangles: Triangles,
    pub(super) bvh: Bvh,
}

impl ClosedMesh {
    pub fn new(vertices: &Vertices, faces: Vec<[u32; 3]>) -> Self {
        let mut triangles = Triangles::default();
        triangles.add(vertices, Layout::Separate, faces);
        Self { bvh: Bvh::new(&triangles), triangles }
    }
}

impl Contents for Triangles {
    fn counts(&self) -> Vec<usize> {
        vec![self.len()]
    }

    fn bounds(&self, leaf: Leaf) -> Bounds {
        self.get(leaf.index()).bounds()
    }
}

impl Contents for Vec<Bounds> {
    fn counts(&self) -> Vec<usize> {
        vec![self.len()]
    }

    fn bounds(&self, leaf: Leaf) -> Bounds {
        self[leaf.index()]
    }
}

pub(super) enum Form {
    Operand(Box<Operand>),
    Union {
        members: Vec<NodeId>,
        bvh: Option<Box<Bvh>>,
    },
    /// What `first` shares with each of `cutters`. `depth` is that of its object in the scene.
    Intersection {
        first: NodeId,
        cutters: Vec<NodeId>,
        depth: usize,
    },
    /// `cutters` is a union.
    Difference {
        first: NodeId,
        cutters: NodeId,
        depth: usize,
    },
}

pub(super) struct Node {
    pub form: Form,
    pub bounds: Bounds,
    parent: Option<NodeId>,
}

/// Builds a solid from its operands up.
#[derive(Default)]
pub struct SolidBuilder {
    nodes: Vec<Node>,
}

impl SolidBuilder {
    /// A primitive must have an inside.
    pub fn operand(&mut self, operand: Operand) -> NodeId {
        let bounds = match &operand.body {
            Body::Primitive(primitive) => primitive.shape().solid_bounds().unwrap_or(Bounds::EMPTY),
            Body::Mesh(mesh) => mesh.bvh.bounds(),
        };
        self.push(Form::Operand(Box::new(operand)), bounds, &[])
    }

    /// With no members, the result is empty.
    pub fn combine(&mut self, operation: Operation, members: Vec<NodeId>, depth: usize) -> NodeId {
        match (operation, members.split_first()) {
            (Operation::Intersection, Some((&first, cutters))) => {
                let bounds = members.iter().fold(self.bounds_of_planes(&members), |bounds, &id| {
                    bounds.intersection(self.bounds(id))
                });
                self.push(Form::Intersection { first, cutters: cutters.to_vec(), depth }, bounds, &members)
            }
            (Operation::Difference, Some((&first, cutters))) => {
                let cutters = self.union(cutters.to_vec(), self.bounds(first));
                self.push(Form::Difference { first, cutters, depth }, self.bounds(first), &[first, cutters])
            }
            _ => self.union(members, Bounds::EVERYTHING),
        }
    }

    /// The last node made is the root.
    pub fn finish(self) -> Solid {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let magnitude = self.nodes.iter().map(|node| finite(node.bounds.magnitude())).fold(0.0, f64::max);
        let mut solid = Solid { nodes: self.nodes, magnitude, uniform: false };
        let first = solid.looks().next().map(|look| look.style);
        let uniform = solid.looks().all(|look| Some(look.style) == first);
        solid.uniform = uniform;
        solid
    }

    /// Only the part `within` matters, which gives endless drills their bounds.
    fn union(&mut self, members: Vec<NodeId>, within: Bounds) -> NodeId {
        let boxes: Vec<Bounds> = members.iter().map(|&id| self.bounds(id).intersection(within)).collect();
        let bounds = boxes.iter().fold(Bounds::EMPTY, |bounds, &member| bounds.union(member));
        let bvh = (members.len() > FEW).then(|| Box::new(Bvh::new(&boxes)));
        self.push(Form::Union { members: members.clone(), bvh }, bounds, &members)
    }

    /// Slanting half spaces have no bounds one by one, but may have together.
    fn bounds_of_planes(&self, members: &[NodeId]) -> Bounds {
        let half_space = |id: &NodeId| match &self.nodes[id.0 as usize].form {
            Form::Operand(operand) if let Body::Primitive(Primitive::Plane(plane)) = &operand.body => {
                Some(plane.half_space())
            }
            _ => None,
        };
        let planes: Vec<_> =
            members.iter().filter_map(half_space).take(crate::limits::POLYHEDRON_PLANES).collect();
        if planes.len() < 4 {
            Bounds::EVERYTHING
        } else {
            Polyhedron::new(&Affine::IDENTITY, planes).bounds()
        }
    }

    fn bounds(&self, id: NodeId) -> Bounds {
        self.nodes[id.0 as usize].bounds
    }

    fn push(&mut self, form: Form, bounds: Bounds, children: &[NodeId]) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        for child in children {
            self.nodes[child.0 as usize].parent = Some(id);
        }
        self.nodes.push(Node { form, bounds, parent: None });
        id
    }
}

pub struct Solid {
    nodes: Vec<Node>,
    /// Of its operands' coordinates, for bounds on rounding.
    pub(super) magnitude: f64,
    /// Whether all operands have one style.
    uniform: bool,
}

impl Solid {
    pub(super) fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.node(self.root()).bounds
    }

    pub(super) fn looks(&self) -> impl Iterator<Item = &Look> {
        self.nodes.iter().filter_map(|node| {
            if let Form::Operand(operand) = &node.form { Some(&operand.look) } else { None }
        })
    }

    pub(super) fn operand(&self, id: NodeId) -> &Operand {
        match &self.node(id).form {
            Form::Operand(operand) => operand,
            _ => unreachable!("faces belong to operands"),
        }
    }

    pub(super) fn shape(&self, face: SolidFace) -> ShapeRef<'_> {
        match &self.operand(face.operand).body {
            Body::Primitive(primitive) => primitive.shape(),
            Body::Mesh(mesh) => ShapeRef::Triangle(mesh.triangles.get(face.triangle as usize)),
        }
    }

    /// Of a face that `ray` meets at `t`. A cutter that names no material of its own shows that
    /// of what it cuts there.
    pub(super) fn style(&self, face: SolidFace, ray: &Ray, t: f64) -> Style {
        let own = self.operand(face.operand);
        let (mut material, mut color) = (own, own);
        let mut child = face.operand;
        while let Some(parent) = self.node(child).parent.filter(|_| !self.uniform) {
            if let Form::Intersection { first, depth, .. } | Form::Difference { first, depth, .. } =
                self.node(parent).form
                && child != first
                && material.named_at[0] <= depth
                && let Some(host) = self.owner(first, ray, t)
            {
                material = host;
                color = if color.named_at[1] <= depth { host } else { color };
            }
            child = parent;
        }
        Style { material: material.look.style.material, color: color.look.style.color }
    }

    /// The operand that a point inside `id` belongs to. Where a union's members overlap it is the
    /// last, so that a cut-away shows a core listed after its shell.
    fn owner(&self, id: NodeId, ray: &Ray, t: f64) -> Option<&Operand> {
        match &self.node(id).form {
            Form::Operand(operand) => Some(operand),
            Form::Intersection { first, .. } | Form::Difference { first, .. } => self.owner(*first, ray, t),
            Form::Union { .. } => {
                self.owner(Evaluator::new(self, ray, &mut Scratch::default()).last_member_at(id, t)?, ray, t)
            }
        }
    }
}
