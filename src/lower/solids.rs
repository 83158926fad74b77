//! Lowers unions, intersections and differences to CSG trees.

use std::borrow::Cow;

use super::context::Context;
use super::lowering::Lowering;
use super::mesh_files::LoadedMesh;
use super::primitive::{self, any_primitive};
use super::shapes::Definition;
use super::{mesh, shapes};
use crate::description::Object;
use crate::error::Diagnostic;
use crate::limits;
use crate::world::{
    Appearance, ClosedMesh, NodeId, ObjectId, Operand, OperandShape, Operation, SolidBuilder,
};

/// The solid being built.
struct PartialSolid {
    builder: SolidBuilder,
    root: ObjectId,
    /// While a named shape is being copied in, this is the length of the path to its instance, which
    /// stands for all of the shape in messages.
    instance_path_length: Option<usize>,
}

impl Lowering<'_> {
    pub(super) fn solid(&mut self, object: &Object, context: &Context, id: ObjectId) {
        let mut solid =
            PartialSolid { builder: SolidBuilder::default(), root: id, instance_path_length: None };
        self.node(&mut solid, object, context, id);
        let tag = self
            .geometry
            .tag(id, Appearance { style: context.style, clip: self.clip.clone(), ..Appearance::default() });
        self.geometry.add_solid(solid.builder.finish(), tag);
    }

    /// Adds the node for an object, whose `context` and `id` are given. A wrong or degenerate one becomes
    /// empty.
    fn node(&mut self, solid: &mut PartialSolid, object: &Object, context: &Context, id: ObjectId) -> NodeId {
        let operation = match object {
            Object::Group { .. } | Object::Union { .. } => Operation::Union,
            Object::Intersection { .. } => Operation::Intersection,
            Object::Difference { .. } => Operation::Difference,
            Object::Instance { of, .. } => {
                return self.copy(solid, of, context, id).unwrap_or_else(|| empty(solid));
            }
            any_primitive!() | Object::Polygon { .. } | Object::Mesh { .. } | Object::Clipped { .. } => {
                return self.operand(solid, object, context, id).unwrap_or_else(|| empty(solid));
            }
        };
        let children = self.children(object.children(), |this, index, child| {
            let name = child.shared().name.as_deref();
            let id = if solid.instance_path_length.is_some() {
                id
            } else {
                this.geometry.object_table.add(Some((id, index)), name)
            };
            this.child_node(solid, child, context, id)
        });
        solid.builder.combine(operation, children, context.depth)
    }

    fn child_node(
        &mut self,
        solid: &mut PartialSolid,
        object: &Object,
        parent: &Context,
        id: ObjectId,
    ) -> NodeId {
        match self.context(&object.shared(), parent) {
            Some(context) => self.node(solid, object, &context, id),
            None => empty(solid),
        }
    }

    /// Copies a named shape into the solid, since a boolean operation needs its operands in one space.
    fn copy(
        &mut self,
        solid: &mut PartialSolid,
        name: &str,
        context: &Context,
        id: ObjectId,
    ) -> Option<NodeId> {
        let prototype = self.library.shape(&mut self.check, name)?;
        let outer = solid.instance_path_length;
        if outer.is_none() {
            self.copies = self.copies.saturating_add(prototype.size.objects);
            if self.copies > limits::COPIES {
                return self.check.fail("of", shapes::too_many_copies());
            }
        }
        solid.instance_path_length = outer.or(Some(self.check.path.len()));
        let Definition { document, object, .. } = prototype.definition;
        let node = self.child_node(solid, object, &Context { document, ..*context }, id);
        solid.instance_path_length = outer;
        Some(node)
    }

    fn operand(
        &mut self,
        solid: &mut PartialSolid,
        object: &Object,
        context: &Context,
        id: ObjectId,
    ) -> Option<NodeId> {
        // What is wrong with a named shape's values was reported where it is written.
        let mut discarded = super::Checker::default();
        let check = if solid.instance_path_length.is_some() { &mut discarded } else { &mut self.check };
        let mut file_material = None;
        let shape = match object {
            Object::Polygon { .. } | Object::Clipped { .. } => None,
            Object::Mesh { .. } => {
                let file = mesh::lower(check, self.library, object, context.document)?;
                let LoadedMesh { mesh, materials, .. } = &*file;
                // An operand has one material, so it takes that of most of the faces.
                let parts = mesh.parts().zip(materials);
                file_material = parts
                    .max_by_key(|((_, triangles), _)| triangles.len())
                    .and_then(|(_, &material)| material);
                mesh.is_closed().then(|| {
                    let vertices = mesh::transformed(Cow::Borrowed(&mesh.vertices), &context.transform);
                    OperandShape::Mesh(ClosedMesh::new(&vertices, mesh.triangles.clone(), mesh.orientation()))
                })
            }
            any_primitive!() => Some(primitive::lower(check, object, &context.transform)?)
                .filter(|primitive| primitive.shape().solid_bounds().is_some())
                .map(OperandShape::Primitive),
            Object::Group { .. }
            | Object::Union { .. }
            | Object::Intersection { .. }
            | Object::Difference { .. }
            | Object::Instance { .. } => unreachable!("a {object} is an inner node"),
        };
        let Some(shape) = shape else {
            let inside_copy =
                self.check.path.split_off(solid.instance_path_length.unwrap_or(self.check.path.len()));
            self.check.report::<()>("of", not_a_solid_error(object));
            self.check.path.extend(inside_copy);
            return None;
        };
        let appearance = self.with_file_material(
            self.appearance(context, matches!(object, Object::Sphere { .. })),
            file_material,
            context,
        );
        Some(solid.builder.operand(Operand {
            shape,
            appearance,
            object_offset: id.0 - solid.root.0,
            style_depth: context.style_depth,
        }))
    }
}

fn empty(solid: &mut PartialSolid) -> NodeId {
    solid.builder.combine(Operation::Union, Vec::new(), 0)
}

fn not_a_solid_error(object: &Object) -> Diagnostic {
    let (subject, help) = match object {
        Object::Mesh { .. } => {
            ("a `Mesh` that is not closed".to_owned(), "every edge must be shared by two faces")
        }
        Object::Quadric { .. } => {
            ("a clipped `Quadric`".to_owned(), "leave out `clip`, and intersect it with a `Box`")
        }
        Object::Cylinder { .. }
        | Object::Cone { .. }
        | Object::Paraboloid { .. }
        | Object::Hyperboloid { .. } => (format!("an open `{object}`"), "leave out `open: true`"),
        _ => (format!("a `{object}`"), "use a solid, or put it in a `Group` beside the result"),
    };
    Diagnostic::new(format!("{subject} has no inside, so it cannot be used as a solid")).help(help.to_owned())
}
