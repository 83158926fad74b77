//! Tests rays against the leaves that the tree offers, for either kind of query.

use super::geometry::{Model, kind_of};
use super::stretches::Evaluator;
use super::tracer::{Goals, Workspace};
use super::{Style, Target, World};
use crate::bvh::{Leaf, Leaves, Limits, Pair};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Mask, Ray, Real, Span, set_bits};
use crate::rays::{BATCH, BLOCK, RayBatch, groups};
use crate::shape::{Four, Kind, Shape, Shared, TableVisitor};

/// A batch of rays in one model.
pub struct Query<'a> {
    pub world: &'a World,
    pub model: &'a Model,
    pub rays: &'a mut RayBatch,
    /// For each ray, the style of the instances around the model. Empty at the top.
    pub inherited: &'a [Style],
}

impl Query<'_> {
    #[inline(always)]
    pub fn inherited(&self, ray: usize) -> Style {
        self.inherited.get(ray).copied().unwrap_or_default()
    }

    /// Whether shadow rays pass through `target`, which `ray` meets at `t`.
    #[inline(always)]
    pub fn is_clear(&self, ray: usize, target: Target, t: f64) -> bool {
        if !self.world.any_clear {
            return false;
        }
        let style = if target.path == 0 && kind_of(target.leaf) != Kind::Solid {
            self.model.geometry.look(target.leaf).style.or(self.inherited(ray))
        } else {
            self.model.locate(target, &self.rays.get(ray), t, self.inherited(ray)).style
        };
        self.world.material(style.material).is_clear()
    }
}

/// What a query does with hits. It shortens a ray by its `far` and its limit together.
pub trait Goal: Sized {
    const ORDERED: bool;

    /// Readies it for a batch.
    fn start(&mut self, rays: &RayBatch);

    /// Takes a hit within the ray's reach. Returns whether it wants the leaf's later hits too.
    fn hit(&mut self, query: &mut Query, limits: &mut Limits, ray: usize, target: Target, t: f64) -> bool;

    /// [`Self::hit`] for those of the four rays from `4 * quad` on that are set in `hits`.
    fn hit_four<S: Simd>(&mut self, query: &mut Query, limits: &mut Limits, quad: usize, leaf: Leaf, hits: Hits<S>) -> u8;

    /// A tracer's goal of this kind.
    fn of(goals: &mut Goals) -> &mut Self;

    /// Takes over what `inner` found for `rays` inside instances. `lift` turns a hit on one of
    /// those into the same hit on one of the query's.
    fn absorb(&mut self, query: &mut Query, limits: &mut Limits, inner: &Self, rays: &RayBatch, lift: impl Fn(usize, Target, f64) -> (usize, Target, f64));
}

/// Four rays and their distances, of which those in `mask` are hits.
#[derive(Clone, Copy)]
pub struct Hits<'a, S: Simd> {
    pub simd: S,
    pub ray: &'a Ray<F64x4<S>>,
    pub t: F64x4<S>,
    pub mask: <F64x4<S> as Real>::Mask,
}

pub struct Tester<'a, G> {
    pub query: Query<'a>,
    pub goal: &'a mut G,
    pub workspace: &'a mut Workspace,
}

impl<S: Simd, G: Goal> Leaves<S> for Tester<'_, G> {
    const ORDERED: bool = G::ORDERED;

    #[inline(always)]
    fn packet(&mut self, simd: S, leaf: Leaf, first: usize, rays: u64, limits: &mut Limits) -> bool {
        let (kind, model) = (kind_of(leaf), self.query.model);
        model.geometry.tables.visit(kind, PacketTest { simd, tester: self, limits, leaf, first, rays });
        !matches!(kind, Kind::Solid | Kind::Instance)
    }

    #[inline(always)]
    fn pairs(&mut self, simd: S, pairs: &[Pair], limits: &mut Limits) {
        let model = self.query.model;
        match kind_of(pairs[0].leaf()) {
            Kind::Solid => self.solids(pairs, limits),
            Kind::Instance => self.instances(simd, pairs, limits),
            kind => model.geometry.tables.visit(kind, PairTest { simd, tester: self, limits, pairs }),
        }
    }
}

