//! What absorbs nothing cannot be seen in an even sky, however its normals are shaded.

use crate::common::Folder;
use crate::support::*;

const OCTAHEDRON: &str =
    "Mesh(vertices: [(1, 0, 0), (0, 1, 0), (0, 0, 1), (-1, 0, 0), (0, -1, 0), (0, 0, -1)], crease: 100,
    faces: [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]])";
const BALL: &str = "Sphere(center: (0, 0, 0), radius: 1)";

/// Returns convex objects, each with the bump that its material needs to have shading normals.
fn objects_and_bumps(folder: &Folder) -> Vec<(String, String)> {
    let ripple = |x: u32, _| {
        let (sin, cos) = libm::sincos(1.2 * libm::sin(f64::from(x) * 0.39));
        image::Rgb([sin, 0.0, cos].map(|component| (128.0 + 127.0 * component) as u8))
    };
    image::RgbImage::from_fn(16, 16, ripple).save(folder.path("ripples.png")).unwrap();
    let map = format!("bump: NormalMap(file: {:?}, scale: (2, 2))", folder.path("ripples.png"));
    let dents = "bump: Dents(scale: 2, strength: 1)";
    [
        (OCTAHEDRON, ""),
        (OCTAHEDRON, dents),
        ("Instance(of: \"gem\", transform: [Scale(-1, 0.6, 1)])", ""),
        (&format!("Intersection(objects: [{OCTAHEDRON}, Sphere(center: (0, 0, 0), radius: 0.8)])"), dents),
        (BALL, &map),
        ("Plane(point: (0, 0, 0), normal: (0, 1, 0))", &map),
    ]
    .map(|(object, bump)| (object.to_owned(), bump.to_owned()))
    .into()
}

fn in_even_sky(fields: &str, material: &str, object: &str, samples: u32) -> raytrace::Image {
    let text = format!(
        "({fields}, camera: (from: (1, 1.3, 6), at: (0, 0, 0), fov: 19), background: (0.5, 0.5, 0.5), lights: [],
          materials: {{\"plastic\": {material}}}, shapes: {{\"gem\": {OCTAHEDRON}}}, objects: [{object}])"
    );
    render(&text, 24, samples)
}

#[test]
fn mirrors_have_no_dark_pixels() {
    let folder = Folder::default();
    for (object, bump) in objects_and_bumps(&folder) {
        for material in
            ["Metal(roughness: 0", "Phong(diffuse: 0, reflect: 1", "Pbr(metallic: 1, roughness: 0"]
        {
            for integrator in ["Whitted", "Path"] {
                let fields = format!("render: (integrator: {integrator}, depth: 2), ambient: \"black\"");
                let image =
                    in_even_sky(&fields, &format!("{material}, color: \"white\", {bump})"), &object, 1);
                pixels(&image).for_each(|pixel| assert_color(pixel, [0.5; 3]));
            }
        }
    }
}

#[test]
fn paths_keep_their_light_on_any_material() {
    let folder = Folder::default();
    for (object, bump) in objects_and_bumps(&folder) {
        for material in ["Matte(", "Plastic(", "Metal(roughness: 0.4, ", "Glass("] {
            let material = format!("{material}color: \"white\", {bump})");
            let image = in_even_sky("render: (integrator: Path, depth: 64)", &material, &object, 32);
            let darkest = pixels(&image).map(|pixel| linear(pixel[0])).fold(1.0, f64::min);
            let mean = mean(&image)[0];
            assert!(darkest > 0.35 && (mean - 0.5).abs() < 0.01, "{material} on {object}: {darkest}, {mean}");
        }
    }
}

#[test]
fn a_convex_object_does_not_occlude_itself() {
    let folder = Folder::default();
    for (object, bump) in objects_and_bumps(&folder) {
        let fields = "render: (occlusion: (distance: 9)), ambient: (0.5, 0.5, 0.5)";
        let image = in_even_sky(fields, &format!("Matte(color: \"white\", {bump})"), &object, 1);
        pixels(&image).for_each(|pixel| assert_color(pixel, [0.5; 3]));
    }
}
