//! Decides whether a closest-hit ray sees a surface that is only partly there.

use super::HitId;
use crate::bvh::Leaf;
use crate::sampling::{hash, stratified};

#[derive(Default)]
pub enum Cutouts {
    /// Every surface is whole.
    #[default]
    Ignored,
    /// A surface is there where its opacity is at least a half.
    Rounded,
    /// A surface is there with the probability of its opacity. Each ray has a seed.
    Sampled(Vec<CutoutSeed>),
}

/// What makes a ray's choices stratified over its pixel's samples, and independent of all others.
#[derive(Clone, Copy, Default)]
pub struct CutoutSeed {
    pub pixel_key: u32,
    pub sample_index: u32,
    /// This tells the rays of one sample apart.
    pub dimension: u32,
}

impl CutoutSeed {
    /// Returns a uniform number, which differs for each `key`.
    pub fn sample(self, key: u32) -> f32 {
        stratified(self.sample_index, hash(self.pixel_key ^ hash(self.dimension ^ hash(key))))
    }
}

/// A surface at a hit. A ray draws one number for it, however often and in whatever order it is met.
#[derive(Clone, Copy)]
pub(super) enum CutoutSurface {
    /// One side of one primitive.
    Face { hit_id: HitId, front: bool },
    /// All the boundary of a medium, for all of a path. Otherwise a ray could enter and never leave.
    Body { object: u32 },
}

impl Cutouts {
    /// Tells whether `ray` sees a surface of some opacity.
    pub(super) fn sees(&self, ray: usize, opacity: f32, surface: CutoutSurface) -> bool {
        match (self, surface) {
            (Self::Ignored, _) => true,
            (Self::Sampled(_), _) if opacity <= 0.0 || opacity >= 1.0 => opacity >= 1.0,
            (Self::Rounded, _) => opacity >= 0.5,
            (Self::Sampled(seeds), CutoutSurface::Body { object }) => {
                CutoutSeed { dimension: 0, ..seeds[ray] }.sample(object) < opacity
            }
            (Self::Sampled(seeds), CutoutSurface::Face { hit_id: HitId { leaf, face, .. }, front }) => {
                seeds[ray].sample(hash(leaf.to_bits() as u32) ^ face.key() << 1 ^ u32::from(front)) < opacity
            }
        }
    }

    /// Returns the rule for a batch of some of these rays, each within an instance.
    pub(super) fn within(&self, rays: impl Iterator<Item = (usize, Leaf)>) -> Self {
        match self {
            Self::Ignored => Self::Ignored,
            Self::Rounded => Self::Rounded,
            Self::Sampled(seeds) => {
                let seed = |(ray, instance): (usize, Leaf)| CutoutSeed {
                    pixel_key: hash(seeds[ray].pixel_key ^ hash(instance.to_bits() as u32)),
                    ..seeds[ray]
                };
                Self::Sampled(rays.map(seed).collect())
            }
        }
    }
}
