//! Makes a vertex for each combination of a position and the attributes that faces give it.
//!
//! The vertices of one position form a linked list, newest first. A face's corner reuses one of the
//! newest that has its attributes, or else adds one. This needs no hashing, and a missed match only costs
//! a duplicate vertex.

const NO_VERTEX: u32 = u32::MAX;
/// A search visits at most this many vertices. The tip of a fine cone has thousands that never repeat.
const MAX_SEARCH: usize = 16;

pub struct VertexSplitter<A> {
    /// Each position has the index of the newest vertex made of it.
    newest: Vec<u32>,
    /// Each vertex has its attributes and the index of the previous vertex of its position.
    vertices: Vec<(A, u32)>,
}

impl<A: Copy + PartialEq> VertexSplitter<A> {
    pub fn new() -> Self {
        Self { newest: Vec::new(), vertices: Vec::new() }
    }

    /// Returns the vertex's index, counting from 0. It calls `make` if the vertex is new.
    #[inline]
    pub fn vertex(&mut self, position: usize, attributes: A, make: impl FnOnce()) -> u32 {
        if self.newest.len() <= position {
            self.newest.resize(position + 1, NO_VERTEX);
        }
        let mut vertex = self.newest[position];
        for _ in 0..MAX_SEARCH {
            match self.vertices.get(vertex as usize) {
                Some(&(known, _)) if known == attributes => return vertex,
                Some(&(_, previous)) => vertex = previous,
                None => break,
            }
        }
        make();
        self.vertices.push((attributes, self.newest[position]));
        self.newest[position] = self.vertices.len() as u32 - 1;
        self.newest[position]
    }
}
