//! Tests many scenes in one call, and which files may be written.

use crate::*;

#[test]
fn a_folder_renders_as_its_scenes_do_alone_and_reports_in_order() {
    let folder = folder_with(&[("in/notes.txt", ""), ("in/.#lock.ron", ""), ("in/part.obj", "")]);
    let names: Vec<String> = (0..24).map(|index| format!("s.{index:02}")).collect();
    for (index, name) in names.iter().enumerate() {
        folder.write(&format!("in/{name}.ron"), disc(&format!("\"#{:02x}0000\"", index * 10)));
    }
    let lines = folder.succeed(&words("in --out-dir out/deep --json --threads 5")).json();
    assert_eq!((lines.len(), listing(&folder, "out/deep").len()), (24, 24));
    for (index, name) in names.iter().enumerate() {
        assert_eq!(with_slashes(lines[index]["output"].as_str().unwrap()), format!("out/deep/{name}.png"));
        assert_eq!(center_color(&folder, &format!("out/deep/{name}.png")), [index as u8 * 10, 0, 0]);
    }
    assert_eq!(folder.succeed(&words("in/s.07.ron -o -")).stdout, folder.read("out/deep/s.07.png"));
}

#[test]
fn large_scenes_keep_their_place_among_small_ones() {
    let (large, long) =
        ("(image: (width: 2100, height: 2100, samples: 1))", disc(RED) + &" ".repeat(9 << 20));
    let folder = folder_with(&[
        ("a.ron", DETAILED_SCENE),
        ("b.ron", large),
        ("c.ron", &long),
        ("d.ron", DETAILED_SCENE),
        ("e.ron", DETAILED_SCENE),
    ]);
    for threads in ["1", "3"] {
        let lines = folder.succeed(&[".", "--json", "--threads", threads]).json();
        assert_eq!(
            lines.iter().map(|line| line["width"].clone()).collect::<Vec<_>>(),
            [101, 2100, 40, 101, 101]
        );
    }
}

#[test]
fn small_scenes_that_name_a_large_file_are_rendered_and_warned_of_once() {
    let mesh = format!("l 1 2\nv -9 -9 0\nv 9 -9 0\nv 0 9 0\nf 1 2 3\n{}", " ".repeat(9 << 20));
    let scene = disc(RED).replace("Sphere(center: (0, 0, 0), radius: 1", "Mesh(file: \"large.obj\"");
    let folder =
        folder_with(&[("large.obj", &mesh), ("a.ron", &scene), ("b.ron", &disc(BLUE)), ("c.ron", &scene)]);
    // The second run finds its outputs there, and so first looks for the inputs.
    for _ in 0..2 {
        let outcome = folder.succeed(&words(". --threads 3"));
        assert_eq!(outcome.stderr.matches("warning").count(), 2, "{}", outcome.stderr);
        let colors = ["a.png", "b.png", "c.png"].map(|name| center_color(&folder, name));
        assert_eq!(colors, [[255, 0, 0], [0, 0, 255], [255, 0, 0]]);
    }
}

#[test]
fn no_output_replaces_a_texture_of_a_later_mesh() {
    let ply = "ply\nformat ascii 1.0\ncomment TextureFile a.png\nelement vertex 1\nproperty float x\n\
               property float y\nproperty float z\nend_header\n0 0 0\n";
    let folder = folder_with(&[
        ("a.ron", &disc(RED)),
        ("a.png", "texture"),
        ("b.ply", ply),
        ("c.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nmtllib c.mtl\nusemtl m\nf 1 2 3\n"),
        ("c.mtl", "newmtl m\nmap_Kd a.png\n"),
    ]);
    for mesh in ["b.ply", "c.obj"] {
        folder.refuse(&["a.ron", mesh], &["a.png", "it is an input"]);
    }
    assert_eq!(folder.read("a.png"), b"texture");
}

#[test]
fn newer_kinds_of_file_do_not_change_what_a_folder_stands_for() {
    let folder =
        folder_with(&[("in/a.obj", "v 0 0 0"), ("in/b.glb", ""), ("in/c.pov", ""), ("data/d.json", "{}")]);
    folder.succeed(&words("in --out-dir out --size 8x8"));
    assert_eq!(listing(&folder, "out"), ["a.png"]);
    folder.refuse(&["data"], &["no scenes in data"]);
    folder.write("data/e.glb", "");
    folder.refuse(&["data"], &["data/e.glb"]);
}

