//! Tests file formats and transparency.

use std::f64::consts::PI;

use crate::*;

#[test]
fn each_format_holds_the_colour_as_well_as_it_can() {
    let folder = folder_with(&[("a.ron", &disc("(0.5, 0.001, 3)"))]);
    for output in
        ["a.png", "a.ppm", "a.JPEG --quality 100", "a.exr", "deep.png --bits 16", "deep.ppm --bits 16"]
    {
        folder.succeed(&words(&format!("a.ron -o {output}")));
    }
    // In sRGB, 0.5 is 0.735357 and 0.001 is 0.01292.
    assert_eq!([center_color(&folder, "a.png"), center_color(&folder, "a.ppm")], [[188, 3, 255]; 2]);
    assert!(center_color(&folder, "a.JPEG").into_iter().zip([188, 3, 255]).all(|(a, b)| a.abs_diff(b) <= 3));
    for name in ["deep.png", "deep.ppm"] {
        assert_eq!(open(&folder, name).into_rgb16()[(20, 15)].0, [48192, 847, 65535]);
    }
    assert_eq!(open(&folder, "a.exr").into_rgb32f()[(20, 15)].0, [0.5, 0.001, 3.0]);
    assert_eq!(folder.succeed(&words("a.ron -o - --format exr")).stdout, folder.read("a.exr"));
}

#[test]
fn alpha_is_coverage_and_edges_keep_the_objects_own_colour() {
    let folder = folder_with(&[("a.ron", &disc("(0.5, 0, 0)"))]);
    for (options, error) in [("--samples 1", 3.0), ("--samples 64", 0.5), ("--samples 64 --bits 16", 0.5)] {
        folder.succeed(&words(&format!("a.ron --transparent {options}")));
        let image = open(&folder, "a.png").into_rgba8();
        for &image::Rgba([red, green, blue, alpha]) in image.pixels() {
            assert_eq!([red, green, blue], [if alpha == 0 { 0 } else { 188 }, 0, 0]);
        }
        let area: f64 = image.pixels().map(|pixel| f64::from(pixel[3]) / 255.0).sum();
        assert!((area - 100.0 * PI).abs() < error, "{area}");
    }
    folder.succeed(&words("a.ron --transparent -o a.exr"));
    let image = open(&folder, "a.exr").into_rgba32f();
    assert!(image.pixels().all(|pixel| pixel[0] == 0.5 * pixel[3] && pixel[1] == 0.0));
    assert!(image.pixels().any(|pixel| pixel[3] > 0.0 && pixel[3] < 1.0));
}

#[test]
fn an_edge_in_alpha_alone_gets_all_its_samples() {
    let dark = disc("(0, 0, 0)")
        .replace("(0, 1, 0)", "(0, 0, 0)")
        .replace("width", "transparent: true, exposure: -20, width");
    let folder = folder_with(&[("a.ron", &dark)]);
    folder.succeed(&["a.ron"]);
    // The first two samples can give only 0, a half and 1.
    let alphas: std::collections::BTreeSet<u8> =
        open(&folder, "a.png").into_rgba8().pixels().map(|pixel| pixel[3]).collect();
    assert!(alphas.len() > 10, "{alphas:?}");
}

#[test]
fn a_transparent_scene_can_be_made_opaque() {
    let folder = folder_with(&[("a.ron", &disc(RED).replace("width", "transparent: true, width"))]);
    folder.refuse(&words("a.ron -o a.ppm"), &["a.ppm", "alpha"]);
    folder.succeed(&words("--transparent=false a.ron -o a.ppm"));
    assert_eq!(open(&folder, "a.ppm").into_rgb8()[(0, 0)].0, [0, 255, 0]);
}

#[test]
fn a_tga_file_can_be_compared() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for options in ["--transparent", "--transparent=false"] {
        for name in ["a.png", "a.tga"] {
            folder.succeed(&["a.ron", options, "--samples=1", "-o", name]);
        }
        expect(&folder, "compare a.png a.tga", 0, &["identical"]);
    }
    folder.write("a.tga", &folder.read("a.tga")[..1000]);
    folder.refuse(&words("compare a.png a.tga"), &["cannot read a.tga"]);
}
