//! The objects that give off light, and directions toward them.
//!
//! A direction is aimed at a simple stand-in around the object and then traced. So any shape,
//! solid or instance can be a lamp, textured or not, with no sampling code of its own.

use super::geometry::kind_of;
use super::stand_in::StandIn;
use super::{Style, World};
use crate::bvh::{Contents, Leaf};
use crate::light::{Cluster, LightTree, Pick};
use crate::material::{Finish, Material};
use crate::math::{Ray, Vec3};
use crate::shape::Kind;

/// A direction toward an emitter.
pub struct Aim {
    pub direction: Vec3,
    /// Zero if there is no use in tracing it.
    pub density: f64,
    pub leaf: Leaf,
}

/// Those with bounds. An endless one fills so much of the sky that bounces find it.
#[derive(Default)]
pub struct Emitters {
    /// In the order of their leaves.
    list: Vec<(Leaf, StandIn)>,
    tree: LightTree,
}

impl Emitters {
    pub fn new(world: &World) -> Self {
        let (geometry, mut list, mut clusters) = (&world.root.geometry, Vec::new(), Vec::new());
        let radiance = |style: Style| match world.material(style.material) {
            material @ Material { finish: Finish::Emissive { intensity }, .. } => {
                intensity * style.color.unwrap_or(material.color).brightest()
            }
            _ => 0.0,
        };
        if !world.used_materials().any(Material::glows) {
            return Self::default();
        }
        for leaf in geometry.leaves() {
            let (own, bounds) = (geometry.look(leaf).style, geometry.bounds(leaf));
            let brightest = match kind_of(leaf) {
                Kind::Solid => {
                    geometry.solids[leaf.index()].looks().map(|look| radiance(look.style)).fold(0.0, f32::max)
                }
                Kind::Instance => geometry.instances[leaf.index()]
                    .model
                    .materials
                    .iter()
                    .map(|&material| radiance(Style { material, color: None }.or(own)))
                    .fold(0.0, f32::max),
                _ => radiance(own),
            };
            if brightest > 0.0 && bounds.is_finite() {
                let stand_in = StandIn::of(geometry, leaf);
                clusters.push(Cluster {
                    bounds,
                    fading: f64::from(brightest) * stand_in.cross_section(),
                    steady: 0.0,
                });
                list.push((leaf, stand_in));
            }
        }
        Self { list, tree: LightTree::new(&clusters) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// There must be an emitter.
    #[inline(always)]
    pub fn aim(&self, origin: Vec3, [u, v]: [f64; 2]) -> Aim {
        let Pick { light, chance, rest } = self.tree.pick(origin, u);
        let (leaf, stand_in) = &self.list[light];
        let direction = stand_in.aim(origin, [rest, v]);
        Aim { direction, density: chance * stand_in.density(&Ray { origin, direction }), leaf: *leaf }
    }

    /// With which [`Self::aim`] gives a ray that hits `leaf`.
    pub fn density(&self, ray: &Ray, leaf: Leaf) -> f64 {
        self.list
            .binary_search_by_key(&leaf, |entry| entry.0)
            .map_or(0.0, |index| self.tree.chance(ray.origin, index) * self.list[index].1.density(ray))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Span;
    use crate::sampling::testing::assert_density;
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
            let world = scene.job(&RenderOptions::default()).unwrap().stage.world;
            let (emitters, origin) = (Emitters::new(world), Vec3::ZERO);
            let leaf = emitters.list[0].0;
            let density = |direction| {
                let ray = Ray { origin, direction };
                if world.root.geometry.shape(leaf).unwrap().distance(&ray, Span::AHEAD).is_finite() {
                    emitters.density(&ray, leaf)
                } else {
                    0.0
                }
            };
            assert_density(|pair, _| Some(emitters.aim(origin, pair).direction), density);
        }
    }
}
