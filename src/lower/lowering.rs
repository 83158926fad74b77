//! The state of lowering some objects, and the steps that all kinds of object share.

use std::sync::Arc;

use super::check::optional;
use super::context::{Context, StyleOverride};
use super::library::Library;
use super::transform::transform;
use super::{Checker, LoweredObjects};
use crate::animation::{AnimatedInstance, TransformLink};
use crate::description::{Object, ObjectFields, Step};
use crate::limits;
use crate::material::MaterialId;
use crate::math::{Affine, Frame, Matrix, Vec3};
use crate::mesh::Vertices;
use crate::world::{Appearance, ClipVolume, Geometry, ObjectId, Style, StyleDepth};

/// The animated object that is being lowered, and the scene's own geometry, set aside meanwhile.
pub struct AnimationScope {
    pub geometry: Geometry,
    /// This identifies the outermost animated object, which stands for those within it.
    pub id: ObjectId,
    pub chain: Vec<TransformLink>,
}

pub struct Lowering<'a> {
    pub library: &'a Library<'a>,
    pub check: Checker,
    pub geometry: Geometry,
    pub instances: u64,
    /// This counts the objects that were copied out of `shapes` into solids.
    pub copies: u64,
    /// This buffer is reused from one polygon to the next.
    pub vertices: Vertices,
    pub document: usize,
    /// This material was named last. Consecutive objects tend to share one.
    last_material: Option<MaterialId>,
    /// The instances around the shape that is being lowered impose this override.
    pub style_override: StyleOverride,
    /// This is the weakest override that would have changed anything so far.
    pub min_effective_override: Option<StyleOverride>,
    /// The `Clipped` objects around the current one leave this volume.
    pub clip: Option<Arc<ClipVolume>>,
    pub animation_scope: Option<AnimationScope>,
    pub animated_instances: Vec<AnimatedInstance>,
}

impl<'a> Lowering<'a> {
    pub fn new(library: &'a Library<'a>, path: Vec<Step>) -> Self {
        let document = if let [Step::Document(document), ..] = path[..] { document } else { 0 };
        let check = Checker { path, ..Checker::default() };
        Self {
            library,
            check,
            geometry: Geometry::default(),
            instances: 0,
            copies: 0,
            vertices: Vertices::default(),
            last_material: None,
            document,
            style_override: StyleOverride::Nothing,
            min_effective_override: None,
            clip: None,
            animation_scope: None,
            animated_instances: Vec::new(),
        }
    }

    pub fn finish(self) -> LoweredObjects {
        LoweredObjects {
            geometry: self.geometry,
            findings: self.check.findings,
            instances: self.instances,
            animated_instances: self.animated_instances,
        }
    }

    /// Lowers each child, with the path extended by its index in `objects`.
    pub fn children<T>(
        &mut self,
        objects: &[Object],
        mut lower: impl FnMut(&mut Self, usize, &Object) -> T,
    ) -> Vec<T> {
        let mut lower_child = |(index, child)| {
            self.check.path.extend([Step::Field("objects"), Step::Index(index)]);
            let result = lower(self, index, child);
            self.check.path.truncate(self.check.path.len() - 2);
            result
        };
        objects.iter().enumerate().map(&mut lower_child).collect()
    }

    /// Combines an object's fields with its parent's context. A wrong field is reported and left out, so
    /// that the rest is still checked.
    #[inline]
    pub fn context(&mut self, fields: &ObjectFields, parent: &Context) -> Option<Context> {
        let (check, depth) = (&mut self.check, parent.depth + 1);
        if parent.depth > limits::NESTING {
            return check.fail("objects", limits::nested_too_deep());
        }
        let style = Style {
            material: fields.material.as_deref().and_then(|name| {
                let same =
                    self.last_material.filter(|id| *self.library.materials[id.0 as usize].name == *name);
                self.last_material = same.or_else(|| self.library.material(check, name));
                self.last_material
            }),
            color: fields.color.as_ref().and_then(|color| check.color("color", color)),
        };
        let transform =
            optional(fields.transform.as_ref(), |list| transform(check, list, parent.transform)).flatten();
        Some(Context {
            transform: transform.or(parent.transform),
            style: style.or(parent.style),
            depth,
            document: parent.document,
            may_animate: parent.may_animate,
            color_tracks: parent.color_tracks.filter(|_| style.color.is_none()),
            style_depth: StyleDepth {
                material: style.material.map_or(parent.style_depth.material, |_| depth),
                color: style.color.map_or(parent.style_depth.color, |_| depth),
            },
        })
    }

    #[inline]
    pub fn appearance(&self, context: &Context, is_sphere: bool) -> Appearance {
        let rotates = |map: &Affine| map.linear != Matrix::diagonal(Vec3::splat(map.linear.0[0].x.abs()));
        let object_frame = context.transform.as_ref().and_then(|map| {
            match (self.library.any_textured, is_sphere && rotates(map)) {
                (true, _) => Some(Frame::new(map)),
                (false, is_rotated) => is_rotated.then(|| Frame::new(&Affine::linear(map.linear))),
            }
        });
        Appearance {
            style: context.style,
            object_frame: object_frame.map(Box::new),
            clip: self.clip.clone(),
            is_closed_mesh: false,
        }
    }

    /// Gives an appearance the material from a mesh file, unless the scene gives one.
    pub fn with_file_material(
        &mut self,
        mut appearance: Appearance,
        file_material: Option<MaterialId>,
        context: &Context,
    ) -> Appearance {
        appearance.style.material = appearance
            .style
            .material
            .or(file_material.filter(|_| self.is_visible(StyleOverride::All, context)));
        appearance
    }

    /// Tells whether a part of a mesh file's appearance, which `hidden_by` would replace, is visible
    /// here.
    pub fn is_visible(&mut self, hidden_by: StyleOverride, context: &Context) -> bool {
        let is_visible = self.style_override.max(StyleOverride::of(context.style)) < hidden_by;
        if is_visible {
            self.min_effective_override = self.min_effective_override.into_iter().chain([hidden_by]).min();
        }
        is_visible
    }
}
