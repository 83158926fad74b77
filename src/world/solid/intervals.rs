//! Finds where a ray is inside a solid, by set operations on its operands' spans.
//!
//! Ends that differ by no more than rounding count as one. So a flush cut leaves no skin, and
//! solids that touch unite without an inner face.

use super::{ClosedMesh, NodeId, NodeKind, OperandShape, Solid, SolidFace};
use crate::bvh::{Bvh, Leaf};
use crate::math::lanes::SimdLevel;
use crate::math::{Interval, Ray, Vec3, rounding};
use crate::shape::{Shape, Triangle};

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

/// Lists that each level of the tree uses the top of.
#[derive(Default)]
pub struct Scratch {
    intervals: Vec<SolidInterval>,
    members: Vec<Leaf>,
    primitive_intervals: Vec<Interval>,
    crossings: Vec<Boundary>,
}

pub struct Evaluator<'a> {
    level: SimdLevel,
    solid: &'a Solid,
    ray: &'a Ray,
    scratch: &'a mut Scratch,
    magnitude: f64,
}

impl<'a> Evaluator<'a> {
    pub fn new(level: SimdLevel, solid: &'a Solid, ray: &'a Ray, scratch: &'a mut Scratch) -> Self {
        scratch.intervals.clear();
        Self { level, solid, ray, scratch, magnitude: ray.origin.max_abs() + solid.magnitude }
    }

