//! Turns the caller's leaves into the boxes that the tree is built from.

use std::ops::Range;

use rayon::prelude::*;

use super::{BuildItem, Leaf, TreeSpace};
use crate::math::{Bounds, Vec3};

/// Leaves per task.
const CHUNK: usize = 2048;
/// About how many boxes a tree may have, if that is more than one for each leaf.
const PIECE_BUDGET: usize = 1 << 20;

/// What a tree is built over.
pub trait BvhSource: Sync {
    /// How many leaves there are of each kind.
    fn counts(&self) -> Vec<usize>;

    /// May be empty or infinite.
    fn bounds(&self, leaf: Leaf) -> Bounds;

    /// Into how many pieces the leaf would best be cut.
    fn split_count(&self, _leaf: Leaf) -> usize {
        1
    }

    /// Asked only where `count` is above 1.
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
    boxes: usize,
    unbounded: Vec<Leaf>,
    /// A few of the leaves' centres.
    centers: Vec<Vec3>,
}

impl Chunk {
    fn leaves(&self) -> impl Iterator<Item = Leaf> + use<> {
        let kind = self.kind;
        self.indices.clone().map(move |index| Leaf::new(kind, index))
    }
}

impl BuildInput {
    /// Counts the boxes first, so that they can be written in place by all threads.
    pub fn of(contents: &impl BvhSource) -> Self {
        let counts = contents.counts();
        let most_pieces = (PIECE_BUDGET / counts.iter().sum::<usize>().max(1)).max(1);
        let pieces = |leaf| if most_pieces > 1 { contents.split_count(leaf).min(most_pieces) } else { 1 };
        let mut chunks = Vec::new();
        for (kind, &count) in counts.iter().enumerate() {
            chunks.extend((0..count).step_by(CHUNK).map(|start| Chunk {
                kind,
                indices: start..count.min(start + CHUNK),
                bounds: Bounds::EMPTY,
                boxes: 0,
                unbounded: Vec::new(),
                centers: Vec::new(),
            }));
        }
        chunks.par_iter_mut().for_each(|chunk| {
            for leaf in chunk.leaves() {
                let bounds = contents.bounds(leaf);
                if bounds.is_finite() {
                    (chunk.bounds, chunk.boxes) = (chunk.bounds.union(bounds), chunk.boxes + pieces(leaf));
                    chunk
                        .centers
                        .extend((leaf.index() < 8 || leaf.index() % 128 == 0).then(|| bounds.center()));
                } else if !bounds.is_empty() {
                    chunk.unbounded.push(leaf);
                }
            }
        });

        let bounds = chunks.iter().fold(Bounds::EMPTY, |bounds, chunk| bounds.union(chunk.bounds));
        let space =
            TreeSpace::new(bounds, median(chunks.iter().flat_map(|chunk| &chunk.centers).copied().collect()));
        let blank = BuildItem::new(Leaf::default(), Vec3::default(), Vec3::default());
        let total = chunks.iter().map(|chunk| chunk.boxes).sum();
        let mut items: Vec<BuildItem> = rayon::iter::repeat_n(blank, total).with_min_len(CHUNK).collect();
        let mut rest = &mut items[..];
        let shares: Vec<_> = chunks
            .iter()
            .map(|chunk| rest.split_off_mut(..chunk.boxes).expect("they were counted"))
            .collect();
        chunks.par_iter().zip(shares).for_each(|(chunk, share)| {
            let mut slots = share.iter_mut();
            for leaf in chunk.leaves() {
                let whole = contents.bounds(leaf);
                let count = if whole.is_finite() { pieces(leaf) } else { 0 };
                for (index, slot) in (0..count).zip(&mut slots) {
                    *slot = space.item(
                        leaf,
                        if count == 1 { whole } else { contents.split_bounds(leaf, index, count) },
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

/// Where most of the detail is, even if one vast object pulls the bounds away.
fn median(mut points: Vec<Vec3>) -> Vec3 {
    if points.is_empty() {
        return Vec3::ZERO;
    }
    let middle = points.len() / 2;
    [0, 1, 2]
        .map(|axis| points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis])
        .into()
}
