//! Tests scenes that come from stdin, are changed by `--set`, or use other files.

use std::fs::File;

use crate::*;

/// Returns a [`disc`] whose colour is that of `texture`.
fn textured(texture: &str) -> String {
    disc(RED).replace("color: (1, 0, 0)", &format!("texture: Image(file: {texture:?})"))
}

fn write_texture(folder: &Folder, name: &str, color: [u8; 3]) {
    image::RgbImage::from_pixel(2, 2, color.into()).save(folder.path(name)).unwrap();
}

#[test]
fn stdin_gives_what_the_file_does() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    let piped = |line| folder.command(&words(line)).stdin(File::open(folder.path("a.ron")).unwrap()).output();
    let expected = folder.succeed(&words("a.ron -o -")).stdout;
    assert!(piped("- -o -").unwrap().stdout == expected);
    // The second time, the output exists.
    for _ in 0..2 {
        assert!(piped("-").unwrap().status.success() && folder.read("stdin.png") == expected);
    }
}

#[test]
fn set_reaches_every_scene_of_a_batch_and_a_test() {
    let folder = folder_with(&[("a.ron", &disc(RED)), ("b.ron", &disc(RED))]);
    folder.succeed(&words(". --out-dir golden --set materials.glow.color=(0,0,1)"));
    assert_eq!(
        [center_color(&folder, "golden/a.png"), center_color(&folder, "golden/b.png")],
        [[0, 0, 255]; 2]
    );
    expect(&folder, "test . --set materials.glow.color=(0,0,1)", 0, &["2 passed"]);
    expect(&folder, "test .", 1, &["2 failed"]);
}

#[test]
fn a_texture_is_not_overwritten_by_its_own_scene_or_another() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("b.ron", &textured("a.png"))]);
    write_texture(&folder, "a.png", [1, 2, 3]);
    let before = folder.read("a.png");
    for line in ["b.ron -o a.png", "a.ron b.ron --threads 1", "test . --golden . --update"] {
        folder.refuse(&words(line), &["a.png", "input"]);
    }
    assert_eq!((folder.read("a.png"), center_color(&folder, "b.png")), (before, [1, 2, 3]));
}

#[test]
fn a_ply_files_texture_is_not_overwritten_by_another_scene() {
    let properties = ["x", "y", "z", "s", "t"].map(|name| format!("property float {name}\n")).concat();
    let scan = format!(
        "ply\nformat ascii 1.0\ncomment TextureFile a.png\nelement vertex 3\n{properties}element face 1\n\
         property list uchar int vertex_indices\nend_header\n0 0 0 0 0\n1 0 0 1 0\n0 1 0 0 1\n3 0 1 2\n"
    );
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("b.ply", &scan)]);
    write_texture(&folder, "a.png", [1, 2, 3]);
    let before = folder.read("a.png");
    folder.refuse(&words("a.ron b.ply --size 8x8 --threads 1"), &["a.png", "input"]);
    assert_eq!(folder.read("a.png"), before);
}

#[test]
fn watch_follows_a_texture_even_one_that_was_missing() {
    let folder = folder_with(&[("a.ron", &textured("skin.png"))]);
    let _process = watch::watch(&folder);
    watch::wait_for_message(&folder, "skin.png");
    for color in [[255, 0, 0], [0, 0, 255]] {
        write_texture(&folder, "skin.png", color);
        watch::wait_for_color(&folder, color);
    }
}

#[test]
fn a_ply_file_on_stdin_is_known_by_its_signature() {
    let properties = ["x", "y", "z"].map(|name| format!("property float {name}\n")).concat();
    let cloud = format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n0 0 0\n1 0 0\n");
    let folder = folder_with(&[("a.ply", &cloud)]);
    let piped = folder
        .command(&words("- --size 16x16 -o -"))
        .stdin(File::open(folder.path("a.ply")).unwrap())
        .output();
    assert!(piped.unwrap().stdout == folder.succeed(&words("a.ply --size 16x16 -o -")).stdout);
}

#[test]
fn an_ini_file_is_referred_to_the_povray_command() {
    folder_with(&[("a.ini", "Width=4")]).refuse(&["a.ini"], &["`raytrace povray a.ini`"]);
}

#[test]
fn probe_tells_a_povray_scene_its_size() {
    let scene = "camera { orthographic location -5 * z right x * image_width up y * image_height }
        plane { z, 0 pigment { rgb 1 } }";
    let hit = folder_with(&[("a.pov", scene)]).succeed(&words("probe a.pov --size 40x10 --pixel 0,0")).json();
    let distance = |axis: usize| hit[0]["point"][axis].as_f64().unwrap().abs();
    assert!((distance(0) - 19.5).abs() < 1e-9 && (distance(1) - 4.5).abs() < 1e-9, "{hit:?}");
}
