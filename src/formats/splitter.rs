//! Makes a vertex of each position for every set of attributes that faces give it.

const NONE: u32 = u32::MAX;
/// How far back to look for a match. The tip of a fine cone has thousands that never repeat.
const RECENT: usize = 16;

pub struct Splitter<A> {
    /// For each position, the last vertex made of it.
    last: Vec<u32>,
    /// For each vertex, its attributes and the one made of the same position before it.
    made: Vec<(A, u32)>,
}

impl<A: Copy + PartialEq> Splitter<A> {
    pub fn new() -> Self {
        Self { last: Vec::new(), made: Vec::new() }
    }

    /// Vertices are numbered from 0. `make` is called for each new one.
    #[inline]
    pub fn vertex(&mut self, position: usize, attributes: A, make: impl FnOnce()) -> u32 {
        if self.last.len() <= position {
            self.last.resize(position + 1, NONE);
        }
        let mut vertex = self.last[position];
        for _ in 0..RECENT {
            match self.made.get(vertex as usize) {
                Some(&(known, _)) if known == attributes => return vertex,
                Some(&(_, before)) => vertex = before,
                None => break,
            }
        }
        make();
        self.made.push((attributes, self.last[position]));
        self.last[position] = self.made.len() as u32 - 1;
        self.last[position]
    }
}
