//! Lights, lenses, occlusion, environments and tone mapping.

use std::f64::consts::PI;

use crate::common::Folder;
use crate::support::*;

const FLOOR: &str =
    r#"Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "matte", color: (0.5, 0.5, 0.5))"#;

/// Checks the floor at (x, 0, 0) under both integrators. `blocker` is black.
#[track_caller]
fn expect_floor(x: f64, light: &str, blocker: &str, expected: f64) {
    for integrator in ["Whitted", "Path"] {
        let rest = format!(
            "lights: [{light}], objects: [{FLOOR}, Group(material: \"matte\", color: \"black\", objects: [{blocker}])]"
        );
        assert_within(
            spot_meter(integrator, &format!("from: ({x}, 0.1, 0.1), at: ({x}, 0, 0)"), &rest),
            0.5 * expected,
            0.02,
        );
    }
}

#[test]
fn every_light_of_intensity_1_shows_a_matte_surfaces_own_colour() {
    for light in [
        "Point(position: (0, 4, 0))",
        "Point(position: (0, 4, 0), radius: 0.1, falloff: true, intensity: 16)",
        "Spot(position: (0, 4, 0), at: (0, 0, 0), angle: 5, softness: 1)",
        "Directional(direction: (0, -1, 0), angle: 2)",
        "Area(corner: (-0.1, 4, -0.1), u: (0.2, 0, 0), v: (0, 0, 0.2))",
    ] {
        expect_floor(0.0, light, "", 1.0);
    }
}

#[test]
fn a_spot_lights_its_cone_and_fades_within_it() {
    let spot =
        |softness: f64| format!("Spot(position: (0, 4, 0), at: (0, 0, 0), angle: 45, softness: {softness})");
    expect_floor(3.0, &spot(0.0), "", 0.8);
    expect_floor(4.1, &spot(0.0), "", 0.0);
    let ramp = (0.8 - 0.5f64.sqrt()) / (1.0 - 0.5f64.sqrt());
    expect_floor(3.0, &spot(1.0), "", 0.8 * ramp * ramp * (3.0 - 2.0 * ramp));
}

#[test]
fn a_penumbra_is_the_fraction_of_the_light_that_is_seen() {
    // Seen from the origin, the edge stands half a radius from the light's centre.
    let blind = "Box(min: (0.25, 49.999, -9), max: (9, 50, 9))";
    let of_disk = 2.0 / 3.0 + 3f64.sqrt() / (4.0 * PI);
    expect_floor(0.0, "Point(position: (0, 100, 0), radius: 1)", blind, of_disk);
    expect_floor(
        0.0,
        &format!("Directional(direction: (0, -1, 0), angle: {})", 0.01f64.to_degrees()),
        blind,
        of_disk,
    );
    expect_floor(0.0, "Area(corner: (-1, 100, -1), u: (2, 0, 0), v: (0, 0, 2))", blind, 0.75);
}

#[test]
fn hundreds_of_lights_add_up() {
    let place = |index: i32| [f64::from(index % 20 - 10), 2.0, f64::from(index / 20 - 7)];
    let lights: Vec<_> = (0..300)
        .map(|index| format!("Point(position: {}, falloff: true, intensity: 0.2)", ron(place(index))))
        .collect();
    let sum: f64 = (0..300).map(place).map(|p| 0.2 * unit(p)[1] / dot(p, p)).sum();
    expect_floor(0.0, &lights.join(","), "", sum);
}

#[test]
fn a_lens_blurs_all_but_the_plane_in_focus() {
    // A lamp of radius 0.1 halfway to the focus covers 0.2 of a lens of radius 1.
    let lamp = |z: i32| {
        format!(
            "materials: {{\"plastic\": Emissive()}}, objects: [Disk(center: (0, 0, {z}), normal: (0, 0, 1), radius: 0.1)]"
        )
    };
    let view = "from: (0, 0, 10), at: (0, 0, 0), aperture: 2";
    assert_within(spot_meter("Whitted", view, &lamp(0)), 1.0, 0.0);
    assert_within(spot_meter("Whitted", view, &lamp(5)), 0.04, 0.03);
    assert_within(spot_meter("Path", &format!("{view}, focus: 5"), &lamp(5)), 1.0, 0.0);
}

