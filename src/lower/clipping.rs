//! Lowers `Clipped` objects, and the solids that clip them.

use std::sync::Arc;

use super::Checker;
use super::check::optional;
use super::context::Context;
use super::lowering::Lowering;
use super::primitive::{self, any_primitive};
use super::transform::transform;
use crate::description::{Object, Step};
use crate::math::{Bounds, Vec3};
use crate::world::ClipVolume;

/// Tells whether a described solid contains a point. Whatever is wrong, degenerate or unable to clip counts
/// as empty, and is not reported.
pub fn solid_contains(solid: &Object, point: Vec3) -> bool {
    volume(&mut Checker::default(), solid, &Context::default()).is_some_and(|volume| volume.contains(point))
}

impl Lowering<'_> {
    /// Returns what is left of the current clip by a `Clipped` object's lists.
    pub(super) fn narrowed_clip(
        &mut self,
        inside: &[Object],
        outside: &[Object],
        context: &Context,
    ) -> Arc<ClipVolume> {
        let mut parts = volumes(self, "inside", inside, context);
        let excluded = volumes(self, "outside", outside, context);
        parts.extend(excluded.into_iter().map(|volume| ClipVolume::Complement(Box::new(volume))));
        parts.extend(self.clip.as_deref().cloned());
        Arc::new(if parts.len() == 1 { parts.remove(0) } else { ClipVolume::Intersection(parts) })
    }

    /// Tells whether the current clip surely leaves all of an object, which is then quicker without it.
    pub(super) fn is_unclipped(&self, object: &Object, context: &Context) -> bool {
        let of_points = |points: &[_]| {
            let bounds = Bounds::of_points(points.iter().map(|&(x, y, z)| Vec3::new(x, y, z)));
            Some(context.transform.map_or(bounds, |map| bounds.transformed(&map)))
        };
        let bounds = match object {
            Object::Mesh { vertices: Some(vertices), .. } | Object::Polygon { vertices, .. } => {
                of_points(vertices)
            }
            Object::Sphere { .. }
            | Object::Cylinder { .. }
            | Object::Cone { .. }
            | Object::Quadric { .. } => {
                let primitive = primitive::lower(&mut Checker::default(), object, &context.transform);
                primitive.map(|primitive| primitive.shape().bounds())
            }
            // These always keep their clip, which is safe.
            Object::Box { .. }
            | Object::Plane { .. }
            | Object::Disk { .. }
            | Object::Ellipsoid { .. }
            | Object::Paraboloid { .. }
            | Object::Hyperboloid { .. }
            | Object::Saddle { .. }
            | Object::Capsule { .. }
            | Object::Torus { .. }
            | Object::Polyhedron { .. }
            | Object::Mesh { vertices: None, .. }
            | Object::Group { .. }
            | Object::Clipped { .. }
            | Object::Union { .. }
            | Object::Intersection { .. }
            | Object::Difference { .. }
            | Object::Instance { .. } => None,
        };
        bounds
            .zip(self.clip.as_ref())
            .is_some_and(|(bounds, clip)| bounds.is_finite() && clip.surely_contains(bounds))
    }
}

/// What a solid is lowered within: a scene, or a lone checker.
trait Scope {
    fn check(&mut self) -> &mut Checker;

    /// Returns the context within `solid`.
    fn enter(&mut self, solid: &Object, parent: &Context) -> Option<Context>;
}

impl Scope for Lowering<'_> {
    fn check(&mut self) -> &mut Checker {
        &mut self.check
    }

    fn enter(&mut self, solid: &Object, parent: &Context) -> Option<Context> {
        self.context(&solid.shared(), parent)
    }
}

/// Outside a scene there are no materials to look up, so only transforms count.
impl Scope for Checker {
    fn check(&mut self) -> &mut Checker {
        self
    }

    fn enter(&mut self, solid: &Object, parent: &Context) -> Option<Context> {
        let own =
            optional(solid.shared().transform.as_ref(), |list| transform(self, list, parent.transform))?;
        Some(Context { transform: own.or(parent.transform), ..*parent })
    }
}

/// Lowers a list of solids. One that is wrong or degenerate is empty.
fn volumes(
    scope: &mut dyn Scope,
    field: &'static str,
    solids: &[Object],
    parent: &Context,
) -> Vec<ClipVolume> {
    let depth = scope.check().path.len();
    let mut volumes = Vec::with_capacity(solids.len());
    for (index, solid) in solids.iter().enumerate() {
        scope.check().path.extend([Step::Field(field), Step::Index(index)]);
        volumes.push(volume(scope, solid, parent).unwrap_or(ClipVolume::EMPTY));
        scope.check().path.truncate(depth);
    }
    volumes
}

fn volume(scope: &mut dyn Scope, solid: &Object, parent: &Context) -> Option<ClipVolume> {
    let context = scope.enter(solid, parent)?;
    match solid {
        Object::Group { objects, .. } | Object::Union { objects, .. } => {
            Some(ClipVolume::Union(volumes(scope, "objects", objects, &context)))
        }
        Object::Intersection { objects, .. } | Object::Difference { objects, .. } => {
            let mut parts = volumes(scope, "objects", objects, &context);
            if matches!(solid, Object::Difference { .. }) && parts.len() > 1 {
                let cutters = ClipVolume::Union(parts.split_off(1));
                parts.push(ClipVolume::Complement(Box::new(cutters)));
            }
            (!parts.is_empty()).then_some(ClipVolume::Intersection(parts))
        }
        any_primitive!() => {
            let primitive = primitive::lower(scope.check(), solid, &context.transform)?;
            if primitive.shape().solid_bounds().is_none() {
                return cannot_clip(scope.check(), solid);
            }
            Some(ClipVolume::Solid(primitive))
        }
        Object::Polygon { .. } | Object::Mesh { .. } | Object::Clipped { .. } | Object::Instance { .. } => {
            cannot_clip(scope.check(), solid)
        }
    }
}

fn cannot_clip(check: &mut Checker, object: &Object) -> Option<ClipVolume> {
    check.fail(
        "inside",
        format_args!(
            "this `{object}` cannot clip; use shapes that have an inside and are not meshes, or solids \
             made of them"
        ),
    )
}
