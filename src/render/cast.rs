//! Reports what single rays hit, through the renderer's own intersection code.

use std::fmt::Write;

use crate::math::lanes::{SimdLevel, with_simd};
use crate::math::{Ray, Vec3};
use crate::rays::{BATCH, RayBatch};
use crate::texture::Site;
use crate::world::{Target, Tracer, World};

/// Where a ray first meets a surface.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// In units of the ray's direction as given.
    pub t: f64,
    /// In world coordinates.
    pub point: [f64; 3],
    /// The unit geometric normal, out of the solid or to the surface's front.
    pub normal: [f64; 3],
    /// Whether the ray arrives from the side that `normal` points to.
    pub front: bool,
    /// The inverse mapping.
    pub uv: [f64; 2],
    /// The object's place in the scene, such as `objects[3]` or `objects[3].objects[0]`.
    pub object: String,
    /// The name of the object, or of the nearest one around it that has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The material's name.
    pub material: String,
}

/// Directions may have any length. A ray without a direction, or not finite, hits nothing.
pub fn cast(world: &World, rays: &[Ray], level: SimdLevel) -> Vec<Option<Hit>> {
    let mut hits = Vec::with_capacity(rays.len());
    Caster::new(world, level).cast(rays, |index, strike| {
        hits.push(strike.map(|strike| describe(world, &strike, rays[index].direction)));
    });
    hits
}

/// A ray with a unit direction, and what it met first.
pub(super) struct Strike {
    pub ray: Ray,
    pub t: f64,
    pub target: Target,
}

/// One thread's means to cast rays.
pub(super) struct Caster<'a> {
    world: &'a World,
    level: SimdLevel,
    tracer: Tracer,
    batch: RayBatch,
}

impl<'a> Caster<'a> {
    pub fn new(world: &'a World, level: SimdLevel) -> Self {
        Self { world, level, tracer: Tracer::default(), batch: RayBatch::default() }
    }

    /// Tells `visit` of each ray in turn, by its index.
    pub fn cast(&mut self, rays: &[Ray], mut visit: impl FnMut(usize, Option<Strike>)) {
        let Self { world, level, tracer, batch } = self;
        for (number, given) in rays.chunks(BATCH).enumerate() {
            for (index, ray) in given.iter().enumerate() {
                match ray.direction.direction().filter(|_| ray.origin.is_finite()) {
                    Some(direction) => batch.put(index, &Ray { direction, ..*ray }, f64::INFINITY),
                    None => {
                        batch.put(index, &Ray { origin: Vec3::ZERO, direction: Vec3::X }, f64::NEG_INFINITY)
                    }
                }
            }
            let nearest = with_simd!(*level, simd => tracer.nearest(simd, world, batch));
            for index in 0..given.len() {
                let (ray, t) = (batch.get(index), nearest.distances[index]);
                let strike = t.is_finite().then(|| Strike { ray, t, target: nearest.target(index) });
                visit(number * BATCH + index, strike);
            }
        }
    }
}

fn describe(world: &World, &Strike { ray, t, target }: &Strike, given: Vec3) -> Hit {
    let contact = world.contact(target, &ray, t);
    let (normal, uv) = (contact.facet.unit_normal(&ray), contact.uv(Vec3::ZERO));
    let (indices, name) = world.identify(&contact);
    let mut object = String::new();
    for index in indices {
        let _ = write!(object, "{}objects[{index}]", if object.is_empty() { "" } else { "." });
    }
    // Adding 0 turns -0 into 0.
    let plain = |vector: Vec3| (vector + Vec3::ZERO).to_array();
    Hit {
        t: t / given.dot(ray.direction),
        point: plain(ray.at(t)),
        normal: plain(normal),
        front: normal.dot(ray.direction) <= 0.0,
        uv: [uv.x + 0.0, uv.y + 0.0],
        object,
        name: name.map(str::to_owned),
        material: world.material(contact.style.material).name.to_string(),
    }
}
