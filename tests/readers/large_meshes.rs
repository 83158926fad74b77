//! Meshes that are large enough to be read in several runs at once.

use crate::common::Folder;
use crate::{binary_ply, binary_stl, picture, probe};

const SIDE: u32 = 140;

/// Returns the vertices and cells of a height field, with smooth slopes and sharp steps.
fn terraces() -> (Vec<[f32; 3]>, Vec<[u32; 4]>) {
    let position = |vertex: u32| {
        let (x, y) = (vertex % SIDE, vertex / SIDE);
        [x as f32, y as f32, (x / 9 % 2 * 3) as f32 + (y * y) as f32 / 256.0]
    };
    let cells = (0..SIDE * (SIDE - 1)).filter(|vertex| vertex % SIDE < SIDE - 1);
    ((0..SIDE * SIDE).map(position).collect(), cells.map(|a| [a, a + 1, a + SIDE + 1, a + SIDE]).collect())
}

fn halves(cells: &[[u32; 4]]) -> Vec<[u32; 3]> {
    cells.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

fn lines<T>(items: &[T], line: impl Fn(&T) -> String) -> String {
    items.iter().map(|item| line(item) + "\n").collect()
}

/// Encodes PLY as text, with `blank` between the values of a face.
fn text_ply(positions: &[[f32; 3]], triangles: &[[u32; 3]], blank: &str) -> String {
    let binary = binary_ply(positions, triangles, false);
    let text = String::from_utf8_lossy(&binary);
    let header =
        text.split_inclusive("end_header\n").next().unwrap().replace("binary_little_endian", "ascii");
    let point = |position: &[f32; 3]| position.map(|value| f64::from(value).to_string()).join(" ");
    header + &lines(positions, point) + &lines(triangles, |[a, b, c]| format!("3{blank}{a} {b} {c}"))
}

fn obj_positions(positions: &[[f32; 3]]) -> String {
    lines(positions, |&[x, y, z]| format!("v {x} {y} {}", f64::from(z)))
}

#[test]
fn every_format_gives_the_same_picture_on_any_number_of_threads() {
    let (folder, (positions, cells)) = (Folder::default(), terraces());
    let (triangles, count) = (halves(&cells), i64::from(SIDE * SIDE));
    let facets = lines(&triangles, |triangle| {
        let corners =
            obj_positions(&triangle.map(|corner| positions[corner as usize])).replace('v', "vertex");
        format!("facet normal 0 0 0 # endfacet\nouter loop\n{corners}endloop\nendfacet")
    });
    // The faces count back from the end, go on after backslashes, and differ in their (u, v).
    let obj_faces = lines(&triangles, |triangle| {
        let [a, b, c] = triangle.map(|corner| i64::from(corner) - count);
        format!("f {a}/1 {b}/2 \\\n{c}/-1")
    });
    let files = [
        ("little.ply", binary_ply(&positions, &triangles, false)),
        ("big.ply", binary_ply(&positions, &triangles, true)),
        ("text.ply", text_ply(&positions, &triangles, " ").into()),
        ("broken-lines.ply", text_ply(&positions, &triangles, "\n").into()),
        ("binary.stl", binary_stl(&positions, &triangles)),
        ("text.stl", format!("solid\n{facets}endsolid\n").into()),
        ("plain.stl", format!("solid\n{}endsolid\n", facets.replace("# endfacet", "")).into()),
        ("text.obj", format!("{}vt 0 0\nvt 1 0\nvt 1 1\n{obj_faces}", obj_positions(&positions)).into()),
    ];
    files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let expected = picture(&folder, &["little.ply", "--threads", "1"]);
    for (name, _) in files {
        assert!(picture(&folder, &[name, "--threads", "5"]) == expected, "{name}");
    }
    // At x = 130 the step is down, and from y = 128 to 129 the slope rises from 64 by 257 / 256.
    let distance = probe(&folder, "little.ply", "130.25,128.5,100,0,0,-1")["t"].as_f64().unwrap();
    assert!((distance - (36.0 - 257.0 / 512.0)).abs() < 1e-9, "{distance}");
}

#[test]
fn binary_faces_may_differ_in_length() {
    let (folder, (positions, cells)) = (Folder::default(), terraces());
    let (mut bytes, mut obj) =
        (binary_ply(&positions, &vec![[0; 3]; cells.len()], false), obj_positions(&positions));
    bytes.truncate(bytes.len() - 13 * cells.len());
    for (index, cell) in cells.iter().enumerate() {
        let face = &cell[..if index % 7 == 3 { 3 } else { 4 }];
        bytes.push(face.len() as u8);
        bytes.extend(face.iter().flat_map(|corner| corner.to_le_bytes()));
        obj += &format!("f{}\n", face.iter().map(|corner| format!(" {}", corner + 1)).collect::<String>());
    }
    folder.write("mixed.ply", bytes);
    folder.write("mixed.obj", obj);
    assert!(picture(&folder, &["mixed.ply"]) == picture(&folder, &["mixed.obj"]));
}

#[test]
fn the_first_error_in_the_file_is_the_one_reported() {
    let (folder, (mut positions, cells)) = (Folder::default(), terraces());
    let (mut triangles, vertices) = (halves(&cells), obj_positions(&positions));
    let faces = lines(&triangles, |[a, b, c]| format!("f {} {} {}", a + 1, b + 1, c + 1));
    folder.write("face.obj", format!("{vertices}{faces}f 1 2 19601\n{faces}v 0 0 x\n"));
    folder.write("vertex.obj", format!("{vertices}{faces}v 0 0 x\n{faces}f 1 2\n"));
    let obj_line = format!(".obj:{}:", positions.len() + triangles.len() + 1);
    let good_triangles = triangles.clone();
    (triangles[32_000][1], triangles[33_000][0]) = (77_777, 88_888);
    folder.write("binary.ply", binary_ply(&positions, &triangles, false));
    folder.write("text.ply", text_ply(&positions, &triangles, " "));
    // The last row of cells is the first to use the last row of vertices.
    positions[(SIDE * (SIDE - 1)) as usize..].fill([f32::NAN; 3]);
    folder.write("binary.stl", binary_stl(&positions, &good_triangles));
    let stl_triangle = format!("triangle {},", 2 * (SIDE - 1) * (SIDE - 2));
    for threads in ["1", "6"] {
        let refuse =
            |name, expected: &[&str]| folder.refuse(&["check", name, "--threads", threads], expected);
        refuse("face.obj", &[&obj_line, "no `v` number 19601: 19600 come before"]);
        refuse("vertex.obj", &[&obj_line, "found `x`"]);
        refuse("binary.ply", &["face 32000: there is no vertex 77777"]);
        refuse("text.ply", &["face 32000: there is no vertex 77777"]);
        refuse("binary.stl", &[&stl_triangle]);
    }
}
