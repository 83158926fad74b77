//! Triangles, in world coordinates and sharing their vertices. Meshes and most polygons are these.

use super::{Face, Facet, Fetch, Outline, Shape, Smooth, mapping};
use crate::color::Color;
use crate::math::{Affine, Bounds, Ray, Real, Span, Vec2, Vec3, rounding};

/// The vertices of a polygon or mesh. The other lists are empty, or as long as `positions`.
#[derive(Clone, Debug, Default)]
pub struct Vertices {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3<f32>>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Color>,
    /// Whether a transform has turned the faces' corners clockwise.
    pub mirrored: bool,
}

impl Vertices {
    pub fn transform(&mut self, map: &Affine) {
        self.positions.iter_mut().for_each(|position| *position = map.point(*position));
        if !self.normals.is_empty() {
            let turn = map.linear.inverse().transpose();
            for normal in &mut self.normals {
                *normal = (turn * normal.map(f64::from)).direction().unwrap_or(Vec3::ZERO).map(|c| c as f32);
            }
        }
        self.mirrored ^= map.linear.determinant() < 0.0;
    }

    /// Adds a copy of a vertex, and gives its index.
    pub fn repeat(&mut self, vertex: u32) -> u32 {
        fn repeat<T: Copy>(list: &mut Vec<T>, index: u32) {
            list.extend(list.get(index as usize).copied());
        }
        repeat(&mut self.positions, vertex);
        repeat(&mut self.normals, vertex);
        repeat(&mut self.uvs, vertex);
        repeat(&mut self.colors, vertex);
        self.positions.len() as u32 - 1
    }

    /// Just the vertices of some faces, and those faces numbered anew. `numbers` is scratch space.
    pub fn select(&self, faces: &[[u32; 3]], numbers: &mut Vec<u32>) -> (Self, Vec<[u32; 3]>) {
        fn pick<T: Copy>(list: &[T], used: &[u32]) -> Vec<T> {
            used.iter().map_while(|&vertex| list.get(vertex as usize).copied()).collect()
        }
        let (mut used, mut faces) = (Vec::new(), faces.to_vec());
        numbers.resize(self.positions.len(), 0);
        for corner in faces.as_flattened_mut() {
            let number = &mut numbers[*corner as usize];
            if used.get(*number as usize) != Some(corner) {
                *number = used.len() as u32;
                used.push(*corner);
            }
            *corner = *number;
        }
        let Self { positions, normals, uvs, colors, mirrored } = self;
        let (positions, normals) = (pick(positions, &used), pick(normals, &used));
        (
            Self {
                positions,
                normals,
                uvs: pick(uvs, &used),
                colors: pick(colors, &used),
                mirrored: *mirrored,
            },
            faces,
        )
    }
}

/// What the triangles of one set of vertices make up, which decides their (u, v).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Each stands for itself.
    Separate,
    ConvexQuad,
    Polygon,
}

/// What a polygon or mesh adds to its triangles. Indices are into [`Triangles::vertices`].
#[derive(Clone, Copy, Debug)]
struct Sheet {
    first: u32,
    count: u32,
    normals: Option<u32>,
    uvs: Option<u32>,
    colors: Option<u32>,
    layout: Layout,
    mirrored: bool,
}

#[derive(Clone, Copy, Debug)]
struct Record {
    /// Counter-clockwise from the front.
    corners: [u32; 3],
    /// [`NO_SHEET`] for a lone, plain triangle.
    sheet: u32,
}

