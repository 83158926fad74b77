//! A small cache of what lies behind the surfaces that a batch has hit. Its rays cross the same few again and again.

use super::StackId;
use crate::bvh::Leaf;
use crate::color::Color;

const SLOTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct InterfaceKey {
    pub leaf: Leaf,
    pub near: StackId,
    pub is_front: bool,
}

#[derive(Clone, Copy)]
pub struct KnownInterface {
    pub ior: f32,
    pub far: StackId,
    /// The surface has this colour, which is white where its medium does the tinting.
    pub color: Color,
}

pub struct KnownInterfaces([Option<(InterfaceKey, KnownInterface)>; SLOTS]);

impl KnownInterfaces {
    pub const EMPTY: Self = Self([None; SLOTS]);

    #[inline(always)]
    pub fn get(&self, key: InterfaceKey) -> Option<KnownInterface> {
        self.0[slot(key)].filter(|(stored, _)| *stored == key).map(|(_, known)| known)
    }

    pub fn insert(&mut self, key: InterfaceKey, known: KnownInterface) {
        self.0[slot(key)] = Some((key, known));
    }
}

#[inline(always)]
fn slot(key: InterfaceKey) -> usize {
    (2 * key.leaf.index() + usize::from(key.is_front)) % SLOTS
}
