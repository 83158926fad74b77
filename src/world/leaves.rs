//! Tests rays against the leaves that the tree offers, for either kind of query.

use super::Target;
use super::geometry::kind_of;
use super::goal::{Goal, PacketHits, Query};
use super::solid::Evaluator;
use super::tracer::Workspace;
use crate::bvh::{Leaf, Leaves, Limits, Pair, Pairs};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Mask, Real, Span, set_bits};
use crate::rays::{BATCH, BLOCK, PACKET, groups};
use crate::shape::{Four, Kind, Shape, Shared, TableVisitor};

pub struct Tester<'a, G> {
    pub query: Query<'a>,
    pub goal: &'a mut G,
    pub workspace: &'a mut Workspace,
}

impl<S: Simd, G: Goal> Leaves<S> for Tester<'_, G> {
    const ORDERED: bool = G::ORDERED;

    #[inline(always)]
    fn packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut Limits) {
        let (model, pairs) =
            (self.query.model, set_bits(rays).map(|offset| Pair { ray: first + offset, leaf }));
        match kind_of(leaf) {
            Kind::Solid => self.solids(pairs, limits),
            Kind::Instance => self.instances(simd, pairs, limits),
            kind => model
                .geometry
                .tables
                .visit(kind, PacketTest { simd, tester: self, limits, leaf, first, rays }),
        }
    }

    #[inline(always)]
    fn pairs(&mut self, simd: S, pairs: Pairs, limits: &mut Limits) {
        let model = self.query.model;
        match kind_of(pairs.get(0).leaf) {
            Kind::Solid => self.solids(pairs.iter(), limits),
            Kind::Instance => self.instances(simd, pairs.iter(), limits),
            kind => model.geometry.tables.visit(kind, PairTest { simd, tester: self, limits, pairs }),
        }
    }
}

impl<G: Goal> Tester<'_, G> {
    #[inline(never)]
    fn solids(&mut self, pairs: impl Iterator<Item = Pair>, limits: &mut Limits) {
        for pair in pairs {
            let (ray, leaf, model) = (self.query.rays.get(pair.ray), pair.leaf, self.query.model);
            let evaluator =
                Evaluator::new(&model.geometry.solids[leaf.index()], &ray, &mut self.workspace.solids);
            for end in evaluator.crossings(self.query.rays.far(pair.ray)) {
                if !self.goal.hit(
                    &mut self.query,
                    limits,
                    pair.ray,
                    Target { face: end.face, ..leaf.into() },
                    end.t,
                ) {
                    break;
                }
            }
        }
    }

    /// Traces the rays that reached instances of one model as a batch of their own.
    #[inline(never)]
    fn instances<S: Simd>(&mut self, simd: S, pairs: impl Iterator<Item = Pair>, limits: &mut Limits) {
        let (world, geometry) = (self.query.world, &self.query.model.geometry);
        let instance = |pair: &Pair| &geometry.instances[pair.leaf.index()];
        let nested = self.workspace.nested.get_or_insert_default();
        nested.waiting.clear();
        nested.waiting.extend(pairs);
        while let Some(model) = nested.waiting.first().map(|pair| &*instance(pair).model) {
            nested.entered.clear();
            nested.inherited.clear();
            for pair in nested.waiting.extract_if(.., |pair| std::ptr::eq(&*instance(pair).model, model)) {
                let (ray, stretch) = instance(&pair).enter(&self.query.rays.get(pair.ray));
                nested.rays.put(nested.entered.len(), &ray, self.query.rays.far(pair.ray) * stretch);
                nested.entered.push((pair, stretch));
                if world.any_clear {
                    nested.inherited.push(geometry.look(pair.leaf).style.or(self.query.inherited(pair.ray)));
                }
            }
            nested.tracer.run::<S, G>(
                simd,
                Query { world, model, rays: &mut nested.rays, inherited: &nested.inherited },
            );
            self.goal.absorb(
                &mut self.query,
                limits,
                G::of(&mut nested.tracer.goals),
                &nested.rays,
                |index, target, t| {
                    let (pair, stretch) = nested.entered[index];
                    (
                        pair.ray,
                        Target { path: geometry.path_through(pair.leaf, target.path), ..target },
                        t / stretch,
                    )
                },
            );
        }
    }
}

