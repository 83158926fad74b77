//! What must hold for every shape, at any scale and under any transform.

mod cases;

use fastrand::Rng;

use crate::math::lanes::{SimdLevel, with_simd};
use crate::math::{Affine, Bounds, Frame, Interval, Matrix, Ray, Vec3, rounding};
use crate::rays::{BATCH, RayBatch};
use crate::scene::{RenderOptions, Scene};
use crate::texture::TextureContext;
use crate::world::{ClosestHits, Tracer, World};
use cases::{CASES, Case};

const LEVELS: [SimdLevel; 2] = [SimdLevel::Auto, SimdLevel::Baseline];

fn random_vector(rng: &mut Rng) -> Vec3 {
    Vec3::new(rng.f64(), rng.f64(), rng.f64()) * 2.0 - Vec3::splat(1.0)
}

fn placements() -> [Affine; 6] {
    let rotation = Matrix::rotation(Vec3::new(1.0, 2.0, 3.0).normalize(), 50.0);
    let place = |scale: [f64; 3], translation: [f64; 3]| Affine {
        linear: rotation * Matrix::diagonal(scale.into()),
        translation: translation.into(),
    };
    [
        Affine::IDENTITY,
        place([1.0; 3], [3.0, -2.0, 1.0]),
        place([-2.0, 0.5, 1.0], [0.0, 1.0, 0.0]),
        place([1e-9; 3], [1e-9, 0.0, 0.0]),
        place([1e9; 3], [0.0; 3]),
        place([1.0; 3], [1e8, -1e8, 5e7]),
    ]
}

fn transformed_ron(case: &Case, transform: &Affine) -> String {
    let rows = [0, 1, 2].map(|axis| {
        <(f64, f64, f64, f64)>::from(transform.linear.0[axis].extend(transform.translation[axis]))
    });
    format!("{}, transform: [Matrix({:?})])", case.ron, <(_, _, _)>::from(rows))
}

fn with_world(objects: &str, check: impl FnOnce(&World)) {
    let scene = Scene::parse(&format!("(objects: [{objects}])")).unwrap_or_else(|error| panic!("{error}"));
    check(scene.job(&RenderOptions::default()).unwrap().scene.world);
}

fn batch(rays: &[Ray], t_max: impl Fn(usize) -> f64) -> RayBatch {
    let mut batch = RayBatch::default();
    rays.iter().enumerate().for_each(|(index, ray)| batch.put(index, ray, t_max(index)));
    batch
}

/// Returns rays toward the shape from inside it, from nearby and from far off.
fn rays_toward(transform: &Affine, rng: &mut Rng) -> Vec<Ray> {
    let ray = |index: usize| {
        let origin = transform.point(random_vector(rng) * [0.5, 3.0, 1e4][index % 3]);
        Ray { origin, direction: (transform.point(random_vector(rng) * 1.5) - origin).normalize() }
    };
    (0..BATCH).map(ray).collect()
}

/// Calls `check` with each case in each placement, and some rays with their nearest hits.
fn for_each_placed_case(mut check: impl FnMut(&Case, &Affine, &World, &[Ray], &ClosestHits)) {
    let (mut rng, mut tracer) = (Rng::with_seed(1), Tracer::default());
    for (case, transform) in CASES.iter().flat_map(|case| placements().map(|transform| (case, transform))) {
        with_world(&transformed_ron(case, &transform), |world| {
            let rays = rays_toward(&transform, &mut rng);
            let closest = with_simd!(SimdLevel::Auto, simd => tracer.closest(simd, world, &mut batch(&rays, |_| f64::INFINITY)));
            assert!(
                closest.distances.iter().filter(|t| t.is_finite()).count() > BATCH / 8,
                "{} is seldom hit",
                case.ron
            );
            check(case, &transform, world, &rays, closest);
        });
    }
}

fn hits<'a>(rays: &'a [Ray], closest: &'a ClosestHits) -> impl Iterator<Item = (usize, &'a Ray, f64)> {
    rays.iter()
        .enumerate()
        .map(|(index, ray)| (index, ray, closest.distances[index]))
        .filter(|hit| hit.2.is_finite())
}

