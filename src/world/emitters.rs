//! Samples directions toward emissive objects.
//!
//! A light tree picks an emitter, a direction is sampled toward its [`EmitterProxy`], and the caller
//! traces that ray to see whether it hits the emitter. So any shape, solid or instance can be an area
//! light, textured or not, with no sampling code of its own.

use super::emitter_proxy::{EmitterProxy, ProxySample};
use super::emitter_search::{self, EmissiveLeaf};
use super::{HitId, World};
use crate::bvh::{BvhSource, Leaf};
use crate::color::Color;
use crate::light::{LightBounds, LightTree, SampledLights};
use crate::material::Material;
use crate::math::lanes::{F64x4, F64x8, Simd};
use crate::math::{Ray, Vec3};
use crate::rays::BLOCK;

pub struct Emitter {
    /// The emitter is a leaf at any depth, or a whole instance at the top level.
    pub hit_id: HitId,
    /// This is the radiance, if every sampled direction that hits the emitter sees the same.
    pub uniform_radiance: Option<Color>,
    proxy: EmitterProxy,
}

impl Emitter {
    /// Tells whether a hit is on this emitter.
    #[inline(always)]
    pub fn holds(&self, world: &World, hit_id: HitId) -> bool {
        let HitId { path, leaf, .. } = self.hit_id;
        (path, leaf) == (hit_id.path, hit_id.leaf)
            || (path == 0 && world.outermost_instance(hit_id) == Some(leaf))
    }
}

/// The bounded emitters of a world. An unbounded one subtends so much that BSDF sampling finds it.
#[derive(Default)]
pub struct Emitters {
    /// The list is sorted by hit id.
    list: Vec<Emitter>,
    tree: LightTree,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        if !world.used_materials().any(Material::is_emitter) {
            return Self::default();
        }
        let (mut leaves, mut list, mut light_bounds) = (emitter_search::find(world), Vec::new(), Vec::new());
        leaves.sort_unstable_by_key(|leaf| leaf.hit_id);
        for EmissiveLeaf { hit_id, geometry, placement, style, max_radiance } in leaves {
            let bounds = geometry.bounds(hit_id.leaf);
            if !bounds.is_finite() {
                continue;
            }
            let (proxy, material) =
                (EmitterProxy::new(geometry, hit_id.leaf, placement), world.material(style.material));
            light_bounds.push(LightBounds {
                bounds: placement.map_or(bounds, |placement| bounds.transformed(&placement)),
                falloff_power: f64::from(max_radiance) * proxy.mean_projected_area(),
                constant_power: 0.0,
            });
            // These proxies are the emitters themselves, and are sampled only from the front. A hole would
            // let a ray reach the back.
            let is_uniform = matches!(proxy, EmitterProxy::Sphere(_) | EmitterProxy::Triangle(_))
                && !material.has_textured_emission()
                && material.opacity.is_none()
                && geometry.appearance(hit_id.leaf).clip.is_none();
            let uniform_radiance = if is_uniform { material.emitter_radiance(style.color) } else { None };
            list.push(Emitter { hit_id, uniform_radiance, proxy });
        }
        Self { list, tree: LightTree::new(&light_bounds) }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Samples an emitter and a direction toward it for each of eight points. There must be an emitter.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        origin: Vec3<F64x8<S>>,
        [u, v]: [F64x8<S>; 2],
    ) -> ([&Emitter; BLOCK], ProxySample<F64x8<S>>) {
        let (mut emitters, zero) = ([&self.list[0]; BLOCK], F64x4::splat(simd, 0.0));
        let mut halves = [ProxySample { direction: Vec3::splat(zero), pdf: zero, min_distance: zero }; 2];
        // A loop keeps to one copy of this large body.
        for (half, result) in halves.iter_mut().enumerate() {
            let origin = origin.half(half);
            let SampledLights { lights, probability, u_remapped } =
                self.tree.sample(simd, origin, u.half(half));
            let chosen = lights.map(|light| &self.list[light]);
            let proxies = chosen.map(|emitter| &emitter.proxy);
            let sample = EmitterProxy::sample(simd, proxies, origin, [u_remapped, v.half(half)]);
            emitters.as_chunks_mut().0[half] = chosen;
            *result = ProxySample { pdf: probability * sample.pdf, ..sample };
        }
        let [low, high] = halves;
        let sample = ProxySample {
            direction: Vec3::join(low.direction, high.direction),
            pdf: F64x8::join(low.pdf, high.pdf),
            min_distance: F64x8::join(low.min_distance, high.min_distance),
        };
        (emitters, sample)
    }

    /// Returns the solid-angle pdf with which [`Self::sample`] gives a ray that ends at `hit_id`.
    pub fn pdf(&self, world: &World, ray: &Ray, hit_id: HitId) -> f64 {
        let find = |path: u64, leaf: Leaf| {
            self.list
                .binary_search_by_key(&(path, leaf), |emitter| (emitter.hit_id.path, emitter.hit_id.leaf))
                .ok()
        };
        find(hit_id.path, hit_id.leaf)
            .or_else(|| find(0, world.outermost_instance(hit_id)?))
            .map_or(0.0, |index| self.tree.probability(ray.origin, index) * self.list[index].proxy.pdf(ray))
    }
}

impl World {
    #[inline(always)]
    fn outermost_instance(&self, hit_id: HitId) -> Option<Leaf> {
        (hit_id.path != 0).then(|| self.root.geometry.pop_instance(hit_id.path).0)
    }
}
