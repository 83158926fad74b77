//! Samples one of many lights in proportion to an estimate of its contribution at a point.
//!
//! The lights are split at the median of their longest axis into a balanced binary tree. Each node sums
//! its lights' power, and its importance at a point is the power without falloff plus the rest over the
//! squared distance to its centre. Sampling descends from the root, choosing each child in proportion
//! to its importance and remapping the one uniform sample for the next level. A light's probability is
//! the product of those choices. Both queries share one formula, so they agree exactly, as multiple
//! importance sampling needs.
//!
//! Nodes are stored depth first, and a subtree of n lights has 2n − 1 of them, so no links are kept.

use std::hint::select_unpredictable;

use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Mask, Real, Vec3};
use crate::shape::{Gather, PerLane};

/// The position and power of one light, or of several taken together.
#[derive(Clone, Copy)]
pub struct LightBounds {
    pub bounds: Bounds,
    /// These are the power that falls off with the square of the distance, and the power that does not.
    pub falloff_power: f64,
    pub constant_power: f64,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Node {
    center: Vec3,
    /// Squared distances are clamped to this, since inside the node its centre does not tell which
    /// lights are near.
    radius_squared: f64,
    falloff_power: f64,
    constant_power: f64,
}

#[inline(always)]
fn importance<'a, R: Real>(node: impl Gather<R, &'a Node>, point: Vec3<R>) -> R {
    let [x, y, z, radius_squared] = node.row(|node| node.center.extend(node.radius_squared));
    let offset = point - Vec3::new(x, y, z);
    node.scalar(|node| node.constant_power)
        + node.scalar(|node| node.falloff_power) / offset.dot(offset).max(radius_squared)
}

/// Returns the probability of choosing the first of two siblings.
#[inline(always)]
fn first_probability<'a, R: Real, G: Gather<R, &'a Node>>([first, second]: [G; 2], point: Vec3<R>) -> R {
    let (a, b) = (importance(first, point), importance(second, point));
    let is_normal = a.constant(f64::MIN_POSITIVE).at_most(a + b) & (a + b).less(a.infinity());
    R::select(is_normal, a / (a + b), a.constant(0.5))
}

/// A place in the descent: a node, and the run of leaves below it.
#[derive(Clone, Copy)]
struct Subtree {
    node: usize,
    start: usize,
    count: usize,
}

impl Subtree {
    /// Returns its two children. Those of a leaf are the leaf itself.
    #[inline(always)]
    fn children(self) -> [Self; 2] {
        let half = self.count / 2;
        let second = Self { node: self.node + 2 * half, start: self.start + half, count: self.count - half };
        [Self { node: self.node + half.min(1), count: half.max(1), ..self }, second]
    }
}

/// A light for each of four points.
pub struct SampledLights<S: Simd> {
    pub lights: [usize; 4],
    pub probability: F64x4<S>,
    /// This is the uniform sample that picked the light, remapped to be uniform again.
    pub u_remapped: F64x4<S>,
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

    #[inline(always)]
    fn root(&self) -> Subtree {
        Subtree { node: 0, start: 0, count: self.order.len() }
    }

    /// Returns the first or the second child of each lane. `array::map` would be left as a call here.
    #[inline(always)]
    fn child_nodes(&self, [a, b, c, d]: &[[Subtree; 2]; 4], side: usize) -> [&Node; 4] {
        let nodes = &self.nodes;
        [&nodes[a[side].node], &nodes[b[side].node], &nodes[c[side].node], &nodes[d[side].node]]
    }

    /// Picks a light for each point with its uniform sample `u`. The tree must not be empty.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, simd: S, point: Vec3<F64x4<S>>, mut u: F64x4<S>) -> SampledLights<S> {
        let (mut subtrees, one) = ([self.root(); 4], u.constant(1.0));
        let mut probability = one;
        for _ in 0..self.order.len().next_power_of_two().ilog2() {
            let children = subtrees.map(Subtree::children);
            let [firsts, seconds] = [self.child_nodes(&children, 0), self.child_nodes(&children, 1)];
            // The tree is only nearly balanced, so some lanes reach a leaf one level early.
            let is_leaf = F64x4::load(simd, &subtrees.map(|subtree| subtree.count as i32 as f64)).equals(one);
            let siblings = [PerLane(simd, firsts), PerLane(simd, seconds)];
            let p_first = F64x4::select(is_leaf, one, first_probability(siblings, point));
            let second = p_first.at_most(u) & !is_leaf;
            let p_taken = F64x4::select(second, one - p_first, p_first);
            (u, probability) = ((u - p_first.masked(second)) / p_taken, probability * p_taken);
            let second = second.bits();
            subtrees = std::array::from_fn(|lane| {
                select_unpredictable(second >> lane & 1 == 1, children[lane][1], children[lane][0])
            });
        }
        SampledLights {
            lights: subtrees.map(|leaf| self.order[leaf.start] as usize),
            probability,
            u_remapped: u,
        }
    }

    /// Returns the probability that [`Self::sample`] picks `light` for `point`.
    #[inline(always)]
    pub fn probability(&self, point: Vec3, light: usize) -> f64 {
        let (mut subtree, mut probability) = (self.root(), 1.0);
        while subtree.count > 1 {
            let [first, second] = subtree.children();
            let p_first = first_probability([&self.nodes[first.node], &self.nodes[second.node]], point);
            (subtree, probability) = select_unpredictable(
                self.leaf_of_light[light] as usize >= second.start,
                (second, probability * (1.0 - p_first)),
                (first, probability * p_first),
            );
        }
        probability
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
    use crate::math::lanes::{SimdLevel, with_simd};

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
            let (light, probability, rest) = with_simd!(SimdLevel::Auto, simd => {
            let u = F64x4::load(simd, &[(f64::from(step) + 0.5) / 1e5, 0.1, 0.5, 0.9]);
            let sampled = tree.sample(simd, point.broadcast(u), u);
            (sampled.lights[0], sampled.probability.lane(0), sampled.u_remapped.lane(0))
            });
            assert!(probability == tree.probability(point, light) && (0.0..=1.0).contains(&rest));
            frequencies[light] += 1e-5;
        }
        assert!((0..37).all(|light| frequencies[light] > 0.0
            && (frequencies[light] - tree.probability(point, light)).abs() < 2e-5));
        assert!(frequencies[1] > 0.25);
    }
}