#[test]
fn hits_lie_on_the_surface_within_bounds_with_the_right_normal_and_mapping() {
    for_each_placed_case(|case, transform, world, rays, closest| {
        let (frame, size, distant) =
            (Frame::new(transform), (transform.linear * Vec3::Y).length(), transform.translation.x > 1e6);
        let tolerance = if distant { 2e-5 } else { 1e-7 };
        for (index, ray, t) in hits(rays, closest) {
            let (point, interaction) =
                (frame.point(ray.at(t)), world.interaction(closest.hit_id(index), ray, t));
            let tolerance = tolerance * (1.0 + point.length());
            assert!((case.implicit)(point).abs() < tolerance, "{}: {point:?} is off the surface", case.ron);
            assert!(
                case.trim.is_none_or(|trim| trim(point) < 10.0 * tolerance),
                "{}: {point:?} is past the rim",
                case.ron
            );
            let bounds = world.full_bounds().expanded(Vec3::splat(tolerance * size));
            assert_eq!(bounds.union(Bounds::around(ray.at(t), Vec3::ZERO)), bounds, "{}", case.ron);

            let gradient = |step: f64| {
                Vec3::from(
                    Vec3::AXES.map(|axis| (case.implicit)(point + axis * step) - (case.implicit)(point)),
                ) * (1.0 / step)
            };
            if (gradient(1e-4) - gradient(-1e-4)).length() > 1e-2 {
                continue; // An edge or a tip.
            }
            let expected = frame.world_normal(gradient(1e-4) + gradient(-1e-4)).normalize();
            assert!(
                (interaction.geometry.normal.normalize() - expected).length() < 1e-3,
                "{}: normal at {point:?}",
                case.ron
            );
            let uv = interaction.uv(Vec3::ZERO);
            assert!(
                ((case.point_at_uv)(uv.x, uv.y, point) - point).length() < 100.0 * tolerance,
                "{}: {uv:?} at {point:?}",
                case.ron
            );
        }
    });
}

#[test]
fn no_crossing_is_missed() {
    for_each_placed_case(|case, transform, world, rays, closest| {
        let frame = Frame::new(transform);
        let is_solid = world.primitives().next().unwrap().solid_bounds().is_some();
        assert_eq!(is_solid, case.trim.is_none(), "{}", case.ron);
        let mut crossings = 0;
        for (index, ray) in rays.iter().enumerate().take(200) {
            let local = frame.ray(ray);
            let (value, step) = (|t: f64| (case.implicit)(local.at(t)), 0.05 / local.direction.length());
            let middle = -local.origin.dot(local.direction) / local.direction.dot(local.direction);
            // The surface is crossed between two steps that are clearly on opposite sides of it.
            let steps = (-60..60).map(|count| middle + step * f64::from(count)).filter(|&t| t > 0.0);
            let clear: Vec<f64> = [0.0].into_iter().chain(steps).filter(|&t| value(t).abs() > 1e-5).collect();
            for pair in clear.windows(2).filter(|pair| value(pair[0]) * value(pair[1]) < 0.0) {
                let (before, _) = (0..60).fold((pair[0], pair[1]), |(low, high), _| {
                    let half = 0.5 * (low + high);
                    if value(half) * value(low) > 0.0 { (half, high) } else { (low, half) }
                });
                if case.trim.is_none_or(|trim| trim(local.at(before)) < -1e-4) {
                    assert!(closest.distances[index] <= pair[1], "{}: {ray:?} passes through", case.ron);
                    crossings += 1;
                }
            }
        }
        assert!(crossings > 20, "{} is crossed only {crossings} times", case.ron);
    });
}