    /// Where the ray crosses the solid's surface, up to `far` and in order.
    pub fn crossings(mut self, far: f64) -> impl Iterator<Item = Boundary> + 'a {
        let range = Interval { enter: 0.0, exit: far };
        self.inside(self.solid.root(), self.widened(range));
        let intervals = &self.scratch.intervals;
        let ends = (0..2 * intervals.len()).map(|index| {
            let (interval, entering) = (&intervals[index / 2], index % 2 == 0);
            let Boundary { t, face } = if entering { interval.enter } else { interval.exit };
            Boundary { t, face: SolidFace { entering, ..face } }
        });
        ends.filter(move |end| range.contains(end.t) && end.t.is_finite())
    }

    /// The last member of a union that holds the point at `t`.
    pub fn last_member_at(&mut self, union: NodeId, t: f64) -> Option<NodeId> {
        let NodeKind::Union { members, bvh } = &self.solid.node(union).kind else { return None };
        let range = self.widened(Interval { enter: t, exit: t });
        let start = self.list_members(members.len(), bvh.as_deref(), range);
        let mut near: Vec<NodeId> =
            self.scratch.members.drain(start..).map(|leaf| members[leaf.index()]).collect();
        near.sort_unstable();
        near.into_iter().rfind(|&member| {
            self.inside(member, range);
            self.scratch.intervals.drain(..).any(|interval| interval.span().intersect(range).is_nonempty())
        })
    }

    fn slack(&self, t: f64) -> f64 {
        rounding::tie_tolerance(t.abs().min(1e200), self.magnitude)
    }

    /// Whether `b` is beyond `a` by more than rounding.
    fn apart(&self, a: Boundary, b: Boundary) -> bool {
        b.t - a.t > self.slack(a.t.abs().min(b.t.abs()))
    }

    fn widened(&self, range: Interval) -> Interval {
        Interval {
            enter: range.enter - 4.0 * self.slack(range.enter),
            exit: range.exit + 4.0 * self.slack(range.exit),
        }
    }

    /// Pushes the stretches inside a node, in order and apart. They are right within `range`.
    fn inside(&mut self, id: NodeId, range: Interval) {
        let node = self.solid.node(id);
        let start = self.scratch.intervals.len();
        match &node.kind {
            NodeKind::Operand(operand) => match &operand.body {
                OperandShape::Primitive(primitive) => {
                    let Scratch { primitive_intervals, intervals, .. } = &mut *self.scratch;
                    primitive.shape().intervals(self.ray, primitive_intervals);
                    let end = |t| Boundary { t, face: SolidFace { operand: id, ..SolidFace::default() } };
                    for &span in primitive_intervals
                        .iter()
                        .filter(|span| span.is_nonempty() && span.intersect(range).is_nonempty())
                    {
                        intervals.push(SolidInterval { enter: end(span.enter), exit: end(span.exit) });
                    }
                    primitive_intervals.clear();
                }
                OperandShape::Mesh(mesh) => self.inside_mesh(id, mesh),
            },
            NodeKind::Union { members, bvh } => {
                let listed = self.list_members(members.len(), bvh.as_deref(), range);
                for index in listed..self.scratch.members.len() {
                    let member = members[self.scratch.members[index].index()];
                    if bvh.is_some() || self.may_meet(member, range) {
                        self.inside(member, range);
                    }
                }
                self.scratch.members.truncate(listed);
                self.unite(start);
            }
            NodeKind::Intersection { first, cutters, .. } => {
                self.inside(*first, range);
                for &cutter in cutters {
                    self.cut(start, cutter, range, Self::intersect);
                }
            }
            NodeKind::Difference { first, cutters, .. } => {
                self.inside(*first, range);
                self.cut(start, *cutters, range, Self::subtract);
            }
        }
    }

    /// A primitive is about as quick to test as its box.
    fn may_meet(&self, id: NodeId, range: Interval) -> bool {
        let node = self.solid.node(id);
        if matches!(&node.kind, NodeKind::Operand(operand) if matches!(operand.body, OperandShape::Primitive(_)))
        {
            return true;
        }
        let bounds = node.bounds.expanded(Vec3::splat(self.slack(0.0)));
        !bounds.is_empty()
            && self.widened(Interval::of_box(self.ray, bounds.min, bounds.max)).intersect(range).is_nonempty()
    }

    /// Pushes the indices of the members that may matter in `range`, and says where they start.
    fn list_members(&mut self, count: usize, bvh: Option<&Bvh>, range: Interval) -> usize {
        let start = self.scratch.members.len();
        match bvh {
            Some(bvh) => {
                let from = Ray { origin: self.ray.at(range.enter), ..*self.ray };
                bvh.leaves_along(self.level, &from, range.exit - range.enter, &mut self.scratch.members);
            }
            None => self.scratch.members.extend((0..count).map(|index| Leaf::new(0, index))),
        }
        start
    }

    /// Counts crossings back from infinity, where the ray is outside.
    fn inside_mesh(&mut self, operand: NodeId, mesh: &ClosedMesh) {
        let mut crossings = std::mem::take(&mut self.scratch.crossings);
        let range = self.widened(Interval::FORWARD);
        let listed = self.list_members(0, Some(&mesh.bvh), range);
        for leaf in self.scratch.members.drain(listed..) {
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
            (rest, group) = rest
                .split_at(rest.iter().rposition(|&end| self.apart(end, last)).map_or(0, |index| index + 1));
            if group.iter().all(|end| end.face.entering == last.face.entering) {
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

    /// Merges the stretches from `start` on. Of two ends at one place the earlier operand's stays.
    fn unite(&mut self, start: usize) {
        if self.scratch.intervals.len() < start + 2 {
            return;
        }
        self.scratch.intervals[start..]
            .sort_unstable_by(|a, b| a.enter.t.total_cmp(&b.enter.t).then(a.enter.face.cmp(&b.enter.face)));
        let mut kept = start;
        for index in start + 1..self.scratch.intervals.len() {
            let (mut last, next) = (self.scratch.intervals[kept], self.scratch.intervals[index]);
            if self.apart(last.exit, next.enter) {
                (kept, last) = (kept + 1, next);
            } else {
                if !self.apart(last.enter, next.enter) && next.enter.face < last.enter.face {
                    last.enter = next.enter;
                }
                if self.apart(last.exit, next.exit)
                    || (!self.apart(next.exit, last.exit) && next.exit.face < last.exit.face)
                {
                    last.exit = next.exit;
                }
            }
            self.scratch.intervals[kept] = last;
        }
        self.scratch.intervals.truncate(kept + 1);
    }

    /// Replaces the stretches from `start` on by what `operation` leaves of each, given the place
    /// of the cutter's in the list. The cutter is only looked at where there is something to cut.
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
        let hull = self.scratch.intervals[start].span().hull(self.scratch.intervals[middle - 1].span());
        self.inside(cutter, self.widened(hull).intersect(range));
        let end = self.scratch.intervals.len();
        for index in start..middle {
            operation(self, self.scratch.intervals[index], middle..end);
        }
        self.scratch.intervals.drain(start..end);
    }

    fn intersect(&mut self, host: SolidInterval, cutters: std::ops::Range<usize>) {
        for index in cutters {
            let cutter = self.scratch.intervals[index];
            let enter = if self.apart(host.enter, cutter.enter) { cutter.enter } else { host.enter };
            self.keep(enter, if self.apart(cutter.exit, host.exit) { cutter.exit } else { host.exit });
        }
    }

    fn subtract(&mut self, host: SolidInterval, cutters: std::ops::Range<usize>) {
        let mut enter = host.enter;
        for index in cutters {
            let cutter = self.scratch.intervals[index];
            if self.apart(enter, cutter.exit)
                && self.apart(cutter.enter, host.exit)
                && self.apart(cutter.enter, cutter.exit)
            {
                self.keep(enter, cutter.enter);
                enter = cutter.exit;
            }
        }
        self.keep(enter, host.exit);
    }

    fn keep(&mut self, enter: Boundary, exit: Boundary) {
        if self.apart(enter, exit) {
            self.scratch.intervals.push(SolidInterval { enter, exit });
        }
    }
}

impl SolidInterval {
    fn span(self) -> Interval {
        Interval { enter: self.enter.t, exit: self.exit.t }
    }
}
