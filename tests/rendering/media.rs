//! Clear solids that touch, nest and overlap, absorption and thin sheets, against Snell, Fresnel and Beer.

use crate::support::*;

const INTEGRATORS: [&str; 2] = ["Whitted", "Path"];
const MATERIALS: &str = r#""water": Glass(ior: 1.33), "air": Glass(ior: 1), "sheet": Glass(thin: true),
    "first": Glass(ior: 1.2, priority: 1), "ink": Glass(color: (0.5, 0.5, 0.5), distance: 2),
    "clear ink": Glass(ior: 1, color: (0.5, 0.5, 0.5), distance: 2), "pbr": Pbr(color: "white", transmission: 1, roughness: 0),
    "lamp": Emissive(intensity: 0.4), "ruler": Emissive(texture: Gradient(colors: [(0.8, 0, 0), (0, 0.8, 0)], along: (1, 0)))"#;

/// The ways to write a slab that is `half` wide and deep, between two heights.
#[derive(Clone, Copy, Debug)]
enum Form {
    Box,
    Mesh,
    Solid,
    Instance,
}

impl Form {
    const ALL: [Self; 4] = [Self::Box, Self::Mesh, Self::Solid, Self::Instance];

    fn slab(self, half: f64, [top, bottom]: [f64; 2], material: &str) -> String {
        let fields = format!(
            "material: \"{material}\", transform: [Scale({half}, {}, {half}), Translate(0, {bottom}, 0)]",
            top - bottom
        );
        match self {
            Self::Box => format!("Box(min: (-1, 0, -1), max: (1, 1, 1), {fields}),"),
            Self::Mesh => format!(
                "Mesh(vertices: [(-1, 0, -1), (1, 0, -1), (1, 0, 1), (-1, 0, 1), (-1, 1, -1), (1, 1, -1), (1, 1, 1), (-1, 1, 1)],
                  faces: [[0, 1, 2, 3], [7, 6, 5, 4], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]], {fields}),"
            ),
            Self::Solid => format!(
                "Intersection(objects: [Box(min: (-1, 0, -1), max: (1, 2, 1)), Box(min: (-2, -1, -2), max: (2, 1, 2))], {fields}),"
            ),
            Self::Instance => format!("Instance(of: \"slab\", {fields}),"),
        }
    }
}

fn square(y: f64, material: &str) -> String {
    format!(
        "Polygon(vertices: [(-8, {y}, 8), (8, {y}, 8), (8, {y}, -8), (-8, {y}, -8)], material: \"{material}\"),"
    )
}

