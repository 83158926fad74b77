//! A scene's geometry, ready for closest-hit and shadow queries.

mod closest;
mod emitter_proxy;
mod emitters;
mod features;
mod geometry;
mod hit_id;
mod interaction;
mod object_table;
mod primitives;
mod query;
mod shadow;
mod shell_samples;
mod solid;
mod subject;
mod summary;
mod tracer;

pub use closest::ClosestHits;
pub use emitters::{Emitter, Emitters};
pub use features::{Feature, FeatureGroup, Form};
pub use geometry::{Geometry, Instance, Model, Tag};
pub use hit_id::HitId;
pub use object_table::{Appearance, ObjectId, Style};
pub use solid::{ClosedMesh, NodeId, Operand, OperandShape, Operation, SolidBuilder, StyleDepth};
pub use summary::Cached;
pub use tracer::Tracer;

use crate::color::Color;
use crate::material::{Material, MaterialId};
use crate::math::{Affine, Bounds};

pub struct World {
    root: Model,
    materials: Vec<Material>,
    /// This is true if any object lets shadow rays through.
    any_transmissive: bool,
}

impl World {
    /// Builds a world for a render of about `expected_rays` incoherent rays.
    pub fn new(geometry: Geometry, materials: Vec<Material>, expected_rays: f64) -> Self {
        let mut world =
            Self { root: Model::new(geometry, expected_rays), materials, any_transmissive: false };
        let any_transmissive = world.used_materials().any(Material::is_transmissive);
        world.any_transmissive = any_transmissive;
        world
    }

    pub fn used_materials(&self) -> impl Iterator<Item = &Material> {
        self.root.materials.iter().map(|&id| self.material(id))
    }

    /// Returns the bounds of the bounded objects.
    pub fn finite_bounds(&self) -> Bounds {
        self.root.bvh.finite_bounds()
    }

    /// Tells whether any object may lie in a region, of which `overlaps` tells if it meets a box.
    pub fn may_overlap(&self, overlaps: &impl Fn(Bounds) -> bool) -> bool {
        /// Looking deeper than this into the tree would seldom repay its cost.
        const LEVELS: usize = 3;
        self.root.bvh.may_overlap(overlaps, LEVELS)
    }

    /// Moves and recolours an instance that [`Geometry::set_motion_bounds`] has prepared.
    pub fn move_instance(&mut self, index: usize, placement: &Affine, color: Option<Color>) {
        self.root.geometry.move_instance(index, placement, color);
    }

    /// Replaces a material's colour or texture with `color`.
    pub fn set_material_color(&mut self, id: MaterialId, color: Color) {
        let material = &mut self.materials[id.0 as usize];
        (material.color, material.texture) = (color, None);
    }

    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    #[inline(always)]
    pub fn material(&self, id: Option<MaterialId>) -> &Material {
        &self.materials[id.unwrap_or_default().0 as usize]
    }
}

#[cfg(test)]
impl World {
    /// Yields the primitives outside any instance or solid.
    pub fn primitives(&self) -> impl Iterator<Item = crate::shape::ShapeRef<'_>> {
        self.root.geometry.leaves().filter_map(|leaf| self.root.geometry.shape(leaf))
    }

    /// Returns the bounds of all objects, which are infinite if any object is unbounded.
    pub fn full_bounds(&self) -> Bounds {
        self.root.bvh.bounds()
    }
}
