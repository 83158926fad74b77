//! The colours and textures of vertices and faces, and the points that a scanner missed.

use crate::common::Folder;
use crate::{CORNERS, SIDES, binary_ply, color, picture, probe};

/// Makes a PLY cloud whose points are at x = 0, 10, 20 and so on, with some more properties.
fn cloud(properties: &[String], rows: &[&str]) -> String {
    let properties: String = properties.iter().map(|property| format!("property {property}\n")).collect();
    let body: String = (0..).zip(rows).map(|(index, row)| format!("{} 0 0 {row}\n", 10 * index)).collect();
    let head = "property float x\nproperty float y\nproperty float z\n";
    format!("ply\nformat ascii 1.0\nelement vertex {}\n{head}{properties}end_header\n{body}", rows.len())
}

fn channels(kind: &str) -> [String; 3] {
    ["red", "green", "blue"].map(|name| format!("{kind} {name}"))
}

fn first_two_colors(folder: &Folder, name: &str) -> [[u8; 3]; 2] {
    [0.0, 10.0].map(|x| color(folder, [x, 0.0], &format!("Mesh(file: \"{name}\", radius: 1)")))
}

#[test]
fn the_scale_of_colours_is_decided_for_the_whole_file() {
    let folder = Folder::default();
    let cases = [
        ("float", ["1 1 0", "200 100 50"], [[1, 1, 0], [200, 100, 50]]),
        ("float", ["1 1 0", "0.2 0.4 0.6"], [[255, 255, 0], [51, 102, 153]]),
        ("double", ["1.2 1 -0.1", "0.2 0.4 0.6"], [[255, 255, 0], [51, 102, 153]]),
        ("float", ["100 257 0", "65535 25700 514"], [[0, 1, 0], [255, 100, 2]]),
        ("ushort", ["1 1 0", "255 100 50"], [[1, 1, 0], [255, 100, 50]]),
        ("ushort", ["100 257 0", "65535 25700 514"], [[0, 1, 0], [255, 100, 2]]),
        ("int", ["100 257 0", "65535 25700 514"], [[0, 1, 0], [255, 100, 2]]),
        ("char", ["1 1 0", "-1 -56 50"], [[1, 1, 0], [255, 200, 50]]),
    ];
    for (kind, rows, expected) in cases {
        folder.write("a.ply", cloud(&channels(kind), &rows));
        assert_eq!(first_two_colors(&folder, "a.ply"), expected, "{kind} {rows:?}");
        if matches!(kind, "float" | "double") {
            folder.write("a.obj", format!("v 0 0 0 {}\nv 10 0 0 {}\n", rows[0], rows[1]));
            assert_eq!(first_two_colors(&folder, "a.obj"), expected, "{rows:?}");
        }
    }
    // Linear 0.8 is level 231.
    folder.write("a.obj", "v 0 0 0\nv 10 0 0 200 100 50\n");
    assert_eq!(first_two_colors(&folder, "a.obj"), [[231; 3], [200, 100, 50]]);
}

#[test]
fn a_splat_has_the_colour_of_its_first_harmonic() {
    let folder = Folder::default();
    // 0.5 + 0.28209 × ±1.0635 is 0.8 or 0.2.
    let properties = [0, 1, 2].map(|index| format!("float f_dc_{index}"));
    folder.write("a.ply", cloud(&properties, &["1.0635 -1.0635 0.001", "30 -30 1.0635"]));
    assert_eq!(first_two_colors(&folder, "a.ply"), [[204, 51, 128], [255, 0, 204]]);
}

/// Makes a PLY file of triangles around x = 0, 10 and 20, with some more properties of the faces.
fn triangles(comments: &str, properties: &str, rows: [&str; 3]) -> String {
    let corners = [0, 10, 20].map(|x| format!("{} -1 0\n{} -1 0\n{x} 1 0\n", x - 1, x + 1)).concat();
    let faces =
        [0, 1, 2].map(|face| format!("3 {} {} {} {}\n", 3 * face, 3 * face + 1, 3 * face + 2, rows[face]));
    format!(
        "ply\nformat ascii 1.0\n{comments}element vertex 9\nproperty float x\nproperty float y\nproperty float z\n\
         element face 3\nproperty list uchar int vertex_indices\n{properties}end_header\n{corners}{}",
        faces.concat()
    )
}

