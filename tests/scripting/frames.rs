//! Tests the files of an animation.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::png::PngDecoder;

use crate::*;

fn run(folder: &Folder, options: &str) -> Vec<serde_json::Value> {
    folder.succeed(&words(&format!("a.ron --turntable 3 --samples 1 --json {options}"))).json()
}

#[test]
fn a_frame_alone_has_the_bytes_that_it_has_in_its_sequence() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    let lines = run(&folder, "--aov depth");
    assert_eq!((lines.len(), &lines[1]["frame"], &lines[1]["output"]), (3, &2.into(), &"a_0002.png".into()));
    assert!(folder.read("a_0001.png") != folder.read("a_0002.png"));
    run(&folder, "--frames 2 -o two.png --aov depth");
    assert!(folder.read("two.png") == folder.read("a_0002.png"));
    assert!(folder.read("two.depth.png") == folder.read("a_0002.depth.png"));
    run(&folder, "--frames 2.. -o #-##.png");
    assert!(folder.read("#-03.png") == folder.read("a_0003.png") && !folder.path("#-01.png").exists());
}

#[test]
fn an_animated_png_holds_the_very_frames() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    run(&folder, "--transparent --size 300x200");
    run(&folder, "--transparent --size 300x200 -o all.png --set animation.fps=12.5");
    let decoder = PngDecoder::new(Cursor::new(folder.read("all.png"))).unwrap().apng().unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();
    assert_eq!(frames.len(), 3);
    for (frame, number) in frames.iter().zip(1..) {
        assert!(*frame.buffer() == open(&folder, &format!("a_000{number}.png")).into_rgba8());
        assert_eq!(Duration::from(frame.delay()), Duration::from_millis(80));
    }
}

#[test]
fn a_gif_keeps_time_and_is_close_to_the_frames() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    run(&folder, "--transparent");
    run(&folder, "--transparent --format gif --set animation.fps=30");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(Cursor::new(folder.read("a.gif"))).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let frames: Vec<_> = decoder.into_iter().map(Result::unwrap).collect();
    assert_eq!(frames.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [3, 4, 3]);
    for (frame, number) in frames.iter().zip(1..) {
        let mut exact = open(&folder, &format!("a_000{number}.png")).into_rgba8();
        // A GIF's pixel is either opaque or clear.
        for pixel in exact.pixels_mut() {
            pixel.0 = if pixel[3] >= 128 { [pixel[0], pixel[1], pixel[2], 255] } else { [0; 4] };
        }
        let error: u32 = exact.iter().zip(&*frame.buffer).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        assert!(error < 2 * exact.len() as u32, "frame {number}: {error}");
    }
}

/// Plays a GIF, and returns what shows in each frame.
fn played(folder: &Folder, name: &str) -> Vec<Vec<[u8; 4]>> {
    let file = Cursor::new(folder.read(name));
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut backdrop = Vec::new();
    let play = |frame: Result<gif::Frame, _>| {
        let frame = frame.unwrap();
        let mut shown = frame.buffer.as_chunks::<4>().0.to_vec();
        shown.iter_mut().zip(&backdrop).filter(|(top, _)| top[3] == 0).for_each(|(top, under)| *top = *under);
        backdrop = if frame.dispose == gif::DisposalMethod::Keep { shown.clone() } else { Vec::new() };
        shown.into_iter().map(|pixel| if pixel[3] == 0 { [0; 4] } else { pixel }).collect()
    };
    options.read_info(file).unwrap().into_iter().map(play).collect()
}

/// A ball of new colours comes in over a backdrop that has more colours than a palette.
const PASSING_BALL: &str = r#"(
    image: (width: 64, height: 64, samples: 1), camera: (from: (0, 0, 9), at: (0, 0, 0), orthographic: 8),
    materials: {"backdrop": Emissive(texture: Uv), "glow": Emissive(texture: Noise(colors: ("blue", "white")))},
    objects: [
        Polygon(vertices: [(-3, -4, 0), (4, -4, 0), (4, 4, 0), (-3, 4, 0)], material: "backdrop"),
        Sphere(center: (0, 0, 2), radius: 1.5, material: "glow", name: "ball"),
    ],
    animation: (frames: 4, objects: {"ball": (translate: {1: (-6, 0, 0), 4: (2, 0, 0)})}),
)"#;

