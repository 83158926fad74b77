//! Classic materials, adjusted lights, depth cues, clipping, windows and gamma, against closed forms.

use crate::support::{assert_color, assert_near, differing, hit, mean, miss, pixels, render};

const ABOVE: &str = "camera: (from: (0, 0, 10), at: (0, 0, 0), orthographic: 1)";
const FLOOR: &str = "Plane(point: (0, 0, 0), normal: (0, 0, 1), material: \"m\")";

/// Looks straight down on a floor of `material`, with other objects and fields.
#[track_caller]
fn look(material: &str, objects: &str, rest: &str) -> [u8; 4] {
    let lights = if rest.contains("lights") { "" } else { "lights: []," };
    let text = format!(
        "({ABOVE}, {lights} objects: [{FLOOR}, {objects}], {rest} materials: {{\"m\": {material},
        \"veil\": Classic(color: (1, 0.5, 0), ambient: \"black\", diffuse: 0, filter: 0.6, transmit: 0.3),
        \"ghost\": Classic(no_shadow: true)}})"
    );
    render(&text, 1, 1).pixel(0, 0)
}

#[test]
fn classic_terms_follow_their_formula() {
    // The light is 60° from the normal, so the half vector is 30° from it.
    let light = "ambient: (0.5, 0.5, 0.5), lights: [Directional(direction: (-1.7320508, 0, -1))],";
    let material = "Classic(color: (1, 0.5, 0), ambient: (0.2, 0.2, 0.2), diffuse: 0.8, brilliance: 2,
        specular: 0.4, shininess: 3, blinn: 0.2, blinn_shininess: 2)";
    let (body, highlights) = (0.1 + 0.8 * 0.25, 0.4 * 0.125 + 0.2 * 0.75);
    assert_color(look(material, "", light), [body + highlights, 0.5 * body + highlights, highlights]);
    let fill = light.replace("-1))", "-1), adjust: (fill: true))");
    assert_color(look(material, "Sphere(center: (3.46, 0, 2), radius: 1)", &fill), [body, 0.5 * body, 0.0]);
}

#[test]
fn unbent_passes_cost_no_depth_and_tint_shadows() {
    let veil = |z| format!("Plane(point: (0, 0, {z}), normal: (0, 0, 1), material: \"veil\"),");
    let rest = "ambient: \"black\", render: (depth: 2), lights: [Point(position: (0, 0, 1.5))],";
    // The eye looks through two veils, and the light shines through one.
    let expected = [0.9, 0.6, 0.3].map(|kept: f64| kept * kept * kept);
    assert_color(look("Classic(color: \"white\")", &(veil(1) + &veil(2)), rest), expected);
    assert_color(
        look("Classic(color: \"white\")", &veil(1), &rest.replace("depth: 2", "depth: 1")),
        [0.0; 3],
    );
}

