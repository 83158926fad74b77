//! Finds a world's emissive leaves, however deep in instances.

use std::collections::HashMap;
use std::rc::Rc;

use super::geometry::leaf_kind;
use super::{Geometry, HitId, Model, Style, World};
use crate::bvh::Leaf;
use crate::color::Color;
use crate::math::Affine;
use crate::shape::Kind;

/// Instances are opened until this many leaves have been seen in them. Each of the rest is then one emitter.
const MAX_INSTANCED_LEAVES: usize = 1 << 21;

pub struct EmissiveLeaf<'a> {
    pub hit_id: HitId,
    /// The leaf belongs to this geometry, which has this placement in the world if it is instanced.
    pub geometry: &'a Geometry,
    pub placement: Option<Affine>,
    pub style: Style,
    pub max_radiance: f32,
}

/// Lists the emissive leaves, in the order in which they are written.
pub fn find(world: &World) -> Vec<EmissiveLeaf<'_>> {
    let mut search =
        Search { world, candidates: HashMap::new(), budget: MAX_INSTANCED_LEAVES, found: Vec::new() };
    for &leaf in search.candidates(&world.root, Style::default()).iter() {
        let start = search.found.len();
        if search.add(&world.root.geometry, leaf, None, Style::default()).is_none() {
            search.found.truncate(start);
            search.add_whole(&world.root.geometry, leaf, None, Style::default());
        }
    }
    search.found
}

struct Search<'a> {
    world: &'a World,
    /// These leaves of a model may emit, when what it inherits does or does not.
    candidates: HashMap<(*const Model, bool), Rc<[Leaf]>>,
    budget: usize,
    found: Vec<EmissiveLeaf<'a>>,
}

impl<'a> Search<'a> {
    fn candidates(&mut self, model: &Model, inherited: Style) -> Rc<[Leaf]> {
        let emits = |style: Style| f32::from(self.world.material(style.material).is_emitter());
        let leaves = self.candidates.entry((model, emits(inherited) > 0.0)).or_insert_with(|| {
            model
                .geometry
                .leaves()
                .filter(|&leaf| greatest(&model.geometry, leaf, inherited, emits) > 0.0)
                .collect()
        });
        leaves.clone()
    }

    /// Adds a leaf, or what is within it if it is an instance. Returns `None` if the budget runs out.
    fn add(
        &mut self,
        geometry: &'a Geometry,
        leaf: Leaf,
        placement: Option<Affine>,
        inherited: Style,
    ) -> Option<()> {
        if leaf_kind(leaf) != Kind::Instance {
            self.add_whole(geometry, leaf, placement, inherited);
            return Some(());
        }
        let (instance, style) =
            (&geometry.instances[leaf.index()], geometry.appearance(leaf).style.or(inherited));
        let (own, start) = (instance.frame.world_from_local(), self.found.len());
        let (placement, leaves) =
            (placement.map_or(own, |outer| outer * own), self.candidates(&instance.model, style));
        self.budget = self.budget.checked_sub(leaves.len())?;
        for &inner in leaves.iter() {
            self.add(&instance.model.geometry, inner, Some(placement), style)?;
        }
        for EmissiveLeaf { hit_id, .. } in &mut self.found[start..] {
            hit_id.path = geometry.push_instance(leaf, hit_id.path);
        }
        Some(())
    }

    fn add_whole(&mut self, geometry: &'a Geometry, leaf: Leaf, placement: Option<Affine>, inherited: Style) {
        let max_radiance = greatest(geometry, leaf, inherited, |style| {
            self.world.material(style.material).emitter_radiance(style.color).map_or(0.0, Color::max_channel)
        });
        if max_radiance > 0.0 {
            let style = geometry.appearance(leaf).style.or(inherited);
            self.found.push(EmissiveLeaf { hit_id: leaf.into(), geometry, placement, style, max_radiance });
        }
    }
}

/// Returns the greatest `value` of any style within a leaf.
fn greatest(geometry: &Geometry, leaf: Leaf, inherited: Style, value: impl Fn(Style) -> f32) -> f32 {
    let style = geometry.appearance(leaf).style.or(inherited);
    match leaf_kind(leaf) {
        Kind::Solid => geometry.solids[leaf.index()]
            .appearances()
            .map(|part| value(part.style.or(inherited)))
            .fold(0.0, f32::max),
        Kind::Instance => {
            let materials = geometry.instances[leaf.index()].model.materials.iter();
            materials.map(|&material| value(Style { material, color: None }.or(style))).fold(0.0, f32::max)
        }
        _ => value(style),
    }
}
