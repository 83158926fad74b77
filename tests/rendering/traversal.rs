//! The tree only culls: whatever its shape, rays find what geometry says they must.

use fastrand::Rng;
use raytrace::Scene;

use crate::support::*;

type Triangle = [Vector; 3];

/// These settings plan for so few rays that no triangle is cut.
const THUMBNAIL: &str = "image: (width: 4, height: 4, samples: 1)";
/// These plan for so many that long triangles are cut into many pieces.
const POSTER: &str = "image: (width: 4000, height: 4000, samples: 1024)";

fn minus(a: Vector, b: Vector) -> Vector {
    along(a, b, -1.0)
}

fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// Mixes long thin triangles, large ones and specks, within about `scale` of `center`.
fn soup(rng: &mut Rng, count: usize, center: Vector, scale: f64) -> Vec<Triangle> {
    let triangle = |index: usize| {
        let [length, width] = [[1.0, 0.003], [0.3, 0.3], [0.001, 0.001]][index % 3];
        let corner = along(center, random(rng, 1.0), scale);
        [corner, along(corner, random(rng, length), scale), along(corner, random(rng, width), scale)]
    };
    (0..count).map(triangle).collect()
}

fn mesh(triangles: &[Triangle], fields: &str) -> String {
    let vertices: Vec<_> = triangles.as_flattened().iter().map(|&corner| ron(corner)).collect();
    let faces: Vec<_> = (0..triangles.len()).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
    format!("Mesh(vertices: [{}], faces: {faces:?}, crease: 0, {fields})", vertices.join(", "))
}

/// Returns the distance to the nearest triangle, by testing them all.
fn nearest(triangles: &[Triangle], origin: Vector, direction: Vector) -> Option<f64> {
    let distance = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|corner| minus(corner, origin));
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| dot(cross(from, minus(to, from)), direction));
        let normal = cross(minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0]));
        let inside = sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0);
        Some(dot(a, normal) / dot(direction, normal)).filter(|&t| inside && t > 0.0)
    };
    triangles.iter().filter_map(distance).min_by(f64::total_cmp)
}

/// Aims rays from `distance` away at points of the triangles that lie `inset` from an edge or a corner.
fn aimed_rays(rng: &mut Rng, triangles: &[Triangle], distance: f64, inset: f64) -> Vec<(Vector, Vector)> {
    let ray = |index: usize| {
        let [a, b, c] = triangles[index % triangles.len()];
        let share = if rng.bool() { inset } else { 0.9 * rng.f64() + inset };
        let target = along(along(a, minus(b, a), share), minus(c, a), inset);
        let origin = along(target, unit(random(rng, 1.0)), distance);
        (origin, unit(minus(target, origin)))
    };
    (0..1500).map(ray).collect()
}

#[track_caller]
fn assert_nearest_hits(scene: &Scene, triangles: &[Triangle], rays: &[(Vector, Vector)], tolerance: f64) {
    for (&(origin, direction), hit) in rays.iter().zip(scene.cast(rays)) {
        let expected = nearest(triangles, origin, direction).expect("the ray was aimed");
        let found = hit.map_or(f64::INFINITY, |hit| hit.t);
        assert!(
            (found - expected).abs() < tolerance,
            "{found} is not {expected} from {origin:?} along {direction:?}"
        );
    }
}

#[test]
fn single_precision_never_culls_a_hit_beside_an_edge() {
    let mut rng = Rng::with_seed(1);
    // The least count is a plain list of leaves, and the others are trees.
    for count in [9, 60, 600] {
        for (offset, scale, distance) in
            [(0.0, 1.0, 0.01), (0.0, 1e-9, 2.0), (1e9, 1e6, 2.0), (0.0, 1.0, 500.0)]
        {
            let triangles = soup(&mut rng, count, [offset; 3], scale);
            let rays = aimed_rays(&mut rng, &triangles, distance * scale, 1e-6);
            for plan in [THUMBNAIL, POSTER] {
                let scene = parse(&format!("({plan}, objects: [{}])", mesh(&triangles, "")));
                assert_nearest_hits(&scene, &triangles, &rays, 1e-6 * scale);
            }
        }
    }
}

