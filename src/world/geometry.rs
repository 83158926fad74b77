//! Collections of shapes, and instances of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::catalog::{Catalog, Look, ObjectId, Style};
use super::solid::Solid;
use crate::bvh::{Bvh, Contents, KINDS, Leaf};
use crate::color::Color;
use crate::material::MaterialId;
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

    /// Returns its index.
    pub fn add_instance(&mut self, instance: Instance, tag: Tag) -> usize {
        self.instances.push(instance);
        self.tags[Kind::Instance as usize].push(tag);
        self.instances.len() - 1
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// Lets an instance later take any of `placements`, and a colour of its own.
    pub fn loosen_instance(&mut self, index: usize, placements: impl Iterator<Item = Affine>) {
        let (instance, tag) = (&mut self.instances[index], &mut self.tags[Kind::Instance as usize][index]);
        let own = instance.model.bvh.bounds();
        instance.range = Some(Box::new(
            placements.fold(Bounds::EMPTY, |range, placement| range.union(own.transformed(&placement))),
        ));
        self.looks.push(self.looks[tag.look as usize].clone());
        tag.look = self.looks.len() as u32 - 1;
    }

    /// For an instance that was loosened.
    pub(super) fn move_instance(&mut self, index: usize, placement: &Affine, color: Option<Color>) {
        self.instances[index].frame = Frame::new(placement);
        self.looks[self.tags[Kind::Instance as usize][index].look as usize].style.color = color;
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

    pub(super) fn leaves(&self) -> impl Iterator<Item = Leaf> {
        self.tags
            .iter()
            .enumerate()
            .flat_map(|(kind, tags)| (0..tags.len()).map(move |index| Leaf::new(kind, index)))
    }

    /// The instance that a [`Target`](super::Target)'s path goes into, and the path within it.
    pub(super) fn instance_on(&self, path: u64) -> (Leaf, u64) {
        let base = self.instances.len() as u64 + 1;
        (Leaf::new(Kind::Instance as usize, (path % base - 1) as usize), path / base)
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
    /// Those that anything in it has, with `None` for those left to an instance around it.
    pub(super) materials: BTreeSet<Option<MaterialId>>,
    /// What a [`Target`](super::Target)'s path within it is less than.
    paths: u64,
}

impl Model {
    pub fn new(geometry: Geometry) -> Self {
        let looks = geometry.looks.iter().chain(geometry.solids.iter().flat_map(Solid::looks));
        let nested = geometry.instances.iter().flat_map(|instance| instance.model.materials.iter().copied());
        let mut materials = BTreeSet::new();
        materials.extend(looks.map(|look| look.style.material).chain(nested));
        Self { bvh: Bvh::new(&geometry), materials, paths: Self::paths(&geometry), geometry }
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
    /// All that it covers as it moves.
    range: Option<Box<Bounds>>,
}

impl Instance {
    pub fn new(model: Arc<Model>, world_from_model: &Affine) -> Self {
        Self { model, frame: Frame::new(world_from_model), range: None }
    }

    fn bounds(&self) -> Bounds {
        self.range
            .as_deref()
            .copied()
            .unwrap_or_else(|| self.model.bvh.bounds().transformed(&self.frame.world_from_local()))
    }

    /// The ray in the model's coordinates, and the factor by which its distances grow.
    #[inline(always)]
    pub(super) fn enter(&self, ray: &Ray) -> (Ray, f64) {
        let local = self.frame.ray(ray);
        let stretch = local.direction.length();
        (Ray { direction: local.direction * (1.0 / stretch), ..local }, stretch)
    }
}
