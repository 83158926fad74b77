//! Reports what single rays hit, through the renderer's own intersection code.

use std::fmt::Write;

use crate::math::lanes::{SimdLevel, with_simd};
use crate::math::{Ray, Vec3};
use crate::parallel;
use crate::rays::{BATCH, RayBatch};
use crate::texture::TextureContext;
use crate::world::{Cutouts, HitId, Tracer, World};

/// One parallel task casts this many rays.
const TASK_RAYS: usize = 8 * BATCH;

/// Where a ray first meets a surface.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// The distance to the hit, in units of the ray's direction as given.
    pub t: f64,
    /// The hit point in world coordinates.
    pub point: [f64; 3],
    /// The unit geometric normal, out of the solid or to the surface's front.
    pub normal: [f64; 3],
    /// Whether the ray arrives from the side that `normal` points to.
    pub front: bool,
    /// The surface's (u, v) coordinates at the hit.
    pub uv: [f64; 2],
    /// The object's place in the scene, such as `objects[3]` or `objects[3].objects[0]`.
    pub object: String,
    /// The name of the object, or of the nearest one around it that has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The material's name.
    pub material: String,
}

/// Finds each ray's closest hit. Directions may have any length. A ray without a direction, or not
/// finite, hits nothing.
pub fn cast(world: &World, rays: &[Ray], level: SimdLevel) -> Vec<Option<Hit>> {
    let cast_run = |rays: &[Ray]| {
        let mut hits = Vec::with_capacity(rays.len());
        RayCaster::new(world, level).cast(rays, |index, ray_hit| {
            hits.push(ray_hit.map(|ray_hit| describe(world, &ray_hit, rays[index].direction)));
        });
        hits
    };
    if rays.len() <= TASK_RAYS {
        return cast_run(rays);
    }
    let mut hits = Vec::with_capacity(rays.len());
    let runs: Vec<&[Ray]> = rays.chunks(TASK_RAYS).collect();
    parallel::install(|| parallel::map_in_order(&runs, |rays| cast_run(rays), |run| hits.extend(run)));
    hits
}

/// A ray with a unit direction, and its closest hit.
pub(super) struct RayHit {
    pub ray: Ray,
    pub t: f64,
    pub hit_id: HitId,
}

/// One thread's working memory for casting rays.
pub(super) struct RayCaster<'a> {
    world: &'a World,
    level: SimdLevel,
    tracer: Tracer,
    batch: RayBatch,
}

impl<'a> RayCaster<'a> {
    pub fn new(world: &'a World, level: SimdLevel) -> Self {
        Self { world, level, tracer: Tracer::default(), batch: RayBatch::default() }
    }

    /// Lets rays through a surface where less than half of it is there.
    pub fn with_cutouts(mut self) -> Self {
        self.tracer.hits_mut().cutouts = Cutouts::Rounded;
        self
    }

    /// Calls `visit` with each ray's index and closest hit, in order.
    pub fn cast(&mut self, rays: &[Ray], mut visit: impl FnMut(usize, Option<RayHit>)) {
        let Self { world, level, tracer, batch } = self;
        for (batch_index, chunk) in rays.chunks(BATCH).enumerate() {
            for (index, ray) in chunk.iter().enumerate() {
                match ray.direction.try_normalize().filter(|_| ray.origin.is_finite()) {
                    Some(direction) => batch.put(index, &Ray { direction, ..*ray }, f64::INFINITY),
                    None => {
                        batch.put(index, &Ray { origin: Vec3::ZERO, direction: Vec3::X }, f64::NEG_INFINITY)
                    }
                }
            }
            let closest = with_simd!(*level, simd => tracer.closest(simd, world, batch));
            for index in 0..chunk.len() {
                let (ray, t) = (batch.get(index), closest.distances[index]);
                let ray_hit = t.is_finite().then(|| RayHit { ray, t, hit_id: closest.hit_id(index) });
                visit(batch_index * BATCH + index, ray_hit);
            }
        }
    }
}

fn describe(world: &World, &RayHit { ray, t, hit_id }: &RayHit, given_direction: Vec3) -> Hit {
    let interaction = world.interaction(hit_id, &ray, t);
    let (normal, uv) = (interaction.geometry.unit_normal(&ray), interaction.uv(Vec3::ZERO));
    let (indices, name) = world.object_path_and_name(&interaction);
    let mut object = String::new();
    for index in indices {
        let _ = write!(object, "{}objects[{index}]", if object.is_empty() { "" } else { "." });
    }
    // Adding 0 turns -0 into 0.
    let to_array = |vector: Vec3| (vector + Vec3::ZERO).to_array();
    Hit {
        t: t / given_direction.dot(ray.direction),
        point: to_array(ray.at(t)),
        normal: to_array(normal),
        front: normal.dot(ray.direction) <= 0.0,
        uv: [uv.x + 0.0, uv.y + 0.0],
        object,
        name: name.map(str::to_owned),
        material: world.material(interaction.style.material).name.to_string(),
    }
}