/// One primitive against a packet's rays, four at a time.
struct PacketTest<'a, 'b, S, G> {
    simd: S,
    tester: &'a mut Tester<'b, G>,
    limits: &'a mut Limits,
    leaf: Leaf,
    first: usize,
    rays: u64,
}

impl<S: Simd, G: Goal> TableVisitor for PacketTest<'_, '_, S, G> {
    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) {
        let Self { simd, tester: Tester { query, goal, .. }, limits, leaf, first, rays } = self;
        let test = T::prepare(Shared(simd, get(leaf.index())));
        let quads = groups::<4>(rays);
        // Testing and accepting apart keeps each loop short and free of branches on the outcome.
        let (mut distances, mut hits) = ([[0.0; 4]; PACKET / 4], 0);
        let blocks = &query.rays.blocks.as_chunks::<{ PACKET / BLOCK }>().0[first / PACKET];
        for offset in set_bits(quads) {
            let (ray, far) = blocks[offset % PACKET / BLOCK].half(simd, offset / 4 % 2);
            let range = Span {
                enter: far.zero(),
                exit: F64x4::select(F64x4::mask(simd, (rays >> offset) as u8), far, -far.infinity()),
            };
            let t = test(&ray, range);
            distances[offset % PACKET / 4] = t.array();
            hits |= u64::from(t.less(t.infinity()).bits()) << offset;
        }
        if hits != 0
            && !goal.hit_packet(
                simd,
                query,
                limits,
                leaf,
                PacketHits { first, rays: hits, distances: &distances },
            )
        {
            for offset in set_bits(hits) {
                report(
                    *goal,
                    query,
                    limits,
                    get(leaf.index()),
                    Pair { ray: first + offset, leaf },
                    distances.as_flattened()[offset % PACKET],
                );
            }
        }
    }
}

/// Hands a hit to the goal, and then as many of the shape's later ones as it wants.
#[inline(always)]
fn report<T: Shape>(
    goal: &mut impl Goal,
    query: &mut Query,
    limits: &mut Limits,
    shape: T,
    Pair { ray, leaf }: Pair,
    mut t: f64,
) {
    while t < f64::INFINITY && goal.hit(query, limits, ray, leaf.into(), t) && !T::FLAT {
        t = T::distance(shape, &query.rays.get(ray), Span { enter: t, exit: query.rays.far(ray) });
    }
}

/// Primitives of one kind, each against its own ray, four at a time.
struct PairTest<'a, 'b, S, G> {
    simd: S,
    tester: &'a mut Tester<'b, G>,
    limits: &'a mut Limits,
    pairs: Pairs<'a>,
}

impl<S: Simd, G: Goal> TableVisitor for PairTest<'_, '_, S, G> {
    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) {
        let Self { simd, tester: Tester { query, goal, .. }, limits, pairs } = self;
        for first in (0..pairs.count()).step_by(PACKET) {
            let count = PACKET.min(pairs.count() - first);
            let (mut distances, mut hits) = ([[0.0; 4]; PACKET / 4], 0);
            for (quad, distances) in distances[..count.div_ceil(4)].iter_mut().enumerate() {
                let at = (first + 4 * quad) % BATCH;
                let [a, b, c, d] = [pairs.get(at), pairs.get(at + 1), pairs.get(at + 2), pairs.get(at + 3)];
                let (ray, far) = query.rays.gather(simd, [a.ray, b.ray, c.ray, d.ray]);
                let shapes = Four(
                    simd,
                    [get(a.leaf.index()), get(b.leaf.index()), get(c.leaf.index()), get(d.leaf.index())],
                );
                let t = T::distance(shapes, &ray, Span { enter: far.zero(), exit: far });
                *distances = t.array();
                hits |= u64::from(t.less(t.infinity()).bits()) << (4 * quad);
            }
            for offset in set_bits(hits & u64::MAX >> (PACKET - count)) {
                let pair = pairs.get(first + offset);
                report(
                    *goal,
                    query,
                    limits,
                    get(pair.leaf.index()),
                    pair,
                    distances.as_flattened()[offset % PACKET],
                );
            }
        }
    }
}
