//! Computes the surface interaction at a hit, once it is known to be the closest.

use super::geometry::leaf_kind;
use super::{Appearance, HitId, Model, ObjectId, Style, World};
use crate::bvh::Leaf;
use crate::color::Color;
use crate::math::{Matrix, Ray, Vec2, Vec3, rounding};
use crate::mesh::{UvSet, VertexExtras};
use crate::shape::{Kind, ShadingNormal, ShapeRef, SurfaceGeometry};
use crate::texture::{Footprint, Tangent, TextureContext};

/// A hit followed down to its innermost model, with the ray in that model's coordinates.
pub(super) struct ResolvedHit<'a> {
    model: &'a Model,
    hit_id: HitId,
    ray: Ray,
    t: f64,
    pub style: Style,
    /// The placement is `None` unless the hit is within an instance.
    placement: Option<Placement>,
    /// The object belongs to the outermost model.
    pub object: ObjectId,
}

/// The combined transform of the instances above a hit.
#[derive(Clone, Copy)]
struct Placement {
    model_from_world: Matrix,
    /// Distances along the ray are this many times longer in the model than in the world.
    scale: f64,
    /// This sums the sizes of the intermediate ray origins, in world units, for the rounding error
    /// bound.
    magnitude: f64,
}

impl Model {
    /// Returns only the style of what [`Self::resolve`] finds.
    #[inline(always)]
    pub(super) fn style(&self, hit_id: HitId, ray: impl FnOnce() -> Ray, t: f64, inherited: Style) -> Style {
        if hit_id.path == 0 && leaf_kind(hit_id.leaf) != Kind::Solid {
            self.geometry.appearance(hit_id.leaf).style.or(inherited)
        } else {
            self.nested_style(hit_id, &ray(), t, inherited)
        }
    }

    #[inline(never)]
    fn nested_style(&self, hit_id: HitId, ray: &Ray, t: f64, inherited: Style) -> Style {
        self.resolve(hit_id, ray, t, inherited).style
    }

    /// Follows a hit's path down to its leaf. `inherited` is the style of the instances around this
    /// model.
    #[inline(always)]
    pub(super) fn resolve(&self, hit_id: HitId, ray: &Ray, t: f64, inherited: Style) -> ResolvedHit<'_> {
        let (mut model, mut path, mut ray, mut t, mut style) = (self, hit_id.path, *ray, t, inherited);
        let (mut placement, mut object) = (None::<Placement>, None);
        while path != 0 {
            let (leaf, rest) = model.geometry.pop_instance(path);
            let instance = &model.geometry.instances[leaf.index()];
            let (local, instance_scale) = instance.ray_to_model(&ray);
            let linear = instance.frame.local_from_world;
            let scale = instance_scale * placement.map_or(1.0, |outer| outer.scale);
            placement = Some(Placement {
                model_from_world: placement.map_or(linear, |outer| linear * outer.model_from_world),
                scale,
                magnitude: placement.map_or(0.0, |outer| outer.magnitude) + local.origin.max_abs() / scale,
            });
            object = object.or(Some(model.geometry.tag_of(leaf).object));
            style = model.geometry.appearance(leaf).style.or(style);
            (model, path, ray, t) = (&instance.model, rest, local, t * instance_scale);
        }
        let mut leaf_object = model.geometry.tag_of(hit_id.leaf).object;
        if leaf_kind(hit_id.leaf) == Kind::Solid {
            let solid = &model.geometry.solids[hit_id.leaf.index()];
            style = solid.style(hit_id.face, &ray, t).or(style);
            leaf_object.0 += solid.operand(hit_id.face.operand).object_offset;
        } else {
            style = model.geometry.appearance(hit_id.leaf).style.or(style);
        }
        ResolvedHit { model, hit_id, ray, t, style, placement, object: object.unwrap_or(leaf_object) }
    }
}

pub struct SurfaceInteraction<'a> {
    /// The geometry is in world coordinates.
    pub geometry: SurfaceGeometry,
    pub style: Style,
    object: ObjectId,
    /// The hit lies within this distance of the true surface.
    pub error: f64,
    shape: ShapeRef<'a>,
    appearance: &'a Appearance,
    /// The point is in the innermost model's coordinates.
    point: Vec3,
    model_from_world: Option<Matrix>,
}

impl Model {
    #[inline(always)]
    pub(super) fn interaction(
        &self,
        hit_id: HitId,
        ray: &Ray,
        t: f64,
        inherited: Style,
    ) -> SurfaceInteraction<'_> {
        let (world_t, origin_magnitude) = (t, ray.origin.max_abs());
        let ResolvedHit { model, hit_id, ray, t, style, placement, object } =
            self.resolve(hit_id, ray, t, inherited);
        let (shape, appearance, mut geometry);
        if let Some(primitive) = model.geometry.shape(hit_id.leaf) {
            (shape, appearance, geometry) =
                (primitive, model.geometry.appearance(hit_id.leaf), primitive.geometry_at(&ray, t));
        } else {
            let solid = &model.geometry.solids[hit_id.leaf.index()];
            (shape, appearance) = (solid.shape(hit_id.face), &solid.operand(hit_id.face.operand).appearance);
            geometry = shape.geometry_at(&ray, t);
            geometry.magnitude += solid.magnitude;
            if (geometry.normal.dot(ray.direction) < 0.0) != hit_id.face.entering {
                geometry.normal = -geometry.normal;
            }
        }
        if let Some(Placement { model_from_world, scale, magnitude }) = placement {
            geometry.normal = model_from_world.transpose() * geometry.normal;
            geometry.magnitude = geometry.magnitude / scale + magnitude;
        }
        SurfaceInteraction {
            geometry,
            style,
            object,
            error: rounding::hit_error(world_t, origin_magnitude, geometry.magnitude),
            shape,
            appearance,
            point: ray.at(t),
            model_from_world: placement.map(|placement| placement.model_from_world),
        }
    }
}

