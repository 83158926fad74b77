//! The objects that give off light, and directions toward them.
//!
//! A direction is aimed at a simple stand-in around the object and then traced. So any shape,
//! solid or instance can be a lamp, textured or not, with no sampling code of its own.

use super::emitter_proxy::EmitterProxy;
use super::geometry::kind_of;
use super::{Style, World};
use crate::bvh::{BvhSource, Leaf};
use crate::light::{LightBounds, LightTree, SampledLight};
use crate::material::{Material, MaterialModel};
use crate::math::{Ray, Vec3};
use crate::shape::Kind;

/// A direction toward an emitter.
pub struct EmitterSample {
    pub direction: Vec3,
    /// Zero if there is no use in tracing it.
    pub pdf: f64,
    pub leaf: Leaf,
}

/// Those with bounds. An endless one fills so much of the sky that bounces find it.
#[derive(Default)]
pub struct Emitters {
    /// In the order of their leaves.
    list: Vec<(Leaf, EmitterProxy)>,
    tree: LightTree,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        let (geometry, mut list, mut clusters) = (&world.root.geometry, Vec::new(), Vec::new());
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
            let (own, bounds) = (geometry.appearance(leaf).style, geometry.bounds(leaf));
            let brightest = match kind_of(leaf) {
                Kind::Solid => geometry.solids[leaf.index()]
                    .appearances()
                    .map(|appearance| radiance(appearance.style))
                    .fold(0.0, f32::max),
                Kind::Instance => geometry.instances[leaf.index()]
                    .model
                    .materials
                    .iter()
                    .map(|&material| radiance(Style { material, color: None }.or(own)))
                    .fold(0.0, f32::max),
                _ => radiance(own),
            };
            if brightest > 0.0 && bounds.is_finite() {
                let proxy = EmitterProxy::of(geometry, leaf);
                clusters.push(LightBounds {
                    bounds,
                    fading: f64::from(brightest) * proxy.cross_section(),
                    steady: 0.0,
                });
                list.push((leaf, proxy));
            }
        }
        Self { list, tree: LightTree::new(&clusters) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// There must be an emitter.
    #[inline(always)]
    pub fn sample(&self, origin: Vec3, [u, v]: [f64; 2]) -> EmitterSample {
        let SampledLight { light, probability, rest } = self.tree.sample(origin, u);
        let (leaf, proxy) = &self.list[light];
        let direction = proxy.sample(origin, [rest, v]);
        EmitterSample { direction, pdf: probability * proxy.pdf(&Ray { origin, direction }), leaf: *leaf }
    }

    /// With which [`Self::sample`] gives a ray that hits `leaf`.
    pub fn pdf(&self, ray: &Ray, leaf: Leaf) -> f64 {
        self.list
            .binary_search_by_key(&leaf, |entry| entry.0)
            .map_or(0.0, |index| self.tree.probability(ray.origin, index) * self.list[index].1.pdf(ray))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Interval;
    use crate::sampling::testing::assert_pdf;
    use crate::scene::{RenderOptions, Scene};

    #[test]
    fn directions_have_the_stated_density() {
        for object in [
            "Sphere(center: (1, 0.5, 1), radius: 1",
            "Polygon(vertices: [(-1, -1, 1), (0, 2, 1), (2, 0, 0.5)]",
            "Box(min: (0.5, 0.3, 0.4), max: (2, 1, 3), transform: [Scale(-1, 2, 1), RotateX(20)]",
        ] {
            let scene =
                Scene::parse(&format!("(materials: {{\"plastic\": Emissive()}}, objects: [{object})])"))
                    .unwrap();
            let world = scene.job(&RenderOptions::default()).unwrap().scene.world;
            let (emitters, origin) = (Emitters::new(world), Vec3::ZERO);
            let leaf = emitters.list[0].0;
            let pdf = |direction| {
                let ray = Ray { origin, direction };
                if world.root.geometry.shape(leaf).unwrap().intersect(&ray, Interval::FORWARD).is_finite() {
                    emitters.pdf(&ray, leaf)
                } else {
                    0.0
                }
            };
            assert_pdf(|pair, _| Some(emitters.sample(origin, pair).direction), pdf);
        }
    }
}
