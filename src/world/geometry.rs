//! Collections of shapes, and instances of them.

use std::sync::Arc;

use super::catalog::{Catalog, Look, ObjectId, Style};
use super::solid::Solid;
use crate::bvh::{Bvh, Contents, KINDS, Leaf};
use crate::material::Material;
use crate::math::{Affine, Bounds, Ray};
use crate::shape::{Frame, Kind, Layout, Primitive, ShapeRef, Tables, Vertices};

const _: () = assert!(Kind::ALL.len() <= KINDS);

/// What a leaf belongs to.
#[derive(Clone, Copy)]
pub struct Tag {
    pub(super) object: ObjectId,
    look: u32,
}

/// Shapes in the making. Parts made on different threads join by [`Self::append`].
#[derive(Default)]
pub struct Geometry {
    pub(super) tables: Tables,
    pub(super) solids: Vec<Solid>,
    pub(super) instances: Vec<Instance>,
    /// By kind, then index.
    tags: [Vec<Tag>; KINDS],
    looks: Vec<Look>,
    pub catalog: Catalog,
}

#[inline(always)]
pub(super) fn kind_of(leaf: Leaf) -> Kind {
    Kind::ALL[leaf.kind()]
}

impl Geometry {
    pub fn tag(&mut self, object: ObjectId, look: Look) -> Tag {
        // Scripts write many objects in few looks. Looking back a little finds most repeats.
        let recent = self.looks.iter().rev().take(8).position(|known| *known == look);
        if recent.is_none() {
            self.looks.push(look);
        }
        Tag { object, look: (self.looks.len() - 1 - recent.unwrap_or(0)) as u32 }
    }

    #[inline(always)]
    pub fn add(&mut self, primitive: Primitive, tag: Tag) {
        self.tags[self.tables.push(primitive) as usize].push(tag);
    }

    pub fn add_triangles(
        &mut self,
        vertices: &Vertices,
        layout: Layout,
        faces: impl IntoIterator<Item = [u32; 3]>,
        tag: Tag,
    ) {
        self.tables.triangles.add(vertices, layout, faces);
        self.tags[Kind::Triangle as usize].resize(self.tables.triangles.len(), tag);
    }

    pub fn add_solid(&mut self, solid: Solid, tag: Tag) {
        self.solids.push(solid);
        self.tags[Kind::Solid as usize].push(tag);
    }

    pub fn add_instance(&mut self, instance: Instance, tag: Tag) {
        self.instances.push(instance);
        self.tags[Kind::Instance as usize].push(tag);
    }

    pub fn append(&mut self, mut other: Self) {
        let (objects, looks) = (self.catalog.append(other.catalog), self.looks.len() as u32);
        for (own, added) in self.tags.iter_mut().zip(other.tags) {
            own.extend(
                added
                    .iter()
                    .map(|tag| Tag { object: ObjectId(tag.object.0 + objects), look: tag.look + looks }),
            );
        }
        self.tables.append(other.tables);
        self.solids.append(&mut other.solids);
        self.instances.append(&mut other.instances);
        self.looks.append(&mut other.looks);
    }

    /// How many primitives, solids and instances it holds.
    pub fn size(&self) -> usize {
        self.tags.iter().map(Vec::len).sum()
    }

    pub fn styles_mut(&mut self) -> impl Iterator<Item = &mut Style> {
        self.looks.iter_mut().map(|look| &mut look.style)
    }

    #[inline(always)]
    pub(super) fn tag_of(&self, leaf: Leaf) -> Tag {
        self.tags[leaf.kind()][leaf.index()]
    }

    #[inline(always)]
    pub(super) fn look(&self, leaf: Leaf) -> &Look {
        &self.looks[self.tag_of(leaf).look as usize]
    }

    #[inline(always)]
    pub(super) fn shape(&self, leaf: Leaf) -> Option<ShapeRef<'_>> {
        self.tables.get(kind_of(leaf), leaf.index())
    }
}

impl Contents for Geometry {
    fn counts(&self) -> Vec<usize> {
        self.tags.iter().map(Vec::len).collect()
    }

    #[inline(always)]
    fn bounds(&self, leaf: Leaf) -> Bounds {
        match self.shape(leaf) {
            Some(shape) => shape.bounds(),
            None if kind_of(leaf) == Kind::Solid => self.solids[leaf.index()].bounds(),
            None => self.instances[leaf.index()].bounds(),
        }
    }

    fn piece_count(&self, leaf: Leaf) -> usize {
        self.shape(leaf).map_or(1, ShapeRef::piece_count)
    }

    fn piece(&self, leaf: Leaf, index: usize, count: usize) -> Bounds {
        self.shape(leaf).map_or_else(|| self.bounds(leaf), |shape| shape.piece(index, count))
    }
}

/// Finished geometry: the whole scene's, or a named shape's.
pub struct Model {
    pub(super) geometry: Geometry,
    pub(super) bvh: Bvh,
    /// Whether anything in it names a material that lets shadow rays through.
    pub(super) any_clear: bool,
    /// What a [`Target`](super::Target)'s path within it is less than.
    paths: u64,
}

impl Model {
    pub fn new(geometry: Geometry, materials: &[Material]) -> Self {
        let is_clear =
            |look: &Look| look.style.material.is_some_and(|id| materials[id.0 as usize].is_clear());
        let any_clear =
            geometry.looks.iter().chain(geometry.solids.iter().flat_map(Solid::looks)).any(is_clear)
                || geometry.instances.iter().any(|instance| instance.model.any_clear);
        Self { bvh: Bvh::new(&geometry), any_clear, paths: Self::paths(&geometry), geometry }
    }

    fn paths(geometry: &Geometry) -> u64 {
        let deepest = geometry.instances.iter().map(|instance| instance.model.paths).max().unwrap_or(1);
        deepest.saturating_mul(geometry.instances.len() as u64 + 1)
    }

    /// Whether every way down through the instances of `geometry` can be numbered.
    pub fn can_hold(geometry: &Geometry) -> bool {
        Self::paths(geometry) < u64::MAX
    }
}

/// A model, placed.
pub struct Instance {
    pub(super) model: Arc<Model>,
    pub(super) frame: Frame,
}

impl Instance {
    pub fn new(model: Arc<Model>, world_from_model: &Affine) -> Self {
        Self { model, frame: Frame::new(world_from_model) }
    }

    fn bounds(&self) -> Bounds {
        self.model.bvh.bounds().transformed(&self.frame.world_from_local())
    }

    /// The ray in the model's coordinates, and the factor by which its distances grow.
    #[inline(always)]
    pub(super) fn enter(&self, ray: &Ray) -> (Ray, f64) {
        let local = self.frame.ray(ray);
        let stretch = local.direction.length();
        (Ray { direction: local.direction * (1.0 / stretch), ..local }, stretch)
    }
}
