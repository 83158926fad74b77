use std::f64::consts::PI;

use crate::support::*;

const DENSITY: f64 = 1e-3;
/// The light is bright enough that thin fog shows.
const INTENSITY: f64 = 1000.0;

fn in_scattered(integrator: &str, view: &str, light: &str, objects: &str) -> f64 {
    let fog = format!("fog: (density: {DENSITY}, center: (0, 0, 0), radius: 10)");
    let materials =
        r#"materials: {"nothing": Glass(ior: 1), "veil": Phong(diffuse: 0, transmit: 1, ior: 1)}"#;
    spot_meter(
        integrator,
        view,
        &format!(
            "{fog}, lights: [{light}, falloff: true, intensity: {INTENSITY})], {materials}, objects: [{objects}]"
        ),
    )
}

/// Integrates isotropic scattering of an irradiance π·I/r² along a line at distance `d` from the light.
fn closed_form(d: f64, from: f64, to: f64) -> f64 {
    DENSITY * PI * INTENSITY / (4.0 * PI) * (libm::atan(to / d) - libm::atan(from / d)) / d
}

const ACROSS: &str = "from: (-3, 0, 0), at: (0, 0, 0)";

#[test]
fn a_point_light_in_thin_fog_matches_the_closed_form() {
    for integrator in ["Whitted", "Path"] {
        assert_within(
            in_scattered(integrator, ACROSS, "Point(position: (0, 1, 0)", ""),
            closed_form(1.0, -3.0, 10.0),
            0.02,
        );
    }
}

#[test]
fn a_spot_lights_only_the_interval_inside_its_cone() {
    let down = |x: f64| format!("Spot(position: ({x}, 1, 0), at: ({x}, 0, 0), angle: 45");
    let up = "Spot(position: (0, 1, 0), at: (0, 2, 0), angle: 45";
    for integrator in ["Whitted", "Path"] {
        assert_within(in_scattered(integrator, ACROSS, &down(0.0), ""), closed_form(1.0, -1.0, 1.0), 0.02);
        // The rays run from inside the cone, along it, against it, and through its mirror nappe.
        assert_within(in_scattered(integrator, ACROSS, &down(-2.5), ""), closed_form(1.0, -0.5, 1.0), 0.02);
        assert_within(
            in_scattered(integrator, "from: (0.5, 3, 0), at: (0.5, 0, 0)", &down(0.0), ""),
            closed_form(0.5, 0.5, 11.0),
            0.02,
        );
        assert_within(
            in_scattered(integrator, "from: (0.5, -3, 0), at: (0.5, 0, 0)", &down(0.0), ""),
            closed_form(0.5, 0.5, 4.0),
            0.02,
        );
        assert!(in_scattered(integrator, ACROSS, up, "") < 1e-3);
    }
}

#[test]
fn opaque_things_cast_shadows_in_fog_and_wholly_clear_ones_change_nothing() {
    let spot = "Spot(position: (0, 1, 0), at: (0, 0, 0), angle: 45";
    for integrator in ["Whitted", "Path"] {
        let shade = "Box(min: (0, 0.4, -1), max: (2, 0.5, 1), material: \"matte\", color: \"black\")";
        assert_within(in_scattered(integrator, ACROSS, spot, shade), closed_form(1.0, -1.0, 0.0), 0.02);
        for material in ["nothing", "veil"] {
            let ball = format!("Sphere(center: (0, 0.2, 0), radius: 0.5, material: \"{material}\")");
            assert_within(in_scattered(integrator, ACROSS, spot, &ball), closed_form(1.0, -1.0, 1.0), 0.02);
        }
    }
}

#[test]
fn fog_dims_light_on_its_way_in_and_out() {
    let rest = r#"fog: (density: 0.1, color: "black"), lights: [Point(position: (0, 0, 2))], objects: [Plane(point: (0, 0, 0), normal: (0, 0, 1), material: "matte")]"#;
    for integrator in ["Whitted", "Path"] {
        assert_within(
            spot_meter(integrator, "from: (0, 0, 5), at: (0, 0, 0)", rest),
            0.8 * libm::exp(-0.7),
            0.02,
        );
    }
}

#[test]
fn white_fog_vanishes_in_a_furnace() {
    let text = "(render: (integrator: Path, depth: 64), fog: (density: 1, anisotropy: 0.5, center: (0, 0, 0), radius: 1), background: (0.5, 0.5, 0.5), lights: [])";
    assert_within(mean(&render(text, 16, 16))[0], 0.5, 0.01);
}
