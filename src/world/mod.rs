//! A scene's geometry, ready for closest-hit and shadow queries.

mod bodies;
mod closest;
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
mod region;
mod shadow;
mod shell_samples;
mod solid;
mod subject;
mod summary;
mod tracer;

pub use bodies::{Body, ClearSurface};
pub use closest::ClosestHits;
pub use cutouts::{CutoutSeed, Cutouts};
pub use emitters::{Emitter, Emitters};
pub use features::{Feature, FeatureGroup, Form};
pub use geometry::{Geometry, Instance, Model, Tag};
pub use hit_id::HitId;
pub use object_table::{Appearance, ObjectId, Style};
pub use region::Region;
pub use shadow::Crossing;
pub use solid::{ClosedMesh, NodeId, Operand, OperandShape, Operation, SolidBuilder, StyleDepth};
pub use summary::Cached;
pub use tracer::Tracer;

use crate::color::Color;
use crate::material::{Material, MaterialId, Passage};
use crate::math::{Affine, Bounds};

pub struct World {
    root: Model,
    materials: Vec<Material>,
    pub optics: Optics,
}

/// What a world's objects use, so that rays pay for nothing else.
#[derive(Clone, Copy, Default)]
pub struct Optics {
    /// Some object lets shadow rays through where it is whole.
    pub transmission: bool,
    /// Some object has an opacity.
    pub cutouts: bool,
    /// Some object has an opacity or is clipped.
    pub holes: bool,
    /// Some object casts no shadow.
    pub shadowless: bool,
    /// Some object has a [`Passage`] other than a plain surface.
    pub passages: bool,
    /// Two media may touch, nest or overlap.
    pub contacts: bool,
    /// Some medium absorbs by distance.
    pub absorption: bool,
    /// Some object is a thin sheet.
    pub sheets: bool,
    /// Only a share of some sheet may be glass.
    pub partial_sheets: bool,
    /// A ray may go straight through some surface, or be dimmed on its way.
    pub passable: bool,
}

impl World {
    /// Builds a world for a render of about `expected_rays` incoherent rays.
    pub fn new(geometry: Geometry, materials: Vec<Material>, expected_rays: f64) -> Self {
        let mut world =
            Self { root: Model::new(geometry, expected_rays), materials, optics: Optics::default() };
        let uses = |test: fn(Passage) -> bool| world.used_materials().any(|material| test(material.passage));
        let absorption = uses(|passage| matches!(passage, Passage::Medium { distance: Some(_), .. }))
            || world.used_materials().any(|material| material.sigma_a.is_some());
        let contacts = world.bodies_may_meet();
        let cutouts = world.used_materials().any(|material| material.opacity.is_some());
        let optics = Optics {
            transmission: world.used_materials().any(Material::is_transmissive),
            cutouts,
            holes: cutouts || world.root.has_clips,
            shadowless: !world.used_materials().all(Material::casts_shadow),
            passages: uses(|passage| passage != Passage::Surface),
            contacts,
            absorption,
            sheets: uses(|passage| passage == Passage::Sheet),
            partial_sheets: world.used_materials().any(Material::is_partial_sheet),
            passable: contacts
                || absorption
                || uses(|passage| matches!(passage, Passage::Sheet | Passage::ShadowCatcher)),
        };
        world.optics = optics;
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