#[test]
fn occlusion_takes_the_hidden_fraction_of_the_ambient_light() {
    let under_ball = |distance: f64| {
        let text = format!(
            "(render: (occlusion: (distance: {distance})), camera: (from: (0, 0.1, 0.1), at: (0, 0, 0), fov: 0.01), ambient: \"white\", lights: [],
              objects: [{FLOOR}, Sphere(center: (0, 2, 0), radius: 1)])"
        );
        mean(&render(&text, 4, 64))[0]
    };
    assert_within(under_ball(9.0), 0.5 * 0.75, 0.01);
    assert_within(under_ball(0.9), 0.5, 0.01);
}

#[test]
fn roughness_blurs_reflection_and_refraction() {
    // The lamp behind the plane is within the glass, and so dimmer by the squared index.
    for (material, z, scale) in
        [("Metal(color: \"white\", roughness: R)", 9, 1.0), ("Glass(roughness: R)", -9, 2.25)]
    {
        let lamp_seen = |roughness: &str, x: i32| {
            let rest = format!(
                "lights: [], materials: {{\"it\": {}, \"lamp\": Emissive()}}, objects: [Plane(point: (0, 0, 0), normal: (0, 0, 1), material: \"it\"),
                 Sphere(center: ({x}, 0, {z}), radius: 0.9, material: \"lamp\")]",
                material.replace('R', roughness)
            );
            scale * spot_meter("Whitted", "from: (0, 0, 1), at: (0, 0, 0)", &rest)
        };
        assert!(lamp_seen("0", 0) > 0.95 && lamp_seen("0", 1) == 0.0);
        assert!(lamp_seen("0.4", 0) < 0.8 && lamp_seen("0.4", 1) > 0.01);
    }
}

#[test]
fn an_environment_surrounds_the_scene_and_lights_paths() {
    let folder = Folder::default();
    // The upper half's four quarters are 0.1 to 0.4 and the lower half is 8, in each file's range.
    let texel = |x: u32, y: u32| image::Rgb([if y < 32 { 0.1 * (1 + x / 32) as f32 } else { 8.0 }; 3]);
    let floats = image::Rgb32FImage::from_fn(128, 64, texel);
    floats.save(folder.path("sky.exr")).unwrap();
    floats.save(folder.path("sky.hdr")).unwrap();
    image::RgbImage::from_fn(128, 64, |x, y| image::Rgb([srgb(texel(x, y).0[0].into()).round() as u8; 3]))
        .save(folder.path("sky.png"))
        .unwrap();
    let meter = |file: &str, fields: &str, integrator: &str, view: &str, objects: &str| {
        let environment = format!(
            "environment: (file: {:?}, {fields}), lights: [], objects: [{objects}]",
            folder.path(file)
        );
        spot_meter(integrator, view, &environment)
    };
    for file in ["sky.exr", "sky.hdr", "sky.png"] {
        assert_within(meter(file, "", "Whitted", "from: (0, 0, 0), at: (1, 1, -1)", ""), 0.3, 0.02);
    }
    assert_within(
        meter("sky.exr", "rotate: 90, intensity: 2", "Whitted", "from: (0, 0, 0), at: (1, 1, -1)", ""),
        0.8,
        0.02,
    );
    assert_within(meter("sky.exr", "", "Path", "from: (0, 1, 1), at: (0, 0, 0)", FLOOR), 0.5 * 0.25, 0.03);
}

#[test]
fn filmic_keeps_middle_grey_and_still_tells_highlights_apart() {
    let shown = |level: f64| {
        render(&format!("(image: (tonemap: Filmic), background: ({level}, 0, 0))"), 1, 1).pixel(0, 0)
    };
    assert_color(shown(0.18), [0.18, 0.0, 0.0]);
    assert!(shown(1.0)[0] < shown(2.0)[0] && shown(2.0)[0] < shown(4.0)[0] && shown(4.0)[0] < shown(1e9)[0]);
}
