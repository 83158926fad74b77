//! Walks the tree of objects, handing down transforms and styles.

use super::context::Context;
use super::lowering::Lowering;
use super::primitive::any_primitive;
use super::{faces, primitive, prototypes};
use crate::description::{Object, Step};
use crate::math::Affine;
use crate::world::{Appearance, Instance, ObjectId};

impl Lowering<'_> {
    /// Adds an object that has no parent.
    pub fn add(&mut self, object: &Object) {
        self.object(object, &Context { document: self.document, ..Context::default() }, None);
    }

    /// Adds the object that has this index in the list at the current path.
    pub fn add_entry(&mut self, index: usize, object: &Object) {
        self.check.path.push(Step::Index(index));
        self.object(
            object,
            &Context {
                document: self.document,
                may_animate: !self.library.animated.is_empty(),
                ..Context::default()
            },
            None,
        );
        self.check.path.pop();
    }

    /// Adds an object. `slot` holds its parent's id and its index among the parent's children.
    fn object(&mut self, object: &Object, parent: &Context, slot: Option<(ObjectId, usize)>) -> Option<()> {
        let id = self.geometry.object_table.add(slot, object.shared().name.as_deref());
        if parent.may_animate
            && let Some(&binding) =
                object.shared().name.as_deref().and_then(|name| self.library.animated.get(name))
        {
            return self.animated_instance(object, parent, id, binding);
        }
        let context = self.context(&object.shared(), parent)?;
        if self.clip.is_some() && self.is_unclipped(object, &context) {
            let clip = self.clip.take();
            let outcome = self.contents(object, &context, id);
            self.clip = clip;
            return outcome;
        }
        self.contents(object, &context, id)
    }

    /// Adds an object's geometry. `context` and `id` are those of the object, not of its parent.
    pub(super) fn contents(&mut self, object: &Object, context: &Context, id: ObjectId) -> Option<()> {
        match object {
            Object::Group { objects, .. } => {
                self.children(objects, |this, index, child| this.object(child, context, Some((id, index))));
            }
            Object::Union { .. } | Object::Intersection { .. } | Object::Difference { .. } => {
                self.solid(object, context, id)
            }
            Object::Clipped { objects, inside, outside, .. } => {
                let (clip, context) = (
                    self.narrowed_clip(inside, outside, context),
                    Context { may_animate: false, ..*context },
                );
                let outer = self.clip.replace(clip);
                self.children(objects, |this, index, child| this.object(child, &context, Some((id, index))));
                self.clip = outer;
            }
            Object::Instance { .. } if self.clip.is_some() => {
                return self
                    .check
                    .fail("of", "an `Instance` cannot be clipped; put the `Clipped` inside its shape");
            }
            Object::Instance { of, .. } => {
                let prototype = self.library.shape(&mut self.check, of)?;
                let model = prototypes::model(self.library, prototype, self.instance_override(context));
                self.min_effective_override =
                    self.min_effective_override.into_iter().chain(prototype.min_effective_override).min();
                self.instances = self.instances.saturating_add(prototype.instances + 1);
                let tag = self.geometry.tag(id, Appearance { style: context.style, ..Appearance::default() });
                self.geometry
                    .add_instance(Instance::new(model, &context.transform.unwrap_or(Affine::IDENTITY)), tag);
            }
            Object::Polygon { vertices, normals, uvs, .. } => {
                faces::vertices(
                    &mut self.check,
                    vertices,
                    normals,
                    uvs,
                    &context.transform,
                    &mut self.vertices,
                )?;
                let tag = self.geometry.tag(id, self.appearance(context, false));
                faces::add_polygon(&mut self.check, &mut self.geometry, &self.vertices, tag)?;
            }
            Object::Mesh { .. } => self.mesh(object, context, id)?,
            any_primitive!() => {
                let primitive = primitive::lower(&mut self.check, object, &context.transform)?;
                let tag =
                    self.geometry.tag(id, self.appearance(context, matches!(object, Object::Sphere { .. })));
                self.geometry.add(primitive, tag);
            }
        }
        Some(())
    }
}
