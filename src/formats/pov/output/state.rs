//! The description that is being built.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::rc::Rc;

use super::batches::Batches;
use super::enclosures::Enclosure;
use super::materials::Materials;
use crate::description::{Light, Object};
use crate::formats::pov::budget::Budget;
use crate::formats::pov::lexer::{Position, QuickHasher, QuickMap};
use crate::formats::pov::model::Mesh;
use crate::formats::pov::options::Options;

/// An object takes about this much memory, with what it owns and what is built from it.
pub const OBJECT_BYTES: usize = size_of::<Object>() + 128;
/// A material takes about this much.
pub const MATERIAL_BYTES: usize = 2048;

pub struct Output<'a> {
    pub(super) options: &'a Options,
    pub(super) budget: Budget,
    pub(super) list: ObjectList,
    pub(super) materials: Materials,
    pub(super) lights: Vec<(Light, Position)>,
    pub(super) shapes: Vec<(String, Object)>,
    /// Each large mesh that has been drawn is kept here by its address, with the shapes made of it.
    pub(super) drawn_meshes: QuickMap<usize, DrawnMesh>,
    pub(super) enclosures: Vec<Enclosure>,
}

pub struct DrawnMesh {
    /// Holding the mesh keeps any other from getting its address.
    pub _mesh: Rc<Mesh>,
    /// These are indices into the shapes, each for one inherited style and colour.
    pub shapes: QuickMap<(usize, [u64; 3]), usize>,
}

impl<'a> Output<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            budget: Budget::default(),
            list: ObjectList::default(),
            materials: Materials::new(options.quality),
            lights: Vec::new(),
            shapes: Vec::new(),
            drawn_meshes: QuickMap::default(),
            enclosures: Vec::new(),
        }
    }
}

/// Objects with where each was written, and the triangles that are still being gathered for more.
#[derive(Default)]
pub struct ObjectList {
    pub objects: Vec<Object>,
    pub positions: Vec<Position>,
    pub batches: Batches,
    /// The hash of each sphere's and cylinder's place has its index here.
    indices: QuickMap<u64, usize>,
}

impl ObjectList {
    /// Tells whether an object that is to be pushed next is a sphere or cylinder that the list already has.
    /// Exports repeat those where bonds or cells meet, and rays are slow to decide between the copies.
    pub fn repeats(&mut self, object: &Object) -> bool {
        let Some(place) = place_of(object) else { return false };
        let hash = BuildHasherDefault::<QuickHasher>::default().hash_one(place.map(f64::to_bits));
        let index = *self.indices.entry(hash).or_insert(self.objects.len());
        self.objects.get(index).is_some_and(|earlier| {
            let (old, new) = (earlier.shared(), object.shared());
            place_of(earlier) == Some(place) && (old.material, old.color) == (new.material, new.color)
        })
    }

    pub fn push(&mut self, object: Object, at: Position) {
        self.objects.push(object);
        self.positions.push(at);
    }
}

/// Returns the numbers that tell a sphere or cylinder from any other, whichever way round it is written.
fn place_of(object: &Object) -> Option<[f64; 8]> {
    let (from, to, radius, kind) = match *object {
        Object::Sphere { center, radius, transform: None, .. } => (center, center, radius, 2.0),
        Object::Cylinder { from, to, radius, open, transform: None, .. } => (from, to, radius, open.into()),
        _ => return None,
    };
    let (low, high) = if from < to { (from, to) } else { (to, from) };
    Some([low.0, low.1, low.2, high.0, high.1, high.2, radius, kind])
}
