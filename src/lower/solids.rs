//! Union, intersection and difference.

use std::borrow::Cow;

use super::context::Context;
use super::lowering::Lowering;
use super::mesh_files::LoadedMesh;
use super::shapes::Definition;
use super::{mesh, primitive, shapes};
use crate::description::Object;
use crate::error::Diagnostic;
use crate::limits;
use crate::world::{
    Appearance, ClosedMesh, NodeId, ObjectId, Operand, OperandShape, Operation, SolidBuilder,
};

/// The solid being built.
struct SolidInProgress {
    builder: SolidBuilder,
    root: ObjectId,
    /// While a named shape is copied in: the length of the path to its instance, which stands for
    /// all of it in messages.
    copying: Option<usize>,
}

impl Lowering<'_> {
    pub(super) fn solid(&mut self, object: &Object, context: &Context, id: ObjectId) {
        let mut solid = SolidInProgress { builder: SolidBuilder::default(), root: id, copying: None };
        self.node(&mut solid, object, context, id);
        let tag = self.geometry.tag(id, Appearance { style: context.style, object_frame: None });
        self.geometry.add_solid(solid.builder.finish(), tag);
    }

    /// `context` and `id` are the object's own. What is wrong or has no size becomes empty.
    fn node(
        &mut self,
        solid: &mut SolidInProgress,
        object: &Object,
        context: &Context,
        id: ObjectId,
    ) -> NodeId {
        let operation = match object {
            Object::Group { .. } | Object::Union { .. } => Operation::Union,
            Object::Intersection { .. } => Operation::Intersection,
            Object::Difference { .. } => Operation::Difference,
            Object::Instance { of, .. } => {
                return self.copy(solid, of, context, id).unwrap_or_else(|| empty(solid));
            }
            _ => return self.operand(solid, object, context, id).unwrap_or_else(|| empty(solid)),
        };
        let members = self.children(object.children(), |this, index, child| {
            let name = child.shared().name.as_deref();
            let id = if solid.copying.is_some() {
                id
            } else {
                this.geometry.object_table.add(Some((id, index)), name)
            };
            this.member(solid, child, context, id)
        });
        solid.builder.combine(operation, members, context.depth)
    }

    fn member(
        &mut self,
        solid: &mut SolidInProgress,
        object: &Object,
        parent: &Context,
        id: ObjectId,
    ) -> NodeId {
        match self.context(&object.shared(), parent) {
            Some(context) => self.node(solid, object, &context, id),
            None => empty(solid),
        }
    }

    /// A boolean needs its operands in one space, so an instance in one is a copy.
    fn copy(
        &mut self,
        solid: &mut SolidInProgress,
        name: &str,
        context: &Context,
        id: ObjectId,
    ) -> Option<NodeId> {
        let prototype = self.library.shape(&mut self.check, name)?;
        let outer = solid.copying;
        if outer.is_none() {
            self.copies = self.copies.saturating_add(prototype.size.objects);
            if self.copies > limits::COPIES {
                return self.check.fail("of", shapes::too_many_copies());
            }
        }
        solid.copying = outer.or(Some(self.check.path.len()));
        let Definition { document, object, .. } = prototype.definition;
        let node = self.member(solid, object, &Context { document, ..*context }, id);
        solid.copying = outer;
        Some(node)
    }

    fn operand(
        &mut self,
        solid: &mut SolidInProgress,
        object: &Object,
        context: &Context,
        id: ObjectId,
    ) -> Option<NodeId> {
        // What is wrong with a named shape's values was reported where it is written.
        let mut unheard = super::Checker::default();
        let check = if solid.copying.is_some() { &mut unheard } else { &mut self.check };
        let mut own_material = None;
        let body = match object {
            Object::Polygon { .. } => None,
            Object::Mesh { .. } => {
                let file = mesh::lower(check, self.library, object, context.document)?;
                let LoadedMesh { mesh, materials, .. } = &*file;
                // An operand has one material, so it takes that of most of the faces.
                let parts = mesh.parts().zip(materials);
                own_material =
                    parts.max_by_key(|((_, triangles), _)| triangles.len()).and_then(|(_, &own)| own);
                mesh.is_closed().then(|| {
                    let vertices = mesh::placed(Cow::Borrowed(&mesh.vertices), &context.transform);
                    OperandShape::Mesh(ClosedMesh::new(&vertices, mesh.triangles.clone()))
                })
            }
            _ => Some(primitive::lower(check, object, &context.transform)?)
                .filter(|primitive| primitive.shape().solid_bounds().is_some())
                .map(OperandShape::Primitive),
        };
        let Some(body) = body else {
            let inside_copy = self.check.path.split_off(solid.copying.unwrap_or(self.check.path.len()));
            self.check.report::<()>("of", no_inside(object));
            self.check.path.extend(inside_copy);
            return None;
        };
        let appearance = self.with_file_material(
            self.appearance(context, matches!(object, Object::Sphere { .. })),
            own_material,
            context,
        );
        Some(solid.builder.operand(Operand {
            shape: body,
            appearance,
            object_offset: id.0 - solid.root.0,
            style_depth: context.style_depth,
        }))
    }
}

fn empty(solid: &mut SolidInProgress) -> NodeId {
    solid.builder.combine(Operation::Union, Vec::new(), 0)
}

fn no_inside(object: &Object) -> Diagnostic {
    let (state, help) = match object {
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
    Diagnostic::new(format!("{state} has no inside, so it cannot be used as a solid")).help(help.to_owned())
}
