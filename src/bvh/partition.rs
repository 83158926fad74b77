//! Divides a set of boxes in two by the surface area heuristic.

use super::aabb::{Aabb, BuildItem};
use super::node::WIDTH;
use crate::math::Vec3;
use crate::parallel;

/// A pass over more items than this is shared among threads, in tasks of this size.
const TASK_ITEMS: usize = 16_384;
const BINS: usize = 16;
/// A large set is binned by a subsample of about this size, which finds the same plane.
const MAX_BINNED_ITEMS: usize = 512;

/// Some items and the box around them.
pub struct BuildSet<'a> {
    pub items: &'a mut [BuildItem],
    /// The last spare lane of this box holds the largest [`BuildItem::area`].
    pub aabb: Aabb,
}

impl<'a> BuildSet<'a> {
    pub fn new(items: &'a mut [BuildItem]) -> Self {
        let aabb = reduce(items, bound, |aabb, other| aabb.grow(&other));
        Self { items, aabb }
    }

    /// Splits the set into two non-empty subsets, by a plane or by size, whichever has the lower SAH
    /// cost.
    pub fn split(self) -> [Self; 2] {
        let plane = best_plane(self.items);
        let large_area = 0.25 * self.aabb.half_area();
        // No plane separates a floor from what stands on it, but their sizes do.
        let by_size = self.aabb.max[3] >= large_area
            && size_split_cost(self.items, large_area)
                < plane.as_ref().map_or(f32::INFINITY, |plane| plane.sah_cost);
        let (count, aabbs) = match plane {
            _ if by_size => partition(self.items, |item| item.area() >= large_area),
            Some(SplitPlane { axis, position, .. }) => {
                partition(self.items, |item| item.0.min[axis] + item.0.max[axis] < position)
            }
            None => return self.split_at_median(),
        };
        if count == 0 || count == self.items.len() {
            return self.split_at_median();
        }
        let (first, second) = self.items.split_at_mut(count);
        [Self { items: first, aabb: aabbs[0] }, Self { items: second, aabb: aabbs[1] }]
    }

    /// Splits the set into equal halves along its longest axis, which always succeeds and bounds the
    /// depth.
    pub fn split_at_median(self) -> [Self; 2] {
        let size = |axis: usize| f64::from(self.aabb.max[axis] - self.aabb.min[axis]);
        let axis = Vec3::new(size(0), size(1), size(2)).max_axis();
        let half = self.items.len() / 2;
        self.items.select_nth_unstable_by(half, |a, b| {
            a.0.twice_centroid()[axis].total_cmp(&b.0.twice_centroid()[axis])
        });
        let (first, second) = self.items.split_at_mut(half);
        [Self::new(first), Self::new(second)]
    }
}

#[derive(Clone, Copy)]
struct Bin {
    aabb: Aabb,
    count: u32,
}

impl Bin {
    const EMPTY: Self = Self { aabb: Aabb::EMPTY, count: 0 };

    #[inline(always)]
    fn add(&mut self, aabb: &Aabb, count: u32) {
        self.aabb.grow(aabb);
        self.count += count;
    }

    /// Returns the SAH cost counted in nodes, since a node costs the same with one child as with eight.
    #[inline(always)]
    fn sah_cost(&self) -> f32 {
        if self.count == 0 {
            f32::INFINITY
        } else {
            self.aabb.half_area() * self.count.div_ceil(WIDTH as u32) as f32
        }
    }
}

struct SplitPlane {
    axis: usize,
    /// The position is doubled, like [`Aabb::twice_centroid`].
    position: f32,
    sah_cost: f32,
}

fn best_plane(items: &[BuildItem]) -> Option<SplitPlane> {
    // An odd stride does not fall in step with pairs of triangles or rows of a grid.
    let stride = (items.len() / MAX_BINNED_ITEMS) | 1;
    let mut centroid_bounds = Aabb::EMPTY;
    for item in items.iter().step_by(stride) {
        let centroid = item.0.twice_centroid();
        centroid_bounds.grow(&Aabb { min: centroid, max: centroid });
    }
    let bin_count = BINS.min(4 + items.len() / 4);
    let bins_per_unit: [f32; 3] = std::array::from_fn(|axis| {
        bin_count as f32 / (centroid_bounds.max[axis] - centroid_bounds.min[axis])
    });
    let mut bins = [[Bin::EMPTY; BINS]; 3];
    for item in items.iter().step_by(stride) {
        let centroid = item.0.twice_centroid();
        for axis in 0..3 {
            let bin = ((centroid[axis] - centroid_bounds.min[axis]) * bins_per_unit[axis]) as u8;
            bins[axis][usize::from(bin).min(bin_count - 1)].add(&item.0, stride as u32);
        }
    }

    let mut best = SplitPlane { axis: 0, position: 0.0, sah_cost: f32::INFINITY };
    for (axis, bins) in bins.iter().enumerate() {
        let (mut above, mut costs_above) = (Bin::EMPTY, [0.0; BINS]);
        for bin in (1..bin_count).rev() {
            above.add(&bins[bin].aabb, bins[bin].count);
            costs_above[bin] = above.sah_cost();
        }
        let mut below = Bin::EMPTY;
        for bin in 1..bin_count {
            below.add(&bins[bin - 1].aabb, bins[bin - 1].count);
            let sah_cost = below.sah_cost() + costs_above[bin];
            if sah_cost < best.sah_cost {
                best = SplitPlane {
                    axis,
                    position: centroid_bounds.min[axis] + bin as f32 / bins_per_unit[axis],
                    sah_cost,
                };
            }
        }
    }
    best.sah_cost.is_finite().then_some(best)
}

