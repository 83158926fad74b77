//! Conservative single-precision rays for slab tests.
//!
//! Traversal runs in `f32`, yet must never cull a leaf that the `f64` intersection test would hit. A
//! ray is moved into the tree's [`TreeSpace`] and given two origins, padded along the direction by more
//! than the rounding error: one makes every entry distance early, and the other makes every exit
//! distance late. Boxes and `t_max` are padded likewise. So the computed interval always contains the
//! exact one, and rounding can only cost an extra leaf test.

use super::node::Octant;
use super::space::{EXTENT, PADDING, TreeSpace};
use crate::math::lanes::{F32x8, F64x4, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding};
use crate::rays::{BATCH, BLOCK, BLOCKS, PACKET, RayBlock, boxed_array};

/// Smaller components of a direction are raised to this, so that no product is 0 × ∞.
const MIN_COMPONENT: f64 = 1e-20;
/// Origins farther out than this are first advanced toward the tree, since padding grows with the
/// origin.
const FAR_ORIGIN: f64 = 64.0 * EXTENT;

/// A ray reduced to what a slab test needs: t = (plane − origin) · inverse.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct CullRay<T> {
    /// The origin is moved forward here, which makes entry distances early.
    pub entry_origin: Vec3<T>,
    /// The origin is moved back here, which makes exit distances late.
    pub exit_origin: Vec3<T>,
    pub inv_direction: Vec3<T>,
}

impl<S: Simd> CullRay<F32x8<S>> {
    /// Converts rays to tree space. Also returns how far their origins were advanced, in scene units.
    #[inline(always)]
    pub fn new(space: &TreeSpace, ray: &Ray<F64x8<S>>) -> (Self, F64x8<S>) {
        let lanes = ray.origin.x;
        let mut origin = (ray.origin - space.center.broadcast(lanes)) * lanes.constant(space.scale);
        let (mut t_offset, mut step_error) = (lanes.zero(), lanes.zero().narrow());
        let far = lanes.constant(FAR_ORIGIN).less(origin.max_abs());
        if far.any() {
            let step =
                (-origin.dot(ray.direction) - lanes.constant(2.0 * EXTENT)).max(lanes.zero()).masked(far);
            let max_coordinate = Vec3::splat(lanes.constant(1e30));
            origin = (origin + ray.direction * step).min(max_coordinate).max(-max_coordinate);
            t_offset = step.times(1.0 / space.scale);
            step_error = step.times(rounding::POSITION).min(max_coordinate.x).narrow();
        }
        let (origin, direction) = (origin.narrow(), ray.direction.narrow());
        let [x, y, z] = [
            Self::axis(origin.x, direction.x, step_error),
            Self::axis(origin.y, direction.y, step_error),
            Self::axis(origin.z, direction.z, step_error),
        ];
        let (padding, inv_direction) = (Vec3::new(x.0, y.0, z.0), Vec3::new(x.1, y.1, z.1));
        (Self { entry_origin: origin + padding, exit_origin: origin - padding, inv_direction }, t_offset)
    }

    /// Returns one axis's padding, signed as the direction is, and the direction's reciprocal.
    #[inline(always)]
    fn axis(origin: F32x8<S>, direction: F32x8<S>, step_error: F32x8<S>) -> (F32x8<S>, F32x8<S>) {
        let nonzero = direction.abs().max(direction.constant(MIN_COMPONENT)).copysign(direction);
        ((origin.abs().times(PADDING) + step_error).copysign(direction), nonzero.recip())
    }

    /// Returns for each axis a mask of the lanes whose direction is negative.
    #[inline(always)]
    pub fn direction_is_negative(&self) -> [u8; 3] {
        [
            self.inv_direction.x.negative().bits(),
            self.inv_direction.y.negative().bits(),
            self.inv_direction.z.negative().bits(),
        ]
    }

    /// Returns the distances at which the rays enter and leave the slabs between `near` and `far`.
    #[inline(always)]
    pub fn slab_distances(
        &self,
        near: Vec3<F32x8<S>>,
        far: Vec3<F32x8<S>>,
    ) -> (Vec3<F32x8<S>>, Vec3<F32x8<S>>) {
        (
            (near - self.entry_origin).component_mul(self.inv_direction),
            (far - self.exit_origin).component_mul(self.inv_direction),
        )
    }
}

pub type CullBlock = CullRay<[f32; BLOCK]>;

impl CullBlock {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> CullRay<F32x8<S>> {
        CullRay {
            entry_origin: self.entry_origin.load(simd),
            exit_origin: self.exit_origin.load(simd),
            inv_direction: self.inv_direction.load(simd),
        }
    }