#[test]
fn bad_scenes_do_not_stop_the_rest() {
    let folder = folder_with(&[("a.ron", "(objects: [Spere()])"), ("b.ron", &disc(RED))]);
    let outcome = folder.run(&words("a.ron gone.ron b.ron --out-dir out --json"));
    assert_eq!(outcome.status, Some(2));
    let lines = outcome.json();
    for (line, cause) in lines.iter().zip(["Spere", "gone.ron"]) {
        assert!(line["error"].as_str().unwrap().contains(cause) && outcome.stderr.contains(cause));
    }
    assert_eq!((lines[2].get("error"), &lines[2]["width"]), (None, &40.into()));
    assert_eq!(listing(&folder, "out"), ["b.png"]);
}

#[test]
fn scenes_that_would_write_one_file_are_refused_before_any_work() {
    let folder = folder_with(&[
        ("first.ron", DETAILED_SCENE),
        ("x/a.ron", DETAILED_SCENE),
        ("y/a.nff", ""),
        ("a.id.ron", DETAILED_SCENE),
    ]);
    folder.refuse(&words("first.ron x y --out-dir out"), &["x/a.ron and y/a.nff", "out/a.png"]);
    folder.refuse(&words("first.ron x a.id.ron --aov id"), &["both write a.id.png"]);
    assert_eq!(listing(&folder, ""), ["a.id.ron", "first.ron", "x", "y"]);
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_where_the_shell_does_not() {
    let folder = folder_with(&[("in/a.ron", &disc(RED)), ("in/b.ron", &disc(RED)), ("in/c.nff", "bad")]);
    // Brackets that match no file must reach `--set` unchanged.
    folder.succeed(&words("in/*.ron --out-dir all --set objects[0].radius=0.01"));
    assert_eq!(listing(&folder, "all"), ["a.png", "b.png"]);
    assert_eq!(center_color(&folder, "all/b.png"), [0, 255, 0]);
    folder.succeed(&words(r"in\b.ro? --out-dir one"));
    assert_eq!(listing(&folder, "one"), ["b.png"]);
    folder.refuse(&words("in/*.obj"), &["in/*.obj"]);
}

#[cfg(unix)]
#[test]
fn a_scene_is_not_overwritten_through_a_link() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("b.ron", DETAILED_SCENE)]);
    std::os::unix::fs::symlink("b.ron", folder.path("a.png")).unwrap();
    folder.refuse(&words("b.ron -o a.png"), &["a.png", "input"]);
    folder.refuse(&words("a.ron b.ron"), &["a.png", "input"]);
    assert_eq!(folder.read("b.ron"), DETAILED_SCENE.as_bytes());
}

#[test]
fn skip_existing_renders_only_what_is_missing() {
    let folder = folder_with(&[("a.ron", "not even read"), ("a.png", "old"), ("b.ron", &disc(RED))]);
    let lines = folder.succeed(&words("a.ron b.ron --skip-existing --json")).json();
    assert_eq!((&lines[0]["skipped"], lines[1].get("skipped")), (&true.into(), None));
    assert_eq!((folder.read("a.png"), center_color(&folder, "b.png")), (b"old".to_vec(), [255, 0, 0]));
    folder.succeed(&words("b.ron --skip-existing --aov depth"));
    assert!(folder.path("b.depth.png").exists());
}

#[test]
fn options_that_cannot_work_are_refused() {
    let folder =
        folder_with(&[("a.ron", DETAILED_SCENE), ("b.ron", DETAILED_SCENE), ("empty/notes.txt", "")]);
    for (line, cause) in [
        ("a.ron b.ron -o x.png", "--out-dir"),
        ("a.ron -o empty", "--out-dir"),
        ("empty", "no scenes in empty"),
        ("a.ron -", "only scene"),
        ("a.ron -o x.tiff", ".exr"),
        ("a.ron -o x.png --format exr", "disagrees"),
        ("a.ron -o x.jpg --transparent", "alpha"),
        ("a.ron -o x.jpg --bits 16", "8 bits"),
        ("a.ron -o x.exr --bits 8", "floats"),
        ("a.ron --quality 50", "JPEG"),
        ("a.ron -o nowhere/x.png", "no folder nowhere"),
        ("a.ron --out-dir b.ron", "b.ron"),
        ("a.ron -o - --json", "stdout"),
        ("a.ron -o - --aov id", "--aov"),
        ("- --watch", "--watch"),
        ("a.ron --aov dpeth", "depth"),
        ("a.ron --crop 0,0,0,5", "at least 1"),
        ("a.ron --crop 100,0,2,5", "101x75"),
        ("a.ron --crop 4294967295,0,2,5", "a.ron"),
    ] {
        folder.refuse(&words(line), &[cause]);
    }
    assert_eq!(listing(&folder, ""), ["a.ron", "b.ron", "empty"]);
}
