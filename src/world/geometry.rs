//! Geometry, the models that are built from it, and instances of those models.
//!
//! The three types are mutually recursive: geometry holds instances, an instance refers to a model, and
//! a model is geometry with its BVH.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use super::object_table::{Appearance, ObjectId, ObjectTable};
use super::solid::Solid;
use super::summary::Summary;
use crate::bvh::{Bvh, BvhSource, KINDS, Leaf};
use crate::color::Color;
use crate::material::MaterialId;
use crate::math::lanes::{Simd, prefetch};
use crate::math::{Affine, Bounds, Frame, Ray, Vec3};
use crate::mesh::{FaceLayout, Vertices};
use crate::parallel;
use crate::shape::{Kind, Primitive, PrimitiveTables, ShapeRef};

const _: () = assert!(Kind::ALL.len() <= KINDS, "move a shape to the `other` section in shape/kinds.rs");

/// The object that a leaf belongs to, and the index of its appearance.
#[derive(Clone, Copy)]
pub struct Tag {
    pub(super) object: ObjectId,
    appearance: u32,
}

/// A collection of primitives, solids and instances. Parts built on different threads are joined by
/// [`Self::append`].
#[derive(Default)]
pub struct Geometry {
    pub(super) tables: PrimitiveTables,
    pub(super) solids: Vec<Solid>,
    pub(super) instances: Vec<Instance>,
    /// The tags are indexed by a leaf's kind, then its index.
    tags: [Vec<Tag>; KINDS],
    pub(super) appearances: Vec<Appearance>,
    pub object_table: ObjectTable,
}

#[inline(always)]
pub(super) fn leaf_kind(leaf: Leaf) -> Kind {
    Kind::ALL[leaf.kind()]
}

impl Geometry {
    pub fn tag(&mut self, object: ObjectId, appearance: Appearance) -> Tag {
        // Generated scenes have many objects and few appearances, so a short search finds most repeats.
        let recent = self.appearances.iter().rev().take(8).position(|known| *known == appearance);
        if recent.is_none() {
            self.appearances.push(appearance);
        }
        Tag { object, appearance: (self.appearances.len() - 1 - recent.unwrap_or(0)) as u32 }
    }

    #[inline(always)]
    pub fn add(&mut self, primitive: Primitive, tag: Tag) {
        self.tags[self.tables.push(primitive) as usize].push(tag);
    }

    pub fn add_triangles(
        &mut self,
        vertices: &Vertices,
        layout: FaceLayout,
        faces: impl IntoIterator<Item = [u32; 3]>,
        tag: Tag,
    ) {
        self.tables.triangles.add(vertices, layout, faces);
        self.tags[Kind::Triangle as usize].resize(self.tables.triangles.len(), tag);
    }

    pub fn add_mesh(&mut self, vertices: &Vertices, faces: &[[u32; 3]], tag: Tag) {
        self.tables.triangles.add_mesh(vertices, faces);
        parallel::extend(&mut self.tags[Kind::Triangle as usize], faces.len(), |_| tag);
    }

    pub fn add_solid(&mut self, solid: Solid, tag: Tag) {
        self.solids.push(solid);
        self.tags[Kind::Solid as usize].push(tag);
    }

    /// Adds an instance and returns its index.
    pub fn add_instance(&mut self, instance: Instance, tag: Tag) -> usize {
        self.instances.push(instance);
        self.tags[Kind::Instance as usize].push(tag);
        self.instances.len() - 1
    }

    #[inline(always)]
    pub(super) fn prefetch_tag<S: Simd>(&self, simd: S, leaf: Leaf) {
        prefetch(simd, &self.tags[leaf.kind()], leaf.index());
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// Bounds an instance over all of `placements` and unshares its appearance, so that it can be
    /// animated without rebuilding the BVH.
    pub fn set_motion_bounds(&mut self, index: usize, placements: impl Iterator<Item = Affine>) {
        let (instance, tag) = (&mut self.instances[index], &mut self.tags[Kind::Instance as usize][index]);
        let model_bounds = instance.model.bvh.bounds();
        instance.motion_bounds =
            Some(Box::new(placements.fold(Bounds::EMPTY, |bounds, placement| {
                bounds.union(model_bounds.transformed(&placement))
            })));
        self.appearances.push(self.appearances[tag.appearance as usize].clone());
        tag.appearance = self.appearances.len() as u32 - 1;
    }

    /// Moves and recolours an instance that [`Self::set_motion_bounds`] has prepared.
    pub(super) fn move_instance(&mut self, index: usize, placement: &Affine, color: Option<Color>) {
        self.instances[index].frame = Frame::new(placement);
        self.appearances[self.tags[Kind::Instance as usize][index].appearance as usize].style.color = color;
    }

    pub fn append(&mut self, mut other: Self) {
        let (object_offset, appearance_offset) =
            (self.object_table.append(other.object_table), self.appearances.len() as u32);
        for (tags, added) in self.tags.iter_mut().zip(other.tags) {
            if tags.is_empty() && (object_offset, appearance_offset) == (0, 0) {
                *tags = added;
                continue;
            }
            parallel::extend(tags, added.len(), |index| Tag {
                object: ObjectId(added[index].object.0 + object_offset),
                appearance: added[index].appearance + appearance_offset,
            });
        }
        self.tables.append(other.tables);
        self.solids.append(&mut other.solids);
        self.instances.append(&mut other.instances);
        self.appearances.append(&mut other.appearances);
    }

    /// Returns the number of primitives, solids and instances.
    pub fn leaf_count(&self) -> usize {
        self.tags.iter().map(Vec::len).sum()
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = Leaf> {
        self.tags
            .iter()
            .enumerate()
            .flat_map(|(kind, tags)| (0..tags.len()).map(move |index| Leaf::new(kind, index)))
    }

    #[inline(always)]
    pub(super) fn tag_of(&self, leaf: Leaf) -> Tag {
        self.tags[leaf.kind()][leaf.index()]
    }

    #[inline(always)]
    pub(super) fn appearance(&self, leaf: Leaf) -> &Appearance {
        &self.appearances[self.tag_of(leaf).appearance as usize]
    }

    #[inline(always)]
    pub(super) fn shape(&self, leaf: Leaf) -> Option<ShapeRef<'_>> {
        self.tables.get(leaf_kind(leaf), leaf.index())
    }
}

impl BvhSource for Geometry {
    const TRIANGLE_KIND: Option<usize> = Some(Kind::Triangle as usize);