/// Returns the mean colour of a narrow orthographic view, with no light but what `more` adds.
fn view(integrator: &str, [from, at]: [Vector; 2], objects: &str, more: &str) -> Vector {
    let text = format!(
        "(render: (integrator: {integrator}, depth: 64), ambient: \"black\", {more}
          camera: (from: {}, at: {}, up: (0, 0, -1), orthographic: 0.001), materials: {{{MATERIALS}}},
          shapes: {{\"slab\": Box(min: (-1, 0, -1), max: (1, 1, 1))}}, objects: [{objects}])",
        ron(from),
        ron(at)
    );
    mean(&render(&text, 4, 256))
}

fn from_above(integrator: &str, height: f64, objects: &str, lights: &str) -> f64 {
    view(integrator, [[0.1, height, 0.2], [0.1, height - 1.0, 0.2]], objects, &format!("lights: [{lights}],"))
        [0]
}

/// Returns the reflectance between two indices, for a ray whose angle in air has this sine.
fn fresnel(n1: f64, n2: f64, sine: f64) -> f64 {
    let [c1, c2] = [n1, n2].map(|n| (1.0 - sine * sine / (n * n)).sqrt());
    let (s, p) = ((n1 * c1 - n2 * c2) / (n1 * c1 + n2 * c2), (n1 * c2 - n2 * c1) / (n1 * c2 + n2 * c1));
    (s * s + p * p) / 2.0
}

/// Returns the transmittance of parallel layers in air. R / T adds up over their faces.
fn stack_transmittance(indices: &[f64], sine: f64) -> f64 {
    let all = [&[1.0], indices, &[1.0]].concat();
    let ratios = all.windows(2).map(|pair| fresnel(pair[0], pair[1], sine)).map(|r| r / (1.0 - r));
    1.0 / (1.0 + ratios.sum::<f64>())
}

/// Sends a ray into the origin at 45 degrees, and checks where it lands one unit below `layers` of
/// thickness and index, and how bright it is.
#[track_caller]
fn assert_layers(objects: &str, layers: &[(f64, f64)]) {
    let (sine, depth) = (0.5f64.sqrt(), layers.iter().map(|layer| layer.0).sum::<f64>() + 1.0);
    let shift = |&(thickness, index): &(f64, f64)| thickness * sine / (index * index - sine * sine).sqrt();
    let indices: Vec<f64> = layers.iter().map(|layer| layer.1).collect();
    for integrator in INTEGRATORS {
        let objects = format!("{objects} {}", square(-depth, "ruler"));
        let [red, green, _] = view(integrator, [[-1.0, 1.0, 0.3], [0.0, 0.0, 0.3]], &objects, "lights: [],");
        let (landing, expected) =
            (16.0 * green / (red + green) - 8.0, 1.0 + layers.iter().map(shift).sum::<f64>());
        assert!((landing - expected).abs() < 0.05, "{integrator}: {landing} is not {expected} in {objects}");
        assert_within((red + green) / 0.8, stack_transmittance(&indices, sine), 0.02);
    }
}

#[test]
fn a_shared_face_is_one_boundary_in_either_order() {
    for form in Form::ALL {
        let (glass, water) =
            (form.slab(20.0, [0.0, -1.0], "glass"), Form::Box.slab(30.0, [-1.0, -3.0], "water"));
        for objects in [glass.clone() + &water, water + &glass] {
            assert_layers(&objects, &[(1.0, 1.5), (2.0, 1.33)]);
        }
    }
}

#[test]
fn the_smaller_body_owns_shared_space() {
    for form in Form::ALL {
        let outer = form.slab(20.0, [0.0, -4.0], "glass");
        assert_layers(&(form.slab(9.0, [-1.0, -3.0], "air") + &outer), &[(1.0, 1.5), (2.0, 1.0), (1.0, 1.5)]);
        assert_layers(&(outer + &form.slab(9.0, [-2.0, -5.0], "water")), &[(2.0, 1.5), (3.0, 1.33)]);
    }
}

#[test]
fn priority_comes_before_size() {
    let objects = Form::Box.slab(20.0, [0.0, -3.0], "first") + &Form::Box.slab(9.0, [-1.0, -4.0], "glass");
    assert_layers(&objects, &[(3.0, 1.2), (1.0, 1.5)]);
}

#[test]
fn pbr_glass_is_a_medium_too() {
    let objects = Form::Box.slab(20.0, [0.0, -3.0], "water") + &Form::Box.slab(9.0, [-1.0, -2.0], "pbr");
    assert_layers(&objects, &[(1.0, 1.33), (1.0, 1.5), (1.0, 1.33)]);
}

#[test]
fn touching_bodies_of_one_index_are_one_and_cost_no_depth() {
    let slices: String =
        (0..100).map(|i| Form::Box.slab(20.0, [0, -1].map(|j| f64::from(j - i) / 32.0), "glass")).collect();
    assert_layers(&slices, &[(100.0 / 32.0, 1.5)]);
}

#[test]
fn a_sheet_has_two_faces_and_no_thickness() {
    assert_layers(&square(0.0, "sheet"), &[(0.0, 1.5), (2.0, 1.0)]);
}

#[test]
fn glass_absorbs_by_distance() {
    for (integrator, form) in INTEGRATORS.into_iter().flat_map(|name| Form::ALL.map(|form| (name, form))) {
        let objects = form.slab(9.0, [5.0, 1.0], "ink") + &square(0.0, "lamp");
        assert_within(from_above(integrator, 9.0, &objects, ""), 0.4 * 0.25 * 0.96 * 0.96, 0.02);
    }
}

#[test]
fn shadow_rays_are_absorbed_by_distance() {
    for integrator in INTEGRATORS {
        let floor = square(0.0, "matte");
        let above = Form::Box.slab(9.0, [6.0, 2.0], "clear ink") + &floor;
        assert_within(
            from_above(integrator, 1.0, &above, "Directional(direction: (0, -1, 0))"),
            0.8 * 0.25,
            0.02,
        );
        // The camera, the light and the floor are all within the ink, so no ray crosses its surface.
        let around = Form::Box.slab(9.0, [9.0, -1.0], "clear ink") + &floor;
        assert_within(
            from_above(integrator, 2.0, &around, "Point(position: (0.1, 2, 0.2))"),
            0.8 * 0.25,
            0.02,
        );
    }
}

#[test]
fn radiance_scales_by_the_squared_ratio_of_indices() {
    for integrator in INTEGRATORS {
        let water = Form::Box.slab(9.0, [3.0, 1.0], "water");
        let passed = 1.0 - fresnel(1.0, 1.33, 0.0);
        let lamp_inside = water.clone() + &square(2.0, "lamp");
        assert_within(from_above(integrator, 5.0, &lamp_inside, ""), 0.4 * passed / (1.33 * 1.33), 0.02);
        assert_within(from_above(integrator, 2.5, &lamp_inside, ""), 0.4, 0.02);
        assert_within(
            from_above(integrator, 2.0, &(water + &square(0.0, "lamp")), ""),
            0.4 * passed * 1.33 * 1.33,
            0.02,
        );
    }
}

#[test]
fn the_shadow_of_touching_glasses_is_even() {
    let text = r#"(camera: (from: (0, 1, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: 3), ambient: "black",
        lights: [Directional(direction: (0.3, -1, 0))], materials: {"water": Glass(ior: 1.33)}, objects: [
        Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "matte"),
        Group(transform: [RotateX(7), RotateZ(3)], objects: [
            Box(min: (-9, 3.3, -9), max: (9, 3.7, 9), material: "glass", color: (1, 0.5, 1)),
            Box(min: (-900, 0, -8), max: (800, 1, 7), material: "water", color: (0.5, 1, 1), transform: [RotateY(3), Translate(0, 3.7, 0)])])])"#;
    let faces = [(1.0, 1.5), (1.5, 1.33), (1.33, 1.0)].map(|(a, b)| 1.0 - fresnel(a, b, 0.0));
    let lit = 0.8 * faces.iter().product::<f64>() / 1.09f64.sqrt();
    pixels(&render(text, 32, 1)).for_each(|pixel| assert_color(pixel, [lit * 0.25, lit * 0.25, lit]));
}

