//! Refusals are quick and small, and reads stay where they are allowed.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::common::Folder;
use crate::{CORNERS, SIDES, binary_stl, probe, samples};

const BALL: &str = "Sphere(center: (0, 0, 0), radius: 1)";

/// Runs with a minute and a gigabyte at most. Gives the exit status and the messages.
fn capped(folder: &Folder, arguments: &[&str]) -> (Option<i32>, String) {
    let script =
        ["-c", "ulimit -v 1000000; exec timeout 60 \"$@\" --threads 2", "sh", env!("CARGO_BIN_EXE_raytrace")];
    let output =
        Command::new("sh").args(script).args(arguments).current_dir(folder.path("")).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

#[track_caller]
fn refused(folder: &Folder, name: &str, contents: impl AsRef<[u8]>, expected: &str) {
    folder.write(name, contents);
    let (status, said) = capped(folder, &["check", name]);
    assert!(status == Some(2) && said.contains(expected), "{status:?}, no `{expected}` in: {said:.600}");
}

fn nested(levels: usize) -> String {
    let far = ", Sphere(center: (9, 0, 0), radius: 1)])";
    format!("(objects: [{}{BALL}{}])", "Difference(objects: [".repeat(levels), far.repeat(levels))
}

/// Returns a scene of `height` shapes, each of which holds `width` instances of the one before.
fn tower(kind: &str, width: usize, height: usize) -> String {
    let floor = |level| {
        format!(
            "\"{}\": {kind}(objects: [{}]),",
            level + 1,
            format!("Instance(of: \"{level}\"),").repeat(width)
        )
    };
    let floors: String = (0..height).map(floor).collect();
    format!("(shapes: {{\"0\": {BALL}, {floors}}}, objects: [Instance(of: \"{height}\")])")
}

#[test]
fn scenes_past_a_limit_are_refused_by_its_name() {
    let folder = Folder::default();
    folder.write("huge.ppm", "P6 60000 60000 255\n");
    for (scene, expected) in [
        ("(image: (width: 70000))", "limit of 65535"),
        ("(image: (width: 60000, height: 60000))", "limit of 1073741824 pixels"),
        ("(image: (samples: 100000))", "limit of 65536"),
        ("(render: (depth: 5000))", "limit of 1024"),
        (&nested(300), "limit of 256 deep"),
        (&nested(50_000), "limit of 256 deep"),
        (&tower("Group", 1, 5000), "limit of 32 deep"),
        (&tower("Group", 10, 12), "limit of 100000000"),
        (&tower("Union", 2, 30), "limit of 5000000"),
        (r#"(shapes: {"a": Instance(of: "b"), "b": Instance(of: "a")})"#, r#""a" → "b" → "a""#),
        (r#"(materials: {"a": Matte(texture: Image(file: "huge.ppm"))})"#, "side is 16384"),
    ] {
        refused(&folder, "a.ron", scene, expected);
    }
    folder.write("deep.ron", nested(200));
    assert_eq!(probe(&folder, "deep.ron", "0,0,5,0,0,-1")["t"], 4.0);
}

#[test]
fn includes_neither_circle_nor_multiply() {
    let folder = Folder::default();
    folder.write("b.ron", r#"(include: ["./a.ron"])"#);
    refused(&folder, "a.ron", r#"(include: ["b.ron"])"#, "a.ron → b.ron → a.ron");
    (1..70).for_each(|at| {
        folder.write(&format!("{at}.ron"), format!("(include: [\"{0}.ron\", \"{0}.ron\"])", at + 1))
    });
    folder.write("70.ron", format!("(objects: [{BALL}])"));
    refused(&folder, "a.ron", r#"(include: ["1.ron"])"#, "limit of 64 deep");
    assert_eq!(capped(&folder, &["check", "10.ron"]).0, Some(0));
}

#[test]
fn counts_that_a_file_only_claims_cost_nothing() {
    let (folder, ply) = (Folder::default(), include_str!("samples/pyramid.ply"));
    refused(&folder, "a.ply", ply.replace("vertex 5", "vertex 150000000"), "claims 150000000");
    refused(&folder, "a.ply", ply.replace("face 5", "face 4000000000"), "limit of 200000000");
    refused(&folder, "a.nff", "p 4000000000\n0 0 0", "file ends");
    let mut stl = binary_stl(&CORNERS, &SIDES);
    stl[80..84].fill(255);
    refused(&folder, "a.stl", stl, "claims 4294967295");
    folder.write("many.stl", binary_stl(&CORNERS, &SIDES.repeat(25_000)));
    let scene = format!("(objects: [{}])", "Mesh(file: \"many.stl\", crease: 0),".repeat(2001));
    refused(&folder, "a.ron", scene, "limit of 200000000");
}

#[test]
fn glass_within_glass_takes_bounded_work_at_any_depth() {
    let folder = Folder::default();
    let shells: String = (1..=12)
        .map(|radius| format!("Sphere(center: (0, 0, 0), radius: {radius}, material: \"g\"),"))
        .collect();
    folder.write(
        "a.ron",
        format!("(materials: {{\"g\": Phong(reflect: 1, transmit: 1)}}, objects: [{shells}])"),
    );
    let (status, said) = capped(&folder, &["a.ron", "--size", "1x1", "--samples", "1", "--depth", "200"]);
    assert_eq!(status, Some(0), "{said}");
}

/// Returns a scene for each way of naming a file whose path is `stem` and an extension.
fn namings(folder: &Folder, stem: &str) -> [String; 4] {
    folder.write("in/painted.obj", format!("mtllib {stem}.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"));
    [
        format!("(include: [\"{stem}.ron\"])"),
        format!("(objects: [Mesh(file: \"{stem}.obj\")])"),
        format!("(materials: {{\"a\": Matte(texture: Image(file: \"{stem}.ppm\"))}})"),
        "(objects: [Mesh(file: \"painted.obj\")])".into(),
    ]
}

#[test]
fn a_pipe_that_a_scene_names_is_not_waited_for() {
    let folder = Folder::default();
    let scenes = namings(&folder, "pipe");
    let pipes = ["ron", "obj", "ppm", "mtl"].map(|extension| folder.path(&format!("in/pipe.{extension}")));
    assert!(Command::new("mkfifo").args(pipes).status().unwrap().success());
    scenes.iter().for_each(|scene| refused(&folder, "in/a.ron", scene, "not a regular file"));
}

#[test]
fn confine_keeps_every_read_in_the_folder() {
    let folder = samples();
    folder.write("box.ron", "()");
    folder.write("box.ppm", "P3 1 1 255 0 0 0\n");
    folder.write("in/keep", "");
    std::os::unix::fs::symlink("..", folder.path("in/link")).unwrap();
    for stem in ["../box", "link/box", folder.path("box").to_str().unwrap()] {
        for scene in namings(&folder, stem) {
            folder.write("in/a.ron", scene);
            folder.refuse(&["check", "in/a.ron", "--confine", "in"], &["outside"]);
            folder.succeed(&["check", "in/a.ron", "--confine", "."]);
        }
    }
    folder.refuse(&["check", "box.ron", "--confine", "in"], &["outside"]);
    folder.refuse(&["check", "absent.ron", "--confine", "in"], &["outside"]);
}
