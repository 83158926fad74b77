//! The Whitted model, term by term.

use crate::support::*;

/// Renders the one pixel that looks down −Z from (0, 0, 5).
fn centre(rest: &str) -> [u8; 4] {
    render(&format!("(camera: (from: (0, 0, 5), at: (0, 0, 0)), {rest})"), 1, 1).pixel(0, 0)
}

const WALL: &str = r#"Plane(point: (0, 0, 0), normal: (0, 0, 1), material: "it")"#;

#[test]
fn matte_squarely_facing_a_unit_light_shows_its_own_colour() {
    for light in [
        "Point(position: (0, 0, 9))",
        "Directional(direction: (0, 0, -3))",
        "Point(position: (0, 0, 3), falloff: true, intensity: 9)",
    ] {
        let pixel = centre(&format!(
            r##"ambient: "black", lights: [{light}], materials: {{"it": Matte(color: "#4682b4")}}, objects: [{WALL}]"##
        ));
        assert_eq!(pixel, [0x46, 0x82, 0xb4, 255]);
    }
}

#[test]
fn phong_is_the_classic_sum() {
    let pixel = centre(&format!(
        r#"background: (0.2, 0.1, 0.4), lights: [Point(position: (3, 0, 4), color: (1, 0.5, 1), intensity: 0.5), Point(position: (0, 0, -4))],
        materials: {{"it": Phong(color: (0.5, 0.2, 0.1), diffuse: 0.7, specular: 0.4, shininess: 3, reflect: 0.25, transmit: 0.1)}}, objects: [{WALL}]"#
    ));
    let term = |color: f64, light: f64, background: f64| {
        0.1 * 0.7 * color + 0.5 * light * (0.7 * color * 0.8 + 0.4 * 0.512) + 0.35 * background
    };
    assert_color(pixel, [term(0.5, 1.0, 0.2), term(0.2, 0.5, 0.1), term(0.1, 1.0, 0.4)]);
}

