//! Textures, alpha and the material extensions.

use std::f64::consts::FRAC_PI_2;

use serde_json::json;

use super::{Model, assert_near};

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];
const PATH: &str = "render: (integrator: Path), lights: []";

fn quartered() -> Model {
    let mut model = Model::square();
    model.material()["pbrMetallicRoughness"]["baseColorTexture"] =
        model.texture(2, &[RED, GREEN, BLUE, WHITE]);
    model
}

/// Requires the colours at the top left, top right, bottom left and bottom right.
#[track_caller]
fn assert_quarters(model: &Model, expected: [[u8; 4]; 4]) {
    let places = [[-0.1, 0.1], [0.1, 0.1], [-0.1, -0.1], [0.1, -0.1]];
    assert_eq!(
        places.map(|place| model.color(place)),
        expected.map(|[red, green, blue, _]| [red, green, blue])
    );
}

#[test]
fn textures_follow_their_transform_wrap_and_set() {
    assert_quarters(&quartered(), [RED, GREEN, BLUE, WHITE]);
    let transformed = |transform, wrap: u32| {
        let mut model = quartered();
        model.material()["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] =
            json!({"KHR_texture_transform": transform});
        model.json["samplers"][0]["wrapS"] = wrap.into();
        model
    };
    // A quarter turn takes (u, v) to (v, -u).
    assert_quarters(&transformed(json!({"rotation": FRAC_PI_2}), 10497), [BLUE, RED, WHITE, GREEN]);
    assert_quarters(
        &transformed(json!({"scale": [1, 0.5], "offset": [0, 0.5]}), 10497),
        [BLUE, WHITE, BLUE, WHITE],
    );
    assert_quarters(&transformed(json!({"offset": [1, 0]}), 33648), [GREEN, RED, WHITE, BLUE]);
    assert_quarters(&transformed(json!({"offset": [1, 0]}), 33071), [GREEN, GREEN, WHITE, WHITE]);

    let mut model = quartered();
    model.primitive()["attributes"]["TEXCOORD_1"] = model.floats(&[[0.75, 0.25]; 4]).into();
    model.material()["emissiveFactor"] = json!([1, 1, 1]);
    model.material()["emissiveTexture"] = json!({"index": 0, "texCoord": 1});
    assert_quarters(&model, [[255, 255, 0, 255], GREEN, [0, 255, 255, 255], WHITE]);
}

#[test]
fn colour_and_alpha_are_products_of_factor_texture_and_vertices() {
    let mut model = Model::square();
    model.material()["extensions"] = json!({"KHR_materials_unlit": {}});
    model.material()["pbrMetallicRoughness"] = json!({"baseColorFactor": [0.5, 1, 1, 0.5], "baseColorTexture": model.texture(1, &[[255, 188, 255, 204]])});
    model.primitive()["attributes"]["COLOR_0"] = model.floats(&[[1.0, 1.0, 0.25, 0.5]; 4]).into();
    let whole = [0.5, 0.503, 0.25];
    for (mode, cutoff, share) in
        [("OPAQUE", 0.5, 1.0), ("BLEND", 0.5, 0.2), ("MASK", 0.19, 1.0), ("MASK", 0.21, 0.0)]
    {
        (model.material()["alphaMode"], model.material()["alphaCutoff"]) = (mode.into(), cutoff.into());
        assert_near(model.radiance(PATH), whole.map(|channel| channel * share), 0.003);
    }
}

#[test]
fn emission_has_its_strength_on_both_sides() {
    let mut model = Model::square();
    model.material()["emissiveFactor"] = json!([1, 0.5, 0]);
    model.material()["extensions"]["KHR_materials_emissive_strength"] = json!({"emissiveStrength": 4});
    assert_near(model.radiance(PATH), [4.0, 2.0, 0.0], 1e-4);
    model.json["nodes"][0]["rotation"] = json!([0, 1, 0, 0]);
    assert_near(model.radiance(PATH), [4.0, 2.0, 0.0], 1e-4);
}

#[test]
fn a_normal_map_tilts_alike_with_and_without_tangents_and_in_a_mirror() {
    // The normal is (0.6, 0.48, 0.64), and a matte surface shows its cosine to each light.
    let mut model = Model::square();
    model.material()["normalTexture"] = model.texture(1, &[[204, 189, 209, 255]]);
    let lights = "ambient: \"black\", lights: [Directional(direction: (-0.6, 0, -0.8), color: \"red\"), \
                  Directional(direction: (0, -0.6, -0.8), color: \"lime\")]";
    assert_near(model.radiance(lights), [0.872, 0.8, 0.0], 0.01);
    model.primitive()["attributes"]["NORMAL"] = model.floats(&[[0.0, 0.0, 1.0]; 4]).into();
    assert_near(model.radiance(lights), [0.872, 0.8, 0.0], 0.01);
    model.primitive()["attributes"]["TANGENT"] = model.floats(&[[1.0, 0.0, 0.0, -1.0]; 4]).into();
    assert_near(model.radiance(lights), [0.872, 0.224, 0.0], 0.01);
    model.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    assert_near(model.radiance(lights), [0.152, 0.224, 0.0], 0.01);
    model.json["nodes"][0]["children"] =
        json!([model.push("nodes", json!({"mesh": 0, "translation": [9, 0, 0]}))]);
    assert_near(model.radiance(lights), [0.152, 0.224, 0.0], 0.01);
}

#[test]
fn reflectance_follows_ior_specular_and_the_metal_channel() {
    let mut model = Model::square();
    let sky = format!("{PATH}, background: \"white\"");
    *model.material() = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {"KHR_materials_ior": {"ior": 3}},
    });
    assert_near(model.radiance(&sky), [0.25; 3], 0.005);
    model.material()["extensions"]["KHR_materials_specular"] =
        json!({"specularFactor": 0.5, "specularColorFactor": [2, 1, 0]});
    assert_near(model.radiance(&sky), [0.25, 0.125, 0.0], 0.005);
    model.material()["pbrMetallicRoughness"] =
        json!({"baseColorFactor": [0.9, 0.6, 0.3, 1], "metallicRoughnessTexture": model.texture(1, &[BLUE])});
    assert_near(model.radiance(&sky), [0.9, 0.6, 0.3], 0.005);
}

