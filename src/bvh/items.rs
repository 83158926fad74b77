//! Turns the caller's leaves into the boxes that the tree is built from.

use std::ops::Range;

use super::presplit::Presplitter;
use super::{BuildItem, Leaf, TreeSpace};
use crate::buffer::Buffer;
use crate::math::{Bounds, Vec3};
use crate::parallel;

/// One parallel task handles this many leaves.
const CHUNK_LEAVES: usize = 2048;
/// About this many leaves are looked at to find where the detail is.
const SAMPLED_LEAVES: usize = 1024;
/// Leaves are split only while the tree stays within about this many boxes, or a tenth above its leaves.
const SPLIT_BUDGET: usize = 1 << 20;

/// A collection of leaves that a BVH can be built over.
pub trait BvhSource: Sync {
    /// Leaves of this kind are triangles, which the tree may cut and group.
    const TRIANGLE_KIND: Option<usize> = None;

    /// Returns the number of leaves of each kind.
    fn counts(&self) -> Vec<usize>;

    /// Returns the leaf's bounds, which may be empty or infinite.
    fn bounds(&self, leaf: Leaf) -> Bounds;

    /// Returns the corners of a leaf of [`Self::TRIANGLE_KIND`].
    fn triangle(&self, _index: usize) -> [Vec3; 3] {
        unreachable!("a source without triangles is not asked for one")
    }

    /// May append up to `max_count` boxes that hold a leaf more tightly than its bounds do. It is
    /// not called for triangles.
    fn refine(&self, _leaf: Leaf, _max_count: usize, _boxes: &mut Vec<Bounds>) {}
}

pub struct BuildInput {
    pub space: TreeSpace,
    pub items: Buffer<BuildItem>,
    pub unbounded: Vec<Leaf>,
    pub bounds: Bounds,
}

/// A run of leaves of one kind.
struct Chunk {
    kind: usize,
    indices: Range<usize>,
    bounds: Bounds,
    bounded_count: usize,
    unbounded: Vec<Leaf>,
    /// This estimates how many pieces its triangles would be cut into.
    piece_estimate: f64,
    /// These leaves, in order, are replaced by `pieces`.
    refined: Vec<Leaf>,
    pieces: Vec<BuildItem>,
}

impl Chunk {
    fn leaves(&self) -> impl Iterator<Item = Leaf> + use<> {
        let kind = self.kind;
        self.indices.clone().map(move |index| Leaf::new(kind, index))
    }

    fn measure<B: BvhSource>(
        source: &B,
        kind: usize,
        indices: Range<usize>,
        presplitter: &Presplitter,
    ) -> Self {
        let (unbounded, refined, pieces) = Default::default();
        let mut chunk = Self {
            kind,
            indices,
            bounds: Bounds::EMPTY,
            bounded_count: 0,
            unbounded,
            piece_estimate: 0.0,
            refined,
            pieces,
        };
        for leaf in chunk.leaves() {
            let bounds = source.bounds(leaf);
            if bounds.is_finite() {
                (chunk.bounds, chunk.bounded_count) = (chunk.bounds.union(bounds), chunk.bounded_count + 1);
                if B::TRIANGLE_KIND == Some(kind) {
                    let estimate = presplitter.piece_estimate(bounds);
                    chunk.piece_estimate += if estimate >= 2.0 { estimate } else { 0.0 };
                }
            } else if !bounds.is_empty() {
                chunk.unbounded.push(leaf);
            }
        }
        chunk
    }

    /// Replaces each leaf for which `refine` appends boxes.
    fn refine(
        &mut self,
        source: &impl BvhSource,
        space: &TreeSpace,
        refine: impl Fn(Leaf, &mut Vec<Bounds>),
    ) {
        let mut boxes = Vec::new();
        for leaf in self.leaves() {
            refine(leaf, &mut boxes);
            if let Some(whole) =
                (!boxes.is_empty()).then(|| source.bounds(leaf)).filter(|whole| whole.is_finite())
            {
                self.refined.push(leaf);
                self.pieces.extend(boxes.iter().map(|&piece| space.item(leaf, piece, whole)));
            }
            boxes.clear();
        }
    }

    fn item_count(&self) -> usize {
        self.bounded_count - self.refined.len() + self.pieces.len()
    }

