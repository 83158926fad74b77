//! Single-precision axis-aligned bounding boxes for the builder.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::node::{Child, Leaf};
use crate::math::Vec3;

/// An axis-aligned bounding box. The fourth lanes are spare, so that the compiler uses whole vectors.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, align(16))]
pub struct Aabb {
    pub min: [f32; 4],
    pub max: [f32; 4],
}

impl Aabb {
    pub const EMPTY: Self = Self { min: [f32::INFINITY; 4], max: [f32::NEG_INFINITY; 4] };

    #[inline(always)]
    pub fn grow(&mut self, other: &Self) {
        self.min =
            std::array::from_fn(|i| if self.min[i] < other.min[i] { self.min[i] } else { other.min[i] });
        self.max =
            std::array::from_fn(|i| if self.max[i] > other.max[i] { self.max[i] } else { other.max[i] });
    }

    #[inline(always)]
    pub fn half_area(&self) -> f32 {
        let [x, y, z] = std::array::from_fn(|i| self.max[i] - self.min[i]);
        x * y + y * z + z * x
    }

    #[inline(always)]
    pub fn twice_centroid(&self) -> [f32; 4] {
        std::array::from_fn(|i| self.min[i] + self.max[i])
    }
}

/// A leaf with its bounding box. The spare lanes hold the leaf's bits and half the box's surface area.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(transparent)]
pub struct BuildItem(pub Aabb);

impl BuildItem {
    pub fn new(leaf: Leaf, min: Vec3<f32>, max: Vec3<f32>) -> Self {
        let mut aabb =
            Aabb { min: min.extend(f32::from_bits(Child::from(leaf).0 as u32)), max: max.extend(0.0) };
        aabb.max[3] = aabb.half_area();
        Self(aabb)
    }

    pub fn child(&self) -> Child {
        Child(self.0.min[3].to_bits() as i32)
    }

    pub fn area(&self) -> f32 {
        self.0.max[3]
    }
}
