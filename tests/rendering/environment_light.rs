use std::f64::consts::PI;

use crate::common::Folder;
use crate::support::*;

const FROM_ABOVE: &str = "from: (0, 0.1, 0.1), at: (0, 0, 0)";

/// Writes a grey sky of 64 by 32 texels, and returns the scene's fields for a floor under it.
fn floor_under(folder: &Folder, sky: impl Fn(u32, u32) -> f32, material: &str, more_objects: &str) -> String {
    let path = folder.path("sky.exr");
    image::Rgb32FImage::from_fn(64, 32, |x, y| image::Rgb([sky(x, y); 3])).save(&path).unwrap();
    format!(
        "environment: (file: {path:?}, rays: 2), lights: [], materials: {{\"it\": {material}}},
         objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"it\"), {more_objects}]"
    )
}

#[test]
fn whitted_takes_light_from_an_environment_only_on_request() {
    let folder = Folder::default();
    let ball = "Sphere(center: (0, 2, 0), radius: 1)";
    let scene = floor_under(&folder, |_, _| 0.8, "Matte(color: (0.5, 0.5, 0.5))", ball);
    assert_within(spot_meter("Whitted", FROM_ABOVE, &scene), 0.8 * 0.5 * 0.75, 0.02);
    assert_eq!(spot_meter("Whitted", FROM_ABOVE, &scene.replace(", rays: 2", "")), 0.0);
}

#[test]
fn white_materials_vanish_in_an_even_sky_under_whitted() {
    let folder = Folder::default();
    for material in ["Plastic(", "Metal(", "Pbr(metallic: 0.5, clearcoat: 1, ", "Pbr(transmission: 0.5, "] {
        for roughness in [0.0, 0.4, 1.0] {
            let material = format!("{material}color: \"white\", roughness: {roughness})");
            let found = spot_meter("Whitted", FROM_ABOVE, &floor_under(&folder, |_, _| 0.5, &material, ""));
            assert!((found / 0.5 - 1.0).abs() < 0.03, "{material}: {found}");
        }
    }
}

/// A plane cannot light itself, so direct light is all there is.
#[test]
fn both_integrators_agree_on_a_floor_under_a_sun() {
    let folder = Folder::default();
    let sky = |x, y| if (x, y) == (33, 9) { 10.0 } else { 0.1 };
    for material in
        ["Matte()", "Plastic()", "Metal(roughness: 0.5)", "Pbr(clearcoat: 1, clearcoat_roughness: 0.3)"]
    {
        let scene = floor_under(&folder, sky, material, "");
        assert_within(
            spot_meter("Whitted", FROM_ABOVE, &scene),
            spot_meter("Path", FROM_ABOVE, &scene),
            0.02,
        );
    }
}

/// A floor of albedo a shows a L cos θ Ω / π of a texel of radiance L and solid angle Ω.
#[test]
fn an_infinite_texel_counts_as_the_largest_half_float() {
    let folder = Folder::default();
    let sky = |x, y| if (x, y) == (20, 8) { f32::INFINITY } else { 0.0 };
    let scene = floor_under(&folder, sky, "Matte(color: (0.004, 0.004, 0.004))", "");
    let (sin, cos) = libm::sincos(PI * 8.5 / 32.0);
    let expected = 0.004 * 65_504.0 * cos * sin * (PI / 32.0) * (PI / 32.0) / PI;
    for integrator in ["Whitted", "Path"] {
        assert_within(spot_meter(integrator, FROM_ABOVE, &scene), expected, 0.02);
    }
}
