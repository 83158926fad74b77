//! The media that rays travel in. Each path knows the stack of bodies that it is inside; the empty stack is
//! air, which holds the scene's fog.
//!
//! Radiance over the squared index is what a ray keeps. The ratios along a path cancel but for its two
//! ends, so throughput leaves them out, and light is scaled once, in the medium where it is found.

mod around_camera;
mod known_interfaces;
mod medium;
mod stacks;
mod transmittance;

pub use known_interfaces::{InterfaceKey, KnownInterface};
pub use medium::{BodySurface, Medium, body_surface};
pub use stacks::{MediumInterface, StackId};
pub use transmittance::{Bending, ShadowRay};

use super::{IntegratorKind, RenderScene};
use crate::material::{Absorption, Interior, Material};
use crate::math::lanes::Simd;
use crate::math::set_bits;
use crate::rays::BLOCK;
use crate::world::{Body, Overlaps, Tracer, World};
use known_interfaces::KnownInterfaces;
use stacks::Stacks;

/// One thread's working memory for a scene that has bodies.
pub struct Media {
    stacks: Stacks,
    /// These surfaces lie in one place, and are the next to be crossed.
    pub surfaces: Vec<BodySurface>,
    pub known_interfaces: KnownInterfaces,
    /// Each of these is false if the scene has no need of that work.
    pub absorbs: bool,
    pub scales_radiance: bool,
    pub may_touch: bool,
    /// Even a shadow ray that bending does not block depends on the media around what it crosses.
    affect_lights: bool,
}

impl Media {
    /// Returns `None` for a scene in which every ray stays in air.
    pub fn new(scene: &RenderScene) -> Option<Box<Self>> {
        let world = scene.world;
        if let Overlaps::NoBodies = world.overlaps {
            return None;
        }
        let any = |test: fn(Interior) -> bool| {
            world.used_materials().filter_map(|material| material.interior).any(test)
        };
        let (has_dielectrics, refracts) =
            (any(|interior| interior.is_dielectric), any(|interior| interior.ior != 1.0));
        let has_sheets = world
            .used_materials()
            .any(|material: &Material| material.is_transmissive() && material.interior.is_none());
        let (is_path, absorbs) = (
            scene.integrator == IntegratorKind::Path,
            any(|interior| interior.absorption != Absorption::None),
        );
        let may_touch = world.overlaps.are_possible() && (has_dielectrics || refracts);
        Some(Box::new(Self {
            stacks: Stacks::new(is_path),
            surfaces: Vec::new(),
            known_interfaces: KnownInterfaces::EMPTY,
            absorbs,
            scales_radiance: refracts && (has_dielectrics || is_path),
            may_touch,
            affect_lights: absorbs || scene.fog.is_some() || may_touch && (has_dielectrics || has_sheets),
        }))
    }

    /// Prepares for a batch of eye rays.
    #[inline(never)]
    pub fn start_batch<S: Simd>(&mut self, simd: S, scene: &RenderScene, tracer: &mut Tracer) {
        if self.stacks.is_empty() {
            self.stacks.reset(scene.world, around_camera::bodies(simd, scene.world, &scene.camera, tracer));
        }
        self.stacks.trim(scene.world);
        self.known_interfaces = KnownInterfaces::EMPTY;
    }

    /// Tells whether a shadow ray must keep track of the media. Otherwise each surface can be taken alone.
    #[inline(always)]
    pub fn affect_shadows(&self, bending: Bending) -> bool {
        self.affect_lights || self.may_touch && bending == Bending::Blocks
    }

    #[inline(always)]
    pub fn medium(&self, stack: StackId) -> &Medium {
        self.stacks.medium(stack)
    }

    /// Returns those of `lanes` whose media pass a test that the camera's passes.
    #[inline(always)]
    pub fn lanes(&self, stacks: &[StackId; BLOCK], lanes: u8, test: impl Fn(&Medium) -> bool) -> u8 {
        if *stacks == [StackId::CAMERA; BLOCK] {
            return lanes;
        }
        set_bits(lanes).fold(0, |bits, lane| bits | u8::from(test(self.medium(stacks[lane % BLOCK]))) << lane)
    }

    #[inline(always)]
    pub fn is_boundary(&self, world: &World, stack: StackId, body: Body) -> bool {
        self.stacks.is_boundary(world, stack, body)
    }

    /// Takes a ray within `stack` through [`Self::surfaces`].
    #[inline(always)]
    pub fn cross(&mut self, world: &World, stack: StackId) -> MediumInterface {
        self.stacks.cross(world, stack, &mut self.surfaces)
    }

    /// Returns the factor by which radiance changes on its way from within one stack to within another.
    #[inline(always)]
    pub fn radiance_scale(&self, from: StackId, to: StackId) -> f32 {
        let ratio = self.medium(to).radiance_ior / self.medium(from).radiance_ior;
        ratio * ratio
    }

    /// Returns how much brighter the background is to a ray that never leaves `stack`. Its radiance is
    /// that in air, so the sky is not dimmed behind a lone surface of glass.
    #[inline(always)]
    pub fn background_scale(&self, stack: StackId) -> f32 {
        self.medium(stack).radiance_ior * self.medium(stack).radiance_ior
    }
}
