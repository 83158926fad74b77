//! A flat polygon of any outline, filled by the even-odd rule.
//!
//! The polygon is cut into horizontal bands of equal height, each of which lists the edges that overlap
//! it. A point is tested only against its band: it is inside if it lies in the band's widest edge-free
//! interior interval, outside if it is beyond all the band's edges, and otherwise its edge crossings
//! are counted. Bands overlap slightly, so each holds every edge that can decide one of its points.

use std::ops::{Add, Mul};

use super::{Face, Gather, ShadingNormal, Shape, SurfaceGeometry, plane};
use crate::math::{Bounds, Frame, Interval, Ray, Real, Vec2, Vec3, rounding};
use crate::mesh::{Outline, Vertices};

/// One horizontal strip of the polygon.
#[derive(Clone, Debug)]
struct Band {
    /// These are the edges that overlap the band.
    edges: Box<[[Vec2; 2]]>,
    /// `outer` spans the x of everything inside, and `inner` is the widest interval of x that is inside
    /// from the band's top to its bottom. These two settle most points.
    outer: Interval,
    inner: Interval,
}

impl Band {
    /// Makes the band between the heights `low` and `high` from the edges that overlap it.
    fn new(edges: Vec<[Vec2; 2]>, low: f64, high: f64) -> Self {
        let x_range = |&[a, b]: &[Vec2; 2]| {
            let x = |y: f64, end: Vec2| {
                if a.y == b.y { end.x } else { a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0) }
            };
            Interval { enter: x(low, a).min(x(high, b)), exit: x(low, a).max(x(high, b)) }
        };
        let mut x_ranges: Vec<Interval> = edges.iter().map(x_range).collect();
        x_ranges.sort_by(|a, b| a.enter.total_cmp(&b.enter));
        let empty = Interval::EVERYTHING.masked(false);
        let (mut outer, mut gap) = (empty, empty);
        for x_range in x_ranges {
            if outer.is_nonempty() && x_range.enter - outer.exit > gap.exit - gap.enter {
                gap = Interval { enter: outer.exit, exit: x_range.enter };
            }
            outer = outer.hull(x_range);
        }
        let band = Self { edges: edges.into(), outer, inner: empty };
        let middle = Vec2::new(0.5 * (gap.enter + gap.exit), 0.5 * (low + high));
        Self { inner: gap.masked(gap.is_nonempty() && band.contains(middle, 0.0)), ..band }
    }

    /// Tests a point by counting the edges that the half line toward +x crosses, a vertex on it
    /// counting as above. A point within `tolerance` of an edge is inside, so that no ray passes
    /// between neighbours.
    fn contains(&self, point: Vec2, tolerance: f64) -> bool {
        let mut odd = false;
        for &[a, b] in &self.edges {
            let (a, b) = (a - point, b - point);
            let (side, edge_length) = (a.cross(b), (b.x - a.x).abs() + (b.y - a.y).abs());
            odd ^= ((a.y >= 0.0) != (b.y >= 0.0)) & ((side > 0.0) == (b.y >= 0.0));
            if side.abs() <= tolerance * edge_length && a.dot(b) <= tolerance * edge_length {
                return true;
            }
        }
        odd
    }
}

#[derive(Clone, Debug)]
pub struct Polygon {
    outline: Outline,
    bands: Box<[Band]>,
    bands_per_unit: f64,
    normals: Box<[Vec3<f32>]>,
    uvs: Box<[Vec2]>,
    mirrored: bool,
}

impl Polygon {
    pub fn new(outline: Outline, vertices: &Vertices) -> Self {
        // There are as many bands as edges, but few enough that tall edges do not multiply without
        // bound.
        let (count, height) = (outline.points.len(), outline.local_bounds.size().y);
        let total_edge_height: f64 = outline.edges().map(|[a, b]| (b.y - a.y).abs()).sum();
        let bands = count.min((16.0 * count as f64 * height / total_edge_height) as usize).max(1);
        let bands_per_unit = bands as f64 / height;

        // Bands overlap a little, so that rounding cannot put a point in one that lacks its edge.
        let (bottom, mut edges) = (outline.local_bounds.min.y, vec![Vec::new(); bands]);
        for [a, b] in outline.edges() {
            let band =
                |y: f64, margin: f64| (((y - bottom) * bands_per_unit + margin) as usize).min(bands - 1);
            edges[band(a.y.min(b.y), -0.01)..=band(a.y.max(b.y), 0.01)]
                .iter_mut()
                .for_each(|edges| edges.push([a, b]));
        }
        let height = |band: usize, offset: f64| bottom + (band as f64 + offset) / bands_per_unit;
        Self {
            bands: edges
                .into_iter()
                .enumerate()
                .map(|(band, edges)| Band::new(edges, height(band, -0.01), height(band, 1.01)))
                .collect(),
            bands_per_unit,
            normals: vertices.normals.as_slice().into(),
            uvs: vertices.uvs.as_slice().into(),
            mirrored: vertices.mirrored,
            outline,
        }
    }

