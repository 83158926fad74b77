//! A closed triangle mesh as an operand.
//!
//! A ray's hits give the winding number along it, so shells that overlap make one solid.

use super::NodeId;
use super::expression::{Term, tolerance};
use crate::bvh::{Bvh, BvhSource, Leaf};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Interval, Mask, Ray, Real, Vec3, set_bits};
use crate::mesh::{self, FaceLayout, FillRule, Orientation, Vertices};
use crate::rays::PACKET;
use crate::shape::{Broadcast, Shape, Triangle, Triangles};

pub struct ClosedMesh {
    pub(super) triangles: Triangles,
    pub(in crate::world) bvh: Bvh,
    shell_ids: Vec<u32>,
    fill_rule: FillRule,
}

impl ClosedMesh {
    pub fn new(vertices: &Vertices, mut faces: Vec<[u32; 3]>, orientation: Orientation) -> Self {
        let Orientation { reversed, shell_ids, fill_rule, .. } = orientation;
        mesh::reverse(&mut faces, &reversed);
        let mut triangles = Triangles::default();
        triangles.add(vertices, FaceLayout::Separate, faces);
        Self { bvh: Bvh::new(&triangles, 0.0), triangles, shell_ids, fill_rule }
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
struct TriangleHit {
    t: f64,
    triangle: u32,
    /// This is true if the ray meets the triangle's front.
    entering: bool,
    /// A ray through an edge or a corner hits all triangles there. This is true for just one of each sheet.
    is_counted: bool,
}

/// Tells whether a ray passes through a triangle, by a rule under which neighbours do not overlap.
fn passes_through(ray: &Ray, corners: [Vec3; 3]) -> bool {
    let z = ray.direction.abs().max_axis();
    let (x, y, direction) = ((z + 1) % 3, (z + 2) % 3, ray.direction);
    mesh::covers_origin(corners.map(|corner| {
        let offset = corner - ray.origin;
        let across = |axis: usize| offset[axis] * direction[z] - offset[z] * direction[axis];
        Vec3::new(across(x), across(y), 0.0)
    }))
}

impl ClosedMesh {
    /// Returns how much greater the winding number is before some coincident hits than after them.
    fn winding_change(&self, hits: &mut [TriangleHit]) -> i32 {
        let sign = |hit: &TriangleHit| if hit.entering { -1 } else { 1 };
        if let [only] = hits {
            return sign(only);
        } else if self.fill_rule == FillRule::Odd {
            // If the triangles face both ways, the ray only grazes.
            return hits.iter().all(|hit| hit.entering == hits[0].entering).into();
        }
        let shell = |hit: &TriangleHit| self.shell_ids[hit.triangle as usize];
        hits.sort_unstable_by_key(shell);
        let changes = hits.chunk_by(|a, b| shell(a) == shell(b)).map(|same| {
            let counted: i32 = same.iter().filter(|hit| hit.is_counted).map(sign).sum();
            // A ray along a face is inside, though the triangles that it enters by may not count it.
            let is_one_way = same.iter().all(|hit| hit.entering == same[0].entering);
            if counted == 0 && is_one_way { sign(&same[0]) } else { counted }
        });
        changes.sum()
    }
}

/// Where each ray of a packet crosses a mesh.
pub struct MeshHits {
    by_ray: [Vec<TriangleHit>; PACKET],
    terms: Vec<Term>,
}

impl Default for MeshHits {
    fn default() -> Self {
        Self { by_ray: std::array::from_fn(|_| Vec::new()), terms: Vec::new() }
    }
}

impl MeshHits {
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
            let is_counted = passes_through(&ray, triangle.corners());
            self.by_ray[first + lane].push(TriangleHit { t, triangle: index as u32, entering, is_counted });
        }
    }

    /// Turns the hits of the four rays from `first` on into intervals, and forgets them.
    pub fn terms(
        &mut self,
        mesh: &ClosedMesh,
        operand: NodeId,
        first: usize,
        magnitudes: [f64; 4],
    ) -> impl Iterator<Item = Term> {
        let empty =
            Term { enter: [f64::INFINITY; 4], exit: [f64::NEG_INFINITY; 4], operand, triangles: [[0; 2]; 4] };
        for (lane, hits) in self.by_ray[first..first + 4].iter_mut().enumerate() {
            hits.sort_unstable_by(|a, b| a.t.total_cmp(&b.t).then(a.triangle.cmp(&b.triangle)));
            // A triangle that the tree holds in pieces may be found more than once.
            hits.dedup_by_key(|hit| hit.triangle);
            let (mut rest, mut count, mut winding_number) = (&mut hits[..], 0, 0);
            while let Some(&last) = rest.last() {
                let is_earlier = |other: &TriangleHit| {
                    last.t - other.t > tolerance(other.t.abs().min(last.t.abs()), magnitudes[lane])
                };
                let start = rest.iter().rposition(is_earlier).map_or(0, |index| index + 1);
                let group;
                (rest, group) = rest.split_at_mut(start);
                winding_number += mesh.winding_change(group);
                if mesh.fill_rule.is_inside(winding_number) != (count % 2 == 1) {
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
            hits.clear();
        }
        self.terms.drain(..)
    }
}
