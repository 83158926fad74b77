//! OBJ, MTL, PLY and STL.

use crate::common::Folder;
use crate::{CORNERS, SIDES, binary_ply, binary_stl, color, level, picture, probe, samples};

#[test]
fn binary_formats_give_the_solid_that_they_hold() {
    let folder = Folder::default();
    folder.write("little.ply", binary_ply(&CORNERS, &SIDES, false));
    folder.write("big.PLY", binary_ply(&CORNERS, &SIDES, true));
    folder.write("solid.stl", binary_stl(&CORNERS, &SIDES));
    for name in ["little.ply", "big.PLY", "solid.stl"] {
        let cut =
            format!("Difference(objects: [Mesh(file: \"{name}\"), Box(min: (-1, -1, 0.5), max: (4, 4, 4))])");
        folder.write("cut.ron", format!("(objects: [{cut}])"));
        assert_eq!(probe(&folder, name, "1,1,9,0,0,-1")["t"], 8.0);
        assert_eq!(probe(&folder, "cut.ron", "1,1,9,0,0,-1")["t"], 8.5);
    }
}

#[test]
fn every_format_gives_the_same_picture_from_stdin() {
    let folder = samples();
    folder.write("binary.stl", binary_stl(&CORNERS, &SIDES));
    let piped = |name: &str, arguments: &[&str]| {
        let arguments = [arguments, &["--input-format", name.split('.').next_back().unwrap()]].concat();
        folder.command(&arguments).stdin(std::fs::File::open(folder.path(name)).unwrap()).output().unwrap()
    };
    for name in ["scene.ron", "scene.nff", "box.obj", "pyramid.ply", "pair.stl", "binary.stl"] {
        let output = piped(name, &["-", "--confine", ".", "--size", "48x32", "--samples", "1", "-o", "-"]);
        assert!(output.stdout == picture(&folder, &[name]), "{name}: {:?}", String::from_utf8(output.stderr));
    }
    assert!(piped("scene.nff", &["convert", "-", "-o", "-"]).status.success());
    assert_eq!(piped("pair.stl", &["convert", "-", "-o", "-"]).status.code(), Some(2));
    folder.refuse(&["check", "-", "--input-format", "stl"], &["<stdin>", "solid"]);
    folder.refuse(&["check", "box.obj", "--input-format", "stl"], &["box.obj", "only for `-`"]);
}

