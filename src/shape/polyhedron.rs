//! A convex polyhedron: the points common to some half spaces.

use super::{Face, Gather, Shape, SurfaceGeometry};
use crate::math::{Affine, Bounds, Frame, Interval, Matrix, Ray, Real, Vec2, Vec3, rounding};

/// normal · p + offset ≤ 0, with a unit normal.
#[derive(Clone, Copy, Debug)]
pub struct HalfSpace {
    pub normal: Vec3,
    pub offset: f64,
}

impl HalfSpace {
    fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(point) + self.offset
    }

    fn span(&self, ray: &Ray) -> Interval {
        Interval::of_half_space(self.height(ray.origin), self.normal.dot(ray.direction))
    }

    /// What is left of a convex polygon, letting it stand `slack` above the plane.
    fn cut(&self, polygon: &[Vec3], slack: f64) -> Vec<Vec3> {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (from, to) = (self.height(a) - slack, self.height(b) - slack);
            if from <= 0.0 {
                kept.push(a);
            }
            if (from <= 0.0) != (to <= 0.0) {
                kept.push(a + (b - a) * (from / (from - to)));
            }
        }
        kept
    }
}

#[derive(Clone, Debug)]
pub struct Polyhedron {
    frame: Frame,
    faces: Box<[HalfSpace]>,
    bounds: Bounds,
}

impl Polyhedron {
    pub fn new(world_from_local: &Affine, faces: Vec<HalfSpace>) -> Self {
        Self {
            frame: Frame::new(world_from_local),
            bounds: bounds(world_from_local, &faces),
            faces: faces.into(),
        }
    }

    fn span(&self, ray: &Ray) -> Interval {
        let ray = self.frame.ray(ray);
        self.faces.iter().fold(Interval::EVERYTHING, |span, face| span.intersect(face.span(&ray)))
    }
}

/// Cuts each face out of a vast square. If a corner of one survives, the solid is endless.
fn bounds(world_from_local: &Affine, faces: &[HalfSpace]) -> Bounds {
    let farthest = faces.iter().map(|face| face.offset.abs()).fold(0.0, f64::max);
    let vast = if farthest > 0.0 { 1e5 * farthest } else { 1.0 };
    let slack = rounding::POSITION * vast;
    let mut bounds = Bounds::EMPTY;
    for face in faces {
        let map = Affine::frame_at(face.normal * -face.offset, face.normal);
        let square = [(-vast, -vast), (vast, -vast), (vast, vast), (-vast, vast)]
            .map(|(x, y)| map.point(Vec3::new(x, y, 0.0)));
        let mut corners = square.to_vec();
        for other in faces {
            if corners.iter().any(|&corner| other.height(corner) > slack) {
                corners = other.cut(&corners, slack);
            }
        }
        for corner in corners {
            if corner.length() > 0.5 * vast {
                return Bounds::EVERYTHING;
            }
            bounds = bounds.union(Bounds::of_sphere(world_from_local, corner, slack));
        }
    }
    bounds
}

impl Shape for &Polyhedron {
    #[inline(always)]
    fn intersect<R: Real>(polyhedron: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        polyhedron.each(range.is_nonempty(), |polyhedron, lane| {
            polyhedron.span(&ray.lane(lane)).first_endpoint(range.lane(lane))
        })
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let ray = self.frame.ray(ray);
        let gaps = self.faces.iter().map(|face| face.span(&ray).distance_to_endpoint(t));
        let index = gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        self.frame.geometry_at(self.faces[index].normal, Face(index))
    }

    /// Each face as a plane, from its point nearest the origin.
    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let point = Matrix::frame_from_z(self.faces[face.0].normal).transpose() * self.frame.point(point);
        Vec2::new(point.x, point.y)
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn bounds(self) -> Bounds {
        self.bounds
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds)
    }

    fn intervals(self, ray: &Ray, spans: &mut Vec<Interval>) {
        spans.push(self.span(ray));
    }
}