    /// Broadcasts one of the rays to every lane.
    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S, lane: usize) -> CullRay<F32x8<S>> {
        CullRay {
            entry_origin: self.entry_origin.each_ref().broadcast_lane(simd, lane),
            exit_origin: self.exit_origin.each_ref().broadcast_lane(simd, lane),
            inv_direction: self.inv_direction.each_ref().broadcast_lane(simd, lane),
        }
    }
}

/// Masks with one bit for each ray of a packet.
#[derive(Clone, Copy, Default)]
pub struct PacketMasks {
    pub live: u64,
    pub direction_is_negative: [u64; 3],
}

/// A batch of rays, ready for culling.
pub struct CullRays {
    pub blocks: Box<[CullBlock; BLOCKS]>,
    pub masks: [PacketMasks; BATCH / PACKET],
    pub octants: Box<[[u8; BLOCK]; BLOCKS]>,
    packet_count: usize,
}

impl Default for CullRays {
    fn default() -> Self {
        Self {
            blocks: boxed_array(),
            masks: [PacketMasks::default(); _],
            octants: boxed_array(),
            packet_count: 0,
        }
    }
}

impl CullRays {
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        simd: S,
        space: &TreeSpace,
        blocks: &[RayBlock],
        limits: &mut RayLimits,
    ) {
        self.packet_count = (blocks.len() * BLOCK).div_ceil(PACKET);
        self.masks[..self.packet_count].fill(PacketMasks::default());
        limits.scale = space.scale;
        for (index, block) in blocks.iter().enumerate().take(BLOCKS).filter(|(_, block)| block.live != 0) {
            let (ray, t_offset) = CullRay::new(space, &block.load(simd));
            self.blocks[index] = CullRay {
                entry_origin: ray.entry_origin.arrays(),
                exit_origin: ray.exit_origin.arrays(),
                inv_direction: ray.inv_direction.arrays(),
            };
            limits.t_offset.as_chunks_mut().0[index] = t_offset.array();
            limits.t_max.as_chunks_mut().0[index] =
                scaled_t_max(F64x8::load(simd, &block.t_max), t_offset, space.scale).narrow().array();

            let (masks, shift) = (&mut self.masks[index * BLOCK / PACKET], index * BLOCK % PACKET);
            masks.live |= u64::from(block.live) << shift;
            let mut octants = 0;
            for (axis, direction_is_negative) in ray.direction_is_negative().into_iter().enumerate() {
                masks.direction_is_negative[axis] |= u64::from(direction_is_negative) << shift;
                octants |= BIT_PER_BYTE[usize::from(direction_is_negative)] << axis;
            }
            self.octants[index] = octants.to_le_bytes();
        }
    }

    pub fn packet_count(&self) -> usize {
        self.packet_count
    }

    #[inline(always)]
    pub fn octant(&self, ray: usize) -> Octant {
        Octant(self.octants.as_flattened()[ray])
    }
}

/// This table spreads a byte over a word, moving bit `i` of the index to byte `i`.
static BIT_PER_BYTE: [u64; 256] = {
    let mut table = [0; 256];
    let mut bits = 1;
    while bits < 256 {
        table[bits] = table[bits / 2] << 8 | (bits % 2) as u64;
        bits += 1;
    }
    table
};

/// Converts a distance to tree space, padded enough to survive rounding to `f32`.
#[inline(always)]
pub fn scaled_t_max<R: Real>(t: R, t_offset: R, scale: f64) -> R {
    (t - t_offset).times(scale * (1.0 + PADDING))
}

/// The current `t_max` of each ray of a batch, in tree space.
pub struct RayLimits {
    pub(super) t_max: Box<[f32; BATCH]>,
    /// Each ray's origin was advanced by this distance, in scene units.
    t_offset: Box<[f64; BATCH]>,
    scale: f64,
}

impl Default for RayLimits {
    fn default() -> Self {
        Self { t_max: boxed_array(), t_offset: boxed_array(), scale: 1.0 }
    }
}

impl RayLimits {
    /// Lowers a ray's `t_max` to `t`, which is in scene units.
    #[inline(always)]
    pub fn shorten(&mut self, ray: usize, t: f64) {
        self.t_max[ray] = scaled_t_max(t, self.t_offset[ray], self.scale) as f32;
    }

    /// Applies [`Self::shorten`] to the four rays from `4 * quad` on.
    #[inline(always)]
    pub fn shorten_quad<S: Simd>(&mut self, simd: S, quad: usize, t: F64x4<S>) {
        let t_offset = F64x4::load(simd, &self.t_offset.as_chunks().0[quad]);
        self.t_max.as_chunks_mut().0[quad] = scaled_t_max(t, t_offset, self.scale).narrow();
    }
}
