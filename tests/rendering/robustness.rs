//! Faults that other ray tracers are known for.

use crate::support::*;

/// Returns a scene with every kind of object, scaled by `s` and then moved by `offset` on each axis.
fn still_life(s: f64, offset: f64) -> String {
    let at = |point: Vector| ron(point.map(|c| c * s + offset));
    format!(
        r#"(camera: (from: {}, at: {}), lights: [Point(position: {}), Directional(direction: (1, -2, -1), intensity: 0.3)], background: (0.1, 0.2, 0.4),
        materials: {{"floor": Matte(texture: Checker()), "stone": Plastic(texture: Marble(scale: 3), bump: Dents())}},
        shapes: {{"ring": Torus(center: (0, 0, 0), axis: (0, 1, 1), major: 0.4, minor: 0.15)}},
        objects: [Group(transform: [Scale({s:e}, {s:e}, {s:e}), Translate({offset:e}, {offset:e}, {offset:e})], objects: [
            Plane(point: (0.01, 0, 0), normal: (0, 1, 0), material: "floor"),
            Sphere(center: (-2, 0.6, 0), radius: 0.6, material: "glass"),
            Ellipsoid(center: (-1, 0.4, -1.5), radii: (0.6, 0.4, 0.3), material: "mirror"),
            Box(min: (-0.4, 0, -0.4), max: (0.4, 0.7, 0.4), material: "glass", transform: [RotateY(30), Translate(0, 0, 1.5)]),
            Cone(from: (2, 0, 0), to: (2, 1.5, 0), radius: 0.5, material: "stone"),
            Capsule(from: (1, 0.2, 2), to: (2, 0.2, 1.5), radius: 0.2),
            Paraboloid(from: (-1.5, 0, 1.8), to: (-1.5, 0.6, 1.8), radius: 0.4, open: true),
            Polygon(vertices: [(-1, 0, -3), (2, 0, -3), (2, 2, -3), (0.5, 1, -3), (-1, 2, -3)], material: "metal"),
            Instance(of: "ring", transform: [Translate(1, 0.6, -1.2)], color: "gold"),
            Difference(objects: [Box(min: (-0.5, 0, -0.5), max: (0.5, 0.6, 0.5)), Cylinder(from: (0, 0, 0), to: (0, 0.6, 0), radius: 0.3)], transform: [RotateY(10)]),
        ])])"#,
        at([0.3, 4.0, 7.0]),
        at([0.0, 0.3, 0.0]),
        at([3.0, 6.0, 4.0]),
    )
}

#[test]
fn scaling_or_moving_a_scene_keeps_its_picture() {
    let reference = render(&still_life(1.0, 0.0), 128, 1);
    for (scale, offset) in [(1e-9, 0.0), (1e-4, 0.0), (1e4, 0.0), (1e9, 0.0), (1.0, 1e8), (1.0, -1e8)] {
        let fraction = differing(&render(&still_life(scale, offset), 128, 1), &reference, 1);
        assert!(fraction < 0.005, "{fraction} of pixels differ at scale {scale}, offset {offset}");
    }
}

#[test]
fn a_red_ball_in_a_barely_larger_glass_shell_is_red() {
    for (offset, shell) in [
        (0.0, "Sphere(center: (0, 0, 0), radius: 1.00004"),
        (1e8, "Sphere(center: (0, 0, 0), radius: 1.00004"),
        (
            0.0,
            "Difference(objects: [Sphere(center: (0, 0, 0), radius: 1.00004), Sphere(center: (0, 0, 0), radius: 1.00002)]",
        ),
    ] {
        let objects = format!(
            "Sphere(center: (0, 0, 0), radius: 1, material: \"matte\", color: (1, 0, 0)), {shell}, material: \"glass\")"
        );
        let text = format!(
            "(camera: (from: ({offset}, 0, 5), at: ({offset}, 0, 0), fov: 12), lights: [Directional(direction: (-1, 0, -2))], objects: [Group(objects: [{objects}], transform: [Translate({offset}, 0, 0)])])"
        );
        let red = pixels(&render(&text, 32, 1)).filter(|&[red, green, ..]| red > 100 && green < 60).count();
        assert!(red > 1000, "{red} of 1024 pixels are red at {offset}");
    }
}

