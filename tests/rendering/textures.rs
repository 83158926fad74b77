use raytrace::{Image, Scene};

use crate::common::Folder;
use crate::support::*;

const SQUARE: &str = "Polygon(vertices: [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], material: \"it\")";
const OVER_SQUARE: &str = "(from: (0.5, 0.5, 1), at: (0.5, 0.5, 0), orthographic: 1)";

/// Renders an object with `texels`, two to a row, available as the file "t.png".
fn picture(texels: &[[u8; 3]], camera: &str, material: &str, object: &str, side: u32) -> Image {
    let folder = Folder::default();
    image::save_buffer(
        folder.path("t.png"),
        texels.as_flattened(),
        2,
        texels.len() as u32 / 2,
        image::ColorType::Rgb8,
    )
    .unwrap();
    let lights = "ambient: \"black\", lights: [Directional(direction: (-0.6, 0, -0.8))]";
    folder.write(
        "scene.ron",
        format!("(camera: {camera}, {lights}, materials: {{\"it\": {material}}}, objects: [{object}])"),
    );
    render_scene(&Scene::load(folder.path("scene.ron")).unwrap(), side, 1)
}

fn swatch(texture: &str, side: u32) -> Image {
    picture(&[[0; 3]; 2], OVER_SQUARE, &format!("Emissive(texture: {texture})"), SQUARE, side)
}

#[test]
fn patterns_follow_their_formulas() {
    let red = |texture: &str, formula: fn(f64, f64) -> f64| {
        let image = swatch(texture, 80);
        for (x, y) in (0..80).flat_map(|x| (0..80).map(move |y| (x, y))) {
            let expected = srgb(formula((f64::from(x) + 0.5) / 80.0, 1.0 - (f64::from(y) + 0.5) / 80.0));
            assert!((f64::from(image.pixel(x, y)[0]) - expected).abs() < 0.6, "{texture} at {x}, {y}");
        }
    };
    red("Uv", |u, _| u);
    red(r#"Checker(colors: ("black", "white"), scale: (4, 2))"#, |u, v| {
        ((4.0 * u).floor() + (2.0 * v).floor()) % 2.0
    });
    red(r#"Stripes(colors: ("black", "white"), scale: (0, 5))"#, |_, v| (5.0 * v).floor() % 2.0);
    red(r#"Grid(colors: ("black", "white"), scale: (2, 2), width: 0.2)"#, |u, v| {
        f64::from([u, v].iter().any(|c| (2.0 * c + 0.1).fract() < 0.2))
    });
    red(r#"Gradient(colors: ["black", "white", (0.5, 0.5, 0.5)])"#, |_, v| (2.0 * v).min(1.5 - v));
}

#[test]
fn solid_noise_varies_and_moves_with_its_object() {
    for texture in ["Noise(scale: 4)", "Marble(scale: 4)", "Wood()"] {
        let still = swatch(texture, 48);
        let reds = || pixels(&still).map(|pixel| pixel[0]);
        assert!(reds().max().unwrap() - reds().min().unwrap() > 40, "{texture}");
        let moved = format!("Group(objects: [{SQUARE}], transform: [Scale(2, 2, 2), Translate(7, 0, 0)])");
        let moved = picture(
            &[[0; 3]; 2],
            "(from: (8, 1, 1), at: (8, 1, 0), orthographic: 2)",
            &format!("Emissive(texture: {texture})"),
            &moved,
            48,
        );
        assert_eq!(differing(&moved, &still, 1), 0.0, "{texture}");
    }
}

const IMAGE: &str = "Emissive(texture: Image(file: \"t.png\"))";

#[test]
fn images_are_srgb_with_the_bottom_row_at_v_0_and_blend_in_linear_light() {
    let image =
        picture(&[[255, 0, 0], [0, 0, 0], [12, 128, 200], [0, 255, 0]], OVER_SQUARE, IMAGE, SQUARE, 9);
    assert_eq!(
        [image.pixel(0, 0), image.pixel(0, 8), image.pixel(8, 8)],
        [[255, 0, 0, 255], [12, 128, 200, 255], [0, 255, 0, 255]]
    );
    assert_color(image.pixel(4, 0), [0.5, 0.0, 0.0]);
}

#[test]
fn an_image_too_fine_to_see_is_its_mean() {
    let material = "Emissive(texture: Image(file: \"t.png\", scale: (97, 61)))";
    pixels(&picture(&[[255; 3], [0; 3], [0; 3], [0; 3]], OVER_SQUARE, material, SQUARE, 8))
        .for_each(|pixel| assert_color(pixel, [0.25; 3]));
}

#[test]
fn an_image_wraps_round_a_sphere_but_not_over_its_poles() {
    let ball = "Sphere(center: (0, 0, 0), radius: 1, material: \"it\")";
    let seam =
        picture(&[[255; 3], [0; 3]], "(from: (3, 0, 0), at: (0, 0, 0), orthographic: 0.01)", IMAGE, ball, 5);
    assert!(pixels(&seam).all(|pixel| (linear(pixel[0]) - 0.5).abs() < 0.01));
    let rows = [[255, 0, 0], [0, 0, 255]].map(|color| [color; 16]);
    let pole =
        picture(rows.as_flattened(), "(from: (0, 3, 0), at: (0, 0, 0), orthographic: 0.1)", IMAGE, ball, 9);
    assert!(pixels(&pole).all(|pixel| pixel == [255, 0, 0, 255]));
}

#[test]
fn a_checkered_plane_is_uniform_at_the_horizon() {
    let text = r#"(camera: (from: (0.3, 1, 0), at: (20, 1, -90)), materials: {"it": Emissive(texture: Checker(colors: ("white", "black")))},
        objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "it")])"#;
    for samples in [1, 16] {
        let image = render(text, 128, samples);
        assert!(
            (0..128).all(|x| (64..68).all(|y| (linear(image.pixel(x, y)[0]) - 0.5).abs() < 0.02)),
            "{samples} samples"
        );
    }
}

#[test]
fn a_normal_map_tilts_toward_u_and_dents_vary() {
    // (204, 128, 230) is the normal (0.6, 0, 0.8), which faces the light.
    let mapped = picture(
        &[[204, 128, 230]; 2],
        OVER_SQUARE,
        "Matte(color: (0.5, 0.5, 0.5), bump: NormalMap(file: \"t.png\"))",
        SQUARE,
        4,
    );
    pixels(&mapped).for_each(|pixel| assert_color(pixel, [0.5; 3]));
    let dented =
        picture(&[[0; 3]; 2], OVER_SQUARE, "Matte(color: (0.5, 0.5, 0.5), bump: Dents())", SQUARE, 64);
    let flat = srgb(0.4) as u8;
    assert!(
        pixels(&dented).any(|pixel| pixel[0] > flat + 4) && pixels(&dented).any(|pixel| pixel[0] < flat - 4)
    );
}