    fn write_items(&self, source: &impl BvhSource, space: &TreeSpace, items: &mut [BuildItem]) {
        let (pieces, rest) = items.split_at_mut(self.pieces.len());
        pieces.copy_from_slice(&self.pieces);
        let (mut slots, mut refined) = (rest.iter_mut(), self.refined.iter().peekable());
        for leaf in self.leaves().filter(|leaf| refined.next_if_eq(&leaf).is_none()) {
            let bounds = source.bounds(leaf);
            if bounds.is_finite() {
                *slots.next().expect("they were counted") = space.item(leaf, bounds, bounds);
            }
        }
    }
}

impl BuildInput {
    /// Counts the boxes first, so that they can be written in place by all threads.
    pub fn new<B: BvhSource>(source: &B, expected_rays: f64) -> Self {
        let counts = source.counts();
        let leaf_count: usize = counts.iter().sum();
        let (center, detail) = find_detail(source, &counts);
        let mut presplitter = Presplitter::new(detail, expected_rays);
        let runs = counts.iter().enumerate().flat_map(|(kind, &count)| {
            (0..count).step_by(CHUNK_LEAVES).map(move |start| (kind, start..count.min(start + CHUNK_LEAVES)))
        });
        let mut chunks =
            parallel::map(runs, |(kind, indices)| Chunk::measure(source, kind, indices, &presplitter));
        let bounds = chunks.iter().fold(Bounds::EMPTY, |bounds, chunk| bounds.union(chunk.bounds));
        let space = TreeSpace::new(bounds, center);

        let spare = SPLIT_BUDGET.saturating_sub(leaf_count).max(leaf_count / 10);
        let wanted: f64 = chunks.iter().map(|chunk| chunk.piece_estimate).sum();
        presplitter.ration((wanted / spare as f64).max(1.0));
        let max_count = (SPLIT_BUDGET / leaf_count.max(1)).max(1);
        parallel::map(&mut chunks, |chunk| {
            if B::TRIANGLE_KIND != Some(chunk.kind) {
                chunk.refine(source, &space, |leaf, boxes| source.refine(leaf, max_count, boxes));
            } else if chunk.piece_estimate > 0.0 {
                chunk.refine(source, &space, |leaf, boxes| {
                    presplitter.split(source.triangle(leaf.index()), boxes)
                });
            }
        });

        let mut items = Buffer::zeroed(chunks.iter().map(Chunk::item_count).sum());
        let mut rest = &mut items[..];
        let shares = chunks
            .iter()
            .map(|chunk| (chunk, rest.split_off_mut(..chunk.item_count()).expect("they were counted")));
        parallel::map(shares, |(chunk, items)| chunk.write_items(source, &space, items));
        Self {
            space,
            items,
            unbounded: chunks.into_iter().flat_map(|chunk| chunk.unbounded).collect(),
            bounds,
        }
    }
}

/// Returns the median of the leaves' centroids, and a box that holds most of the leaves. Both stay near
/// the detail even if one vast object stretches the bounds.
fn find_detail(source: &impl BvhSource, counts: &[usize]) -> (Vec3, Bounds) {
    // An odd stride does not fall in step with pairs of triangles or rows of a grid.
    let stride = (counts.iter().sum::<usize>() / SAMPLED_LEAVES) | 1;
    let leaves = counts
        .iter()
        .enumerate()
        .flat_map(|(kind, &count)| (0..count).step_by(stride).map(move |index| Leaf::new(kind, index)));
    let mut sample: Vec<Bounds> =
        leaves.map(|leaf| source.bounds(leaf)).filter(|bounds| bounds.is_finite()).collect();
    let Some(last) = sample.len().checked_sub(1) else { return (Vec3::ZERO, Bounds::EMPTY) };
    let mut ranked = |rank: usize, point: fn(Bounds) -> Vec3| {
        Vec3::new(0, 1, 2).to_array().map(|axis| {
            point(*sample.select_nth_unstable_by(rank, |a, b| point(*a)[axis].total_cmp(&point(*b)[axis])).1)
                [axis]
        })
    };
    let (min, max) = (ranked(last / 50, |bounds| bounds.min), ranked(last - last / 50, |bounds| bounds.max));
    (ranked(last / 2, Bounds::center).into(), Bounds { min: min.into(), max: max.into() })
}
