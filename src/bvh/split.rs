//! Divides a set of boxes in two by the surface area heuristic.

use super::aabb::{Aabb, BuildItem};
use super::node::WIDTH;
use crate::math::Vec3;

const BINS: usize = 16;
/// A large set is binned by a sample of about this size, which finds the same plane.
const SAMPLE: usize = 512;

/// Some items and the box around them.
pub struct BuildSet<'a> {
    pub items: &'a mut [BuildItem],
    /// Its last spare lane holds the area of the largest item.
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

    /// Two groups, neither empty.
    pub fn split(self) -> [Self; 2] {
        let plane = best_plane(self.items);
        let large = 0.25 * self.aabb.half_area();
        // No plane parts a floor from what stands on it.
        let by_size = self.aabb.max[3] >= large
            && size_cost(self.items, large) < plane.as_ref().map_or(f32::INFINITY, |plane| plane.cost);
        let count = match plane {
            _ if by_size => partition(self.items, |item| item.area() >= large),
            Some(Plane { axis, position, .. }) => {
                partition(self.items, |item| item.0.min[axis] + item.0.max[axis] < position)
            }
            None => 0,
        };
        if count == 0 || count == self.items.len() { self.halve() } else { self.split_at(count) }
    }

    /// Two equal groups: for boxes that nothing tells apart, and to bound the depth.
    pub fn halve(self) -> [Self; 2] {
        let size = |axis: usize| f64::from(self.aabb.max[axis] - self.aabb.min[axis]);
        let axis = Vec3::new(size(0), size(1), size(2)).max_axis();
        let half = self.items.len() / 2;
        self.items.select_nth_unstable_by(half, |a, b| a.0.middle()[axis].total_cmp(&b.0.middle()[axis]));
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

    /// A node costs the same with one child as with eight, so count in nodes.
    #[inline(always)]
    fn cost(&self) -> f32 {
        if self.count == 0 {
            f32::INFINITY
        } else {
            self.aabb.half_area() * self.count.div_ceil(WIDTH as u32) as f32
        }
    }
}

struct Plane {
    axis: usize,
    /// In the units of [`Aabb::middle`].
    position: f32,
    cost: f32,
}

fn best_plane(items: &[BuildItem]) -> Option<Plane> {
    // An odd stride does not fall in step with pairs of triangles or rows of a grid.
    let stride = (items.len() / SAMPLE) | 1;
    let mut middles = Aabb::EMPTY;
    for item in items.iter().step_by(stride) {
        let middle = item.0.middle();
        middles.grow(&Aabb { min: middle, max: middle });
    }
    let used = BINS.min(4 + items.len() / 4);
    let density: [f32; 3] = std::array::from_fn(|axis| used as f32 / (middles.max[axis] - middles.min[axis]));
    let mut bins = [[Bin::EMPTY; BINS]; 3];
    for item in items.iter().step_by(stride) {
        let middle = item.0.middle();
        for axis in 0..3 {
            let bin = ((middle[axis] - middles.min[axis]) * density[axis]) as u8;
            bins[axis][usize::from(bin).min(used - 1)].add(&item.0, stride as u32);
        }
    }

    let mut best = Plane { axis: 0, position: 0.0, cost: f32::INFINITY };
    for (axis, bins) in bins.iter().enumerate() {
        let (mut above, mut costs_above) = (Bin::EMPTY, [0.0; BINS]);
        for bin in (1..used).rev() {
            above.add(&bins[bin].aabb, bins[bin].count);
            costs_above[bin] = above.cost();
        }
        let mut below = Bin::EMPTY;
        for bin in 1..used {
            below.add(&bins[bin - 1].aabb, bins[bin - 1].count);
            let cost = below.cost() + costs_above[bin];
            if cost < best.cost {
                best = Plane { axis, position: middles.min[axis] + bin as f32 / density[axis], cost };
            }
        }
    }
    best.cost.is_finite().then_some(best)
}

fn size_cost(items: &[BuildItem], large: f32) -> f32 {
    let mut sides = [Bin::EMPTY; 2];
    for item in items {
        sides[usize::from(item.area() >= large)].add(&item.0, 1);
    }
    sides[0].cost() + sides[1].cost()
}

/// Moves the chosen items to the front, without a branch to mispredict, and counts them.
fn partition(items: &mut [BuildItem], chosen: impl Fn(&BuildItem) -> bool) -> usize {
    let mut count = 0;
    for index in 0..items.len() {
        let first = chosen(&items[index]);
        items.swap(count, index);
        count += usize::from(first);
    }
    count
}
