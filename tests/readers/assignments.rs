//! `--set` on every kind of path, against the same edit made in the file.

use crate::common::Folder;
use crate::{probe, samples};

const BALL: &str = "Sphere(center: (0, 0, 0), radius: 1)";

fn with_sets<'a>(command: &[&'a str], sets: &[&'a str]) -> Vec<&'a str> {
    command.iter().copied().chain(sets.iter().flat_map(|set| ["--set", set])).collect()
}

/// Returns the RON of a scene after some assignments.
#[track_caller]
fn converted(folder: &Folder, scene: &str, sets: &[&str]) -> String {
    String::from_utf8(folder.succeed(&with_sets(&["convert", scene, "-o", "-"], sets)).stdout).unwrap()
}

#[test]
fn assignments_give_the_scene_that_editing_gives() {
    let folder = Folder::default();
    const GLASS: &str = r#"Glass(priority: -1, opacity: Projected(file: "a.png", wrap: Cylindrical))"#;
    let original = r#"(version: 1, camera: (from: (0, 3, 8)), materials: {"m": Matte(texture: Checker(scale: (2, 2))),
        "g": Glass(priority: -1, opacity: Projected(file: "a.png", wrap: Cylindrical))},
        animation: (frames: 9, objects: {"b": (pivot: (0, 0, 0), translate: {1: (0, 0, 0), 9: (1, 0, 0)})}),
        objects: [Sphere(center: (0, 0, 0), radius: 1, name: "b", transform: [RotateY(30), Scale(1, 2, 3)])])"#;
    folder.write("a.ron", original);
    folder.write("a.png", b"P5 1 1 255\n\x80");
    let cases: &[(&[&str], &str, &str)] = &[
        (&["objects[0].radius=2"], "radius: 1", "radius: 2"),
        (&["camera.from[0]=5"], "(0, 3, 8)", "(5, 3, 8)"),
        (&["objects[0].transform[0][0]=45"], "RotateY(30)", "RotateY(45)"),
        (&["objects[0].transform[1]=Scale(4, 4, 4)", "objects[0].transform[1][2]=5"], "1, 2, 3", "4, 4, 5"),
        (
            &["objects[0].transform=[RotateX(1)]", "objects[0].transform[0][0]=2"],
            "RotateY(30), Scale(1, 2, 3)",
            "RotateX(2)",
        ),
        (&["camera=/* new */ Camera(from: Some((1, 1, 1)),)", "camera.from[2]=7"], "(0, 3, 8)", "(1, 1, 7)"),
        (
            &["fog.color=\"red\"", "fog.density=0.1"],
            "version: 1,",
            "version: 1, fog: (density: 0.1, color: \"red\"),",
        ),
        (&["fog=(steps: 2)", "fog.density=0.1"], "version: 1,", "version: 1, fog: (density: 0.1, steps: 2),"),
        (&["materials.m.texture.scale[1]=3"], "(2, 2)", "(2, 3)"),
        (
            &[r#"materials={"\u{6d}": Matte()}"#, "materials.m.texture=Uv", &format!("materials.g={GLASS}")],
            "Checker(scale: (2, 2))",
            "Uv",
        ),
        (&["materials.g.opacity.wrap=Spherical"], "Cylindrical", "Spherical"),
        (&["materials.g.opacity=Noise()"], r#"Projected(file: "a.png", wrap: Cylindrical)"#, "Noise()"),
        (&["animation.objects.b.translate.9=(2, 0, 0)"], "9: (1,", "9: (2,"),
        (&["animation.objects.b.translate[1][0]=2"], "9: (1,", "9: (2,"),
        (&["animation.objects.b.pivot[0]=1"], "pivot: (0,", "pivot: (1,"),
        (
            &["animation.camera.fov={1: 30, 9: 40}", "animation.camera.fov.9=50"],
            "frames: 9,",
            "frames: 9, camera: (fov: {1: 30, 9: 50}),",
        ),
        (&["version=None"], "version: 1,", ""),
    ];
    for (sets, old, new) in cases {
        assert!(original.contains(old), "{old}");
        folder.write("b.ron", original.replace(old, new));
        assert_eq!(converted(&folder, "a.ron", sets), converted(&folder, "b.ron", &[]), "{sets:?}");
    }
}

#[test]
fn any_object_of_a_long_list_can_be_set() {
    let folder = samples();
    let ron: String = (0..9000).map(|x| format!("Sphere(center: ({x}, 0, 0), radius: 0.25),\n")).collect();
    folder.write("a.ron", format!("(objects: [\n{ron}])"));
    folder.write("a.nff", (0..9000).map(|x| format!("s {x} 0.000 0.000 0.25\n")).collect::<String>());
    for scene in ["a.ron", "a.nff"] {
        let sets = ["objects[0].radius=0.5", "objects[8999].radius=0.5", "objects[5000].center[1]=7"];
        let expected = converted(&folder, scene, &[])
            .replace("(0.0, 0.0, 0.0), radius: 0.25", "(0.0, 0.0, 0.0), radius: 0.5")
            .replace("(8999.0, 0.0, 0.0), radius: 0.25", "(8999.0, 0.0, 0.0), radius: 0.5")
            .replace("(5000.0, 0.0", "(5000.0, 7.0");
        assert!(converted(&folder, scene, &sets) == expected, "{scene}");

        let list = format!("objects=[{BALL}]");
        let replaced = converted(&folder, scene, &["objects[7].radius=3", &list, "objects[0].radius=2"]);
        assert!(replaced.matches("Sphere").count() == 1 && replaced.contains("radius: 2.0"), "{replaced}");

        folder.succeed(&["check", scene, "--set", "objects[6000]=Mesh(file: \"box.obj\")"]);
        folder
            .refuse(&["check", scene, "--set", "objects[9000].radius=1"], &["--set:1:1", "no entry [9000]"]);
        folder.refuse(&["check", scene, "--set", "objects[8000].radius=-1"], &["--set:1:22", "negative"]);
    }
}

#[test]
fn materials_and_shapes_are_set_in_the_file_that_defines_them() {
    let folder = Folder::default();
    folder.write(
        "lib/b.ron",
        format!("(shapes: {{\"s\": {BALL}}}, materials: {{\"m\":\nMatte(texture: Uv)}})"),
    );
    folder.write("a.ron", r#"(include: ["lib/b.ron"], objects: [Instance(of: "s")])"#);
    let hit = folder.succeed(&["probe", "a.ron", "--ray=0,0,5,0,0,-1", "--set", "shapes.s.radius=2"]).json();
    assert_eq!(hit[0]["t"], 3.0);
    assert_eq!(probe(&folder, "a.ron", "0,0,5,0,0,-1")["t"], 4.0);
    folder.refuse(&["check", "a.ron", "--set", "materials.m.color=\"red\""], &["b.ron:2:16", "not both"]);
    folder.refuse(&["convert", "a.ron", "-o", "-", "--set", "shapes.s.radius=2"], &["would change", "b.ron"]);
}

#[test]
fn a_wrong_value_is_refused_even_if_a_later_assignment_enters_it() {
    let folder = samples();
    let cases: &[(&[&str], &str)] = &[
        (&["camera=(fov: 30) junk", "camera.aperture=0"], "trailing"),
        (&["camera=None junk", "camera.fov=30"], "expected"),
        (&["camera=(fov: 30]", "camera.aperture=0"], "expected `)`"),
        (&["camera=(fov: 30, 40)", "camera.aperture=0"], "expected a name, found `40`"),
        (&["camera=(fov: 30, fov: 40)", "camera.aperture=0"], "`fov` is given twice in `Camera`"),
        (&["camera=(\"fov\": 30)", "camera.aperture=0"], "leave out the quotes"),
        (&["camera.from=[1, 2, 3]", "camera.from[0]=0"], "write `(1, 2, 3)`"),
        (&["camera.from=(1, 2, 3, 4)", "camera.from[0]=0"], "too many"),
        (&["lights=(Point(position: (1, 2, 3)))", "lights[0].radius=1"], "square brackets"),
        (&["objects=[Spere(radius: 1)]", "objects[0].radius=2"], "unknown object `Spere`"),
        (&["camera.fov=30", "camera.fov.x=1"], "no field `x`"),
        (&["camera.focus.x=1"], "expected a number, found fields"),
        (&["gamma.Power=2"], "expected a kind of gamma, found fields"),
        (&["objects[0].radius=1"], "unknown field `radius` in `Plane`"),
        (&["fog.color=\"red\""], "missing field `density` in `Fog`"),
        (&["animation.frames=2", "animation.objects.b.pivot=(1, 1, 1)"], "no object named"),
        (&["camera.from=(1, 2)", "camera.from[0]=0"], "expected 3 values"),
        (&["render.depth=1.5"], "write `2`"),
        (&["render.integrator=path"], "unknown method `path`"),
        (&["objects[0].material=Glass()"], "takes the name of a material"),
        (&["version=2"], "upgrade raytrace"),
    ];
    for (sets, expected) in cases {
        folder.refuse(&with_sets(&["check", "scene.ron"], sets), &["--> --set:1:", expected]);
    }
}

#[test]
fn objects_at_the_nesting_limit_can_be_set_and_converted() {
    let folder = Folder::default();
    let nested = |levels| format!("{}{BALL}{}", "Group(objects: [".repeat(levels), "])".repeat(levels));
    let set = |levels| format!("objects[0]{}.radius=2", ".objects[0]".repeat(levels));
    folder.write("a.ron", format!("(shapes: {{\"s\": {0}}}, objects: [{0}])", nested(256)));
    folder.write("b.ron", converted(&folder, "a.ron", &[&set(256), "shapes.s.name=\"n\""]));
    assert_eq!(probe(&folder, "b.ron", "0,0,5,0,0,-1")["t"], 3.0);
    let too_deep = format!("objects=[{}]", nested(600));
    folder.refuse(&with_sets(&["check", "a.ron"], &[&too_deep, &set(600)]), &["limit of 256 deep"]);
}
