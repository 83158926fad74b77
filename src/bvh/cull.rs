//! Conservative single-precision rays for slab tests.
//!
//! Traversal runs in `f32`, yet must never cull a leaf that the `f64` intersection test would hit. A
//! ray is moved into the tree's space and given two origins, padded along the direction by more than the
//! rounding error: one makes every entry distance early, and the other makes every exit distance late.
//! Boxes and `t_max` are padded likewise. So the computed interval always contains the exact one, and
//! rounding can only cost an extra leaf test. For the same reason this code may use fused multiply-adds,
//! whose results differ between CPUs.

use fearless_simd::prelude::*;

use super::node::Octant;
use super::space::{EXTENT, PADDING};
use crate::math::lanes::{F32x8, F64x4, F64x8};
use crate::math::{Mask, Real, Vec3, rounding};
use crate::rays::{BATCH, BLOCK, BLOCKS, PACKET, RayBlock, boxed_array};

/// Smaller components of a direction are raised to this, so that no product is 0 × ∞.
const MIN_COMPONENT: f64 = 1e-20;
/// Origins farther out than this are first advanced toward the tree, since padding grows with the
/// origin.
const FAR_ORIGIN: f64 = 64.0 * EXTENT;

/// Coordinates are cut off here, far outside any tree, so that no product overflows.
const MAX_COORDINATE: f64 = (1u64 << 58) as f64;

/// Returns a · b + c, rounded once or twice.
#[inline(always)]
pub fn mul_add<S: Simd>(a: F32x8<S>, b: F32x8<S>, c: F32x8<S>) -> F32x8<S> {
    F32x8(a.0.mul_add(b.0, c.0))
}

/// Rays reduced to what a slab test needs: t = plane · `inv_direction` + offset.
#[derive(Clone, Copy)]
pub struct SlabRay<S: Simd> {
    /// This offset makes entry distances early, and the next makes exit distances late.
    pub entry_offset: Vec3<F32x8<S>>,
    pub exit_offset: Vec3<F32x8<S>>,
    pub inv_direction: Vec3<F32x8<S>>,
}

impl<S: Simd> SlabRay<S> {
    /// Returns the distances at which the rays enter and leave the slabs between `near` and `far`.
    #[inline(always)]
    pub fn slab_distances(
        &self,
        near: Vec3<F32x8<S>>,
        far: Vec3<F32x8<S>>,
    ) -> (Vec3<F32x8<S>>, Vec3<F32x8<S>>) {
        (self.distances(near, self.entry_offset), self.distances(far, self.exit_offset))
    }

    /// Works as [`Self::slab_distances`] does, for boxes from `min` to `max` and rays of any octants.
    #[inline(always)]
    pub fn box_distances(
        &self,
        min: Vec3<F32x8<S>>,
        max: Vec3<F32x8<S>>,
    ) -> (Vec3<F32x8<S>>, Vec3<F32x8<S>>) {
        let Vec3 { x, y, z } = self.inv_direction;
        let (x, y, z) = (x.to_bits().simd_lt(0), y.to_bits().simd_lt(0), z.to_bits().simd_lt(0));
        self.slab_distances(
            Vec3::new(
                F32x8::select(x, max.x, min.x),
                F32x8::select(y, max.y, min.y),
                F32x8::select(z, max.z, min.z),
            ),
            Vec3::new(
                F32x8::select(x, min.x, max.x),
                F32x8::select(y, min.y, max.y),
                F32x8::select(z, min.z, max.z),
            ),
        )
    }

    #[inline(always)]
    fn distances(&self, planes: Vec3<F32x8<S>>, offset: Vec3<F32x8<S>>) -> Vec3<F32x8<S>> {
        let Vec3 { x, y, z } = self.inv_direction;
        Vec3::new(
            mul_add(planes.x, x, offset.x),
            mul_add(planes.y, y, offset.y),
            mul_add(planes.z, z, offset.z),
        )
    }
}

/// Eight rays in tree space.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct CullBlock {
    pub entry_offset: Vec3<[f32; BLOCK]>,
    pub exit_offset: Vec3<[f32; BLOCK]>,
    pub inv_direction: Vec3<[f32; BLOCK]>,
    pub origin: Vec3<[f32; BLOCK]>,
    /// No coordinate of the origin is further than half of this from the exact one.
    pub origin_error: [f32; BLOCK],
}

impl CullBlock {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> SlabRay<S> {
        SlabRay {
            entry_offset: self.entry_offset.load(simd),
            exit_offset: self.exit_offset.load(simd),
            inv_direction: self.inv_direction.load(simd),
        }
    }

