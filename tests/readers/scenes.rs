//! Includes, `--set`, stdin, and text as editors save it.

use std::fs::File;

use crate::common::Folder;
use crate::{SAMPLES, picture, probe, samples};

#[test]
fn text_gives_the_same_picture_however_it_is_saved() {
    let savers: [fn(&str) -> Vec<u8>; 9] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(' ', "\t").replace('\n', " \t\n").into(),
        |text| text.trim_end().into(),
        // UTF-8, but for one letter of a comment.
        |text| match text.get(..2) {
            Some("# " | "//") => [&text.as_bytes()[..2], b"\xe9", &text.as_bytes()[2..]].concat(),
            _ => text.into(),
        },
    ];
    let clean = samples();
    for (saved, text) in SAMPLES {
        let scene = match saved {
            "parts.ron" => "scene.ron",
            "box.mtl" => "box.obj",
            _ => saved,
        };
        let (folder, expected) = (samples(), picture(&clean, &[scene]));
        for (number, save) in savers.iter().enumerate() {
            folder.write(saved, save(text));
            assert!(picture(&folder, &[scene]) == expected, "{saved} by saver {number}");
        }
        let renamed = format!("Größe 模型 {}", scene.to_uppercase());
        folder.write(&renamed, folder.read(scene));
        assert!(picture(&folder, &[&renamed]) == expected, "{renamed}");
    }
}

#[test]
fn includes_merge_once_each_with_paths_of_their_own() {
    let folder = samples();
    let (light, ball) =
        ("Point(position: (3, 4, 5))", r#"Sphere(center: (2, 0, 0), radius: 1, material: "m")"#);
    let materials = r#"materials: {"m": Matte(color: "red")}"#;
    let shared =
        format!(r#"(lights: [{light}], materials: {{"m": Metal()}}, objects: [Mesh(file: "../box.obj")])"#);
    folder.write("lib/shared.ron", shared);
    folder.write("lib/other.ron", r#"(include: ["shared.ron"], background: "blue")"#);
    folder.write(
        "a.ron",
        format!(r#"(include: ["lib/other.ron", "lib/shared.ron"], {materials}, objects: [{ball}])"#),
    );
    folder.write(
        "b.ron",
        format!(r#"(lights: [{light}], {materials}, objects: [{ball}, Mesh(file: "box.obj")])"#),
    );
    assert!(picture(&folder, &["a.ron"]) == picture(&folder, &["b.ron"]));
    assert_eq!(probe(&folder, "a.ron", "2,0,9,0,0,-1")["object"], "objects[0]");
}

#[test]
fn set_does_what_editing_the_file_does() {
    let edits = [
        ("camera.from=(1,2,9)", "scene.ron", "(0, 3, 8)", "(1, 2, 9)"),
        ("camera.fov=25", "scene.ron", "camera: (", "camera: (fov: 25, "),
        ("render.depth=1", "scene.ron", "Scene(", "Scene(render: (depth: 1),"),
        ("lights[0].intensity=0.1", "scene.ron", "intensity: 0.7", "intensity: 0.1"),
        ("materials.doré.color=\"red\"", "parts.ron", "#fc6", "red"),
        (
            "materials[\"glass\"].ior=1.1",
            "scene.ron",
            "materials: {",
            "materials: {\"glass\": Glass(ior: 1.1),",
        ),
    ];
    let (folder, unchanged) = (samples(), picture(&samples(), &["scene.ron"]));
    for (value, file, old, new) in edits {
        let edited = samples();
        edited.write(file, String::from_utf8(edited.read(file)).unwrap().replace(old, new));
        let set = picture(&folder, &["scene.ron", "--set", value]);
        assert!(set == picture(&edited, &["scene.ron"]) && set != unchanged, "{value}");
    }
    folder.write("wide.nff", include_str!("samples/scene.nff").replace("angle 40", "angle 70"));
    assert!(picture(&folder, &["scene.nff", "--set", "camera.fov=70"]) == picture(&folder, &["wide.nff"]));
}

#[test]
fn setting_a_field_of_a_built_in_material_keeps_the_rest_of_it() {
    let folder = Folder::default();
    for name in ["plastic", "matte", "metal", "mirror", "glass"] {
        let ball = format!("Sphere(center: (0, 0, 0), radius: 1, material: \"{name}\")");
        folder.write("a.ron", format!("(background: \"teal\", objects: [{ball}])"));
        let set = picture(&folder, &["a.ron", "--set", &format!("materials.{name}.bump=None")]);
        assert!(set == picture(&folder, &["a.ron"]), "{name}");
    }
}

#[test]
fn a_wrong_set_is_shown_as_it_was_typed() {
    let folder = samples();
    for (value, expected) in [
        ("camera.fov=200", ["--set:1:12", "below 180"]),
        ("camera.form=(1,2,3)", ["--set:1:1", "did you mean `from`"]),
        ("background=white", ["--set:1:12", "write `\"white\"`"]),
        ("materials.flor.color=\"red\"", ["--set:1:1", "did you mean `floor`"]),
        ("lights[1].intensity=1", ["--set:1:1", "no entry [1]"]),
        ("camera.from=1,2,3", ["--set", "one RON value"]),
    ] {
        folder.refuse(&["check", "scene.ron", "--set", "image.exposure=1", "--set", value], &expected);
    }
}

#[test]
fn a_scene_may_come_on_stdin() {
    let folder = samples();
    let mut command = folder.command(&["-", "-o", "-"]);
    let piped = command.stdin(File::open(folder.path("scene.ron")).unwrap()).output().unwrap();
    assert!(piped.stdout == picture(&folder, &["scene.ron"]));
}
