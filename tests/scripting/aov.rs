//! Tests `--aov` against the geometry of a sphere.

use std::f32::consts::PI;

use crate::*;

#[test]
fn exr_holds_the_exact_values() {
    let folder = folder_with(&[("a.ron", &disc("(0.5, 0.25, 0)"))]);
    let line = &folder.succeed(&words("a.ron -o a.exr --aov depth,normal,uv,albedo,id --json")).json()[0];
    let [depth, normal, uv, albedo, id] = ["depth", "normal", "uv", "albedo", "id"]
        .map(|name| open(&folder, line["aovs"][name].as_str().unwrap()).into_rgb32f());
    for (column, row, depth) in depth.enumerate_pixels() {
        let (x, y) = ((column as f32 - 19.5) / 10.0, (14.5 - row as f32) / 10.0);
        let [normal, uv, albedo, id] = [&normal, &uv, &albedo, &id].map(|image| image[(column, row)].0);
        if x * x + y * y > 1.0 {
            assert_eq!((depth.0, [normal, uv, albedo, id]), ([f32::INFINITY; 3], [[0.0; 3]; 4]));
            continue;
        }
        let z = (1.0 - x * x - y * y).sqrt();
        let (u, v) = (1.0 - libm::atan2f(z, x) / (2.0 * PI), 0.5 + libm::asinf(y) / PI);
        for (found, wanted) in [(depth.0, [5.0 - z; 3]), (normal, [x, y, z]), (uv, [u, v, 0.0])] {
            assert!(
                found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-5),
                "{found:?} is not {wanted:?}"
            );
        }
        assert_eq!((albedo, id), ([0.5, 0.25, 0.0], [1.0; 3]));
    }
}

#[test]
fn png_shows_them() {
    let folder = folder_with(&[("a.ron", &disc("(0.5, 0, 1)"))]);
    folder.succeed(&words("a.ron -o out.jpg --aov depth,normal,albedo,id"));
    // The normal there is (0.05, -0.05, 0.9975).
    assert_eq!(center_color(&folder, "out.normal.png"), [134, 121, 255]);
    assert_eq!(center_color(&folder, "out.albedo.png"), [188, 0, 255]);
    assert_eq!(center_color(&folder, "out.id.png"), [0x9e, 0x37, 0x79]);
    let depth = open(&folder, "out.depth.png").into_rgb8();
    let outward: Vec<u8> = (20..=30).map(|x| depth[(x, 15)][0]).collect();
    assert!(outward.is_sorted_by(|a, b| a > b) && outward[0] > 250 && outward[10] == 0, "{outward:?}");
}

#[test]
fn ids_and_depths_are_those_that_probe_gives() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    folder.succeed(&words("a.ron -o a.exr --aov id,depth"));
    let [id, depth] = ["a.id.exr", "a.depth.exr"].map(|name| open(&folder, name).into_rgb32f());
    for (index, (x, y)) in [(50, 72), (32, 34), (82, 34)].into_iter().enumerate() {
        let hit = &folder.succeed(&words(&format!("probe a.ron --pixel {x},{y}"))).json()[0];
        assert_eq!(hit["object"], format!("objects[{index}]"));
        assert_eq!(
            (id[(x, y)][0], depth[(x, y)][0]),
            (index as f32 + 1.0, hit["t"].as_f64().unwrap() as f32)
        );
    }
}

#[test]
fn values_too_large_for_a_float_stay_finite() {
    let scene = "(camera: (from: (0, 0, 1e50), at: (0, 0, 0)), objects: [Plane(point: (0, 0, 0), normal: (0, 0, 1))])";
    let folder = folder_with(&[("a.ron", scene)]);
    folder.succeed(&words("a.ron -o a.exr --size 2x2 --aov depth,uv"));
    assert_eq!(open(&folder, "a.depth.exr").into_rgb32f()[(0, 0)].0, [f32::MAX; 3]);
    assert_eq!(open(&folder, "a.uv.exr").into_rgb32f()[(0, 0)].0, [f32::MIN, f32::MAX, 0.0]);
}
