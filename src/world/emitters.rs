//! Samples directions toward emissive objects.
//!
//! A light tree picks an emitter, a direction is sampled toward its [`EmitterProxy`], and the caller
//! traces that ray to see whether it hits the emitter. So any shape, solid or instance can be an area
//! light, textured or not, with no sampling code of its own.

use super::emitter_proxy::EmitterProxy;
use super::geometry::leaf_kind;
use super::{Style, World};
use crate::bvh::{BvhSource, Leaf};
use crate::light::{LightBounds, LightTree, SampledLight};
use crate::material::{Material, MaterialModel};
use crate::math::{Ray, Vec3};
use crate::shape::Kind;

/// A direction toward an emitter.
pub struct EmitterSample {
    pub direction: Vec3,
    /// The pdf is per solid angle, and zero if the direction is not worth tracing.
    pub pdf: f64,
    pub leaf: Leaf,
}

/// The bounded emitters of a world. An unbounded one subtends so much that BSDF sampling finds it.
#[derive(Default)]
pub struct Emitters {
    /// The proxies are sorted by leaf.
    proxies: Vec<(Leaf, EmitterProxy)>,
    tree: LightTree,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        let (geometry, mut proxies, mut light_bounds) = (&world.root.geometry, Vec::new(), Vec::new());
        let radiance = |style: Style| match world.material(style.material) {
            material @ Material { model: MaterialModel::Emissive { intensity }, .. } => {
                intensity * style.color.unwrap_or(material.color).max_channel()
            }
            _ => 0.0,
        };
        if !world.used_materials().any(Material::is_emissive) {
            return Self::default();
        }
        for leaf in geometry.leaves() {
            let (style, bounds) = (geometry.appearance(leaf).style, geometry.bounds(leaf));
            let max_radiance = match leaf_kind(leaf) {
                Kind::Solid => geometry.solids[leaf.index()]
                    .appearances()
                    .map(|appearance| radiance(appearance.style))
                    .fold(0.0, f32::max),
                Kind::Instance => geometry.instances[leaf.index()]
                    .model
                    .materials
                    .iter()
                    .map(|&material| radiance(Style { material, color: None }.or(style)))
                    .fold(0.0, f32::max),
                _ => radiance(style),
            };
            if max_radiance > 0.0 && bounds.is_finite() {
                let proxy = EmitterProxy::new(geometry, leaf);
                light_bounds.push(LightBounds {
                    bounds,
                    falloff_power: f64::from(max_radiance) * proxy.mean_projected_area(),
                    constant_power: 0.0,
                });
                proxies.push((leaf, proxy));
            }
        }
        Self { proxies, tree: LightTree::new(&light_bounds) }
    }

    pub fn is_empty(&self) -> bool {
        self.proxies.is_empty()
    }

    /// Samples an emitter and a direction toward it. There must be an emitter.
    #[inline(always)]
    pub fn sample(&self, origin: Vec3, [u, v]: [f64; 2]) -> EmitterSample {
        let SampledLight { light, probability, u_remapped: rest } = self.tree.sample(origin, u);
        let (leaf, proxy) = &self.proxies[light];
        let direction = proxy.sample(origin, [rest, v]);
        EmitterSample { direction, pdf: probability * proxy.pdf(&Ray { origin, direction }), leaf: *leaf }
    }

    /// Returns the solid-angle pdf with which [`Self::sample`] gives a ray that hits `leaf`.
    pub fn pdf(&self, ray: &Ray, leaf: Leaf) -> f64 {
        self.proxies
            .binary_search_by_key(&leaf, |entry| entry.0)
            .map_or(0.0, |index| self.tree.probability(ray.origin, index) * self.proxies[index].1.pdf(ray))
    }
}
