//! A polygon laid flat: its plane, its kind, and how to draw it.

use crate::math::{Bounds, Frame, Matrix, Vec2, Vec3, rounding};

/// Convex polygons up to this size become a fan of triangles.
const LARGEST_FAN: usize = 8;

/// What the triangles of one set of vertices make up, which decides their (u, v).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaceLayout {
    /// Each stands for itself.
    Separate,
    ConvexQuad,
    Polygon,
}

/// How to draw a polygon.
pub enum Triangulation {
    /// It has no area.
    Nothing,
    /// Triangles from the first vertex to each edge.
    Fan(FaceLayout),
    Triangles(Vec<[u32; 3]>),
    /// Flattened, by the even-odd rule.
    Whole(Outline),
}

impl Triangulation {
    /// Triangles keep the very vertices, so a warped polygon still meets its neighbours. One that
    /// is flat, or crosses itself, stays whole.
    pub fn of(vertices: &[Vec3]) -> Self {
        if let [a, b, c] = *vertices {
            return if has_area([a, b, c]) { Self::Fan(FaceLayout::Separate) } else { Self::Nothing };
        }
        if let [a, b, c, d] = *vertices {
            let normal = (c - a).cross(d - b);
            if [[d, a, b], [a, b, c], [b, c, d], [c, d, a]]
                .iter()
                .all(|&[a, b, c]| (b - a).cross(c - b).dot(normal) > 0.0)
            {
                return if has_area([a, b, c]) || has_area([a, c, d]) {
                    Self::Fan(FaceLayout::ConvexQuad)
                } else {
                    Self::Nothing
                };
            }
        }
        let Some(outline) = Outline::new(vertices) else { return Self::Nothing };
        if vertices.len() <= LARGEST_FAN && outline.is_convex() {
            return Self::Fan(if vertices.len() == 4 { FaceLayout::ConvexQuad } else { FaceLayout::Polygon });
        }
        let flat = outline.extent.size().z
            <= rounding::POSITION * Bounds::of_points(vertices.iter().copied()).max_abs() / 16.0;
        match (!flat).then(|| outline.triangulate()).flatten() {
            Some(triangles) => Self::Triangles(triangles),
            None => Self::Whole(outline),
        }
    }

    /// The triangles of a [`Self::Fan`] over `count` vertices.
    pub fn fan(count: usize) -> impl Iterator<Item = [u32; 3]> {
        (2..count as u32).map(|corner| [0, corner - 1, corner])
    }
}

fn has_area([a, b, c]: [Vec3; 3]) -> bool {
    let (first, second) = (b - a, c - a);
    first.cross(second).max_abs() > 8.0 * f64::EPSILON * first.max_abs() * second.max_abs()
}

#[derive(Clone, Debug)]
pub struct Outline {
    /// From the first vertex, with X along the first edge and Z to the front.
    pub frame: Frame,
    /// Counter-clockwise, on the whole.
    pub points: Vec<Vec2>,
    /// Of the vertices in the frame.
    pub extent: Bounds,
}

impl Outline {
    /// `None` where the vertices lie on one line.
    pub fn new(vertices: &[Vec3]) -> Option<Self> {
        let origin = *vertices.first()?;
        let slices = || {
            vertices
                .windows(2)
                .filter(|edge| has_area([origin, edge[0], edge[1]]))
                .map(|edge| (edge[0] - origin).cross(edge[1] - origin))
        };
        // Newell's normal, unless lobes of opposite winding cancel in it.
        let widest = slices().max_by(|a, b| a.max_abs().total_cmp(&b.max_abs()))?;
        let newell = slices().fold(Vec3::ZERO, |sum, slice| sum + slice);
        let normal =
            if newell.max_abs() > 1e-3 * widest.max_abs() { newell } else { widest }.try_normalize()?;
        let across = vertices.iter().find_map(|&vertex| normal.cross(vertex - origin).try_normalize())?;
        let frame = Frame { origin, local_from_world: Matrix([across.cross(normal), across, normal]) };
        let local = || vertices.iter().map(|&vertex| frame.point(vertex));
        Some(Self {
            frame,
            points: local().map(|point| Vec2::new(point.x, point.y)).collect(),
            extent: Bounds::of_points(local()),
        })
    }

    /// Over the bounding rectangle.
    pub fn uv(&self, point: Vec3) -> Vec2 {
        let (point, size) = (self.frame.point(point) - self.extent.min, self.extent.size());
        Vec2::new(point.x / size.x, point.y / size.y)
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vec2; 2]> + Clone {
        self.points.iter().zip(self.points.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
    }

    fn is_convex(&self) -> bool {
        let size = self.extent.max_abs();
        self.edges().all(|[a, b]| {
            self.points.iter().all(|&point| (b - a).cross(point - a) >= -rounding::POSITION * size * size)
        })
    }

    /// Counter-clockwise triangles that cover the polygon, unless it crosses itself.
    pub fn triangulate(&self) -> Option<Vec<[u32; 3]>> {
        let mut corners: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(self.points.iter().map(|point| [point.x, point.y]), &[], &mut corners);
        let mut triangles = corners.as_chunks().0.to_vec();
        let mut covered = 0.0;
        for triangle in &mut triangles {
            let [a, b, c] = triangle.map(|corner| self.points[corner as usize]);
            let area = (b - a).cross(c - a);
            if area < 0.0 {
                triangle.swap(1, 2);
            }
            covered += area.abs();
        }
        let enclosed: f64 = self.edges().map(|[a, b]| a.cross(b)).sum();
        ((covered - enclosed).abs() <= 1e-9 * covered && !triangles.is_empty() && !self.winds_twice())
            .then_some(triangles)
    }

    /// As a pentagram does, whose ears cover its middle twice and so match its signed area.
    fn winds_twice(&self) -> bool {
        let headings: Vec<Vec2> =
            self.edges().map(|[a, b]| b - a).filter(|&step| step != Vec2::default()).collect();
        let turns = headings
            .iter()
            .zip(headings.iter().cycle().skip(1))
            .map(|(&a, &b)| libm::atan2(a.cross(b), a.dot(b)));
        turns.sum::<f64>() > 3.0 * std::f64::consts::PI
    }
}
