//! A flat polygon of any outline, filled by the even-odd rule.

use std::ops::{Add, Mul};

use super::{Face, Gather, ShadingNormal, Shape, SurfaceGeometry, plane};
use crate::math::{Bounds, Frame, Interval, Ray, Real, Vec2, Vec3, rounding};
use crate::mesh::{Outline, Vertices};

/// One of some equal horizontal strips of the polygon.
#[derive(Clone, Debug)]
struct Band {
    /// The edges that reach into it.
    edges: Box<[[Vec2; 2]]>,
    /// The x of all that is inside, and of the widest stretch that is inside from top to bottom.
    /// Most points are settled by these two.
    outer: Interval,
    inner: Interval,
}

impl Band {
    /// For `edges` that reach between the heights `low` and `high`.
    fn new(edges: Vec<[Vec2; 2]>, low: f64, high: f64) -> Self {
        let reach = |&[a, b]: &[Vec2; 2]| {
            let x = |y: f64, end: Vec2| {
                if a.y == b.y { end.x } else { a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0) }
            };
            Interval { enter: x(low, a).min(x(high, b)), exit: x(low, a).max(x(high, b)) }
        };
        let mut reaches: Vec<Interval> = edges.iter().map(reach).collect();
        reaches.sort_by(|a, b| a.enter.total_cmp(&b.enter));
        let nothing = Interval::EVERYTHING.masked(false);
        let (mut outer, mut gap) = (nothing, nothing);
        for reach in reaches {
            if outer.is_nonempty() && reach.enter - outer.exit > gap.exit - gap.enter {
                gap = Interval { enter: outer.exit, exit: reach.enter };
            }
            outer = outer.hull(reach);
        }
        let band = Self { edges: edges.into(), outer, inner: nothing };
        let middle = Vec2::new(0.5 * (gap.enter + gap.exit), 0.5 * (low + high));
        Self { inner: gap.masked(gap.is_nonempty() && band.contains(middle, 0.0)), ..band }
    }

    /// Counts the edges that the half line toward +x crosses, a vertex on it counting as above. A
    /// point within `slack` of an edge is inside, so that no ray passes between neighbours.
    fn contains(&self, point: Vec2, slack: f64) -> bool {
        let mut odd = false;
        for &[a, b] in &self.edges {
            let (a, b) = (a - point, b - point);
            let (side, reach) = (a.cross(b), (b.x - a.x).abs() + (b.y - a.y).abs());
            odd ^= ((a.y >= 0.0) != (b.y >= 0.0)) & ((side > 0.0) == (b.y >= 0.0));
            if side.abs() <= slack * reach && a.dot(b) <= slack * reach {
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
        // As many bands as edges, but few enough that tall edges do not multiply without bound.
        let (count, height) = (outline.points.len(), outline.extent.size().y);
        let climb: f64 = outline.edges().map(|[a, b]| (b.y - a.y).abs()).sum();
        let bands = count.min((16.0 * count as f64 * height / climb) as usize).max(1);
        let bands_per_unit = bands as f64 / height;

        // Bands overlap a little, so that rounding cannot put a point in one that lacks its edge.
        let (bottom, mut edges) = (outline.extent.min.y, vec![Vec::new(); bands]);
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

    /// For a point between the polygon's bottom and top.
    #[inline(always)]
    fn contains(&self, point: Vec2, slack: f64) -> bool {
        let band = &self.bands[(((point.y - self.outline.extent.min.y) * self.bands_per_unit) as u32
            as usize)
            .min(self.bands.len() - 1)];
        band.inner.contains(point.x)
            || (band.outer.enter - slack <= point.x
                && point.x <= band.outer.exit + slack
                && band.contains(point, slack))
    }

    /// Blends values at the vertices by mean value coordinates, which any outline allows.
    fn interpolate<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>>(
        &self,
        point: Vec3,
        value: impl Fn(usize) -> T,
    ) -> T {
        let (point, count) = (self.outline.frame.point(point), self.outline.points.len());
        let (mut sum, mut total) = (T::default(), 0.0);
        for (index, edge) in self.outline.edges().enumerate() {
            let [a, b] = edge.map(|vertex| vertex - Vec2::new(point.x, point.y));
            let (from, to) = (a.length(), b.length());
            let blend = value(index) * to + value((index + 1) % count) * from;
            let bend = from * to + a.dot(b);
            if bend <= rounding::POSITION * from * to {
                return if from + to > 0.0 { blend * (1.0 / (from + to)) } else { value(index) };
            }
            let weight = a.cross(b) / (bend * from * to);
            (sum, total) = (sum + blend * weight, total + weight * (from + to));
        }
        sum * (1.0 / total)
    }
}

impl Shape for &Polygon {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(polygon: impl Gather<R, Self>, world: &Ray<R>, range: Interval<R>) -> R {
        let ray = Frame::gather(polygon, |polygon| polygon.outline.frame).ray(world);
        let t = plane::crossing(&ray);
        if polygon.all_miss(range.contains(t)) {
            return t.infinity();
        }
        let Vec3 { x, y, .. } = ray.at(t);
        let error = (t + ray.origin.max_abs() + world.origin.max_abs()).times(rounding::POSITION / 4.0);
        let slack = error / ray.direction.z.abs().max(t.constant(1e-4));
        let (bottom, top) = (
            polygon.number(|polygon| polygon.outline.extent.min.y),
            polygon.number(|polygon| polygon.outline.extent.max.y),
        );
        polygon.each(
            range.contains(t) & t.less(t.infinity()) & (bottom - slack).at_most(y) & y.at_most(top + slack),
            #[inline(always)]
            |polygon, lane| {
                if polygon.contains(Vec2::new(x.lane(lane), y.lane(lane)), slack.lane(lane)) {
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
                min: Vec3 { z: 0.0, ..self.outline.extent.min },
                max: Vec3 { z: 0.0, ..self.outline.extent.max },
            },
        ))
    }

    fn bounds(self) -> Bounds {
        let map = self.outline.frame.world_from_local();
        Bounds::of_points(self.outline.points.iter().map(|point| map.point(Vec3::new(point.x, point.y, 0.0))))
    }
}
