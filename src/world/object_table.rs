//! What is known of objects besides their shapes: their appearances, names and positions in the scene's
//! tree.

use std::sync::Arc;

use super::clip_volume::ClipVolume;
use crate::color::Color;
use crate::material::MaterialId;
use crate::math::Frame;

/// The material and colour that an object sets, each of which may be left to its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Style {
    pub material: Option<MaterialId>,
    pub color: Option<Color>,
}

impl Style {
    /// Fills in whatever is unset from `parent`.
    #[inline(always)]
    pub fn or(self, parent: Self) -> Self {
        Self { material: self.material.or(parent.material), color: self.color.or(parent.color) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Appearance {
    pub style: Style,
    /// This frame leads to object space, and is kept only where a texture or a mapping needs it.
    pub object_frame: Option<Box<Frame>>,
    /// Only the surface within this volume of its model is there.
    pub clip: Option<Arc<ClipVolume>>,
    /// This is true for the triangles of a mesh that lets light in, and encloses a solid.
    pub is_closed_mesh: bool,
}

/// Objects are numbered in the order written, each before its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

#[derive(Clone, Copy)]
struct TreePosition {
    /// The parent's id is this much smaller than the object's. Top-level objects have 0.
    parent_offset: u32,
    index: u32,
}

#[derive(Default)]
pub struct ObjectTable {
    positions: Vec<TreePosition>,
    /// The names are sorted by id.
    names: Vec<(ObjectId, Box<str>)>,
    /// This many objects have no parent.
    top_level_count: u32,
}

impl ObjectTable {
    /// Adds an object at the top, or as its parent's child with the given index.
    pub fn add(&mut self, parent: Option<(ObjectId, usize)>, name: Option<&str>) -> ObjectId {
        let id = ObjectId(self.positions.len() as u32);
        self.positions.push(match parent {
            Some((parent, index)) => TreePosition { parent_offset: id.0 - parent.0, index: index as u32 },
            None => TreePosition { parent_offset: 0, index: self.top_level_count },
        });
        self.top_level_count += u32::from(parent.is_none());
        self.names.extend(name.map(|name| (id, name.into())));
        id
    }

    /// Appends another table, and returns the offset that was added to its ids.
    pub fn append(&mut self, other: Self) -> u32 {
        let (id_offset, top_level_offset) = (self.positions.len() as u32, self.top_level_count);
        self.positions.extend(other.positions.iter().map(|&position| TreePosition {
            index: position.index + if position.parent_offset == 0 { top_level_offset } else { 0 },
            ..position
        }));
        self.names.extend(other.names.into_iter().map(|(id, name)| (ObjectId(id.0 + id_offset), name)));
        self.top_level_count += other.top_level_count;
        id_offset
    }

    /// Yields the object, then its parent, and so on up.
    fn ancestors(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |id| {
            Some(self.positions[id.0 as usize].parent_offset)
                .filter(|&offset| offset > 0)
                .map(|offset| ObjectId(id.0 - offset))
        })
    }

    /// Returns the object's index in each list of objects, from the top down.
    pub fn indices(&self, id: ObjectId) -> Vec<u32> {
        let mut indices: Vec<u32> =
            self.ancestors(id).map(|id| self.positions[id.0 as usize].index).collect();
        indices.reverse();
        indices
    }

    /// Returns the object's name, or else that of its nearest named ancestor.
    pub fn name(&self, id: ObjectId) -> Option<&str> {
        let found =
            self.ancestors(id).find_map(|id| self.names.binary_search_by_key(&id, |entry| entry.0).ok())?;
        Some(&self.names[found].1)
    }
}