#[test]
fn a_tree_whose_top_is_built_in_parallel_keeps_every_triangle() {
    let mut rng = Rng::with_seed(2);
    let specks: Vec<_> = soup(&mut rng, 120_000, [0.0; 3], 1.0).into_iter().skip(2).step_by(3).collect();
    let rays: Vec<_> = specks
        .iter()
        .map(|&[a, b, c]| {
            let normal = unit(cross(minus(b, a), minus(c, a)));
            (along(along(along(a, minus(b, a), 0.3), minus(c, a), 0.3), normal, -1e-7), normal)
        })
        .collect();
    let hits = objects(&mesh(&specks, "")).cast(&rays);
    assert!(hits.iter().all(|hit| hit.as_ref().is_some_and(|hit| hit.t < 2e-7)));
}

#[test]
fn rays_in_different_instanced_models_find_their_own_triangles() {
    let (mut rng, mut placed) = (Rng::with_seed(3), Vec::new());
    let (mut shapes, mut instances) = (String::new(), String::new());
    for (model, count) in [1, 5, 40, 300, 2, 90].into_iter().enumerate() {
        let triangles = soup(&mut rng, count, [0.0; 3], 0.5);
        shapes += &format!("\"{model}\": {},", mesh(&triangles, ""));
        for _ in 0..3 {
            let (rows, shift) = ([(); 3].map(|()| random(&mut rng, 1.0)), random(&mut rng, 2.0));
            let matrix = [0, 1, 2].map(|i| format!("{:?}", (rows[i][0], rows[i][1], rows[i][2], shift[i])));
            instances += &format!("Instance(of: \"{model}\", transform: [Matrix(({}))]),", matrix.join(", "));
            let place = |corner: Vector| [0, 1, 2].map(|i| dot(rows[i], corner) + shift[i]);
            placed.extend(triangles.iter().map(|triangle| triangle.map(place)));
        }
    }
    let scene = parse(&format!("(shapes: {{{shapes}}}, objects: [{instances}])"));
    assert_nearest_hits(&scene, &placed, &aimed_rays(&mut rng, &placed, 3.0, 0.01), 1e-6);
}

#[test]
fn cutting_triangles_changes_no_pixel_of_glass_shadows_or_solids() {
    let triangles = soup(&mut Rng::with_seed(4), 300, [0.0, 1.0, 0.0], 1.0);
    let needle = "Mesh(vertices: [(-2, 0, -2), (2, 2, 2), (2, 2.4, 2), (2.4, 2, 2)],
        faces: [[0, 1, 2], [0, 2, 3], [0, 3, 1], [1, 3, 2]])";
    for integrator in ["Whitted", "Path"] {
        let [whole, cut] = [THUMBNAIL, POSTER].map(|plan| {
            let text = format!(
                "({plan}, render: (integrator: {integrator}), camera: (from: (0, 5, 5), at: (0, 0.5, 0)),
                  objects: [Plane(point: (0, -1, 0), normal: (0, 1, 0)), {},
                    Difference(objects: [Sphere(center: (1.5, 1.8, 1.5), radius: 0.7), {needle}])])",
                mesh(&triangles, "material: \"glass\", color: (0.5, 0.8, 0.6)")
            );
            render(&text, 48, 4)
        });
        assert!(differing(&whole, &cut, 0) == 0.0, "{integrator}");
    }
}

#[test]
fn a_box_of_no_thickness_shows_in_a_union() {
    let union =
        "Union(objects: [Box(min: (-1, 0, -1), max: (1, 0, 1)), Sphere(center: (5, 0, 0), radius: 1)])";
    assert_near([hit(union, [0.0, 2.0, 0.0], [0.0, -1.0, 0.0]).t], [2.0]);
}

#[test]
fn a_tile_is_not_taken_for_empty_when_only_a_corner_pixel_sees_something() {
    // With these cameras, the plane z = 0 has one unit to a pixel.
    for camera in
        ["from: (0, 0, 48), at: (0, 0, 0), fov: 90", "from: (0, 0, 48), at: (0, 0, 0), orthographic: 96"]
    {
        for (x, y) in [(0, 0), (31, 31), (32, 31), (63, 64), (95, 95)] {
            let center = ron([f64::from(x) - 47.5, 47.5 - f64::from(y), 0.0]);
            let text = format!(
                "(camera: ({camera}), background: (0, 0, 1), materials: {{\"lamp\": Emissive()}},
                  objects: [Sphere(center: {center}, radius: 0.001, material: \"lamp\")])"
            );
            let image = render(&text, 96, 1);
            assert_eq!(image.pixel(x, y), [255; 4], "{camera} at {x}, {y}");
            assert_eq!(pixels(&image).filter(|&pixel| pixel == [0, 0, 255, 255]).count(), 96 * 96 - 1);
        }
    }
}
