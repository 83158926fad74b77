//! Finds the intervals in which a ray is inside a CSG solid.
//!
//! Each operand yields the intervals of `t` inside it, and each inner node unites, intersects or
//! subtracts its children's. All the lists share one stack: evaluating a node pushes its intervals,
//! sorted and disjoint, and leaves those below untouched. A node is evaluated for a range of `t`, and
//! its result is correct only within that range. That lets a union skip members by their bounds, and a
//! cutter be evaluated only where there is something to cut.
//!
//! Boundaries that differ by no more than rounding count as one. So a flush cut leaves no skin, and
//! solids that touch unite without an inner face.

use super::{ClosedMesh, NodeId, NodeKind, OperandShape, Solid, SolidFace};
use crate::bvh::{Bvh, Leaf};
use crate::math::lanes::SimdLevel;
use crate::math::{Interval, Ray, Vec3, rounding};
use crate::shape::{Shape, Triangle};

/// A point at which a ray enters or leaves a solid.
#[derive(Clone, Copy)]
pub struct Boundary {
    pub t: f64,
    pub face: SolidFace,
}

#[derive(Clone, Copy)]
struct SolidInterval {
    enter: Boundary,
    exit: Boundary,
}

/// Stacks that all levels of the CSG tree share, each level using the top.
#[derive(Default)]
pub struct Scratch {
    intervals: Vec<SolidInterval>,
    members: Vec<Leaf>,
    primitive_intervals: Vec<Interval>,
    crossings: Vec<Boundary>,
}

pub struct IntervalEvaluator<'a> {
    level: SimdLevel,
    solid: &'a Solid,
    ray: &'a Ray,
    scratch: &'a mut Scratch,
    magnitude: f64,
}

impl<'a> IntervalEvaluator<'a> {
    pub fn new(level: SimdLevel, solid: &'a Solid, ray: &'a Ray, scratch: &'a mut Scratch) -> Self {
        scratch.intervals.clear();
        Self { level, solid, ray, scratch, magnitude: ray.origin.max_abs() + solid.magnitude }
    }

