//! Conservative single-precision rays for slab tests.
//!
//! Traversal runs in `f32`, yet must never cull a leaf that the `f64` intersection test would hit. A
//! ray is moved into the tree's space and given two origins, padded along the direction by more than the
//! rounding error: one makes every entry distance early, and the other makes every exit distance late.
//! Boxes and `t_max` are padded likewise. So the computed interval always contains the exact one, and
//! rounding can only cost an extra leaf test. For the same reason this code may use fused multiply-adds,
//! whose results differ between CPUs.

use fearless_simd::prelude::*;

use super::Trees;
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
    entry_offset: Vec3<F32x8<S>>,
    exit_offset: Vec3<F32x8<S>>,
    inv_direction: Vec3<F32x8<S>>,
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
    entry_offset: Vec3<[f32; BLOCK]>,
    exit_offset: Vec3<[f32; BLOCK]>,
    pub inv_direction: Vec3<[f32; BLOCK]>,
    pub origin: Vec3<[f32; BLOCK]>,
    /// No coordinate of the origin is further than half of this from the exact one.
    pub origin_error: [f32; BLOCK],
    /// These negated slopes of the ray over its main axis are set only for trees with triangle groups.
    pub shear: [[f32; BLOCK]; 2],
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

    /// Broadcasts one of the rays to every lane.
    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S, lane: usize) -> SlabRay<S> {
        SlabRay {
            entry_offset: self.entry_offset.each_ref().broadcast_lane(simd, lane),
            exit_offset: self.exit_offset.each_ref().broadcast_lane(simd, lane),
            inv_direction: self.inv_direction.each_ref().broadcast_lane(simd, lane),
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

    /// Sets the shears, and returns each ray's main axis.
    #[inline(always)]
    fn set_shear<S: Simd>(&mut self, simd: S, direction: Vec3<F32x8<S>>) -> [u8; BLOCK] {
        let (Vec3 { x, y, z }, inverse) = (direction, self.inv_direction.load(simd));
        let along_z = x.abs().max(y.abs()).less(z.abs());
        let along_y = x.abs().less(y.abs()) & !along_z;
        let turned = Vec3::select(
            along_z,
            Vec3::new(x, y, inverse.z),
            Vec3::select(along_y, Vec3::new(z, x, inverse.y), Vec3::new(y, z, inverse.x)),
        );
        self.shear = [(-turned.x * turned.z).array(), (-turned.y * turned.z).array()];
        (BIT_PER_BYTE[usize::from(along_y.bits())] | BIT_PER_BYTE[usize::from(along_z.bits())] << 1)
            .to_le_bytes()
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
    /// These are the axes that the rays run most nearly along, which the shears are for.
    pub z_axes: Box<[[u8; BLOCK]; BLOCKS]>,
    packet_count: usize,
}

impl Default for CullRays {
    fn default() -> Self {
        Self {
            blocks: boxed_array(),
            masks: [PacketMasks::default(); _],
            octants: boxed_array(),
            z_axes: boxed_array(),
            packet_count: 0,
        }
    }
}

impl CullRays {
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, trees: &Trees, blocks: &[RayBlock], limits: &mut RayLimits) {
        self.packet_count = (blocks.len() * BLOCK).div_ceil(PACKET);
        self.masks[..self.packet_count].fill(PacketMasks::default());

        for (index, block) in blocks.iter().enumerate().take(BLOCKS).filter(|(_, block)| block.live != 0) {
            let (center, scale) = spaces(simd, trees, index);
            let (ray, cull) = (block.load(simd), &mut self.blocks[index]);
            let t_offset = match cull.set((ray.origin - center) * scale, ray.direction) {
                Some(advance) => advance / scale,
                None => scale.zero(),
            };
            if trees.has_groups {
                self.z_axes[index] = cull.set_shear(simd, ray.direction.narrow());
            }
            let t_scale = scale.times(1.0 + PADDING);
            (limits.t_offset.as_chunks_mut().0[index], limits.t_scale.as_chunks_mut().0[index]) =
                (t_offset.array(), t_scale.array());
            limits.t_max.as_chunks_mut().0[index] =
                ((F64x8::load(simd, &block.t_max) - t_offset) * t_scale).narrow().array();

            let (masks, shift) = (&mut self.masks[index * BLOCK / PACKET], index * BLOCK % PACKET);
            masks.live |= u64::from(block.live) << shift;
            let mut octants = 0;
            for axis in 0..3 {
                let direction_is_negative = F32x8::load(simd, &cull.inv_direction[axis]).negative().bits();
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

/// Returns the centres and scales of the tree spaces for block `index` of the rays.
#[inline(always)]
fn spaces<S: Simd>(simd: S, trees: &Trees, index: usize) -> (Vec3<F64x8<S>>, F64x8<S>) {
    if let Some(tree) = trees.shared() {
        let scale = F64x8::splat(simd, tree.bvh.space.scale);
        return (tree.bvh.space.center.broadcast(scale), scale);
    }
    let (mut centers, mut scales) = (Vec3::<[f64; BLOCK]>::default(), [0.0; BLOCK]);
    for (lane, scale) in scales.iter_mut().enumerate() {
        let space = &trees.lookup().of(index * BLOCK + lane).bvh.space;
        centers.set(lane, space.center);
        *scale = space.scale;
    }
    (centers.load(simd), F64x8::load(simd, &scales))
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
