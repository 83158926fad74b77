//! A triangle. Meshes and most polygons are drawn as these.

mod table;

pub use table::Triangles;

use super::{Face, Gather, ShadingNormal, Shape, SurfaceGeometry, mapping};
use crate::color::Color;
use crate::math::{Bounds, Interval, Ray, Real, Vec2, Vec3, rounding};
use crate::mesh::{FaceLayout, Outline, VertexExtras, Vertices, fill_with_face_normal};
use table::{MeshRecord, TriangleRecord};

#[derive(Clone, Copy)]
pub struct Triangle<'a> {
    table: &'a Triangles,
    record: &'a TriangleRecord,
}

impl<'a> Triangle<'a> {
    #[inline(always)]
    fn corner(self, index: usize) -> Vec3 {
        self.table.vertices.positions[self.record.corners[index] as usize]
    }

    #[inline(always)]
    pub fn corners(self) -> [Vec3; 3] {
        [self.corner(0), self.corner(1), self.corner(2)]
    }

    #[inline(always)]
    fn mesh(self) -> Option<&'a MeshRecord> {
        self.table.meshes.get(self.record.mesh as usize)
    }

    /// Interpolates the vertex colours, if there are any.
    pub fn vertex_color(self, point: Vec3) -> Option<Color> {
        let mesh = self.mesh()?;
        let [a, b, c] = self.attributes(mesh, &self.table.vertices.colors, mesh.colors?);
        let [_, beta, gamma] = mapping::barycentric(self.corners(), point).map(|weight| weight as f32);
        Some((a + (b - a) * beta + (c - a) * gamma).map(|channel| channel.max(0.0)))
    }

    /// Returns the corners' rarer attributes, if there are any, each with its weight at a point.
    pub fn weighted_extras(self, point: Vec3) -> Option<[(VertexExtras, f64); 3]> {
        let mesh = self.mesh()?;
        let extras = self.attributes(mesh, &self.table.vertices.extras, mesh.extras?);
        let weights = mapping::barycentric(self.corners(), point);
        Some([0, 1, 2].map(|corner| (extras[corner], weights[corner])))
    }

    /// Returns the corners' entries in an attribute list, in which the mesh's begin at `start`.
    #[inline(always)]
    fn attributes<T: Copy>(self, mesh: &MeshRecord, list: &[T], start: u32) -> [T; 3] {
        let [a, b, c] = self.record.corners;
        let entry = |corner: u32| list[(start + (corner - mesh.first_vertex)) as usize];
        [entry(a), entry(b), entry(c)]
    }
}

