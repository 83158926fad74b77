//! Rays as the tree sees them: in its space, in single precision, and slightly thick.

use super::node::Octant;
use super::space::{EXTENT, PADDING, TreeSpace};
use crate::math::lanes::{F32x8, F64x4, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding};
use crate::rays::{BATCH, BLOCK, BLOCKS, PACKET, RayBlock, boxed_array};

/// Stands in for a zero component, so that no product is 0 × ∞.
const LEAST_SLOPE: f64 = 1e-20;
/// Rays from farther out than this first step up to the tree, or padding would make them fat.
const FAR: f64 = 64.0 * EXTENT;

/// A ray reduced to what a slab test needs: t = (plane − origin) · inverse.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct CullRay<T> {
    /// The origin moved forward, which makes entries early.
    pub entry_origin: Vec3<T>,
    /// The origin moved back, which makes exits late.
    pub exit_origin: Vec3<T>,
    pub inv_direction: Vec3<T>,
}

impl<S: Simd> CullRay<F32x8<S>> {
    /// Also returns how far along the rays the new origins lie, in the scene's units.
    #[inline(always)]
    pub fn new(space: &TreeSpace, ray: &Ray<F64x8<S>>) -> (Self, F64x8<S>) {
        let like = ray.origin.x;
        let mut origin = (ray.origin - space.center.broadcast(like)) * like.constant(space.scale);
        let (mut skipped, mut blur) = (like.zero(), like.zero().narrow());
        let far = like.constant(FAR).less(origin.max_abs());
        if far.any() {
            let step =
                (-origin.dot(ray.direction) - like.constant(2.0 * EXTENT)).max(like.zero()).masked(far);
            let cap = Vec3::splat(like.constant(1e30));
            origin = (origin + ray.direction * step).min(cap).max(-cap);
            skipped = step.times(1.0 / space.scale);
            blur = step.times(rounding::POSITION).min(cap.x).narrow();
        }
        let (origin, direction) = (origin.narrow(), ray.direction.narrow());
        let [x, y, z] = [
            Self::axis(origin.x, direction.x, blur),
            Self::axis(origin.y, direction.y, blur),
            Self::axis(origin.z, direction.z, blur),
        ];
        let (pad, inv_direction) = (Vec3::new(x.0, y.0, z.0), Vec3::new(x.1, y.1, z.1));
        (Self { entry_origin: origin + pad, exit_origin: origin - pad, inv_direction }, skipped)
    }

    /// The padding along the direction, and the direction's inverse.
    #[inline(always)]
    fn axis(origin: F32x8<S>, direction: F32x8<S>, blur: F32x8<S>) -> (F32x8<S>, F32x8<S>) {
        let slope = direction.abs().max(direction.constant(LEAST_SLOPE)).copysign(direction);
        ((origin.abs().times(PADDING) + blur).copysign(direction), slope.recip())
    }

    /// Where each of the direction's components is negative.
    #[inline(always)]
    pub fn descending(&self) -> [u8; 3] {
        [
            self.inv_direction.x.negative().bits(),
            self.inv_direction.y.negative().bits(),
            self.inv_direction.z.negative().bits(),
        ]
    }

    /// The distances to the planes by which rays enter and leave slabs.
    #[inline(always)]
    pub fn distances(&self, near: Vec3<F32x8<S>>, far: Vec3<F32x8<S>>) -> (Vec3<F32x8<S>>, Vec3<F32x8<S>>) {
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

    /// One of the rays in every lane.
    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S, lane: usize) -> CullRay<F32x8<S>> {
        CullRay {
            entry_origin: self.entry_origin.each_ref().broadcast_lane(simd, lane),
            exit_origin: self.exit_origin.each_ref().broadcast_lane(simd, lane),
            inv_direction: self.inv_direction.each_ref().broadcast_lane(simd, lane),
        }
    }
}

/// A bit for each ray of a packet.
#[derive(Clone, Copy, Default)]
pub struct PacketBits {
    pub live: u64,
    pub descending: [u64; 3],
}

/// A batch of rays, ready for culling.
pub struct CullRays {
    pub blocks: Box<[CullBlock; BLOCKS]>,
    pub bits: [PacketBits; BATCH / PACKET],
    pub octants: Box<[[u8; BLOCK]; BLOCKS]>,
    count: usize,
}

impl Default for CullRays {
    fn default() -> Self {
        Self { blocks: boxed_array(), bits: [PacketBits::default(); _], octants: boxed_array(), count: 0 }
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
        self.count = (blocks.len() * BLOCK).div_ceil(PACKET);
        self.bits[..self.count].fill(PacketBits::default());
        limits.scale = space.scale;
        for (index, block) in blocks.iter().enumerate().take(BLOCKS).filter(|(_, block)| block.live != 0) {
            let (ray, skipped) = CullRay::new(space, &block.load(simd));
            self.blocks[index] = CullRay {
                entry_origin: ray.entry_origin.arrays(),
                exit_origin: ray.exit_origin.arrays(),
                inv_direction: ray.inv_direction.arrays(),
            };
            limits.skipped.as_chunks_mut().0[index] = skipped.array();
            limits.t_max.as_chunks_mut().0[index] =
                scaled_t_max(F64x8::load(simd, &block.far), skipped, space.scale).narrow().array();

            let (bits, shift) = (&mut self.bits[index * BLOCK / PACKET], index * BLOCK % PACKET);
            bits.live |= u64::from(block.live) << shift;
            let mut octants = 0;
            for (axis, descending) in ray.descending().into_iter().enumerate() {
                bits.descending[axis] |= u64::from(descending) << shift;
                octants |= BIT_PER_BYTE[usize::from(descending)] << axis;
            }
            self.octants[index] = octants.to_le_bytes();
        }
    }

    pub fn packets(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn octant(&self, ray: usize) -> Octant {
        Octant(self.octants.as_flattened()[ray])
    }
}

/// Bit `i` of the index, moved to byte `i`.
static BIT_PER_BYTE: [u64; 256] = {
    let mut table = [0; 256];
    let mut bits = 1;
    while bits < 256 {
        table[bits] = table[bits / 2] << 8 | (bits % 2) as u64;
        bits += 1;
    }
    table
};

/// A distance in the tree's space, large enough to survive rounding to `f32`.
#[inline(always)]
pub fn scaled_t_max<R: Real>(t: R, skipped: R, scale: f64) -> R {
    (t - skipped).times(scale * (1.0 + PADDING))
}

/// How far each ray of a batch still has to look.
pub struct RayLimits {
    pub(super) t_max: Box<[f32; BATCH]>,
    skipped: Box<[f64; BATCH]>,
    scale: f64,
}

impl Default for RayLimits {
    fn default() -> Self {
        Self { t_max: boxed_array(), skipped: boxed_array(), scale: 1.0 }
    }
}

impl RayLimits {
    /// Nothing beyond `t` matters to `ray` any more.
    #[inline(always)]
    pub fn shorten(&mut self, ray: usize, t: f64) {
        self.t_max[ray] = scaled_t_max(t, self.skipped[ray], self.scale) as f32;
    }

    /// [`Self::shorten`] for the four rays from `4 * quad` on.
    #[inline(always)]
    pub fn shorten_quad<S: Simd>(&mut self, simd: S, quad: usize, t: F64x4<S>) {
        let skipped = F64x4::load(simd, &self.skipped.as_chunks().0[quad]);
        self.t_max.as_chunks_mut().0[quad] = scaled_t_max(t, skipped, self.scale).narrow();
    }
}
