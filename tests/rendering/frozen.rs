//! The frozen scenes of each release still show what they showed.
//!
//! The pictures in `tests/version1` were rendered by release 0.1, and those in `tests/version2` by 0.2, with
//! the options below.

use std::path::PathBuf;

use image::RgbaImage;
use raytrace::Scene;

use crate::common::Folder;
use crate::support::*;

/// Means are compared over squares of this side, so that noise and antialiasing are free to change.
const BLOCK: u32 = 4;

fn frozen(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", name].iter().collect()
}

/// Returns the mean of each premultiplied channel in each block.
fn block_means(image: &RgbaImage) -> Vec<f64> {
    let mut means = vec![[0.0; 4]; (image.width() * image.height() / (BLOCK * BLOCK)) as usize];
    for (x, y, pixel) in image.enumerate_pixels() {
        let block = &mut means[(y / BLOCK * (image.width() / BLOCK) + x / BLOCK) as usize];
        for (mean, level) in block.iter_mut().zip([pixel[0], pixel[1], pixel[2], u8::MAX]) {
            *mean += f64::from(level) * f64::from(pixel[3]) / f64::from(255 * BLOCK * BLOCK);
        }
    }
    means.concat()
}

/// Requires that no block is off by more than `levels`, nor the average block by a quarter of that.
#[track_caller]
fn assert_shows(scene: PathBuf, options: &str, picture: &str, levels: f64) {
    let mut arguments = vec![scene.to_str().unwrap(), "--samples", "64", "-o", "-"];
    arguments.extend(options.split(' '));
    let found = image::load_from_memory(&Folder::default().succeed(&arguments).stdout).unwrap().into_rgba8();
    let expected = image::open(frozen(&format!("{picture}.png"))).unwrap().into_rgba8();
    assert_eq!(found.dimensions(), expected.dimensions());
    let errors: Vec<f64> =
        block_means(&found).iter().zip(block_means(&expected)).map(|(a, b)| (a - b).abs()).collect();
    let (worst, mean) =
        (errors.iter().copied().fold(0.0, f64::max), errors.iter().sum::<f64>() / errors.len() as f64);
    assert!(worst <= levels && mean <= levels / 4.0, "{picture} is off by {mean}, and at worst by {worst}");
}

/// Scenes with rough materials or glass have room for corrections to those.
#[test]
fn each_scene_shows_its_picture() {
    assert_shows(
        frozen("version1/objects.ron"),
        "--size 64x48 --set image.exposure=-2",
        "version1/pictures/objects",
        10.0,
    );
    assert_shows(frozen("version1/appearance.ron"), "--size 32x24", "version1/pictures/appearance", 3.0);
    assert_shows(frozen("version1/atmosphere.ron"), "--size 32x24", "version1/pictures/atmosphere", 8.0);
    assert_shows(frozen("version1/statements.nff"), "--size 48x32", "version1/pictures/statements", 8.0);
    for frame in [1, 2, 3, 4] {
        let options = format!("--size 32x24 --frames {frame}");
        assert_shows(
            frozen("version1/animation.ron"),
            &options,
            &format!("version1/pictures/animation-{frame}"),
            3.0,
        );
    }
}

#[test]
fn each_scene_of_release_2_shows_its_picture() {
    for (scene, levels) in [
        ("media.ron", 10.0),
        ("illustration.ron", 8.0),
        ("scene.json", 3.0),
        ("model.glb", 6.0),
        ("figure.pov", 8.0),
    ] {
        let picture = format!("version2/pictures/{}", scene.replace('.', "-"));
        assert_shows(frozen("version2").join(scene), "--size 64x48", &picture, levels);
    }
}

#[test]
fn each_material_shows_its_picture() {
    let folder = Folder::default();
    for name in ["appearance.ron", "tile.png"] {
        std::fs::copy(frozen("version1").join(name), folder.path(name)).unwrap();
    }
    for (names, levels) in [("aeghij", 3.0), ("bcdf", 20.0)] {
        let ball = |(x, name)| format!("Sphere(center: ({x}, 0, 0), radius: 1, material: \"{name}\"),");
        let balls: String = (-5..).step_by(2).zip(names.chars()).map(ball).collect();
        let view = "image: (exposure: -1), camera: (from: (0, 0, 9), at: (0, 0, 0), orthographic: 2)";
        folder.write(
            "a.ron",
            format!("(include: [\"appearance.ron\"], background: \"gray\", {view}, objects: [{balls}])"),
        );
        assert_shows(
            folder.path("a.ron"),
            "--size 96x16",
            &format!("version1/pictures/materials-{names}"),
            levels,
        );
    }
}

#[test]
fn each_object_is_where_its_numbers_put_it() {
    let scene = Scene::load(frozen("version1/objects.ron")).unwrap();
    let (down, back) = ([0.0, -1.0, 0.0], [0.0, 0.0, -1.0]);
    for (object, origin, direction, t) in [
        ("[1]", [2.0, 0.9, 0.0], back, 0.5),
        ("[2]", [3.0, 0.5, 1.0], back, 0.7),
        ("[3]", [-1.5, 2.0, 0.5], down, 1.0),
        ("[4]", [9.0, 0.0, 0.0], down, 3.0),
        ("[5]", [4.3, 1.0, 0.1], down, 1.1),
        ("[4]", [4.0, 1.0, 0.0], down, 4.0),
        ("[6]", [0.2, 2.2, 0.5], back, 0.5),
        // Along Y, the quadric is 2y² + 0.1y − 1.
        ("[7]", [0.0, -0.5, 0.0], down, (0.1 + f64::sqrt(8.01)) / 4.0 - 0.5),
        ("[8]", [0.0, -0.25, 0.0], down, f64::sqrt(0.1) - 0.25),
        ("[9]", [-3.0, 2.0, 0.0], down, 1.0),
        ("[10]", [-4.0, 0.25, 1.0], back, 0.75),
        ("[11]", [-5.0, 0.5, 1.0], back, 0.8),
        ("[12]", [0.8, 1.0, 4.0], down, 1.0 - 0.32),
        ("[13]", [2.6, 1.0, 4.0], down, 0.8),
        ("[14]", [-0.7, -0.7, -2.0], [0.0, 0.0, 1.0], 1.0),
        ("[15]", [0.2, 4.2, 1.0], back, 1.0),
        ("[16].objects[0]", [0.4, 1.4, -1.0], [0.0, 0.0, 1.0], 1.0),
        ("[16].objects[1]", [0.0, 1.0, 3.0], back, 0.9),
        ("[16].objects[2]", [0.0, 1.5, 0.0], down, 0.3),
        ("[17].objects[0].objects[0]", [0.6, 1.5, 0.3], down, 0.5),
        ("[17].objects[1].objects[0]", [0.9, 0.9, 0.9], back, f64::sqrt(0.23) - 0.1),
    ] {
        let hit = cast(&scene, origin, direction).unwrap();
        assert!(
            hit.object == format!("objects{object}") && (hit.t - t).abs() < 1e-9,
            "{object}, {t}: {hit:?}"
        );
    }
}
