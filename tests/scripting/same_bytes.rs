//! One scene gives one file, however it is rendered.

use crate::*;

#[test]
fn threads_and_instruction_sets_change_no_byte() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for options in
        ["png", "png --samples 1 --size 400x300", "png --bits 16 --transparent", "jpg", "ppm", "exr"]
    {
        let render = |how| folder.succeed(&words(&format!("a.ron -o - --format {options} {how}"))).stdout;
        let first = render("--threads 1");
        for how in ["--threads 2", "--threads 7", "--simd baseline"] {
            assert!(render(how) == first, "{options} {how}");
        }
    }
}

#[test]
fn threads_that_share_a_tiles_samples_change_no_byte_or_count() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for options in [
        "--samples 256 --transparent",
        "--samples 40 --integrator path",
        "--samples 256 --set image.contrast=0.05",
        "--samples 128 --integrator path --noise 0.01 --denoise",
    ] {
        let render = |threads: u32| {
            let line = format!("a.ron -o a.exr --size 40x24 --json {options} --threads {threads}");
            (folder.succeed(&words(&line)).json()[0]["rays"].clone(), folder.read("a.exr"))
        };
        let alone = render(1);
        assert!(alone.0["eye"].as_u64().unwrap() > 30_000);
        assert!(render(6) == alone, "{options}");
    }
}

#[test]
fn the_seed_moves_the_samples() {
    let folder = folder_with(&[
        ("a.ron", DETAILED_SCENE),
        ("b.ron", &DETAILED_SCENE.replace("camera", "render: (seed: 7), camera")),
    ]);
    let render = |line| folder.succeed(&words(line)).stdout;
    assert!(render("a.ron -o - --seed 7") == render("b.ron -o -"));
    assert!(render("a.ron -o - --seed 7") != render("a.ron -o -"));
}

#[test]
fn a_crop_has_exactly_the_full_images_pixels() {
    let (folder, mut random) = (folder_with(&[("a.ron", DETAILED_SCENE)]), fastrand::Rng::with_seed(5));
    let mut crops = vec![[0, 0, 101, 75], [100, 74, 1, 1], [32, 32, 32, 32], [31, 31, 2, 2]];
    for _ in 0..4 {
        let (x, y) = (random.u32(..101), random.u32(..75));
        crops.push([x, y, random.u32(1..=101 - x), random.u32(1..=75 - y)]);
    }
    for (format, options) in [("png", "--samples 1"), ("png", "--transparent"), ("exr", "--samples 32")] {
        let render = |rest: &str| {
            folder.succeed(&words(&format!("a.ron --format {format} --aov depth,normal {options}{rest}")));
            ["a", "a.depth", "a.normal"].map(|stem| open(&folder, &format!("{stem}.{format}")))
        };
        let full = render("");
        for &[x, y, width, height] in &crops {
            let cropped = render(&format!(" --crop {x},{y},{width},{height}"));
            assert!(
                cropped == full.each_ref().map(|image| image.crop_imm(x, y, width, height)),
                "{options} {x},{y}"
            );
        }
    }
}
