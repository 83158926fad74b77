//! Text as exporters, Windows programs and spreadsheets write it.

use crate::common::Folder;
use crate::{SAMPLES, color, picture, probe, samples};

const TRIANGLE: &str = "v -1 -1 0\nv 1 -1 0\nv 0 1 0\n";

#[test]
fn normals_may_be_nan_as_windows_prints_it_but_positions_may_not() {
    let folder = Folder::default();
    for nan in ["-1.#IND00", "1.#QNAN0e+000", "-1.#J", "1.#INF", "-nan(ind)", "NaN"] {
        let (normal, corners) = ([nan; 3].join(" "), TRIANGLE.replace('v', "vertex"));
        let stl = format!("solid\nfacet normal {normal}\nouter loop\n{corners}endloop\nendfacet\nendsolid\n");
        let properties =
            ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat();
        let rows = TRIANGLE.replace("v ", "").replace('\n', &format!(" {normal}\n"));
        let faces = "element face 1\nproperty list uchar int vertex_indices";
        folder.write("a.stl", &stl);
        folder.write("a.obj", format!("{TRIANGLE}vn {normal}\nf 1//1 2//1 3//1\n"));
        folder.write(
            "a.ply",
            format!(
                "ply\nformat ascii 1.0\nelement vertex 3\n{properties}{faces}\nend_header\n{rows}3 0 1 2"
            ),
        );
        folder.write("clean.obj", format!("{TRIANGLE}f 1 2 3\n"));
        let expected = picture(&folder, &["clean.obj"]);
        for name in ["a.stl", "a.obj", "a.ply"] {
            assert!(picture(&folder, &[name]) == expected, "{name} with {nan}");
        }
        folder.write("b.stl", stl.replace("0 1 0", &format!("0 1 {nan}")));
        folder.write("b.nff", format!("s 0 0 0 {nan}\n"));
        folder.refuse(&["check", "b.stl"], &["b.stl:6:12", nan]);
        folder.refuse(&["check", "b.nff"], &["b.nff:1:9", nan]);
    }
}

#[test]
fn nul_padding_changes_nothing() {
    let (clean, padded) = (samples(), samples());
    for (name, text) in SAMPLES {
        padded.write(name, text.replacen("solid ", "solid \0\0", 1) + &"\0".repeat(99));
    }
    for name in ["scene.ron", "scene.nff", "box.obj", "pyramid.ply", "pair.stl"] {
        assert!(picture(&padded, &[name]) == picture(&clean, &[name]), "{name}");
    }
}

#[test]
fn a_backslash_continues_any_statement_but_no_comment_or_folder_name() {
    let folder = Folder::default();
    folder.write("other.mtl", "newmtl other\nKd 1 0 0\n");
    folder.write("a.mtl", "newmtl \\\n old oak\nbump C:\\maps\\\nKd 0 \\\n 1\\\n0\n");
    let heads = [
        "mtllib other.mtl \\\n  a.mtl\nusemtl old oak",
        "mtllib other.mtl\\\r\na.mtl\nusemtl\\\n  old \\ \n oak",
        "# from D:\\work\\\nmtllib a.mtl # and D:\\\nusemtl old oak\no D:\\parts\\",
        "mtllib a.mtl\nusemtl old oak\ng first\\\nsecond",
    ];
    for (head, face) in heads.into_iter().zip(["1 2\\\n3", "1\\ \n 2 3\\\n", "1 2 \\\r\n3", "1 2 3\\"]) {
        folder.write("a.obj", format!("{TRIANGLE}{head}\nf {face}"));
        assert_eq!(color(&folder, [0.0, 0.0], "Mesh(file: \"a.obj\")"), [0, 255, 0], "{head}");
        assert!(!folder.succeed(&["check", "a.obj"]).stderr.contains("warning"), "{head}");
    }
    let ply = include_str!("samples/pyramid.ply");
    folder.write("a.ply", ply);
    folder.write("b.ply", ply.replace("element", "comment \\\nelement"));
    assert!(picture(&folder, &["a.ply"]) == picture(&folder, &["b.ply"]));
}

#[test]
fn a_newer_version_is_the_first_error_however_it_is_spelled() {
    let folder = Folder::default();
    folder.write("main.ron", "(include: [\"a.ron\"])");
    for two in ["2", "+2", "0x2", "0b10", "2u8", "Some(2)", "Some( /* new */ 0o2 )", "2.1", "\"2\""] {
        folder.write("a.ron", format!("(novelty: 1, version: {two}, objects: [Blob()])"));
        folder.refuse(&["check", "a.ron"], &["format version 2", "a.ron:1:23"]);
        folder.refuse(&["check", "main.ron"], &["format version 2", "a.ron:1:23"]);
    }
    for one in ["0x1", "Some(+1)", "None"] {
        folder.write("a.ron", format!("(version: {one}, objects: [Sphere(center: (0, 0, 0), radius: 1)])"));
        assert_eq!(probe(&folder, "a.ron", "0,0,3,0,0,-1")["t"], 2.0);
    }
}

#[test]
fn a_table_of_rays_may_have_a_header_and_typeset_signs() {
    let (folder, probe) = (Folder::default(), ["probe", "a.nff", "--rays", "rays.csv"]);
    folder.write("a.nff", "s 0 0 0 1");
    folder.write(
        "rays.csv",
        "sep=;\nox;oy;oz;dx;dy;dz\n0;0;4;0;0;−2;;\n0\t0\t3\t0\t0\t-1\n0,\t0,\t2,\t0,\t0,\t-1\n",
    );
    let distances: Vec<_> = folder.succeed(&probe).json().iter().map(|hit| hit["t"].clone()).collect();
    assert_eq!(distances, [1.5, 2.0, 1.0]);
    for (row, hint) in [
        ("0;0,25;4;0;0;-2", "write `0.25`"),
        ("0\t0,25\t4\t0\t0\t-2", "write `0.25`"),
        ("0 0,25 4 0 0 -2", "with a point"),
        ("0,\"0,25\",4,0,0,-2", "with a point"),
        ("NA,NA,NA,NA,NA,NA", "found `NA`"),
    ] {
        folder.write("rays.csv", row);
        folder.refuse(&probe, &["rays.csv:1:1", hint]);
    }
}
