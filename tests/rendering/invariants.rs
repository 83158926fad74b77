//! Changes to a scene that must not change its picture.
//!
//! Each change is tried with every material, in every setting and under both integrators. The shapes take
//! turns, so that each meets every material and every setting. A new one of any of these is one more line.

use rayon::prelude::*;
use raytrace::Image;

use crate::support::{assert_within, differing, mean, pixels, render};

const INTEGRATORS: [&str; 2] = ["Whitted", "Path"];

const MATERIALS: &[&str] = &[
    "Plastic(texture: Marble(scale: 2), bump: Dents())",
    r#"Matte(texture: Blocks(colors: ("white", "navy")))"#,
    r#"Metal(color: "gold")"#,
    "Glass()",
    r#"Glass(color: "seagreen", distance: 1)"#,
    r#"Glass(thin: true, color: "orange")"#,
    r#"Matte(color: "tomato", opacity: 0.5)"#,
    "Emissive(intensity: 2)",
    "Phong(diffuse: 0.2, transmit: 0.7, specular: 0.3)",
    r#"Pbr(color: "skyblue", transmission: 0.8, roughness: 0.1, clearcoat: 1)"#,
    r#"Pbr(color: "pink", transmission: 0.6, thin: true, emission: (0.1, 0.2, 0))"#,
    r#"Classic(color: "tomato", diffuse: 0.6, blinn: 0.5, reflect: (0.2, 0.2, 0.2))"#,
    r#"Classic(color: "seagreen", filter: 0.8, ior: 1.4)"#,
    r#"Classic(color: "gold", transmit: 0.5, emission: (0.3, 0.3, 0.3))"#,
];

/// Each lacks its closing bracket, and lies within 1.3 of (0, 1, 0).
const SHAPES: &[&str] = &[
    BOX,
    "Disk(center: (0, 1, 0), normal: (0.3, 0.2, -1), radius: 1,",
    "Sphere(center: (0, 1, 0), radius: 0.8,",
    "Cylinder(from: (0, 0.3, 0), to: (0.2, 1.6, 0), radius: 0.7,",
    "Torus(center: (0, 1, 0), axis: (0, 1, 2), major: 0.6, minor: 0.3,",
];
const BOX: &str = "Box(min: (-0.8, 0.3, -0.6), max: (0.8, 1.6, 0.6),";

/// These are fields of the scene, and the floor's material. `ORIGIN` moves with the objects.
const SETTINGS: &[(&str, &str)] = &[
    ("", CHECKER),
    ("fog: (density: 0.08, center: ORIGIN, radius: 12),", CHECKER),
    (r#"depth_cue: (distance: 5, color: "ivory", minimum: 0.3),"#, CHECKER),
    ("image: (transparent: true),", "ShadowCatcher()"),
];
const CHECKER: &str = "Matte(texture: Checker())";

/// Nothing can see a surface of these.
const INVISIBLE: &[&str] =
    &["Matte(opacity: 0)", "Glass(ior: 1)", "Classic(transmit: 1)", "Phong(diffuse: 0, transmit: 1, ior: 1)"];

/// Pictures are compared by the means of squares of this many pixels, at 64 samples each.
const BLOCK: u32 = 4;
const SIDE: u32 = 3 * BLOCK;
/// Another seed moves those means by up to 10 levels.
const MAX_LEVELS: f64 = 14.0;

/// One way to write the scene. `SHAPE` stands for the shape whose turn it is.
#[derive(Clone, Copy)]
struct Variant<'a> {
    subject: &'a str,
    /// These objects may use the material `"extra"`.
    extra_objects: &'a str,
    extra_material: &'a str,
    shift: f64,
}

const PLAIN: Variant = Variant {
    subject: r#"SHAPE material: "own")"#,
    extra_objects: "",
    extra_material: "Matte()",
    shift: 0.0,
};