    /// Tests a point that lies between the polygon's bottom and top.
    #[inline(always)]
    fn contains(&self, point: Vec2, tolerance: f64) -> bool {
        let band = &self.bands[(((point.y - self.outline.local_bounds.min.y) * self.bands_per_unit) as u32
            as usize)
            .min(self.bands.len() - 1)];
        band.inner.contains(point.x)
            || (band.outer.enter - tolerance <= point.x
                && point.x <= band.outer.exit + tolerance
                && band.contains(point, tolerance))
    }

    /// Interpolates values at the vertices by mean value coordinates, which any outline allows.
    fn interpolate<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>>(
        &self,
        point: Vec3,
        value: impl Fn(usize) -> T,
    ) -> T {
        let (point, count) = (self.outline.frame.point(point), self.outline.points.len());
        let (mut sum, mut weight_sum) = (T::default(), 0.0);
        for (index, edge) in self.outline.edges().enumerate() {
            let [a, b] = edge.map(|vertex| vertex - Vec2::new(point.x, point.y));
            let (length_a, length_b) = (a.length(), b.length());
            let blend = value(index) * length_b + value((index + 1) % count) * length_a;
            let half_angle_denominator = length_a * length_b + a.dot(b);
            if half_angle_denominator <= rounding::POSITION * length_a * length_b {
                return if length_a + length_b > 0.0 {
                    blend * (1.0 / (length_a + length_b))
                } else {
                    value(index)
                };
            }
            let weight = a.cross(b) / (half_angle_denominator * length_a * length_b);
            (sum, weight_sum) = (sum + blend * weight, weight_sum + weight * (length_a + length_b));
        }
        sum * (1.0 / weight_sum)
    }
}

impl Shape for &Polygon {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(polygon: impl Gather<R, Self>, world: &Ray<R>, range: Interval<R>) -> R {
        let ray = Frame::gather(polygon, |polygon| polygon.outline.frame).ray(world);
        let t = plane::intersect_xy_plane(&ray);
        if polygon.all_miss(range.contains(t)) {
            return t.infinity();
        }
        let Vec3 { x, y, .. } = ray.at(t);
        let error = (t + ray.origin.max_abs() + world.origin.max_abs()).times(rounding::POSITION / 4.0);
        let tolerance = error / ray.direction.z.abs().max(t.constant(1e-4));
        let (bottom, top) = (
            polygon.scalar(|polygon| polygon.outline.local_bounds.min.y),
            polygon.scalar(|polygon| polygon.outline.local_bounds.max.y),
        );
        polygon.per_lane(
            range.contains(t)
                & t.less(t.infinity())
                & (bottom - tolerance).at_most(y)
                & y.at_most(top + tolerance),
            #[inline(always)]
            |polygon, lane| {
                if polygon.contains(Vec2::new(x.lane(lane), y.lane(lane)), tolerance.lane(lane)) {
                    t.lane(lane)
                } else {
                    f64::INFINITY
                }
            },
        )
    }

    #[inline(always)]
    fn geometry_at(self, _: &Ray, _: f64) -> SurfaceGeometry {
        self.outline.frame.geometry_at(if self.mirrored { -Vec3::Z } else { Vec3::Z }, Face::SIDE)
    }

    #[inline(always)]
    fn shading_normal(self, point: Vec3) -> Option<ShadingNormal> {
        let normal = || self.interpolate(point, |index| self.normals[index].map(f64::from));
        (!self.normals.is_empty()).then(|| ShadingNormal { normal: normal(), terminator_offset: 0.0 })
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        if self.uvs.is_empty() {
            self.outline.uv(point)
        } else {
            self.interpolate(point, |index| self.uvs[index])
        }
    }

    fn uv_bounded(self) -> [bool; 2] {
        [self.uvs.is_empty(); 2]
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((
            self.outline.frame,
            Bounds {
                min: Vec3 { z: 0.0, ..self.outline.local_bounds.min },
                max: Vec3 { z: 0.0, ..self.outline.local_bounds.max },
            },
        ))
    }

    fn bounds(self) -> Bounds {
        let transform = self.outline.frame.world_from_local();
        Bounds::of_points(
            self.outline.points.iter().map(|point| transform.point(Vec3::new(point.x, point.y, 0.0))),
        )
    }
}
