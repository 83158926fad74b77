//! Many triangles, in world coordinates and sharing their vertices.

use super::Triangle;
use crate::math::lanes::{Simd, prefetch};
use crate::mesh::{FaceLayout, Vertices};
use crate::parallel;

/// What the triangles of one polygon or mesh share. Indices are into the lists of
/// [`Triangles::vertices`].
#[derive(Clone, Copy, Debug)]
pub(super) struct MeshRecord {
    pub first_vertex: u32,
    pub vertex_count: u32,
    pub normals: Option<u32>,
    pub uvs: Option<u32>,
    pub colors: Option<u32>,
    pub extras: Option<u32>,
    pub layout: FaceLayout,
    pub mirrored: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TriangleRecord {
    /// These vertex indices run counter-clockwise when seen from the front.
    pub corners: [u32; 3],
    /// This indexes the mesh records, or is [`NO_MESH`] for a triangle that has only positions.
    pub mesh: u32,
}

const NO_MESH: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Triangles {
    records: Vec<TriangleRecord>,
    pub(super) meshes: Vec<MeshRecord>,
    pub(super) vertices: Vertices,
}

impl Triangles {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Triangle<'_> {
        Triangle { table: self, record: &self.records[index] }
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.positions.len()
    }

    #[inline(always)]
    pub fn vertex_indices(&self, index: usize) -> [u32; 3] {
        self.records[index].corners
    }

    #[inline(always)]
    pub fn prefetch_record<S: Simd>(&self, simd: S, index: usize) {
        prefetch(simd, &self.records, index);
    }

    #[inline(always)]
    pub fn prefetch_corners<S: Simd>(&self, simd: S, index: usize) {
        for corner in self.records[index].corners {
            prefetch(simd, &self.vertices.positions, corner as usize);
        }
    }

    /// Adds `faces`, whose corners index `vertices`.
    pub fn add(
        &mut self,
        vertices: &Vertices,
        layout: FaceLayout,
        faces: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let record = self.add_vertices(vertices, layout);
        self.records.extend(faces.into_iter().map(record));
    }

    /// Works as [`Self::add`] does for separate faces, of which there may be very many.
    pub fn add_mesh(&mut self, vertices: &Vertices, faces: &[[u32; 3]]) {
        let record = self.add_vertices(vertices, FaceLayout::Separate);
        parallel::extend(&mut self.records, faces.len(), |index| record(faces[index]));
    }

    /// Returns what makes the record of a face on these vertices.
    #[inline]
    fn add_vertices(
        &mut self,
        vertices: &Vertices,
        layout: FaceLayout,
    ) -> impl Fn([u32; 3]) -> TriangleRecord + use<> {
        let existing = &self.vertices;
        let (first_vertex, mirrored) = (existing.positions.len() as u32, vertices.mirrored);
        let normals = (!vertices.normals.is_empty()).then_some(existing.normals.len() as u32);
        let uvs = (!vertices.uvs.is_empty()).then_some(existing.uvs.len() as u32);
        let colors = (!vertices.colors.is_empty()).then_some(existing.colors.len() as u32);
        let extras = (!vertices.extras.is_empty()).then_some(existing.extras.len() as u32);
        let positions_only =
            layout == FaceLayout::Separate && normals.or(uvs).or(colors).or(extras).is_none() && !mirrored;
        let mesh = if positions_only { NO_MESH } else { self.meshes.len() as u32 };
        if !positions_only {
            self.meshes.push(MeshRecord {
                first_vertex,
                vertex_count: vertices.positions.len() as u32,
                normals,
                uvs,
                colors,
                extras,
                layout,
                mirrored,
            });
        }
        self.vertices.append(vertices);
        move |[a, b, c]| TriangleRecord {
            corners: if mirrored { [a, c, b] } else { [a, b, c] }.map(|i| first_vertex + i),
            mesh,
        }
    }

    pub fn append(&mut self, other: Self) {
        if self.records.is_empty() {
            *self = other;
            return;
        }
        let (existing, meshes) = (&self.vertices, self.meshes.len() as u32);
        let [first_vertex, normals, uvs, colors, extras] = [
            existing.positions.len(),
            existing.normals.len(),
            existing.uvs.len(),
            existing.colors.len(),
            existing.extras.len(),
        ]
        .map(|len| len as u32);
        parallel::extend(&mut self.records, other.records.len(), |index| TriangleRecord {
            corners: other.records[index].corners.map(|corner| first_vertex + corner),
            mesh: other.records[index].mesh.saturating_add(meshes),
        });
        self.meshes.extend(other.meshes.iter().map(|mesh| MeshRecord {
            first_vertex: first_vertex + mesh.first_vertex,
            normals: mesh.normals.map(|start| start + normals),
            uvs: mesh.uvs.map(|start| start + uvs),
            colors: mesh.colors.map(|start| start + colors),
            extras: mesh.extras.map(|start| start + extras),
            ..*mesh
        }));
        self.vertices.append(&other.vertices);
    }
}
