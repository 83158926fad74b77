//! What an automatic camera takes in.

use crate::meshes::*;
use crate::support::*;

/// Returns the share of the picture that the objects cover.
fn coverage(fields: &str) -> f64 {
    let image = render(&format!("(image: (transparent: true), {fields})"), 32, 1);
    pixels(&image).filter(|pixel| pixel[3] > 0).count() as f64 / 1024.0
}

#[test]
fn degenerate_faces_and_far_specks_do_not_shrink_a_model() {
    let model = ball([0.0; 3], 1.0, 2);
    let degenerate = vec![[[0.0; 3], [400.0, 200.0, -300.0], [800.0, 400.000_01, -600.0]]];
    let specks = [[300.0, 20.0, -80.0], [-9.0, 9.0, 12.0]].map(|at| ball(at, 0.05, 0)[..2].to_vec()).concat();
    for scene in [
        "objects: [MESH]",
        "objects: [MESH], animation: (frames: 4, turntable: 1)",
        r#"shapes: {"it": MESH}, objects: [Instance(of: "it", transform: [RotateY(30)])]"#,
    ] {
        let covered =
            |extra: &[Triangle]| coverage(&scene.replace("MESH", &inline(&[&model, extra].concat(), "")));
        assert!(covered(&[]) > 0.05);
        assert_eq!([covered(&degenerate), covered(&specks)], [covered(&[]); 2], "{scene}");
    }
}

#[test]
fn a_floor_a_moon_and_a_few_planets_are_framed() {
    let model = inline(&ball([0.0; 3], 1.0, 3), "");
    let moon = "Sphere(center: (30, 0, 0), radius: 0.3)";
    assert!(coverage(&format!("objects: [{model}, {moon}]")) < 0.02);
    let planet = "Sphere(center: (30, 0, 0), radius: 0.01)";
    assert!(coverage(&format!("objects: [Sphere(center: (0, 0, 0), radius: 1), {planet}]")) < 0.02);
    let floor = "Polygon(vertices: [(-50, -1, -50), (-50, -1, 50), (50, -1, 50), (50, -1, -50)])";
    assert_eq!(coverage(&format!("objects: [{model}, {floor}]")), coverage(&format!("objects: [{floor}]")));
}

#[test]
fn an_orthographic_camera_stays_above_the_floor() {
    const PLANE: &str = "Plane(point: (0, 0, 0), normal: (0, 1, 0))";
    for floor in [
        PLANE,
        "Plane(point: (0, 0, 0), normal: (0.2, -1, 0))",
        r#"Instance(of: "floor", transform: [Translate(0, -1, 0), RotateX(5)])"#,
        &format!("Difference(objects: [{PLANE}, Sphere(center: (0, 0, 0), radius: 1)])"),
    ] {
        for camera in ["orthographic: 16", "orthographic: 900, at: (0, 3, 0)"] {
            let objects = format!("objects: [{floor}, Sphere(center: (0, 1, 0), radius: 1)]");
            assert_eq!(
                coverage(&format!("camera: ({camera}), shapes: {{\"floor\": {PLANE}}}, {objects}")),
                1.0,
                "{floor}"
            );
        }
    }
}
