//! An indexed triangle mesh, with its triangles grouped by material.

use std::fmt::Display;

use super::weld::first_at_position;
use super::{Triangulation, Vertices};
use crate::math::Vec3;
use crate::{limits, parallel};

/// Triangles, or only points if there are none.
#[derive(Clone, Default)]
pub struct Mesh {
    pub vertices: Vertices,
    pub triangles: Vec<[u32; 3]>,
    /// The groups are in order. Triangles before the first have no material.
    pub groups: Vec<Group>,

    /// Triangulating a face may drop corners, so that its triangles' edges no longer match those of its
    /// neighbours. Such a face adds those edges here, which cancels them in [`Self::is_closed`], and then
    /// its true edges.
    correction_edges: Vec<[u32; 2]>,
}

/// The triangles from `start` up to the next group's.
#[derive(Clone, Copy)]
pub struct Group {
    pub start: usize,
    pub material: Option<usize>,
}

impl Mesh {
    /// Counts the triangles, or the points if there are none.
    pub fn primitive_count(&self) -> usize {
        if self.triangles.is_empty() { self.vertices.positions.len() } else { self.triangles.len() }
    }

    /// Cuts a face into triangles. Its corners must be among the vertices.
    #[inline]
    pub fn add_face(&mut self, face: &[u32]) {
        self.add_face_with(face, |own, vertex| own.positions[vertex as usize]);
    }

    /// Works as [`Self::add_face`] does, for vertices that `position` may find elsewhere than among the
    /// mesh's own.
    #[inline]
    pub fn add_face_with(&mut self, face: &[u32], position: impl Fn(&Vertices, u32) -> Vec3) {
        match *face {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.triangles.push([a, b, c]),
            _ => self.add_polygon(face, &position),
        }
    }

    fn add_polygon(&mut self, face: &[u32], position: &dyn Fn(&Vertices, u32) -> Vec3) {
        let mut on_stack = [Vec3::ZERO; 4];
        let mut on_heap = vec![Vec3::ZERO; if face.len() > on_stack.len() { face.len() } else { 0 }];
        let corners = if on_heap.is_empty() { &mut on_stack[..] } else { &mut on_heap[..] };
        for (corner, &index) in corners.iter_mut().zip(face) {
            *corner = position(&self.vertices, index);
        }
        let cut = match Triangulation::of(corners) {
            Triangulation::Degenerate => Some(Vec::new()),
            Triangulation::Fan(_) => None,
            Triangulation::Triangles(cut) => Some(cut),
            Triangulation::Polygon(outline) => outline.triangulate(),
        };
        let (start, to_vertex_indices) =
            (self.triangles.len(), |cut: [u32; 3]| cut.map(|corner| face[corner as usize]));
        match cut {
            Some(cut) => self.triangles.extend(cut.into_iter().map(to_vertex_indices)),
            None => self.triangles.extend(Triangulation::fan(face.len()).map(to_vertex_indices)),
        }
        if self.triangles.len() - start != face.len() - 2 {
            self.correction_edges.extend(self.triangles[start..].iter().flat_map(edges));
            self.correction_edges
                .extend(face.iter().zip(face.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]));
        }
    }

    /// Replaces the vertex of each of the faces' corners.
    pub fn renumber(&mut self, new_vertex: impl Fn(u32) -> u32 + Sync) {
        parallel::update(&mut self.triangles, |triangle| triangle.map(&new_vertex));
        parallel::update(&mut self.correction_edges, |edge| edge.map(&new_vertex));
    }

    /// Makes a mesh of the faces of `parts`, whose corners index `vertices`.
    pub fn from_parts(vertices: Vertices, parts: Vec<Self>) -> Self {
        let (triangles, edges) =
            parts.into_iter().map(|part| (part.triangles, part.correction_edges)).unzip();
        let (triangles, correction_edges) = (parallel::concat(triangles), parallel::concat(edges));
        Self { vertices, triangles, groups: Vec::new(), correction_edges }
    }

    /// Tells whether an even number of faces meet at every edge. Vertices at one position count as one.
    pub fn is_closed(&self) -> bool {
        let positions = &self.vertices.positions;
        let position_ids = &*first_at_position(positions.len(), |vertex| positions[vertex]);
        let mut all: Vec<[u32; 2]> =
            (self.triangles.iter().flat_map(edges).chain(self.correction_edges.iter().copied()))
                .map(|edge| edge.map(|corner| position_ids[corner as usize]))
                .filter(|[from, to]| from != to)
                .map(|[from, to]| [from.min(to), from.max(to)])
                .collect();
        all.sort_unstable();
        !self.triangles.is_empty() && all.chunk_by(|a, b| a == b).all(|same| same.len() % 2 == 0)
    }

    /// Lists each group's material with its triangles.
    pub fn parts(&self) -> impl Iterator<Item = (Option<usize>, &[[u32; 3]])> {
        let groups = [Group { start: 0, material: None }].into_iter().chain(self.groups.iter().copied());
        let ends = self.groups.iter().map(|group| group.start).chain([self.triangles.len()]);
        let parts = groups.zip(ends).map(|(group, end)| (group.material, &self.triangles[group.start..end]));
        parts.filter(|(_, triangles)| !triangles.is_empty())
    }

    /// Leaves one group for each material, however often the file switched between them.
    pub fn join_groups(&mut self) {
        let mut parts: Vec<_> = self.parts().collect();
        parts.sort_by_key(|&(material, _)| material);
        let (mut triangles, mut groups) = (Vec::with_capacity(self.triangles.len()), Vec::new());
        for (material, part) in parts {
            groups.push(Group { start: triangles.len(), material });
            triangles.extend(part);
        }
        groups.dedup_by_key(|group| group.material);
        (self.triangles, self.groups) = (triangles, groups);
    }
}

fn edges(&[a, b, c]: &[u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Refuses a face that has too few or too many corners.
#[inline]
pub fn check_corners(count: usize) -> Result<(), String> {
    match count {
        ..3 => Err(format!("a face needs at least 3 corners, but this has {count}")),
        3..=limits::FACE_CORNERS => Ok(()),
        _ => Err(format!("a face has more than the limit of {} corners", limits::FACE_CORNERS)),
    }
}

/// Returns the message for a face that names a vertex past the `count` that there are.
pub fn no_vertex(index: impl Display, count: usize) -> String {
    format!("there is no vertex {index}: the {count} vertices are numbered from 0")
}

/// Refuses a position from a binary file that is not finite or is past the limit.
#[inline]
pub fn check_position(position: Vec3) -> Result<Vec3, String> {
    match position.to_array().into_iter().find(|value| value.is_nan() || value.abs() > limits::MAGNITUDE) {
        None => Ok(position),
        Some(value) => Err(format!(
            "a coordinate is {value:e}, not a finite number within the limit of {:e}",
            limits::MAGNITUDE
        )),
    }
}
