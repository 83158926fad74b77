//! Many triangles, in world coordinates and sharing their vertices.

use super::Triangle;
use crate::mesh::{FaceLayout, Vertices};

/// What a polygon or mesh adds to its triangles. Indices are into [`Triangles::vertices`].
#[derive(Clone, Copy, Debug)]
pub(super) struct MeshRecord {
    pub first: u32,
    pub count: u32,
    pub normals: Option<u32>,
    pub uvs: Option<u32>,
    pub colors: Option<u32>,
    pub layout: FaceLayout,
    pub mirrored: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    /// Counter-clockwise from the front.
    pub corners: [u32; 3],
    /// [`NO_MESH`] for a lone, plain triangle.
    pub mesh: u32,
}

const NO_MESH: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Triangles {
    records: Vec<Record>,
    pub(super) meshes: Vec<MeshRecord>,
    pub(super) vertices: Vertices,
}

impl Triangles {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Triangle<'_> {
        Triangle { all: self, record: &self.records[index] }
    }

    /// Adds `faces`, whose corners index `vertices`.
    pub fn add(
        &mut self,
        vertices: &Vertices,
        layout: FaceLayout,
        faces: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let own = &self.vertices;
        let (first, mirrored) = (own.positions.len() as u32, vertices.mirrored);
        let normals = (!vertices.normals.is_empty()).then_some(own.normals.len() as u32);
        let uvs = (!vertices.uvs.is_empty()).then_some(own.uvs.len() as u32);
        let colors = (!vertices.colors.is_empty()).then_some(own.colors.len() as u32);
        let plain = layout == FaceLayout::Separate && normals.or(uvs).or(colors).is_none() && !mirrored;
        let mesh = if plain { NO_MESH } else { self.meshes.len() as u32 };
        if !plain {
            self.meshes.push(MeshRecord {
                first,
                count: vertices.positions.len() as u32,
                normals,
                uvs,
                colors,
                layout,
                mirrored,
            });
        }
        self.extend_vertices(vertices);
        let record = |[a, b, c]: [u32; 3]| Record {
            corners: if mirrored { [a, c, b] } else { [a, b, c] }.map(|i| first + i),
            mesh,
        };
        self.records.extend(faces.into_iter().map(record));
    }

    pub fn append(&mut self, other: Self) {
        if self.records.is_empty() {
            *self = other;
            return;
        }
        let (own, meshes) = (&self.vertices, self.meshes.len() as u32);
        let [first, normals, uvs, colors] =
            [own.positions.len(), own.normals.len(), own.uvs.len(), own.colors.len()].map(|len| len as u32);
        self.records.extend(other.records.iter().map(|record| Record {
            corners: record.corners.map(|corner| first + corner),
            mesh: record.mesh.saturating_add(meshes),
        }));
        self.meshes.extend(other.meshes.iter().map(|mesh| MeshRecord {
            first: first + mesh.first,
            normals: mesh.normals.map(|start| start + normals),
            uvs: mesh.uvs.map(|start| start + uvs),
            colors: mesh.colors.map(|start| start + colors),
            ..*mesh
        }));
        self.extend_vertices(&other.vertices);
    }

    fn extend_vertices(&mut self, vertices: &Vertices) {
        self.vertices.positions.extend(&vertices.positions);
        self.vertices.normals.extend(&vertices.normals);
        self.vertices.uvs.extend(&vertices.uvs);
        self.vertices.colors.extend(&vertices.colors);
    }
}
