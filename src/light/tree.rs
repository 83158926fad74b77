//! Samples one of many lights in proportion to an estimate of its contribution at a point.
//!
//! The lights are split at the median of their longest axis into a balanced binary tree. Each node sums
//! its lights' power, and its importance at a point is the power without falloff plus the rest over the
//! squared distance to its centre. Sampling descends from the root, choosing each child in proportion
//! to its importance and remapping the one uniform sample for the next level. A light's probability is
//! the product of those choices. Both queries share the descent, so they agree exactly, as multiple
//! importance sampling needs.
//!
//! Nodes are stored depth first, and a subtree of n lights has 2n − 1 of them, so no links are kept.

use crate::math::{Bounds, Vec3};

/// The position and power of one light, or of several taken together.
#[derive(Clone, Copy)]
pub struct LightBounds {
    pub bounds: Bounds,
    /// These are the power that falls off with the square of the distance, and the power that does not.
    pub falloff_power: f64,
    pub constant_power: f64,
}

#[derive(Clone, Copy)]
struct Node {
    center: Vec3,
    /// Squared distances are clamped to this, since inside the node its centre does not tell which
    /// lights are near.
    radius_squared: f64,
    falloff_power: f64,
    constant_power: f64,
}

impl Node {
    #[inline(always)]
    fn importance(&self, point: Vec3) -> f64 {
        let offset = point - self.center;
        self.constant_power + self.falloff_power / offset.dot(offset).max(self.radius_squared)
    }
}

pub struct SampledLight {
    pub light: usize,
    pub probability: f64,
    /// This is the uniform sample that picked the light, remapped to be uniform again.
    pub u_remapped: f64,
}

/// A balanced binary tree of lights. Each node is followed by its first subtree, then its second.
#[derive(Default)]
pub struct LightTree {
    nodes: Vec<Node>,
    /// `order` lists the lights from the first leaf to the last, and `leaf_of_light` is its inverse.
    order: Vec<u32>,
    leaf_of_light: Vec<u32>,
}

impl LightTree {
    pub fn new(lights: &[LightBounds]) -> Self {
        let mut order: Vec<u32> = (0..lights.len() as u32).collect();
        let mut nodes = Vec::with_capacity(2 * lights.len());
        if !lights.is_empty() {
            build(lights, &mut order, &mut nodes);
        }
        let mut leaf_of_light = vec![0; lights.len()];
        (0..).zip(&order).for_each(|(leaf, &light)| leaf_of_light[light as usize] = leaf);
        Self { nodes, order, leaf_of_light }
    }

    /// Picks a light for `point` with the uniform sample `u`. The tree must not be empty.
    #[inline(always)]
    pub fn sample(&self, point: Vec3, mut u: f64) -> SampledLight {
        let (leaf, probability) = self.descend(point, |p_first, _| {
            let take_second = u >= p_first;
            u = if take_second { (u - p_first) / (1.0 - p_first) } else { u / p_first };
            take_second
        });
        SampledLight { light: self.order[leaf] as usize, probability, u_remapped: u }
    }

    /// Returns the probability that [`Self::sample`] picks `light` for `point`.
    #[inline(always)]
    pub fn probability(&self, point: Vec3, light: usize) -> f64 {
        self.descend(point, |_, middle| self.leaf_of_light[light] as usize >= middle).1
    }

    /// Descends to a leaf, and returns it with its probability. At each node `take_second` is given the
    /// first child's probability and the second child's first leaf.
    #[inline(always)]
    fn descend(&self, point: Vec3, mut take_second: impl FnMut(f64, usize) -> bool) -> (usize, f64) {
        let (mut node, mut start, mut count, mut probability) = (0, 0, self.order.len(), 1.0);
        while count > 1 {
            let half = count / 2;
            let (a, b) =
                (self.nodes[node + 1].importance(point), self.nodes[node + 2 * half].importance(point));
            let p_first = if (a + b).is_normal() { a / (a + b) } else { 0.5 };
            (node, start, count, probability) = std::hint::select_unpredictable(
                take_second(p_first, start + half),
                (node + 2 * half, start + half, count - half, probability * (1.0 - p_first)),
                (node + 1, start, half, probability * p_first),
            );
        }
        (start, probability)
    }
}

fn build(lights: &[LightBounds], order: &mut [u32], nodes: &mut Vec<Node>) {
    let members = || order.iter().map(|&light| &lights[light as usize]);
    let bounds = members().fold(Bounds::EMPTY, |bounds, light| bounds.union(light.bounds));
    let bounds = if bounds.is_empty() { Bounds::around(Vec3::ZERO, Vec3::ZERO) } else { bounds };
    let (falloff_power, constant_power) =
        members().fold((0.0, 0.0), |sum, light| (sum.0 + light.falloff_power, sum.1 + light.constant_power));
    nodes.push(Node {
        center: bounds.center(),
        radius_squared: (0.25 * bounds.size().dot(bounds.size())).max(1e-200),
        falloff_power,
        constant_power,
    });
    if order.len() > 1 {
        let (axis, half) = (bounds.size().max_axis(), order.len() / 2);
        let coordinate = |light: &u32| lights[*light as usize].bounds.min[axis];
        order.select_nth_unstable_by(half, |a, b| coordinate(a).total_cmp(&coordinate(b)).then(a.cmp(b)));
        let (first, second) = order.split_at_mut(half);
        build(lights, first, nodes);
        build(lights, second, nodes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lights_are_picked_with_their_stated_probability_and_near_ones_most() {
        let light = |index: u32| LightBounds {
            bounds: Bounds::around(Vec3::X * f64::from(index * 7 % 37), Vec3::ZERO),
            falloff_power: 1.0,
            constant_power: 0.0,
        };
        let (tree, point) =
            (LightTree::new(&(0..37).map(light).collect::<Vec<_>>()), Vec3::new(7.0, 0.5, 0.0));
        let mut frequencies = [0.0; 37];
        for step in 0..100_000 {
            let SampledLight { light, probability, u_remapped: rest } =
                tree.sample(point, (f64::from(step) + 0.5) / 1e5);
            assert!(probability == tree.probability(point, light) && (0.0..=1.0).contains(&rest));
            frequencies[light] += 1e-5;
        }
        assert!((0..37).all(|light| frequencies[light] > 0.0
            && (frequencies[light] - tree.probability(point, light)).abs() < 2e-5));
        assert!(frequencies[1] > 0.25);
    }
}
