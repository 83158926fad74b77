//! Union, intersection and difference.

use std::borrow::Cow;

use super::mesh_files::MeshFile;
use super::objects::Context;
use super::shapes::Definition;
use super::{Lowering, mesh, primitive, shapes};
use crate::error::Diagnostic;
use crate::limits;
use crate::scene::schema::Object;
use crate::world::{
    Appearance, ClosedMesh, NodeId, ObjectId, Operand, OperandShape, Operation, SolidBuilder,
};

/// The solid being built.
struct Site {
    builder: SolidBuilder,
    root: ObjectId,
    /// While a named shape is copied in: the length of the path to its instance, which stands for
    /// all of it in messages.
    copying: Option<usize>,
}

impl Lowering<'_> {
    pub(super) fn solid(&mut self, object: &Object, context: &Context, id: ObjectId) {
        let mut site = Site { builder: SolidBuilder::default(), root: id, copying: None };
        self.node(&mut site, object, context, id);
        let tag = self.geometry.tag(id, Appearance { style: context.style, space: None });
        self.geometry.add_solid(site.builder.finish(), tag);
    }

    /// `context` and `id` are the object's own. What is wrong or has no size becomes empty.
    fn node(&mut self, site: &mut Site, object: &Object, context: &Context, id: ObjectId) -> NodeId {
        let operation = match object {
            Object::Group { .. } | Object::Union { .. } => Operation::Union,
            Object::Intersection { .. } => Operation::Intersection,
            Object::Difference { .. } => Operation::Difference,
            Object::Instance { of, .. } => {
                return self.copy(site, of, context, id).unwrap_or_else(|| empty(site));
            }
            _ => return self.operand(site, object, context, id).unwrap_or_else(|| empty(site)),
        };
        let members = self.children(object.children(), |this, index, child| {
            let name = child.shared().name.as_deref();
            let id = if site.copying.is_some() {
                id
            } else {
                this.geometry.object_table.add(Some((id, index)), name)
            };
            this.member(site, child, context, id)
        });
        site.builder.combine(operation, members, context.depth)
    }

    fn member(&mut self, site: &mut Site, object: &Object, parent: &Context, id: ObjectId) -> NodeId {
        match self.context(&object.shared(), parent) {
            Some(context) => self.node(site, object, &context, id),
            None => empty(site),
        }
    }

    /// A boolean needs its operands in one space, so an instance in one is a copy.
    fn copy(&mut self, site: &mut Site, name: &str, context: &Context, id: ObjectId) -> Option<NodeId> {
        let prototype = self.library.shape(&mut self.check, name)?;
        let outer = site.copying;
        if outer.is_none() {
            self.copies = self.copies.saturating_add(prototype.extent.objects);
            if self.copies > limits::COPIES {
                return self.check.fail("of", shapes::too_many_copies());
            }
        }
        site.copying = outer.or(Some(self.check.path.len()));
        let Definition { chapter, description, .. } = prototype.definition;
        let node = self.member(site, description, &Context { chapter, ..*context }, id);
        site.copying = outer;
        Some(node)
    }

    fn operand(
        &mut self,
        site: &mut Site,
        object: &Object,
        context: &Context,
        id: ObjectId,
    ) -> Option<NodeId> {
        // What is wrong with a named shape's values was reported where it is written.
        let mut unheard = super::Check::default();
        let check = if site.copying.is_some() { &mut unheard } else { &mut self.check };
        let mut own_material = None;
        let body = match object {
            Object::Polygon { .. } => None,
            Object::Mesh { .. } => {
                let file = mesh::lower(check, self.library, object, context.chapter)?;
                let MeshFile { mesh, materials } = &*file;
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
            let inside_copy = self.check.path.split_off(site.copying.unwrap_or(self.check.path.len()));
            self.check.report::<()>("of", no_inside(object));
            self.check.path.extend(inside_copy);
            return None;
        };
        let appearance = self.dress(
            self.appearance(context, matches!(object, Object::Sphere { .. })),
            own_material,
            context,
        );
        Some(site.builder.operand(Operand {
            body,
            appearance,
            object: id.0 - site.root.0,
            style_depth: context.style_depth,
        }))
    }
}

fn empty(site: &mut Site) -> NodeId {
    site.builder.combine(Operation::Union, Vec::new(), 0)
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
