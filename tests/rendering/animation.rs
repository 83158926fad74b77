use crate::common::Folder;
use crate::support::*;

/// Frame `frame` of an animated scene must look as the still does.
#[track_caller]
fn expect_frame(animated: &str, frame: u32, still: &str) {
    let folder = Folder::default();
    let picture = |text: &str, more: &[&str]| {
        folder.write("scene.ron", format!("({text})"));
        folder
            .succeed(&[&["scene.ron", "-o", "out.png", "--size", "48x48", "--samples", "1"], more].concat());
        image::open(folder.path("out.png")).unwrap().into_rgb8()
    };
    let (found, expected) =
        (picture(animated, &["--frames", &format!("{frame}..{frame}")]), picture(still, &[]));
    assert!(expected.pixels().filter(|pixel| pixel.0 != [0; 3]).count() > 50);
    let differing = found.iter().zip(expected.iter()).filter(|(a, b)| a.abs_diff(**b) > 1).count();
    assert!(differing <= 6, "{differing} values differ in frame {frame} of {animated}");
}

const CAMERA: &str = "camera: (from: (1, 3, 8), at: (0, 0, 0), fov: 30)";

fn arm(fields: &str) -> String {
    format!("{CAMERA}, objects: [Box(min: (0, -0.3, -0.3), max: (2, 0.3, 0.3), name: \"arm\", {fields})]")
}

fn moving_arm(options: &str, keys: &str) -> String {
    format!("{}, animation: (frames: 8, {options} objects: {{\"arm\": ({keys})}})", arm(""))
}

#[test]
fn objects_scale_turn_and_move_about_their_pivot_and_change_colour() {
    let keys = "pivot: (1, 0, 0), scale: {1: (0, 1, 1), 5: (3, 1, 1)}, rotate: {1: RotateZ(0), 5: RotateZ(80)}, translate: {1: (0, 0, 0), 5: (-2, 0, 0)}, color: {1: (1, 0, 0), 5: (0, 0, 1)}";
    expect_frame(
        &moving_arm("", keys),
        3,
        &arm("color: (0.5, 0, 0.5), transform: [Translate(-1, 0, 0), Scale(1.5, 1, 1), RotateZ(40)]"),
    );
    expect_frame(
        &moving_arm("", keys),
        8,
        &arm(
            "color: (0, 0, 1), transform: [Translate(-1, 0, 0), Scale(3, 1, 1), RotateZ(80), Translate(-1, 0, 0)]",
        ),
    );
}

#[test]
fn rotations_take_the_short_way_unless_told_otherwise() {
    let keys = "rotate: {1: RotateZ(10), 5: RotateZ(290)}";
    expect_frame(&moving_arm("", keys), 2, &arm("transform: [RotateZ(-10)]"));
    expect_frame(&moving_arm("", &format!("{keys}, short_way: false")), 2, &arm("transform: [RotateZ(80)]"));
    // Thirds of a turn go on round, also from the last key to the first.
    let thirds = "rotate: {1: RotateZ(0), 3: RotateZ(120), 5: RotateZ(240)}";
    expect_frame(
        &moving_arm("looped: true, interpolation: Linear,", thirds),
        8,
        &arm("transform: [RotateZ(330)]"),
    );
    let quarters = "rotate: {1: RotateZ(0), 3: RotateZ(90), 5: RotateZ(180), 7: RotateZ(270)}";
    expect_frame(&moving_arm("looped: true,", quarters), 8, &arm("transform: [RotateZ(315)]"));
}

#[test]
fn splines_are_natural_or_periodic() {
    let rise = |options: &str, keys: &str, frame: u32, height: f64| {
        expect_frame(
            &moving_arm(options, &format!("translate: {{{keys}}}")),
            frame,
            &arm(&format!("transform: [Translate(0, {height}, 0)]")),
        );
    };
    rise("interpolation: Linear,", "1: (0, 0, 0), 3: (0, 2, 0), 5: (0, 0, 0)", 2, 1.0);
    rise("", "1: (0, 0, 0), 3: (0, 2, 0), 5: (0, 0, 0)", 2, 2.0 * 11.0 / 16.0);
    rise("looped: true,", "3: (0, 0, 0), 7: (0, 2, 0)", 2, 2.0 * 5.0 / 32.0);
}