#[test]
fn a_thin_wall_tints_once_and_a_volume_absorbs_by_distance() {
    let mut model = Model::square();
    *model.material() = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 1, 1], "metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {"KHR_materials_transmission": {"transmissionFactor": 0.5}},
    });
    // Only a lamp behind the square shines.
    let lamp = model.push("materials", json!({"extensions": {"KHR_materials_unlit": {}}}));
    let mut mesh = model.json["meshes"][0].clone();
    mesh["primitives"][0]["material"] = lamp.into();
    let mesh = model.push("meshes", mesh);
    model.json["scenes"][0]["nodes"] =
        json!([0, model.push("nodes", json!({"mesh": mesh, "translation": [0, 0, -4]}))]);
    for fields in [PATH, "lights: [], ambient: \"black\""] {
        assert_near(model.radiance(fields), [0.48, 0.24, 0.48], 0.01);
    }
    // The back of a slab two units thick is the same square, turned round.
    model.json["nodes"][0]["children"] =
        json!([model.push("nodes", json!({"mesh": 0, "translation": [0, 0, -2], "rotation": [0, 1, 0, 0]}))]);
    model.material()["extensions"] = json!({
        "KHR_materials_transmission": {"transmissionFactor": 1},
        "KHR_materials_volume": {"thicknessFactor": 2, "attenuationColor": [0.5, 1, 1], "attenuationDistance": 1},
    });
    assert_near(model.radiance(PATH), [0.25, 0.25, 1.0].map(|kept| kept * 0.96 * 0.96), 0.01);
}

#[test]
fn a_webp_image_counts_with_or_without_a_fallback() {
    let (mut model, mut webp) = (quartered(), std::io::Cursor::new(Vec::new()));
    let image = image::RgbaImage::from_raw(2, 2, [WHITE, BLUE, GREEN, RED].concat()).unwrap();
    image.write_to(&mut webp, image::ImageFormat::WebP).unwrap();
    let view = model.view(webp.get_ref());
    let source = model.push("images", json!({"bufferView": view, "mimeType": "image/webp"}));
    model.json["textures"][0]["extensions"] = json!({"EXT_texture_webp": {"source": source}});
    assert_quarters(&model, [WHITE, BLUE, GREEN, RED]);
    model.json["textures"][0].as_object_mut().unwrap().remove("source");
    model.json["extensionsRequired"] = json!(["EXT_texture_webp"]);
    assert_quarters(&model, [WHITE, BLUE, GREEN, RED]);
}