#[derive(Debug)]
struct Case {
    material: &'static str,
    shape: &'static str,
    setting: (&'static str, &'static str),
    integrator: &'static str,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (first_shape, &material) in MATERIALS.iter().enumerate() {
        let mut shapes = SHAPES.iter().cycle().skip(first_shape);
        for &setting in SETTINGS {
            for (integrator, &shape) in INTEGRATORS.into_iter().zip(&mut shapes) {
                cases.push(Case { material, shape, setting, integrator });
            }
        }
    }
    cases
}

impl Variant<'_> {
    fn render(&self, &Case { material, shape, setting: (fields, floor), integrator }: &Case) -> Image {
        let Self { subject, extra_objects, extra_material, shift } = *self;
        let at = |point: [f64; 3]| crate::support::ron(point.map(|coordinate| coordinate + shift));
        let text = format!(
            r#"(render: (integrator: {integrator}, depth: 32), camera: (from: {}, at: {}, fov: 32), {fields}
            background: (0.3, 0.4, 0.6), lights: [Directional(direction: (1, -2, -0.5), intensity: 0.7)],
            materials: {{"own": {material}, "extra": {extra_material}, "floor": {floor}}}, shapes: {{"it": SHAPE)}},
            objects: [Group(transform: [TranslateORIGIN], objects: [
                Polygon(vertices: [(-3, 0, 3), (3, 0, 3), (3, 0, -3), (-3, 0, -3)], uvs: [(0, 0), (6, 0), (6, 6), (0, 6)], material: "floor"),
                Sphere(center: (-0.4, 0.6, -1.6), radius: 0.6, material: "matte", color: "purple"),
                {subject}, {extra_objects}])])"#,
            at([1.5, 2.5, 4.0]),
            at([0.0, 0.8, 0.0]),
        );
        render(&text.replace("SHAPE", shape).replace("ORIGIN", &at([0.0; 3])), SIDE, 64)
    }
}

/// Returns the mean of each premultiplied channel in each block.
fn block_means(image: &Image) -> Vec<f64> {
    let mut means = vec![[0.0; 4]; (SIDE * SIDE / (BLOCK * BLOCK)) as usize];
    for (index, [red, green, blue, alpha]) in (0..).zip(pixels(image)) {
        let block = index / SIDE / BLOCK * (SIDE / BLOCK) + index % SIDE / BLOCK;
        for (mean, level) in means[block as usize].iter_mut().zip([red, green, blue, u8::MAX]) {
            *mean += f64::from(level) * f64::from(alpha) / f64::from(255 * BLOCK * BLOCK);
        }
    }
    means.concat()
}

#[track_caller]
fn assert_same(before: Variant, changes: &[Variant]) {
    let compare = |case: &Case| {
        let (expected, mut faults) = (block_means(&before.render(case)), Vec::new());
        for change in changes {
            let found = block_means(&change.render(case));
            let gap = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            if gap > MAX_LEVELS {
                let Variant { subject, extra_objects, extra_material, .. } = change;
                faults
                    .push(format!("{gap:.0} levels: {subject} {extra_objects} {extra_material} in {case:?}"));
            }
        }
        faults
    };
    let faults: Vec<String> = cases().par_iter().flat_map(compare).collect();
    assert!(faults.is_empty(), "{} pictures change:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn an_object_may_be_instanced_or_clipped_by_nothing() {
    let subjects = [
        r#"Instance(of: "it", material: "own")"#,
        r#"Clipped(objects: [SHAPE material: "own")], inside: [Sphere(center: (0, 1, 0), radius: 2)])"#,
    ];
    assert_same(PLAIN, &subjects.map(|subject| Variant { subject, ..PLAIN }));
}

#[test]
fn a_box_may_be_cut_by_nothing_joined_from_halves_or_meshed() {
    let whole = format!(r#"{BOX} material: "own")"#);
    let cut = format!(
        r#"Difference(material: "own", objects: [{BOX}), Sphere(center: (0.9, 1.8, 0.8), radius: 0.25)])"#
    );
    let halves = r#"Union(material: "own", objects: [
        Box(min: (-0.8, 0.3, -0.6), max: (0.1, 1.6, 0.6)), Box(min: (0.1, 0.3, -0.6), max: (0.8, 1.6, 0.6))])"#;
    let mesh = r#"Mesh(material: "own", faces: [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]],
        vertices: [(-0.8, 0.3, -0.6), (-0.8, 0.3, 0.6), (-0.8, 1.6, -0.6), (-0.8, 1.6, 0.6),
            (0.8, 0.3, -0.6), (0.8, 0.3, 0.6), (0.8, 1.6, -0.6), (0.8, 1.6, 0.6)])"#;
    let variant = |subject| Variant { subject, ..PLAIN };
    assert_same(variant(&whole), &[&cut, halves, mesh].map(variant));
}

