//! Turns the caller's leaves into the boxes that the tree is built from.

use std::ops::Range;

use rayon::prelude::*;

use super::{BuildItem, Leaf, TreeSpace};
use crate::math::{Bounds, Vec3};

/// One parallel task handles this many leaves.
const CHUNK_LEAVES: usize = 2048;
/// Leaves are split into several boxes only while the tree stays within about this many.
const SPLIT_BUDGET: usize = 1 << 20;

/// A collection of leaves that a BVH can be built over.
pub trait BvhSource: Sync {
    /// Returns the number of leaves of each kind.
    fn counts(&self) -> Vec<usize>;

    /// Returns the leaf's bounds, which may be empty or infinite.
    fn bounds(&self, leaf: Leaf) -> Bounds;

    /// Returns the number of boxes that the leaf would best be split into.
    fn split_count(&self, _leaf: Leaf) -> usize {
        1
    }

    /// Returns the bounds of piece `index` of `count`. It is called only where `count` is above 1.
    fn split_bounds(&self, leaf: Leaf, _index: usize, _count: usize) -> Bounds {
        self.bounds(leaf)
    }
}

pub struct BuildInput {
    pub space: TreeSpace,
    pub items: Vec<BuildItem>,
    pub unbounded: Vec<Leaf>,
    pub bounds: Bounds,
}

/// A run of leaves of one kind.
struct Chunk {
    kind: usize,
    indices: Range<usize>,
    bounds: Bounds,
    item_count: usize,
    unbounded: Vec<Leaf>,
    /// A sample of the leaves' centroids is kept, to centre the tree's space on.
    centroids: Vec<Vec3>,
}

impl Chunk {
    fn leaves(&self) -> impl Iterator<Item = Leaf> + use<> {
        let kind = self.kind;
        self.indices.clone().map(move |index| Leaf::new(kind, index))
    }
}

impl BuildInput {
    /// Counts the boxes first, so that they can be written in place by all threads.
    pub fn new(source: &impl BvhSource) -> Self {
        let counts = source.counts();
        let max_splits = (SPLIT_BUDGET / counts.iter().sum::<usize>().max(1)).max(1);
        let split_count = |leaf| if max_splits > 1 { source.split_count(leaf).min(max_splits) } else { 1 };
        let mut chunks = Vec::new();
        for (kind, &count) in counts.iter().enumerate() {
            chunks.extend((0..count).step_by(CHUNK_LEAVES).map(|start| Chunk {
                kind,
                indices: start..count.min(start + CHUNK_LEAVES),
                bounds: Bounds::EMPTY,
                item_count: 0,
                unbounded: Vec::new(),
                centroids: Vec::new(),
            }));
        }
        chunks.par_iter_mut().for_each(|chunk| {
            for leaf in chunk.leaves() {
                let bounds = source.bounds(leaf);
                if bounds.is_finite() {
                    (chunk.bounds, chunk.item_count) =
                        (chunk.bounds.union(bounds), chunk.item_count + split_count(leaf));
                    chunk
                        .centroids
                        .extend((leaf.index() < 8 || leaf.index() % 128 == 0).then(|| bounds.center()));
                } else if !bounds.is_empty() {
                    chunk.unbounded.push(leaf);
                }
            }
        });

        let bounds = chunks.iter().fold(Bounds::EMPTY, |bounds, chunk| bounds.union(chunk.bounds));
        let space = TreeSpace::new(
            bounds,
            median(chunks.iter().flat_map(|chunk| &chunk.centroids).copied().collect()),
        );
        let placeholder = BuildItem::new(Leaf::default(), Vec3::default(), Vec3::default());
        let total = chunks.iter().map(|chunk| chunk.item_count).sum();
        let mut items: Vec<BuildItem> =
            rayon::iter::repeat_n(placeholder, total).with_min_len(CHUNK_LEAVES).collect();
        let mut rest = &mut items[..];
        let slices: Vec<_> = chunks
            .iter()
            .map(|chunk| rest.split_off_mut(..chunk.item_count).expect("they were counted"))
            .collect();
        chunks.par_iter().zip(slices).for_each(|(chunk, slice)| {
            let mut slots = slice.iter_mut();
            for leaf in chunk.leaves() {
                let leaf_bounds = source.bounds(leaf);
                let count = if leaf_bounds.is_finite() { split_count(leaf) } else { 0 };
                for (index, slot) in (0..count).zip(&mut slots) {
                    *slot = space.item(
                        leaf,
                        if count == 1 { leaf_bounds } else { source.split_bounds(leaf, index, count) },
                    );
                }
            }
        });
        Self {
            space,
            items,
            unbounded: chunks.into_iter().flat_map(|chunk| chunk.unbounded).collect(),
            bounds,
        }
    }
}

/// Returns the median on each axis, which stays near the detail even if one vast object stretches the
/// bounds.
fn median(mut points: Vec<Vec3>) -> Vec3 {
    if points.is_empty() {
        return Vec3::ZERO;
    }
    let middle = points.len() / 2;
    [0, 1, 2]
        .map(|axis| points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis])
        .into()
}
