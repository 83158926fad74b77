//! Geometry with its tree, and instances of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Geometry;
use super::solid::Solid;
use crate::bvh::Bvh;
use crate::material::MaterialId;
use crate::math::{Affine, Bounds, Frame, Ray};

/// Finished geometry: the whole scene's, or a named shape's.
pub struct Model {
    pub(super) geometry: Geometry,
    pub(super) bvh: Bvh,
    /// Those that anything in it has, with `None` for those left to an instance around it.
    pub(super) materials: BTreeSet<Option<MaterialId>>,
    /// What a [`HitId`](super::Target)'s path within it is less than.
    pub(super) paths: u64,
}

impl Model {
    pub fn new(geometry: Geometry) -> Self {
        let appearances =
            geometry.appearances.iter().chain(geometry.solids.iter().flat_map(Solid::appearances));
        let nested = geometry.instances.iter().flat_map(|instance| instance.model.materials.iter().copied());
        let mut materials = BTreeSet::new();
        materials.extend(appearances.map(|appearance| appearance.style.material).chain(nested));
        Self { bvh: Bvh::new(&geometry), materials, paths: geometry.paths(), geometry }
    }
}

/// A model, placed.
pub struct Instance {
    pub(super) model: Arc<Model>,
    pub(super) frame: Frame,
    /// All that it covers as it moves.
    pub(super) range: Option<Box<Bounds>>,
}

impl Instance {
    pub fn new(model: Arc<Model>, world_from_model: &Affine) -> Self {
        Self { model, frame: Frame::new(world_from_model), range: None }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.range
            .as_deref()
            .copied()
            .unwrap_or_else(|| self.model.bvh.bounds().transformed(&self.frame.world_from_local()))
    }

    /// The ray in the model's coordinates, and the factor by which its distances grow.
    #[inline(always)]
    pub(super) fn enter(&self, ray: &Ray) -> (Ray, f64) {
        let local = self.frame.ray(ray);
        let scale = local.direction.length();
        (Ray { direction: local.direction * (1.0 / scale), ..local }, scale)
    }
}
