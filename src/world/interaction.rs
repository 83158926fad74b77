//! Everything about the surface at a hit, worked out once the hit has won.

use super::geometry::kind_of;
use super::{Appearance, HitId, Model, ObjectId, Style, World};
use crate::bvh::Leaf;
use crate::color::Color;
use crate::math::{Matrix, Ray, Vec2, Vec3};
use crate::shape::{Kind, ShadingNormal, ShapeRef, SurfaceGeometry};
use crate::texture::{Footprint, TextureContext};

/// A target found in its model, with the ray brought there.
pub(super) struct ResolvedHit<'a> {
    model: &'a Model,
    hit_id: HitId,
    ray: Ray,
    t: f64,
    pub style: Style,
    /// Where instances were passed.
    placement: Option<Placement>,
    /// In the outermost model.
    pub object: ObjectId,
}

#[derive(Clone, Copy)]
struct Placement {
    model_from_world: Matrix,
    /// The factor by which distances along the ray have grown.
    scale: f64,
    /// Of the coordinates passed on the way, in world units.
    magnitude: f64,
}

impl Model {
    /// `inherited` is the style of the instances around this model.
    pub(super) fn resolve(&self, hit_id: HitId, ray: &Ray, t: f64, inherited: Style) -> ResolvedHit<'_> {
        let (mut model, mut path, mut ray, mut t, mut style) = (self, hit_id.path, *ray, t, inherited);
        let (mut placement, mut object) = (None::<Placement>, None);
        while path != 0 {
            let (leaf, rest) = model.geometry.instance_on(path);
            let instance = &model.geometry.instances[leaf.index()];
            let (local, step) = instance.enter(&ray);
            let linear = instance.frame.local_from_world;
            let scale = step * placement.map_or(1.0, |outer| outer.scale);
            placement = Some(Placement {
                model_from_world: placement.map_or(linear, |outer| linear * outer.model_from_world),
                scale,
                magnitude: placement.map_or(0.0, |outer| outer.magnitude) + local.origin.max_abs() / scale,
            });
            object = object.or(Some(model.geometry.tag_of(leaf).object));
            style = model.geometry.appearance(leaf).style.or(style);
            (model, path, ray, t) = (&instance.model, rest, local, t * step);
        }
        let mut own = model.geometry.tag_of(hit_id.leaf).object;
        if kind_of(hit_id.leaf) == Kind::Solid {
            let solid = &model.geometry.solids[hit_id.leaf.index()];
            style = solid.style(hit_id.face, &ray, t).or(style);
            own.0 += solid.operand(hit_id.face.operand).object;
        } else {
            style = model.geometry.appearance(hit_id.leaf).style.or(style);
        }
        ResolvedHit { model, hit_id, ray, t, style, placement, object: object.unwrap_or(own) }
    }
}

pub struct SurfaceInteraction<'a> {
    /// In world coordinates.
    pub geometry: SurfaceGeometry,
    pub style: Style,
    object: ObjectId,
    shape: ShapeRef<'a>,
    appearance: &'a Appearance,
    /// In the model's coordinates.
    point: Vec3,
    model_from_world: Option<Matrix>,
}

impl World {
    pub fn interaction(&self, hit_id: HitId, ray: &Ray, t: f64) -> SurfaceInteraction<'_> {
        let ResolvedHit { model, hit_id, ray, t, style, placement, object } =
            self.root.resolve(hit_id, ray, t, Style::default());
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
            shape,
            appearance,
            point: ray.at(t),
            model_from_world: placement.map(|placement| placement.model_from_world),
        }
    }

    /// The quick way to the same for a primitive outside any instance or solid.
    #[inline(always)]
    pub fn primitive(&self, leaf: Leaf) -> Option<(ShapeRef<'_>, Style)> {
        Some((self.root.geometry.shape(leaf)?, self.root.geometry.appearance(leaf).style))
    }

    /// The surface's colour, averaged over `footprint`.
    pub fn color(&self, interaction: &SurfaceInteraction, footprint: Footprint) -> Color {
        let material = self.material(interaction.style.material);
        let textured = || material.texture.as_ref().map(|texture| texture.color(interaction, footprint));
        interaction.style.color.or_else(textured).unwrap_or(material.color)
    }

    /// The object's index in each list of objects from the top down, and its name.
    pub fn identify(&self, interaction: &SurfaceInteraction) -> (Vec<u32>, Option<&str>) {
        let object_table = &self.root.geometry.object_table;
        (object_table.indices(interaction.object), object_table.name(interaction.object))
    }
}

impl SurfaceInteraction<'_> {
    /// In world coordinates.
    pub fn shading_normal(&self) -> Option<ShadingNormal> {
        let own = self.shape.shading_normal(self.point)?;
        let Some(matrix) = self.model_from_world else { return Some(own) };
        let normal = matrix.transpose() * own.normal;
        Some(ShadingNormal {
            normal,
            terminator_offset: own.terminator_offset * own.normal.length() / normal.length(),
        })
    }

    fn model_point(&self, offset: Vec3) -> Vec3 {
        self.point + self.model_from_world.map_or(offset, |matrix| matrix * offset)
    }
}

impl TextureContext for SurfaceInteraction<'_> {
    fn uv(&self, offset: Vec3) -> Vec2 {
        let point = self.model_point(offset);
        let point = match (self.shape, &self.appearance.space) {
            // A sphere keeps no frame, so its map is turned here.
            (ShapeRef::Sphere(sphere), Some(space)) => {
                sphere.center + (space.local_from_world * (point - sphere.center)).normalize() * sphere.radius
            }
            _ => point,
        };
        self.shape.uv(point, self.geometry.face)
    }

    fn uv_bounded(&self) -> [bool; 2] {
        self.shape.uv_bounded()
    }

    fn vertex_color(&self) -> Option<Color> {
        if let ShapeRef::Triangle(triangle) = self.shape { triangle.vertex_color(self.point) } else { None }
    }

    fn object_point(&self, offset: Vec3) -> Vec3 {
        let point = self.model_point(offset);
        self.appearance.space.as_ref().map_or(point, |space| space.point(point))
    }
}
