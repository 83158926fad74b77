//! `--denoise` and `--noise` give the same bytes however the work is divided.

use crate::shards::make_parts;
use crate::*;

const OPTIONS: [&str; 4] = [
    "--samples 4 --denoise --size 150x75",
    "--samples 64 --noise 0.03",
    "--samples 24 --noise 0.1 --denoise --integrator path --transparent",
    "--samples 1 --denoise --set image.exposure=1 --set image.tonemap=Filmic",
];

#[test]
fn threads_instructions_and_shards_change_no_byte() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for options in OPTIONS {
        let parts = make_parts(&folder, &format!("a.ron {options}"), "p", 3);
        for format in ["png", "exr"] {
            folder.succeed(&words(&format!("a.ron {options} -o whole.{format} --threads 1")));
            folder.succeed(&words(&format!("merge {parts} -o merged.{format}")));
            assert!(
                folder.read(&format!("whole.{format}")) == folder.read(&format!("merged.{format}")),
                "{options}"
            );
        }
        folder.succeed(&words(&format!("a.ron {options} -o other.exr --threads 5 --simd baseline")));
        assert!(folder.read("whole.exr") == folder.read("other.exr"), "{options}");
    }
}

#[test]
fn a_crop_has_the_full_images_pixels() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    // The tall image is denoised in two bands, which meet at row 2,048.
    let tall = "--samples 2 --denoise --size 9x2100";
    let cases =
        OPTIONS.map(|options| (options, [53, 11, 41, 30])).into_iter().chain([(tall, [1, 2030, 7, 40])]);
    for (options, [x, y, width, height]) in cases {
        folder.succeed(&words(&format!("a.ron {options} -o whole.exr")));
        folder.succeed(&words(&format!("a.ron {options} -o crop.exr --crop {x},{y},{width},{height}")));
        assert!(
            open(&folder, "whole.exr").crop_imm(x, y, width, height) == open(&folder, "crop.exr"),
            "{options}"
        );
    }
}

#[test]
fn the_options_replace_the_scenes_fields() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    let render = |options: &str| folder.succeed(&words(&format!("a.ron --size 40x30 -o - {options}"))).stdout;
    let fields = "--set image.denoise=true --set image.noise=0.2";
    assert!(render(fields) == render("--denoise --noise 0.2") && render(fields) != render("--quiet"));
    assert!(render(&format!("{fields} --denoise=false --noise 0")) == render("--quiet"));
    for bad in ["--noise=-0.1", "--noise=2", "--noise=NaN", "--set=image.noise=3"] {
        folder.refuse(&["a.ron", bad], &["noise must be from 0 to 1"]);
    }
}
