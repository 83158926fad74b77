//! A model as a scene of its own: cameras, lights, and the commands that take it.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use serde_json::{Value, json};

use super::{Model, assert_near, pixel, vector};
use crate::picture;

fn with_cameras() -> Model {
    let mut model = Model::square();
    model.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": PI / 2.0, "aspectRatio": 2, "znear": 0.1}},
        {"type": "orthographic", "name": "rolled", "orthographic": {"xmag": 0.5, "ymag": 0.5, "znear": 0, "zfar": 9}},
    ]);
    model.push("nodes", json!({"camera": 0, "translation": [0, 0, 0.25]}));
    model.push(
        "nodes",
        json!({"camera": 1, "translation": [0, 0, 3], "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]}),
    );
    model.json["scenes"][0]["nodes"] = json!([0, 2, 1]);
    model
}

#[test]
fn a_camera_looks_down_its_minus_z_with_its_field_and_aspect() {
    let folder = with_cameras().saved();
    let top_left = |options: &[&str]| {
        vector(&folder.succeed(&[&["probe", "a.glb", "--pixel=0,0"], options].concat()).json()[0]["point"])
    };
    assert_near(top_left(&[]), [-0.5, 0.25, 0.0], 1e-3);
    for choice in ["1", "rolled"] {
        assert_near(top_left(&["--camera", choice]), [-0.5, -0.5, 0.0], 1e-3);
    }
    assert!(picture(&folder, &["a.glb", "--camera=auto"]) == picture(&Model::square().saved(), &["a.glb"]));
    folder.refuse(&["check", "a.glb", "--camera=2"], &["a.glb", "0, 1 (\"rolled\"), auto"]);
}

/// Returns the radiance at the square's centre, before any exposure, under a light two units above it.
fn lit(light: Value, rotation: [f64; 4]) -> [f32; 3] {
    let mut model = Model::square();
    model.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
    let node = json!({"translation": [0, 0, 2], "rotation": rotation, "extensions": {"KHR_lights_punctual": {"light": 0}}});
    model.json["scenes"][0]["nodes"] = json!([0, model.push("nodes", node)]);
    assert_eq!(model.radiance("lights: [], ambient: \"black\""), [0.0; 3], "a mesh leaves its lights out");
    let camera = "camera=(from: (0, 0, 9), at: (0, 0, 0), orthographic: 1e-3)";
    pixel(&model.saved(), &["a.glb", "--set", camera, "--set=background=\"black\"", "--set=image.exposure=0"])
}

#[test]
fn lights_are_in_lux_and_candela_and_shine_down_minus_z() {
    // These turn about X by nothing, and by 60 degrees.
    let (straight, tilted) = ([0.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.0, 0.75f64.sqrt()]);
    let sun = json!({"type": "directional", "intensity": 1000.0 * PI, "color": [1, 0.5, 0]});
    assert_near(lit(sun, tilted), [500.0, 250.0, 0.0], 0.5);
    assert_near(lit(json!({"type": "point", "intensity": 2.0 * PI}), tilted), [0.5; 3], 1e-3);
    let spot = |inner: f64, outer: f64| json!({"type": "spot", "intensity": 2.0 * PI, "spot": {"innerConeAngle": inner, "outerConeAngle": outer}});
    assert_near(lit(spot(0.1, 0.2), straight), [0.5; 3], 1e-3);
    assert_near(lit(spot(1.1, 1.3), tilted), [0.5; 3], 1e-3);
    assert_near(lit(spot(0.5, 1.0), tilted), [0.0; 3], 1e-3);
}

#[test]
fn a_model_converts_turns_and_merges() {
    let folder = with_cameras().saved();
    let expected = picture(&folder, &["a.glb", "--camera=1"]);
    folder.succeed(&["convert", "a.glb", "--camera=1", "-o", "a.ron"]);
    assert!(picture(&folder, &["a.ron"]) == expected);
    let small = ["a.glb", "--size=48x32", "--samples=1", "--camera=1"];
    for shard in ["1/2", "2/2"] {
        let part = format!("{}.png", &shard[..1]);
        folder.succeed(&[&small[..], &["--shard", shard, "-o", &part]].concat());
    }
    folder.succeed(&["merge", "1.png", "2.png", "-o", "merged.png"]);
    assert!(folder.read("merged.png") == expected);
    folder.succeed(&[&small[..], &["--turntable=2", "-o", "turn_##.png"]].concat());
    assert!(folder.read("turn_01.png") == expected && folder.read("turn_02.png") != expected);
}

#[test]
fn a_model_takes_assignments_and_gives_aovs() {
    let folder = with_cameras().saved();
    let moved = ["probe", "a.glb", "--ray=0,0,9,0,0,-1", "--set=objects[0].transform=[Translate(0, 0, 2)]"];
    let hit = folder.succeed(&moved).json().remove(0);
    assert_eq!((&hit["t"], &hit["name"]), (&json!(7.0), &json!("square")));
    folder.succeed(&["a.glb", "--camera=1", "--size=1x1", "--samples=1", "--aov=depth", "-o", "a.exr"]);
    let depth = image::load_from_memory(&folder.read("a.depth.exr")).unwrap().into_rgb32f();
    assert_eq!(depth[(0, 0)][0], 3.0);
}

#[test]
fn extras_may_be_anything_and_whole_numbers_may_have_a_point() {
    let mut model = Model::square();
    (model.material()["extras"], model.primitive()["extras"]) = (json!("note"), json!([1, null]));
    model.json["nodes"][0] = json!({"mesh": 0.0, "name": "extras", "translation": [0.0, 0.0, -1.0]});
    model.json["accessors"][0]["count"] = json!(4.0);
    let hit = model.probe([0.0, 0.5]);
    assert_eq!((&hit["t"], &hit["name"]), (&json!(10.0), &json!("extras")));
}

#[test]
fn a_hidden_node_hides_all_below_it() {
    let mut model = Model::square();
    let visibility = |visible: bool| json!({"KHR_node_visibility": {"visible": visible}});
    let child =
        model.push("nodes", json!({"mesh": 0, "translation": [0, 0, 1], "extensions": visibility(true)}));
    let parent = model.push("nodes", json!({"children": [child]}));
    model.json["scenes"][0]["nodes"] = json!([0, parent]);
    for (visible, distance) in [(true, 8.0), (false, 9.0)] {
        model.json["nodes"][parent]["extensions"] = visibility(visible);
        assert_eq!(model.probe([0.0, 0.5])["t"], distance);
    }
}