#[test]
fn the_scene_may_move_far_away() {
    let subject = r#"SHAPE material: "own", transform: [Translate(0, 0, -0.6), RotateY(17), RotateZ(9)])"#;
    let tilted = Variant { subject, ..PLAIN };
    assert_same(tilted, &[Variant { shift: 1e8, ..tilted }]);
}

#[track_caller]
fn assert_unseen(extra_objects: &str) {
    let veiled = INVISIBLE.iter().map(|extra_material| Variant { extra_objects, extra_material, ..PLAIN });
    assert_same(PLAIN, &veiled.collect::<Vec<_>>());
}

#[test]
fn an_invisible_surface_may_hang_before_the_camera() {
    assert_unseen(r#"Disk(center: (1, 2, 3.2), normal: (0, 0, 1), radius: 1.5, material: "extra")"#);
}

#[test]
fn an_invisible_solid_may_hold_the_subject() {
    assert_unseen(r#"Sphere(center: (0, 1, 0), radius: 2.9, material: "extra")"#);
}

#[test]
fn an_open_surface_bends_light_within_an_invisible_solid() {
    let picture = |material: &str| {
        let text = format!(
            r#"(camera: (from: (0, 2, 5), at: (0, 0, 0), fov: 15), lights: [], ambient: (1, 1, 1), render: (depth: 9),
            materials: {{"own": Classic(transmit: 1, ior: 1.5), "extra": {material}, "floor": {CHECKER}}},
            objects: [Disk(center: (0, 0, 0), normal: (1, 0, 1), radius: 1, material: "own"),
                Plane(point: (0, -2, 0), normal: (0, 1, 0), material: "floor"),
                Sphere(center: (0, 0, 0), radius: 1.5, material: "extra")])"#
        );
        render(&text, 32, 1)
    };
    let expected = picture(INVISIBLE[0]);
    for material in INVISIBLE {
        assert_eq!(differing(&picture(material), &expected, 1), 0.0, "{material}");
    }
}

#[test]
fn an_object_that_nothing_sees_may_be_of_any_material() {
    let extra_objects = r#"Sphere(center: (-0.4, 0.6, -1.6), radius: 0.1, material: "extra")"#;
    let hidden = ["Classic()", "Glass(distance: 1)"].map(|extra_material| Variant {
        extra_objects,
        extra_material,
        ..PLAIN
    });
    assert_same(PLAIN, &hidden);
}

/// An absorbing mesh, even if hidden, makes every hit look for contacts and every shadow ray follow the media.
#[test]
fn the_shortcuts_for_bodies_that_lie_apart_equal_the_general_way() {
    let mesh = r#"Mesh(vertices: [(-0.4, 0.6, -1.6), (-0.3, 0.6, -1.6), (-0.4, 0.7, -1.6), (-0.4, 0.6, -1.5)],
        faces: [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]], material: "extra")"#;
    let overlapping = r#"Sphere(center: (0.4, 1, 0), radius: 0.6, material: "own"),
        Sphere(center: (-0.4, 1, 0), radius: 0.6, material: "own")"#;
    for subject in [PLAIN.subject, overlapping] {
        let before = Variant { subject, extra_objects: mesh, ..PLAIN };
        let general = Variant { extra_material: "Glass(distance: 1)", ..before };
        let differs = |case: &&Case| differing(&before.render(case), &general.render(case), 1) > 0.0;
        let cases = cases();
        let faults: Vec<&Case> = cases.par_iter().filter(differs).collect();
        assert!(faults.is_empty(), "{subject}: {faults:#?}");
    }
}