#[test]
fn a_shadow_is_the_product_of_transmit_over_the_surfaces_crossed() {
    let shadowed = |blocker: &str| {
        centre(&format!(
            r#"ambient: "black", lights: [Point(position: (6, 0, 8))], shapes: {{"ball": Sphere(center: (3, 0, 4), radius: 1)}},
            materials: {{"it": Matte(color: "white"), "veil": Phong(transmit: 0.5)}}, objects: [{WALL}, {blocker}]"#
        ))
    };
    for (blocker, seen) in [
        ("Sphere(center: (9, 0, 12), radius: 1)", 1.0),
        ("Sphere(center: (3, 0, 4), radius: 1)", 0.0),
        (r#"Sphere(center: (3, 0, 4), radius: 1, material: "veil")"#, 0.25),
        (r#"Instance(of: "ball", material: "veil")"#, 0.25),
        (r#"Instance(of: "ball")"#, 0.0),
        (r#"Torus(center: (3, 0, 4), axis: (0, 1, 0), major: 1, minor: 0.2, material: "veil")"#, 0.0625),
        (
            r#"Union(objects: [Sphere(center: (3, 0, 4), radius: 1), Sphere(center: (3.3, 0, 4.4), radius: 1)], material: "veil")"#,
            0.25,
        ),
        // The ray passes through the diagonal that the two triangles share.
        (r#"Polygon(vertices: [(2, -1, 4), (4, -1, 4), (4, 1, 4), (2, 1, 4)], material: "veil")"#, 0.5),
    ] {
        assert_color(shadowed(blocker), [0.8 * seen; 3]);
    }
}

/// Renders a half-space of `material` tilted by `degrees`, over a floor whose emission shows its x.
fn through_tilted(material: &str, degrees: f64, inside: bool) -> [u8; 4] {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let normal = ron([sin, 0.0, cos].map(|c| if inside { -c } else { c }));
    centre(&format!(
        r#"lights: [], background: (0, 0, 1), materials: {{"it": {material}, "ruler": Emissive(texture: Uv)}},
        objects: [Plane(point: (0, 0, 0), normal: {normal}, material: "it"),
                  Polygon(vertices: [(-1, -1, -1), (1, -1, -1), (1, 1, -1), (-1, 1, -1)], material: "ruler")]"#
    ))
}

#[test]
fn refraction_follows_snell_from_either_side() {
    for (inside, ratio) in [(false, 1.0 / 1.5), (true, 1.5)] {
        let incidence = 30f64.to_radians();
        let x = -libm::tan(incidence - libm::asin(ratio * libm::sin(incidence)));
        assert_color(
            through_tilted("Phong(diffuse: 0, transmit: 1)", 30.0, inside),
            [0.5 + 0.5 * x, 0.5, 0.0],
        );
    }
}

#[test]
fn total_internal_reflection_adds_transmit_to_reflect() {
    assert_color(
        through_tilted("Phong(diffuse: 0, transmit: 0.5, reflect: 0.2)", 43.0, true),
        [0.0, 0.0, 0.7],
    );
}

#[test]
fn glass_reflects_as_fresnel_says() {
    // What is seen through the surface is within the glass, and so dimmer by the squared index.
    assert_color(through_tilted("Glass()", 0.0, false), [0.48 / 2.25, 0.48 / 2.25, 0.04]);
    // At Brewster's angle only one polarisation is reflected: ((n² − 1) / (n² + 1))² / 2.
    let brewster = through_tilted("Glass()", libm::atan(1.5).to_degrees(), false);
    assert!((f64::from(brewster[2]) - srgb(0.5 * 25.0 / 169.0)).abs() < 0.6, "{brewster:?}");
}

#[test]
fn depth_counts_hits_and_no_early_ray_is_dropped() {
    for depth in [1, 2, 5] {
        let pixel = centre(&format!(
            r#"render: (depth: {depth}), lights: [], materials: {{"it": Phong(color: "white", reflect: 1)}},
            objects: [{WALL}, Plane(point: (0, 0, 6), normal: (0, 0, 1), material: "it")]"#
        ));
        assert_color(pixel, [0.1 * f64::from(depth); 3]);
    }
    let faint = centre(&format!(
        r#"lights: [], background: (5e5, 0, 0), materials: {{"it": Phong(diffuse: 0, reflect: 1e-6)}}, objects: [{WALL}]"#
    ));
    assert_color(faint, [0.5, 0.0, 0.0]);
}

#[test]
fn emission_leaves_the_front_and_metal_tints_what_it_mirrors() {
    let glowing = |z: i32| {
        centre(&format!(
            r#"materials: {{"it": Emissive(color: (0.1, 0.2, 0.3), intensity: 2)}}, objects: [Plane(point: (0, 0, 0), normal: (0, 0, {z}), material: "it")]"#
        ))
    };
    assert_color(glowing(1), [0.2, 0.4, 0.6]);
    assert_color(glowing(-1), [0.0; 3]);
    let mirror = centre(&format!(
        r#"lights: [], background: (1, 0.5, 1), materials: {{"it": Metal(color: (0.9, 0.6, 0.2), roughness: 0)}}, objects: [{WALL}]"#
    ));
    assert_color(mirror, [0.9, 0.3, 0.2]);
}

#[test]
fn smooth_normals_are_interpolated() {
    let triangle = "Polygon(vertices: [(-1, -1, 0), (1, -1, 0), (0, 1, 0)], normals: [(0, 0, 1), (0, 0, 1), (0, 0.96, 0.28)], material: \"matte\", color: \"white\")";
    assert_color(
        centre(&format!(
            "ambient: \"black\", lights: [Directional(direction: (0, 0, -1))], objects: [{triangle}]"
        )),
        [0.8; 3],
    );
}

#[test]
fn children_inherit_material_and_colour_separately() {
    let pixel = centre(
        r#"ambient: "white", lights: [], objects: [Group(color: (0.1, 0.2, 0.3), material: "glass", objects: [Sphere(center: (0, 0, 0), radius: 1, material: "matte")])]"#,
    );
    assert_color(pixel, [0.1, 0.2, 0.3]);
}

#[test]
fn exposure_is_in_stops() {
    assert_color(centre("image: (exposure: 2), background: (0.05, 0.1, 0.2)"), [0.2, 0.4, 0.8]);
}

#[test]
fn a_bare_object_is_framed_and_lit_wherever_it_is() {
    for (center, radius) in [("(0, 0, 0)", 1.0), ("(1e5, -3, 7)", 1e-3)] {
        let image = render(&format!("(objects: [Sphere(center: {center}, radius: {radius})])"), 40, 1);
        let column: Vec<u8> = (0..40).map(|y| image.pixel(20, y)[0]).collect();
        assert!(
            column[0] == 0 && column[39] == 0 && column[4] > 50 && column[35] > 50 && column[20] > 180,
            "{column:?}"
        );
    }
}

#[test]
fn a_coarse_smooth_mesh_does_not_shade_itself_in_steps() {
    let ring = |index: u32| <[f64; 2]>::from(libm::sincos(f64::from(index / 2 * 30).to_radians()));
    let list = |y: f64| {
        (0..26)
            .map(|index| ron([ring(index)[0], y * (f64::from(index % 2) - 0.5), ring(index)[1]]))
            .collect::<Vec<_>>()
            .join(",")
    };
    let faces: Vec<_> =
        (0..24).step_by(2).map(|a| format!("[{a}, {}, {}, {}]", a + 2, a + 3, a + 1)).collect();
    let prism =
        format!("Mesh(vertices: [{}], normals: [{}], faces: [{}]", list(9.0), list(0.0), faces.join(","));
    for integrator in ["Whitted", "Path"] {
        let view = "camera: (from: (0, 0, 5), at: (0, 0, 0), orthographic: 1), ambient: \"black\", lights: [Directional(direction: (-1, 0, 0.25))]";
        let picture = |object: &str| {
            render(
                &format!(
                    "(render: (integrator: {integrator}, depth: 1), {view}, objects: [{object}, material: \"matte\")])"
                ),
                32,
                1,
            )
        };
        assert!(
            differing(&picture(&prism), &picture("Cylinder(from: (0, -4, 0), to: (0, 4, 0), radius: 1"), 16)
                < 0.04
        );
    }
}

/// The eye looks through veils at a mirror, and back through them at a glowing mirror behind the camera.
/// The last ray passes no veil, so a depth of 3 or 4 sees that once, and 5 sees it twice.
#[test]
fn passing_classic_surfaces_leaves_the_depth_to_other_materials() {
    let plane = |z, name| format!("Plane(point: (0, 0, {z}), normal: (0, 0, 1), material: \"{name}\"),");
    let veils = [1, 2, 3, 4].map(|z| plane(z, "veil")).concat();
    for mirror in
        ["Phong(diffuse: 0, reflect: 0.5)", "Pbr(color: (0.5, 0.5, 0.5), metallic: 1, roughness: 0)"]
    {
        for (depth, expected) in [(2, 0.0), (3, 0.5), (4, 0.5), (5, 0.75)] {
            let rest = format!(
                "render: (depth: {depth}), lights: [], ambient: \"black\", objects: [{veils} {} {WALL}],
                 materials: {{\"it\": {mirror}, \"veil\": Classic(transmit: 1),
                              \"glow\": Pbr(color: \"white\", metallic: 1, roughness: 0, emission: \"white\")}}",
                plane(6, "glow").replace("(0, 0, 1)", "(0, 0, -1)")
            );
            assert_color(centre(&rest), [expected; 3]);
        }
    }
}
