use crate::support::*;

const PART: &str = r#"Group(objects: [
    Sphere(center: (0.5, 0.3, 0), radius: 0.3, color: "red"),
    Cone(from: (0, 0, 0), to: (-0.3, 0.8, 0.2), radius: 0.3),
    Polygon(vertices: [(0, 0.1, 0.5), (0.6, 0.1, 0.5), (0, 0.6, 0.5)], normals: [(-1, 0, 2), (1, 0, 2), (0, 1, 2)], material: "uv"),
    Difference(objects: [Box(min: (-0.9, 0, -0.2), max: (-0.5, 0.4, 0.2)), Sphere(center: (-0.7, 0.4, 0.1), radius: 0.2)]),
])"#;

/// `place` turns a shape's name, its text and some fields into an object.
fn scene(place: fn(&str, &str, &str) -> String) -> String {
    let pair = format!(
        "Group(objects: [{}, {}])",
        place("part", PART, "transform: [Scale(-1, 1.5, 0.7), Translate(0, 0, 1)], material: \"glass\""),
        place("part", PART, "transform: [RotateY(70), Translate(0, 0, -1)]")
    );
    let left = place("pair", &pair, "transform: [RotateY(20), Translate(-1.3, 0, 0)], color: \"teal\"");
    let right =
        place("pair", &pair, "transform: [Scale(0.8, 0.8, -0.8), Translate(1.3, 0, 0)], material: \"metal\"");
    format!(
        "(camera: (from: (0, 3, 6), at: (0, 0.3, 0)), materials: {{\"uv\": Matte(texture: Uv)}}, shapes: {{\"pair\": {pair}, \"part\": {PART}}},
          objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0)), {left}, {right}])"
    )
}

#[test]
fn nested_mirrored_and_stretched_instances_look_like_copies() {
    let instanced = parse(&scene(|name, _, fields| format!("Instance(of: \"{name}\", {fields})")));
    let copied = parse(&scene(|_, text, fields| format!("Group(objects: [{text}], {fields})")));
    assert!(differing(&render_scene(&instanced, 128, 1), &render_scene(&copied, 128, 1), 1) < 0.001);

    let mut rng = fastrand::Rng::with_seed(7);
    let rays: Vec<_> =
        (0..3000).map(|_| ([0.0, 3.0, 6.0], along([0.0, -2.7, -6.0], random(&mut rng, 2.0), 1.0))).collect();
    for (shared, copy) in instanced.cast(&rays).into_iter().zip(copied.cast(&rays)) {
        let (shared, copy) = shared.zip(copy).unwrap();
        assert_near(shared.normal, copy.normal);
        assert_near([shared.t, shared.uv[0], shared.uv[1]], [copy.t, copy.uv[0], copy.uv[1]]);
        assert!(shared.material == copy.material && copy.object.starts_with(&shared.object));
    }
}

#[test]
fn an_instance_may_be_an_operand() {
    let scene = parse(
        r#"(shapes: {"drill": Cylinder(from: (0, -2, 0), to: (0, 2, 0), radius: 0.2), "pair": Group(objects: [Instance(of: "drill"), Instance(of: "drill", transform: [Translate(0.5, 0, 0)])])},
            objects: [Difference(objects: [Box(min: (-1, -1, -1), max: (1, 1, 1)), Instance(of: "pair", material: "metal")])])"#,
    );
    assert_eq!(
        [0.0, 0.25, 0.5].map(|x| cast(&scene, [x, 5.0, 0.0], [0.0, -1.0, 0.0]).is_some()),
        [false, true, false]
    );
    let wall = cast(&scene, [0.5, 0.0, 0.0], [1.0, 0.0, 0.0]).unwrap();
    assert_eq!(
        (wall.normal, &*wall.material, &*wall.object),
        ([-1.0, 0.0, 0.0], "metal", "objects[0].objects[1]")
    );
}

#[test]
fn nesting_multiplies_without_copying() {
    let level = |level: u32| {
        let copy = |index: u32| {
            format!(
                "Instance(of: \"{}\", transform: [Translate({}, 0, 0)])",
                level - 1,
                index * 10u32.pow(level - 1)
            )
        };
        format!("\"{level}\": Group(objects: [{}]),", (0..10).map(copy).collect::<Vec<_>>().join(","))
    };
    let shapes: String = (1..=7).map(level).collect();
    let scene = parse(&format!(
        "(shapes: {{\"0\": Sphere(center: (0, 0, 0), radius: 0.25), {shapes}}}, objects: [Instance(of: \"7\")])"
    ));
    let distance = |x: f64| cast(&scene, [x, 1.0, 0.0], [0.0, -1.0, 0.0]).map(|hit| hit.t);
    assert_eq!([9_876_543.0, 9_876_543.5, 1e7].map(distance), [Some(0.75), None, None]);
}