    fn counts(&self) -> Vec<usize> {
        self.tags.iter().map(Vec::len).collect()
    }

    #[inline(always)]
    fn bounds(&self, leaf: Leaf) -> Bounds {
        match self.shape(leaf) {
            Some(shape) => shape.bounds(),
            None if leaf_kind(leaf) == Kind::Solid => self.solids[leaf.index()].bounds(),
            None => self.instances[leaf.index()].bounds(),
        }
    }

    #[inline(always)]
    fn triangle(&self, index: usize) -> [Vec3; 3] {
        self.tables.triangles.get(index).corners()
    }

    #[inline(always)]
    fn refine(&self, leaf: Leaf, max_count: usize, boxes: &mut Vec<Bounds>) {
        match self.shape(leaf) {
            Some(shape) if max_count > 1 => {
                let count = shape.split_count().min(max_count);
                boxes.extend((0..count).filter(|_| count > 1).map(|index| shape.split_bounds(index, count)));
            }
            None if leaf_kind(leaf) == Kind::Instance => {
                // Each level costs eight times the last, which only a few instances can afford.
                let levels = if max_count >= 64 { 2 } else { 1 };
                boxes.extend(self.instances[leaf.index()].tight_bounds(levels));
            }
            _ => {}
        }
    }
}

/// Finished geometry with its BVH, for the whole scene or for a named shape.
pub struct Model {
    pub(super) geometry: Geometry,
    pub(super) bvh: Bvh,
    /// These materials are used anywhere in the model. `None` stands for one inherited from an
    /// instance.
    pub(super) materials: BTreeSet<Option<MaterialId>>,
    /// This is true if anything in the model is clipped.
    pub(super) has_clips: bool,
    /// Every [`HitId`](crate::world::HitId) within the model has a path less than this.
    pub(super) path_count: u64,
    /// These are the bounds of each object's flat faces, which only overlapping media need.
    pub(super) face_bounds: OnceLock<BTreeMap<ObjectId, Bounds>>,
    pub(super) summary: Summary,
}

impl Model {
    /// Builds a model for a render of about `expected_rays` incoherent rays.
    pub fn new(geometry: Geometry, expected_rays: f64) -> Self {
        let appearances =
            geometry.appearances.iter().chain(geometry.solids.iter().flat_map(Solid::appearances));
        let nested = geometry.instances.iter().flat_map(|instance| instance.model.materials.iter().copied());
        let mut materials = BTreeSet::new();
        materials.extend(appearances.map(|appearance| appearance.style.material).chain(nested));
        Self {
            bvh: Bvh::new(&geometry, expected_rays),
            materials,
            has_clips: geometry.appearances.iter().any(|appearance| appearance.clip.is_some())
                || geometry.instances.iter().any(|instance| instance.model.has_clips),
            path_count: geometry.path_count(),
            face_bounds: OnceLock::new(),
            summary: Summary::default(),
            geometry,
        }
    }
}

/// A shared model under a transform.
pub struct Instance {
    pub(super) model: Arc<Model>,
    pub(super) frame: Frame,
    /// An animated instance stays within these bounds.
    pub(super) motion_bounds: Option<Box<Bounds>>,
}

impl Instance {
    pub fn new(model: Arc<Model>, world_from_model: &Affine) -> Self {
        Self { model, frame: Frame::new(world_from_model), motion_bounds: None }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.motion_bounds
            .as_deref()
            .copied()
            .unwrap_or_else(|| self.model.bvh.bounds().transformed(&self.frame.world_from_local()))
    }

    /// Follows the model's tree `levels` deep, if that can give tighter bounds than [`Self::bounds`].
    fn tight_bounds(&self, levels: usize) -> Option<Bounds> {
        let entries = self.frame.local_from_world.0.map(Vec3::to_array);
        let is_rotated = entries.as_flattened().iter().filter(|&&entry| entry != 0.0).count() > 3;
        (is_rotated && self.motion_bounds.is_none())
            .then(|| self.model.bvh.transformed_bounds(&self.frame.world_from_local(), levels))
            .filter(|bounds| bounds.is_finite())
    }

    /// Returns the ray in the model's coordinates, normalized, and the factor by which its distances
    /// grow.
    #[inline(always)]
    pub(super) fn ray_to_model(&self, ray: &Ray) -> (Ray, f64) {
        let local = self.frame.ray(ray);
        let scale = local.direction.length();
        (Ray { direction: local.direction * (1.0 / scale), ..local }, scale)
    }
}
