//! What is known of objects besides their shapes: their looks, names and places in the scene.

use crate::color::Color;
use crate::material::MaterialId;
use crate::math::Frame;

/// What an object, or one that holds it, says of its material and colour.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Style {
    pub material: Option<MaterialId>,
    pub color: Option<Color>,
}

impl Style {
    /// With what it leaves open taken from `parent`.
    #[inline(always)]
    pub fn or(self, parent: Self) -> Self {
        Self { material: self.material.or(parent.material), color: self.color.or(parent.color) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Appearance {
    pub style: Style,
    /// The coordinates before the object's transforms, where a texture or a mapping needs them.
    pub space: Option<Box<Frame>>,
}

/// Objects are numbered in the order written, each before its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

#[derive(Clone, Copy)]
struct Place {
    /// How many objects before this one its parent is. 0 at the top.
    parent: u32,
    index: u32,
}

#[derive(Default)]
pub struct ObjectTable {
    places: Vec<Place>,
    /// In order.
    names: Vec<(ObjectId, Box<str>)>,
    /// How many objects have no parent.
    top_level: u32,
}

impl ObjectTable {
    /// Adds an object at the top, or as its parent's child with the given index.
    pub fn add(&mut self, parent: Option<(ObjectId, usize)>, name: Option<&str>) -> ObjectId {
        let id = ObjectId(self.places.len() as u32);
        self.places.push(match parent {
            Some((parent, index)) => Place { parent: id.0 - parent.0, index: index as u32 },
            None => Place { parent: 0, index: self.top_level },
        });
        self.top_level += u32::from(parent.is_none());
        self.names.extend(name.map(|name| (id, name.into())));
        id
    }

    /// Returns what the other's ids have grown by.
    pub fn append(&mut self, other: Self) -> u32 {
        let (shift, before) = (self.places.len() as u32, self.top_level);
        self.places.extend(other.places.iter().map(|&place| Place {
            index: place.index + if place.parent == 0 { before } else { 0 },
            ..place
        }));
        self.names.extend(other.names.into_iter().map(|(id, name)| (ObjectId(id.0 + shift), name)));
        self.top_level += other.top_level;
        shift
    }

    /// The object, then its parent, and so on up.
    fn lineage(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |id| {
            Some(self.places[id.0 as usize].parent).filter(|&back| back > 0).map(|back| ObjectId(id.0 - back))
        })
    }

    /// Its index in each list of objects, from the top down.
    pub fn indices(&self, id: ObjectId) -> Vec<u32> {
        let mut indices: Vec<u32> = self.lineage(id).map(|id| self.places[id.0 as usize].index).collect();
        indices.reverse();
        indices
    }

    /// Its own, or else that of the nearest parent with one.
    pub fn name(&self, id: ObjectId) -> Option<&str> {
        let found =
            self.lineage(id).find_map(|id| self.names.binary_search_by_key(&id, |entry| entry.0).ok())?;
        Some(&self.names[found].1)
    }
}
