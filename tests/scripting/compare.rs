//! Tests `raytrace compare`.

use image::{GrayImage, Rgb, Rgb32FImage, RgbImage, Rgba, RgbaImage};
use serde_json::json;

use crate::*;

fn save(folder: &Folder, name: &str, image: impl Into<DynamicImage>) {
    image.into().save(folder.path(name)).unwrap();
}

/// Writes two 20x10 images in which three pixels differ, by 1, 2 and 9 levels.
fn pair() -> Folder {
    let (folder, mut image) = (Folder::default(), RgbImage::from_pixel(20, 10, Rgb([100; 3])));
    save(&folder, "a.png", image.clone());
    (image[(3, 2)].0[0], image[(12, 7)].0[1], image[(5, 4)].0[2]) = (101, 98, 109);
    save(&folder, "b.png", image);
    folder
}

#[test]
fn a_failure_says_how_many_how_much_and_where() {
    let folder = pair();
    expect(&folder, "compare a.png a.png", 0, &["identical"]);
    let printed = [
        "3 of 200 pixels",
        "up to 9, at pixel 5,4",
        "10x6 pixels from 3,2",
        "--tolerance 9",
        "--max-pixels 3",
    ];
    expect(&folder, "compare a.png b.png", 1, &printed);
    let line = &folder.run(&words("compare a.png b.png --tolerance 1 --json --diff d.png")).json()[0];
    assert_eq!(
        [&line["match"], &line["beyond_tolerance"], &line["mean_difference"]],
        [&json!(false), &json!(2), &json!(4.0)]
    );
    assert_eq!(line["would_pass"].as_array().unwrap().len(), 3);
    for flags in line["would_pass"].as_array().unwrap() {
        expect(&folder, &format!("compare a.png b.png {}", flags.as_str().unwrap()), 0, &[]);
    }
    let diff = open(&folder, "d.png").into_rgb8();
    let marked: Vec<_> =
        diff.enumerate_pixels().filter(|(.., pixel)| pixel[0] != pixel[2]).map(|(x, y, _)| (x, y)).collect();
    assert_eq!(marked, [(3, 2), (5, 4), (12, 7)]);
}

#[test]
fn thresholds_hold_to_the_last_level_and_pixel() {
    let folder = pair();
    for (passing, failing) in [
        ("--tolerance 9", "--tolerance 8.9"),
        ("--max-pixels 3", "--max-pixels 2"),
        ("--max-pixels 1.5%", "--max-pixels 1.49%"),
        ("--tolerance 2 --max-pixels 1", "--tolerance 1 --max-pixels 1"),
        ("--flip 1", "--flip 1 --tolerance 8"),
        ("--flip 1 --tolerance 9", "--flip 0 --tolerance 9"),
    ] {
        expect(&folder, &format!("compare a.png b.png {passing}"), 0, &[]);
        expect(&folder, &format!("compare a.png b.png {failing}"), 1, &[]);
    }
}

#[test]
fn sizes_alpha_against_opaque_and_nan_never_pass() {
    let folder = pair();
    save(&folder, "turned.png", RgbImage::from_pixel(10, 20, Rgb([100; 3])));
    save(&folder, "veiled.png", RgbaImage::from_pixel(20, 10, Rgba([100, 100, 100, 254])));
    save(
        &folder,
        "nan.exr",
        Rgb32FImage::from_fn(4, 4, |x, y| Rgb([if (x, y) == (2, 1) { f32::NAN } else { 0.0 }; 3])),
    );
    for (images, cause) in [
        ("a.png turned.png", "20x10 against 10x20"),
        ("a.png veiled.png", "alpha"),
        ("veiled.png a.png", "alpha"),
        ("nan.exr nan.exr", "2,1 is NaN"),
    ] {
        expect(
            &folder,
            &format!("compare {images} --tolerance 255 --max-pixels 100% --flip 1 --diff d.png"),
            1,
            &[cause],
        );
    }
}

#[test]
fn the_same_pixels_are_equal_however_stored() {
    let folder = Folder::default();
    let grey = DynamicImage::from(GrayImage::from_fn(16, 16, |x, y| [(y * 16 + x) as u8].into()));
    save(&folder, "rgb.png", grey.to_rgb8());
    save(&folder, "rgb.ppm", grey.to_rgb8());
    save(&folder, "rgba.png", grey.to_rgba8());
    save(&folder, "grey.png", grey.clone());
    save(&folder, "grey16.png", grey.to_luma_alpha16());
    save(&folder, "rgb16.png", grey.to_rgb16());
    let mut palette = png::Encoder::new(std::fs::File::create(folder.path("palette.png")).unwrap(), 16, 16);
    palette.set_color(png::ColorType::Indexed);
    palette.set_palette((0..=255).rev().flat_map(|level| [level; 3]).collect::<Vec<u8>>());
    palette.write_header().unwrap().write_image_data(&(0..=255).rev().collect::<Vec<u8>>()).unwrap();
    for name in ["rgb.ppm", "rgba.png", "grey.png", "grey16.png", "rgb16.png", "palette.png"] {
        expect(&folder, &format!("compare rgb.png {name}"), 0, &["identical"]);
    }
}