const NO_SHEET: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Triangles {
    records: Vec<Record>,
    sheets: Vec<Sheet>,
    vertices: Vertices,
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
    pub fn add(&mut self, vertices: &Vertices, layout: Layout, faces: impl IntoIterator<Item = [u32; 3]>) {
        let own = &self.vertices;
        let (first, mirrored) = (own.positions.len() as u32, vertices.mirrored);
        let normals = (!vertices.normals.is_empty()).then_some(own.normals.len() as u32);
        let uvs = (!vertices.uvs.is_empty()).then_some(own.uvs.len() as u32);
        let colors = (!vertices.colors.is_empty()).then_some(own.colors.len() as u32);
        let plain = layout == Layout::Separate && normals.or(uvs).or(colors).is_none() && !mirrored;
        let sheet = if plain { NO_SHEET } else { self.sheets.len() as u32 };
        if !plain {
            self.sheets.push(Sheet {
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

#[derive(Clone, Copy)]
pub struct Triangle<'a> {
    all: &'a Triangles,
    record: &'a Record,
}

impl<'a> Triangle<'a> {
    #[inline(always)]
    fn corner(self, index: usize) -> Vec3 {
        self.all.vertices.positions[self.record.corners[index] as usize]
    }

    #[inline(always)]
    pub fn corners(self) -> [Vec3; 3] {
        [self.corner(0), self.corner(1), self.corner(2)]
    }

    #[inline(always)]
    fn sheet(self) -> Option<&'a Sheet> {
        self.all.sheets.get(self.record.sheet as usize)
    }

    /// Between the corners' colours, if they have any.
    pub fn vertex_color(self, point: Vec3) -> Option<Color> {
        let sheet = self.sheet()?;
        let [a, b, c] = self.attributes(sheet, &self.all.vertices.colors, sheet.colors?);
        let [_, beta, gamma] = mapping::barycentric(self.corners(), point).map(|share| share as f32);
        Some((a + (b - a) * beta + (c - a) * gamma).map(|channel| channel.max(0.0)))
    }

    /// The corners' entries in a list that has the sheet's from `start` on.
    #[inline(always)]
    fn attributes<T: Copy>(self, sheet: &Sheet, list: &[T], start: u32) -> [T; 3] {
        let [a, b, c] = self.record.corners;
        let entry = |corner: u32| list[(start + (corner - sheet.first)) as usize];
        [entry(a), entry(b), entry(c)]
    }
}

impl Shape for Triangle<'_> {
    const FLAT: bool = true;

    #[inline(always)]
    fn distance<R: Real>(triangle: impl Fetch<R, Self>, ray: &Ray<R>, range: Span<R>) -> R {
        Self::prepare(triangle)(ray, range)
    }

    /// Each edge moves out by the bound on its test's rounding, so neighbours overlap and no ray
    /// passes between them.
    #[inline(always)]
    fn prepare<R: Real>(triangle: impl Fetch<R, Self>) -> impl Fn(&Ray<R>, Span<R>) -> R {
        let a = triangle.vector(|triangle| triangle.corner(0));
        let first = triangle.vector(|triangle| triangle.corner(1)) - a;
        let second = triangle.vector(|triangle| triangle.corner(2)) - a;
        let (normal, size) = (first.cross(second), first.abs().greatest(second.abs()).largest());
        let (error, diameter) = (size.times(rounding::POSITION / 4.0), size + size);
        #[inline(always)]
        move |ray, range| {
            let (to_corner, facing) = (a - ray.origin, normal.dot(ray.direction));
            let height = to_corner.dot(normal);
            if triangle.hopeless(
                (range.enter * facing.abs()).at_most(height * height.constant(1.0).copysign(facing)),
            ) {
                return height.infinity();
            }
            let (inverse, moment) = (facing.recip(), to_corner.cross(ray.direction));
            let (t, beta, gamma) =
                (height * inverse, moment.dot(second) * inverse, -moment.dot(first) * inverse);
            let slack = (error * inverse.abs() * (t + diameter)).least(t.constant(1.0 / 1024.0));
            let inside = (-slack).at_most(beta.least(gamma).least(t.constant(1.0) - beta - gamma));
            // For a ray in the triangle's plane, all of the above is noise.
            range.hit(t, inside & (error * diameter).less(facing.abs()))
        }
    }

    #[inline(always)]
    fn facet(self, _: &Ray, _: f64) -> Facet {
        let [a, b, c] = self.corners();
        let (first, second) = (b - a, c - a);
        Facet {
            normal: first.cross(second),
            magnitude: first.abs().greatest(second.abs()).largest(),
            face: Face::SIDE,
        }
    }

    #[inline(always)]
    fn smooth(self, point: Vec3) -> Option<Smooth> {
        let sheet = self.sheet()?;
        let [a, b, c] = self.attributes(sheet, &self.all.vertices.normals, sheet.normals?);
        let (corners, [alpha, beta, gamma]) = (self.corners(), mapping::barycentric(self.corners(), point));
        let (a, b, c) = (a.map(f64::from) * alpha, b.map(f64::from) * beta, c.map(f64::from) * gamma);
        // The mean height of the corners' tangent planes, as in Hanika, Ray Tracing Gems II, ch. 4.
        let rise = (corners[0] - point).dot(a) + (corners[1] - point).dot(b) + (corners[2] - point).dot(c);
        Some(Smooth { normal: a + b + c, rise })
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let [a, b, c] = self.corners();
        let Some(sheet) = self.sheet() else { return mapping::triangular([a, b, c], point) };
        let Vertices { positions, uvs, .. } = &self.all.vertices;
        let outline = &positions[sheet.first as usize..][..sheet.count as usize];
        match (sheet.layout, sheet.uvs) {
            (Layout::ConvexQuad, given) => {
                let own = mapping::bilinear([outline[0], outline[1], outline[2], outline[3]], point);
                let mix = |a: Vec2, b: Vec2, share: f64| a + (b - a) * share;
                let corners = given.map(|start| &uvs[start as usize..]);
                corners.map_or(own, |uvs| mix(mix(uvs[0], uvs[1], own.x), mix(uvs[3], uvs[2], own.x), own.y))
            }
            (_, Some(start)) => {
                let ([alpha, beta, gamma], uvs) =
                    (mapping::barycentric([a, b, c], point), self.attributes(sheet, uvs, start));
                uvs[0] * alpha + uvs[1] * beta + uvs[2] * gamma
            }
            (Layout::Polygon, None) => {
                Outline::new(outline).map_or(Vec2::default(), |outline| outline.uv(point))
            }
            (Layout::Separate, None) => {
                mapping::triangular(if sheet.mirrored { [a, c, b] } else { [a, b, c] }, point)
            }
        }
    }

    fn uv_ends(self) -> [bool; 2] {
        [self.sheet().is_none_or(|sheet| sheet.uvs.is_none()); 2]
    }

    fn bounds(self) -> Bounds {
        Bounds::of_points(self.corners())
    }
}
