//! Containers, accessors, primitives, nodes and poses.

use std::f64::consts::FRAC_1_SQRT_2;

use serde_json::json;

use super::{Model, assert_near, vector};
use crate::common::Folder;
use crate::{color, picture, probe};

#[test]
fn every_container_gives_the_same_picture() {
    let model = Model::square();
    let folder = model.saved();
    folder.write("embedded.gltf", model.embedded());
    folder.write("sub/é 1.bin", &model.binary);
    folder.write("sub/encoded.gltf", model.gltf("%C3%A9%201.bin"));
    folder.write("plain.GLTF", model.gltf("sub/é 1.bin"));
    let expected = picture(&folder, &["a.glb"]);
    for name in ["embedded.gltf", "sub/encoded.gltf", "plain.GLTF"] {
        assert!(picture(&folder, &[name]) == expected, "{name}");
    }
}

#[test]
fn accessors_may_be_interleaved_normalised_and_sparse() {
    let mut model = Model::square();
    // Each vertex is three signed bytes and five of padding. The last two are then raised to z = 1.
    let bytes =
        [[129, 129], [127, 129], [127, 127], [129, 127]].map(|[x, y]| [x, y, 0, 9, 9, 9, 9, 9]).concat();
    let sparse = json!({
        "count": 2,
        "indices": {"bufferView": model.view(&[2, 3]), "componentType": 5121},
        "values": {"bufferView": model.view(&[127, 127, 127, 129, 127, 127])},
    });
    let accessor =
        json!({"componentType": 5120, "normalized": true, "type": "VEC3", "count": 4, "sparse": sparse});
    model.primitive()["attributes"]["POSITION"] = model.accessor(&bytes, accessor).into();
    model.json["bufferViews"][5]["byteStride"] = 8.into();
    assert_near(vector(&model.probe([0.9, 0.5])["point"]), [0.9, 0.5, 0.75], 1e-6);
}

#[test]
fn strips_and_fans_face_forward_and_lines_and_points_show() {
    let with = |mode: u8, indices: &[u8]| {
        let mut model = Model::square();
        let accessor = json!({"componentType": 5121, "type": "SCALAR", "count": indices.len()});
        (model.primitive()["indices"], model.primitive()["mode"]) =
            (model.accessor(indices, accessor).into(), mode.into());
        model
    };
    for model in [with(5, &[0, 1, 3, 2]), with(6, &[0, 1, 2, 3])] {
        for place in [[-0.8, 0.0], [0.8, 0.0]] {
            assert_eq!(model.probe(place)["normal"], json!([0.0, 0.0, 1.0]));
        }
    }
    // These are a corner, and the middles of the bottom, right and left sides.
    let places = [[1.0, 1.0], [0.0, -1.0], [1.0, 0.0], [-1.0, 0.0]];
    for (mode, expected) in [(0, [1, 0, 0, 0]), (1, [1, 1, 0, 0]), (3, [1, 1, 1, 0]), (2, [1, 1, 1, 1])] {
        let model = with(mode, &[0, 1, 2, 3]);
        assert_eq!(places.map(|place| u8::from(model.probe(place)["hit"] == true)), expected, "mode {mode}");
    }
}