impl<G: Goal> Tester<'_, G> {
    fn solids(&mut self, pairs: &[Pair], limits: &mut Limits) {
        for pair in pairs {
            let (ray, leaf, model) = (self.query.rays.get(pair.ray()), pair.leaf(), self.query.model);
            let evaluator = Evaluator::new(&model.geometry.solids[leaf.index()], &ray, &mut self.workspace.solids);
            for end in evaluator.crossings(self.query.rays.far(pair.ray())) {
                if !self.goal.hit(&mut self.query, limits, pair.ray(), Target { face: end.face, ..leaf.into() }, end.t) {
                    break;
                }
            }
        }
    }

    /// Traces the rays that reached instances of one model as a batch of their own.
    #[inline(never)]
    fn instances<S: Simd>(&mut self, simd: S, pairs: &[Pair], limits: &mut Limits) {
        let (world, geometry) = (self.query.world, &self.query.model.geometry);
        let instance = |pair: &Pair| &geometry.instances[pair.leaf().index()];
        let nested = self.workspace.nested.get_or_insert_default();
        nested.waiting.clear();
        nested.waiting.extend(pairs);
        while let Some(model) = nested.waiting.first().map(|pair| &*instance(pair).model) {
            nested.entered.clear();
            nested.inherited.clear();
            for pair in nested.waiting.extract_if(.., |pair| std::ptr::eq(&*instance(pair).model, model)) {
                let (ray, stretch) = instance(&pair).enter(&self.query.rays.get(pair.ray()));
                nested.rays.put(nested.entered.len(), &ray, self.query.rays.far(pair.ray()) * stretch);
                nested.entered.push((pair, stretch));
                if world.any_clear {
                    nested.inherited.push(geometry.look(pair.leaf()).style.or(self.query.inherited(pair.ray())));
                }
            }
            nested.tracer.run::<S, G>(simd, Query { world, model, rays: &mut nested.rays, inherited: &nested.inherited });
            let base = geometry.instances.len() as u64 + 1;
            self.goal.absorb(&mut self.query, limits, G::of(&mut nested.tracer.goals), &nested.rays, |index, target, t| {
                let (pair, stretch) = nested.entered[index];
                (pair.ray(), Target { path: target.path * base + pair.leaf().index() as u64 + 1, ..target }, t / stretch)
            });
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
        let shape = Shared(simd, get(leaf.index()));
        for offset in set_bits(groups::<4>(rays)) {
            let quad = (first + offset) % BATCH / 4;
            let block = &query.rays.blocks[quad * 4 / BLOCK];
            let (ray, far) = (block.half(simd, quad % 2), F64x4::load(simd, &block.far.as_chunks().0[quad % 2]));
            let (mut wanted, mut after) = ((rays >> offset) as u8, far.zero());
            loop {
                let range = Span { enter: after, exit: F64x4::select(F64x4::mask(simd, wanted), far, -far.infinity()) };
                let t = T::distance(shape, &ray, range);
                let mask = t.less(t.infinity());
                if !mask.any() {
                    break;
                }
                (wanted, after) = (goal.hit_four(query, limits, quad, leaf, Hits { simd, ray: &ray, t, mask }), t);
                if T::FLAT || wanted == 0 {
                    break;
                }
            }
        }
    }
}

/// Primitives of one kind, each against its own ray, four at a time.
struct PairTest<'a, 'b, S, G> {
    simd: S,
    tester: &'a mut Tester<'b, G>,
    limits: &'a mut Limits,
    pairs: &'a [Pair],
}

impl<S: Simd, G: Goal> TableVisitor for PairTest<'_, '_, S, G> {
    #[inline(always)]
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) {
        let Self { simd, tester: Tester { query, goal, workspace }, limits, pairs } = self;
        let found = &mut *workspace.found;
        let mut count = 0;
        // Hits are listed without a branch, and dealt with after.
        for first in (0..pairs.len()).step_by(4) {
            let last = pairs.len() - 1;
            let four = [pairs[first], pairs[last.min(first + 1)], pairs[last.min(first + 2)], pairs[last.min(first + 3)]];
            let [a, b, c, d] = four;
            let (ray, far) = query.rays.gather(simd, [a.ray(), b.ray(), c.ray(), d.ray()]);
            let shapes = Four(simd, [get(a.leaf().index()), get(b.leaf().index()), get(c.leaf().index()), get(d.leaf().index())]);
            let t = T::distance(shapes, &ray, Span { enter: far.zero(), exit: far });
            let hits = t.less(t.infinity()).bits() & 0xf >> (first + 3).saturating_sub(last);
            for (lane, (pair, t)) in four.into_iter().zip(t.array()).enumerate() {
                found[count % found.len()] = (pair, t);
                count += usize::from(hits >> lane & 1);
            }
        }
        for &(pair, mut t) in &found[..count] {
            while t.is_finite() && goal.hit(query, limits, pair.ray(), pair.leaf().into(), t) && !T::FLAT {
                t = T::distance(get(pair.leaf().index()), &query.rays.get(pair.ray()), Span { enter: t, exit: query.rays.far(pair.ray()) });
            }
        }
    }
}
