//! Tests rays against primitives, four at a time.
//!
//! These only find distances. That keeps their loops free of branches on the outcome, and lets one
//! compiled copy of each shape's test serve every query.

use super::Model;
use super::geometry::leaf_kind;
use crate::bvh::{Leaf, PerRay, RayLeafPair, RayLeafPairs};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Interval, Mask, Real, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, Packet, RayBatch, occupied_groups};
use crate::shape::{Broadcast, PerLane, PrimitiveTables, Shape, TableVisitor};

/// The hit distances of up to a packet of tests, in quads. Only the quads that were tested are
/// meaningful.
pub type Distances = [[f64; 4]; PACKET / 4];

/// One pass over up to a packet of intersection tests, with a bit for each test to make.
#[derive(Clone, Copy)]
pub struct TestPass {
    pub tests: u64,
    /// If this is true, the tests look beyond the hits that the [`Distances`] already hold.
    later_hits: bool,
}

impl TestPass {
    #[inline(always)]
    pub fn first(tests: u64) -> Self {
        Self { tests, later_hits: false }
    }

    #[inline(always)]
    pub fn later_hits(tests: u64) -> Self {
        Self { tests, later_hits: true }
    }

    /// Calls `test` with the offset of each quad and its rays' minimum distances. Returns a mask of the
    /// tests that hit.
    #[inline(always)]
    fn run<S: Simd>(
        self,
        simd: S,
        distances: &mut Distances,
        test: impl Fn(usize, F64x4<S>) -> F64x4<S>,
    ) -> u64 {
        let mut hits = 0;
        for offset in set_bits(occupied_groups::<4>(self.tests)) {
            let quad = &mut distances[offset % PACKET / 4];
            let t = test(offset, F64x4::load(simd, if self.later_hits { quad } else { &[0.0; 4] }));
            *quad = t.array();
            hits |= u64::from(t.less(t.infinity()).bits()) << offset;
        }
        hits & self.tests
    }
}

/// Intersects one primitive with a packet's rays. Returns a mask of those that hit.
#[inline(never)]
pub fn intersect_packet<S: Simd>(
    simd: S,
    tables: &PrimitiveTables,
    leaf: Leaf,
    packet: &Packet,
    pass: TestPass,
    distances: &mut Distances,
) -> u64 {
    simd.vectorize(
        #[inline(always)]
        move || {
            PrimitiveTables::visit(
                leaf_kind(leaf),
                PacketTest { simd, tables, leaf, packet, pass, distances },
            )
        },
    )
}

/// Intersects up to a packet of pairs, from `first` on. Returns a mask of those that hit.
#[inline(never)]
pub fn intersect_pairs<S: Simd>(
    simd: S,
    models: PerRay<&Model>,
    rays: &RayBatch,
    pairs: RayLeafPairs,
    first: usize,
    pass: TestPass,
    distances: &mut Distances,
) -> u64 {
    simd.vectorize(
        #[inline(always)]
        move || {
            PrimitiveTables::visit(
                leaf_kind(pairs.get(0).leaf),
                PairTest { simd, models, rays, pairs, first, pass, distances },
            )
        },
    )
}

/// Starts to load what the tests of many triangles will read, and their tags if `for_shading`. The
/// cache misses then overlap.
#[inline(never)]
pub fn prefetch_triangles<S: Simd>(simd: S, models: PerRay<&Model>, pairs: RayLeafPairs, for_shading: bool) {
    /// Fewer triangles than this stay in the cache.
    const MIN_TRIANGLES: usize = 8192;
    let geometry = |pair: RayLeafPair| &models.of(pair.ray).geometry;
    if models.shared().is_some_and(|model| model.geometry.tables.triangles.len() < MIN_TRIANGLES) {
        return;
    }
    for pair in pairs.iter() {
        geometry(pair).tables.triangles.prefetch_record(simd, pair.leaf.index());
    }
    for pair in pairs.iter() {
        geometry(pair).tables.triangles.prefetch_corners(simd, pair.leaf.index());
        if for_shading {
            geometry(pair).prefetch_tag(simd, pair.leaf);
        }
    }
}

struct PacketTest<'a, S> {
    simd: S,
    tables: &'a PrimitiveTables,
    leaf: Leaf,
    packet: &'a Packet,
    pass: TestPass,
    distances: &'a mut Distances,
}

impl<'a, S: Simd> TableVisitor<'a> for PacketTest<'a, S> {
    type Output = u64;

    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(&'a PrimitiveTables, usize) -> T + Copy) -> u64 {
        let Self { simd, tables, leaf, packet, pass, distances } = self;
        let test = T::prepare(Broadcast(simd, get(tables, leaf.index())));
        pass.run(
            simd,
            distances,
            #[inline(always)]
            |offset, enter| {
                let (ray, t_max) = packet[offset % PACKET / BLOCK].half(simd, offset / 4 % 2);
                let tested = F64x4::mask(simd, (pass.tests >> offset) as u8);
                test(&ray, Interval { enter, exit: F64x4::select(tested, t_max, -t_max.infinity()) })
            },
        )
    }
}

struct PairTest<'a, S> {
    simd: S,
    models: PerRay<'a, &'a Model>,
    rays: &'a RayBatch,
    pairs: RayLeafPairs<'a>,
    first: usize,
    pass: TestPass,
    distances: &'a mut Distances,
}

impl<'a, S: Simd> TableVisitor<'a> for PairTest<'a, S> {
    type Output = u64;

    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(&'a PrimitiveTables, usize) -> T + Copy) -> u64 {
        let Self { simd, models, rays, pairs, first, pass, distances } = self;
        pass.run(
            simd,
            distances,
            #[inline(always)]
            |offset, enter| {
                let index = (first + offset) % BATCH;
                let [a, b, c, d] =
                    [pairs.get(index), pairs.get(index + 1), pairs.get(index + 2), pairs.get(index + 3)];
                let (ray, exit) = rays.gather(simd, [a.ray, b.ray, c.ray, d.ray]);
                let shape = |pair: RayLeafPair| get(&models.of(pair.ray).geometry.tables, pair.leaf.index());
                let shapes = [shape(a), shape(b), shape(c), shape(d)];
                T::intersect(PerLane(simd, shapes), &ray, Interval { enter, exit })
            },
        )
    }
}
