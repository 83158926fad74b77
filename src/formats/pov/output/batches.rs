//! Gathers triangles of one material into meshes, since some programs export a mesh for each triangle.

use crate::description::{Faces, Pair, Vector};
use crate::formats::pov::lexer::{Position, QuickMap};
use crate::math::Affine;

/// The lists have an entry for each vertex.
#[derive(Default)]
pub struct Batch {
    pub material: usize,
    /// Only a patterned mesh keeps its transform, which moves the pattern too.
    pub transform: Option<Affine>,
    pub vertices: Vec<Vector>,
    /// The corners of a flat triangle have zero normals.
    pub normals: Vec<Vector>,
    /// There are no colours if the material has a pattern.
    pub colors: Vec<Vector>,
    /// These are the filter and the transmit, if those vary within triangles.
    pub clearness: Vec<Pair>,
    pub faces: Faces,
    pub at: Position,
}

#[derive(Default)]
pub struct Batches {
    pub open: Vec<Batch>,
    /// Each material has the index of its batch here.
    indices: QuickMap<usize, usize>,
}

impl Batches {
    /// Returns the index of the open batch of a material.
    pub fn index(&mut self, material: usize, transform: Option<&Affine>, at: Position) -> usize {
        *self.indices.entry(material).or_insert_with(|| {
            self.open.push(Batch { material, transform: transform.copied(), at, ..Batch::default() });
            self.open.len() - 1
        })
    }

    pub fn take_all(&mut self) -> Vec<Batch> {
        self.indices.clear();
        std::mem::take(&mut self.open)
    }
}