impl Shape for Triangle<'_> {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(triangle: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        Self::prepare(triangle)(ray, range)
    }

    /// Solves for t and the barycentric coordinates by scalar triple products. Each edge moves out by
    /// the bound on its test's rounding error, so neighbours overlap and no ray passes between them.
    #[inline(always)]
    fn prepare<R: Real>(triangle: impl Gather<R, Self>) -> impl Fn(&Ray<R>, Interval<R>) -> R {
        let a = triangle.vector(|triangle| triangle.corner(0));
        let edge1 = triangle.vector(|triangle| triangle.corner(1)) - a;
        let edge2 = triangle.vector(|triangle| triangle.corner(2)) - a;
        let (normal, size) = (edge1.cross(edge2), edge1.abs().max(edge2.abs()).max_component());
        let (error, diameter) = (size.times(rounding::POSITION / 4.0), size + size);
        #[inline(always)]
        move |ray, range| {
            let (to_corner, determinant) = (a - ray.origin, normal.dot(ray.direction));
            let t_scaled = to_corner.dot(normal);
            if triangle.all_miss(
                (range.enter * determinant.abs())
                    .at_most(t_scaled * t_scaled.constant(1.0).copysign(determinant)),
            ) {
                return t_scaled.infinity();
            }
            let (inv_determinant, moment) = (determinant.recip(), to_corner.cross(ray.direction));
            let (t, beta, gamma) = (
                t_scaled * inv_determinant,
                moment.dot(edge2) * inv_determinant,
                -moment.dot(edge1) * inv_determinant,
            );
            let tolerance = (error * inv_determinant.abs() * (t + diameter)).min(t.constant(1.0 / 1024.0));
            let inside = (-tolerance).at_most(beta.min(gamma).min(t.constant(1.0) - beta - gamma));
            // For a ray in the triangle's plane, all of the above is noise.
            range.hit(t, inside & (error * diameter).less(determinant.abs()))
        }
    }

    #[inline(always)]
    fn geometry_at(self, _: &Ray, _: f64) -> SurfaceGeometry {
        let [a, b, c] = self.corners();
        let (edge1, edge2) = (b - a, c - a);
        SurfaceGeometry {
            normal: edge1.cross(edge2),
            magnitude: edge1.abs().max(edge2.abs()).max_component(),
            face: Face::SIDE,
        }
    }

    #[inline(always)]
    fn shading_normal(self, point: Vec3) -> Option<ShadingNormal> {
        let mesh = self.mesh()?;
        let [a, b, c] = self.attributes(mesh, &self.table.vertices.normals, mesh.normals?);
        let (corners, [alpha, beta, gamma]) = (self.corners(), mapping::barycentric(self.corners(), point));
        let (a, b, c) = (a.map(f64::from), b.map(f64::from), c.map(f64::from));
        // Each normal has a length of 1 or 0, so this holds if only some are zero.
        let [a, b, c] = match a.dot(a) + b.dot(b) + c.dot(c) {
            0.5..2.5 => fill_with_face_normal([a, b, c], corners),
            _ => [a, b, c],
        };
        let (a, b, c) = (a * alpha, b * beta, c * gamma);
        // The offset is the mean height of the corners' tangent planes, as in Hanika, Ray Tracing Gems
        // II, ch. 4.
        let terminator_offset =
            (corners[0] - point).dot(a) + (corners[1] - point).dot(b) + (corners[2] - point).dot(c);
        Some(ShadingNormal { normal: a + b + c, terminator_offset })
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let [a, b, c] = self.corners();
        let Some(mesh) = self.mesh() else { return mapping::triangular([a, b, c], point) };
        let Vertices { positions, uvs, .. } = &self.table.vertices;
        let outline = &positions[mesh.first_vertex as usize..][..mesh.vertex_count as usize];
        match (mesh.layout, mesh.uvs) {
            (FaceLayout::ConvexQuad, uv_start) => {
                let quad_uv = mapping::bilinear([outline[0], outline[1], outline[2], outline[3]], point);
                let lerp = |a: Vec2, b: Vec2, t: f64| a + (b - a) * t;
                let corners = uv_start.map(|start| &uvs[start as usize..]);
                corners.map_or(quad_uv, |uvs| {
                    lerp(lerp(uvs[0], uvs[1], quad_uv.x), lerp(uvs[3], uvs[2], quad_uv.x), quad_uv.y)
                })
            }
            (_, Some(start)) => {
                let ([alpha, beta, gamma], uvs) =
                    (mapping::barycentric([a, b, c], point), self.attributes(mesh, uvs, start));
                uvs[0] * alpha + uvs[1] * beta + uvs[2] * gamma
            }
            (FaceLayout::Polygon, None) => {
                Outline::new(outline).map_or(Vec2::default(), |outline| outline.uv(point))
            }
            (FaceLayout::Separate, None) => {
                mapping::triangular(if mesh.mirrored { [a, c, b] } else { [a, b, c] }, point)
            }
        }
    }

    fn uv_bounded(self) -> [bool; 2] {
        [self.mesh().is_none_or(|mesh| mesh.uvs.is_none()); 2]
    }

    fn bounds(self) -> Bounds {
        Bounds::of_points(self.corners())
    }
}
