//! Bodies: the clear objects that a ray can be inside.

use std::collections::{BTreeMap, BTreeSet};

use super::geometry::leaf_kind;
use super::{HitId, Model, ObjectId, Style, World};
use crate::bvh::{BvhSource, Leaf};
use crate::color::Color;
use crate::material::{MaterialId, Passage, Sheet};
use crate::math::{Bounds, Ray, Vec3, rounding};
use crate::shape::Kind;

/// With more bodies than this, some are taken to touch.
const MAX_SEPARATE_BODIES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Body {
    /// The instances above the body are encoded as in a [`HitId`], and the object is in the innermost.
    path: u64,
    object: ObjectId,
    /// There is no leaf if the body is bounded by flat faces, each a leaf of its own.
    leaf: Option<Leaf>,
    pub material: MaterialId,
    /// The colour is kept as bits, which can be ordered.
    color: [u32; 3],
}

impl Body {
    pub fn color(self) -> Color {
        self.color.map(f32::from_bits).into()
    }

    /// Tells whether both are parts of one object, whatever their materials.
    pub fn shares_object(self, other: Self) -> bool {
        (self.path, self.object, self.leaf) == (other.path, other.object, other.leaf)
    }

    /// Tells whether a ray that has entered one may leave by the other. Separate polygons of one material
    /// can enclose a space together.
    pub fn may_share_space(self, other: Self) -> bool {
        self.shares_object(other) || (self.leaf.or(other.leaf).is_none() && self.material == other.material)
    }
}

/// A point at which a ray meets a surface that lets light through.
#[derive(Clone, Copy)]
pub struct ClearSurface {
    pub body: Body,
    pub entering: bool,
    /// The true surface's normal has unit length, and faces the ray's side.
    pub normal: Vec3,
    /// This is the ray's cosine to the shading normal.
    pub cos_theta: f64,
    /// The hit lies within this distance of the true surface.
    pub error: f64,
    /// The surface lets this through, apart from Fresnel reflection.
    pub tint: Color,
    /// This is meaningful only if the surface is a sheet.
    pub sheet: Sheet,
}

impl World {
    pub fn clear_surface(&self, hit_id: HitId, ray: &Ray, t: f64) -> ClearSurface {
        let interaction = self.interaction(hit_id, ray, t);
        let (style, outward) = (interaction.style, interaction.geometry.unit_normal(ray));
        let (material, entering) = (self.material(style.material), outward.dot(ray.direction) < 0.0);
        let (normal, sheet, tint) = if material.passage == Passage::Sheet {
            let shading = interaction.shading_normal().and_then(|shading| shading.normal.try_normalize());
            let (model, tint) = self.model_and_tint(style, hit_id, ray, t);
            (shading.unwrap_or(outward), model.into(), tint)
        } else {
            (outward, Sheet::default(), self.tint(style, hit_id, ray, t))
        };
        ClearSurface {
            body: Body {
                path: hit_id.path,
                object: interaction.model.geometry.tag_of(hit_id.leaf).object,
                leaf: Some(hit_id.leaf).filter(|&leaf| !leaf_kind(leaf).is_flat()),
                material: style.material.unwrap_or_default(),
                color: style.color.unwrap_or(material.color).to_array().map(f32::to_bits),
            },
            entering,
            normal: if entering { outward } else { -outward },
            cos_theta: normal.dot(ray.direction).abs(),
            error: rounding::hit_error(t, ray.origin.max_abs(), interaction.geometry.magnitude),
            tint,
            sheet,
        }
    }

    /// Returns a length that grows with the body's bounds: the root of their area, which a flat body has too.
    pub fn body_size(&self, body: Body) -> f64 {
        let (mut model, mut path, mut scale) = (&self.root, body.path, 1.0);
        while path != 0 {
            let (leaf, rest) = model.geometry.pop_instance(path);
            let instance = &model.geometry.instances[leaf.index()];
            scale /= libm::cbrt(instance.frame.local_from_world.determinant().abs());
            (model, path) = (&instance.model, rest);
        }
        let bounds = match body.leaf {
            Some(leaf) => model.geometry.bounds(leaf),
            None => model.face_bounds.get_or_init(|| model.bound_faces())[&body.object],
        };
        if !bounds.is_finite() {
            return f64::INFINITY;
        }
        let longest = bounds.size().max_component();
        let Vec3 { x, y, z } = bounds.size().map(|side| side / longest);
        scale * longest * (x * y + y * z + z * x).sqrt()
    }

    /// Tells whether any two bodies may touch, nest or overlap.
    pub(super) fn bodies_may_meet(&self) -> bool {
        let is_medium =
            |material: Option<MaterialId>| matches!(self.material(material).passage, Passage::Medium { .. });
        let (geometry, mut boxes) = (&self.root.geometry, Vec::<Bounds>::new());
        if !self.root.materials.iter().any(|&material| is_medium(material)) {
            return false;
        }
        let mut opaque_models = BTreeSet::new();
        for leaf in geometry.leaves() {
            let style = geometry.appearance(leaf).style;
            let (is_body, may_be_several) = match leaf_kind(leaf) {
                Kind::Solid => (
                    geometry.solids[leaf.index()].appearances().any(|part| is_medium(part.style.material)),
                    false,
                ),
                Kind::Instance => {
                    let model = &*geometry.instances[leaf.index()].model;
                    let within = |&material| is_medium(Style { material, color: None }.or(style).material);
                    let is_new = opaque_models.insert((std::ptr::from_ref(model), style.material));
                    (is_new && model.materials.iter().any(within), true)
                }
                kind => (is_medium(style.material), kind == Kind::Triangle),
            };
            if is_body {
                let bounds = geometry.bounds(leaf);
                let bounds = bounds.expanded(Vec3::splat(1e-9 * bounds.max_abs()));
                let meets = |other: &Bounds| !other.intersection(bounds).is_empty();
                if may_be_several || boxes.len() == MAX_SEPARATE_BODIES || boxes.iter().any(meets) {
                    return true;
                }
                boxes.push(bounds);
            }
        }
        false
    }
}

impl Model {
    /// Bounds the flat faces of each object.
    fn bound_faces(&self) -> BTreeMap<ObjectId, Bounds> {
        let mut objects = BTreeMap::new();
        for leaf in self.geometry.leaves().filter(|&leaf| leaf_kind(leaf).is_flat()) {
            let bounds = objects.entry(self.geometry.tag_of(leaf).object).or_insert(Bounds::EMPTY);
            *bounds = bounds.union(self.geometry.bounds(leaf));
        }
        objects
    }
}
