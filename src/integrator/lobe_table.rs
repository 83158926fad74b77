//! The lobes of all that a wavefront has hit.

use crate::material::{Lobes, Shading};
use crate::world::World;

/// Each material's lobes are at its own index. After those come the lobes of single hits, which a texture
/// or the media around them have changed.
pub struct LobeTable {
    pub shading: Shading,
    entries: Vec<Lobes>,
    material_count: usize,
}

impl LobeTable {
    pub fn new(world: &World, shading: Shading) -> Self {
        let entries: Vec<Lobes> = world.materials().iter().map(|material| material.lobes(shading)).collect();
        Self { shading, material_count: entries.len(), entries }
    }

    #[inline(always)]
    pub fn entries(&self) -> &[Lobes] {
        &self.entries
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> &Lobes {
        &self.entries[index as usize]
    }

    /// Adds the lobes of one hit, and returns their index.
    #[inline(always)]
    pub fn push(&mut self, lobes: Lobes) -> u32 {
        self.entries.push(lobes);
        self.entries.len() as u32 - 1
    }

    pub fn forget_hits(&mut self) {
        self.entries.truncate(self.material_count);
    }
}
