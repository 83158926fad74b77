//! Names the surface that a ray has hit, in a few bytes.

use super::solid::SolidFace;
use super::{Geometry, World};
use crate::bvh::Leaf;
use crate::shape::Kind;

/// One surface of a model, however deep in instances and solids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct HitId {
    /// The instances to pass through, the outermost in the lowest digit. A digit is 1 more than
    /// the instance's index, in the base that is 1 more than the model's count of instances.
    pub(super) path: u64,
    /// In the innermost model.
    pub(super) leaf: Leaf,
    /// Where the leaf is a solid.
    pub(super) face: SolidFace,
}

impl From<Leaf> for HitId {
    #[inline(always)]
    fn from(leaf: Leaf) -> Self {
        Self { leaf, ..Self::default() }
    }
}

impl Geometry {
    fn path_base(&self) -> u64 {
        self.instances.len() as u64 + 1
    }

    /// The path into `instance`, and then on along `inner`.
    pub(super) fn path_through(&self, instance: Leaf, inner: u64) -> u64 {
        inner * self.path_base() + instance.index() as u64 + 1
    }

    /// The inverse of [`Self::path_through`].
    pub(super) fn instance_on(&self, path: u64) -> (Leaf, u64) {
        (Leaf::new(Kind::Instance as usize, (path % self.path_base() - 1) as usize), path / self.path_base())
    }

    /// What every path is less than.
    pub(super) fn paths(&self) -> u64 {
        let deepest = self.instances.iter().map(|instance| instance.model.paths).max().unwrap_or(1);
        deepest.saturating_mul(self.path_base())
    }

    /// Whether every way down through its instances can be numbered.
    pub fn is_traceable(&self) -> bool {
        self.paths() < u64::MAX
    }
}

impl World {
    /// What `hit_id` is part of in the outermost model.
    #[inline(always)]
    pub fn outer_leaf(&self, hit_id: HitId) -> Leaf {
        if hit_id.path == 0 { hit_id.leaf } else { self.root.geometry.instance_on(hit_id.path).0 }
    }
}