    /// Yields in order the points up to `t_max` at which the ray crosses the solid's surface.
    pub fn crossings(mut self, t_max: f64) -> impl Iterator<Item = Boundary> + 'a {
        let range = Interval { enter: 0.0, exit: t_max };
        self.push_intervals(self.solid.root(), self.padded(range));
        let intervals = &self.scratch.intervals;
        let boundaries = (0..2 * intervals.len()).map(|index| {
            let (interval, entering) = (&intervals[index / 2], index % 2 == 0);
            let Boundary { t, face } = if entering { interval.enter } else { interval.exit };
            Boundary { t, face: SolidFace { entering, ..face } }
        });
        boundaries.filter(move |boundary| range.contains(boundary.t) && boundary.t.is_finite())
    }

    /// Returns the last member of a union that contains the point at `t`.
    pub fn last_member_at(&mut self, union: NodeId, t: f64) -> Option<NodeId> {
        let NodeKind::Union { members, bvh } = &self.solid.node(union).kind else { return None };
        let range = self.padded(Interval { enter: t, exit: t });
        let start = self.push_candidates(members.len(), bvh.as_deref(), range);
        let mut candidates: Vec<NodeId> =
            self.scratch.members.drain(start..).map(|leaf| members[leaf.index()]).collect();
        candidates.sort_unstable();
        candidates.into_iter().rfind(|&member| {
            self.push_intervals(member, range);
            self.scratch.intervals.drain(..).any(|interval| interval.t_range().intersect(range).is_nonempty())
        })
    }

    fn tolerance(&self, t: f64) -> f64 {
        rounding::tie_tolerance(t.abs().min(1e200), self.magnitude)
    }

    /// Returns whether `b` is beyond `a` by more than rounding.
    fn is_after(&self, a: Boundary, b: Boundary) -> bool {
        b.t - a.t > self.tolerance(a.t.abs().min(b.t.abs()))
    }

    fn padded(&self, range: Interval) -> Interval {
        Interval {
            enter: range.enter - 4.0 * self.tolerance(range.enter),
            exit: range.exit + 4.0 * self.tolerance(range.exit),
        }
    }

    /// Pushes the intervals inside a node, sorted and disjoint. They are correct within `range`.
    fn push_intervals(&mut self, id: NodeId, range: Interval) {
        let node = self.solid.node(id);
        let start = self.scratch.intervals.len();
        match &node.kind {
            NodeKind::Operand(operand) => match &operand.shape {
                OperandShape::Primitive(primitive) => {
                    let Scratch { primitive_intervals, intervals, .. } = &mut *self.scratch;
                    primitive.shape().intervals(self.ray, primitive_intervals);
                    let boundary =
                        |t| Boundary { t, face: SolidFace { operand: id, ..SolidFace::default() } };
                    for &interval in primitive_intervals
                        .iter()
                        .filter(|interval| interval.is_nonempty() && interval.intersect(range).is_nonempty())
                    {
                        intervals.push(SolidInterval {
                            enter: boundary(interval.enter),
                            exit: boundary(interval.exit),
                        });
                    }
                    primitive_intervals.clear();
                }
                OperandShape::Mesh(mesh) => self.push_mesh_intervals(id, mesh),
            },
            NodeKind::Union { members, bvh } => {
                let first_candidate = self.push_candidates(members.len(), bvh.as_deref(), range);
                for index in first_candidate..self.scratch.members.len() {
                    let member = members[self.scratch.members[index].index()];
                    if bvh.is_some() || self.may_intersect(member, range) {
                        self.push_intervals(member, range);
                    }
                }
                self.scratch.members.truncate(first_candidate);
                self.unite(start);
            }
            NodeKind::Intersection { first, cutters, .. } => {
                self.push_intervals(*first, range);
                for &cutter in cutters {
                    self.cut(start, cutter, range, Self::intersect);
                }
            }
            NodeKind::Difference { first, cutters, .. } => {
                self.push_intervals(*first, range);
                self.cut(start, *cutters, range, Self::subtract);
            }
        }
    }

    /// Tests the ray against a node's bounds. A primitive always passes, since it is about as quick to
    /// test as its box.
    fn may_intersect(&self, id: NodeId, range: Interval) -> bool {
        let node = self.solid.node(id);
        if matches!(&node.kind, NodeKind::Operand(operand) if matches!(operand.shape, OperandShape::Primitive(_)))
        {
            return true;
        }
        let bounds = node.bounds.expanded(Vec3::splat(self.tolerance(0.0)));
        !bounds.is_empty()
            && self.padded(Interval::of_box(self.ray, bounds.min, bounds.max)).intersect(range).is_nonempty()
    }

    /// Pushes the indices of the members that may matter in `range`, and returns where they start.
    fn push_candidates(&mut self, count: usize, bvh: Option<&Bvh>, range: Interval) -> usize {
        let start = self.scratch.members.len();
        match bvh {
            Some(bvh) => {
                let advanced = Ray { origin: self.ray.at(range.enter), ..*self.ray };
                bvh.leaves_along(self.level, &advanced, range.exit - range.enter, &mut self.scratch.members);
            }
            None => self.scratch.members.extend((0..count).map(|index| Leaf::new(0, index))),
        }
        start
    }

    /// Pushes the intervals inside a mesh, by counting crossings back from infinity, where the ray is
    /// outside.
    fn push_mesh_intervals(&mut self, operand: NodeId, mesh: &ClosedMesh) {
        let mut crossings = std::mem::take(&mut self.scratch.crossings);
        let range = self.padded(Interval::FORWARD);
        let first_candidate = self.push_candidates(0, Some(&mesh.bvh), range);
        for leaf in self.scratch.members.drain(first_candidate..) {
            let triangle = mesh.triangles.get(leaf.index());
            let t = Triangle::intersect(triangle, self.ray, range);
            if t.is_finite() {
                let entering = triangle.geometry_at(self.ray, t).normal.dot(self.ray.direction) < 0.0;
                crossings.push(Boundary {
                    t,
                    face: SolidFace { operand, triangle: leaf.index() as u32, entering },
                });
            }
        }
        crossings.sort_unstable_by(|a, b| a.t.total_cmp(&b.t).then(a.face.cmp(&b.face)));
        let (start, mut exit) = (self.scratch.intervals.len(), None);
        // At an edge the ray meets several triangles at once. If they face both ways it only grazes.
        let mut rest = &crossings[..];
        while let Some(&last) = rest.last() {
            let group;
            (rest, group) = rest.split_at(
                rest.iter().rposition(|&boundary| self.is_after(boundary, last)).map_or(0, |index| index + 1),
            );
            if group.iter().all(|boundary| boundary.face.entering == last.face.entering) {
                match exit.take() {
                    Some(exit) => self.scratch.intervals.push(SolidInterval { enter: last, exit }),
                    None => exit = Some(last),
                }
            }
        }
        self.scratch.intervals.extend(
            exit.map(|exit| SolidInterval { enter: Boundary { t: f64::NEG_INFINITY, ..exit }, exit }),
        );
        self.scratch.intervals[start..].reverse();
        crossings.clear();
        self.scratch.crossings = crossings;
    }

    /// Merges the intervals from `start` on. Of two coincident boundaries, the earlier operand's is
    /// kept.
    fn unite(&mut self, start: usize) {
        if self.scratch.intervals.len() < start + 2 {
            return;
        }
        self.scratch.intervals[start..]
            .sort_unstable_by(|a, b| a.enter.t.total_cmp(&b.enter.t).then(a.enter.face.cmp(&b.enter.face)));
        let mut kept = start;
        for index in start + 1..self.scratch.intervals.len() {
            let (mut last, next) = (self.scratch.intervals[kept], self.scratch.intervals[index]);
            if self.is_after(last.exit, next.enter) {
                (kept, last) = (kept + 1, next);
            } else {
                if !self.is_after(last.enter, next.enter) && next.enter.face < last.enter.face {
                    last.enter = next.enter;
                }
                if self.is_after(last.exit, next.exit)
                    || (!self.is_after(next.exit, last.exit) && next.exit.face < last.exit.face)
                {
                    last.exit = next.exit;
                }
            }
            self.scratch.intervals[kept] = last;
        }
        self.scratch.intervals.truncate(kept + 1);
    }

    /// Replaces the intervals from `start` on by what `operation` leaves of each, given the indices of
    /// the cutter's intervals. The cutter is evaluated only where there is something to cut.
    fn cut(
        &mut self,
        start: usize,
        cutter: NodeId,
        range: Interval,
        operation: fn(&mut Self, SolidInterval, std::ops::Range<usize>),
    ) {
        let middle = self.scratch.intervals.len();
        if start == middle {
            return;
        }
        let hull = self.scratch.intervals[start].t_range().hull(self.scratch.intervals[middle - 1].t_range());
        self.push_intervals(cutter, self.padded(hull).intersect(range));
        let end = self.scratch.intervals.len();
        for index in start..middle {
            operation(self, self.scratch.intervals[index], middle..end);
        }
        self.scratch.intervals.drain(start..end);
    }

    fn intersect(&mut self, base: SolidInterval, cutters: std::ops::Range<usize>) {
        for index in cutters {
            let cutter = self.scratch.intervals[index];
            let enter = if self.is_after(base.enter, cutter.enter) { cutter.enter } else { base.enter };
            self.push_if_nonempty(
                enter,
                if self.is_after(cutter.exit, base.exit) { cutter.exit } else { base.exit },
            );
        }
    }

    fn subtract(&mut self, base: SolidInterval, cutters: std::ops::Range<usize>) {
        let mut enter = base.enter;
        for index in cutters {
            let cutter = self.scratch.intervals[index];
            if self.is_after(enter, cutter.exit)
                && self.is_after(cutter.enter, base.exit)
                && self.is_after(cutter.enter, cutter.exit)
            {
                self.push_if_nonempty(enter, cutter.enter);
                enter = cutter.exit;
            }
        }
        self.push_if_nonempty(enter, base.exit);
    }

    fn push_if_nonempty(&mut self, enter: Boundary, exit: Boundary) {
        if self.is_after(enter, exit) {
            self.scratch.intervals.push(SolidInterval { enter, exit });
        }
    }
}

impl SolidInterval {
    fn t_range(self) -> Interval {
        Interval { enter: self.enter.t, exit: self.exit.t }
    }
}
