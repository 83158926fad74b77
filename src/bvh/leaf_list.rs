//! The leaves of a small tree, as a plain list.
//!
//! A step in the stream costs as much as testing a ray of a packet against dozens of boxes. With few
//! leaves, a packet of unrelated rays therefore tests all their boxes instead.

use std::collections::BTreeMap;

use super::BuildItem;
use super::aabb::Aabb;
use super::cull::CullPacket;
use super::node::{Leaf, misses, slab_test};
use crate::math::Vec3;
use crate::math::lanes::{F32x8, Simd};
use crate::rays::{BLOCK, PACKET};

/// More leaves than this are not listed.
const MAX_LEAVES: usize = 48;
/// Leaves that were cut into more boxes than this are too ill fitted by one box each.
const MAX_BOXES: usize = 4 * MAX_LEAVES;

#[derive(Clone, Copy)]
pub struct ListedLeaf {
    pub leaf: Leaf,
    aabb: Aabb,
}

impl ListedLeaf {
    /// Lists the leaves, or none if there are too many. Small ones come first, since the large ones
    /// are walls and floors, which they hide.
    pub fn list(items: &[BuildItem]) -> Vec<Self> {
        if items.len() > MAX_BOXES {
            return Vec::new();
        }
        let mut boxes = BTreeMap::new();
        for item in items {
            boxes.entry(item.child().leaf()).or_insert(Aabb::EMPTY).grow(&item.0);
        }
        let mut list: Vec<_> = boxes.into_iter().map(|(leaf, aabb)| Self { leaf, aabb }).collect();
        list.sort_by(|a, b| a.aabb.half_area().total_cmp(&b.aabb.half_area()));
        if list.len() > MAX_LEAVES { Vec::new() } else { list }
    }

    /// Returns a mask of the packet's rays that hit the leaf's box. The bits of dead rays are arbitrary.
    #[inline(always)]
    pub fn hit_rays<S: Simd>(&self, simd: S, packet: &CullPacket, t_max: &[f32; PACKET]) -> u64 {
        let ([min @ .., _], [max @ .., _]) = (self.aabb.min, self.aabb.max);
        let (min, max) = (Vec3::from(min).to_lanes(simd), Vec3::from(max).to_lanes(simd));
        let mut missed = 0;
        for (index, (block, t_max)) in packet.blocks.iter().zip(t_max.as_chunks().0).enumerate() {
            let (enter, exit) = block.load(simd).box_distances(min, max);
            missed |= u64::from(misses(slab_test(enter, exit, F32x8::load(simd, t_max)))) << (index * BLOCK);
        }
        !missed
    }
}
