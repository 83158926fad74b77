//! A closed triangle mesh as an operand. A ray is inside it after an odd number of crossings.

use super::NodeId;
use super::expression::{Term, tolerance};
use crate::bvh::{Bvh, BvhSource, Leaf};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Interval, Mask, Ray, Real, Vec3, set_bits};
use crate::mesh::{FaceLayout, Vertices};
use crate::rays::PACKET;
use crate::shape::{Broadcast, Shape, Triangle, Triangles};

pub struct ClosedMesh {
    pub(super) triangles: Triangles,
    pub(super) bvh: Bvh,
}

impl ClosedMesh {
    pub fn new(vertices: &Vertices, faces: Vec<[u32; 3]>) -> Self {
        let mut triangles = Triangles::default();
        triangles.add(vertices, FaceLayout::Separate, faces);
        Self { bvh: Bvh::new(&triangles, 0.0), triangles }
    }
}

impl BvhSource for Triangles {
    const TRIANGLE_KIND: Option<usize> = Some(0);

    fn counts(&self) -> Vec<usize> {
        vec![self.len()]
    }

    fn bounds(&self, leaf: Leaf) -> Bounds {
        self.get(leaf.index()).bounds()
    }

    fn triangle(&self, index: usize) -> [Vec3; 3] {
        self.get(index).corners()
    }
}

#[derive(Clone, Copy)]
struct Crossing {
    t: f64,
    triangle: u32,
    /// This is true if the ray meets the triangle's front.
    entering: bool,
}

/// Where each ray of a packet crosses a mesh.
pub struct MeshCrossings {
    by_ray: [Vec<Crossing>; PACKET],
    terms: Vec<Term>,
}

impl Default for MeshCrossings {
    fn default() -> Self {
        Self { by_ray: std::array::from_fn(|_| Vec::new()), terms: Vec::new() }
    }
}

impl MeshCrossings {
    /// Notes where the four rays from `first` on cross a triangle within `range`.
    #[inline(always)]
    pub fn test<S: Simd>(
        &mut self,
        simd: S,
        mesh: &ClosedMesh,
        index: usize,
        first: usize,
        ray: &Ray<F64x4<S>>,
        range: Interval<F64x4<S>>,
    ) {
        let triangle = mesh.triangles.get(index);
        let t = Triangle::intersect(Broadcast(simd, triangle), ray, range);
        for lane in set_bits(t.less(t.infinity()).bits()) {
            let (ray, t) = (ray.lane(lane), t.lane(lane));
            let entering = triangle.geometry_at(&ray, t).normal.dot(ray.direction) < 0.0;
            self.by_ray[first + lane].push(Crossing { t, triangle: index as u32, entering });
        }
    }

    /// Turns the crossings of the four rays from `first` on into intervals, and forgets them.
    pub fn terms(
        &mut self,
        operand: NodeId,
        first: usize,
        magnitudes: [f64; 4],
    ) -> impl Iterator<Item = Term> {
        let empty =
            Term { enter: [f64::INFINITY; 4], exit: [f64::NEG_INFINITY; 4], operand, triangles: [[0; 2]; 4] };
        for (lane, crossings) in self.by_ray[first..first + 4].iter_mut().enumerate() {
            crossings.sort_unstable_by(|a, b| a.t.total_cmp(&b.t).then(a.triangle.cmp(&b.triangle)));
            let (mut rest, mut count) = (&crossings[..], 0);
            while let Some(&last) = rest.last() {
                let is_earlier = |other: &Crossing| {
                    last.t - other.t > tolerance(other.t.abs().min(last.t.abs()), magnitudes[lane])
                };
                let group;
                (rest, group) = rest.split_at(rest.iter().rposition(is_earlier).map_or(0, |index| index + 1));
                // At an edge the ray meets several triangles at once. If they face both ways it only grazes.
                if group.iter().all(|crossing| crossing.entering == last.entering) {
                    self.terms.resize(self.terms.len().max(count / 2 + 1), empty);
                    let term = &mut self.terms[count / 2];
                    if count % 2 == 0 {
                        (term.enter[lane], term.exit[lane], term.triangles[lane]) =
                            (f64::NEG_INFINITY, last.t, [last.triangle; 2]);
                    } else {
                        (term.enter[lane], term.triangles[lane][0]) = (last.t, last.triangle);
                    }
                    count += 1;
                }
            }
            crossings.clear();
        }
        self.terms.drain(..)
    }
}
