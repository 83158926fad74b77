//! What follows from one model of surfaces and media, whichever material is written.

use raytrace::RenderOptions;

use crate::support::{assert_color, assert_within, linear, mean, parse, render, spot_meter};

const INTEGRATORS: [&str; 2] = ["Whitted", "Path"];
const HEAD_ON: &str = "from: (0, 0, 5), at: (0, 0, 0)";
const BALL: &str = r#"Sphere(center: (0, 0, 0), radius: 1, material: "own")"#;
const DISK: &str = r#"Disk(center: (0, 0, 0), normal: (0, 0, 1), radius: 9, material: "own")"#;

fn alone(fields: &str, material: &str, objects: &str) -> String {
    format!(r#"{fields}, materials: {{"own": {material}}}, objects: [{objects}]"#)
}

/// Returns the one pixel of a narrow view of a transparent image.
fn transparent_pixel(integrator: &str, image: &str, rest: &str) -> [u8; 4] {
    let text = format!(
        "(render: (integrator: {integrator}), image: (transparent: true, {image}), camera: ({HEAD_ON}, fov: 0.01), {rest})"
    );
    render(&text, 1, 4096).pixel(0, 0)
}

#[test]
fn hand_set_lobes_keep_their_albedo_under_path_but_make_no_light() {
    for (material, albedo) in [
        (r#"Phong(color: "white", diffuse: 0.5, specular: 1, reflect: 0.2)"#, 0.7),
        (r#"Phong(color: "white", diffuse: 1, reflect: 0.8, transmit: 0.5)"#, 1.0),
        (r#"Classic(color: "white", diffuse: 0.6, reflect: (0.3, 0.3, 0.3))"#, 0.9),
        // The integral of cosⁿ θ over the hemisphere is 2π / (n + 1).
        (r#"Classic(color: "white", diffuse: 0.9, brilliance: 2)"#, 0.6),
        (r#"Classic(color: "white", diffuse: 0.5, transmit: 0.4)"#, 0.7),
        (r#"Classic(color: "white", diffuse: 1, reflect: (1, 1, 1))"#, 1.0),
    ] {
        let rest = alone("background: (0.5, 0.5, 0.5), lights: []", material, DISK);
        assert_within(spot_meter("Path", HEAD_ON, &rest), 0.5 * albedo, 0.02);
    }
}

#[test]
fn hand_set_highlights_are_the_same_under_both_integrators() {
    // The light is 30° from both the normal and the mirrored view, so Blinn's half angle is 15°.
    let fields =
        r#"background: "black", lights: [Directional(direction: (-1, 0, -1.7320508), intensity: 1)]"#;
    let (cos_30, cos_15) = (0.866_025, 0.965_926);
    for (material, expected) in [
        (r#"Phong(color: "white", diffuse: 0.2, specular: 0.5, shininess: 2)"#, 0.2 * cos_30 + 0.5 * 0.75),
        (r#"Classic(color: "white", diffuse: 0.4, brilliance: 2)"#, 0.4 * 0.75),
        ("Classic(diffuse: 0, blinn: 0.5, blinn_shininess: 2)", 0.5 * cos_15 * cos_15),
    ] {
        for integrator in INTEGRATORS {
            assert_within(spot_meter(integrator, HEAD_ON, &alone(fields, material, DISK)), expected, 0.015);
        }
    }
}

#[test]
fn a_sheet_glows_whether_or_not_it_lets_light_through() {
    for integrator in INTEGRATORS {
        let material = "Pbr(transmission: 1, thin: true, roughness: 0, emission: (0.4, 0.4, 0.4))";
        let rest = alone(r#"background: "black", lights: []"#, material, DISK);
        assert_within(spot_meter(integrator, HEAD_ON, &rest), 0.4, 0.015);
    }
}

#[test]
fn a_solid_that_bends_light_holds_no_fog() {
    // The ray runs 6 through the fog's ball, and 2 of that through the solid. The fog only absorbs.
    let fields = r#"background: "white", lights: [], fog: (density: 0.2, color: "black", center: (0, 0, 0), radius: 3)"#;
    for (material, length) in [
        ("Glass(ior: 1.001)", 4.0),
        ("Classic(transmit: 1, ior: 1.5)", 4.0),
        ("Phong(diffuse: 0, transmit: 1)", 4.0),
        ("Glass(ior: 1)", 6.0),
        ("Classic(transmit: 1)", 6.0),
    ] {
        for integrator in INTEGRATORS {
            let found = spot_meter(integrator, HEAD_ON, &alone(fields, material, BALL));
            assert_within(found, libm::exp(-0.2 * length), 0.02);
        }
    }
}

#[test]
fn an_airtight_solid_holds_no_depth_cue() {
    // A white wall is 8 from the camera, behind a ball of diameter 2.
    let fields = r#"lights: [], depth_cue: (distance: 10, color: "black")"#;
    let objects =
        format!(r#"{BALL}, Disk(center: (0, 0, -3), normal: (0, 0, 1), radius: 1, material: "emissive")"#);
    for (material, length) in [("Classic(transmit: 1)", 8.0), ("Classic(transmit: 1, airtight: true)", 6.0)] {
        for integrator in INTEGRATORS {
            let rest = alone(fields, &format!(r#"{material}, "emissive": Emissive()"#), &objects);
            assert_within(spot_meter(integrator, HEAD_ON, &rest), libm::exp(-length / 10.0), 0.015);
        }
    }
}

#[test]
fn a_tint_is_as_transparent_as_its_darkest_channel_or_with_neutral_alpha_as_its_luma() {
    let rest =
        alone("background: (0.5, 0.5, 0.5), lights: []", "Classic(color: (0.8, 0.4, 0.2), filter: 1)", DISK);
    for integrator in INTEGRATORS {
        let tinted = transparent_pixel(integrator, "", &rest);
        assert_eq!(tinted[3], 204);
        assert_color(tinted, [0.6, 0.2, 0.0].map(|left| 0.5 * left / 0.8));

        let luma = 0.297 * 0.8 + 0.589 * 0.4 + 0.114 * 0.2;
        let neutral = transparent_pixel(integrator, "neutral_alpha: true", &rest);
        assert_eq!(neutral, [0, 0, 0, (255.0_f64 * (1.0 - luma)).round() as u8]);
    }
}

#[test]
fn straight_alpha_is_raised_to_hold_a_highlight() {
    // A pane mirrors 2R / (1 + R) of the lamp behind the camera, where R is 0.04.
    let (reflectance, lamp) =
        (0.08 / 1.04, r#"Disk(center: (0, 0, 6), normal: (0, 0, -1), radius: 1, material: "lamp")"#);
    let materials = r#"Glass(thin: true), "lamp": Emissive(intensity: 6)"#;
    let rest = alone(r#"background: "black", lights: []"#, materials, &format!("{DISK}, {lamp}"));
    for integrator in INTEGRATORS {
        for image in ["", "denoise: true"] {
            let [red, _, _, alpha] = transparent_pixel(integrator, image, &rest);
            assert_within(linear(red) * f64::from(alpha) / 255.0, 6.0 * reflectance, 0.03);
        }
    }

    let mut options = RenderOptions::default();
    (options.size, options.linear) = (Some([1, 1]), true);
    let scene = parse(&format!("(image: (transparent: true), camera: ({HEAD_ON}, fov: 0.01), {rest})"));
    let premultiplied = scene.render(&options).unwrap().image;
    assert_within(f64::from(premultiplied.pixel(0, 0)[3]) / 255.0, reflectance, 0.03);
}

#[test]
fn a_sheet_tints_the_fog_behind_it() {
    let [clear, tinted] = ["(1, 1, 1)", "(0.5, 1, 1)"].map(|color| {
        let text = format!(
            r#"(camera: ({HEAD_ON}, fov: 0.01), background: "black", ambient: "black",
            lights: [Point(position: (2, 0, -3), intensity: 9)], fog: (density: 0.3, center: (0, 0, -3), radius: 2),
            materials: {{"own": Glass(thin: true, color: {color})}}, objects: [{DISK}])"#
        );
        mean(&render(&text, 4, 256))
    });
    assert!(clear[0] > 0.02 && clear[0] < 0.9, "{clear:?}");
    assert_within(tinted[0], 0.5 * clear[0], 0.04);
    assert_within(tinted[1], clear[1], 0.01);
}