/// Returns the SAH cost of separating the items of at least `large_area` from the rest.
fn size_split_cost(items: &[BuildItem], large_area: f32) -> f32 {
    let bin = |items: &[BuildItem]| {
        let mut sides = [Bin::EMPTY; 2];
        items.iter().for_each(|item| sides[usize::from(item.area() >= large_area)].add(&item.0, 1));
        sides
    };
    let sides = reduce(items, bin, |sides, other| {
        sides.iter_mut().zip(other).for_each(|(side, other)| side.add(&other.aabb, other.count))
    });
    sides[0].sah_cost() + sides[1].sah_cost()
}

/// Summarizes items, in parallel if there are many.
#[inline(always)]
fn reduce<T: Send>(
    items: &[BuildItem],
    summarize: impl Fn(&[BuildItem]) -> T + Sync,
    merge: impl Fn(&mut T, T),
) -> T {
    if items.len() <= 2 * TASK_ITEMS {
        return summarize(items);
    }
    let mut total = summarize(&[]);
    parallel::map(items.chunks(TASK_ITEMS), &summarize).into_iter().for_each(|part| merge(&mut total, part));
    total
}

fn bound(items: &[BuildItem]) -> Aabb {
    let mut aabb = Aabb::EMPTY;
    items.iter().for_each(|item| aabb.grow(&item.0));
    aabb
}

/// Moves the items that satisfy `predicate` to the front. Returns their number, and the boxes of both
/// sides.
///
/// A large set is partitioned in chunks on all cores. The items that then lie on the wrong side of the
/// overall boundary form runs, which are exchanged in parallel too.
fn partition(items: &mut [BuildItem], predicate: impl Fn(&BuildItem) -> bool + Sync) -> (usize, [Aabb; 2]) {
    if items.len() <= 2 * TASK_ITEMS {
        return partition_serially(items, predicate);
    }
    let parts = parallel::map(items.chunks_mut(TASK_ITEMS), |chunk| partition_serially(chunk, &predicate));
    let (mut count, mut aabbs) = (0, [Aabb::EMPTY; 2]);
    for (front, part_aabbs) in &parts {
        count += front;
        aabbs.iter_mut().zip(part_aabbs).for_each(|(aabb, part)| aabb.grow(part));
    }

    let (mut too_early, mut too_late) = (Vec::new(), Vec::new());
    for ((index, chunk), &(front, _)) in items.chunks_mut(TASK_ITEMS).enumerate().zip(&parts) {
        let boundary = count.saturating_sub(index * TASK_ITEMS).min(chunk.len());
        let runs = if front < boundary { &mut too_early } else { &mut too_late };
        runs.push(&mut chunk[front.min(boundary)..front.max(boundary)]);
    }
    let mut exchanges = Vec::new();
    for mut early in too_early {
        while !early.is_empty() {
            let mut late = too_late.pop().expect("as many items lie too late as too early");
            let len = early.len().min(late.len());
            exchanges.extend(early.split_off_mut(..len).zip(late.split_off_mut(..len)));
            too_late.extend((!late.is_empty()).then_some(late));
        }
    }
    parallel::map(exchanges, |(early, late)| early.swap_with_slice(late));
    (count, aabbs)
}

/// Works as [`partition`] does, without a branch to mispredict.
#[inline(always)]
fn partition_serially(items: &mut [BuildItem], predicate: impl Fn(&BuildItem) -> bool) -> (usize, [Aabb; 2]) {
    let mut count = 0;
    for index in 0..items.len() {
        let goes_first = predicate(&items[index]);
        items.swap(count, index);
        count += usize::from(goes_first);
    }
    (count, [bound(&items[..count]), bound(&items[count..])])
}
