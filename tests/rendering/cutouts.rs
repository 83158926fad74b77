//! Opacity and shadow catchers, and emitters within instances.

use image::{GrayImage, Luma, Rgba, RgbaImage};

use crate::common::Folder;
use crate::support::*;

const INTEGRATORS: [&str; 2] = ["Whitted", "Path"];
const FLOOR: &str = "Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"floor\"),";

fn square(y: f64, fields: &str) -> String {
    format!("Polygon(vertices: [(-1, {y}, 1), (1, {y}, 1), (1, {y}, -1), (-1, {y}, -1)], {fields}),")
}

/// Looks straight down at a square of some `side` about the Y axis, with +Z toward the bottom.
fn from_above(integrator: &str, height: f64, side: f64, rest: &str) -> String {
    format!(
        "(render: (integrator: {integrator}, depth: 1), ambient: \"black\",
          camera: (from: (0, {height}, 0), at: (0, -1, 0), up: (0, 0, -1), orthographic: {side}), {rest})"
    )
}

#[test]
fn layers_multiply_and_use_no_depth_whatever_they_are_made_of() {
    let layers = |layer: fn(f64) -> String| (1..=20).map(|y| layer(f64::from(y) * 2.0)).collect::<String>();
    let forms = [
        (layers(|y| square(y, "material: \"veil\"")), 20.0),
        (
            layers(|y| {
                format!("Instance(of: \"square\", material: \"veil\", transform: [Translate(0, {y}, 0)]),")
            }),
            20.0,
        ),
        (layers(|y| format!("Sphere(center: (0, {y}, 0), radius: 0.5, material: \"veil\"),")), 40.0),
        (
            layers(|y| {
                format!(
                    "Difference(material: \"veil\", objects: [Sphere(center: (0, {y}, 0), radius: 0.9), Sphere(center: (0, {y}, 0), radius: 0.5)]),"
                )
            }),
            80.0,
        ),
    ];
    for integrator in INTEGRATORS {
        for (objects, surfaces) in &forms {
            let rest = |floor: &str, lights: &str| {
                format!(
                "lights: [{lights}], materials: {{\"floor\": {floor}, \"veil\": Matte(color: \"black\", opacity: 0.01)}},
                 shapes: {{\"square\": {}}}, objects: [{FLOOR} {objects}]",
                square(0.0, "")
            )
            };
            let passed = 0.8 * libm::pow(0.99, *surfaces);
            let seen = from_above(integrator, 50.0, 0.01, &rest("Emissive(intensity: 0.8)", ""));
            assert_within(mean(&render(&seen, 4, 512))[0], passed, 0.03);
            let shadowed =
                from_above(integrator, 0.5, 0.01, &rest("Matte()", "Directional(direction: (0, -1, 0))"));
            pixels(&render(&shadowed, 4, 1)).for_each(|pixel| assert_color(pixel, [passed; 3]));
        }
    }
}

#[test]
fn an_emitter_is_sampled_through_a_cutout() {
    let rest = format!(
        "lights: [], materials: {{\"floor\": Matte(), \"veil\": Matte(color: \"black\", opacity: 0.25), \"bulb\": Emissive(intensity: 1000000)}},
         objects: [{FLOOR} {} Sphere(center: (0, 10, 0), radius: 0.01, material: \"bulb\")]",
        square(4.0, "material: \"veil\"")
    );
    pixels(&render(&from_above("Path", 1.0, 0.01, &rest), 4, 64))
        .for_each(|pixel| assert_color(pixel, [0.6; 3]));
}

#[test]
fn a_decal_in_the_plane_of_a_wall_shows_the_wall_through_its_holes() {
    let rest = format!(
        "lights: [], materials: {{\"floor\": Emissive(color: (0, 0, 1)), \"decal\": Emissive(color: (1, 0, 0), opacity: 0.5)}}, objects: [{} {FLOOR}]",
        square(0.0, "material: \"decal\"")
    );
    pixels(&render(&from_above("Whitted", 1.0, 0.01, &rest), 2, 16))
        .for_each(|pixel| assert_color(pixel, [0.5, 0.0, 0.5]));
}

#[test]
fn images_cut_out_by_alpha_or_grey_in_ron_and_mtl_and_in_aovs_but_not_for_probes() {
    let folder = Folder::default();
    RgbaImage::from_fn(16, 16, |x, _| Rgba([0, 255, 0, if x < 8 { 0 } else { 255 }]))
        .save(folder.path("alpha.png"))
        .unwrap();
    GrayImage::from_fn(16, 16, |x, _| Luma([if x < 8 { 0 } else { 255 }]))
        .save(folder.path("grey.png"))
        .unwrap();
    let corners =
        "v -1 2 1\nv 1 2 1\nv 1 2 -1\nv -1 2 -1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    let mut leaves = ["alpha", "grey"].map(|name| square(2.0, &format!("material: \"{name}\""))).to_vec();
    for (index, map) in ["map_d alpha.png", "map_d grey.png", "map_Kd alpha.png"].into_iter().enumerate() {
        folder.write(&format!("{index}.mtl"), format!("newmtl leaf\nKd 0 1 0\n{map}\n"));
        folder.write(&format!("{index}.obj"), format!("mtllib {index}.mtl\nusemtl leaf\n{corners}"));
        leaves.push(format!("Mesh(file: \"{index}.obj\"),"));
    }
    for leaf in leaves {
        let rest = format!(
            "lights: [Directional(direction: (0, -1, 1))], objects: [{FLOOR} {leaf}], materials: {{\"floor\": Matte(),
             \"alpha\": Matte(color: (0, 1, 0), opacity: Image(file: \"alpha.png\")), \"grey\": Matte(color: (0, 1, 0), opacity: Image(file: \"grey.png\"))}}"
        );
        folder.write("scene.ron", from_above("Whitted", 5.0, 8.0, &rest));
        let scene = raytrace::Scene::load(folder.path("scene.ron")).unwrap();
        let (image, sunlit) = (render_scene(&scene, 32, 4), 0.8 * 0.5f64.sqrt());
        for (x, y, color) in [
            (13, 16, [sunlit; 3]),
            (13, 24, [sunlit; 3]),
            (18, 16, [0.0, 0.5f64.sqrt(), 0.0]),
            (18, 24, [0.0; 3]),
        ] {
            assert_color(image.pixel(x, y), color);
        }
        assert_near([cast(&scene, [-0.6, 5.0, 0.0], [0.0, -1.0, 0.0]).unwrap().t], [3.0]);
        folder.succeed(&["scene.ron", "--size", "32x32", "--aov", "albedo", "-o", "out.png"]);
        let albedo = image::open(folder.path("out.albedo.png")).unwrap().into_rgb8();
        assert_eq!([albedo[(13, 16)][0], albedo[(18, 16)][0]], [231, 0], "{leaf}");
    }
}

#[test]
fn a_shadow_catcher_shows_the_background_times_the_lit_share() {
    // Two suns are equally high, and the square keeps one of them from the floor at z = 2.
    let rest = |more: &str| {
        format!(
        "{more} lights: [Directional(direction: (0, -1, 1)), Directional(direction: (1, -1, 0), intensity: 3)],
         materials: {{\"floor\": ShadowCatcher(), \"black\": Matte(color: \"black\")}}, objects: [{FLOOR} {}]",
        square(2.0, "material: \"black\"")
    )
    };
    let image = render(&from_above("Whitted", 5.0, 8.0, &rest("background: (0.2, 0.4, 0.6),")), 32, 1);
    for (x, y, share) in [(4, 4, 1.0), (16, 24, 0.75), (24, 16, 0.25), (16, 16, 0.0)] {
        assert_color(image.pixel(x, y), [0.2, 0.4, 0.6].map(|channel| channel * share));
    }
    for integrator in INTEGRATORS {
        let image = render(&from_above(integrator, 5.0, 8.0, &rest("image: (transparent: true),")), 32, 4);
        let found = [(4, 4), (16, 24), (24, 16), (16, 16)].map(|(x, y)| image.pixel(x, y));
        assert_eq!(found, [0, 64, 191, 255].map(|alpha| [0, 0, 0, alpha]), "{integrator}");
    }
}

#[test]
fn a_shadow_catcher_under_an_even_sky_shows_the_form_factor() {
    // A ball of radius r at height h hides (r / h)² of the sky's light from the point below it.
    let rest = format!(
        "lights: [], background: (0.8, 0.8, 0.8), materials: {{\"floor\": ShadowCatcher()}}, objects: [{FLOOR} Sphere(center: (0, 2, 0), radius: 1)]"
    );
    assert_within(mean(&render(&from_above("Path", 0.5, 0.01, &rest), 4, 64))[0], 0.8 * 0.75, 0.02);
}

#[test]
fn emitters_within_instances_are_sampled_as_their_copies_are() {
    let lamps = "Group(objects: [Sphere(center: (3, 0, 0), radius: 0.02), Box(min: (-3, 0, 0), max: (-2.96, 0.04, 0.04)),
        Polygon(vertices: [(0, 0, 3), (0.05, 0, 3), (0, 0, 3.05)]), Cylinder(from: (0, 0, -3), to: (0.05, 0, -3), radius: 0.01)])";
    for scale in ["Scale(2, 2, 2)", "Scale(-1, 0.5, 1.5)"] {
        let fields = format!("material: \"lamp\", transform: [{scale}, RotateY(30), Translate(0, 4, 0)]");
        let [instanced, copied] = [format!("Instance(of: \"outer\", {fields})"), format!("Group(objects: [{lamps}], {fields})")].map(|object| {
            let rest = format!(
                "lights: [], materials: {{\"floor\": Matte(), \"lamp\": Emissive(intensity: 10000)}},
                 shapes: {{\"inner\": {lamps}, \"outer\": Group(objects: [Instance(of: \"inner\")])}}, objects: [{FLOOR} {object}]"
            );
            render(&from_above("Path", 1.0, 0.01, &rest), 4, 512)
        });
        assert!(mean(&copied)[0] > 0.05);
        pixels(&instanced).for_each(|[red, ..]| assert_within(linear(red), mean(&copied)[0], 0.06));
    }
}
