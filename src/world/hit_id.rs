//! Identifies the surface that a ray has hit, in a few bytes.
//!
//! Instances nest, so a hit needs the whole chain of instances above its leaf. The chain is packed into
//! one mixed-radix number, the path. Each model contributes one digit, whose radix is its count of
//! instances plus 1 and whose value is the instance's index plus 1. The outermost model has the lowest
//! digit, so a hit gains a digit as it leaves each instance, and is resolved by dividing from the top
//! down. No digit is 0, so path 0 means that no instance is left. A scene whose paths would overflow 64
//! bits is refused; see [`Geometry::instance_paths_fit`].

use super::Geometry;
use super::solid::SolidFace;
use crate::bvh::Leaf;
use crate::shape::Kind;

/// One surface of a model, however deep in instances and solids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct HitId {
    /// The path encodes the instances above the leaf, as the module's description explains.
    pub(super) path: u64,
    /// The leaf belongs to the innermost model.
    pub(super) leaf: Leaf,
    /// The face is meaningful only if the leaf is a solid.
    pub(super) face: SolidFace,
}

impl From<Leaf> for HitId {
    #[inline(always)]
    fn from(leaf: Leaf) -> Self {
        Self { leaf, ..Self::default() }
    }
}

impl Geometry {
    fn path_radix(&self) -> u64 {
        self.instances.len() as u64 + 1
    }

    /// Returns the path that enters `instance` and then follows `inner`.
    pub(super) fn push_instance(&self, instance: Leaf, inner: u64) -> u64 {
        inner * self.path_radix() + instance.index() as u64 + 1
    }

    /// Splits a non-zero path into its outermost instance and the rest, undoing
    /// [`Self::push_instance`].
    pub(super) fn pop_instance(&self, path: u64) -> (Leaf, u64) {
        (
            Leaf::new(Kind::Instance as usize, (path % self.path_radix() - 1) as usize),
            path / self.path_radix(),
        )
    }

    /// Returns an exclusive upper bound on the paths through this geometry, saturating on overflow.
    pub(super) fn path_count(&self) -> u64 {
        let max_inner_count =
            self.instances.iter().map(|instance| instance.model.path_count).max().unwrap_or(1);
        max_inner_count.saturating_mul(self.path_radix())
    }

    /// Returns whether every chain of nested instances has a path that fits in 64 bits.
    pub fn instance_paths_fit(&self) -> bool {
        self.path_count() < u64::MAX
    }
}