#[test]
fn a_small_lamp_is_sampled_through_a_sheet_and_through_matched_glass() {
    for (pane, passed) in [
        (square(4.0, "sheet"), stack_transmittance(&[1.5], 0.0)),
        (Form::Box.slab(9.0, [5.0, 3.0], "clear ink"), 0.5),
    ] {
        let text = format!(
            "(render: (integrator: Path, depth: 1), lights: [], camera: (from: (0, 1, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: 0.1),
              materials: {{{MATERIALS}, \"bulb\": Emissive(intensity: 1000000)}},
              objects: [{pane} {} Sphere(center: (0, 10, 0), radius: 0.01, material: \"bulb\")])",
            square(0.0, "matte")
        );
        pixels(&render(&text, 4, 4)).for_each(|pixel| assert_color(pixel, [0.8 * passed; 3]));
    }
}

#[test]
fn clear_glass_is_see_through_in_a_transparent_image() {
    for integrator in INTEGRATORS {
        for (pane, passed) in
            [(Form::Box.slab(9.0, [1.0, 0.0], "glass"), 0.96 * 0.96), (square(0.0, "sheet"), 0.96 / 1.04)]
        {
            let text = format!(
                "(image: (transparent: true), render: (integrator: {integrator}), lights: [], background: (0, 0, 1), materials: {{{MATERIALS}}},
                  camera: (from: (0, 5, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: 1), objects: [{pane}])"
            );
            for [.., alpha] in pixels(&render(&text, 2, 1024)) {
                assert!(
                    (f64::from(alpha) / 255.0 - (1.0 - passed)).abs() < 0.015,
                    "{integrator}: {alpha} for {pane}"
                );
            }
        }
    }
}

#[test]
fn fields_that_could_have_no_effect_are_refused() {
    for (material, cause) in [
        ("Glass(thin: true, distance: 1)", "no thickness"),
        ("Glass(texture: Uv, distance: 1)", "plain `color`"),
        ("Glass(distance: 0)", "distance"),
        ("ShadowCatcher(color: \"red\")", "takes no `color`"),
        ("Matte(opacity: 2)", "opacity"),
    ] {
        let error = raytrace::Scene::parse(&format!("(materials: {{\"it\": {material}}}, objects: [])"))
            .err()
            .unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
