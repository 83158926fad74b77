//! Traces a packet of rays through a solid.
//!
//! The solid's tree is walked once for the whole packet, and each operand is tested against four rays at
//! a time. What each quad of rays meets becomes an [`expression`](super::expression) of its own, from
//! which all that it misses is left out. A cutter is only looked at where there is something to cut, so
//! a node's intervals are right within the range that it was asked about, and may be wrong outside it.

use std::cell::RefCell;

use super::candidates::Candidates;
use super::closed_mesh::{ClosedMesh, MeshHits};
use super::expression::{self, Instruction, Membership, SolidHit, Term, tolerance};
use super::{NodeId, NodeKind, OperandShape, Operation, Solid};
use crate::bvh::Bvh;
use crate::math::lanes::{F64x4, Simd, SimdLevel, with_simd};
use crate::math::{Interval, Mask, Ray, Real, Vec3, set_bits};
use crate::rays::{BLOCK, PACKET, Packet, occupied_groups};
use crate::shape::ShapeRef;

const QUADS: usize = PACKET / 4;

/// An interval for each ray of the packet.
type Intervals<S> = [Interval<F64x4<S>>; QUADS];

/// Working memory that is kept from one packet to the next.
#[derive(Default)]
pub struct Scratch {
    expressions: [Vec<Instruction>; QUADS],
    candidates: Candidates,
    mesh_hits: MeshHits,
}

/// Passes each crossing of the solid's surface by the `rays` of a packet to `visit`, in order and up to
/// the ray's `t_max`, for as long as that returns true for the ray.
#[inline(never)]
pub fn trace<S: Simd>(
    simd: S,
    solid: &Solid,
    packet: &Packet,
    rays: u64,
    coherent: bool,
    scratch: &mut Scratch,
    visit: &mut dyn FnMut(usize, SolidHit) -> bool,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            Evaluator::new(simd, solid, packet, rays, coherent, scratch)
                .for_each_crossing(packet, rays, visit)
        },
    );
}

/// Returns the last member of a union that holds the point at `t` on a ray.
pub fn last_member_at(solid: &Solid, union: NodeId, ray: &Ray, t: f64) -> Option<NodeId> {
    thread_local!(static MEMORY: RefCell<Box<(Packet, Scratch)>> = RefCell::default());
    MEMORY.with_borrow_mut(|memory| {
let (packet, scratch) = &mut **memory;
packet[0].set(0, ray, t);
with_simd!(SimdLevel::Baseline, simd => Evaluator::new(simd, solid, packet, 1, false, scratch).last_member_at(union, t))
})
}

/// Four rays, with what every node needs of them.
#[derive(Clone, Copy)]
struct Quad<S: Simd> {
    ray: Ray<F64x4<S>>,
    inv_direction: Vec3<F64x4<S>>,
    /// This is the size of the origin plus that of the solid, for [`tolerance`].
    magnitude: F64x4<S>,
}

impl<S: Simd> Quad<S> {
    #[inline(always)]
    fn padded(&self, range: Interval<F64x4<S>>) -> Interval<F64x4<S>> {
        Interval {
            enter: range.enter - tolerance(range.enter, self.magnitude).times(4.0),
            exit: range.exit + tolerance(range.exit, self.magnitude).times(4.0),
        }
    }
}

/// Yields the index of each quad that has any of `rays`, and its lanes among them.
#[inline(always)]
fn quads(rays: u64) -> impl Iterator<Item = (usize, u8)> {
    set_bits(occupied_groups::<4>(rays)).map(move |first| (first / 4 % QUADS, (rays >> first) as u8 & 15))
}

struct Evaluator<'a, S: Simd> {
    simd: S,
    solid: &'a Solid,
    quads: [Quad<S>; QUADS],
    coherent: bool,
    scratch: &'a mut Scratch,
}

