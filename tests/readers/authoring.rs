//! `check`, `convert` and `init`.

use std::path::Path;

use crate::common::Folder;
use crate::{picture, samples};

#[test]
fn a_converted_scene_renders_to_the_same_bytes_from_any_folder() {
    let folder = samples();
    folder.write("far/away/keep", "");
    for input in ["scene.nff", "scene.ron", "parts.ron", "box.obj", "pyramid.ply", "pair.stl"] {
        for output in ["out.ron", "far/away/out.ron"] {
            folder.succeed(&["convert", input, "-o", output]);
            let render = |scene| folder.succeed(&[scene, "--size", "60x40", "-o", "-"]).stdout;
            assert!(render(output) == render(input), "{input} to {output}");
        }
    }
    folder.succeed(&["convert", "box.obj", "--z-up", "-o", "up.ron"]);
    assert!(picture(&folder, &["up.ron"]) == picture(&folder, &["box.obj", "--z-up"]));
}

#[test]
fn every_shipped_scene_converts_to_ron_that_renders_alike_and_converts_to_itself() {
    let (folder, root) = (Folder::default(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let entries =
        ["scenes", "tests/version1"].into_iter().flat_map(|name| root.join(name).read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path().to_str().unwrap().to_owned());
    let scenes: Vec<String> = paths.filter(|path| path.ends_with(".ron") || path.ends_with(".nff")).collect();
    assert!(scenes.len() >= 13, "{scenes:?}");
    for scene in scenes {
        folder.succeed(&["convert", &scene, "-o", "out.ron"]);
        let text = String::from_utf8(folder.read("out.ron")).unwrap();
        assert!(!text.contains("None") && !text.contains("Some("), "{text}");
        assert!(folder.succeed(&["convert", "out.ron", "-o", "-"]).stdout == text.as_bytes(), "{scene}");
        let frames: &[&str] = if text.contains("animation:") { &["--frames", "2"] } else { &[] };
        let render = |scene| picture(&folder, &[&[scene, "--format", "exr"], frames].concat());
        assert!(render("out.ron") == render(&scene), "{scene}");
    }
}

#[test]
fn convert_gives_each_object_a_line() {
    let folder = Folder::default();
    let ball = "Sphere(center: (0.0, 0.0, 0.0), radius: 1.0)";
    folder.write("a.ron", format!("(objects: [Union(name: \"u\", objects: [{ball}, Group(objects: [])])])"));
    let lines = [
        "Scene(",
        "    objects: [",
        "        Union(objects: [",
        &format!("            {ball},"),
        "            Group(objects: []),",
        "        ], name: \"u\"),",
        "    ],",
        ")\n",
    ];
    assert_eq!(
        String::from_utf8(folder.succeed(&["convert", "a.ron", "-o", "-"]).stdout).unwrap(),
        lines.join("\n")
    );
}

#[test]
fn convert_writes_nothing_over_its_input_or_for_a_broken_one() {
    let folder = samples();
    folder.refuse(&["convert", "scene.ron", "-o", "parts.ron"], &["it is an input"]);
    folder.write("bad.nff", "s 0 0 0");
    folder.refuse(&["convert", "bad.nff", "-o", "bad.ron"], &["bad.nff:1:8"]);
    assert!(!folder.path("bad.ron").exists());
}

#[test]
fn init_writes_a_sound_scene_and_never_replaces_one() {
    let folder = Folder::default();
    folder.succeed(&["init"]);
    assert_eq!(folder.succeed(&["check", "scene.ron"]).stderr, "scene.ron: ok\n");
    folder.write("scene.ron", "mine");
    folder.refuse(&["init"], &["exists"]);
    assert_eq!(folder.read("scene.ron"), b"mine");
}

#[test]
fn check_takes_a_folder_and_goes_on_past_a_bad_scene() {
    let folder = samples();
    folder.write("bad.ron", "(objects: [Spere()])");
    folder.refuse(&["check", "."], &["bad.ron:1:12", "scene.nff: ok", "scene.ron: ok"]);
}

#[cfg(unix)]
#[test]
fn a_files_name_cannot_steer_the_terminal() {
    let folder = samples();
    folder.write("\u{1b}[2J.obj", folder.read("box.obj"));
    folder.write("\u{1b}[2J.ron", "(objects: [Spere()])");
    let said = folder.run(&["check", "\u{1b}[2J.obj", "\u{1b}[2J.ron"]).stderr;
    assert!(said.matches("[2J").count() == 2 && !said.contains('\u{1b}'), "{said:?}");
}