#[test]
fn the_inside_test_agrees_with_the_equation_and_the_intervals() {
    let mut rng = Rng::with_seed(4);
    for_each_placed_case(|case, transform, world, rays, closest| {
        let (frame, shape) = (Frame::new(transform), world.primitives().next().unwrap());
        let mut points: Vec<Vec3> = (0..500).map(|_| random_vector(&mut rng) * 2.5).collect();
        // Points just off the surface show an equation that is only a little wrong.
        points.extend(
            hits(rays, closest).map(|(_, ray, t)| frame.point(ray.at(t)) + random_vector(&mut rng) * 1e-3),
        );
        let mut counts = [0; 2];
        for local in points.into_iter().filter(|&local| (case.implicit)(local).abs() > 1e-5) {
            let is_behind = (case.implicit)(local) < 0.0;
            let (point, expected) = (transform.point(local), is_behind && case.trim.is_none());
            assert_eq!(shape.contains(point), expected, "{}: {local:?}", case.ron);
            assert_eq!(shape.contains_by_intervals(point), expected, "{}: {local:?}", case.ron);
            counts[usize::from(is_behind)] += 1;
        }
        assert!(counts.iter().all(|&count| count > 30), "{}: {counts:?} points on each side", case.ron);
    });
}

#[test]
fn a_box_that_is_surely_inside_has_its_corners_inside() {
    let (mut rng, mut sure_boxes) = (Rng::with_seed(5), 0);
    for_each_placed_case(|case, transform, world, _, _| {
        let (frame, shape) = (Frame::new(transform), world.primitives().next().unwrap());
        for _ in 0..200 {
            let center = random_vector(&mut rng) * 1.5;
            let ends = [center, center + random_vector(&mut rng) * 0.4].map(|end| transform.point(end));
            if !shape.surely_contains(Bounds::of_points(ends)) {
                continue;
            }
            sure_boxes += 1;
            for corner in 0..8 {
                let point = Vec3::from([0, 1, 2].map(|axis| ends[corner >> axis & 1][axis]));
                let is_inside = (case.implicit)(frame.point(point)) < 1e-5 && case.trim.is_none();
                assert!(is_inside, "{}: {point:?}", case.ron);
            }
        }
    });
    assert!(sure_boxes > 500, "only {sure_boxes} boxes are inside");
}

#[test]
fn every_solid_clips_and_nothing_else_does() {
    let mut rng = Rng::with_seed(6);
    for case in CASES {
        let (transform, height) = (placements()[2], 1.1);
        let sheet = format!("Plane(point: (0, {height}, 0), normal: (0, 1, 0))");
        let solid = transformed_ron(case, &transform);
        for (side, keeps_inside) in [("inside", true), ("outside", false)] {
            let scene = Scene::parse(&format!("(objects: [Clipped(objects: [{sheet}], {side}: [{solid}])])"));
            if case.trim.is_some() {
                assert!(scene.err().unwrap().to_string().contains("cannot clip"), "{}", case.ron);
                continue;
            }
            let points: Vec<Vec3> =
                (0..400).map(|_| Vec3 { y: height, ..random_vector(&mut rng) * 2.0 }).collect();
            let rays: Vec<_> =
                points.iter().map(|point| ([point.x, 9.0, point.z], [0.0, -1.0, 0.0])).collect();
            let mut inside_count = 0;
            for (&point, hit) in points.iter().zip(scene.unwrap().cast(&rays)) {
                let is_inside = (case.implicit)(Frame::new(&transform).point(point)) < 0.0;
                assert_eq!(hit.is_some(), is_inside == keeps_inside, "{}: {point:?}", case.ron);
                inside_count += usize::from(is_inside);
            }
            assert!((1..points.len()).contains(&inside_count), "{}: {inside_count} are inside", case.ron);
        }
    }
}