impl<'a, S: Simd> Evaluator<'a, S> {
    /// Prepares to trace the `rays` of a packet, which are `coherent` if neighbours go much the same way.
    #[inline(always)]
    fn new(
        simd: S,
        solid: &'a Solid,
        packet: &Packet,
        rays: u64,
        coherent: bool,
        scratch: &'a mut Scratch,
    ) -> Self {
        let (zero, nowhere) = (F64x4::splat(simd, 0.0), Vec3::splat(F64x4::splat(simd, 0.0)));
        let unused = Quad {
            ray: Ray { origin: nowhere, direction: nowhere },
            inv_direction: nowhere,
            magnitude: zero,
        };
        let mut evaluator = Self { simd, solid, quads: [unused; QUADS], coherent, scratch };
        for (index, _) in quads(rays) {
            let (ray, _) = packet[index / 2].half(simd, index % 2);
            // The cap keeps a box's distances from being 0 × ∞.
            let Vec3 { x, y, z } = ray.direction;
            let cap = Vec3::splat(zero.constant(1e200));
            let inv_direction = Vec3::new(x.recip(), y.recip(), z.recip()).min(cap).max(-cap);
            evaluator.quads[index] =
                Quad { ray, inv_direction, magnitude: ray.origin.max_abs() + zero.constant(solid.magnitude) };
            evaluator.scratch.expressions[index].clear();
        }
        evaluator
    }

    #[inline(always)]
    fn no_intervals(&self) -> Intervals<S> {
        let infinity = F64x4::splat(self.simd, f64::INFINITY);
        [Interval { enter: infinity, exit: -infinity }; QUADS]
    }

    #[inline(always)]
    fn for_each_crossing(
        &mut self,
        packet: &Packet,
        rays: u64,
        visit: &mut dyn FnMut(usize, SolidHit) -> bool,
    ) {
        let (simd, mut ranges, mut stack) = (self.simd, self.no_intervals(), Vec::new());
        for (index, _) in quads(rays) {
            let (_, t_max) = packet[index / 2].half(simd, index % 2);
            // A ray that leaves a surface starts twice the tolerance from it, so this leaves that behind.
            let (quad, zero) = (&self.quads[index], t_max.zero());
            let exit = quad.padded(Interval { enter: zero, exit: t_max }).exit;
            ranges[index] = Interval { enter: tolerance(zero, quad.magnitude).times(-1.5), exit };
        }
        let found = self.add_node(self.solid.root(), rays, &ranges, &mut self.no_intervals(), true);
        for (index, lanes) in quads(found) {
            let sizes = [packet[index / 2].half(simd, index % 2).1, self.quads[index].magnitude];
            let instructions = &self.scratch.expressions[index];
            expression::march(simd, instructions, &mut stack, lanes, sizes, |lane, hit| {
                visit(4 * index + lane, hit)
            });
        }
    }

    #[inline(always)]
    fn last_member_at(&mut self, union: NodeId, t: f64) -> Option<NodeId> {
        let NodeKind::Union { members, bvh } = &self.solid.node(union).kind else { return None };
        let (t, mut ranges) = (F64x4::splat(self.simd, t), self.no_intervals());
        let around = self.quads[0].padded(Interval { enter: t, exit: t });
        ranges[0] = self.quads[0].padded(around);
        let near: Vec<NodeId> = match bvh {
            Some(bvh) => {
                self.find_candidates(bvh, 1, &ranges);
                self.scratch.candidates.list.sort_unstable();
                self.scratch.candidates.list.drain(..).map(|(leaf, _)| members[leaf.index()]).collect()
            }
            None => members.clone(),
        };
        near.into_iter().rfind(
            #[inline(always)]
            |&member| {
                self.scratch.expressions[0].clear();
                self.add_node(member, 1, &ranges, &mut self.no_intervals(), false) != 0 && {
                    let membership = Membership::of(
                        self.simd,
                        &self.scratch.expressions[0],
                        &mut Vec::new(),
                        around.enter,
                        around.exit,
                    );
                    (membership.inside_before | membership.inside_after).bits() & 1 == 1
                }
            },
        )
    }

