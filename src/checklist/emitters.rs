//! What must hold for every kind of emitter proxy.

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
        let leaf = emitters.sample(origin, [0.5; 2]).leaf;
        let pdf = |direction| {
            let ray = Ray { origin, direction };
            if world.primitive(leaf).unwrap().0.intersect(&ray, Interval::FORWARD).is_finite() {
                emitters.pdf(&ray, leaf)
            } else {
                0.0
            }
        };
        assert_pdf(|u, _| Some(emitters.sample(origin, u).direction), pdf);
    }
}
