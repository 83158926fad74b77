//! Makes neighbouring triangles wind the same way.
//!
//! Vertices at one position count as one. A *patch* is a set of triangles joined by edges at which just two
//! meet. Each patch takes the winding that most of its triangles have.

use super::Mesh;

/// A triangle's use of an edge. It is listed under the lower of the edge's two position ids.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HalfEdge {
    higher_end: u32,
    pub triangle: u32,
    /// This is true if the triangle runs from the lower end to the higher.
    pub ascends: bool,
}

/// All edges of a mesh, but for those of triangles with two corners in one place.
pub(super) struct Edges {
    starts: Vec<u32>,
    half_edges: Vec<HalfEdge>,
}

impl Edges {
    /// A vertex's position id is the first vertex at its position.
    pub fn new(triangles: &[[u32; 3]], position_ids: &[u32]) -> Self {
        let position_count = position_ids.len();
        let all = || {
            let corners = triangles.iter().map(|corners| corners.map(|vertex| position_ids[vertex as usize]));
            let proper = (0..).zip(corners).filter(|&(_, [a, b, c])| a != b && b != c && c != a);
            proper.flat_map(|(triangle, [a, b, c])| {
                [[a, b], [b, c], [c, a]].map(|[from, to]| {
                    (
                        from.min(to) as usize,
                        HalfEdge { higher_end: from.max(to), triangle, ascends: from < to },
                    )
                })
            })
        };
        let mut starts = vec![0u32; position_count + 1];
        all().for_each(|(lower_end, _)| starts[lower_end] += 1);
        (1..=position_count).for_each(|id| starts[id] += starts[id - 1]);
        let mut half_edges = vec![HalfEdge::default(); starts[position_count] as usize];
        all().for_each(|(lower_end, half_edge)| {
            starts[lower_end] -= 1;
            half_edges[starts[lower_end] as usize] = half_edge;
        });
        starts.windows(2).for_each(|range| half_edges[range[0] as usize..range[1] as usize].sort_unstable());
        Self { starts, half_edges }
    }

    /// Yields the uses of each edge.
    pub fn iter(&self) -> impl Iterator<Item = &[HalfEdge]> {
        let lists =
            self.starts.windows(2).map(|range| &self.half_edges[range[0] as usize..range[1] as usize]);
        lists.flat_map(|list| list.chunk_by(|a, b| a.higher_end == b.higher_end))
    }
}

/// A union-find structure in which each element is either like its set's root or the opposite of it.
pub(super) struct SignedSets {
    /// Each element has its parent, which is never greater, and whether the two are opposite.
    parents: Vec<(u32, bool)>,
}

impl SignedSets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).map(|element| (element, false)).collect() }
    }

    /// Returns the least element of the set, and whether `element` is the opposite of it.
    pub fn find(&mut self, mut element: u32) -> (u32, bool) {
        let mut is_opposite = false;
        while self.parents[element as usize].0 != element {
            let (parent, first) = self.parents[element as usize];
            let (grandparent, second) = self.parents[parent as usize];
            self.parents[element as usize] = (grandparent, first ^ second);
            (element, is_opposite) = (grandparent, is_opposite ^ first ^ second);
        }
        (element, is_opposite)
    }

    /// Joins two sets. Within one set it does nothing, even if that contradicts `are_opposite`.
    pub fn join(&mut self, a: u32, b: u32, are_opposite: bool) {
        let ((a, first), (b, second)) = (self.find(a), self.find(b));
        if a != b {
            self.parents[a.max(b) as usize] = (a.min(b), first ^ second ^ are_opposite);
        }
    }
}

/// Returns the patches, and for each triangle whether it winds against most of its patch.
pub(super) fn patches(edges: &Edges, triangle_count: usize) -> (SignedSets, Vec<bool>) {
    let mut patches = SignedSets::new(triangle_count);
    for uses in edges.iter() {
        if let [a, b] = uses {
            patches.join(a.triangle, b.triangle, a.ascends == b.ascends);
        }
    }
    let mut votes = vec![0i32; triangle_count];
    for triangle in 0..triangle_count as u32 {
        let (root, is_opposite) = patches.find(triangle);
        votes[root as usize] += if is_opposite { -1 } else { 1 };
    }
    let found = (0..triangle_count as u32).map(|triangle| patches.find(triangle));
    let reversed = found.map(|(root, is_opposite)| is_opposite ^ (votes[root as usize] < 0)).collect();
    (patches, reversed)
}

/// Reverses the winding of the marked triangles.
pub fn reverse(triangles: &mut [[u32; 3]], marks: &[bool]) {
    triangles
        .iter_mut()
        .zip(marks)
        .filter(|(_, marked)| **marked)
        .for_each(|(corners, _)| corners.swap(1, 2));
}

impl Mesh {
    /// Tells whether two faces run the same way along an edge that starts at a position, and none the other
    /// way. `corners` are all those at the position, each as 3 × triangle + corner.
    #[inline]
    pub(super) fn has_mixed_winding_at(&self, corners: &[u32], position_ids: &[u32]) -> bool {
        // The other end of an edge from a busier position is left to tell.
        const MAX_CORNERS: usize = 32;
        let neighbor = |corner: u32, step: usize| {
            position_ids[self.triangles[corner as usize / 3][(corner as usize + step) % 3] as usize]
        };
        let mut ends = [0; MAX_CORNERS];
        corners.len() <= MAX_CORNERS
            && corners.iter().enumerate().any(|(index, &corner)| {
                ends[index] = neighbor(corner, 1);
                ends[..index].contains(&ends[index])
                    && corners.iter().all(|&other| neighbor(other, 2) != ends[index])
            })
    }

    /// Reverses each triangle that winds against most of its patch. Returns whether there was one.
    pub(super) fn unify_winding(&mut self, position_ids: &[u32]) -> bool {
        let edges = Edges::new(&self.triangles, position_ids);
        let (_, reversed) = patches(&edges, self.triangles.len());
        reverse(&mut self.triangles, &reversed);
        reversed.contains(&true)
    }
}