    /// Appends a node to the expression of each quad that meets it within `ranges`, and grows `hull` to
    /// hold what was met. Returns the rays that did. A node `is_outermost` if only unions are above it.
    #[inline(never)]
    fn add_node(
        &mut self,
        id: NodeId,
        rays: u64,
        ranges: &Intervals<S>,
        hull: &mut Intervals<S>,
        is_outermost: bool,
    ) -> u64 {
        let (simd, solid) = (self.simd, self.solid);
        simd.vectorize(
            #[inline(always)]
            || match &solid.node(id).kind {
                NodeKind::Operand(operand) => match &operand.shape {
                    OperandShape::Primitive(primitive) => {
                        self.add_primitive(id, primitive.shape(), rays, ranges, hull, is_outermost)
                    }
                    OperandShape::Mesh(mesh) => self.add_mesh(id, mesh, rays, ranges, hull),
                },
                NodeKind::Union { members, bvh } => {
                    let start = self.scratch.candidates.list.len();
                    let count = match bvh {
                        Some(bvh) => self.find_candidates(bvh, rays, ranges),
                        None => members.len(),
                    };
                    let mut found = 0;
                    for index in 0..count {
                        let (member, rays) = match bvh {
                            Some(_) => {
                                let (leaf, rays) = self.scratch.candidates.list[start + index];
                                (members[leaf.index()], rays)
                            }
                            None => (members[index], self.cull(members[index], rays, ranges)),
                        };
                        if rays != 0 {
                            let added = self.add_node(member, rays, ranges, hull, is_outermost);
                            self.combine(
                                occupied_groups::<4>(found) & occupied_groups::<4>(added),
                                Operation::Union,
                            );
                            found |= added;
                        }
                    }
                    self.scratch.candidates.list.truncate(start);
                    found
                }
                NodeKind::Intersection { first, cutters, .. } => {
                    self.add_cut(*first, cutters, Operation::Intersection, rays, ranges, hull)
                }
                NodeKind::Difference { first, cutters, .. } => {
                    self.add_cut(*first, &[*cutters], Operation::Difference, rays, ranges, hull)
                }
            },
        )
    }

    #[inline(always)]
    fn combine(&mut self, rays: u64, operation: Operation) {
        quads(rays)
            .for_each(|(index, _)| self.scratch.expressions[index].push(Instruction::Combine(operation)));
    }

    /// Works as [`Self::add_node`] does, for an intersection or a difference.
    #[inline(always)]
    fn add_cut(
        &mut self,
        first: NodeId,
        cutters: &[NodeId],
        operation: Operation,
        rays: u64,
        ranges: &Intervals<S>,
        hull: &mut Intervals<S>,
    ) -> u64 {
        let (starts, mut kept) = (self.scratch.expressions.each_ref().map(Vec::len), self.no_intervals());
        let mut found = self.add_node(first, rays, ranges, &mut kept, false);
        for (index, _) in quads(found) {
            kept[index] = self.quads[index].padded(kept[index]).intersect(ranges[index]);
        }
        for &cutter in cutters {
            let (near, mut cut) = (self.cull(cutter, found, &kept), self.no_intervals());
            let added = if near == 0 { 0 } else { self.add_node(cutter, near, &kept, &mut cut, false) };
            self.combine(added, operation);
            if operation == Operation::Intersection {
                for (index, _) in quads(occupied_groups::<4>(found) & !occupied_groups::<4>(added)) {
                    self.scratch.expressions[index].truncate(starts[index]);
                }
                found = added;
                for (index, _) in quads(found) {
                    kept[index] = kept[index].intersect(self.quads[index].padded(cut[index]));
                }
            }
        }
        for (index, lanes) in quads(found) {
            hull[index] = hull[index].hull(kept[index].masked(F64x4::mask(self.simd, lanes)));
        }
        found
    }

    /// Returns those of `rays` that may meet a node's box within their ranges.
    #[inline(always)]
    fn cull(&self, id: NodeId, rays: u64, ranges: &Intervals<S>) -> u64 {
        let node = self.solid.node(id);
        if !node.is_worth_culling {
            return if node.bounds.is_empty() { 0 } else { rays };
        }
        let mut near = 0;
        for (index, _) in quads(rays) {
            let Quad { ray, inv_direction, magnitude } = self.quads[index];
            let margin = Vec3::splat(tolerance(magnitude.zero(), magnitude).times(4.0));
            let low =
                (node.bounds.min.broadcast(magnitude) - ray.origin - margin).component_mul(inv_direction);
            let high =
                (node.bounds.max.broadcast(magnitude) - ray.origin + margin).component_mul(inv_direction);
            let (enter, exit) = (low.min(high).max_component(), low.max(high));
            let inside = Interval { enter, exit: exit.x.min(exit.y).min(exit.z) };
            near |= u64::from(inside.intersect(ranges[index]).is_nonempty().bits()) << (4 * index);
        }
        rays & near
    }