#[test]
fn a_ray_that_leaves_a_surface_does_not_hit_it_again_at_once() {
    let (mut rng, mut tracer) = (Rng::with_seed(2), Tracer::default());
    for_each_placed_case(|case, transform, world, rays, closest| {
        let spawn = |(index, ray, t): (usize, &Ray, f64)| {
            let geometry = world.interaction(closest.hit_id(index), ray, t).geometry;
            let (normal, mut direction) = (geometry.normal.normalize(), random_vector(&mut rng).normalize());
            if index % 4 == 0 {
                direction = (direction - normal * (0.999 * direction.dot(normal))).normalize();
            }
            let side = normal * direction.dot(normal).signum();
            (
                Ray {
                    origin: ray.at(t)
                        + side * rounding::hit_error(t, ray.origin.max_abs(), geometry.magnitude),
                    direction,
                },
                normal,
            )
        };
        let (leaving, normals): (Vec<Ray>, Vec<Vec3>) = hits(rays, closest).map(spawn).unzip();
        let next = with_simd!(SimdLevel::Auto, simd => tracer.closest(simd, world, &mut batch(&leaving, |_| f64::INFINITY)));
        for (index, ray, t) in hits(&leaving, next) {
            // A true second hit comes from the other side of a surface with the same normal.
            let normal = world.interaction(next.hit_id(index), ray, t).geometry.normal.normalize();
            let again = t < 1e-3 * (transform.linear * Vec3::Y).length()
                && normal.dot(normals[index]) > 0.99
                && normal.dot(ray.direction) * normals[index].dot(ray.direction) > 0.0;
            assert!(!again, "{}: {ray:?} hits again at {t}", case.ron);
        }
    });
}

#[test]
fn the_shadow_test_agrees_with_the_nearest_hit() {
    let mut tracer = Tracer::default();
    for_each_placed_case(|case, _, world, rays, closest| {
        for level in LEVELS {
            let t_max = |index: usize| closest.distances[index] * [0.999_999, 1.0][index % 2];
            let mut shadows = batch(rays, t_max);
            with_simd!(level, simd => tracer.shadows(simd, world, &mut shadows));
            for index in 0..rays.len() {
                assert_eq!(
                    shadows.t_max(index) < 0.0,
                    index % 2 == 1 && t_max(index).is_finite(),
                    "{}",
                    case.ron
                );
            }
        }
    });
}

/// The comparison is bit for bit, so this also checks the scalar formulas against each SIMD level.
#[test]
fn the_tree_agrees_with_brute_force() {
    let (mut rng, mut tracer) = (Rng::with_seed(3), Tracer::default());
    for outer in placements() {
        let object = |index: usize| {
            let scaling = Matrix::diagonal(
                Vec3::new(1.0, if index.is_multiple_of(7) { 12.0 } else { 1.0 }, 1.0)
                    * (0.01 + 0.1 * rng.f64() * rng.f64()),
            );
            let local = Affine {
                linear: Matrix::rotation(random_vector(&mut rng).normalize(), 360.0 * rng.f64()) * scaling,
                translation: random_vector(&mut rng) * 1.5,
            };
            let case = &CASES[index % CASES.len()];
            (index < CASES.len() || !case.ron.starts_with("Plane"))
                .then(|| transformed_ron(case, &(outer * local)))
        };
        with_world(&(0..600).filter_map(object).collect::<Vec<_>>().join(","), |world| {
            // Scattered rays go in the stream, and a narrow fan in packets.
            let eye = outer.point(Vec3::new(0.1, 0.2, 4.0));
            let fan = |index: usize| Ray {
                origin: eye,
                direction: (outer.point(Vec3::new((index % 32) as f64, (index / 32) as f64, 0.0) * 0.02)
                    - eye)
                    .normalize(),
            };
            for rays in [rays_toward(&outer, &mut rng), (0..BATCH).map(fan).collect()] {
                let shapes: Vec<_> = world.primitives().collect();
                let brute = |ray: &Ray| {
                    shapes
                        .iter()
                        .map(|shape| shape.intersect(ray, Interval { enter: 0.0, exit: f64::INFINITY }))
                        .fold(f64::INFINITY, f64::min)
                };
                let expected: Vec<f64> = rays.iter().map(brute).collect();
                for level in LEVELS {
                    let closest = with_simd!(level, simd => tracer.closest(simd, world, &mut batch(&rays, |_| f64::INFINITY)));
                    assert_eq!(closest.distances[..], expected[..]);
                }
            }
        });
    }
}
