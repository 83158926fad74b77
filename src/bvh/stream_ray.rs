//! One ray as the stream keeps it.

use fearless_simd::Simd;

use super::cull::{CullBlock, SlabRay};
use super::node::Octant;
use crate::math::lanes::F32x8;
use crate::math::{Mask, Real, Vec3};
use crate::rays::BLOCK;

/// A lane of a [`CullBlock`], gathered into one cache line, since the stream visits rays in any order.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct StreamRay {
    entry_offset: Vec3<f32>,
    exit_offset: Vec3<f32>,
    pub inv_direction: Vec3<f32>,
    pub octant: Octant,
    /// The ray runs most nearly along this axis. From here on, fields serve only triangle groups.
    pub z_axis: u8,
    /// These are the ray's negated slopes over that axis.
    pub shear: [f32; 2],
    pub origin: [f32; 3],
    pub origin_error: f32,
}

impl StreamRay {
    /// Copies the chosen `lanes` of a block. `shears` tells whether triangle groups lie ahead.
    #[inline(always)]
    pub fn set_block<S: Simd>(simd: S, rays: &mut [Self; BLOCK], block: &CullBlock, lanes: u8, shears: bool) {
        let inverse = block.inv_direction.load(simd);
        let octants = (spread(inverse.x.negative().bits())
            | spread(inverse.y.negative().bits()) << 1
            | spread(inverse.z.negative().bits()) << 2)
            .to_le_bytes();
        let (z_axes, shear) = if shears { shear(inverse) } else { Default::default() };
        for lane in crate::math::set_bits(lanes).map(|lane| lane % BLOCK) {
            let ray = &mut rays[lane];
            (ray.entry_offset, ray.exit_offset) = (block.entry_offset.get(lane), block.exit_offset.get(lane));
            (ray.inv_direction, ray.octant) = (block.inv_direction.get(lane), Octant(octants[lane]));
            if shears {
                (ray.z_axis, ray.shear) = (z_axes[lane], [shear[0][lane], shear[1][lane]]);
                (ray.origin, ray.origin_error) =
                    (block.origin.get(lane).to_array(), block.origin_error[lane]);
            }
        }
    }

    /// Broadcasts the ray to every lane.
    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S) -> SlabRay<S> {
        SlabRay {
            entry_offset: self.entry_offset.to_lanes(simd),
            exit_offset: self.exit_offset.to_lanes(simd),
            inv_direction: self.inv_direction.to_lanes(simd),
        }
    }
}

/// Returns each ray's main axis, and its negated slopes over that axis.
#[inline(always)]
fn shear<S: Simd>(inverse: Vec3<F32x8<S>>) -> ([u8; BLOCK], [[f32; BLOCK]; 2]) {
    let Vec3 { x, y, z } = inverse;
    let along_z = z.abs().less(x.abs().min(y.abs()));
    let along_y = y.abs().less(x.abs()) & !along_z;
    let turned =
        Vec3::select(along_z, inverse, Vec3::select(along_y, Vec3::new(z, x, y), Vec3::new(y, z, x)));
    (
        (spread(along_y.bits()) | spread(along_z.bits()) << 1).to_le_bytes(),
        [(-turned.z / turned.x).array(), (-turned.z / turned.y).array()],
    )
}

/// Moves bit `i` of a byte to byte `i` of a word.
#[inline(always)]
fn spread(bits: u8) -> u64 {
    static TABLE: [u64; 256] = {
        let mut table = [0; 256];
        let mut bits = 1;
        while bits < 256 {
            table[bits] = table[bits / 2] << 8 | (bits % 2) as u64;
            bits += 1;
        }
        table
    };
    TABLE[usize::from(bits)]
}
