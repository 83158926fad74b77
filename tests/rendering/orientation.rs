//! Meshes whose faces wind any way, and whose shells nest or overlap.

use raytrace::Scene;

use crate::common::Folder;
use crate::meshes::*;
use crate::support::*;

fn cube(half: f64) -> Vec<Triangle> {
    cuboid([-half; 3], [half; 3])
}

/// Lists where a ray along +X from x = −9 enters and leaves. They must alternate.
#[track_caller]
fn crossings(scene: &Scene, y: f64, z: f64) -> Vec<f64> {
    let (mut found, mut x) = (Vec::new(), -9.0);
    while let Some(hit) = cast(scene, [x + 1e-6, y, z], [1.0, 0.0, 0.0]) {
        assert_eq!(hit.front, found.len().is_multiple_of(2), "after {found:?}");
        x = hit.point[0];
        found.push((x * 1e3).round() / 1e3);
    }
    found
}

fn as_solid(triangles: &[Triangle]) -> Scene {
    objects(&format!("Union(objects: [{}])", inline(triangles, "")))
}

fn windings(triangles: &[Triangle]) -> [Vec<Triangle>; 3] {
    [triangles.to_vec(), inside_out(triangles), mixed(triangles)]
}

#[test]
fn winding_does_not_change_smooth_shading_in_any_format() {
    let (folder, whole) = (Folder::default(), ball([0.0; 3], 1.0, 3));
    for tidy in [&whole[..], &whole[..256]] {
        let expected = render_scene(&objects(&inline(tidy, "crease: 30")), 48, 1);
        assert!(differing(&render_scene(&objects(&inline(tidy, "")), 48, 1), &expected, 2) > 0.03);
        assert_eq!(
            differing(&render_scene(&objects(&inline(&mixed(tidy), "crease: 30")), 48, 1), &expected, 1),
            0.0
        );
        for extension in ["obj", "ply", "stl"] {
            folder.write(&format!("a.{extension}"), file_text(&mixed(tidy), extension));
            folder.write("a.ron", format!("(objects: [Mesh(file: \"a.{extension}\")])"));
            let image = render_scene(&Scene::load(folder.path("a.ron")).unwrap(), 48, 1);
            assert_eq!(differing(&image, &expected, 1), 0.0, "{extension}");
        }
    }
}

#[test]
fn glass_faces_outward_and_its_cavities_inward_however_it_gets_its_material() {
    let folder = Folder::default();
    folder.write("a.mtl", "newmtl clear\nd 0.1\n");
    let hollow = [cube(3.0), inside_out(&cube(2.0)), cube(1.0)].concat();
    for triangles in windings(&hollow).into_iter().chain([[cube(1.0), cube(2.0), cube(3.0)].concat()]) {
        folder.write("a.stl", file_text(&triangles, "stl"));
        folder.write("a.obj", format!("mtllib a.mtl\nusemtl clear\n{}", file_text(&triangles, "obj")));
        let shapes = r#"shapes: {"inner": Mesh(file: "a.stl"), "outer": Instance(of: "inner")}"#;
        for object in [
            &inline(&triangles, "material: \"glass\""),
            r#"Mesh(file: "a.stl", material: "glass", transform: [Scale(-1, 1, 1)])"#,
            r#"Mesh(file: "a.obj")"#,
            r#"Instance(of: "outer", material: "glass")"#,
        ] {
            folder.write("a.ron", format!("({shapes}, objects: [{object}])"));
            let scene = Scene::load(folder.path("a.ron")).unwrap();
            assert_eq!(crossings(&scene, 0.2, 0.3), [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0]);
        }
        assert_eq!(crossings(&as_solid(&triangles), 0.2, 0.3), [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0]);
    }
}

#[test]
fn a_shell_of_another_material_is_no_cavity_and_an_open_one_keeps_its_side() {
    let folder = Folder::default();
    folder.write("a.mtl", "newmtl water\nd 0.1\nnewmtl ice\nd 0.2\n");
    let text = file_text(&[cube(2.0), cube(1.0)].concat(), "obj").replace("f 37 ", "usemtl ice\nf 37 ");
    folder.write("a.obj", format!("mtllib a.mtl\nusemtl water\n{text}"));
    assert!(
        cast(&Scene::load(folder.path("a.obj")).unwrap(), [-1.5, 0.2, 0.3], [1.0, 0.0, 0.0]).unwrap().front
    );
    let open = inline(&inside_out(&cube(1.0)[..10]), "material: \"glass\"");
    assert!(!hit(&open, [-9.0, 0.2, 0.3], [1.0, 0.0, 0.0]).front);
}

#[test]
fn shells_that_overlap_or_touch_are_one_solid() {
    let bar = |from: f64, to: f64, half: f64| cuboid([from, -half, -half], [to, half, half]);
    let fork = [bar(-3.0, -1.0, 2.0), bar(1.0, 3.0, 2.0)].concat();
    for shells in [
        [bar(-3.0, 1.0, 2.0), bar(-1.0, 3.0, 1.0)],
        [bar(-3.0, 1.0, 1.0), bar(-1.0, 3.0, 1.0)],
        [bar(-3.0, 3.0, 2.0), bar(-1.0, 3.0, 1.0)],
        [bar(-3.0, 0.0, 1.0), bar(0.0, 3.0, 1.0)],
        [fork, bar(-2.0, 2.0, 1.0)],
    ] {
        let opposed = [shells[0].clone(), inside_out(&shells[1])].concat();
        for triangles in windings(&shells.concat()).into_iter().chain([opposed]) {
            // The second ray runs through the diagonals of the faces.
            for [y, z] in [[0.2, 0.3], [0.0, 0.0]] {
                assert_eq!(crossings(&as_solid(&triangles), y, z), [-3.0, 3.0], "{triangles:?}");
            }
        }
    }
    let twice = [bar(-3.0, 3.0, 1.0), bar(-3.0, 1.0, 1.0)].concat();
    assert_eq!(crossings(&as_solid(&twice), 0.0, 0.0), [-3.0, 3.0]);
}

#[test]
fn a_shell_that_pokes_out_of_another_is_solid_and_cavities_may_overlap() {
    let poking = [ball([0.0; 3], 3.0, 3), cuboid([0.0; 3], [2.0; 3])].concat();
    assert_eq!(crossings(&as_solid(&poking), 1.0, 1.1).len(), 2);
    let porous =
        [cube(3.0), cuboid([-2.0, -1.0, -1.0], [1.0; 3]), cuboid([-0.5; 3], [2.0, 0.5, 0.5])].concat();
    assert_eq!(crossings(&as_solid(&porous), 0.2, 0.3), [-3.0, -2.0, 2.0, 3.0]);
}
