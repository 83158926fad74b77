//! Projects a polygon onto its plane, and decides how to triangulate it.

use crate::math::{Bounds, Frame, Matrix, Vec2, Vec3, rounding};

/// Convex polygons up to this size become a fan of triangles.
const MAX_FAN_VERTICES: usize = 8;

/// What the triangles of one set of vertices make up, which decides their (u, v).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaceLayout {
    /// Each triangle is mapped by itself.
    Separate,
    /// The triangles share the bilinear mapping of a convex quadrilateral.
    ConvexQuad,
    /// The triangles share a mapping over their polygon's bounding rectangle.
    Polygon,
}

/// How to draw a polygon.
pub enum Triangulation {
    /// The polygon has no area, and is not drawn.
    Degenerate,
    /// Triangles join the first vertex to each edge.
    Fan(FaceLayout),
    /// Ear clipping gave these triangles.
    Triangles(Vec<[u32; 3]>),
    /// The polygon is projected onto its plane and filled by the even-odd rule.
    Polygon(Outline),
}

impl Triangulation {
    /// Chooses how to draw a polygon. Triangles keep the exact vertices, so a non-planar polygon still
    /// meets its neighbours. One that is not a fan stays whole if it is planar or crosses itself.
    pub fn of(vertices: &[Vec3]) -> Self {
        if let [a, b, c] = *vertices {
            return if has_area([a, b, c]) { Self::Fan(FaceLayout::Separate) } else { Self::Degenerate };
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
                    Self::Degenerate
                };
            }
        }
        let Some(outline) = Outline::new(vertices) else { return Self::Degenerate };
        if vertices.len() <= MAX_FAN_VERTICES && outline.is_convex() {
            return Self::Fan(if vertices.len() == 4 { FaceLayout::ConvexQuad } else { FaceLayout::Polygon });
        }
        let flat = outline.local_bounds.size().z
            <= rounding::POSITION * Bounds::of_points(vertices.iter().copied()).max_abs() / 16.0;
        match (!flat).then(|| outline.triangulate()).flatten() {
            Some(triangles) => Self::Triangles(triangles),
            None => Self::Polygon(outline),
        }
    }

    /// Returns the triangles of a [`Self::Fan`] over `count` vertices.
    pub fn fan(count: usize) -> impl Iterator<Item = [u32; 3]> {
        (2..count as u32).map(|corner| [0, corner - 1, corner])
    }
}

fn has_area([a, b, c]: [Vec3; 3]) -> bool {
    let (edge1, edge2) = (b - a, c - a);
    edge1.cross(edge2).max_abs() > 8.0 * f64::EPSILON * edge1.max_abs() * edge2.max_abs()
}

/// A polygon projected onto its plane.
#[derive(Clone, Debug)]
pub struct Outline {
    /// The frame's origin is the first vertex, with X along the first edge and Z to the front.
    pub frame: Frame,
    /// The projected vertices run counter-clockwise on the whole.
    pub points: Vec<Vec2>,
    /// These bound the vertices in the frame, before projection.
    pub local_bounds: Bounds,
}

impl Outline {
    /// Projects a polygon, or returns `None` if its vertices lie on one line.
    pub fn new(vertices: &[Vec3]) -> Option<Self> {
        let origin = *vertices.first()?;
        let fan_normals = || {
            vertices
                .windows(2)
                .filter(|edge| has_area([origin, edge[0], edge[1]]))
                .map(|edge| (edge[0] - origin).cross(edge[1] - origin))
        };
        // Use Newell's normal, unless lobes of opposite winding cancel in it.
        let largest = fan_normals().max_by(|a, b| a.max_abs().total_cmp(&b.max_abs()))?;
        let newell = fan_normals().fold(Vec3::ZERO, |sum, normal| sum + normal);
        let normal =
            if newell.max_abs() > 1e-3 * largest.max_abs() { newell } else { largest }.try_normalize()?;
        let y_axis = vertices.iter().find_map(|&vertex| normal.cross(vertex - origin).try_normalize())?;
        let frame = Frame { origin, local_from_world: Matrix([y_axis.cross(normal), y_axis, normal]) };
        let local = || vertices.iter().map(|&vertex| frame.point(vertex));
        Some(Self {
            frame,
            points: local().map(|point| Vec2::new(point.x, point.y)).collect(),
            local_bounds: Bounds::of_points(local()),
        })
    }

    /// Maps a point to (u, v) over the bounding rectangle.
    pub fn uv(&self, point: Vec3) -> Vec2 {
        let (point, size) = (self.frame.point(point) - self.local_bounds.min, self.local_bounds.size());
        Vec2::new(point.x / size.x, point.y / size.y)
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vec2; 2]> + Clone {
        self.points.iter().zip(self.points.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
    }

    fn is_convex(&self) -> bool {
        let size = self.local_bounds.max_abs();
        self.edges().all(|[a, b]| {
            self.points.iter().all(|&point| (b - a).cross(point - a) >= -rounding::POSITION * size * size)
        })
    }

    /// Covers the polygon with counter-clockwise triangles, or returns `None` if it crosses itself.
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

    /// Detects an outline such as a pentagram, whose ears cover its middle twice and so match its
    /// signed area.
    fn winds_twice(&self) -> bool {
        let edge_directions: Vec<Vec2> =
            self.edges().map(|[a, b]| b - a).filter(|&step| step != Vec2::default()).collect();
        let exterior_angles = edge_directions
            .iter()
            .zip(edge_directions.iter().cycle().skip(1))
            .map(|(&a, &b)| libm::atan2(a.cross(b), a.dot(b)));
        exterior_angles.sum::<f64>() > 3.0 * std::f64::consts::PI
    }
}