#[test]
fn a_vast_ground_sphere_is_as_clean_as_a_plane() {
    let on = |ground: &str| {
        render(
            &format!(
                "(camera: (from: (0, 5, 4), at: (0, 1, 0)), lights: [Point(position: (4, 3, 2))], objects: [{ground}, Sphere(center: (0, 1, 0), radius: 1)])"
            ),
            96,
            1,
        )
    };
    assert!(
        differing(
            &on("Sphere(center: (0, -1e6, 0), radius: 1e6)"),
            &on("Plane(point: (0, 0, 0), normal: (0, 1, 0))"),
            1
        ) < 0.0005
    );
}

#[test]
fn an_orthographic_camera_sees_the_same_from_any_distance() {
    let from = |distance: f64| {
        let scene = still_life(1.0, 0.0);
        let camera = format!(
            "(camera: (from: {}, at: (0, 0, 0), orthographic: 6), ",
            ron([0.1, 0.6, 0.8].map(|c| c * distance))
        );
        render(&(camera + &scene[scene.find("lights").unwrap()..]), 128, 1)
    };
    assert!(differing(&from(1e6), &from(20.0), 1) < 0.001);
}

#[test]
fn glass_resting_on_a_floor_shows_the_floor() {
    for turn in ["", "RotateZ(17), RotateX(9)"] {
        let sunk = |bottom: f64, order: fn(&str, &str) -> String| {
            let objects = order(
                &format!("Box(min: (-1, {bottom:?}, -1), max: (1, 1, 1), material: \"glass\")"),
                "Polygon(vertices: [(-90, 0, 90), (90, 0, 90), (90, 0, -90), (-90, 0, -90)])",
            );
            render(
                &format!(
                    "(camera: (from: (1, 5, 3), at: (0, 0, 0)), objects: [Group(objects: [{objects}], transform: [{turn}])])"
                ),
                96,
                1,
            )
        };
        let expected = sunk(-0.01, |glass, floor| format!("{glass}, {floor}"));
        assert_eq!(differing(&sunk(0.0, |glass, floor| format!("{glass}, {floor}")), &expected, 1), 0.0);
        assert_eq!(differing(&sunk(0.0, |glass, floor| format!("{floor}, {glass}")), &expected, 1), 0.0);
    }
}

#[test]
fn of_two_surfaces_in_one_place_the_first_written_shows() {
    let objects = r#"Disk(center: (0, 0, 0), normal: (0, 0, 1), radius: 9, color: (1, 0, 0)), Box(min: (-9, -9, -1), max: (9, 9, 0), color: (0, 1, 0))"#;
    let image = render(
        &format!(
            "(camera: (from: (0, 0, 5), at: (0, 0, 0)), objects: [Group(objects: [{objects}], material: \"matte\", transform: [RotateY(25), RotateX(11)])])"
        ),
        48,
        1,
    );
    assert!(pixels(&image).all(|[red, green, ..]| red > 0 && green == 0));
}

#[test]
fn slivers_are_skipped_with_one_counted_warning() {
    let ball = "Sphere(center: (0, 0, 0), radius: 1)";
    let slivers = "Sphere(center: (0, 0, 1), radius: 0), Sphere(center: (0, 0, 0), radius: 1e-12), Cylinder(from: (0, 1, 0), to: (0, 1, 0), radius: 1),
        Polygon(vertices: [(0, 0, 0), (1, 1, 1), (2, 2, 2)]), Polygon(vertices: [(1, 1, 1), (1, 1, 1), (1, 1, 1), (1, 1, 1)]),
        Mesh(vertices: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], faces: [[0, 1, 1]]), Union(objects: [Cone(from: (0, 0, 0), to: (0, 1, 0), radius: 0)])";
    let scene = objects(&format!("{ball}, {slivers}"));
    let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
    assert!(warning.to_string().contains("skipped 6 degenerate shapes"), "{warning}");
    assert_eq!(render_scene(&scene, 32, 1), render_scene(&objects(ball), 32, 1));
}

#[test]
fn overflowing_light_and_degenerate_normals_still_give_a_picture() {
    let image = render(
        "(camera: (from: (0, 0, 3), at: (0, 0, 0)), lights: [Point(position: (0, 0, 0), falloff: true, intensity: 1e18), Point(position: (0, 0, 3))],
          objects: [Polygon(vertices: [(-9, -9, 0), (9, -9, 0), (0, 9, 0)], normals: [(0, 0, 0), (0, 0, 0), (0, 0, 0)])])",
        9,
        1,
    );
    assert!(pixels(&image).all(|pixel| pixel[0] > 100));
}
