//! A triangle. Meshes and most polygons are drawn as these.

mod table;

pub use table::Triangles;

use super::{Face, Gather, ShadingNormal, Shape, SurfaceGeometry, mapping};
use crate::color::Color;
use crate::math::{Bounds, Interval, Ray, Real, Vec2, Vec3, rounding};
use crate::mesh::{FaceLayout, Outline, Vertices};
use table::{MeshRecord, Record};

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
    fn mesh(self) -> Option<&'a MeshRecord> {
        self.all.meshes.get(self.record.mesh as usize)
    }

    /// Between the corners' colours, if they have any.
    pub fn vertex_color(self, point: Vec3) -> Option<Color> {
        let mesh = self.mesh()?;
        let [a, b, c] = self.attributes(mesh, &self.all.vertices.colors, mesh.colors?);
        let [_, beta, gamma] = mapping::barycentric(self.corners(), point).map(|share| share as f32);
        Some((a + (b - a) * beta + (c - a) * gamma).map(|channel| channel.max(0.0)))
    }

    /// The corners' entries in a list that has the sheet's from `start` on.
    #[inline(always)]
    fn attributes<T: Copy>(self, mesh: &MeshRecord, list: &[T], start: u32) -> [T; 3] {
        let [a, b, c] = self.record.corners;
        let entry = |corner: u32| list[(start + (corner - mesh.first)) as usize];
        [entry(a), entry(b), entry(c)]
    }
}

impl Shape for Triangle<'_> {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(triangle: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        Self::prepare(triangle)(ray, range)
    }

    /// Each edge moves out by the bound on its test's rounding, so neighbours overlap and no ray
    /// passes between them.
    #[inline(always)]
    fn prepare<R: Real>(triangle: impl Gather<R, Self>) -> impl Fn(&Ray<R>, Interval<R>) -> R {
        let a = triangle.vector(|triangle| triangle.corner(0));
        let first = triangle.vector(|triangle| triangle.corner(1)) - a;
        let second = triangle.vector(|triangle| triangle.corner(2)) - a;
        let (normal, size) = (first.cross(second), first.abs().max(second.abs()).max_component());
        let (error, diameter) = (size.times(rounding::POSITION / 4.0), size + size);
        #[inline(always)]
        move |ray, range| {
            let (to_corner, facing) = (a - ray.origin, normal.dot(ray.direction));
            let height = to_corner.dot(normal);
            if triangle.all_miss(
                (range.enter * facing.abs()).at_most(height * height.constant(1.0).copysign(facing)),
            ) {
                return height.infinity();
            }
            let (inverse, moment) = (facing.recip(), to_corner.cross(ray.direction));
            let (t, beta, gamma) =
                (height * inverse, moment.dot(second) * inverse, -moment.dot(first) * inverse);
            let slack = (error * inverse.abs() * (t + diameter)).min(t.constant(1.0 / 1024.0));
            let inside = (-slack).at_most(beta.min(gamma).min(t.constant(1.0) - beta - gamma));
            // For a ray in the triangle's plane, all of the above is noise.
            range.hit(t, inside & (error * diameter).less(facing.abs()))
        }
    }

    #[inline(always)]
    fn geometry_at(self, _: &Ray, _: f64) -> SurfaceGeometry {
        let [a, b, c] = self.corners();
        let (first, second) = (b - a, c - a);
        SurfaceGeometry {
            normal: first.cross(second),
            magnitude: first.abs().max(second.abs()).max_component(),
            face: Face::SIDE,
        }
    }

    #[inline(always)]
    fn shading_normal(self, point: Vec3) -> Option<ShadingNormal> {
        let mesh = self.mesh()?;
        let [a, b, c] = self.attributes(mesh, &self.all.vertices.normals, mesh.normals?);
        let (corners, [alpha, beta, gamma]) = (self.corners(), mapping::barycentric(self.corners(), point));
        let (a, b, c) = (a.map(f64::from) * alpha, b.map(f64::from) * beta, c.map(f64::from) * gamma);
        // The mean height of the corners' tangent planes, as in Hanika, Ray Tracing Gems II, ch. 4.
        let terminator_offset =
            (corners[0] - point).dot(a) + (corners[1] - point).dot(b) + (corners[2] - point).dot(c);
        Some(ShadingNormal { normal: a + b + c, terminator_offset })
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let [a, b, c] = self.corners();
        let Some(mesh) = self.mesh() else { return mapping::triangular([a, b, c], point) };
        let Vertices { positions, uvs, .. } = &self.all.vertices;
        let outline = &positions[mesh.first as usize..][..mesh.count as usize];
        match (mesh.layout, mesh.uvs) {
            (FaceLayout::ConvexQuad, given) => {
                let own = mapping::bilinear([outline[0], outline[1], outline[2], outline[3]], point);
                let mix = |a: Vec2, b: Vec2, share: f64| a + (b - a) * share;
                let corners = given.map(|start| &uvs[start as usize..]);
                corners.map_or(own, |uvs| mix(mix(uvs[0], uvs[1], own.x), mix(uvs[3], uvs[2], own.x), own.y))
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
