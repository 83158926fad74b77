//! Bodies: the objects that hold a medium, and that a ray can be inside.

use std::collections::{BTreeMap, BTreeSet};

use super::geometry::leaf_kind;
use super::{Geometry, HitId, Model, ObjectId, Style, World};
use crate::bvh::{BvhSource, Leaf};
use crate::color::Color;
use crate::material::{Interior, Material, MaterialId, OpenSurface};
use crate::math::{Bounds, Mask, Real, Vec3};
use crate::shape::{Kind, ShapeRef, Sphere};

/// Beyond this many transmissive objects, comparing all pairs costs more than it is likely to save.
const MAX_COMPARED_OBJECTS: usize = 64;
/// Bounds grow by this share of their coordinates, which is far more than a hit's error.
const CONTACT_MARGIN: f64 = 1e-9;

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
    /// This is false if the object's own surface encloses nothing.
    pub is_closed: bool,
}

impl Body {
    pub fn color(self) -> Color {
        self.color.map(f32::from_bits).into()
    }

    /// Tells whether both are parts of one object, whatever their materials.
    #[inline(always)]
    pub fn shares_object(self, other: Self) -> bool {
        (self.path, self.object, self.leaf) == (other.path, other.object, other.leaf)
    }

    /// Tells whether a ray that has entered one may leave by the other. Separate polygons of one material
    /// can enclose a space together.
    pub fn may_share_space(self, other: Self) -> bool {
        self.shares_object(other) || (self.leaf.or(other.leaf).is_none() && self.material == other.material)
    }
}

/// Where a body may touch, hold or overlap anything else that lets light through.
pub enum Overlaps {
    /// No body differs from air.
    NoBodies,
    /// Each lies apart from the rest.
    Nowhere,
    /// Some may overlap, but surfaces touch only within these boxes.
    TouchingWithin(Vec<Bounds>),
    Anywhere,
}

impl Overlaps {
    pub fn are_possible(&self) -> bool {
        matches!(self, Self::TouchingWithin(_) | Self::Anywhere)
    }

    /// Returns the lanes in which two surfaces may touch at `point`.
    #[inline(always)]
    pub fn may_touch_at<R: Real>(&self, point: Vec3<R>) -> u8 {
        match self {
            Self::NoBodies | Self::Nowhere => 0,
            Self::TouchingWithin(boxes) => {
                let mut lanes = 0;
                for bounds in boxes {
                    let (min, max) = (bounds.min.broadcast(point.x), bounds.max.broadcast(point.x));
                    lanes |= !(min - point).max(point - max).max_component().positive().bits();
                }
                lanes
            }
            Self::Anywhere => u8::MAX,
        }
    }
}

/// An object that lets light through.
#[derive(Clone, Copy)]
struct Candidate {
    bounds: Bounds,
    sphere: Option<Sphere>,
    is_body: bool,
}

/// Tells whether a surface of `material` has a medium behind it.
#[inline(always)]
fn holds_medium(material: &Material, is_closed: bool) -> bool {
    material.interior.is_some_and(|interior| is_closed || interior.open_surface != OpenSurface::Nothing)
}

impl Geometry {
    #[inline(always)]
    fn is_closed(&self, leaf: Leaf) -> bool {
        match self.shape(leaf) {
            Some(_) if leaf_kind(leaf) == Kind::Triangle => self.appearance(leaf).is_closed_mesh,
            Some(shape) => shape.solid_bounds().is_some(),
            None => true,
        }
    }
}

