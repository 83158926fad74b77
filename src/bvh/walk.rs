//! Lists the leaves along one ray, for queries that need them all.

use super::cull::{CullRay, scaled_t_max};
use super::node::{Child, Octant, misses, slab_test};
use super::{Bvh, Leaf};
use crate::math::lanes::{F32x8, F64x8, Simd, SimdLevel, with_simd};
use crate::math::{Ray, Real, set_bits};

impl Bvh {
    /// Appends to `found` every leaf that `ray` may hit up to `t_max`.
    pub fn leaves_along(&self, level: SimdLevel, ray: &Ray, t_max: f64, found: &mut Vec<Leaf>) {
        found.extend(&self.unbounded);
        with_simd!(level, simd => self.walk(simd, ray, t_max, found));
    }

    #[inline(always)]
    fn walk<S: Simd>(&self, simd: S, ray: &Ray, t_max: f64, found: &mut Vec<Leaf>) {
        let Some(root) = self.root else { return };
        let lanes = F64x8::splat(simd, 0.0);
        let ray = Ray { origin: ray.origin.broadcast(lanes), direction: ray.direction.broadcast(lanes) };
        let (ray, t_offset) = CullRay::new(&self.space, &ray);
        let tree_t_max = F32x8::splat(simd, scaled_t_max(t_max, t_offset.lane(0), self.space.scale) as f32);
        let [x, y, z] = ray.direction_is_negative();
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
            let (enter, exit) = ray.slab_distances(node.near(octant).load(simd), node.far(octant).load(simd));
            for slot in set_bits(!misses(slab_test(enter, exit, tree_t_max))) {
                found.push(Child(node.children[slot]).leaf());
            }
        }
    }
}
