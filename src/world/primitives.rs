//! Tests rays against primitives, four at a time.
//!
//! These only find distances. That keeps their loops free of branches on the outcome, and lets one
//! compiled copy of each shape's test serve every query.

use super::geometry::kind_of;
use crate::bvh::{Leaf, Pairs};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Interval, Mask, Real, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, Packet, RayBatch, occupied_groups};
use crate::shape::{Broadcast, PerLane, PrimitiveTables, Shape, TableVisitor};

/// Of up to a packet of tests, by fours. Only the fours that were tested mean anything.
pub type Distances = [[f64; 4]; PACKET / 4];

/// Which of a packet's worth of tests to make.
#[derive(Clone, Copy)]
pub struct Round {
    pub tests: u64,
    /// Whether to look beyond the hits that the [`Distances`] hold.
    onward: bool,
}

impl Round {
    #[inline(always)]
    pub fn first(tests: u64) -> Self {
        Self { tests, onward: false }
    }

    #[inline(always)]
    pub fn onward(tests: u64) -> Self {
        Self { tests, onward: true }
    }

    /// Calls `test` with the number of the first of each four, and where their rays start. Returns
    /// the tests that hit.
    #[inline(always)]
    fn run<S: Simd>(
        self,
        simd: S,
        distances: &mut Distances,
        test: impl Fn(usize, F64x4<S>) -> F64x4<S>,
    ) -> u64 {
        let mut hits = 0;
        for offset in set_bits(occupied_groups::<4>(self.tests)) {
            let four = &mut distances[offset % PACKET / 4];
            let t = test(offset, F64x4::load(simd, if self.onward { four } else { &[0.0; 4] }));
            *four = t.array();
            hits |= u64::from(t.less(t.infinity()).bits()) << offset;
        }
        hits & self.tests
    }
}

/// One primitive against a packet's rays. Returns those that hit.
#[inline(never)]
pub fn packet<S: Simd>(
    simd: S,
    tables: &PrimitiveTables,
    leaf: Leaf,
    packet: &Packet,
    round: Round,
    distances: &mut Distances,
) -> u64 {
    simd.vectorize(
        #[inline(always)]
        move || tables.visit(kind_of(leaf), PacketTest { simd, leaf, packet, round, distances }),
    )
}

/// Pairs from `first` on. Returns those that hit.
#[inline(never)]
pub fn pairs<S: Simd>(
    simd: S,
    tables: &PrimitiveTables,
    rays: &RayBatch,
    pairs: Pairs,
    first: usize,
    round: Round,
    distances: &mut Distances,
) -> u64 {
    simd.vectorize(
        #[inline(always)]
        move || {
            tables.visit(kind_of(pairs.get(0).leaf), PairTest { simd, rays, pairs, first, round, distances })
        },
    )
}

struct PacketTest<'a, S> {
    simd: S,
    leaf: Leaf,
    packet: &'a Packet,
    round: Round,
    distances: &'a mut Distances,
}

impl<S: Simd> TableVisitor for PacketTest<'_, S> {
    type Output = u64;

    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) -> u64 {
        let Self { simd, leaf, packet, round, distances } = self;
        let test = T::prepare(Broadcast(simd, get(leaf.index())));
        round.run(
            simd,
            distances,
            #[inline(always)]
            |offset, enter| {
                let (ray, far) = packet[offset % PACKET / BLOCK].half(simd, offset / 4 % 2);
                let tested = F64x4::mask(simd, (round.tests >> offset) as u8);
                test(&ray, Interval { enter, exit: F64x4::select(tested, far, -far.infinity()) })
            },
        )
    }
}

struct PairTest<'a, S> {
    simd: S,
    rays: &'a RayBatch,
    pairs: Pairs<'a>,
    first: usize,
    round: Round,
    distances: &'a mut Distances,
}

impl<S: Simd> TableVisitor for PairTest<'_, S> {
    type Output = u64;

    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) -> u64 {
        let Self { simd, rays, pairs, first, round, distances } = self;
        round.run(
            simd,
            distances,
            #[inline(always)]
            |offset, enter| {
                let at = (first + offset) % BATCH;
                let [a, b, c, d] = [pairs.get(at), pairs.get(at + 1), pairs.get(at + 2), pairs.get(at + 3)];
                let (ray, exit) = rays.gather(simd, [a.ray, b.ray, c.ray, d.ray]);
                let shapes =
                    [get(a.leaf.index()), get(b.leaf.index()), get(c.leaf.index()), get(d.leaf.index())];
                T::intersect(PerLane(simd, shapes), &ray, Interval { enter, exit })
            },
        )
    }
}
