//! Picks one of many lights, by how much each is likely to give a point.

use crate::math::{Bounds, Vec3};

/// One light, or several taken together.
#[derive(Clone, Copy)]
pub struct LightBounds {
    pub bounds: Bounds,
    /// The power that falls off with the square of the distance, and the power that does not.
    pub fading: f64,
    pub steady: f64,
}

#[derive(Clone, Copy)]
struct Node {
    center: Vec3,
    /// Closer than this squared distance, which of its lights is near cannot be told.
    blur: f64,
    fading: f64,
    steady: f64,
}

impl Node {
    #[inline(always)]
    fn worth(&self, point: Vec3) -> f64 {
        let offset = point - self.center;
        self.steady + self.fading / offset.dot(offset).max(self.blur)
    }
}

pub struct SampledLight {
    pub light: usize,
    pub probability: f64,
    /// What is left of the even number that picked it, even again.
    pub rest: f64,
}

/// A balanced binary tree. Each node is followed by its first half, then its second.
#[derive(Default)]
pub struct LightTree {
    nodes: Vec<Node>,
    /// The lights from the first leaf to the last, and each light's place in that order.
    order: Vec<u32>,
    places: Vec<u32>,
}

impl LightTree {
    pub fn new(lights: &[LightBounds]) -> Self {
        let mut order: Vec<u32> = (0..lights.len() as u32).collect();
        let mut nodes = Vec::with_capacity(2 * lights.len());
        if !lights.is_empty() {
            build(lights, &mut order, &mut nodes);
        }
        let mut places = vec![0; lights.len()];
        (0..).zip(&order).for_each(|(place, &light)| places[light as usize] = place);
        Self { nodes, order, places }
    }

    /// By the even number `choice`. There must be a light.
    #[inline(always)]
    pub fn sample(&self, point: Vec3, mut choice: f64) -> SampledLight {
        let (place, probability) = self.descend(point, |first, _| {
            let second = choice >= first;
            choice = if second { (choice - first) / (1.0 - first) } else { choice / first };
            second
        });
        SampledLight { light: self.order[place] as usize, probability, rest: choice }
    }

    /// Of picking `light`.
    #[inline(always)]
    pub fn probability(&self, point: Vec3, light: usize) -> f64 {
        self.descend(point, |_, middle| self.places[light] as usize >= middle).1
    }

    /// `second` is given the first half's chance and the place where it ends, and says which to take.
    #[inline(always)]
    fn descend(&self, point: Vec3, mut second: impl FnMut(f64, usize) -> bool) -> (usize, f64) {
        let (mut node, mut start, mut count, mut probability) = (0, 0, self.order.len(), 1.0);
        while count > 1 {
            let half = count / 2;
            let (a, b) = (self.nodes[node + 1].worth(point), self.nodes[node + 2 * half].worth(point));
            let first = if (a + b).is_normal() { a / (a + b) } else { 0.5 };
            (node, start, count, probability) = std::hint::select_unpredictable(
                second(first, start + half),
                (node + 2 * half, start + half, count - half, probability * (1.0 - first)),
                (node + 1, start, half, probability * first),
            );
        }
        (start, probability)
    }
}

fn build(lights: &[LightBounds], order: &mut [u32], nodes: &mut Vec<Node>) {
    let members = || order.iter().map(|&light| &lights[light as usize]);
    let bounds = members().fold(Bounds::EMPTY, |bounds, light| bounds.union(light.bounds));
    let bounds = if bounds.is_empty() { Bounds::around(Vec3::ZERO, Vec3::ZERO) } else { bounds };
    let (fading, steady) =
        members().fold((0.0, 0.0), |sum, light| (sum.0 + light.fading, sum.1 + light.steady));
    nodes.push(Node {
        center: bounds.center(),
        blur: (0.25 * bounds.size().dot(bounds.size())).max(1e-200),
        fading,
        steady,
    });
    if order.len() > 1 {
        let (axis, half) = (bounds.size().max_axis(), order.len() / 2);
        let place = |light: &u32| lights[*light as usize].bounds.min[axis];
        order.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)).then(a.cmp(b)));
        let (first, second) = order.split_at_mut(half);
        build(lights, first, nodes);
        build(lights, second, nodes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lights_are_picked_with_their_stated_chance_and_near_ones_most() {
        let light = |index: u32| LightBounds {
            bounds: Bounds::around(Vec3::X * f64::from(index * 7 % 37), Vec3::ZERO),
            fading: 1.0,
            steady: 0.0,
        };
        let (tree, point) =
            (LightTree::new(&(0..37).map(light).collect::<Vec<_>>()), Vec3::new(7.0, 0.5, 0.0));
        let mut shares = [0.0; 37];
        for step in 0..100_000 {
            let SampledLight { light, probability, rest } = tree.sample(point, (f64::from(step) + 0.5) / 1e5);
            assert!(probability == tree.probability(point, light) && (0.0..=1.0).contains(&rest));
            shares[light] += 1e-5;
        }
        assert!((0..37).all(
            |light| shares[light] > 0.0 && (shares[light] - tree.probability(point, light)).abs() < 2e-5
        ));
        assert!(shares[1] > 0.25);
    }
}