    /// Adds to the candidates the leaves of `bvh` that `rays` may meet in their ranges, and counts them.
    #[inline(always)]
    fn find_candidates(&mut self, bvh: &Bvh, rays: u64, ranges: &Intervals<S>) -> usize {
        let candidates = &mut self.scratch.candidates;
        for (index, _) in quads(rays) {
            let (ray, Interval { enter, exit }) = (self.quads[index].ray, ranges[index]);
            candidates.packet[index / 2].store_half(
                index % 2,
                &Ray { origin: ray.at(enter), ..ray },
                exit - enter,
            );
        }
        for (index, block) in candidates.packet.iter_mut().enumerate() {
            block.live = (rays >> (index * BLOCK)) as u8;
        }
        candidates.find(self.simd, bvh, self.coherent)
    }

    /// Appends one term to a quad's expression, for those of `lanes` that meet it within `range`. `found`
    /// has the lanes that the operand's earlier terms met, and gains those that this one does.
    #[inline(always)]
    fn add_term(instructions: &mut Vec<Instruction>, term: Term, meets: u8, found: &mut u8) {
        if meets != 0 {
            instructions.push(Instruction::Push(term));
            instructions.extend((*found != 0).then_some(Instruction::Combine(Operation::Union)));
            *found |= meets;
        }
    }

    #[inline(always)]
    fn add_primitive(
        &mut self,
        operand: NodeId,
        shape: ShapeRef,
        rays: u64,
        ranges: &Intervals<S>,
        hull: &mut Intervals<S>,
        is_outermost: bool,
    ) -> u64 {
        let mut all_found = 0;
        for (index, lanes) in quads(rays) {
            let (quad, instructions, mut found) =
                (&self.quads[index], &mut self.scratch.expressions[index], 0);
            let range = ranges[index].masked(F64x4::mask(self.simd, lanes));
            shape.intervals(
                self.simd,
                &quad.ray,
                range,
                #[inline(always)]
                |mut inside| {
                    // The first test also leaves out the NaN with which some shapes miss.
                    let meets = inside.is_nonempty() & inside.intersect(range).is_nonempty();
                    if is_outermost {
                        // A box of no thickness still shows, unless it is cut.
                        let least_exit = inside.enter + tolerance(inside.enter, quad.magnitude).times(2.0);
                        inside.exit =
                            F64x4::select(inside.enter.positive(), inside.exit.max(least_exit), inside.exit);
                    }
                    let Interval { enter, exit } = inside.masked(meets);
                    hull[index] =
                        Interval { enter: hull[index].enter.min(enter), exit: hull[index].exit.max(exit) };
                    let term =
                        Term { enter: enter.array(), exit: exit.array(), operand, triangles: [[0; 2]; 4] };
                    Self::add_term(instructions, term, meets.bits(), &mut found);
                },
            );
            all_found |= u64::from(found) << (4 * index);
        }
        all_found
    }

    #[inline(always)]
    fn add_mesh(
        &mut self,
        operand: NodeId,
        mesh: &ClosedMesh,
        rays: u64,
        ranges: &Intervals<S>,
        hull: &mut Intervals<S>,
    ) -> u64 {
        // Crossings are counted back from infinity, where a ray is surely outside.
        let (simd, mut ahead) = (self.simd, self.no_intervals());
        for (index, _) in quads(rays) {
            let zero = self.quads[index].magnitude.zero();
            ahead[index] = self.quads[index].padded(Interval { enter: zero, exit: zero.infinity() });
        }
        let start = self.scratch.candidates.list.len();
        self.find_candidates(&mesh.bvh, rays, &ahead);
        let Scratch { expressions, candidates, mesh_hits } = &mut *self.scratch;
        for (leaf, rays) in candidates.list.drain(start..) {
            for (index, lanes) in quads(rays) {
                let range = ahead[index].masked(F64x4::mask(simd, lanes));
                mesh_hits.test(simd, mesh, leaf.index(), 4 * index, &self.quads[index].ray, range);
            }
        }

        let mut all_found = 0;
        for (index, _) in quads(rays) {
            let mut found = 0;
            for term in mesh_hits.terms(mesh, operand, 4 * index, self.quads[index].magnitude.array()) {
                let inside =
                    Interval { enter: F64x4::load(simd, &term.enter), exit: F64x4::load(simd, &term.exit) };
                let meets = inside.intersect(ranges[index]).is_nonempty();
                hull[index] = hull[index].hull(inside.masked(meets));
                let Interval { enter, exit } = inside.masked(meets);
                Self::add_term(
                    &mut expressions[index],
                    Term { enter: enter.array(), exit: exit.array(), ..term },
                    meets.bits(),
                    &mut found,
                );
            }
            all_found |= u64::from(found) << (4 * index);
        }
        all_found
    }
}
