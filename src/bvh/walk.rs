//! Lists the leaves along one ray, for queries that need them all.

use super::cull::{CullRay, scaled_t_max};
use super::node::{Child, Octant, misses, slab_test};
use super::{Bvh, Leaf};
use crate::math::lanes::{F32x8, F64x8, Simd, SimdLevel, with_simd};
use crate::math::{Ray, Real, set_bits};

impl Bvh {
    /// Appends to `found` every leaf that `ray` may meet up to the distance `far`.
    pub fn leaves_along(&self, level: SimdLevel, ray: &Ray, far: f64, found: &mut Vec<Leaf>) {
        found.extend(&self.unbounded);
        with_simd!(level, simd => self.walk(simd, ray, far, found));
    }

    #[inline(always)]
    fn walk<S: Simd>(&self, simd: S, ray: &Ray, far: f64, found: &mut Vec<Leaf>) {
        let Some(root) = self.root else { return };
        let like = F64x8::splat(simd, 0.0);
        let ray = Ray { origin: ray.origin.broadcast(like), direction: ray.direction.broadcast(like) };
        let (ray, skipped) = CullRay::new(&self.space, &ray);
        let limit = F32x8::splat(simd, scaled_t_max(far, skipped.lane(0), self.space.scale) as f32);
        let [x, y, z] = ray.descending();
        let octant = Octant(x & 1 | y & 2 | z & 4);

        // The list doubles as the stack: a node in it is replaced by its children.
        let mut next = found.len();
        found.push(root.leaf());
        while let Some(&entry) = found.get(next) {
            if !Child::from(entry).is_node() {
                next += 1;
                continue;
            }
            let node = &self.nodes[found.swap_remove(next).index()];
            let (enter, exit) = ray.distances(node.near(octant).load(simd), node.far(octant).load(simd));
            for slot in set_bits(!misses(slab_test(enter, exit, limit))) {
                found.push(Child(node.children[slot]).leaf());
            }
        }
    }
}
