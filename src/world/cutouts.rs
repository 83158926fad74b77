//! Decides whether a closest-hit ray sees a surface that is only partly there.
//!
//! A ray draws one number, and stops at the first surface at which its transmittance falls to that. So a
//! pixel's samples are stratified over all those surfaces together, however finely they are tessellated.

use super::{Crossing, ObjectId};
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
#[derive(Clone, Copy)]
pub struct CutoutSeed {
    pixel_key: u32,
    sample_index: u32,
    /// This tells the rays of one sample apart.
    dimension: u32,
    /// This hashes the instances that the ray is within.
    instance_key: u32,
}

impl CutoutSeed {
    pub fn new(pixel_key: u32, sample_index: u32, dimension: u32) -> Self {
        Self { pixel_key, sample_index, dimension, instance_key: 0 }
    }

    fn uniform(self) -> f32 {
        stratified(self.sample_index, hash(self.pixel_key ^ hash(self.dimension)))
    }
}

/// The opacity at a hit.
#[derive(Clone, Copy)]
pub(super) struct Cutout {
    pub opacity: f32,
    /// The boundary of a medium is there or not for all of a path, or a ray could enter and never leave.
    pub body: Option<ObjectId>,
    /// What is clipped away is no part of the shape, and no query sees it.
    pub is_clipped: bool,
}

pub(super) enum Visibility {
    Unseen,
    Seen,
    /// The ray stops there only if nearer surfaces have taken enough of its transmittance.
    Undecided,
}

impl Cutouts {
    pub(super) fn visibility(&self, ray: usize, Cutout { opacity, body, is_clipped }: Cutout) -> Visibility {
        let is_seen = match (self, body) {
            _ if is_clipped => false,
            (Self::Ignored, _) => true,
            (Self::Rounded, _) => opacity >= 0.5,
            (Self::Sampled(_), _) if opacity <= 0.0 || opacity >= 1.0 => opacity >= 1.0,
            (Self::Sampled(seeds), Some(object)) => {
                let dimension = hash(seeds[ray].instance_key ^ hash(!object.0));
                CutoutSeed { dimension, ..seeds[ray] }.uniform() < opacity
            }
            (Self::Sampled(seeds), None) if 1.0 - opacity > seeds[ray].uniform() => {
                return Visibility::Undecided;
            }
            (Self::Sampled(_), None) => true,
        };
        if is_seen { Visibility::Seen } else { Visibility::Unseen }
    }

    /// Yields the one of its `undecided` hits at which each ray stops, if any does.
    pub(super) fn stops(&self, undecided: &mut Vec<Crossing>) -> impl Iterator<Item = Crossing> {
        let key = |crossing: &Crossing| (crossing.ray, crossing.t.to_bits(), crossing.hit_id);
        undecided.sort_unstable_by_key(key);
        undecided.dedup_by_key(|crossing| key(crossing));
        undecided.chunk_by(|a, b| a.ray == b.ray).filter_map(move |crossings| {
            let Self::Sampled(seeds) = self else { return None };
            let (u, mut transmittance) = (seeds[crossings[0].ray as usize].uniform(), 1.0);
            crossings.iter().copied().find(|crossing| {
                transmittance *= 1.0 - crossing.opacity;
                transmittance <= u
            })
        })
    }

    /// Returns the rule for a batch of some of these rays, each within an instance.
    pub(super) fn within(&self, rays: impl Iterator<Item = (usize, Leaf)>) -> Self {
        match self {
            Self::Ignored => Self::Ignored,
            Self::Rounded => Self::Rounded,
            Self::Sampled(seeds) => {
                let seed = |(ray, instance): (usize, Leaf)| CutoutSeed {
                    instance_key: hash(seeds[ray].instance_key ^ instance.to_bits() as u32),
                    ..seeds[ray]
                };
                Self::Sampled(rays.map(seed).collect())
            }
        }
    }
}
