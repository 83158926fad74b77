//! Finds where a ray is inside a solid, by set operations on its operands' spans.
//!
//! Ends that differ by no more than rounding count as one. So a flush cut leaves no skin, and
//! solids that touch unite without an inner face.

use super::{Body, ClosedMesh, Form, NodeId, Solid, SolidFace};
use crate::bvh::{Bvh, Leaf};
use crate::math::lanes::SimdLevel;
use crate::math::{Ray, Span, Vec3, rounding};
use crate::shape::{Shape, Triangle};

#[derive(Clone, Copy)]
pub struct End {
    pub t: f64,
    pub face: SolidFace,
}

#[derive(Clone, Copy)]
struct Stretch {
    enter: End,
    exit: End,
}

/// Lists that each level of the tree uses the top of.
#[derive(Default)]
pub struct Scratch {
    stretches: Vec<Stretch>,
    members: Vec<Leaf>,
    spans: Vec<Span>,
    crossings: Vec<End>,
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
        scratch.stretches.clear();
        Self { level, solid, ray, scratch, magnitude: ray.origin.magnitude() + solid.magnitude }
    }

    /// Where the ray crosses the solid's surface, up to `far` and in order.
    pub fn crossings(mut self, far: f64) -> impl Iterator<Item = End> + 'a {
        let range = Span { enter: 0.0, exit: far };
        self.inside(self.solid.root(), self.widened(range));
        let stretches = &self.scratch.stretches;
        let ends = (0..2 * stretches.len()).map(|index| {
            let (stretch, entering) = (&stretches[index / 2], index % 2 == 0);
            let End { t, face } = if entering { stretch.enter } else { stretch.exit };
            End { t, face: SolidFace { entering, ..face } }
        });
        ends.filter(move |end| range.admits(end.t) && end.t.is_finite())
    }

    /// The last member of a union that holds the point at `t`.
    pub fn last_member_at(&mut self, union: NodeId, t: f64) -> Option<NodeId> {
        let Form::Union { members, bvh } = &self.solid.node(union).form else { return None };
        let range = self.widened(Span { enter: t, exit: t });
        let start = self.list_members(members.len(), bvh.as_deref(), range);
        let mut near: Vec<NodeId> =
            self.scratch.members.drain(start..).map(|leaf| members[leaf.index()]).collect();
        near.sort_unstable();
        near.into_iter().rfind(|&member| {
            self.inside(member, range);
            self.scratch.stretches.drain(..).any(|stretch| stretch.span().overlap(range).exists())
        })
    }

    fn slack(&self, t: f64) -> f64 {
        rounding::tie(t.abs().min(1e200), self.magnitude)
    }

    /// Whether `b` is beyond `a` by more than rounding.
    fn apart(&self, a: End, b: End) -> bool {
        b.t - a.t > self.slack(a.t.abs().min(b.t.abs()))
    }

    fn widened(&self, range: Span) -> Span {
        Span {
            enter: range.enter - 4.0 * self.slack(range.enter),
            exit: range.exit + 4.0 * self.slack(range.exit),
        }
    }

    /// Pushes the stretches inside a node, in order and apart. They are right within `range`.
    fn inside(&mut self, id: NodeId, range: Span) {
        let node = self.solid.node(id);
        let start = self.scratch.stretches.len();
        match &node.form {
            Form::Operand(operand) => match &operand.body {
                Body::Primitive(primitive) => {
                    let Scratch { spans, stretches, .. } = &mut *self.scratch;
                    primitive.shape().spans(self.ray, spans);
                    let end = |t| End { t, face: SolidFace { operand: id, ..SolidFace::default() } };
                    for &span in spans.iter().filter(|span| span.exists() && span.overlap(range).exists()) {
                        stretches.push(Stretch { enter: end(span.enter), exit: end(span.exit) });
                    }
                    spans.clear();
                }
                Body::Mesh(mesh) => self.inside_mesh(id, mesh),
            },
            Form::Union { members, bvh } => {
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
            Form::Intersection { first, cutters, .. } => {
                self.inside(*first, range);
                for &cutter in cutters {
                    self.cut(start, cutter, range, Self::intersect);
                }
            }
            Form::Difference { first, cutters, .. } => {
                self.inside(*first, range);
                self.cut(start, *cutters, range, Self::subtract);
            }
        }
    }

    /// A primitive is about as quick to test as its box.
    fn may_meet(&self, id: NodeId, range: Span) -> bool {
        let node = self.solid.node(id);
        if matches!(&node.form, Form::Operand(operand) if matches!(operand.body, Body::Primitive(_))) {
            return true;
        }
        let bounds = node.bounds.grown(Vec3::all(self.slack(0.0)));
        !bounds.is_empty()
            && self.widened(Span::of_box(self.ray, bounds.min, bounds.max)).overlap(range).exists()
    }

    /// Pushes the indices of the members that may matter in `range`, and says where they start.
    fn list_members(&mut self, count: usize, bvh: Option<&Bvh>, range: Span) -> usize {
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
        let range = self.widened(Span::AHEAD);
        let listed = self.list_members(0, Some(&mesh.bvh), range);
        for leaf in self.scratch.members.drain(listed..) {
            let triangle = mesh.triangles.get(leaf.index());
            let t = Triangle::distance(triangle, self.ray, range);
            if t.is_finite() {
                let entering = triangle.facet(self.ray, t).normal.dot(self.ray.direction) < 0.0;
                crossings
                    .push(End { t, face: SolidFace { operand, triangle: leaf.index() as u32, entering } });
            }
        }
        crossings.sort_unstable_by(|a, b| a.t.total_cmp(&b.t).then(a.face.cmp(&b.face)));
        let (start, mut exit) = (self.scratch.stretches.len(), None);
        // At an edge the ray meets several triangles at once. If they face both ways it only grazes.
        let mut rest = &crossings[..];
        while let Some(&last) = rest.last() {
            let group;
            (rest, group) = rest
                .split_at(rest.iter().rposition(|&end| self.apart(end, last)).map_or(0, |index| index + 1));
            if group.iter().all(|end| end.face.entering == last.face.entering) {
                match exit.take() {
                    Some(exit) => self.scratch.stretches.push(Stretch { enter: last, exit }),
                    None => exit = Some(last),
                }
            }
        }
        self.scratch
            .stretches
            .extend(exit.map(|exit| Stretch { enter: End { t: f64::NEG_INFINITY, ..exit }, exit }));
        self.scratch.stretches[start..].reverse();
        crossings.clear();
        self.scratch.crossings = crossings;
    }

    /// Merges the stretches from `start` on. Of two ends at one place the earlier operand's stays.
    fn unite(&mut self, start: usize) {
        if self.scratch.stretches.len() < start + 2 {
            return;
        }
        self.scratch.stretches[start..]
            .sort_unstable_by(|a, b| a.enter.t.total_cmp(&b.enter.t).then(a.enter.face.cmp(&b.enter.face)));
        let mut kept = start;
        for index in start + 1..self.scratch.stretches.len() {
            let (mut last, next) = (self.scratch.stretches[kept], self.scratch.stretches[index]);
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
            self.scratch.stretches[kept] = last;
        }
        self.scratch.stretches.truncate(kept + 1);
    }

    /// Replaces the stretches from `start` on by what `operation` leaves of each, given the place
    /// of the cutter's in the list. The cutter is only looked at where there is something to cut.
    fn cut(
        &mut self,
        start: usize,
        cutter: NodeId,
        range: Span,
        operation: fn(&mut Self, Stretch, std::ops::Range<usize>),
    ) {
        let middle = self.scratch.stretches.len();
        if start == middle {
            return;
        }
        let hull = self.scratch.stretches[start].span().hull(self.scratch.stretches[middle - 1].span());
        self.inside(cutter, self.widened(hull).overlap(range));
        let end = self.scratch.stretches.len();
        for index in start..middle {
            operation(self, self.scratch.stretches[index], middle..end);
        }
        self.scratch.stretches.drain(start..end);
    }

    fn intersect(&mut self, host: Stretch, cutters: std::ops::Range<usize>) {
        for index in cutters {
            let cutter = self.scratch.stretches[index];
            let enter = if self.apart(host.enter, cutter.enter) { cutter.enter } else { host.enter };
            self.keep(enter, if self.apart(cutter.exit, host.exit) { cutter.exit } else { host.exit });
        }
    }

    fn subtract(&mut self, host: Stretch, cutters: std::ops::Range<usize>) {
        let mut enter = host.enter;
        for index in cutters {
            let cutter = self.scratch.stretches[index];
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

    fn keep(&mut self, enter: End, exit: End) {
        if self.apart(enter, exit) {
            self.scratch.stretches.push(Stretch { enter, exit });
        }
    }
}

impl Stretch {
    fn span(self) -> Span {
        Span { enter: self.enter.t, exit: self.exit.t }
    }
}
