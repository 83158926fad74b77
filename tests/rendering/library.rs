//! The library can do what the command line can.

use std::ops::ControlFlow;

use raytrace::{Aov, Image, IntegratorKind, RenderOptions};

use crate::common::Folder;
use crate::support::parse;

/// A lamp of radius 1 shows as a disc of radius 20 in the middle of 100x80.
const LAMP: &str = r#"(
    image: (width: 100, height: 80), camera: (from: (0, 0, 5), at: (0, 0, 0), orthographic: 4), background: (0.25, 0.25, 0.25),
    materials: {"lamp": Emissive(color: (1, 0.5, 0), intensity: 6)},
    objects: [Sphere(center: (0, 0, 0), radius: 1, material: "lamp"), Sphere(center: (-1.8, 0, 0), radius: 0.6)],
)"#;

fn options(change: impl FnOnce(&mut RenderOptions)) -> RenderOptions {
    let mut options = RenderOptions::default();
    change(&mut options);
    options
}

#[test]
fn the_options_and_a_frame_give_the_programs_pixels() {
    let folder = Folder::default();
    let text = LAMP.replacen('(', "(animation: (frames: 4, turntable: 1),", 1);
    folder.write("a.ron", &text);
    let line = "a.ron -o a.png --integrator path --seed 9 --transparent --denoise --noise 0.05 --crop 5,20,60,30 --frames 2";
    folder.succeed(&line.split(' ').collect::<Vec<_>>());
    let options = options(|options| {
        (options.integrator, options.seed, options.transparent) =
            (Some(IntegratorKind::Path), Some(9), Some(true));
        (options.denoise, options.noise, options.crop) = (Some(true), Some(0.05), Some([5, 20, 60, 30]));
    });
    let (mut scene, expected) = (parse(&text), Image::load(folder.path("a.png")).unwrap());
    assert!(scene.frames() == 4 && scene.render(&options).unwrap().image != expected);
    scene.seek(2);
    assert!(scene.render(&options).unwrap().image == expected);
}

#[test]
fn linear_pixels_and_aovs_hold_the_scenes_own_numbers() {
    let (scene, linear) = (parse(LAMP), options(|options| options.linear = true));
    assert_eq!(scene.render(&linear).unwrap().image.linear_pixel(50, 40), [6.0, 3.0, 0.0, 1.0]);
    let clipped = scene.render(&RenderOptions::default()).unwrap().image;
    assert_eq!(clipped.linear_pixel(50, 40), [1.0, 1.0, 0.0, 1.0]);
    assert!((clipped.linear_pixel(0, 0)[0] - 0.25).abs() < 0.003);
    let [depth, id] = [Aov::Depth, Aov::Id].map(|aov| scene.render_aov(aov, &linear).unwrap());
    assert!(
        (depth.linear_pixel(50, 40)[0] - 4.0).abs() < 1e-3 && depth.linear_pixel(0, 0)[0] == f32::INFINITY
    );
    assert_eq!([50, 14, 99].map(|x| id.linear_pixel(x, 40)[0]), [1.0, 2.0, 0.0]);
}

#[test]
fn progress_rises_to_1_and_can_cancel() {
    let scene = parse(LAMP);
    for denoise in [false, true] {
        let options = options(|options| {
            (options.integrator, options.samples, options.denoise) =
                (Some(IntegratorKind::Path), Some(2), Some(denoise));
        });
        let mut shares = Vec::new();
        let finished = scene.render_with_progress(&options, |share| {
            shares.push(share);
            ControlFlow::Continue(())
        });
        assert!(finished.unwrap().unwrap().image == scene.render(&options).unwrap().image);
        assert!(shares.len() >= 12 && shares.is_sorted() && shares.last() == Some(&1.0), "{shares:?}");
        for stop_at in [1, shares.len() - 1] {
            let mut calls = 0;
            let cancelled = scene.render_with_progress(&options, |_| {
                calls += 1;
                if calls == stop_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert!(cancelled.unwrap().is_none() && calls == stop_at);
        }
    }
}

#[test]
fn bad_options_are_errors() {
    let refusal =
        |change: fn(&mut RenderOptions)| parse(LAMP).render(&options(change)).unwrap_err().to_string();
    assert!(refusal(|options| options.crop = Some([0, 0, 0, 5])).contains("is empty"));
    assert!(refusal(|options| options.crop = Some([u32::MAX, 0, 9, 5])).contains("reaches outside"));
    assert!(refusal(|options| options.noise = Some(f64::NAN)).contains("noise must be"));
}

#[test]
fn many_rays_come_back_in_order() {
    let heights: Vec<f64> = (0..30_000).map(|index| (f64::from(index) + 0.5) / 20_000.0).collect();
    let rays: Vec<_> = heights.iter().map(|&y| ([0.0, y, 5.0], [0.0, 0.0, -1.0])).collect();
    let hits = parse(LAMP).cast(&rays);
    assert_eq!(hits.len(), rays.len());
    for (hit, y) in hits.into_iter().zip(heights) {
        assert_eq!(hit.is_some(), y < 1.0);
        assert!(hit.is_none_or(|hit| (hit.t - 5.0 + (1.0 - y * y).sqrt()).abs() < 1e-9));
    }
}
