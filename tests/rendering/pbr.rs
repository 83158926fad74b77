use crate::common::Folder;
use crate::support::*;

const INTEGRATORS: [&str; 2] = ["Whitted", "Path"];
const HEAD_ON: &str = "from: (0, 0, 1), at: (0, 0, 0)";
const WALL: &str = "Plane(point: (0, 0, 0), normal: (0, 0, 1), material: \"it\")";

/// Measures a wall of `material` head on, in a scene with the fields `rest`.
#[track_caller]
fn wall(integrator: &str, material: &str, rest: &str) -> f64 {
    spot_meter(integrator, HEAD_ON, &format!("materials: {{\"it\": {material}}}, objects: [{WALL}], {rest}"))
}

#[test]
fn a_smooth_surface_mirrors_by_its_index_its_metal_and_its_coat() {
    for (fields, reflectance) in [
        ("color: \"black\"", 0.04),
        ("color: \"black\", ior: 3", 0.25),
        ("color: (0.6, 0.6, 0.6), metallic: 1", 0.6),
        ("color: \"black\", metallic: 0.5, ior: 3", 0.125),
        ("color: (0.5, 0.5, 0.5), metallic: 1, clearcoat: 1", 0.04 + 0.96 * 0.5),
        ("color: \"black\", transmission: 1, ior: 2", 1.0 / 9.0),
    ] {
        for integrator in INTEGRATORS {
            let material = format!("Pbr({fields}, roughness: 0)");
            assert_within(
                wall(integrator, &material, "lights: [], background: \"white\""),
                reflectance,
                0.02,
            );
        }
    }
}

/// Head on, GGX gives F / (4 alpha²) of a light's intensity.
#[test]
fn a_highlight_has_the_peak_of_ggx() {
    let light = "lights: [Directional(direction: (0, 0, -1))]";
    for integrator in INTEGRATORS {
        assert_within(wall(integrator, "Pbr(color: \"black\")", light), 0.04 / (4.0 * 0.25 * 0.25), 0.02);
        let coated = "Pbr(color: \"black\", metallic: 1, clearcoat: 0.5, clearcoat_roughness: 0.5)";
        assert_within(wall(integrator, coated, light), 0.02 / (4.0 * 0.25 * 0.25), 0.02);
    }
}

