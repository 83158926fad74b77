//! Union, intersection and difference.

use fastrand::Rng;

use crate::support::*;

/// A solid's text, and a function that is negative inside it.
type Solid = (String, Box<dyn Fn(Vector) -> f64>);
type Height = fn(Vector) -> f64;

const OPERANDS: [(&str, Height); 13] = [
    ("Sphere(center: (0, 0, 0), radius: 1", |p| dot(p, p).sqrt() - 1.0),
    ("Box(min: (-1, -0.5, -0.7), max: (1, 0.5, 0.7)", |[x, y, z]| (x.abs() - 1.0).max(y.abs() - 0.5).max(z.abs() - 0.7)),
    ("Cylinder(from: (0, -1, 0), to: (0, 1, 0), radius: 0.5", |[x, y, z]| (libm::hypot(x, z) - 0.5).max(y.abs() - 1.0)),
    ("Cone(from: (0, -1, 0), to: (0, 1, 0), radius: 1", |[x, y, z]| (libm::hypot(x, z) - 0.5 + 0.5 * y).max(-1.0 - y)),
    ("Torus(center: (0, 0, 0), axis: (0, 1, 0), major: 0.8, minor: 0.3", |[x, y, z]| libm::hypot(libm::hypot(x, z) - 0.8, y) - 0.3),
    ("Capsule(from: (0, -1, 0), to: (0, 1, 0), radius: 0.4", |[x, y, z]| libm::hypot(libm::hypot(x, z), (y.abs() - 1.0).max(0.0)) - 0.4),
    ("Paraboloid(from: (0, 0, 0), to: (0, 1, 0), radius: 1", |[x, y, z]| (x * x + z * z - y).max(y - 1.0)),
    ("Hyperboloid(from: (0, -1, 0), to: (0, 1, 0), radius: 0.5, waist: 0.3", |[x, y, z]| (libm::hypot(x, z) - libm::hypot(0.3, 0.4 * y)).max(y.abs() - 1.0)),
    ("Plane(point: (0, 0, 0), normal: (0, 1, 0)", |[_, y, _]| y),
    ("Quadric(xx: 1, zz: 1, constant: -0.16", |[x, _, z]| libm::hypot(x, z) - 0.4),
    ("Quadric(xx: 1, yy: -1, zz: 1, constant: 0.1", |[x, y, z]| x * x - y * y + z * z + 0.1),
    ("Quadric(xx: -1, yy: -1, zz: -1, constant: 1", |p| 1.0 - dot(p, p)),
    (
        "Mesh(vertices: [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)],
              faces: [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], [2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]]",
        |[x, y, z]| x.abs() + y.abs() + z.abs() - 1.0,
    ),
];

fn random_solid(rng: &mut Rng, depth: u32) -> Solid {
    let (text, height): Solid = if depth == 0 {
        let (text, height) = OPERANDS[rng.usize(..OPERANDS.len())];
        (text.into(), Box::new(height))
    } else {
        let operation = rng.usize(..3);
        let count = if operation != 1 && rng.usize(..4) == 0 { 11 } else { rng.usize(2..4) };
        let member = |_| {
            let below = rng.u32(..depth);
            random_solid(rng, below)
        };
        let (texts, heights): (Vec<_>, Vec<_>) = (0..count).map(member).unzip();
        let combine = move |a: f64, b: f64| [a.min(b), a.max(b), a.max(-b)][operation];
        let text =
            format!("{}(objects: [{}]", ["Union", "Intersection", "Difference"][operation], texts.join(","));
        (text, Box::new(move |p| heights.iter().map(|height| height(p)).reduce(combine).unwrap()))
    };
    let (shift, degrees, stretch) = (random(rng, 0.6), 360.0 * rng.f64(), [1.0, -1.0, 1.4][rng.usize(..3)]);
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let undo = move |p: Vector| {
        let [x, y, z] = along(p, shift, -1.0);
        [(cos * x + sin * y) / stretch, cos * y - sin * x, z]
    };
    (
        format!("{text}, transform: [Scale({stretch}, 1, 1), RotateZ({degrees}), Translate{}])", ron(shift)),
        Box::new(move |p| height(undo(p))),
    )
}