#[test]
fn narrow_gaps_and_pattern_boundaries_survive_far_away() {
    let gap = r#"Box(min: (-2, 0.005, -2), max: (2, 1, 2), material: "own"), Plane(point: (0, 0, 0), normal: (0, 1, 0), color: "red")"#;
    let floor = r#"Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "own")"#;
    for (material, objects) in [
        ("Glass()", gap),
        ("Classic(transmit: 1, ior: 1.5)", gap),
        ("Matte(texture: Blocks())", floor),
        (r#"Matte(texture: Ramp(stops: [(0, "red"), (1, "lime")]))"#, floor),
    ] {
        let [near, far] = [0.0, 1e8].map(|s| {
            let text = format!(
                r#"(background: "blue", ambient: (1, 1, 1), lights: [], materials: {{"own": {material}}},
                camera: (from: ({}, {}, {}), at: ({s}, {s}, {s}), fov: 10),
                objects: [Group(transform: [RotateX(7), RotateZ(9), Translate({s}, {s}, {s})], objects: [{objects}])])"#,
                s + 1.0,
                s + 5.0,
                s + 2.0
            );
            render(&text, 32, 1)
        });
        assert!(differing(&near, &far, 8) <= 0.01, "{material}");
    }
}

#[test]
fn a_little_more_filter_changes_a_path_traced_picture_little() {
    let [less, more] = [0.49, 0.51].map(|filter| {
        let text = format!(
            r#"(render: (integrator: Path), background: "white", lights: [], camera: (from: (0, 0, 5), at: (0, 0, 0), fov: 5),
            materials: {{"own": Classic(color: (1, 0.2, 0.2), filter: {filter})}},
            objects: [Sphere(center: (0, 0, 0), radius: 1, material: "own")])"#
        );
        mean(&render(&text, 8, 256))
    });
    (0..3).for_each(|channel| assert_within(more[channel], less[channel], 0.06));
}

#[test]
fn a_shadow_catcher_ignores_a_lamp_that_faces_away() {
    let [dark, lit] = [0, 200].map(|intensity| {
        let text = format!(
            r#"(render: (integrator: Path), background: (0.5, 0.5, 0.5), lights: [],
            camera: (from: (2, 0.5, 0), at: (2, 0, 0), up: (0, 0, -1), orthographic: 0.3),
            materials: {{"floor": ShadowCatcher(), "lamp": Emissive(intensity: {intensity})}},
            objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor"), Sphere(center: (0, 2, 0), radius: 0.6, color: "black"),
                Disk(center: (-2, 4, 0), normal: (-1, 1, 0), radius: 0.5, material: "lamp")])"#
        );
        mean(&render(&text, 8, 256))[0]
    });
    assert_within(lit, dark, 0.02);
}

#[test]
fn a_classic_glow_is_the_same_from_both_sides_under_both_integrators() {
    for (integrator, radius) in INTEGRATORS.into_iter().flat_map(|name| [(name, 1.0), (name, 1e10)]) {
        let text = format!(
            r#"(render: (integrator: {integrator}), lights: [], camera: (from: (0, 0, 5), at: (0, 0, 0), fov: 5),
            materials: {{"glow": Classic(color: (0.5, 1, 1), emission: (0.6, 0.2, 0.2), ambient: "black", diffuse: 0, no_shadow: true)}},
            objects: [Sphere(center: (0, 0, 0), radius: {radius:?}, material: "glow")])"#
        );
        assert_within(mean(&render(&text, 4, 4))[0], 0.3, 0.02);
    }
}
