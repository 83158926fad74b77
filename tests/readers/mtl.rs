//! What the statements of an MTL file look like.

use crate::common::Folder;
use crate::{color, level};

const MESH: &str = "Mesh(file: \"a.obj\")";
const DARK: &str = "lights: [], ambient: \"black\"";

/// Makes a square from 0 to 100 with a material, whose statements have semicolons between them.
fn square(folder: &Folder, statements: &str) {
    let vertices = "v 0 0 0\nv 100 0 0\nv 100 100 0\nv 0 100 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";
    folder.write("a.obj", format!("mtllib a.mtl\nusemtl m\n{vertices}f 1/1 2/2 3/3 4/4\n"));
    folder.write("a.mtl", format!("newmtl m\n{}\n", statements.replace("; ", "\n")));
    folder.write("halves.ppm", "P3 2 1 255  255 0 0  0 255 255\n");
    folder.write("grey.ppm", "P3 1 1 255  188 188 188\n");
}

/// Requires linear values, to within a hundredth, in the middle of the square's left half.
#[track_caller]
fn assert_shows(statements: &str, surroundings: &str, expected: [f64; 3]) {
    let folder = Folder::default();
    square(&folder, statements);
    let levels = level(&folder, [25.0, 50.0], &format!("{surroundings}, objects: [{MESH}]"));
    let linear = levels.map(|level| libm::pow((f64::from(level) / 255.0 + 0.055) / 1.055, 2.4));
    assert!(
        (0..3).all(|channel| (linear[channel] - expected[channel]).abs() < 0.01),
        "{statements}: {linear:?}"
    );
}

#[test]
fn glass_filters_and_mirrors_tint() {
    let white = &format!("{DARK}, background: \"white\"");
    for illum in [6, 7] {
        // Glass of index 1.5 reflects 4% head on.
        assert_shows(&format!("illum {illum}; Tf 0.5 0.25 0; Ni 1.5"), white, [0.52, 0.28, 0.04]);
        assert_shows(&format!("illum {illum}; Tf 0.5 0.25 0; Ni 1; d 1"), white, [0.5, 0.25, 0.0]);
    }
    assert_shows("illum 4; Kd 0.5; Tf 1 1 1; Ni 1", white, [0.0; 3]);
    for statements in ["illum 3; Kd 0", "illum 5; Kd 0.5 0.2 0.1"] {
        assert_shows(&format!("{statements}; Ks 0.9 0.6 0.2"), white, [0.9, 0.6, 0.2]);
    }
    assert_shows("Kd 0.9 0.6 0.2; Pm 1; Pr 0", white, [0.9, 0.6, 0.2]);
    assert_shows("Kd 0.9 0.6 0.2; Pm 0; Pr 0; map_Pm -imfchan r halves.ppm", white, [0.9, 0.6, 0.2]);
}

#[test]
fn emission_is_ke_times_its_map_however_faint() {
    assert_shows("Kd 0.8; Ke 0.1 0.2 0.3", DARK, [0.1, 0.2, 0.3]);
    assert_shows("Kd 0; Ke 0.6; map_Ke halves.ppm", DARK, [0.6, 0.0, 0.0]);
    assert_shows("map_Kd halves.ppm; Ke 0.2 0.4 1.6; map_Ke grey.ppm", DARK, [0.1, 0.2, 0.8]);
    assert_shows("Ke 0 0 0; map_Ke grey.ppm", DARK, [0.5; 3]);
    assert_shows("Kd 0.8; Ke 0.4; map_Kd grey.ppm", DARK, [0.2; 3]);
    assert_shows("Kd 0.8; Ke 1.2; map_Kd grey.ppm", DARK, [0.6; 3]);
    assert_shows("Ke 1; map_Ke missing.png", DARK, [0.0; 3]);
    assert_shows("Kd 0.4 0.2 0; Ke 0.1", "lights: [], ambient: \"white\"", [0.5, 0.3, 0.1]);
}

#[test]
fn a_colour_map_follows_its_options_and_a_kd_that_has_a_hue() {
    let lit = "lights: [], ambient: \"white\", background: \"black\"";
    let (red, cyan) = ([1.0, 0.0, 0.0], [0.0, 1.0, 1.0]);
    for (statements, expected) in [
        ("Kd 0.2 0.8 0.4; map_Kd grey.ppm", [0.1, 0.4, 0.2]),
        ("Kd 0 0 0; map_Kd grey.ppm", [0.5; 3]),
        ("Kd 0.64 0.64 0.64; map_Kd grey.ppm", [0.5; 3]),
        ("map_Kd -mm 0 0.5 grey.ppm", [0.25; 3]),
        ("map_Kd -o 0.5 halves.ppm", cyan),
        ("map_Kd -S 3 1 1 -blendu off halves.ppm", cyan),
        ("map_Kd -o 0.25 0 0 -s 2 1 1 halves.ppm", cyan),
        ("map_Kd halves.ppm -o 0.5 0.5 -bm 1", cyan),
        ("map_Kd -o 1 0 -clamp off halves.ppm", red),
        ("map_Kd -o 1 0 -clamp on halves.ppm", cyan),
        ("Kd 1; map_d -imfchan r halves.ppm", [1.0; 3]),
        ("Kd 1; map_d -imfchan g halves.ppm", [0.0; 3]),
    ] {
        assert_shows(statements, lit, expected);
    }
}

#[test]
fn a_map_that_cannot_be_used_leaves_the_plain_colour_and_a_warning() {
    let folder = Folder::default();
    folder.write("skin.psd", b"8BPS\0\x01\0\0");
    folder.write("skin.tif", b"II*\0\x08\0\0\0");
    folder.write("empty.png", "");
    for name in ["skin.psd", "skin.tif", "empty.png", "grey.ppm"] {
        square(&folder, &format!("Kd 0 0 1; map_Kd {name}"));
        if name == "grey.ppm" {
            folder.write("a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n");
        }
        assert_eq!(color(&folder, [1.0, 1.0], MESH), [0, 0, 255], "{name}");
        let message = folder.succeed(&["check", "a.obj"]).stderr;
        assert!(message.contains("warning") && message.contains("a.mtl:3:8"), "{message}");
    }
    folder.write("cut.jpg", b"\xff\xd8\xff\xe0\0\x10JFIF");
    square(&folder, "map_Kd cut.jpg");
    folder.refuse(&["check", "a.obj"], &["a.mtl:2:8", "cut short"]);
}

#[test]
fn the_first_library_that_defines_a_material_counts() {
    let folder = Folder::default();
    folder.write("my red.mtl", "newmtl m\nKd 1 0 0\n");
    folder.write("blue.mtl", "newmtl m\nKd 0 0 1\n");
    for (libraries, expected) in [
        ("my red.mtl blue.mtl", [255, 0, 0]),
        ("blue.mtl \"my red.mtl\"", [0, 0, 255]),
        ("blue.mtl\nmtllib my red.mtl", [0, 0, 255]),
    ] {
        folder.write("a.obj", format!("mtllib {libraries}\nusemtl m\nv 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n"));
        assert_eq!(color(&folder, [1.0, 1.0], MESH), expected, "{libraries}");
    }
}