#[test]
fn pure_mixes_are_plastic_metal_and_glass() {
    let picture = |material: &str| {
        let text = format!(
            "(render: (integrator: Path), background: \"gray\", materials: {{\"it\": {material}}},
              objects: [Sphere(center: (0, 0, 0), radius: 1, color: \"tomato\", material: \"it\")])"
        );
        render(&text, 12, 8)
    };
    for (fields, pure) in [("", "Plastic"), ("metallic: 1", "Metal"), ("transmission: 1", "Glass")] {
        let (mix, pure) = (format!("Pbr(roughness: 0.4, {fields})"), format!("{pure}(roughness: 0.4)"));
        assert_eq!(differing(&picture(&mix), &picture(&pure), 0), 0.0, "{mix}");
    }
}

#[test]
fn a_texture_of_one_value_equals_that_value() {
    let folder = Folder::default();
    image::RgbImage::from_pixel(2, 2, image::Rgb([102; 3])).save(folder.path("grey.png")).unwrap();
    let image = format!("Image(file: {:?})", folder.path("grey.png"));
    for integrator in INTEGRATORS {
        let picture = |fields: String| {
            let text = format!(
                "(render: (integrator: {integrator}), image: (adaptive: false), background: \"gray\", materials: {{\"it\": Pbr({fields})}},
                  objects: [Sphere(center: (0, 1, 0), radius: 1, material: \"it\"), Plane(point: (0, 0, 0), normal: (0, 1, 0))])"
            );
            render(&text, 12, 8)
        };
        // Only emission is decoded from sRGB.
        for (field, value) in [
            ("metallic", "0.4"),
            ("roughness", "0.4"),
            ("transmission", "0.4"),
            ("clearcoat", "0.4"),
            ("clearcoat: 1, clearcoat_roughness", "0.4"),
            ("emission", "\"#666\""),
        ] {
            let (textured, plain) =
                (picture(format!("{field}: {image}")), picture(format!("{field}: {value}")));
            assert!(differing(&textured, &plain, 1) < 0.02, "{field} under {integrator}");
        }
    }
}

#[test]
fn emission_adds_to_reflection() {
    let material =
        "Pbr(color: (0.3, 0.3, 0.3), metallic: 1, roughness: 0, emission: (0.1, 0, 0), intensity: 2)";
    for integrator in INTEGRATORS {
        assert_within(wall(integrator, material, "lights: [], background: \"white\""), 0.5, 0.01);
    }
}

/// A ball of radiance L gives a white floor the radiance L (r / d)², and bounces alone would miss it.
#[test]
fn emission_is_sampled_as_a_light() {
    for emission in ["(0.5, 0.5, 0.5)", "Checker(colors: ((0.5, 0, 0), (0.5, 1, 1)))"] {
        let text = format!(
            "(render: (integrator: Path), camera: (from: (0, 0.1, 0.1), at: (0, 0, 0), fov: 0.01), lights: [],
              materials: {{\"lamp\": Pbr(emission: {emission}, intensity: 1e6)}},
              objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"matte\", color: \"white\"),
                        Sphere(center: (0, 10, 0), radius: 0.01, material: \"lamp\", color: \"blue\")])"
        );
        pixels(&render(&text, 4, 4)).for_each(|pixel| assert_within(linear(pixel[0]), 0.5, 0.02));
    }
}

#[test]
fn transmission_lets_lights_through() {
    for (fields, share) in [
        ("transmission: 0.5", 0.5),
        ("transmission: 1, metallic: Gradient(colors: [(0.75, 0.75, 0.75), (0.75, 0.75, 0.75)])", 0.25),
    ] {
        let rest = format!(
            "lights: [Directional(direction: (0, -1, 0))], materials: {{\"it\": Pbr(color: \"white\", {fields})}},
             objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"matte\", color: \"white\"),
                       Disk(center: (0, 9, 0), normal: (0, 1, 0), radius: 0.1, material: \"it\")]"
        );
        assert_within(spot_meter("Whitted", "from: (0, 1, 1), at: (0, 0, 0)", &rest), 0.96 * share, 0.02);
    }
}

#[test]
fn inputs_can_be_set_and_converted() {
    let folder = Folder::default();
    std::fs::create_dir(folder.path("out")).unwrap();
    image::RgbImage::from_pixel(2, 2, image::Rgb([102; 3])).save(folder.path("grey.png")).unwrap();
    let scene = |fields: &str| {
        format!(
            "(image: (width: 12, height: 12, samples: 2), objects: [Sphere(center: (0, 0, 0), radius: 1)],
              materials: {{\"plastic\": Pbr(transmission: Uv, clearcoat: Noise(), roughness: Image(file: \"grey.png\"), {fields})}})"
        )
    };
    folder.write("a.ron", scene("metallic: Checker(scale: (6, 3)), emission: \"navy\""));
    folder.write("b.ron", scene("metallic: Checker()"));
    folder.succeed(&["a.ron", "-o", "a.png"]);
    let sets = ["materials.plastic.metallic.scale=(6, 3)", "materials.plastic.emission=\"navy\""];
    folder.succeed(&["b.ron", "-o", "b.png", "--set", sets[0], "--set", sets[1]]);
    folder.succeed(&["convert", "a.ron", "-o", "out/c.ron"]);
    folder.succeed(&["out/c.ron", "-o", "c.png"]);
    let [a, b, c] = ["a.png", "b.png", "c.png"].map(|name| image::open(folder.path(name)).unwrap());
    assert!(a == b && a == c);
}

#[test]
fn wrong_inputs_are_named() {
    let folder = Folder::default();
    for (fields, expected) in [
        ("metallic: 2", "`metallic` must be from 0 to 1"),
        ("roughness: \"high\"", "a number or a texture"),
        ("emission: 3", "a colour or a texture"),
        ("roughness: Cheker()", "Cheker"),
        ("roughness: Image(fil: \"a.png\")", "fil"),
        ("clearcoat: Image(file: \"none.png\")", "none.png"),
    ] {
        folder.write("a.ron", format!("(materials: {{\n\"it\": Pbr({fields})}})"));
        folder.refuse(&["check", "a.ron"], &["a.ron:2:", expected]);
    }
}
