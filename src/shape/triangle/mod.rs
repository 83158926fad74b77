//! A triangle. Meshes and most polygons are drawn as these.

mod table;

pub use table::{Tiling, Triangles};

use super::{Face, Facet, Fetch, Outline, Shape, Smooth, Vertices, mapping};
use crate::color::Color;
use crate::math::{Bounds, Ray, Real, Span, Vec2, Vec3, rounding};
use table::{Record, Sheet};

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
        match (sheet.tiling, sheet.uvs) {
            (Tiling::ConvexQuad, given) => {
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
            (Tiling::Polygon, None) => {
                Outline::new(outline).map_or(Vec2::default(), |outline| outline.uv(point))
            }
            (Tiling::Separate, None) => {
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
