//! Files that are wrong, forbidden or too large.

use serde_json::{Value, json};

use super::Model;
use super::geometry::BALLS;
use crate::common::Folder;
use crate::mutation::mutate;

#[test]
fn wrong_values_are_refused_by_their_paths() {
    let huge = json!({"componentType": 5126, "type": "SCALAR", "count": 3_000_000_000u64});
    let bomb = json!({"buffer": 0, "byteLength": 8, "byteStride": 256, "count": 4_000_000_000u64, "mode": "ATTRIBUTES"});
    let cases: [(&str, Value, &str); 10] = [
        ("/nodes", json!([{"mesh": 0, "children": [1]}, {"children": [0]}]), "cycle"),
        ("/nodes", json!([{"children": [1, 1]}, {}]), "nodes[1] is a child of both"),
        ("/nodes/0/mesh", 7.into(), "nodes[0]: there is no meshes[7]"),
        ("/accessors/0/count", 5.into(), "accessors[0]: 5 elements from byte 0 pass the end"),
        ("/accessors/0/count", 2.into(), "there is no vertex 2"),
        ("/accessors/1/count", 3.into(), "TEXCOORD_0 has 3 elements"),
        ("/accessors/2", huge, "the limit for a file of its size"),
        ("/bufferViews/0/byteOffset", u64::MAX.into(), "pass the end of buffers[0]"),
        (
            "/bufferViews/0",
            json!({"buffer": 0, "byteLength": 8, "extensions": {"EXT_meshopt_compression": bomb}}),
            "would expand",
        ),
        ("/asset/version", "1.0".into(), "glTF 1.0"),
    ];
    for (pointer, value, expected) in cases {
        let mut model = Model::square();
        *model.json.pointer_mut(pointer).unwrap() = value;
        model.saved().refuse(&["check", "a.glb"], &["a.glb", expected]);
    }
    let (folder, whole) = (Folder::default(), Model::square().glb());
    folder.write("cut.glb", &whole[..whole.len() - 5]);
    folder.refuse(&["check", "cut.glb"], &["cut.glb", "cut short"]);
    folder.write("b.gltf", "{\"asset\": {\"version\": \"2.0\"},\n\"nodes\": [{\"mesh\": \"one\"}]}");
    folder.refuse(&["check", "b.gltf"], &["b.gltf:2:20", "expected a whole number"]);
}

#[test]
fn an_unknown_extension_is_an_error_only_if_it_is_required() {
    let mut model = Model::square();
    model.json["extensionsUsed"] = json!(["KHR_materials_sheen", "KHR_materials_ior"]);
    let said = model.saved().succeed(&["check", "a.glb"]).stderr;
    assert!(said.contains("warning: a.glb is drawn without KHR_materials_sheen\n"), "{said}");
    model.json["extensionsRequired"] = json!(["KHR_materials_sheen"]);
    model.saved().refuse(&["check", "a.glb"], &["requires KHR_materials_sheen"]);
}

#[test]
fn uris_stay_off_the_network_and_within_the_confined_folder() {
    let (model, folder) = (Model::square(), Folder::default());
    for uri in ["https://example.invalid/a.bin", "//example.invalid/a.bin", "%5C%5Cexample.invalid/a.bin"] {
        folder.write("a.gltf", model.gltf(uri));
        folder.refuse(&["check", "a.gltf"], &["buffers[0]", "nothing is fetched"]);
    }
    folder.write("outside.bin", &model.binary);
    folder.write("in/a.gltf", model.gltf("%2E%2E/outside.bin"));
    folder.succeed(&["check", "in/a.gltf"]);
    folder.refuse(&["check", "in/a.gltf", "--confine=in"], &["--confine"]);
}

#[test]
fn damaged_binary_files_never_crash() {
    let (folder, mut rng) = (Folder::default(), fastrand::Rng::with_seed(1));
    for (name, original) in BALLS {
        for number in 0..100 {
            let mut bytes = original.to_vec();
            // Most damage keeps the lengths, so that it reaches the decoders.
            match number % 4 {
                0 => bytes = mutate(&mut rng, original),
                _ => (0..3).for_each(|_| bytes[rng.usize(original.len() / 3..original.len())] = rng.u8(..)),
            }
            folder.write(&format!("in/{number}-{name}"), bytes);
        }
    }
    let outcome = folder.run(&["in", "--out-dir=out", "--size=4x4", "--samples=1", "--confine=in"]);
    assert_eq!(outcome.status, Some(2), "{:?}", outcome.stderr.split_once("panicked"));
    assert!(std::fs::read_dir(folder.path("out")).unwrap().count() > 10);
}
