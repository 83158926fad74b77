//! What must hold for every kind of emitter proxy.

use crate::math::lanes::{F64x8, SimdLevel, with_simd};
use crate::math::{Interval, Ray, Vec3};
use crate::sampling::testing::assert_pdf;
use crate::scene::{RenderOptions, Scene};
use crate::world::Emitters;

#[test]
fn sampled_directions_have_the_stated_pdf() {
    for object in [
        "Sphere(center: (1, 0.5, 1), radius: 1",
        "Polygon(vertices: [(-1, -1, 1), (0, 2, 1), (2, 0, 0.5)]",
        "Box(min: (0.5, 0.3, 0.4), max: (2, 1, 3), transform: [Scale(-1, 2, 1), RotateX(20)]",
    ] {
        let scene =
            Scene::parse(&format!("(materials: {{\"plastic\": Emissive()}}, objects: [{object})])")).unwrap();
        let world = scene.job(&RenderOptions::default()).unwrap().scene.world;
        let (emitters, origin) = (Emitters::new(world), Vec3::ZERO);
        let sample = |[u, v]: [f64; 2]| {
            with_simd!(SimdLevel::Auto, simd => {
            let u = [F64x8::splat(simd, u), F64x8::splat(simd, v)];
            let ([emitter, ..], sample) = emitters.sample(simd, origin.broadcast(u[0]), u);
            (emitter.hit_id, sample.direction.lane(0))
            })
        };
        let hit_id = sample([0.5; 2]).0;
        let pdf = |direction| {
            let ray = Ray { origin, direction };
            if world
                .primitives()
                .next()
                .unwrap()
                .intersect(&ray, Interval { enter: 0.0, exit: f64::INFINITY })
                .is_finite()
            {
                emitters.pdf(world, &ray, hit_id)
            } else {
                0.0
            }
        };
        assert_pdf(|u, _| Some(sample(u).1), pdf);
    }
}