#[test]
fn animated_objects_nest() {
    let scene = |base: &str, hand: &str| {
        format!(
            "{CAMERA}, objects: [Group(transform: [Translate(0, -1, 0)], objects: [Group(name: \"base\", {base} objects: [
                Box(min: (0, -0.2, -0.2), max: (2, 0.2, 0.2)), Sphere(center: (2, 0, 0), radius: 0.5, name: \"hand\", {hand})])])]"
        )
    };
    let keys = r#"objects: {"hand": (translate: {1: (0, 1, 0)}), "base": (rotate: {1: RotateZ(50)}, color: {1: "gold"})}"#;
    expect_frame(
        &format!("{}, animation: (frames: 2, {keys})", scene("", "")),
        2,
        &scene("transform: [RotateZ(50)], color: \"gold\",", "transform: [Translate(0, 1, 0)]"),
    );
}

#[test]
fn the_camera_lights_and_materials_follow_their_keys() {
    let scene = |camera: &str, spot: &str, color: &str| {
        format!(
            "camera: ({camera}), lights: [Spot(name: \"key\", angle: 25, {spot})], materials: {{\"plastic\": Matte(color: {color})}}, objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0))]"
        )
    };
    let keys = r#"frames: 3, camera: (from: {1: (0, 2, 4), 3: (2, 6, 4)}, fov: {1: 30, 3: 70}), materials: {"plastic": (color: {1: (0, 1, 0), 3: (1, 1, 0)})},
        lights: {"key": (position: {1: (0, 3, 0), 3: (2, 3, 0)}, intensity: {1: 0, 3: 1})}"#;
    let animated = scene("from: (9, 9, 9), at: (0, 0, 0)", "position: (5, 5, 5), at: (0, 0, 0)", "\"red\"");
    expect_frame(
        &format!("{animated}, animation: ({keys})"),
        2,
        &scene(
            "from: (1, 4, 4), at: (0, 0, 0), fov: 50",
            "position: (1, 3, 0), at: (0, 0, 0), intensity: 0.5",
            "(0.5, 1, 0)",
        ),
    );
}

#[test]
fn a_turntable_turns_the_scene_and_keeps_it_in_view() {
    expect_frame(
        &format!("{}, animation: (frames: 8, turntable: 1)", arm("")),
        3,
        &arm("transform: [RotateY(90)]"),
    );
    let folder = Folder::default();
    folder.write("plank.obj", "v 0 0 0\nv 9 0 0\nv 9 1 0\nv 0 0 1\nf 1 2 3\nf 1 3 4\n");
    folder.succeed(&["plank.obj", "--turntable", "6", "--size", "40x40", "--transparent", "-o", "f##.png"]);
    for frame in 1..=6 {
        let image = image::open(folder.path(&format!("f{frame:02}.png"))).unwrap().into_rgba8();
        let covered: Vec<_> = image.enumerate_pixels().filter(|(_, _, pixel)| pixel.0[3] > 0).collect();
        assert!(
            !covered.is_empty() && covered.iter().all(|(x, y, _)| (1..39).contains(x) && (1..39).contains(y))
        );
    }
}

#[test]
fn wrong_keys_are_named() {
    for (animation, cause) in [
        (r#"frames: 0"#, "from 1"),
        (r#"frames: 9, objects: {"leg": ()}"#, "no object named \"leg\""),
        (r#"frames: 9, lights: {"sun": ()}"#, "no light named \"sun\""),
        (r#"frames: 9, camera: (fov: {5: 30, 2: 40})"#, "must ascend"),
        (r#"frames: 9, camera: (from: {1: (0, NaN, 0)})"#, "NaN"),
        (r#"frames: 9, looped: true, camera: (fov: {1: 30, 20: 40})"#, "repeats after 9"),
        (r#"frames: 9, objects: {"arm": (rotate: {1: Scale(1, 1, 1)})}"#, "RotateX"),
    ] {
        let error = raytrace::Scene::parse(&format!("({},\nanimation: ({animation}))", arm("")))
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(cause) && error.contains("<scene>:2:"), "{error}");
    }
    assert_eq!(
        cast(
            &parse(&format!("({})", moving_arm("", "translate: {1: (0, 5, 0)}"))),
            [1.0, 9.0, 0.0],
            [0.0, -1.0, 0.0]
        )
        .unwrap()
        .name
        .as_deref(),
        Some("arm")
    );
}