#[test]
fn still_parts_of_a_gif_do_not_flicker_and_new_colours_still_show() {
    for flags in ["-q", "--transparent"] {
        let folder = folder_with(&[("a.ron", PASSING_BALL)]);
        folder.succeed(&["a.ron", flags]);
        folder.succeed(&["a.ron", flags, "-o", "a.gif"]);
        let shown = played(&folder, "a.gif");
        let exact = [1, 2, 3, 4].map(|frame| open(&folder, &format!("a_000{frame}.png")).into_rgba8());
        let exact = exact.each_ref().map(|image| image.as_chunks::<4>().0);
        for frame in 1..4 {
            let (mut error, mut changed) = (0, 0);
            for (pixel, color) in exact[frame].iter().enumerate() {
                assert_eq!(shown[frame][pixel][3], color[3]);
                if *color == exact[frame - 1][pixel] {
                    assert_eq!(shown[frame][pixel], shown[frame - 1][pixel], "{flags}, frame {frame}");
                } else {
                    error +=
                        (0..3).map(|i| u32::from(color[i].abs_diff(shown[frame][pixel][i]))).sum::<u32>();
                    changed += 3;
                }
            }
            assert!(changed > 300 && error < 6 * changed, "{flags}, frame {frame}: {error} in {changed}");
        }
    }
}

#[test]
fn a_gradient_in_a_gif_is_truer_on_average_than_its_palette_allows_for_a_pixel() {
    let folder = folder_with(&[("a.ron", PASSING_BALL)]);
    for name in ["a.png", "a.gif"] {
        folder.succeed(&words(&format!("a.ron --frames 1 --size 256x256 -o {name}")));
    }
    let (exact, shown) = (open(&folder, "a.png").into_rgba8(), played(&folder, "a.gif").remove(0));
    let mut palette = shown.clone();
    palette.sort_unstable();
    palette.dedup();
    let exact = exact.as_chunks::<4>().0;
    let nearest = |color: &[u8; 4]| {
        let distance =
            |entry: &&[u8; 4]| (0..3).map(|i| u32::from(entry[i].abs_diff(color[i])).pow(2)).sum::<u32>();
        *palette.iter().min_by_key(distance).unwrap()
    };
    let undithered: Vec<_> = exact.iter().map(nearest).collect();
    let blurred_error = |image: &[[u8; 4]]| {
        let mut blocks = vec![[0i32; 3]; 64 * 64];
        for (pixel, channel) in (0..256 * 256).flat_map(|pixel| [0, 1, 2].map(|channel| (pixel, channel))) {
            blocks[pixel / 1024 * 64 + pixel % 256 / 4][channel] +=
                i32::from(image[pixel][channel]) - i32::from(exact[pixel][channel]);
        }
        blocks.as_flattened().iter().map(|sum| sum.abs()).sum::<i32>()
    };
    let (dithered, undithered) = (blurred_error(&shown), blurred_error(&undithered));
    assert!(3 * dithered < 2 * undithered, "{dithered} against {undithered}");
}

#[test]
fn skip_existing_goes_frame_by_frame() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("a.png", "a still"), ("a_0002.png", "done")]);
    let skipped: Vec<_> =
        run(&folder, "--skip-existing").into_iter().filter(|line| line["skipped"] == true).collect();
    assert_eq!((skipped.len(), folder.read("a_0002.png")), (1, b"done".to_vec()));
    folder.succeed(&words(". --turntable 4 --samples 1 --skip-existing"));
    assert_eq!(open(&folder, "a_0004.png").width(), 101);
}

#[test]
fn frames_that_cannot_be_are_refused() {
    let animated = "(animation: (frames: 2, turntable: 1))";
    let folder = folder_with(&[("a.ron", animated), ("a_0002.ron", &disc(RED))]);
    for (line, cause) in [
        ("a.ron --frames 2..3", "a.ron has 2 frames"),
        ("a.ron --frames 0..1", "numbered from 1"),
        ("a.ron --frames 2..1", "ends before"),
        ("a.ron -o a.jpg", "put #### in the name"),
        ("a_0002.ron --frames 2", "is a still"),
        ("a.ron a_0002.ron", "would both write a_0002.png"),
    ] {
        folder.refuse(&words(line), &[cause]);
    }
}

#[test]
fn test_checks_each_frame() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    expect(&folder, "test a.ron --turntable 3 --update", 0, &["3 updated"]);
    assert_eq!(listing(&folder, "golden"), ["a_0001.png", "a_0002.png", "a_0003.png"]);
    folder.write("golden/a_0004.png", folder.read("golden/a_0001.png"));
    folder.write("golden/a_0002.png", folder.read("golden/a_0001.png"));
    let expected = ["failed  a.ron frame 2", "2 passed, 1 failed", "orphan  golden/a_0004.png"];
    expect(&folder, "test a.ron --turntable 3", 1, &expected);
    assert_eq!(listing(&folder, "golden/failures"), ["a_0002.actual.png", "a_0002.diff.png"]);
    let stdout = expect(&folder, "test a.ron --turntable 3 --frames 3", 0, &["1 passed"]);
    assert_eq!(stdout.matches("orphan").count(), 1);
}
