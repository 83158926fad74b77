//! The tree's nodes and the references between them.

use std::ops::Range;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::math::lanes::F32x8;
use crate::math::{Mask, Vec3};

pub const WIDTH: usize = 8;
/// There may be this many kinds of leaf. Leaves of one kind are tested together.
pub const KINDS: usize = 14;
const INDEX_BITS: u32 = 28;

/// A reference to a primitive by kind and index, both of which the caller defines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leaf(u32);

impl Leaf {
    #[inline(always)]
    pub fn new(kind: usize, index: usize) -> Self {
        debug_assert!(kind < KINDS && index >> INDEX_BITS == 0);
        Self((kind << INDEX_BITS | index) as u32)
    }

    /// Returns the bits that represent the leaf in a SIMD lane.
    #[inline(always)]
    pub fn to_bits(self) -> i32 {
        self.0 as i32
    }

    #[inline(always)]
    pub fn from_bits(bits: i32) -> Self {
        Self(bits as u32)
    }

    #[inline(always)]
    pub fn kind(self) -> usize {
        (self.0 >> INDEX_BITS) as usize
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & ((1 << INDEX_BITS) - 1)) as usize
    }
}

/// A leaf, a node, a triangle group or nothing. Nodes and groups share the kind after the leaves' last.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Child(pub i32);

impl Child {
    pub const NONE: Self = Self(-1);
    /// These are the bits of all nodes, and of all groups.
    pub const NODES: Range<u32> = Self::leaves(0..KINDS).end..Self::GROUPS.start;
    pub const GROUPS: Range<u32> =
        (2 * KINDS as u32 + 1) << (INDEX_BITS - 1)..(KINDS as u32 + 1) << INDEX_BITS;

    /// Returns the bits of all leaves of some kinds.
    #[inline(always)]
    pub const fn leaves(kinds: Range<usize>) -> Range<u32> {
        (kinds.start as u32) << INDEX_BITS..(kinds.end as u32) << INDEX_BITS
    }

    pub fn node(index: usize) -> Self {
        Self((Self::NODES.start + index as u32) as i32)
    }

    pub fn group(index: usize) -> Self {
        Self((Self::GROUPS.start + index as u32) as i32)
    }

    #[inline(always)]
    pub fn leaf(self) -> Leaf {
        Leaf(self.0 as u32)
    }

    #[inline(always)]
    pub fn kind(self) -> usize {
        self.leaf().kind()
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.leaf().index()
    }

    #[inline(always)]
    pub fn is_node(self) -> bool {
        Self::NODES.contains(&(self.0 as u32))
    }

    #[inline(always)]
    pub fn is_group(self) -> bool {
        Self::GROUPS.contains(&(self.0 as u32))
    }

    /// Tells whether it is a node or a group.
    #[inline(always)]
    pub fn is_interior(self) -> bool {
        self.kind() == KINDS
    }

    /// Returns the index of a node or a group.
    #[inline(always)]
    pub fn interior_index(self) -> usize {
        self.index() % (1 << (INDEX_BITS - 1))
    }
}

impl From<Leaf> for Child {
    #[inline(always)]
    fn from(leaf: Leaf) -> Self {
        Self(leaf.0 as i32)
    }
}

/// The signs of a direction: bit `axis` is set where it runs toward lower coordinates.
#[derive(Clone, Copy, Default)]
pub struct Octant(pub u8);

impl Octant {
    #[inline(always)]
    fn is_negative(self, axis: usize) -> usize {
        usize::from(self.0 >> axis & 1)
    }
}

/// A node with up to eight children and their boxes. It fills four cache lines.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, align(64))]
pub struct Node {
    /// The children's boxes are indexed by axis, then minimum or maximum, then slot. An unused slot's
    /// box is inside out.
    pub planes: [[[f32; WIDTH]; 2]; 3],
    pub children: [i32; WIDTH],
    /// Each octant's entry lists the slots from far to near, a nibble each.
    orders: [u32; 8],
}

impl Default for Node {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Node {
    pub const EMPTY: Self = Self {
        planes: [[[f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]]; 3],
        children: [Child::NONE.0; WIDTH],
        orders: [0x7654_3210; 8],
    };

    #[inline(always)]
    pub fn min(&self) -> Vec3<&[f32; WIDTH]> {
        self.near(Octant(0))
    }

    #[inline(always)]
    pub fn max(&self) -> Vec3<&[f32; WIDTH]> {
        self.far(Octant(0))
    }

    /// Returns the planes through which a ray in `octant` enters the children's boxes.
    #[inline(always)]
    pub fn near(&self, octant: Octant) -> Vec3<&[f32; WIDTH]> {
        let [x, y, z] = &self.planes;
        Vec3::new(&x[octant.is_negative(0)], &y[octant.is_negative(1)], &z[octant.is_negative(2)])
    }

    #[inline(always)]
    pub fn far(&self, octant: Octant) -> Vec3<&[f32; WIDTH]> {
        let [x, y, z] = &self.planes;
        Vec3::new(&x[octant.is_negative(0) ^ 1], &y[octant.is_negative(1) ^ 1], &z[octant.is_negative(2) ^ 1])
    }

    #[inline(always)]
    pub fn order(&self, octant: Octant) -> u32 {
        self.orders[usize::from(octant.0 % 8)]
    }

    /// Orders the children along each octant's diagonal, once their boxes are set.
    pub fn sort_children(&mut self) {
        for octant in 0..8 {
            let near = self.near(Octant(octant));
            let sign = |axis| if Octant(octant).is_negative(axis) == 0 { 1.0 } else { -1.0 };
            let keys: [i32; WIDTH] = std::array::from_fn(|slot| {
                let bits = (near.x[slot] * sign(0) + near.y[slot] * sign(1) + near.z[slot] * sign(2))
                    .to_bits() as i32;
                // These integers sort as the floats do, and the slot makes them distinct.
                (bits ^ (bits >> 31 & i32::MAX)) & !7 | slot as i32
            });
            let mut farther = [0u32; WIDTH];
            for other in keys {
                for (count, key) in farther.iter_mut().zip(keys) {
                    *count += u32::from(other > key);
                }
            }
            self.orders[usize::from(octant)] =
                (0..WIDTH).map(|slot| (slot as u32) << (4 * farther[slot])).sum();
        }
    }
}

/// Combines the entry and exit distances of three slabs. Returns the bits of the distance at which each
/// box is entered, or a negative number where it is missed between 0 and `t_max`.
///
/// Comparing bit patterns as integers is quicker. It misorders only negative distances, which either
/// give way to 0 or mean a miss.
#[inline(always)]
pub fn slab_test<S: Simd>(enter: Vec3<F32x8<S>>, exit: Vec3<F32x8<S>>, t_max: F32x8<S>) -> i32x8<S> {
    let enter = enter.x.to_bits().max(enter.y.to_bits()).max(enter.z.to_bits().max(0));
    let exit = exit.x.to_bits().min(exit.y.to_bits()).min(exit.z.to_bits().min(t_max.to_bits()));
    enter | enter.simd_gt(exit).to_vector()
}

/// Returns a mask of the lanes in which [`slab_test`] found a miss.
#[inline(always)]
pub fn misses<S: Simd>(t_enter: i32x8<S>) -> u8 {
    t_enter.simd_lt(0).bits()
}
