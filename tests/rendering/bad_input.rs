use crate::common::Folder;

#[test]
fn each_fault_is_named_with_its_place_and_the_old_output_stays() {
    let folder = Folder::default();
    folder.write("out.png", "old");
    for (object, place, cause) in [
        ("Sphere(center: (0, 0, 0) radius: 1)", "3:2", "comma"),
        ("Sphere(center: (0, 0, 0), radious: 1)", "3:27", "did you mean `radius`"),
        ("Sphere(center: (0, 0, 0))", "3:", "missing field `radius`"),
        ("Sphere(center: (0, 0, 0), radius: 1, material: \"glas\")", "3:48", "did you mean `glass`"),
        ("Sphere(center: (0, 0, 0), radius: 1, color: \"tomatoe\")", "3:45", "did you mean `tomato`"),
        ("Sphere(center: (0, NaN, 0), radius: 1)", "3:16", "NaN"),
        ("Sphere(center: (0, 0, 0), radius: -1)", "3:35", "must not be negative"),
        ("Torus(center: (0, 0, 0), axis: (0, 0, 0), major: 2, minor: 1)", "3:32", "zero length"),
        ("Group(objects: [], transform: [Scale(1, 0, 1)])", "3:32", "singular"),
        ("Box(min: (0, 2, 0), max: (1, 1, 1))", "3:10", "above `max` in y"),
        ("Mesh(vertices: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], faces: [[0, 1, 3]])", "3:66", "no vertex 3"),
        ("Instance(of: \"nothing\")", "3:14", "unknown shape"),
    ] {
        folder.write("bad.ron", format!("Scene(\nobjects: [\n{object},\n])\n"));
        folder.refuse(&["bad.ron", "-o", "out.png"], &[&format!("bad.ron:{place}"), cause]);
        folder.refuse(&["check", "bad.ron"], &[cause]);
    }
    assert_eq!(folder.read("out.png"), b"old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn missing_files_and_unwritable_outputs_are_named() {
    let folder = Folder::default();
    folder.refuse(&["absent.ron"], &["absent.ron"]);
    folder.write("scene.ron", "(materials: {\"a\": Matte(texture: Image(file: \"absent.png\"))})");
    folder.refuse(&["scene.ron"], &["scene.ron:1:46", "absent.png"]);
    folder.write("scene.ron", "()");
    folder.refuse(&["scene.ron", "-o", "no/such/out.png"], &["no/such/out.png"]);
    folder.write("taken.png/file", "");
    folder.refuse(&["scene.ron", "-o", "taken.png"], &["taken.png"]);
    folder.refuse(&["scene.ron", "--size", "0x5"], &["width"]);
}

#[test]
fn a_newer_format_is_refused_by_its_version_not_its_fields() {
    let folder = Folder::default();
    folder.write("new.ron", "(hologram: true, version: 2)");
    folder.refuse(&["new.ron"], &["version 2", "version 1"]);
}

#[test]
fn errors_deep_in_a_large_file_keep_their_line() {
    let folder = Folder::default();
    let spheres = "Sphere(center: (0, 0, 0), radius: 1), // a comment, with (brackets]\n".repeat(9000);
    for (bad, cause) in [
        ("Sphere(center: (0, 0, 0), radius: -1)", "negative"),
        ("Sphere(center: (0, 0, 0), radius: 1]", "expected"),
    ] {
        folder.write("big.ron", format!("(objects: [\n{spheres}{bad},\n{spheres}])"));
        folder.refuse(&["check", "big.ron"], &["big.ron:9002:", cause]);
    }
    folder.write("big.nff", format!("{}s 0 0 zero 1\n", "s 0 0 0 1\n".repeat(20_000)));
    folder.refuse(&["check", "big.nff"], &["big.nff:20001:7", "zero"]);
}

#[test]
fn lines_that_only_look_like_objects_do_not_upset_the_numbering() {
    let ball = "Sphere(center: (0, 0, 0), radius: 1),\n";
    let (plain, nested) = (
        ball.repeat(12_000),
        format!("Group(objects: [\n{}]),\n/*\n{}*/\n", ball.repeat(9000), ball.repeat(9000)),
    );
    let text = format!("(objects: [\n{plain}{nested}{plain}Sphere(center: (9, 0, 0), radius: RADIUS)])");
    let hits = raytrace::Scene::parse(&text.replace("RADIUS", "1"))
        .unwrap()
        .cast(&[([9.0, 5.0, 0.0], [0.0, -1.0, 0.0])]);
    assert_eq!(hits[0].as_ref().unwrap().object, "objects[24001]");
    let error = raytrace::Scene::parse(&text.replace("RADIUS", "-1")).err().unwrap().to_string();
    assert!(error.contains(":42006:35"), "{error}");
}
