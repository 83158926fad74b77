//! Many triangles, in world coordinates and sharing their vertices.

use super::Triangle;
use crate::shape::Vertices;

/// What the triangles of one set of vertices make up, which decides their (u, v).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiling {
    /// Each stands for itself.
    Separate,
    ConvexQuad,
    Polygon,
}

/// What a polygon or mesh adds to its triangles. Indices are into [`Triangles::vertices`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Sheet {
    pub first: u32,
    pub count: u32,
    pub normals: Option<u32>,
    pub uvs: Option<u32>,
    pub colors: Option<u32>,
    pub tiling: Tiling,
    pub mirrored: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    /// Counter-clockwise from the front.
    pub corners: [u32; 3],
    /// [`NO_SHEET`] for a lone, plain triangle.
    pub sheet: u32,
}

const NO_SHEET: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Triangles {
    records: Vec<Record>,
    pub(super) sheets: Vec<Sheet>,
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
    pub fn add(&mut self, vertices: &Vertices, tiling: Tiling, faces: impl IntoIterator<Item = [u32; 3]>) {
        let own = &self.vertices;
        let (first, mirrored) = (own.positions.len() as u32, vertices.mirrored);
        let normals = (!vertices.normals.is_empty()).then_some(own.normals.len() as u32);
        let uvs = (!vertices.uvs.is_empty()).then_some(own.uvs.len() as u32);
        let colors = (!vertices.colors.is_empty()).then_some(own.colors.len() as u32);
        let plain = tiling == Tiling::Separate && normals.or(uvs).or(colors).is_none() && !mirrored;
        let sheet = if plain { NO_SHEET } else { self.sheets.len() as u32 };
        if !plain {
            self.sheets.push(Sheet {
                first,
                count: vertices.positions.len() as u32,
                normals,
                uvs,
                colors,
                tiling,
                mirrored,
            });
        }
        self.extend_vertices(vertices);
        let record = |[a, b, c]: [u32; 3]| Record {
            corners: if mirrored { [a, c, b] } else { [a, b, c] }.map(|i| first + i),
            sheet,
        };
        self.records.extend(faces.into_iter().map(record));
    }

    pub fn append(&mut self, other: Self) {
        if self.records.is_empty() {
            *self = other;
            return;
        }
        let (own, sheets) = (&self.vertices, self.sheets.len() as u32);
        let [first, normals, uvs, colors] =
            [own.positions.len(), own.normals.len(), own.uvs.len(), own.colors.len()].map(|len| len as u32);
        self.records.extend(other.records.iter().map(|record| Record {
            corners: record.corners.map(|corner| first + corner),
            sheet: record.sheet.saturating_add(sheets),
        }));
        self.sheets.extend(other.sheets.iter().map(|sheet| Sheet {
            first: first + sheet.first,
            normals: sheet.normals.map(|start| start + normals),
            uvs: sheet.uvs.map(|start| start + uvs),
            colors: sheet.colors.map(|start| start + colors),
            ..*sheet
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
