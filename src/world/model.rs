//! Geometry with its tree, and instances of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Geometry;
use super::solid::Solid;
use crate::bvh::Bvh;
use crate::material::MaterialId;
use crate::math::{Affine, Bounds, Frame, Ray};

/// Finished geometry with its BVH, for the whole scene or for a named shape.
pub struct Model {
    pub(super) geometry: Geometry,
    pub(super) bvh: Bvh,
    /// These materials are used anywhere in the model. `None` stands for one inherited from an
    /// instance.
    pub(super) materials: BTreeSet<Option<MaterialId>>,
    /// Every [`HitId`](super::HitId) within the model has a path less than this.
    pub(super) path_count: u64,
}

impl Model {
    pub fn new(geometry: Geometry) -> Self {
        let appearances =
            geometry.appearances.iter().chain(geometry.solids.iter().flat_map(Solid::appearances));
        let nested = geometry.instances.iter().flat_map(|instance| instance.model.materials.iter().copied());
        let mut materials = BTreeSet::new();
        materials.extend(appearances.map(|appearance| appearance.style.material).chain(nested));
        Self { bvh: Bvh::new(&geometry), materials, path_count: geometry.path_count(), geometry }
    }
}

/// A shared model under a transform.
pub struct Instance {
    pub(super) model: Arc<Model>,
    pub(super) frame: Frame,
    /// An animated instance stays within these bounds.
    pub(super) motion_bounds: Option<Box<Bounds>>,
}

impl Instance {
    pub fn new(model: Arc<Model>, world_from_model: &Affine) -> Self {
        Self { model, frame: Frame::new(world_from_model), motion_bounds: None }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.motion_bounds
            .as_deref()
            .copied()
            .unwrap_or_else(|| self.model.bvh.bounds().transformed(&self.frame.world_from_local()))
    }

    /// Returns the ray in the model's coordinates, normalized, and the factor by which its distances
    /// grow.
    #[inline(always)]
    pub(super) fn ray_to_model(&self, ray: &Ray) -> (Ray, f64) {
        let local = self.frame.ray(ray);
        let scale = local.direction.length();
        (Ray { direction: local.direction * (1.0 / scale), ..local }, scale)
    }
}
