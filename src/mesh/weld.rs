//! Finds the vertices that have the same position.

use crate::math::Vec3;

const VACANT: u32 = u32::MAX;

/// A hash table of indices into a list of positions, which costs a few bytes for each.
pub struct Welder {
    slots: Vec<u32>,
    filled: usize,
}

impl Welder {
    pub fn with_capacity(count: usize) -> Self {
        Self { slots: vec![VACANT; (2 * count).max(16).next_power_of_two()], filled: 0 }
    }

    /// Numbers the distinct positions from 0. Returns the number of each entry, and how many are
    /// distinct.
    pub fn position_ids(positions: &[Vec3]) -> (Vec<u32>, usize) {
        let (mut welder, mut ids) =
            (Self::with_capacity(positions.len()), Vec::with_capacity(positions.len()));
        for (index, &position) in (0..).zip(positions) {
            let next = welder.filled as u32;
            let first = welder.find_or_insert(positions, position, index);
            ids.push(if first == index { next } else { ids[first as usize] });
        }
        (ids, welder.filled)
    }

    /// Returns the index of `position` in `positions`, to which it is added if it is new.
    #[inline]
    pub fn add(&mut self, positions: &mut Vec<Vec3>, position: Vec3) -> u32 {
        if 2 * self.filled >= self.slots.len() {
            *self = Self::with_capacity(2 * self.filled);
            for (index, &known) in (0..).zip(&*positions) {
                self.find_or_insert(positions, known, index);
            }
        }
        let index = self.find_or_insert(positions, position, positions.len() as u32);
        if index as usize == positions.len() {
            positions.push(position);
        }
        index
    }

    /// Returns the first index seen at `position`. If there is none, it records and returns `index`.
    #[inline]
    fn find_or_insert(&mut self, positions: &[Vec3], position: Vec3, index: u32) -> u32 {
        let mix = |hash: u64, value: f64| {
            // Adding 0 turns -0 into 0.
            let product = u128::from(hash ^ (value + 0.0).to_bits()) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let mut slot = position.to_array().into_iter().fold(0x243f_6a88_85a3_08d3, mix) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.slots[slot] {
                VACANT => break,
                known if positions[known as usize] == position => return known,
                _ => slot += 1,
            }
        }
        self.slots[slot] = index;
        self.filled += 1;
        index
    }
}