#[test]
fn a_glass_sheet_bends_alike_from_either_side() {
    // A ray at 45° goes on at 30° in an index of √2, and so meets the floor tan 30° = 0.577 further on.
    for normal in [1, -1] {
        let text = format!(
            "(camera: (from: (-1, 0, 2), at: (0, 0, 1), orthographic: 0.001), background: \"black\", lights: [],
            materials: {{\"glow\": Emissive(color: \"white\"), \"glass\": Classic(transmit: 1, ior: 1.41421356)}},
            objects: [Disk(center: (0, 0, 1), normal: (0, 0, {normal}), radius: 1, material: \"glass\"),
            Disk(center: (0.577, 0, 0), normal: (0, 0, 1), radius: 0.01, material: \"glow\")])"
        );
        assert_color(render(&text, 1, 1).pixel(0, 0), [1.0; 3]);
    }
}

#[test]
fn lights_fade_tighten_and_start() {
    let white = "Classic(color: \"white\", ambient: \"black\")";
    let lit = |light: &str, objects: &str| look(white, objects, &format!("lights: [{light}],"));
    assert_color(lit("Point(position: (0, 0, 6), adjust: (fade: (distance: 2, power: 2)))", ""), [0.2; 3]);
    assert_color(
        lit("Spot(position: (0, 0, 1), at: (1, 0, 0), angle: 80, adjust: (tightness: 4))", ""),
        [0.25; 3],
    );
    let sun = |start| format!("Directional(direction: (-3, 0, -4), adjust: (start: (0, 0, {start})))");
    let ball = |material| format!("Sphere(center: (3, 0, 4), radius: 1, material: \"{material}\")");
    assert_color(lit(&sun(9), &ball("matte")), [0.0; 3]);
    assert_color(lit(&sun(2), &ball("matte")), [0.8; 3]);
    assert_color(lit(&sun(9), &ball("ghost")), [0.8; 3]);
}

#[test]
fn a_depth_cue_and_gamma_act_on_any_material() {
    let (glow, kept) = ("Emissive(color: (1, 0, 0))", libm::exp(-2.0));
    assert_color(look(glow, "", "depth_cue: (distance: 5, color: (0, 0, 1)),"), [kept, 0.0, 1.0 - kept]);
    assert_color(
        look(glow, "", "depth_cue: (distance: 5, minimum: 0.5), gamma: Power(2),"),
        [0.25, 0.0, 0.0],
    );
    assert_eq!(look("Emissive(color: (0.1, 0.5, 0.8))", "", "gamma: Srgb,"), [26, 128, 204, 255]);
}

#[test]
fn classic_and_other_materials_share_a_picture() {
    // With these terms the two models are the same, so swapping one for the other changes nothing.
    let scene = |kind: &str, reflect: &str| {
        let text = format!(
            "(materials: {{\"m\": {kind}(specular: 0.5, reflect: {reflect})}}, background: \"skyblue\", objects: [
            Sphere(center: (0, 0, 0), radius: 1, material: \"m\"), Sphere(center: (2, 0, 0), radius: 1, material: \"mirror\"),
            Sphere(center: (1, 0, 2), radius: 1, material: \"glass\"), Box(min: (-2, -2, -2), max: (4, -1, 4), material: \"m\")])"
        );
        render(&text, 48, 1)
    };
    assert_eq!(differing(&scene("Classic", "(0.4, 0.4, 0.4)"), &scene("Phong", "0.4"), 3), 0.0);
}

#[test]
fn clipping_leaves_the_cut_open() {
    let bowl = "Clipped(objects: [Sphere(center: (0, 0, 0), radius: 2)], transform: [Translate(0, 0, 1)],
        inside: [Plane(point: (0, 0, 0), normal: (0, 0, 1))], outside: [Cylinder(from: (1, 0, -9), to: (1, 0, 9), radius: 0.5)])";
    assert_near([hit(bowl, [0.0, 0.0, 9.0], [0.0, 0.0, -1.0]).t], [10.0]);
    miss(bowl, [1.0, 0.0, 9.0], [0.0, 0.0, -1.0]);
    let lid = "Clipped(objects: [Sphere(center: (3, 0, 4), radius: 1)], inside: [Box(min: (0, 0.5, 0), max: (9, 9, 9))])";
    let sun = "ambient: \"black\", lights: [Directional(direction: (-3, 0, -4))],";
    assert_color(look("Matte(color: \"white\")", lid, sun), [0.8; 3]);
}

#[test]
fn a_window_may_mirror_and_stretch() {
    let scene = |window: &str| {
        let text = format!(
            "(camera: (from: (0, 0, 4), at: (0, 0, 0), window: ({window})), materials: {{\"m\": Emissive()}},
            objects: [Box(min: (0, 0, -0.001), max: (1, 1, 0), material: \"m\")])"
        );
        pixels(&render(&text, 4, 1)).map(|pixel| if pixel[0] > 0 { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(scene("right: (-2, 0, 0), up: (0, 4, 0)"), "....##..........");
    assert_eq!(scene("right: (0, 4, 0), up: (2, 0, 0), parallel: true"), "..#...#.........");
}

#[test]
fn sampling_edges_alone_keeps_a_disks_area() {
    let text = "(image: (contrast: 0.3), camera: (from: (0, 0, 4), at: (0, 0, 0), orthographic: 4),
        materials: {\"m\": Emissive()}, objects: [Disk(center: (0, 0, 0), normal: (0, 0, 1), radius: 1, material: \"m\")])";
    let image = render(text, 70, 16);
    assert!((mean(&image)[0] * 16.0 - std::f64::consts::PI).abs() < 0.01);
    // The disk covers between an eighth and seven eighths of 84 pixels. Four samples often miss any less.
    assert!(pixels(&image).filter(|pixel| (1..255).contains(&pixel[0])).count() > 70);
}