impl World {
    /// Returns the body whose surface was hit, if there is a medium behind that.
    #[inline(always)]
    pub fn body(&self, hit_id: HitId, style: Style) -> Option<Body> {
        let (mut model, mut path) = (&self.root, hit_id.path);
        while path != 0 {
            let (leaf, rest) = model.geometry.pop_instance(path);
            (model, path) = (&model.geometry.instances[leaf.index()].model, rest);
        }
        let (material, is_closed) = (self.material(style.material), model.geometry.is_closed(hit_id.leaf));
        holds_medium(material, is_closed).then(|| Body {
            path: hit_id.path,
            object: model.geometry.tag_of(hit_id.leaf).object,
            leaf: Some(hit_id.leaf).filter(|&leaf| !leaf_kind(leaf).is_flat()),
            material: style.material.unwrap_or_default(),
            color: style.color.unwrap_or(material.color).to_array().map(f32::to_bits),
            is_closed,
        })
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

    pub(super) fn find_overlaps(&self) -> Overlaps {
        if !self
            .used_materials()
            .filter_map(|material| material.interior.as_ref())
            .any(Interior::needs_tracking)
        {
            return Overlaps::NoBodies;
        }
        let (geometry, mut seen_models) = (&self.root.geometry, BTreeSet::new());
        let (mut objects, mut has_bodies) = (Vec::new(), false);
        for leaf in geometry.leaves() {
            let (mut is_transmissive, mut is_body) = (false, false);
            let mut note = |material: Option<MaterialId>| {
                if self.material(material).is_transmissive() {
                    is_transmissive = true;
                    is_body |= holds_medium(self.material(material), geometry.is_closed(leaf));
                }
            };
            let (kind, style) = (leaf_kind(leaf), geometry.appearance(leaf).style);
            match kind {
                Kind::Solid => {
                    geometry.solids[leaf.index()].appearances().for_each(|part| note(part.style.material));
                }
                Kind::Instance => {
                    let model = &*geometry.instances[leaf.index()].model;
                    if seen_models.insert((std::ptr::from_ref(model), style.material)) {
                        model.materials.iter().for_each(|&material| note(material.or(style.material)));
                    }
                }
                _ => note(style.material),
            }
            has_bodies |= is_body;
            // One mesh or instance may hold many bodies.
            if is_body && matches!(kind, Kind::Triangle | Kind::Instance) {
                return Overlaps::Anywhere;
            }
            if is_transmissive && objects.len() <= MAX_COMPARED_OBJECTS {
                // Only one instance of each model is looked at, so it stands for any.
                let bounds = if kind == Kind::Instance { Bounds::EVERYTHING } else { geometry.bounds(leaf) };
                let sphere = match geometry.shape(leaf) {
                    Some(ShapeRef::Sphere(sphere)) => Some(*sphere),
                    _ => None,
                };
                objects.push(Candidate { bounds, sphere, is_body });
            }
        }
        match (has_bodies, objects.len() <= MAX_COMPARED_OBJECTS) {
            (false, _) => Overlaps::NoBodies,
            (true, false) => Overlaps::Anywhere,
            (true, true) => compare_pairs(&objects),
        }
    }
}

/// Intersects the bounds of each two objects, of which at least one is a body.
fn compare_pairs(objects: &[Candidate]) -> Overlaps {
    let finite = objects.iter().map(|object| object.bounds).filter(|bounds| bounds.is_finite());
    let margin = CONTACT_MARGIN * finite.map(|bounds| bounds.max_abs()).fold(0.0, f64::max);
    let (mut boxes, mut any_overlap) = (Vec::new(), false);
    for (index, first) in objects.iter().enumerate() {
        for second in objects[..index].iter().filter(|second| first.is_body || second.is_body) {
            let [a, b] = [first, second].map(|object| object.bounds.expanded(Vec3::splat(margin)));
            let mut shared = a.intersection(b);
            any_overlap |= !shared.is_empty();
            if let (Some(first), Some(second)) = (first.sphere, second.sphere) {
                shared = shared.intersection(common_circle_bounds(first, second, margin));
            }
            boxes.extend((!shared.is_empty()).then_some(shared));
        }
    }
    if any_overlap { Overlaps::TouchingWithin(boxes) } else { Overlaps::Nowhere }
}

/// Bounds the points that lie within `margin` of the surfaces of both spheres.
fn common_circle_bounds(first: Sphere, second: Sphere, margin: f64) -> Bounds {
    let (axis, r1, r2) = (second.center - first.center, first.radius.abs(), second.radius.abs());
    let d = axis.length();
    // The circle's plane lies at (d² + r₁² − r₂²) / 2d along the axis, give or take `slack`.
    let (offset, slack) = (0.5 * (d + (r1 - r2) * (r1 + r2) / d), 2.0 * margin * (r1 + r2 + margin) / d);
    if !(offset + slack).is_finite() {
        return if (r1 - r2).abs() > d + 2.0 * margin { Bounds::EMPTY } else { Bounds::EVERYTHING };
    }
    let (nearest, outer) = ((offset.abs() - slack).max(0.0), r1 + margin);
    if nearest > outer {
        return Bounds::EMPTY;
    }
    let center = first.center + axis * (offset / d);
    let reach = (outer - nearest).sqrt() * (outer + nearest).sqrt() + slack + margin;
    Bounds::around(center, Vec3::splat(reach))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_circle_holds_every_point_near_both_spheres() {
        let (mut rng, margin) = (fastrand::Rng::with_seed(1), 1e-9);
        for _ in 0..10_000 {
            let mut random = |extent: f64| Vec3::from([(); 3].map(|()| extent * (2.0 * rng.f64() - 1.0)));
            let (point, center, errors) = (random(3.0), random(3.0), random(0.9 * margin));
            // The second sphere is anywhere, all but the same, or tangent.
            let others =
                [random(3.0), center + random(margin), center, point + (point - center) * random(1.0).x];
            let near =
                |center: Vec3, error: f64| Sphere { center, radius: (point - center).length() + error };
            for other in others {
                let bounds = common_circle_bounds(near(center, errors.x), near(other, errors.y), margin);
                assert_eq!(
                    Overlaps::TouchingWithin(vec![bounds]).may_touch_at(point) & 1,
                    1,
                    "{center:?} {other:?}"
                );
            }
        }
        let unit = |x: f64| Sphere { center: Vec3::X * x, radius: 1.0 };
        assert!(common_circle_bounds(unit(0.0), unit(2.0), margin).size().max_component() < 1e-3);
        assert!(common_circle_bounds(unit(0.0), unit(2.1), margin).is_empty());
    }
}
