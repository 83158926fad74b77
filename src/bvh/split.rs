//! Divides a set of boxes in two by the surface area heuristic.

use super::aabb::{Aabb, BuildItem};
use super::node::WIDTH;
use crate::math::Vec3;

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
        let mut aabb = Aabb::EMPTY;
        for item in &*items {
            aabb.grow(&item.0);
        }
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
        let count = match plane {
            _ if by_size => partition(self.items, |item| item.area() >= large_area),
            Some(SplitPlane { axis, position, .. }) => {
                partition(self.items, |item| item.0.min[axis] + item.0.max[axis] < position)
            }
            None => 0,
        };
        if count == 0 || count == self.items.len() { self.split_at_median() } else { self.split_at(count) }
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
        self.split_at(half)
    }

    fn split_at(self, count: usize) -> [Self; 2] {
        let (first, second) = self.items.split_at_mut(count);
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
    let mut sides = [Bin::EMPTY; 2];
    for item in items {
        sides[usize::from(item.area() >= large_area)].add(&item.0, 1);
    }
    sides[0].sah_cost() + sides[1].sah_cost()
}

/// Moves the items that satisfy `predicate` to the front, without a branch to mispredict, and counts
/// them.
fn partition(items: &mut [BuildItem], predicate: impl Fn(&BuildItem) -> bool) -> usize {
    let mut count = 0;
    for index in 0..items.len() {
        let goes_first = predicate(&items[index]);
        items.swap(count, index);
        count += usize::from(goes_first);
    }
    count
}