#[test]
fn hits_are_where_membership_changes() {
    let (mut rng, mut hits) = (Rng::with_seed(5), 0);
    for _ in 0..200 {
        let (text, height) = random_solid(&mut rng, 3);
        let ray = |_| {
            let origin = random(&mut rng, 3.0);
            (origin, unit(along(random(&mut rng, 1.0), origin, -1.0)))
        };
        let rays: Vec<_> = (0..100).map(ray).collect();
        for ((origin, direction), hit) in rays.iter().zip(objects(&text).cast(&rays)) {
            let inside = |t: f64| height(along(*origin, *direction, t)) < 0.0;
            let end = hit.as_ref().map_or(8.0, |hit| hit.t.min(8.0));
            assert!(
                (1..100).all(|step| inside(end * f64::from(step) / 100.0) == inside(0.0)),
                "{origin:?} {direction:?} passes through {text}"
            );
            if let Some(hit) = hit.filter(|hit| hit.t < 8.0) {
                assert_eq!(
                    (inside(hit.t - 1e-8), inside(hit.t + 1e-8)),
                    (!hit.front, hit.front),
                    "{origin:?} {direction:?} in {text}"
                );
                assert!(
                    height(along(hit.point, hit.normal, 1e-8)) > 0.0
                        && height(along(hit.point, hit.normal, -1e-8)) < 0.0
                );
                hits += 1;
            }
        }
    }
    assert!(hits > 4000, "only {hits} hits");
}

#[test]
fn a_flush_cut_leaves_a_clean_hole() {
    let mut rng = Rng::with_seed(6);
    for (degrees, offset) in [(0.0, 0.0), (33.0, 0.0), (71.0, 1e8)] {
        let (sin, cos) = libm::sincos(f64::to_radians(degrees));
        let place = |[x, y, z]: Vector| [cos * x - sin * y + offset, sin * x + cos * y, z];
        let scene = objects(&format!(
            "Difference(objects: [Box(min: (-1, 0.1, -1), max: (1, 0.7, 1)), Cylinder(from: (0, 0.1, 0), to: (0, 0.7, 0), radius: 0.5)],
                        transform: [RotateZ({degrees}), Translate({offset}, 0, 0)])"
        ));
        let through = |_| {
            let ([x, _, z], [other_x, _, other_z]) = (random(&mut rng, 0.35), random(&mut rng, 0.35));
            let (top, bottom) = (place([x, 0.7, z]), place([other_x, 0.1, other_z]));
            let direction = along(bottom, top, -1.0);
            (along(top, direction, -3.0), direction)
        };
        assert!(
            scene.cast(&(0..5000).map(through).collect::<Vec<_>>()).iter().all(Option::is_none),
            "a skin at {degrees} degrees"
        );
    }
}

#[test]
fn a_union_has_no_inner_faces_but_a_group_has() {
    let halves = "objects: [Box(min: (-1, -1, -1), max: (0.1, 1, 1)), Box(min: (0.1, -1, -1), max: (1, 1, 1))], material: \"glass\", transform: [RotateY(20)]";
    let picture = |object: &str| {
        render(
            &format!(
                "(camera: (from: (3, 2, 5), at: (0, 0, 0)), background: (0.2, 0.4, 0.8), objects: [{object}, Sphere(center: (-2, -1, -4), radius: 2)])"
            ),
            64,
            1,
        )
    };
    let whole =
        picture("Box(min: (-1, -1, -1), max: (1, 1, 1), material: \"glass\", transform: [RotateY(20)])");
    assert_eq!(differing(&picture(&format!("Union({halves})")), &whole, 1), 0.0);
    let along_x = |kind: &str| hit(&format!("{kind}({halves})"), [-0.5, 0.0, 0.0], [1.0, 0.0, 0.0]).t;
    assert!(along_x("Group") < 1.0 && along_x("Union") > 1.0);
}

