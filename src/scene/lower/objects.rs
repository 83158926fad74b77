//! Walks the tree of objects, handing down transforms and styles.

use super::animated_instances::Backstage;
use super::check::optional;
use super::mesh::Cover;
use super::transform::transform;
use super::{Check, Library, Lowered, Step, faces, primitive};
use crate::animation::AnimatedInstance;
use crate::limits;
use crate::math::{Affine, Frame, Matrix, Vec3};
use crate::mesh::Vertices;
use crate::scene::schema::{Common, Object};
use crate::world::{Appearance, Geometry, Instance, ObjectId, Style, StyleDepth};

/// What an object hands to its children.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub transform: Option<Affine>,
    pub style: Style,
    pub depth: usize,
    pub style_depth: StyleDepth,
    /// The file in which it is written.
    pub chapter: usize,
    /// Whether it is drawn once, and so may be animated.
    pub on_stage: bool,
    /// The actor whose keys give its colour.
    pub color_tracks: Option<usize>,
}

pub struct Lowering<'a> {
    pub(super) library: &'a Library<'a>,
    pub check: Check,
    pub(super) geometry: Geometry,
    instances: u64,
    /// Objects copied out of `shapes` into solids.
    pub(super) copies: u64,
    /// Reused from one polygon to the next.
    vertices: Vertices,
    chapter: usize,
    /// From the instances around the shape that is being lowered.
    pub(super) cover: Cover,
    /// The least cover that would have made a difference so far.
    pub(super) changed_by: Option<Cover>,
    pub(super) backstage: Option<Backstage>,
    pub(super) animated_instances: Vec<AnimatedInstance>,
}

impl<'a> Lowering<'a> {
    pub fn new(library: &'a Library<'a>, path: Vec<Step>) -> Self {
        let chapter = if let [Step::Chapter(chapter), ..] = path[..] { chapter } else { 0 };
        let check = Check { path, ..Check::default() };
        Self {
            library,
            check,
            geometry: Geometry::default(),
            instances: 0,
            copies: 0,
            vertices: Vertices::default(),
            chapter,
            cover: Cover::Nothing,
            changed_by: None,
            backstage: None,
            animated_instances: Vec::new(),
        }
    }

    /// Adds an object that has no parent.
    pub fn add(&mut self, object: &Object) {
        self.object(object, &Context { chapter: self.chapter, ..Context::default() }, None);
    }

    /// Adds one with this index in the list at the current path, and a style to fall back on.
    pub fn add_entry(&mut self, index: usize, object: &Object, style: Style) {
        self.check.path.push(Step::Index(index));
        self.object(
            object,
            &Context {
                style,
                chapter: self.chapter,
                on_stage: !self.library.cast.is_empty(),
                ..Context::default()
            },
            None,
        );
        self.check.path.pop();
    }

    pub fn finish(self) -> Lowered {
        Lowered {
            geometry: self.geometry,
            findings: self.check.findings,
            instances: self.instances,
            animated_instances: self.animated_instances,
        }
    }

    fn object(&mut self, object: &Object, parent: &Context, place: Option<(ObjectId, usize)>) -> Option<()> {
        let id = self.geometry.object_table.add(place, object.shared().name.as_deref());
        if parent.on_stage
            && let Some(&role) = object.shared().name.as_ref().and_then(|name| self.library.cast.get(name))
        {
            return self.animated_instance(object, parent, id, role);
        }
        let context = self.context(&object.shared(), parent)?;
        self.contents(object, &context, id)
    }

    /// `context` and `id` are the object's own.
    pub(super) fn contents(&mut self, object: &Object, context: &Context, id: ObjectId) -> Option<()> {
        match object {
            Object::Group { objects, .. } => {
                self.children(objects, |this, index, child| this.object(child, context, Some((id, index))));
            }
            Object::Union { .. } | Object::Intersection { .. } | Object::Difference { .. } => {
                self.solid(object, context, id)
            }
            Object::Instance { of, .. } => {
                let prototype = self.library.shape(&mut self.check, of)?;
                let model = self.library.model(prototype, self.cover.max(Cover::of(context.style)));
                self.changed_by = self.changed_by.into_iter().chain(prototype.changed_by).min();
                self.instances = self.instances.saturating_add(prototype.instances + 1);
                let tag = self.geometry.tag(id, Appearance { style: context.style, space: None });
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
            _ => {
                let primitive = primitive::lower(&mut self.check, object, &context.transform)?;
                let tag =
                    self.geometry.tag(id, self.appearance(context, matches!(object, Object::Sphere { .. })));
                self.geometry.add(primitive, tag);
            }
        }
        Some(())
    }

    /// Lowers each child at its place in `objects`.
    pub(super) fn children<T>(
        &mut self,
        objects: &[Object],
        mut lower: impl FnMut(&mut Self, usize, &Object) -> T,
    ) -> Vec<T> {
        let mut at = |(index, child)| {
            self.check.path.extend([Step::Field("objects"), Step::Index(index)]);
            let result = lower(self, index, child);
            self.check.path.truncate(self.check.path.len() - 2);
            result
        };
        objects.iter().enumerate().map(&mut at).collect()
    }

    /// A wrong field is reported and left out, so that the rest is still checked.
    #[inline]
    pub(super) fn context(&mut self, own: &Common, parent: &Context) -> Option<Context> {
        let (check, depth) = (&mut self.check, parent.depth + 1);
        if parent.depth > limits::NESTING {
            return check.fail("objects", limits::nested_too_deep());
        }
        let style = Style {
            material: own.material.as_ref().and_then(|name| self.library.material(check, name)),
            color: own.color.as_ref().and_then(|color| check.color("color", color)),
        };
        let transform =
            optional(own.transform.as_ref(), |steps| transform(check, steps, parent.transform)).flatten();
        Some(Context {
            transform: transform.or(parent.transform),
            style: style.or(parent.style),
            depth,
            chapter: parent.chapter,
            on_stage: parent.on_stage,
            color_tracks: parent.color_tracks.filter(|_| style.color.is_none()),
            style_depth: StyleDepth {
                material: style.material.map_or(parent.style_depth.material, |_| depth),
                color: style.color.map_or(parent.style_depth.color, |_| depth),
            },
        })
    }

    #[inline]
    pub(super) fn appearance(&self, context: &Context, is_sphere: bool) -> Appearance {
        let turns = |map: &Affine| map.linear != Matrix::diagonal(Vec3::splat(map.linear.0[0].x.abs()));
        let space = context.transform.as_ref().and_then(|map| {
            match (self.library.any_textured, is_sphere && turns(map)) {
                (true, _) => Some(Frame::new(map)),
                (false, turned) => turned.then(|| Frame::new(&Affine::linear(map.linear))),
            }
        });
        Appearance { style: context.style, space: space.map(Box::new) }
    }
}
