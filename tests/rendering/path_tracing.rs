use std::f64::consts::PI;

use crate::common::Folder;
use crate::support::*;

/// Renders a ball in a bowl, so that light bounces between them, under a uniform background of 0.5.
fn furnace(material: &str) -> raytrace::Image {
    let text = format!(
        "(render: (integrator: Path, depth: 200), camera: (from: (0, 4, 2), at: (0, 0, 0), fov: 25), background: (0.5, 0.5, 0.5), lights: [], materials: {{\"plastic\": {material}}},
          objects: [Sphere(center: (0, 0, 0), radius: 0.5), Difference(objects: [Sphere(center: (0, 0, 0), radius: 1), Sphere(center: (0, 0.4, 0), radius: 1)])])"
    );
    render(&text, 16, 128)
}

#[test]
fn white_matte_mirror_and_clear_glass_vanish_in_a_furnace() {
    for material in ["Matte(color: \"white\")", "Glass()", "Metal(color: \"white\", roughness: 0)"] {
        pixels(&furnace(material)).for_each(|pixel| assert_color(pixel, [0.5; 3]));
    }
}

#[test]
fn white_materials_keep_all_light_in_a_furnace_at_any_roughness() {
    for material in [
        "Plastic(color: \"white\")",
        "Plastic(color: \"white\", roughness: 1)",
        "Metal(color: (2, 2, 2), roughness: 0.4)",
        "Metal(color: \"white\", roughness: 1)",
        "Glass(roughness: 0.3)",
        "Glass(roughness: 1)",
        "Glass(roughness: 0.6, ior: 0.75)",
        "Pbr(color: \"white\", metallic: 0.3, transmission: 0.5, clearcoat: 1)",
        "Pbr(color: \"white\", metallic: Checker(scale: (4, 4)), roughness: Noise())",
        "Phong(color: \"white\", specular: 1, reflect: 1, transmit: 1)",
    ] {
        let mean = mean(&furnace(material))[0];
        assert!((mean / 0.5 - 1.0).abs() < 0.02, "{material}: {mean}");
    }
}

/// A white floor shows the lamp's radiance times the form factor.
#[test]
fn emitters_of_any_shape_light_by_their_form_factor() {
    let square = 4.0 / PI / 5f64.sqrt() * libm::atan(1.0 / 5f64.sqrt());
    for (lamp, form_factor) in [
        ("Sphere(center: (0, 2, 0), radius: 1", 0.25),
        ("Ellipsoid(center: (0, 2, 0), radii: (1, 1, 1)", 0.25),
        ("Instance(of: \"ball\", transform: [Scale(-2, 2, 2), Translate(0, 2, 0)]", 0.25),
        ("Disk(center: (0, 2, 0), normal: (0, -1, 0), radius: 1", 0.2),
        ("Disk(center: (0, 2, 0), normal: (0, 1, 0), radius: 1", 0.0),
        ("Cylinder(from: (0, 2, 0), to: (0, 3, 0), radius: 1", 0.2),
        (
            "Intersection(objects: [Sphere(center: (0, 2, 0), radius: 1), Plane(point: (0, 2, 0), normal: (0, -1, 0))]",
            0.2,
        ),
        // The floor sees only the inside of this dome, which does not emit.
        (
            "Clipped(objects: [Sphere(center: (0, 2, 0), radius: 1)], inside: [Plane(point: (0, 2, 0), normal: (0, -1, 0))]",
            0.0,
        ),
        (
            "Clipped(objects: [Sphere(center: (0, 2, 0), radius: 1)], inside: [Plane(point: (0, 2, 0), normal: (0, 1, 0))]",
            0.25,
        ),
        ("Polygon(vertices: [(-1, 2, -1), (1, 2, -1), (1, 2, 1), (-1, 2, 1)]", square),
        ("Box(min: (-1, 2, -1), max: (1, 3, 1), transform: [RotateY(30)]", square),
        (
            "Torus(center: (0, 3, 0), axis: (0, 1, 0), major: 4, minor: 0.2",
            4.0 * 0.48 * 0.04 * (1.0 - 0.04 * 0.04f64).sqrt(),
        ),
        ("Plane(point: (0, 2, 0), normal: (0, -1, 0)", 1.0),
    ] {
        let rest = format!(
            "lights: [], materials: {{\"lamp\": Emissive(intensity: 0.9)}}, shapes: {{\"ball\": Sphere(center: (0, 0, 0), radius: 0.5)}},
             objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"matte\", color: \"white\"), {lamp}, material: \"lamp\")]"
        );
        let found = spot_meter("Path", "from: (0, 0.1, 0.1), at: (0, 0, 0)", &rest);
        assert!((found - 0.9 * form_factor).abs() <= 0.015 * form_factor, "{lamp}: {found}");
    }
}

/// Inside a sphere every point sees all others equally, so each bounce multiplies by the albedo.
#[test]
fn bounces_add_up_to_the_depth() {
    for depth in [1, 2, 3, 40] {
        let text = format!(
            "(render: (integrator: Path, depth: {depth}), camera: (from: (0, 0, 0.5), at: (0, 0, 0)), lights: [Point(position: (0, 0, 0), intensity: 0.5)],
              objects: [Sphere(center: (0, 0, 0), radius: 1, material: \"matte\", color: (0.6, 0.6, 0.6))])"
        );
        assert_within(mean(&render(&text, 8, 64))[0], 0.75 * (1.0 - libm::pow(0.6, depth.into())), 0.01);
    }
}

#[test]
fn fireflies_are_clamped_only_on_request() {
    let in_mirror = |clamp: &str| {
        let text = format!(
            "(render: (integrator: Path, {clamp}), image: (exposure: -7), camera: (from: (0, 0, 5), at: (0, 0, 0)), background: (64, 64, 64), lights: [],
              objects: [Plane(point: (0, 0, 0), normal: (0, 0, 1), material: \"mirror\", color: \"white\")])"
        );
        render(&text, 1, 4).pixel(0, 0)
    };
    assert_color(in_mirror(""), [0.5; 3]);
    assert_color(in_mirror("clamp: 16"), [0.125; 3]);
}

#[test]
fn noisy_scenes_give_the_same_bytes_for_any_threads_simd_level_or_crop() {
    let folder = Folder::default();
    for scene in
        ["scenes/room", "scenes/stage", "scenes/materials", "scenes/part", "tests/version1/atmosphere"]
    {
        for integrator in ["whitted", "path"] {
            let path = format!("{}/{scene}.ron", env!("CARGO_MANIFEST_DIR"));
            let render = |name: &str, more: &[&str]| {
                folder.succeed(
                    &[
                        &[&path, "-o", name, "--size", "48x36", "--samples", "4", "--integrator", integrator],
                        more,
                    ]
                    .concat(),
                );
                image::open(folder.path(name)).unwrap().into_rgb32f()
            };
            let full = render("a.exr", &["--threads", "1"]);
            assert!(full.iter().all(|value| value.is_finite()) && full.iter().any(|&value| value > 0.05));
            assert!(
                full == render("b.exr", &["--threads", "3", "--simd", "baseline"]),
                "{scene} by {integrator}"
            );
            assert!(
                image::imageops::crop_imm(&full, 27, 9, 13, 25).to_image()
                    == render("c.exr", &["--crop", "27,9,13,25"])
            );
            assert!(full != render("d.exr", &["--seed", "1"]));
        }
    }
}