#[test]
fn a_cut_face_shows_the_cutters_material_or_else_that_of_what_it_cuts() {
    let face = |operation: &str, cutter: &str, x: f64| {
        let side = if operation == "Difference" { -1 } else { 1 };
        let text = format!(
            "{operation}(material: \"mirror\", objects: [
                Union(objects: [Sphere(center: (0, 0, 0), radius: 2, material: \"matte\"), Sphere(center: (0, 0, 0), radius: 1, material: \"glass\")]),
                Plane(point: (0, 0, 0), normal: (0, 0, {side}), name: \"knife\"{cutter})])"
        );
        hit(&text, [x, 0.0, 5.0], [0.0, 0.0, -1.0])
    };
    for operation in ["Difference", "Intersection"] {
        assert_eq!(
            [face(operation, "", 1.5).material, face(operation, "", 0.5).material],
            ["matte", "glass"]
        );
        let named = face(operation, ", material: \"metal\"", 0.5);
        assert_eq!(
            (&*named.material, &*named.object, named.name.as_deref()),
            ("metal", "objects[0].objects[1]", Some("knife"))
        );
        assert_eq!((named.normal, named.front), ([0.0, 0.0, 1.0], true));
    }
}

/// Automatic framing shows a solid's bounds.
#[test]
fn endless_operands_leave_finite_bounds() {
    let ball = "Sphere(center: (0, 0, 0), radius: 1)";
    let framed = |object: &str| render_scene(&objects(object), 48, 1);
    let undrilled = framed(&format!("Union(objects: [{ball}], transform: [Translate(50, 0, 0)])"));
    let drilled = framed(&format!(
        "Difference(objects: [{ball}, Quadric(xx: 1, zz: 1, constant: -0.04)], transform: [Translate(50, 0, 0)])"
    ));
    assert!((0.001..0.03).contains(&differing(&drilled, &undrilled, 2)));
    for bounded in [
        "Intersection(objects: [Quadric(xx: 1, zz: 1, y: -1), Box(min: (-2, -1, -2), max: (2, 3, 2))]",
        "Intersection(objects: [Plane(point: (1, 0, 0), normal: (1, 1, 1)), Plane(point: (1, 0, 0), normal: (1, -1, -1)), Plane(point: (-1, 0, 0), normal: (-1, 1, -1)), Plane(point: (-1, 0, 0), normal: (-1, -1, 1))]",
        "Quadric(xx: 2, yy: 1, zz: 2, xy: 1, constant: -1",
    ] {
        let image = framed(&format!("{bounded}, transform: [Translate(50, 0, 0)])"));
        assert!(image.pixel(24, 24)[0] > 0 && image.pixel(0, 0)[0] == 0, "{bounded}");
    }
}

#[test]
fn a_surface_with_no_inside_is_refused() {
    for surface in [
        "Disk(center: (0, 0, 0), normal: (0, 1, 0), radius: 1)",
        "Polygon(vertices: [(0, 0, 0), (1, 0, 0), (0, 1, 0)])",
        "Saddle(center: (0, 0, 0), a: 1, b: 1, size: 1)",
        "Cylinder(from: (0, 0, 0), to: (0, 1, 0), radius: 1, open: true)",
        "Quadric(xx: 1, y: 1, clip: (min: (0, 0, 0), max: (1, 1, 1)))",
        "Mesh(vertices: [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], faces: [[0, 1, 2], [0, 3, 1], [0, 2, 3]])",
    ] {
        let error = raytrace::Scene::parse(&format!("(objects: [Union(objects: [\n{surface}])])"))
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains("has no inside") && error.contains(":2:1"), "{error}");
    }
}

#[test]
fn two_hundred_levels_of_csg_work() {
    let nest = |inner: String, level: i32| {
        format!("Difference(objects: [{inner}, Sphere(center: ({level}, 0, 0), radius: 0.25)])")
    };
    let scene = objects(&(0..200).fold("Box(min: (-1, -1, -1), max: (200, 0, 1))".to_owned(), nest));
    assert_near(
        [0.0, 0.5, 199.0].map(|x| cast(&scene, [x, 1.0, 0.0], [0.0, -1.0, 0.0]).unwrap().t),
        [1.25, 1.0, 1.25],
    );
}
