//! Scenes that a program hands over as values, against the same values as JSON text.

use std::collections::BTreeMap;

use raytrace::{RenderOptions, Scene};
use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::samples;

/// A map that keeps its order, and any key that is given twice.
struct Entries<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Entries<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn entry<V>(key: &'static str, value: V) -> Entries<&'static str, V> {
    Entries(vec![(key, value)])
}

fn ball() -> Value {
    json!({"Sphere": {"center": [0, 0, 0], "radius": 1}})
}

/// Returns the scene, having checked that it looks as that of the value's text does.
#[track_caller]
fn same_as_text(value: &impl Serialize) -> Scene {
    let text = serde_json::to_string(value).unwrap();
    let mut options = RenderOptions::default();
    (options.size, options.samples, options.linear) = (Some([24, 16]), Some(1), true);
    let (scene, expected) = (Scene::from_value(value).unwrap(), Scene::parse(&text).unwrap());
    assert!(scene.render(&options).unwrap().image == expected.render(&options).unwrap().image, "{text}");
    scene
}

#[track_caller]
fn refuse(value: &impl Serialize, path: &str, words: &str) {
    let said = Scene::from_value(value).err().expect("the value is wrong").to_string();
    assert!(said.lines().any(|line| line.ends_with(&format!("--> <value>{path}"))), "{path}: {said}");
    assert!(said.contains(words), "{words}: {said}");
}

#[test]
fn every_form_that_json_takes_is_taken() {
    let folder = samples();
    let (mesh, parts) = (folder.path("pyramid.ply"), folder.path("parts.ron"));
    for value in [
        json!({}),
        json!({"$schema": "a.json", "version": 1, "objects": [ball()], "fog": null}),
        json!({"objects": [{"Sphere": [[0, 0, 0], 1]}], "camera": [[0, 0, 3]], "image": []}),
        json!({"objects": [ball()], "render": {"integrator": "Path", "seed": u64::MAX}, "gamma": {"Power": 2}}),
        json!({"objects": [ball()], "render": {"integrator": {"Path": null}}, "gamma": "Srgb"}),
        json!({"include": [parts], "objects": [{"Group": {"objects": [{"Mesh": {"file": mesh}}]}}]}),
        json!({
            "materials": {"m": {"Pbr": {
                "texture": "Uv", "roughness": {"Checker": {"scale": [4, 4]}}, "metallic": 1, "opacity": {"Uv": []},
                "emission": [0.1, 0, 0], "specular_color": "tomato",
            }}, "g": {"Glass": {"priority": -1}}},
            "objects": [{"Box": {"min": [0, 0, 0], "max": [1, 1, 1], "material": "m", "transform": [
                {"RotateX": 20}, {"Scale": [1, 2, 1]}, {"Rotate": {"axis": [0, 1, 0], "degrees": -9.5}},
            ]}}],
        }),
    ] {
        same_as_text(&value);
        same_as_text(&RawValue::from_string(value.to_string()).unwrap());
    }
}

#[test]
fn rust_types_mean_what_their_json_does() {
    #[derive(Serialize)]
    enum Color {
        Tomato,
    }
    #[derive(Serialize)]
    struct Length(f32);
    #[derive(Serialize)]
    enum Transform {
        RotateX(i8),
        Translate(u128, i128, u16),
    }
    #[derive(Serialize)]
    enum Object {
        Sphere {
            center: [u8; 3],
            radius: Length,
            color: Color,
            name: &'static str,
            transform: Vec<Transform>,
        },
    }
    #[derive(Serialize)]
    struct Keys {
        frames: usize,
        fps: f64,
        camera: Entries<&'static str, BTreeMap<u32, f32>>,
    }
    #[derive(Serialize)]
    struct Root {
        objects: (Object,),
        animation: Option<Keys>,
        fog: (),
    }

    let name = "\"\\/\u{8}\u{c}\n\r\t\u{1}é";
    let transform = vec![Transform::RotateX(-90), Transform::Translate(0, 0, 0)];
    let sphere =
        Object::Sphere { center: [0; 3], radius: Length(0.1), color: Color::Tomato, name, transform };
    // As strings, these frames are out of order.
    let camera = entry("fov", BTreeMap::from([(9, 30.0), (10, 40.0)]));
    let animation = Some(Keys { frames: 10, fps: f64::NAN, camera });
    let scene = same_as_text(&Root { objects: (sphere,), animation, fog: () });
    let hit = scene.cast(&[([0.0; 3], [1.0, 0.0, 0.0])]).remove(0).unwrap();
    assert_eq!((hit.t, hit.name.as_deref(), scene.frames()), (0.1, Some(name), 10));
}

#[test]
fn errors_name_the_path() {
    let sphere = |field: &str, value: Value| {
        let mut sphere = ball();
        sphere["Sphere"][field] = value;
        sphere
    };
    for (object, path, words) in [
        (json!({"Spere": {}}), "", "did you mean `Sphere`?"),
        (json!("Sphere"), "", "`Sphere` needs its fields"),
        (json!({"type": "Sphere", "radius": 1}), "", "expected one kind"),
        (json!(null), "", "expected a kind"),
        (json!({"Sphere": {"center": [0, 0, 0]}}), "", "missing field `radius` in `Sphere`"),
        (
            json!({"Disk": {"center": [0, 0, 0], "normal": [0, 0, 1], "radius": 1, "hole": 2}}),
            ".hole",
            "more than",
        ),
        (json!({"Union": {"objects": [{"Polygon": {"vertices": []}}]}}), ".objects[0]", "has no inside"),
        (json!({"Mesh": {"faces": [[0, 1, 2.0]]}}), ".faces[0][2]", "write `2`"),
        (sphere("centre", json!(0)), ".centre", "did you mean `center`?"),
        (sphere("center", json!([0, 0])), ".center", "expected 3 values"),
        (sphere("center", json!([0, 0, 0, 0])), ".center", "too many values"),
        (sphere("center", json!([0, "1", 0])), ".center[1]", "expected a number, found string"),
        (sphere("radius", json!(-1)), ".radius", "must not be negative"),
        (sphere("color", json!(1)), ".color", "such as [1, 0.5, 0]"),
        (sphere("material", json!("glas")), ".material", "did you mean `glass`?"),
        (sphere("transform", json!([{"Scale": [1, 0, 1]}])), ".transform[0]", "singular"),
    ] {
        refuse(&json!({"objects": [ball(), object]}), &format!(":objects[1]{path}"), words);
    }
    let material = |fields: Value| json!({"materials": {"old oak": {"Pbr": fields}}});
    refuse(&material(json!({"roughness": true})), ":materials[\"old oak\"].roughness", "{\"Image\": ");
    refuse(&material(json!({"roughness": 2})), ":materials[\"old oak\"].roughness", "from 0 to 1");
    refuse(&json!({"hologram": 1, "version": 2}), ":version", "format version 2");
    refuse(&json!({"objects": {}}), ":objects", "expected a list");
    refuse(&json!([]), "", "expected a scene");
    refuse(&Entries(vec![("objects", [ball()]), ("objects", [ball()])]), "", "`objects` is given twice");
    refuse(&entry("image", entry("exposure", f64::INFINITY)), ":image.exposure", "found no value");

    let scene = Scene::from_value(&json!({"objects": [ball(), sphere("radius", json!(0))]})).unwrap();
    assert!(scene.warnings()[0].to_string().contains("<value>:objects[1]"));
}

#[test]
fn a_value_that_is_no_json_is_an_error() {
    struct Failing;
    impl Serialize for Failing {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(S::Error::custom("the lock is poisoned"))
        }
    }
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            [Self].serialize(serializer)
        }
    }

    refuse(&entry("objects", (ball(), Failing)), ":objects[1]", "the lock is poisoned");
    refuse(&entry("materials", Entries(vec![((1, 2), 3)])), ":materials", "key must be a string");
    let raw = RawValue::from_string("[".repeat(9000) + &"]".repeat(9000)).unwrap();
    for result in [Scene::from_value(&Endless), Scene::from_value(&raw)] {
        assert!(result.err().unwrap().to_string().contains("limit of 256"));
    }
}

#[test]
fn long_and_deep_lists_are_read_whole() {
    let at = |x: u32| json!({"Sphere": {"center": [3 * x, 0, 0], "radius": 1, "name": x.to_string()}});
    let mut value = json!({"objects": (0..5000).map(at).collect::<Vec<_>>()});
    let rays: Vec<_> = (0..5000).map(|x| ([f64::from(3 * x), 0.0, 9.0], [0.0, 0.0, -1.0])).collect();
    for (x, hit) in Scene::from_value(&value).unwrap().cast(&rays).into_iter().enumerate() {
        assert_eq!(hit.unwrap().name.as_deref(), Some(&*x.to_string()));
    }
    value["objects"][4500]["Sphere"]["radius"] = json!("wide");
    refuse(&value, ":objects[4500].radius", "expected a number");

    let nested = |depth| {
        let group = |object| json!({"Group": {"objects": [object]}});
        entry("objects", [(0..depth).fold(ball(), |object, _| group(object))])
    };
    let hit = Scene::from_value(&nested(256)).unwrap().cast(&rays[..1]).remove(0);
    assert_eq!(hit.unwrap().t, 8.0);
    assert!(Scene::from_value(&nested(257)).err().unwrap().to_string().contains("limit of 256"));
}
