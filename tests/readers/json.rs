//! Scenes in JSON.

use std::io::Write;
use std::process::Stdio;

use raytrace::Scene;
use serde_json::json;

use crate::common::Folder;
use crate::{picture, probe, samples};

const BALL: &str = r#"{"Sphere": {"center": [0, 0, 0], "radius": 1}}"#;

#[test]
fn conversion_goes_both_ways_and_keeps_the_picture() {
    let folder = samples();
    for scene in ["scene.ron", "scene.nff", "box.obj"] {
        folder.succeed(&["convert", scene, "-o", "a.json"]);
        folder.succeed(&["convert", "a.json", "-o", "back.ron"]);
        let expected = picture(&folder, &[scene]);
        assert!(
            picture(&folder, &["a.json"]) == expected && picture(&folder, &["back.ron"]) == expected,
            "{scene}"
        );
        assert_eq!(
            folder.succeed(&["convert", "back.ron", "--json", "-o", "-"]).stdout,
            folder.read("a.json")
        );
    }
}

#[test]
fn json_is_read_from_stdin_and_includes_but_not_from_folders() {
    let folder = Folder::default();
    folder.write("in/a.json", format!(r#"{{"objects": [{BALL}], "$schema": "scene.schema.json"}}"#));
    folder.write("b.ron", "(include: [\"in/a.json\"])");
    assert_eq!(probe(&folder, "b.ron", "0,0,9,0,0,-1")["t"], 8.0);
    folder.refuse(&["check", "in"], &["in"]);

    let arguments = ["probe", "-", "--ray=0,0,9,0,0,-1", "--set=objects[0].radius=2"];
    let mut child = folder.command(&arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    write!(child.stdin.take().unwrap(), r#" {{"$schema": "a", "objects": [{BALL}]}}"#).unwrap();
    assert!(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap().contains("\"t\":7.0"));
}

#[test]
fn errors_point_at_their_tokens() {
    let cases = [
        (r#"{"Spere": {}}"#, "3:2", "`Sphere`"),
        (r#"{"Sphere": {"centre": [0, 0, 0]}}"#, "3:13", "unknown field `centre` in `Sphere`"),
        (r#"{"Sphere": {"center": [0, 0, 0]}}"#, "3:32", "missing field `radius` in `Sphere`"),
        (r#"{"Sphere": {"center": [0, 0], "radius": 1}}"#, "3:28", "expected 3 values"),
        (r#"{"Sphere": {"center": [0, 0, 0, 0], "radius": 1}}"#, "3:33", "too many values"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": "1"}}"#, "3:44", "expected a number"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": NaN}}"#, "3:44", "not a finite number"),
        (r#"{"Sphere": {"center": [0, 0, 0] "radius": 1}}"#, "3:32", "a comma is missing"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": 1}},"#, "3:47", "no last comma"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": -1}}"#, "3:44", "radius"),
        (r#"{"Group": {"objects": [{"Instance": {"of": "pin"}}]}}"#, "3:44", "unknown shape"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": [1]}}"#, "3:44", "found a list"),
        (r#"{"Sphere": {"center": [0, 0, 0], "radius": 1}, "color": "red"}"#, "3:46", "one kind"),
        (r#"{"type": "Sphere"}"#, "3:2", "write it as"),
        ("{}", "3:1", "expected a kind"),
        ("null", "3:1", "expected a kind"),
        (r#"{"Mesh": {"faces": [[0, 1, 2.0]]}}"#, "3:28", "write `2`"),
        (r#"{"Mesh": {"file": "C:\meshes"}}"#, "3:23", "`/` in a path"),
    ];
    let folder = Folder::default();
    for (object, place, words) in cases {
        folder.write("a.json", format!("{{\"objects\": [\n{BALL},\n{object}\n]}}"));
        folder.refuse(&["check", "a.json"], &[&format!("a.json:{place}\n"), words]);
    }
    folder.write("a.json", r#"{"hologram": 1, "version": 2}"#);
    folder.refuse(&["check", "a.json"], &["format version 2"]);
}

#[test]
fn long_and_deep_lists_are_read_whole() {
    let folder = Folder::default();
    let ball = |x: u32| json!({"Sphere": {"center": [3 * x, 0, 0], "radius": 1}});
    folder.write("long.json", json!({"objects": (0..20_000).map(ball).collect::<Vec<_>>()}).to_string());
    assert_eq!(probe(&folder, "long.json", "59997,0,9,0,0,-1")["object"], "objects[19999]");
    // Pairs of braces within an object must not be taken for its end.
    let turned = |x: u32| {
        let turn = json!({"Rotate": {"axis": [1, 0, 0], "degrees": 9}});
        json!({"Group": {"objects": [ball(x), ball(x)], "transform": [turn, turn], "name": "}}, {\"A"}})
    };
    folder.write("long.json", format!("{:#}", json!({"objects": (0..3000).map(turned).collect::<Vec<_>>()})));
    assert_eq!(probe(&folder, "long.json", "8997,0,9,0,0,-1")["object"], "objects[2999].objects[0]");
    let nested = |depth| {
        format!(
            "{{\"objects\": [{}{BALL}{}]}}",
            "{\"Group\": {\"objects\": [".repeat(depth),
            "]}}".repeat(depth)
        )
    };
    folder.write("deep.json", nested(256));
    assert_eq!(probe(&folder, "deep.json", "0,0,9,0,0,-1")["t"], 8.0);
    for depth in [257, 100_000] {
        folder.write("deep.json", nested(depth));
        folder.refuse(&["check", "deep.json"], &["limit of 256"]);
    }
}

#[test]
fn the_library_takes_any_value() {
    let scene =
        Scene::from_value(&json!({"objects": [{"Sphere": {"center": [0, 0, 0], "radius": 0.1}}]})).unwrap();
    assert_eq!(scene.cast(&[([0.0; 3], [1.0, 0.0, 0.0])])[0].as_ref().unwrap().t, 0.1);
    let error = Scene::from_value(&json!({"objcts": []})).err().unwrap().to_string();
    assert!(error.contains("unknown field `objcts`") && error.contains("`objects`"), "{error}");
}

#[test]
fn the_schema_describes_every_field_that_a_scene_takes() {
    let folder = Folder::default();
    let schema: serde_json::Value =
        serde_json::from_slice(&folder.succeed(&["--print-schema"]).stdout).unwrap();
    assert_eq!(schema["additionalProperties"], false);
    assert_eq!(schema["properties"]["$schema"]["type"], "string");
    let objects = schema["definitions"]["Object"]["oneOf"].as_array().unwrap();
    assert_eq!(objects[0]["properties"]["Sphere"]["required"], json!(["center", "radius"]));
    // The reader's own hint lists the fields that it knows.
    for (kind, object) in objects.iter().flat_map(|object| object["properties"].as_object().unwrap()) {
        folder.write("a.json", json!({"objects": [{kind: {"unheard of": 1}}]}).to_string());
        let said = folder.run(&["check", "a.json"]).stderr;
        let known: Vec<&str> = said.split("help:").nth(1).unwrap().split('`').skip(1).step_by(2).collect();
        let described = object["properties"].as_object().unwrap();
        assert_eq!(described.keys().collect::<Vec<_>>(), known, "{kind}");
        assert!(described.values().all(|field| field["description"].is_string()), "{kind}");
    }
}