#[test]
fn nodes_nest_mirror_and_share_a_mesh() {
    let mut model = Model::square();
    model.json["nodes"] = json!([
        {"children": [1, 2, 3], "translation": [1e9, 0, 0], "rotation": [0, 0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]},
        {"mesh": 0, "name": "raised", "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 2, 1]},
        {"mesh": 0, "name": "mirrored", "translation": [0, 5.25, 0], "scale": [-1, 1, 1]},
        {"mesh": 0, "name": "hidden", "scale": [0, 0, 0]},
        {"mesh": 0, "name": "in no scene"},
    ]);
    let (raised, mirrored) = (model.probe([1e9, 5.0]), model.probe([1e9 - 5.25, 0.5]));
    assert_eq!(
        (&raised["name"], &raised["object"], &raised["t"]),
        (&json!("raised"), &json!("objects[0].objects[1]"), &json!(7.0))
    );
    assert_eq!((&mirrored["name"], &mirrored["front"]), (&json!("mirrored"), &json!(true)));
    assert!((mirrored["uv"][0].as_f64().unwrap() - 0.25).abs() < 1e-5, "{mirrored}");
    assert_eq!([[1e9, 0.0], [0.0, 0.0]].map(|place| model.probe(place)["hit"] == true), [false; 2]);
}

#[test]
fn a_node_may_list_instances() {
    let mut model = Model::square();
    let translations = model.floats(&[[3.0, 0.0, 1.0], [6.0, 0.0, 2.0]]);
    model.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": translations}}});
    assert_eq!([0.0, 3.0, 6.0].map(|x| model.probe([x, 0.0])["t"].as_f64()), [None, Some(8.0), Some(7.0)]);
}

#[test]
fn morph_targets_and_skins_give_the_default_pose() {
    let mut model = Model::square();
    model.primitive()["targets"] = json!([{"POSITION": model.floats(&[[0.0, 0.0, 2.0]; 4])}]);
    model.json["meshes"][0]["weights"] = json!([0.25]);
    assert_eq!(model.probe([0.0; 2])["point"][2], 0.5);
    model.json["nodes"][0]["weights"] = json!([0.5]);
    assert_eq!(model.probe([0.0; 2])["point"][2], 1.0);

    // One joint ends up 4 - 1 above its bind position, and the other stays. The mesh's own node has no say.
    let bind = |z: f32| [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -z, 1.0];
    let joints = [model.push("nodes", json!({"translation": [0, 0, 4]})), model.push("nodes", json!({}))];
    model.json["skins"] =
        json!([{"joints": joints, "inverseBindMatrices": model.floats(&[bind(1.0), bind(0.0)])}]);
    (model.json["nodes"][0]["skin"], model.json["nodes"][0]["translation"]) = (0.into(), json!([50, 0, 0]));
    let accessor = json!({"componentType": 5121, "type": "VEC4", "count": 4});
    model.primitive()["attributes"]["JOINTS_0"] = model.accessor(&[0, 1, 0, 0].repeat(4), accessor).into();
    model.primitive()["attributes"]["WEIGHTS_0"] = model.floats(&[[0.5, 0.5, 0.0, 0.0]; 4]).into();
    assert_eq!(model.probe([0.0; 2])["point"][2], 2.5);
}

/// Each holds a unit ball of 16 by 8 faces, whose red and green grow with x and y. Blender made the first,
/// and gltfpack the others.
pub const BALLS: [(&str, &[u8]); 4] = [
    ("draco.glb", include_bytes!("../samples/gltf/draco.glb")),
    ("quantized.glb", include_bytes!("../samples/gltf/quantized.glb")),
    ("meshopt.glb", include_bytes!("../samples/gltf/meshopt.glb")),
    ("meshopt_khr.glb", include_bytes!("../samples/gltf/meshopt_khr.glb")),
];

#[test]
fn compressed_meshes_are_decoded_and_can_be_cut() {
    let folder = Folder::default();
    for (name, bytes) in BALLS {
        folder.write(name, bytes);
        for (x, y) in [(0.0, 0.0), (0.6, 0.3), (-0.5, -0.7), (-0.2, 0.8)] {
            let [_, _, z] = vector(&probe(&folder, name, &format!("{x},{y},9,0,0,-1"))["point"]);
            assert!((0.96..1.001).contains(&(x * x + y * y + z * z).sqrt()), "{name}: {z}");
            let levels = color(&folder, [x.into(), y.into()], &format!("Mesh(file: \"{name}\")"));
            let linear =
                levels.map(|level| libm::powf((f32::from(level) / 255.0 + 0.055) / 1.055, 2.4) / 0.8);
            assert_near(linear, [0.5 + 0.5 * x, 0.5 + 0.5 * y, 0.25], 0.015);
        }
        let cut = format!(
            "Difference(objects: [Mesh(file: \"{name}\"), Box(min: (-2, -2, 0.25), max: (2, 2, 2))])"
        );
        folder.write("cut.ron", format!("(objects: [{cut}])"));
        assert_eq!(probe(&folder, "cut.ron", "0.1,0.2,9,0,0,-1")["t"], 8.75, "{name}");
    }
}