#[test]
fn colour_under_an_alpha_of_0_counts_only_where_it_adds_light() {
    let folder = Folder::default();
    for (name, pixel) in [("a", [0; 4]), ("b", [255, 90, 30, 0]), ("c", [255, 90, 30, 1])] {
        save(&folder, &format!("{name}.png"), RgbaImage::from_pixel(2, 2, Rgba(pixel)));
        let premultiplied = Rgba(pixel.map(|level| f32::from(level) / 255.0));
        save(&folder, &format!("{name}.exr"), image::Rgba32FImage::from_pixel(2, 2, premultiplied));
    }
    expect(&folder, "compare a.png b.png", 0, &["identical"]);
    expect(&folder, "compare a.png c.png", 1, &["levels: up to 1,"]);
    expect(&folder, "compare a.exr b.exr", 1, &["4 of 4 pixels"]);
}

#[test]
fn no_difference_is_too_fine_to_see() {
    let folder = Folder::default();
    for (name, step) in [("a", 0u8), ("b", 1)] {
        let deep = image::ImageBuffer::from_pixel(2, 2, Rgb([30_000 + u16::from(step), 0, 0]));
        save(&folder, &format!("{name}16.png"), deep);
        save(&folder, &format!("{name}-alpha.png"), RgbaImage::from_pixel(2, 2, Rgba([0, 0, 0, 9 + step])));
        let bright = f32::from_bits(40f32.to_bits() + u32::from(step));
        save(
            &folder,
            &format!("{name}.exr"),
            Rgb32FImage::from_pixel(2, 2, Rgb([bright, f32::INFINITY, -1.0])),
        );
    }
    for kind in ["16.png", "-alpha.png", ".exr"] {
        expect(&folder, &format!("compare a{kind} a{kind}"), 0, &["identical"]);
        expect(&folder, &format!("compare a{kind} b{kind}"), 1, &["4 of 4 pixels"]);
        expect(&folder, &format!("compare a{kind} b{kind} --flip 0"), 1, &[]);
        expect(&folder, &format!("compare a{kind} b{kind} --tolerance 1"), 0, &[]);
    }
}

/// The expected means are `flip_evaluator.evaluate`'s, from NVIDIA's package on PyPI.
#[test]
fn flip_agrees_with_the_reference_implementation() {
    let folder = Folder::default();
    let pattern = |shift| {
        RgbImage::from_fn(64, 48, |x, y| {
            Rgb([x * 4, y * 5, ((x + shift) / 8 + y / 8) % 2 * 200].map(|level| level as u8))
        })
    };
    let mut patched = pattern(0);
    (10..30).for_each(|x| (10..20).for_each(|y| patched[(x, y)].0[0] += 40));
    save(&folder, "c.png", patched);
    for (name, image) in [("a", pattern(0)), ("b", pattern(1))] {
        let light = image.iter().map(|&level| (f32::from(level) + 1.0) / 32.0).collect();
        save(&folder, &format!("{name}.exr"), Rgb32FImage::from_vec(64, 48, light).unwrap());
        save(&folder, &format!("{name}.png"), image);
    }
    for (images, mean) in
        [("a.png b.png", 0.139_160_57), ("a.png c.png", 0.023_259_06), ("a.exr b.exr", 0.180_033_94)]
    {
        expect(&folder, &format!("compare {images} --flip {}", mean + 1e-5), 0, &[]);
        expect(&folder, &format!("compare {images} --flip {}", mean - 1e-5), 1, &[]);
    }
}

#[test]
fn unreadable_images_and_bad_thresholds_are_errors() {
    let folder = pair();
    folder.write("busy.ron", DETAILED_SCENE);
    for format in ["png", "jpg", "ppm", "exr"] {
        let file = folder.succeed(&["busy.ron", "-o", "-", "--format", format]).stdout;
        folder.write("cut", &file[..file.len() * 2 / 3]);
        folder.refuse(&words("compare cut cut"), &["cannot read cut"]);
    }
    folder.write("huge.ppm", "P6 60000 60000 255 ");
    folder.write("lfs.png", "version https://git-lfs.github.com/spec/v1\n");
    for (rest, cause) in [
        ("gone.png", "gone.png"),
        ("busy.ron", "not a PNG"),
        ("huge.ppm", "limit"),
        ("lfs.png", "git lfs pull"),
        ("b.png --diff ./a.png", "input"),
        ("b.png --tolerance NaN", "0 to 255"),
        ("b.png --max-pixels 101%", "0 to 100"),
    ] {
        folder.refuse(&words(&format!("compare a.png {rest}")), &[cause]);
    }
}

#[test]
fn an_image_can_come_from_stdin() {
    let folder = pair();
    for (name, status) in [("a.png", 0), ("b.png", 1)] {
        let stdin = std::fs::File::open(folder.path(name)).unwrap();
        assert_eq!(
            folder.command(&words("compare a.png -")).stdin(stdin).output().unwrap().status.code(),
            Some(status)
        );
    }
}
