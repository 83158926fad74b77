//! Finds where four rays cross a solid's surface, from the intervals in which they are inside its operands.
//!
//! The intervals and the set operations between them are a postfix expression. Evaluating it at a
//! distance tells whether each ray is inside the solid just before and just after, and the next distance
//! at which that can change. The rays march from one such distance to the next, and stop at the first
//! boundary unless more are wanted. Nothing is sorted, and no branch depends on a single ray.
//!
//! "Just before" and "just after" are a rounding error away, so boundaries that differ by no more count
//! as one. A flush cut therefore leaves no skin, and solids that touch unite without an inner face.

use super::{NodeId, Operation, SolidFace};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Interval, Mask, Real, rounding, set_bits};

/// A face's key has this many bits for its instruction's index, below those for its operand. The other 28 of a
/// double's 53 exact bits number more operands than `limits::PRIMITIVES`.
const INDEX_BITS: u32 = 25;

/// Where a ray crosses a solid's surface.
#[derive(Clone, Copy)]
pub struct SolidHit {
    pub t: f64,
    pub face: SolidFace,
}

/// One interval of an operand for each of four rays. It is empty for those that have none.
#[derive(Clone, Copy)]
pub struct Term {
    pub enter: [f64; 4],
    pub exit: [f64; 4],
    pub operand: NodeId,
    /// For a mesh, these are the triangles at which each ray enters and leaves.
    pub triangles: [[u32; 2]; 4],
}

/// One entry of a postfix expression.
#[derive(Clone, Copy)]
pub enum Instruction {
    Push(Term),
    /// Replaces the two sets on top of the stack by their combination.
    Combine(Operation),
}

/// Whether four rays are in a set, just before and just after one distance.
#[derive(Clone, Copy)]
pub struct Membership<S: Simd> {
    pub inside_before: <F64x4<S> as Real>::Mask,
    pub inside_after: <F64x4<S> as Real>::Mask,
    /// A ray stays inside or outside at least up to this distance.
    next: F64x4<S>,
    /// Where a ray crosses the set's surface, this names the face: that of the earliest operand, if
    /// several coincide. Elsewhere it is infinite.
    face_key: F64x4<S>,
}

/// Returns how far from `t` a boundary counts as at `t`. `magnitude` is the size of the ray's origin
/// plus that of the solid. The cap on `t` keeps an infinite distance's tolerance finite.
#[inline(always)]
pub fn tolerance<R: Real>(t: R, magnitude: R) -> R {
    rounding::tie_tolerance(t.abs().min(t.constant(1e200)), magnitude)
}

impl<S: Simd> Membership<S> {
    #[inline(always)]
    fn of_term(simd: S, term: &Term, index: usize, before: F64x4<S>, after: F64x4<S>) -> Self {
        let (enter, exit) = (F64x4::load(simd, &term.enter), F64x4::load(simd, &term.exit));
        let (entered, before_exit) = (enter.at_most(after), after.less(exit));
        let next = F64x4::select(entered, F64x4::select(before_exit, exit, exit.infinity()), enter);
        let key = F64x4::splat(simd, (i64::from(term.operand.0) << INDEX_BITS | index as i64) as f64);
        Self::new(enter.at_most(before) & before.less(exit), entered & before_exit, next, key)
    }

    #[inline(always)]
    fn new(
        inside_before: <F64x4<S> as Real>::Mask,
        inside_after: <F64x4<S> as Real>::Mask,
        next: F64x4<S>,
        key: F64x4<S>,
    ) -> Self {
        Self {
            inside_before,
            inside_after,
            next,
            face_key: F64x4::select(inside_before ^ inside_after, key, key.infinity()),
        }
    }

    #[inline(always)]
    fn complement(self) -> Self {
        Self { inside_before: !self.inside_before, inside_after: !self.inside_after, ..self }
    }

    #[inline(always)]
    fn union(self, other: Self) -> Self {
        // A ray that is inside stays so until it has left each set that it is in.
        let inside_after = self.inside_after | other.inside_after;
        let until_out = self.next.masked(self.inside_after).max(other.next.masked(other.inside_after));
        let next = F64x4::select(inside_after, until_out, self.next.min(other.next));
        Self::new(
            self.inside_before | other.inside_before,
            inside_after,
            next,
            self.face_key.min(other.face_key),
        )
    }

    /// Evaluates an expression, which must not be empty, between two distances. `after` must not be negative.
    #[inline(always)]
    pub fn of(
        simd: S,
        instructions: &[Instruction],
        stack: &mut Vec<Self>,
        before: F64x4<S>,
        after: F64x4<S>,
    ) -> Self {
        let [Instruction::Push(first), rest @ ..] = instructions else {
            unreachable!("an expression begins with a term")
        };
        let mut top = Self::of_term(simd, first, 0, before, after);
        for (index, instruction) in rest.iter().enumerate() {
            match instruction {
                Instruction::Push(term) => {
                    stack.push(top);
                    top = Self::of_term(simd, term, index + 1, before, after);
                }
                Instruction::Combine(operation) => {
                    let left = stack.pop().expect("an operation follows two sets");
                    top = match operation {
                        Operation::Union => left.union(top),
                        Operation::Intersection => left.complement().union(top.complement()).complement(),
                        Operation::Difference => left.complement().union(top).complement(),
                    };
                }
            }
        }
        top
    }
}

/// Passes each ray's boundaries up to `t_max` to `visit`, in order, for as long as it returns true for
/// that lane.
#[inline(always)]
pub fn march<S: Simd>(
    simd: S,
    instructions: &[Instruction],
    stack: &mut Vec<Membership<S>>,
    mut lanes: u8,
    [t_max, magnitude]: [F64x4<S>; 2],
    mut visit: impl FnMut(usize, SolidHit) -> bool,
) {
    let (limit, range) = (t_max + tolerance(t_max, magnitude), Interval { enter: t_max.zero(), exit: t_max });
    let (mut before, mut after, mut reached) = (t_max.zero(), t_max.zero(), -t_max.infinity());
    loop {
        let membership = Membership::of(simd, instructions, stack, before, after);
        let entering = membership.inside_after.bits();
        for lane in set_bits(lanes & membership.face_key.less(t_max.infinity()).bits()).map(|lane| lane % 4) {
            let Instruction::Push(term) =
                &instructions[membership.face_key.lane(lane) as i64 as usize % (1 << INDEX_BITS)]
            else {
                unreachable!("keys name terms")
            };
            let leaves_operand = term.enter[lane] <= before.lane(lane);
            let t = if leaves_operand { term.exit[lane] } else { term.enter[lane] };
            let triangle = term.triangles[lane][usize::from(leaves_operand)];
            let face = SolidFace { operand: term.operand, triangle, entering: entering >> lane & 1 == 1 };
            if range.lane(lane).contains(t) && !visit(lane, SolidHit { t, face }) {
                lanes &= !(1 << lane);
            }
        }
        lanes &= (membership.next.at_most(limit) & membership.next.less(limit.infinity())).bits();
        if lanes == 0 {
            return;
        }
        let tolerance = tolerance(membership.next, magnitude);
        (before, after) = ((membership.next - tolerance).max(reached), membership.next + tolerance);
        reached = after;
    }
}
