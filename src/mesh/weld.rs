//! Finds the vertices that have the same position, on all cores.
//!
//! The threads share a hash table of indices. Each slot keeps the least index that has its position, so
//! the outcome does not depend on which thread came first.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::buffer::{Buffer, as_atomic};
use crate::math::Vec3;
use crate::parallel;

/// A slot holds an index plus one, or this.
const VACANT: u32 = 0;
/// This many slots are read ahead at a time, so that their cache misses overlap.
const READ_AHEAD: usize = 32;

/// Returns, for each index below `count`, the first that has the same position. None may be NaN.
pub fn first_at_position(count: usize, position: impl Fn(usize) -> Vec3 + Sync) -> Buffer<u32> {
    let (mut table, mut firsts) = (Buffer::zeroed((2 * count).min(u32::MAX as usize)), Buffer::zeroed(count));
    let slots = as_atomic(&mut table);
    parallel::map_chunks_mut(&mut firsts, |start, chunk| {
        for (group, start) in chunk.chunks_mut(READ_AHEAD).zip((start..).step_by(READ_AHEAD)) {
            for (slot, index) in group.iter_mut().zip(start..) {
                *slot = ((u128::from(hash(position(index))) * slots.len() as u128) >> 64) as u32;
            }
            group.iter().for_each(|&slot| _ = std::hint::black_box(slots[slot as usize].load(Relaxed)));
            for (slot, index) in group.iter_mut().zip(start..) {
                *slot = insert(slots, *slot as usize, index, &position) as u32;
            }
        }
    });
    parallel::update(&mut firsts, |slot| slots[slot as usize].load(Relaxed) - 1);
    firsts
}

#[inline]
fn hash(position: Vec3) -> u64 {
    let mix = |hash: u64, value: f64| {
        // Adding 0 turns -0 into 0.
        let product = u128::from(hash ^ (value + 0.0).to_bits()) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    position.to_array().into_iter().fold(0x243f_6a88_85a3_08d3, mix).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// Probes from `slot` on, and returns the slot that stands for the position of `index`.
#[inline]
fn insert(slots: &[AtomicU32], mut slot: usize, index: usize, position: impl Fn(usize) -> Vec3) -> usize {
    let (entry, wanted) = (index as u32 + 1, position(index));
    loop {
        let mut known = slots[slot].load(Relaxed);
        if known == VACANT {
            match slots[slot].compare_exchange(VACANT, entry, Relaxed, Relaxed) {
                Ok(_) => return slot,
                Err(other) => known = other,
            }
        }
        if position(known as usize - 1) == wanted {
            if entry < known {
                slots[slot].fetch_min(entry, Relaxed);
            }
            return slot;
        }
        slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
    }
}

/// Numbers the distinct positions among some corners, in the order of their first use.
pub struct Welding {
    /// A corner has [`Self::IS_FIRST`] and its vertex here, or else the first corner at its position.
    links: Buffer<u32>,
}

impl Welding {
    const IS_FIRST: u32 = 1 << 31;

    /// Returns the welding, and the positions of its vertices.
    pub fn new(corners: usize, position: impl Fn(usize) -> Vec3 + Sync) -> (Self, Vec<Vec3>) {
        let mut links = first_at_position(corners, &position);
        let by_chunk = parallel::map_chunks_mut(&mut links, |start, chunk| {
            (start as u32..)
                .zip(chunk)
                .filter(|(corner, first)| corner == *first)
                .map(|pair| pair.0)
                .collect()
        });
        let firsts: Vec<u32> = parallel::concat(by_chunk);
        let shared_links = as_atomic(&mut links);
        let positions = parallel::tabulate(firsts.len(), |vertex| {
            shared_links[firsts[vertex] as usize].store(Self::IS_FIRST | vertex as u32, Relaxed);
            position(firsts[vertex] as usize)
        });
        (Self { links }, positions)
    }

    #[inline]
    pub fn vertex(&self, corner: usize) -> u32 {
        let links = &*self.links;
        let link = links[corner];
        Self::IS_FIRST ^ if link & Self::IS_FIRST == 0 { links[link as usize] } else { link }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vertices_are_numbered_by_first_use_on_any_number_of_threads() {
        let mut random = fastrand::Rng::with_seed(3);
        let keys: Vec<u16> = (0..60_000).map(|_| random.u16(..20_000)).collect();
        let mut numbers = std::collections::HashMap::new();
        let number = |key: &u16| {
            let next = numbers.len() as u32;
            *numbers.entry(*key).or_insert(next)
        };
        let expected: Vec<u32> = keys.iter().map(number).collect();
        let position = |corner: usize| Vec3::new(keys[corner].into(), [0.0, -0.0][corner % 2], 1.0);
        for threads in [1, 8] {
            let (welding, positions) =
                parallel::pool(threads).unwrap().install(|| Welding::new(keys.len(), position));
            assert_eq!(positions.len(), numbers.len());
            for (corner, &vertex) in expected.iter().enumerate() {
                assert_eq!((welding.vertex(corner), positions[vertex as usize]), (vertex, position(corner)));
            }
        }
    }
}