    /// Takes rays whose origins are in tree space already. Returns how far those were advanced there.
    #[inline(always)]
    fn set<S: Simd>(&mut self, mut origin: Vec3<F64x8<S>>, direction: Vec3<F64x8<S>>) -> Option<F64x8<S>> {
        let lanes = origin.x;
        let (far, mut step_error) =
            (lanes.constant(FAR_ORIGIN).less(origin.max_abs()), lanes.zero().narrow());
        let mut advance = None;
        if far.any() {
            let step = (-origin.dot(direction) - lanes.constant(2.0 * EXTENT)).max(lanes.zero()).masked(far);
            let limit = Vec3::splat(lanes.constant(MAX_COORDINATE));
            origin = (origin + direction * step).min(limit).max(-limit);
            (advance, step_error) =
                (Some(step), step.times(rounding::POSITION).min(limit.x + limit.x).narrow());
        }
        let (origin, direction) = (origin.narrow(), direction.narrow());
        let [x, y, z] = [
            Self::axis(origin.x, direction.x, step_error),
            Self::axis(origin.y, direction.y, step_error),
            Self::axis(origin.z, direction.z, step_error),
        ];
        let (padding, inv_direction) = (Vec3::new(x.0, y.0, z.0), Vec3::new(x.1, y.1, z.1));
        self.entry_offset = (-padding - origin).component_mul(inv_direction).arrays();
        self.exit_offset = (padding - origin).component_mul(inv_direction).arrays();
        (self.inv_direction, self.origin) = (inv_direction.arrays(), origin.arrays());
        self.origin_error = (origin.max_abs().times(PADDING / 4.0) + step_error + step_error).array();
        advance
    }

    /// Returns one axis's padding, signed as the direction is, and the direction's reciprocal.
    #[inline(always)]
    fn axis<S: Simd>(origin: F32x8<S>, direction: F32x8<S>, step_error: F32x8<S>) -> (F32x8<S>, F32x8<S>) {
        let nonzero = direction.abs().max(direction.constant(MIN_COMPONENT)).copysign(direction);
        ((origin.abs().times(PADDING) + step_error).copysign(direction), nonzero.recip())
    }
}

pub const PACKET_BLOCKS: usize = PACKET / BLOCK;

/// The packet that is being traced, ready for culling. Its masks have a bit for each ray.
#[derive(Default)]
pub struct CullPacket {
    pub blocks: [CullBlock; PACKET_BLOCKS],
    pub live: u64,
    pub direction_is_negative: [u64; 3],
}

impl CullPacket {
    /// Adds `block`, which has this `index` in its batch, for trees whose spaces have these centres
    /// and scales.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        block: &RayBlock,
        (center, scale): (Vec3<F64x8<S>>, F64x8<S>),
        limits: &mut RayLimits,
    ) {
        let (ray, cull) = (block.load(simd), &mut self.blocks[index % PACKET_BLOCKS]);
        let t_offset = match cull.set((ray.origin - center) * scale, ray.direction) {
            Some(advance) => advance / scale,
            None => scale.zero(),
        };
        let (index, t_scale) = (index % BLOCKS, scale.times(1.0 + PADDING));
        (limits.t_offset.as_chunks_mut().0[index], limits.t_scale.as_chunks_mut().0[index]) =
            (t_offset.array(), t_scale.array());
        limits.t_max.as_chunks_mut().0[index] =
            ((F64x8::load(simd, &block.t_max) - t_offset) * t_scale).narrow().array();

        let shift = index * BLOCK % PACKET;
        self.live |= u64::from(block.live) << shift;
        for axis in 0..3 {
            let is_negative = F32x8::load(simd, &cull.inv_direction[axis]).to_bits().simd_lt(0).bits();
            self.direction_is_negative[axis] |= u64::from(is_negative) << shift;
        }
    }

    /// Returns the octant of the first of `rays`.
    #[inline(always)]
    pub fn octant(&self, rays: u64) -> Octant {
        let [x, y, z] = self.direction_is_negative.map(|mask| (mask >> rays.trailing_zeros() & 1) as u8);
        Octant(x | y << 1 | z << 2)
    }
}

/// The current `t_max` of each ray of a batch, in tree space.
pub struct RayLimits {
    pub(super) t_max: Box<[f32; BATCH]>,
    /// Each ray's origin was advanced by this distance, in scene units.
    t_offset: Box<[f64; BATCH]>,
    /// This converts a distance to tree space, padded enough to survive rounding to `f32`.
    t_scale: Box<[f64; BATCH]>,
}

impl Default for RayLimits {
    fn default() -> Self {
        Self { t_max: boxed_array(), t_offset: boxed_array(), t_scale: boxed_array() }
    }
}

impl RayLimits {
    /// Lowers a ray's `t_max` to `t`, which is in scene units.
    #[inline(always)]
    pub fn shorten(&mut self, ray: usize, t: f64) {
        self.t_max[ray] = ((t - self.t_offset[ray]) * self.t_scale[ray]) as f32;
    }

    /// Applies [`Self::shorten`] to the four rays from `4 * quad` on.
    #[inline(always)]
    pub fn shorten_quad<S: Simd>(&mut self, simd: S, quad: usize, t: F64x4<S>) {
        let t_offset = F64x4::load(simd, &self.t_offset.as_chunks().0[quad]);
        let t_scale = F64x4::load(simd, &self.t_scale.as_chunks().0[quad]);
        self.t_max.as_chunks_mut().0[quad] = ((t - t_offset) * t_scale).narrow();
    }
}
