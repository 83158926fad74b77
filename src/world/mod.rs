//! A scene's geometry, ready for closest-hit and shadow queries.

mod bodies;
mod clip_volume;
mod closest;
mod crossings;
mod cutouts;
mod emitter_proxy;
mod emitter_search;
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

pub use bodies::{Body, Overlaps};
pub use clip_volume::ClipVolume;
pub use closest::{ClosestHits, Passing};
pub use crossings::{Crossing, Crossings, OCCLUDED};
pub use cutouts::{CutoutSeed, Cutouts};
pub use emitters::{Emitter, Emitters};
pub use features::{Feature, FeatureGroup, Form};
pub use geometry::{Geometry, Instance, Model, Tag};
pub use hit_id::HitId;
pub use object_table::{Appearance, ObjectId, Style};
pub use solid::{ClosedMesh, NodeId, Operand, OperandShape, Operation, SolidBuilder, StyleDepth};
pub use summary::Cached;
pub use tracer::Tracer;

use crate::color::Color;
use crate::material::{Material, MaterialId, MaterialModel};
use crate::math::{Affine, Bounds};

pub struct World {
    root: Model,
    materials: Vec<Material>,
    pub uses: Uses,
    pub overlaps: Overlaps,
}

/// What a world's objects use, so that rays pay for nothing else.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// Some object lets shadow rays through where it is whole.
    pub transmission: bool,
    /// Some object does so without bending light, even in air.
    pub unbent_transmission: bool,
    pub shadow_catchers: bool,
    /// Some object has an opacity.
    pub cutouts: bool,
    /// Some object has an opacity or is clipped.
    pub holes: bool,
    /// Some object casts no shadow.
    pub shadowless: bool,
}

impl World {
    /// Builds a world for a render of about `expected_rays` incoherent rays.
    pub fn new(geometry: Geometry, materials: Vec<Material>, expected_rays: f64) -> Self {
        let root = Model::new(geometry, expected_rays);
        let mut world = Self { root, materials, uses: Uses::default(), overlaps: Overlaps::NoBodies };
        let any = |test: fn(&Material) -> bool| world.used_materials().any(test);
        let cutouts = any(|material| material.opacity.is_some());
        world.uses = Uses {
            transmission: any(Material::is_transmissive),
            unbent_transmission: any(Material::transmits_unbent),
            shadow_catchers: any(|material| material.model == MaterialModel::ShadowCatcher),
            cutouts,
            holes: cutouts || world.root.has_clips,
            shadowless: any(|material| !material.casts_shadow),
        };
        world.overlaps = world.find_overlaps();
        world
    }

    pub fn used_materials(&self) -> impl Iterator<Item = &Material> {
        self.root.materials.iter().map(|&id| self.material(id))
    }

    /// Returns the bounds of the bounded objects.
    pub fn finite_bounds(&self) -> Bounds {
        self.root.bvh.finite_bounds()
    }

    /// Tells whether any object may lie in a part of space, of which `overlaps` tells if it meets a box.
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
