//! Finds the bodies within which eye rays start.

use crate::camera::Camera;
use crate::math::lanes::Simd;
use crate::math::{Ray, Vec3};
use crate::rays::RayBatch;
use crate::world::{Body, Tracer, World};

/// These follow no axis or diagonal, so as to miss the edges of everyday shapes.
const AXES: [[f64; 3]; 3] = [[0.97, 0.19, 0.11], [0.13, 0.96, -0.23], [-0.17, 0.21, 0.95]];

/// Returns the bodies that hold the origins of all eye rays.
pub fn bodies<S: Simd>(simd: S, world: &World, camera: &Camera, tracer: &mut Tracer) -> Vec<Body> {
    let mut around =
        camera.extreme_origins().into_iter().map(|origin| around_point(simd, world, origin, tracer));
    let mut bodies = around.next().unwrap_or_default();
    for others in around {
        bodies.retain(|body| others.iter().any(|other| other.may_share_space(*body)));
    }
    bodies
}

/// Finds the bodies that every ray from a point leaves before it enters them. Some rays never leave an
/// unbounded one.
fn around_point<S: Simd>(simd: S, world: &World, origin: Vec3, tracer: &mut Tracer) -> Vec<Body> {
    let mut rays = RayBatch::default();
    let directions =
        AXES.into_iter().flat_map(|axis| [1.0, -1.0].map(|sign| Vec3::from(axis).normalize() * sign));
    for (index, direction) in directions.enumerate() {
        rays.put(index, &Ray { origin, direction }, f64::INFINITY);
    }
    // Each ray lists the bodies that it meets, and whether it leaves them there.
    let mut met: [Vec<(Body, bool)>; 2 * AXES.len()] = Default::default();
    tracer.all_crossings(simd, world, &mut rays).for_each_ray(&rays, |index, crossings| {
        let ray = rays.get(index);
        for crossing in crossings {
            let interaction = world.interaction_out_of_line(crossing.hit_id, &ray, crossing.t);
            let is_leaving = interaction.geometry.normal.dot(ray.direction) >= 0.0;
            met[index].extend(world.body(crossing.hit_id, interaction.style).map(|body| (body, is_leaving)));
        }
    });
    let mut bodies: Vec<Body> = Vec::new();
    for &(body, is_leaving) in met.iter().flatten() {
        let leaves_first =
            |along: &Vec<(Body, bool)>| match along.iter().find(|(other, _)| other.may_share_space(body)) {
                Some(&(_, is_leaving)) => is_leaving,
                None => world.body_size(body).is_infinite(),
            };
        if is_leaving
            && !bodies.iter().any(|known| known.may_share_space(body))
            && met.iter().all(leaves_first)
        {
            bodies.push(body);
        }
    }
    bodies
}
