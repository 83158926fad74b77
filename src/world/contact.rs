//! Everything about the surface at a hit, worked out once the hit has won.

use super::geometry::kind_of;
use super::{Look, Model, ObjectId, Style, Target, World};
use crate::bvh::Leaf;
use crate::color::Color;
use crate::math::{Matrix, Ray, Vec2, Vec3};
use crate::shape::{Facet, Kind, ShapeRef, Smooth};
use crate::texture::{Footprint, Site};

/// A target found in its model, with the ray brought there.
pub(super) struct Located<'a> {
    model: &'a Model,
    target: Target,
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
    stretch: f64,
    /// Of the coordinates passed on the way, in world units.
    magnitude: f64,
}

impl Model {
    /// `inherited` is the style of the instances around this model.
    pub(super) fn locate(&self, target: Target, ray: &Ray, t: f64, inherited: Style) -> Located<'_> {
        let (mut model, mut path, mut ray, mut t, mut style) = (self, target.path, *ray, t, inherited);
        let (mut placement, mut object) = (None::<Placement>, None);
        while path != 0 {
            let (leaf, rest) = model.geometry.instance_on(path);
            let instance = &model.geometry.instances[leaf.index()];
            let (local, step) = instance.enter(&ray);
            let linear = instance.frame.local_from_world;
            let stretch = step * placement.map_or(1.0, |outer| outer.stretch);
            placement = Some(Placement {
                model_from_world: placement.map_or(linear, |outer| linear * outer.model_from_world),
                stretch,
                magnitude: placement.map_or(0.0, |outer| outer.magnitude)
                    + local.origin.magnitude() / stretch,
            });
            object = object.or(Some(model.geometry.tag_of(leaf).object));
            style = model.geometry.look(leaf).style.or(style);
            (model, path, ray, t) = (&instance.model, rest, local, t * step);
        }
        let mut own = model.geometry.tag_of(target.leaf).object;
        if kind_of(target.leaf) == Kind::Solid {
            let solid = &model.geometry.solids[target.leaf.index()];
            style = solid.style(target.face, &ray, t).or(style);
            own.0 += solid.operand(target.face.operand).object;
        } else {
            style = model.geometry.look(target.leaf).style.or(style);
        }
        Located { model, target, ray, t, style, placement, object: object.unwrap_or(own) }
    }
}

pub struct Contact<'a> {
    /// In world coordinates.
    pub facet: Facet,
    pub style: Style,
    object: ObjectId,
    shape: ShapeRef<'a>,
    look: &'a Look,
    /// In the model's coordinates.
    point: Vec3,
    model_from_world: Option<Matrix>,
}

impl World {
    pub fn contact(&self, target: Target, ray: &Ray, t: f64) -> Contact<'_> {
        let Located { model, target, ray, t, style, placement, object } =
            self.root.locate(target, ray, t, Style::default());
        let (shape, look, mut facet);
        if let Some(primitive) = model.geometry.shape(target.leaf) {
            (shape, look, facet) = (primitive, model.geometry.look(target.leaf), primitive.facet(&ray, t));
        } else {
            let solid = &model.geometry.solids[target.leaf.index()];
            (shape, look) = (solid.shape(target.face), &solid.operand(target.face.operand).look);
            facet = shape.facet(&ray, t);
            facet.magnitude += solid.magnitude;
            if (facet.normal.dot(ray.direction) < 0.0) != target.face.entering {
                facet.normal = -facet.normal;
            }
        }
        if let Some(Placement { model_from_world, stretch, magnitude }) = placement {
            facet.normal = model_from_world.transpose() * facet.normal;
            facet.magnitude = facet.magnitude / stretch + magnitude;
        }
        Contact {
            facet,
            style,
            object,
            shape,
            look,
            point: ray.at(t),
            model_from_world: placement.map(|placement| placement.model_from_world),
        }
    }

    /// The quick way to the same for a primitive outside any instance or solid.
    #[inline(always)]
    pub fn primitive(&self, leaf: Leaf) -> Option<(ShapeRef<'_>, Style)> {
        Some((self.root.geometry.shape(leaf)?, self.root.geometry.look(leaf).style))
    }

    /// The surface's colour, averaged over `footprint`.
    pub fn color(&self, contact: &Contact, footprint: Footprint) -> Color {
        let material = self.material(contact.style.material);
        let textured = || material.texture.as_ref().map(|texture| texture.color(contact, footprint));
        contact.style.color.or_else(textured).unwrap_or(material.color)
    }

    /// The object's index in each list of objects from the top down, and its name.
    pub fn identify(&self, contact: &Contact) -> (Vec<u32>, Option<&str>) {
        let catalog = &self.root.geometry.catalog;
        (catalog.indices(contact.object), catalog.name(contact.object))
    }
}

impl Contact<'_> {
    /// In world coordinates.
    pub fn smooth(&self) -> Option<Smooth> {
        let own = self.shape.smooth(self.point)?;
        let Some(matrix) = self.model_from_world else { return Some(own) };
        let normal = matrix.transpose() * own.normal;
        Some(Smooth { normal, rise: own.rise * own.normal.length() / normal.length() })
    }

    fn model_point(&self, offset: Vec3) -> Vec3 {
        self.point + self.model_from_world.map_or(offset, |matrix| matrix * offset)
    }
}

impl Site for Contact<'_> {
    fn uv(&self, offset: Vec3) -> Vec2 {
        let point = self.model_point(offset);
        let point = match (self.shape, &self.look.space) {
            // A sphere keeps no frame, so its map is turned here.
            (ShapeRef::Sphere(sphere), Some(space)) => {
                sphere.center + (space.local_from_world * (point - sphere.center)).unit() * sphere.radius
            }
            _ => point,
        };
        self.shape.uv(point, self.facet.face)
    }

    fn uv_ends(&self) -> [bool; 2] {
        self.shape.uv_ends()
    }

    fn vertex_color(&self) -> Option<Color> {
        if let ShapeRef::Triangle(triangle) = self.shape { triangle.vertex_color(self.point) } else { None }
    }

    fn object_point(&self, offset: Vec3) -> Vec3 {
        let point = self.model_point(offset);
        self.look.space.as_ref().map_or(point, |space| space.point(point))
    }
}