#[test]
fn faces_have_one_scale_of_colours_and_a_choice_of_textures() {
    let folder = Folder::default();
    let colors = || [0.0, 10.0, 20.0].map(|x| color(&folder, [x, 0.0], "Mesh(file: \"a.ply\")"));
    let properties = channels("float").map(|channel| format!("property {channel}\n")).concat();
    folder.write("a.ply", triangles("", &properties, ["1 1 1", "9 8 7", "0 200 0"]));
    assert_eq!(colors(), [[1, 1, 1], [9, 8, 7], [0, 200, 0]]);

    folder.write("red.ppm", "P3 1 1 255 200 0 0\n");
    folder.write("dark blue.ppm", "P3 1 1 255 0 0 90\n");
    let comments = "comment TextureFile red.ppm\ncomment texturefile dark blue.ppm\n";
    let properties = "property list uchar float texcoord\nproperty int texnumber\n";
    for (last, warns) in [("6 0 0 1 0 0 1 -1", false), ("0 0", false), ("6 0 0 1 0 0 1 2", true)] {
        folder.write("a.ply", triangles(comments, properties, ["6 0 0 1 0 0 1 1", "6 0 0 1 0 0 1 0", last]));
        assert_eq!(colors()[..2], [[0, 0, 90], [200, 0, 0]]);
        assert_eq!(probe(&folder, "a.ply", "20,0,1,0,0,-1")["material"], "plastic");
        assert_eq!(folder.succeed(&["check", "a.ply"]).stderr.contains("`texnumber` 2"), warns);
    }
}

#[test]
fn points_that_are_not_finite_are_skipped_unless_a_face_needs_them() {
    let folder = Folder::default();
    for bad in ["nan", "-inf", "-1.#IND00", "1.#QNAN", "-nan(ind)"] {
        let ply = cloud(&channels("uchar"), &["1 2 3", "4 5 6", "7 8 9"]);
        folder.write("a.ply", ply.replace("10 0 0", &format!("0 0 {bad}")).replace("20 0 0", "10 0 0"));
        folder.write("a.obj", format!("v 0 0 0 1 2 3\nv 0 0 {bad} 4 5 6\nv 10 0 0 7 8 9\n"));
        for (name, place) in [("a.ply", "a.ply:12:1"), ("a.obj", "a.obj:2:3")] {
            assert_eq!(first_two_colors(&folder, name), [[1, 2, 3], [7, 8, 9]], "{bad}");
            let message = folder.succeed(&["check", name]).stderr;
            assert!(message.contains("warning: skipped a point") && message.contains(place), "{message}");
        }
        folder.write("a.obj", format!("v 0 0 0\nv 0 0 {bad}\nv 1 0 0\nf 1 2 3\n"));
        folder.refuse(&["check", "a.obj"], &["a.obj:2:7", bad]);
        folder.write("a.obj", format!("v 0 0 {bad}\n"));
        folder.refuse(&["check", "a.obj"], &["a.obj:1:7", bad]);
    }
    let spare = [&CORNERS[..], &[[f32::NAN; 3]]].concat();
    folder.write("clean.ply", binary_ply(&CORNERS, &SIDES, false));
    folder.write("spare.ply", binary_ply(&spare, &SIDES, false));
    assert!(picture(&folder, &["spare.ply"]) == picture(&folder, &["clean.ply"]));
    folder.write("used.ply", binary_ply(&spare, &[[0, 1, 4]], false));
    folder.refuse(&["check", "used.ply"], &["vertex 4", "NaN"]);
    folder.write("none.ply", binary_ply(&spare[4..], &[], false));
    folder.refuse(&["check", "none.ply"], &["vertex 0", "NaN"]);
}
