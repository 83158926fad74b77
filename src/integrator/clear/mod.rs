//! Follows rays among clear things: media, thin sheets and shadow catchers.
//!
//! Each path knows the bodies that it is inside ([`stack`]). After the closest-hit query, a ray goes on
//! through whatever does not bend it, which costs no depth ([`follow`]). Where it stops at glass, it
//! learns the media on both sides. Shadow rays gather the same effects ([`transmittance`]).
//!
//! Radiance over the squared index is what a ray keeps. The ratios along a path cancel but for its two
//! ends, so throughput leaves them out, and light is scaled once, in the medium where it is found.

mod follow;
mod stack;
mod transmittance;

pub use follow::Purpose;
pub use stack::StackId;
pub use transmittance::{ShadowMode, surface_transmittance};

use crate::color::Color;
use crate::math::{Vec3, set_bits};
use crate::rays::{BATCH, BLOCK, BLOCKS, RayBatch};
use crate::world::{ClearSurface, CutoutSeed, Tracer};
use stack::Stacks;

/// What a ray met on its way, and where it stopped.
#[derive(Clone, Copy)]
pub struct RayEnd {
    /// The ray is within these bodies, and a refracted ray would be within `far`.
    pub near: StackId,
    pub far: StackId,
    /// This much of the light at its end reaches its origin.
    pub transmittance: Color,
    /// A refracted ray is tinted by this, besides the colour of the surface that is shaded.
    pub far_tint: Color,
    /// This is `None` if the surface's own material says all that there is to say.
    pub interface: Option<Interface>,
    /// Absorption has been counted up to this distance.
    t_counted: f64,
}

impl RayEnd {
    fn start(stack: StackId) -> Self {
        Self {
            near: stack,
            far: stack,
            transmittance: Color::WHITE,
            far_tint: Color::WHITE,
            interface: None,
            t_counted: 0.0,
        }
    }
}

/// How a clear surface is to be shaded.
#[derive(Clone, Copy)]
pub enum Interface {
    Boundary {
        /// This is the index behind the surface's front over that before it.
        ior: f32,
        /// This is true if the surface's colour does not tint.
        is_white: bool,
        /// Spawned rays start at least this far away, so as to clear the surfaces that touch this one.
        clearance: f64,
    },
    /// A sheet both reflects and transmits.
    Sheet { reflectance: f32 },
    /// A sheet's reflection was chosen, which its glass does with this probability.
    SheetReflection { probability: f32, emission_scale: f32 },
    /// The share of a sheet that is not glass was chosen. The scale makes up for the rays that pass.
    Opaque { emission_scale: f32 },
}

/// The first shadow catcher that a ray went through.
#[derive(Clone, Copy)]
pub struct Catch {
    pub ray: usize,
    /// The point is on the ray's side of the surface, which the normal faces.
    pub point: Vec3,
    pub normal: Vec3,
}

/// One thread's working memory for a scene that has anything clear.
pub struct ClearTracer {
    stacks: Stacks,
    /// These are the ends of the wavefront's rays, and of its rays toward emitters.
    ends: Vec<RayEnd>,
    emitter_ends: Vec<RayEnd>,
    /// The shadow rays in these lanes start on the far side of their surfaces.
    transmitted_shadows: [u8; BLOCKS],
    pub catches: Vec<Catch>,
    /// Each of the rays to be followed has a seed here, if any choice is random.
    pub seeds: Vec<CutoutSeed>,
    /// These rays have just reached a clear surface.
    pending: Vec<(usize, ClearSurface)>,
    /// These surfaces are in one place.
    group: Vec<ClearSurface>,
    /// This tracer and batch carry rays on from where they passed through.
    tracer: Tracer,
    rays: RayBatch,
}

impl Default for ClearTracer {
    fn default() -> Self {
        Self {
            stacks: Stacks::default(),
            ends: Vec::with_capacity(BATCH),
            emitter_ends: Vec::new(),
            transmitted_shadows: [0; _],
            catches: Vec::new(),
            seeds: Vec::new(),
            pending: Vec::new(),
            group: Vec::new(),
            tracer: Tracer::default(),
            rays: RayBatch::default(),
        }
    }
}

impl ClearTracer {
    /// Returns the ends of block `index` of the wavefront's rays.
    #[inline(always)]
    pub fn ends(&self, index: usize) -> &[RayEnd; BLOCK] {
        &self.ends.as_chunks().0[index]
    }

    #[inline(always)]
    pub fn emitter_transmittance(&self, ray: usize) -> Color {
        self.emitter_ends[ray].transmittance
    }

    /// Returns the factor by which radiance found within `stack` changes on its way to the camera.
    #[inline(always)]
    pub fn radiance_scale(&self, stack: StackId) -> f32 {
        self.squared_ratio(StackId::CAMERA, stack)
    }

    /// Returns how much brighter the background is to a ray that never leaves `stack`. Its radiance is
    /// that in air, so the sky is not dimmed behind a lone surface of glass.
    #[inline(always)]
    pub fn background_scale(&self, stack: StackId) -> f32 {
        self.stacks.medium(stack).ior * self.stacks.medium(stack).ior
    }

    /// Applies [`Self::background_scale`] to the contributions of shadow rays toward the background.
    pub fn scale_background_samples(&self, rays: &RayBatch, contributions: &mut [Vec3<[f32; BLOCK]>]) {
        for (index, (block, contribution)) in rays.active().iter().zip(contributions).enumerate() {
            for lane in set_bits(block.live) {
                let scale = self.background_scale(self.shadow_stack(index * BLOCK + lane));
                contribution.set(lane, contribution.get(lane) * scale);
            }
        }
    }

    #[inline(always)]
    fn squared_ratio(&self, to: StackId, from: StackId) -> f32 {
        let ratio = self.stacks.medium(to).ior / self.stacks.medium(from).ior;
        ratio * ratio
    }

    /// Notes which of a block's shadow rays start on the far side of their surfaces, and returns the factor
    /// for the light that each finds.
    pub fn transmit_shadows(&mut self, index: usize, lanes: u8) -> Vec3<[f32; BLOCK]> {
        self.transmitted_shadows[index] = lanes;
        let mut factors = Vec3::splat([1.0; BLOCK]);
        for lane in set_bits(lanes) {
            let RayEnd { near, far, far_tint, .. } = self.ends(index)[lane];
            factors.set(lane, far_tint * self.squared_ratio(near, far));
        }
        factors
    }

    /// Returns the bodies within which a shadow ray starts.
    fn shadow_stack(&self, ray: usize) -> StackId {
        let is_transmitted = self.transmitted_shadows[ray / BLOCK] >> (ray % BLOCK) & 1 == 1;
        if is_transmitted { self.ends[ray].far } else { self.ends[ray].near }
    }
}
