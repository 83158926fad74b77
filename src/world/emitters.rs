//! Samples directions toward emissive objects.
//!
//! A light tree picks an emitter, a direction is sampled toward its [`EmitterProxy`], and the caller
//! traces that ray to see whether it hits the emitter. So any shape, solid or instance can be an area
//! light, textured or not, with no sampling code of its own.

use super::emitter_proxy::{EmitterProxy, ProxySample};
use super::geometry::leaf_kind;
use super::{Style, World};
use crate::bvh::{BvhSource, Leaf};
use crate::color::Color;
use crate::light::{LightBounds, LightTree, SampledLights};
use crate::material::Material;
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Ray, Vec3};
use crate::shape::Kind;

pub struct Emitter {
    pub leaf: Leaf,
    /// This is the colour and intensity, if every sampled direction that hits the emitter sees the same.
    pub uniform_emission: Option<(Color, f32)>,
    proxy: EmitterProxy,
}

/// The bounded emitters of a world. An unbounded one subtends so much that BSDF sampling finds it.
#[derive(Default)]
pub struct Emitters {
    /// The list is sorted by leaf.
    list: Vec<Emitter>,
    tree: LightTree,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        let (geometry, mut list, mut light_bounds) = (&world.root.geometry, Vec::new(), Vec::new());
        let radiance = |style: Style| {
            let emission = world.material(style.material).emission(style.color);
            emission.map_or(0.0, |(color, intensity)| intensity * color.max_channel())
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
                // These proxies are the emitters themselves, and are sampled only from the front.
                let uniform_emission = match (&proxy, world.material(style.material)) {
                    (EmitterProxy::Sphere(_) | EmitterProxy::Triangle(_), material)
                        if !material.has_textured_emission() =>
                    {
                        material.emission(style.color)
                    }
                    _ => None,
                };
                list.push(Emitter { leaf, uniform_emission, proxy });
            }
        }
        Self { list, tree: LightTree::new(&light_bounds) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Samples an emitter and a direction toward it for each of four points. There must be an emitter.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        origin: Vec3<F64x4<S>>,
        [u, v]: [F64x4<S>; 2],
    ) -> ([&Emitter; 4], ProxySample<F64x4<S>>) {
        let SampledLights { lights, probability, u_remapped } = self.tree.sample(simd, origin, u);
        let emitters = lights.map(|light| &self.list[light]);
        let sample =
            EmitterProxy::sample(simd, emitters.map(|emitter| &emitter.proxy), origin, [u_remapped, v]);
        (emitters, ProxySample { pdf: probability * sample.pdf, ..sample })
    }

    /// Returns the solid-angle pdf with which [`Self::sample`] gives a ray that hits `leaf`.
    pub fn pdf(&self, ray: &Ray, leaf: Leaf) -> f64 {
        self.list
            .binary_search_by_key(&leaf, |emitter| emitter.leaf)
            .map_or(0.0, |index| self.tree.probability(ray.origin, index) * self.list[index].proxy.pdf(ray))
    }
}
