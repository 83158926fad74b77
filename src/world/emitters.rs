//! The objects that give off light, and directions toward them.
//!
//! A direction is aimed at a simple stand-in around the object and then traced. So any shape,
//! solid or instance can be a lamp, textured or not, with no sampling code of its own.

use std::f64::consts::{PI, TAU};

use super::geometry::{Geometry, kind_of};
use super::{Style, Target, World};
use crate::bvh::{Contents, Leaf};
use crate::light::{Cluster, LightTree};
use crate::material::Finish;
use crate::math::{Affine, Bounds, Ray, Span, Vec3};
use crate::sampling::warp;
use crate::shape::{Frame, Kind, ShapeRef, Sphere};

enum StandIn {
    Sphere(Sphere),
    /// Counter-clockwise from the side that shines.
    Triangle([Vec3; 3]),
    Box(Box<OrientedBox>),
}

struct OrientedBox {
    frame: Frame,
    world_from_local: Affine,
    extent: Bounds,
}

impl OrientedBox {
    /// For each axis, three times the volume between a local point and the face that it sees there.
    fn pyramids(&self, point: Vec3) -> Vec3 {
        let (size, outside) = (
            self.extent.size(),
            (self.extent.min - point).greatest(point - self.extent.max).greatest(Vec3::ZERO),
        );
        outside.scaled(Vec3::new(size.y * size.z, size.z * size.x, size.x * size.y))
    }
}

impl StandIn {
    fn of(geometry: &Geometry, leaf: Leaf) -> Self {
        match geometry.shape(leaf) {
            Some(ShapeRef::Sphere(sphere)) => Self::Sphere(*sphere),
            Some(ShapeRef::Triangle(triangle)) => Self::Triangle(triangle.corners()),
            shape => {
                let (frame, extent) = shape
                    .and_then(ShapeRef::own_box)
                    .unwrap_or_else(|| (Frame::new(&Affine::IDENTITY), geometry.bounds(leaf)));
                Self::Box(Box::new(OrientedBox { frame, world_from_local: frame.world_from_local(), extent }))
            }
        }
    }

    /// The mean area of its outline.
    fn cross_section(&self) -> f64 {
        match self {
            Self::Sphere(sphere) => PI * sphere.radius * sphere.radius,
            Self::Triangle([a, b, c]) => (*b - *a).cross(*c - *a).length() / 4.0,
            Self::Box(cuboid) => {
                let [x, y, z] = [0, 1, 2].map(|axis| {
                    cuboid.world_from_local.linear * (Vec3::AXES[axis] * cuboid.extent.size()[axis])
                });
                (x.cross(y).length() + y.cross(z).length() + z.cross(x).length()) / 2.0
            }
        }
    }

    /// The height of the cap of directions in which a sphere is seen, or NaN from inside.
    fn cap(sphere: &Sphere, from: Vec3) -> f64 {
        let sine_squared = sphere.radius * sphere.radius / (sphere.center - from).dot(sphere.center - from);
        sine_squared / (1.0 + (1.0 - sine_squared).sqrt())
    }

    /// A unit vector, which means nothing unless its density is above 0.
    #[inline(always)]
    fn aim(&self, from: Vec3, [u, v]: [f64; 2]) -> Vec3 {
        let toward = match self {
            Self::Sphere(sphere) => {
                warp::basis((sphere.center - from).unit()).transpose()
                    * warp::cap([u, v], Self::cap(sphere, from))
            }
            Self::Triangle([a, b, c]) => (*a - from) + ((*b - *a) * (1.0 - v) + (*c - *a) * v) * u.sqrt(),
            Self::Box(cuboid) => {
                let point = cuboid.frame.point(from);
                let Vec3 { x, y, z } = cuboid.pyramids(point);
                let u = u * (x + y + z);
                let (axis, u) = if u < x {
                    (0, u / x)
                } else if u < x + y || z == 0.0 {
                    (1, (u - x) / y)
                } else {
                    (2, (u - x - y) / z)
                };
                let mut place = [f64::from(point[axis] > cuboid.extent.max[axis]), u, v];
                place.rotate_right(axis);
                cuboid.world_from_local.linear
                    * (cuboid.extent.min + cuboid.extent.size().scaled(place.into()) - point)
            }
        };
        toward.unit()
    }

    /// With which [`Self::aim`] gives the direction of a ray that meets it.
    #[inline(always)]
    fn density(&self, ray: &Ray) -> f64 {
        let density = match self {
            Self::Sphere(sphere) => 1.0 / (TAU * Self::cap(sphere, ray.origin)),
            Self::Triangle([a, b, c]) => {
                let normal = (*b - *a).cross(*c - *a);
                let height = normal.dot(ray.origin - *a);
                let t = -height / normal.dot(ray.direction);
                if t > 0.0 { 2.0 * t * t * t / height } else { 0.0 }
            }
            Self::Box(cuboid) => {
                let local = cuboid.frame.ray(ray);
                let t = Span::of_box(&local, cuboid.extent.min, cuboid.extent.max).enter;
                t * t * t
                    / (cuboid.pyramids(local.origin).dot(Vec3::all(1.0))
                        * cuboid.world_from_local.linear.determinant().abs())
            }
        };
        if density > 0.0 && density.is_finite() { density } else { 0.0 }
    }
}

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
            material @ crate::material::Material { finish: Finish::Emissive { intensity }, .. } => {
                intensity * style.color.unwrap_or(material.color).brightest()
            }
            _ => 0.0,
        };
        if !world.materials.iter().any(|material| matches!(material.finish, Finish::Emissive { .. })) {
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
        let (index, chance, u) = self.tree.pick(origin, u);
        let (leaf, stand_in) = &self.list[index];
        let direction = stand_in.aim(origin, [u, v]);
        Aim { direction, density: chance * stand_in.density(&Ray { origin, direction }), leaf: *leaf }
    }

    /// With which [`Self::aim`] gives a ray that hits `leaf`.
    pub fn density(&self, ray: &Ray, leaf: Leaf) -> f64 {
        self.list
            .binary_search_by_key(&leaf, |entry| entry.0)
            .map_or(0.0, |index| self.tree.chance(ray.origin, index) * self.list[index].1.density(ray))
    }
}

impl World {
    /// What `target` is part of in the outermost model.
    #[inline(always)]
    pub fn outer_leaf(&self, target: Target) -> Leaf {
        if target.path == 0 { target.leaf } else { self.root.geometry.instance_on(target.path).0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
            warp::assert_density(|pair, _| Some(emitters.aim(origin, pair).direction), density);
        }
    }
}