impl World {
    #[inline(always)]
    pub fn interaction(&self, hit_id: HitId, ray: &Ray, t: f64) -> SurfaceInteraction<'_> {
        self.root.interaction(hit_id, ray, t, Style::default())
    }

    /// Works as [`Self::interaction`] does, but is compiled only once. This suits callers that go on to
    /// look up textures.
    #[inline(never)]
    pub fn interaction_out_of_line(&self, hit_id: HitId, ray: &Ray, t: f64) -> SurfaceInteraction<'_> {
        self.interaction(hit_id, ray, t)
    }

    /// Returns the style alone, more cheaply than [`Self::interaction`].
    #[inline(always)]
    pub fn style(&self, hit_id: HitId, ray: impl FnOnce() -> Ray, t: f64) -> Style {
        self.root.style(hit_id, ray, t, Style::default())
    }

    /// Returns the shape and style of a primitive outside any instance or solid, more cheaply than
    /// [`Self::interaction`].
    #[inline(always)]
    pub fn primitive(&self, leaf: Leaf) -> Option<(ShapeRef<'_>, Style)> {
        Some((self.root.geometry.shape(leaf)?, self.root.geometry.appearance(leaf).style))
    }

    /// Returns the surface's colour, filtered over `footprint`.
    pub fn color(&self, interaction: &SurfaceInteraction, footprint: Footprint) -> Color {
        let material = self.material(interaction.style.material);
        let textured = || material.texture.as_ref().map(|texture| texture.color(interaction, footprint));
        interaction.style.color.or_else(textured).unwrap_or(material.color)
    }

    /// Returns the object's index in each list of objects from the top down, and its name.
    pub fn object_path_and_name(&self, interaction: &SurfaceInteraction) -> (Vec<u32>, Option<&str>) {
        let object_table = &self.root.geometry.object_table;
        (object_table.indices(interaction.object), object_table.name(interaction.object))
    }
}

impl SurfaceInteraction<'_> {
    /// Returns the shading normal in world coordinates, if the shape has one.
    #[inline(always)]
    pub fn shading_normal(&self) -> Option<ShadingNormal> {
        let local = self.shape.shading_normal(self.point)?;
        let Some(matrix) = self.model_from_world else { return Some(local) };
        let normal = matrix.transpose() * local.normal;
        Some(ShadingNormal {
            normal,
            terminator_offset: local.terminator_offset * local.normal.length() / normal.length(),
        })
    }

    fn weighted_extras(&self, offset: Vec3) -> Option<[(VertexExtras, f64); 3]> {
        let ShapeRef::Triangle(triangle) = self.shape else { return None };
        triangle.weighted_extras(self.model_point(offset))
    }

    fn model_point(&self, offset: Vec3) -> Vec3 {
        self.point + self.model_from_world.map_or(offset, |matrix| matrix * offset)
    }
}

impl TextureContext for SurfaceInteraction<'_> {
    fn uv(&self, offset: Vec3) -> Vec2 {
        let point = self.model_point(offset);
        let point = match (self.shape, &self.appearance.object_frame) {
            // A sphere stores no frame, so its mapping is rotated here.
            (ShapeRef::Sphere(sphere), Some(space)) => {
                sphere.center + (space.local_from_world * (point - sphere.center)).normalize() * sphere.radius
            }
            _ => point,
        };
        self.shape.uv(point, self.geometry.face)
    }

    fn uv_in(&self, set: UvSet, offset: Vec3) -> Vec2 {
        match (set == UvSet::Second).then(|| self.weighted_extras(offset)).flatten() {
            Some(corners) => {
                let [a, b, c] = corners.map(|(extras, weight)| extras.second_uv() * weight);
                a + b + c
            }
            None => self.uv(offset),
        }
    }

    fn vertex_alpha(&self) -> f32 {
        let Some([(a, _), (b, beta), (c, gamma)]) = self.weighted_extras(Vec3::ZERO) else { return 1.0 };
        (a.alpha + (b.alpha - a.alpha) * beta as f32 + (c.alpha - a.alpha) * gamma as f32).clamp(0.0, 1.0)
    }

    fn tangent(&self) -> Option<Tangent> {
        let corners = self.weighted_extras(Vec3::ZERO)?;
        let [a, b, c] = corners.map(|(extras, weight)| extras.tangent.map(f64::from) * weight);
        let (direction, handedness) = (a + b + c, f64::from(corners[0].0.handedness));
        Some(match self.model_from_world {
            None => Tangent { direction, handedness },
            Some(matrix) => Tangent {
                direction: matrix.inverse() * direction,
                handedness: handedness * matrix.determinant().signum(),
            },
        })
    }

    fn uv_bounded(&self) -> [bool; 2] {
        self.shape.uv_bounded()
    }

    fn vertex_color(&self) -> Option<Color> {
        if let ShapeRef::Triangle(triangle) = self.shape { triangle.vertex_color(self.point) } else { None }
    }

    fn object_point_error(&self) -> f64 {
        let stretch = |matrix: &Matrix| (Matrix(matrix.0.map(Vec3::abs)) * Vec3::splat(1.0)).max_component();
        let object_from_model = self.appearance.object_frame.as_ref().map(|frame| &frame.local_from_world);
        self.error
            * self.model_from_world.as_ref().map_or(1.0, stretch)
            * object_from_model.map_or(1.0, stretch)
    }

    fn object_point(&self, offset: Vec3) -> Vec3 {
        let point = self.model_point(offset);
        self.appearance.object_frame.as_ref().map_or(point, |space| space.point(point))
    }
}