#[test]
fn every_solid_of_an_stl_is_drawn_but_an_open_one_is_no_operand() {
    let folder = samples();
    assert_eq!(probe(&folder, "pair.stl", "0.25,0.25,1,0,0,-1")["t"], 1.0);
    assert_eq!(probe(&folder, "pair.stl", "2.25,0.25,1,0,0,-1")["t"], 0.5);
    folder.write("cut.ron", r#"(objects: [Union(objects: [Mesh(file: "pair.stl")])])"#);
    folder.refuse(&["check", "cut.ron"], &["not closed"]);
}

#[test]
fn a_concave_face_keeps_its_notch() {
    let folder = Folder::default();
    folder.write("dart.obj", "v 0 0 0\nv 2 3 0\nv 4 0 0\nv 2 4 0\nf -4 -3 \\\n -2 -1\n");
    assert_eq!(probe(&folder, "dart.obj", "2,1,1,0,0,-1")["hit"], false);
    assert_eq!(probe(&folder, "dart.obj", "2,3.5,1,0,0,-1")["t"], 1.0);
}

#[test]
fn the_scene_overrides_a_files_materials_through_groups_and_instances() {
    let folder = samples();
    let shapes = r#"shapes: {"box": Mesh(file: "box.obj"), "again": Instance(of: "box")}"#;
    let fields =
        format!(r#"materials: {{"green": Matte(color: "lime")}}, {shapes}, lights: [], ambient: "white""#);
    let mesh = r#"objects: [Mesh(file: "box.obj")]"#;
    let objects = [
        r#"Mesh(file: "box.obj""#,
        r#"Instance(of: "again""#,
        &format!("Group({mesh}"),
        &format!("Union({mesh}"),
    ];
    let styles =
        [("", [0, 0, 255]), (r#"material: "green""#, [0, 255, 0]), (r#"color: "yellow""#, [255, 255, 0])];
    for object in objects {
        for (style, expected) in styles {
            let scene = format!("{fields}, objects: [{object}, {style})]");
            assert_eq!(level(&folder, [0.1, 0.2], &scene), expected, "{object} {style}");
        }
    }
    assert_eq!(probe(&folder, "box.obj", "0.1,5,0.2,0,-1,0")["material"], "lid");
}

#[test]
fn textures_are_found_by_windows_paths_and_missing_files_only_warn() {
    let folder = Folder::default();
    let square =
        "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3 4/4\n";
    folder.write("model/a.obj", format!("mtllib my paints.mtl\n{square}"));
    assert!(
        folder.succeed(&["check", "model/a.obj"]).stderr.contains("warning: cannot read model/my paints.mtl")
    );
    folder.write("model/my paints.mtl", "newmtl m\nmap_Kd -bm 1 .\\maps\\Two Rows.PPM\n");
    assert!(folder.succeed(&["check", "model/a.obj"]).stderr.contains("my paints.mtl:2:14"));
    folder.write("model/maps/two rows.ppm", "P3 1 2 255\n200 0 0\n0 100 0\n");
    let large = r#"Mesh(file: "model/a.obj", transform: [Scale(100, 100, 1)])"#;
    assert_eq!(color(&folder, [50.0, 75.0], large), [200, 0, 0]);
    assert_eq!(color(&folder, [50.0, 25.0], large), [0, 100, 0]);
}

#[test]
fn ply_colours_blend_over_faces_and_bare_points_become_spheres() {
    let folder = Folder::default();
    let vertex =
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n";
    let colors = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    let face = "element face 1\nproperty list uchar int vertex_indices\n";
    let points = "end_header\n0 0 0 255 0 0\n4 0 0 0 255 0\n0 4 0 0 0 255\n";
    folder.write("blend.ply", [vertex, colors, face, points, "3 0 1 2\n"].concat());
    folder.write(
        "flat.ply",
        [vertex, face, colors, "end_header\n0 0 0\n4 0 0\n0 4 0\n3 0 1 2 10 20 30\n"].concat(),
    );
    folder.write("cloud.ply", [vertex, colors, points].concat());
    // Linear 1/2 and 1/4 are the sRGB levels 188 and 137.
    assert_eq!(color(&folder, [1.0, 1.0], r#"Mesh(file: "blend.ply")"#), [188, 137, 137]);
    assert_eq!(color(&folder, [1.0, 1.0], r#"Mesh(file: "flat.ply")"#), [10, 20, 30]);
    assert_eq!(color(&folder, [4.0, 0.0], r#"Mesh(file: "cloud.ply")"#), [0, 255, 0]);
    assert_eq!(color(&folder, [4.0, 0.0], r#"Mesh(file: "cloud.ply", radius: 0.5)"#), [0, 255, 0]);
    assert_eq!(probe(&folder, "pixel.ron", "4,0,9,0,0,-1")["t"], 8.5);
}

#[test]
fn faces_blend_within_the_crease_angle_or_by_the_files_normals() {
    let folder = Folder::default();
    // A roof whose sides slope by atan(3/4), so that they meet at 73.7°.
    let roof = "v 0 -4 3\nv 0 4 3\nv -4 0 0\nv 4 0 0\n";
    folder.write("roof.obj", format!("{roof}f 1 2 3\nf 2 1 4\n"));
    folder.write("given.obj", format!("{roof}vn 0 0 2\nf 1//1 2//1 3//1\nf 2//1 1//1 4//1\n"));
    let near_ridge = |mesh: &str| {
        let light = "ambient: \"black\", lights: [Directional(direction: (0, 0, -1))]";
        level(
            &folder,
            [0.001, 0.0],
            &format!("{light}, objects: [Mesh({mesh}, material: \"matte\", color: \"white\")]"),
        )[0]
    };
    // The side's own cosine is 0.8, which is level 231.
    assert_eq!(near_ridge(r#"file: "roof.obj""#), 231);
    assert_eq!(near_ridge(r#"file: "roof.obj", crease: 73"#), 231);
    assert_eq!(near_ridge(r#"file: "roof.obj", crease: 74"#), 255);
    assert_eq!(near_ridge(r#"file: "given.obj""#), 255);
    assert_eq!(near_ridge(r#"file: "given.obj", crease: 0"#), 231);
}

#[test]
fn shading_runs_from_a_smooth_ridge_to_the_faces_own_normal_at_a_sharp_edge() {
    let folder = Folder::default();
    let vertices = "v 0 -4 1\nv 0 4 1\nv 4 -4 0\nv 4 4 0\nv -4 -4 0\nv -4 4 0\nv 4 -4 -4\nv 4 4 -4\n";
    folder.write("house.obj", format!("{vertices}f 1 3 4 2\nf 1 2 6 5\nf 3 7 8 4\n"));
    // A corner that is given no normal has the face's own too, whichever way the face winds.
    folder.write("partly.obj", format!("{vertices}vn 0 0 1\nf 2//1 4 3 1//1\n"));
    let scene = |name| {
        let light = "ambient: \"black\", lights: [Directional(direction: (-1, 0, 0))]";
        format!("{light}, objects: [Mesh(file: \"{name}\", material: \"matte\", color: \"white\")]")
    };
    // Halfway, the normal leans by half of atan(1/4). The sine of that is 0.1222, which is level 98.
    for name in ["house.obj", "partly.obj"] {
        assert_eq!(level(&folder, [2.0, 1.0], &scene(name))[0], 98, "{name}");
    }
}

#[test]
fn z_up_stands_a_lying_model_up() {
    let folder = Folder::default();
    folder.write("y.stl", binary_stl(&CORNERS.map(|[x, y, z]| [x, 2.0 * y, z]), &SIDES));
    folder.write("z.stl", binary_stl(&CORNERS.map(|[x, y, z]| [x, -z, 2.0 * y]), &SIDES));
    assert_eq!(picture(&folder, &["z.stl", "--z-up"]), picture(&folder, &["y.stl"]));
    assert_ne!(picture(&folder, &["z.stl"]), picture(&folder, &["y.stl"]));
}

#[test]
fn broken_meshes_are_refused_with_place_and_cause() {
    let (folder, ply) = (Folder::default(), include_str!("samples/pyramid.ply"));
    let cases: [(&str, Vec<u8>, [&str; 2]); 9] = [
        ("a.obj", "v 0 0 0\nf 1 1 2\n".into(), ["a.obj:2:7", "no `v` number 2"]),
        ("a.obj", "v 0 0,5 0\n".into(), ["a.obj:1:5", "write `0.5`"]),
        ("a.obj", "v 0 0\nv 1 1 1\n".into(), ["a.obj:1:6", "the line ends"]),
        ("a.ply", ply.replace("3 0 3 4", "3 0 3 5").into(), ["a.ply:23:1", "no vertex 5"]),
        ("a.ply", ply.replace("0 1.5 0", "0 nan 0").into(), ["a.ply:18:1", "NaN"]),
        ("a.ply", ply.replace("face 5", "face 4").into(), ["a.ply:23:1", "more data"]),
        ("a.ply", binary_ply(&CORNERS, &[[0, 1, 9]], true), ["face 0", "no vertex 9"]),
        ("a.stl", binary_stl(&CORNERS, &SIDES)[..200].into(), ["claims 4 triangles", "holds 2"]),
        ("a.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0".into(), ["a.stl:4:11", "file ends"]),
    ];
    for (name, bytes, expected) in cases {
        folder.write(name, bytes);
        folder.refuse(&["check", name], &expected);
    }
}
