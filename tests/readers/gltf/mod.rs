//! glTF files, built here from their parts.

mod geometry;
mod materials;
mod refusals;
mod scenes;

use base64::Engine;
use serde_json::{Value, json};

use crate::common::Folder;

/// A file's JSON and its one buffer.
#[derive(Clone)]
pub struct Model {
    json: Value,
    binary: Vec<u8>,
}

impl Model {
    /// Makes the square from -1 to 1 that faces +Z, with (0, 0) at its top left, as one matte white node.
    pub fn square() -> Self {
        let mut model = Self {
            json: json!({
                "asset": {"version": "2.0"},
                "scenes": [{"nodes": [0]}],
                "nodes": [{"mesh": 0, "name": "square"}],
                "materials": [{
                    "pbrMetallicRoughness": {"metallicFactor": 0},
                    "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
                }],
            }),
            binary: Vec::new(),
        };
        let positions =
            model.floats(&[[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]]);
        let uvs = model.floats(&[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
        let indices =
            model.accessor(&[0, 1, 2, 0, 2, 3], json!({"componentType": 5121, "type": "SCALAR", "count": 6}));
        let attributes = json!({"POSITION": positions, "TEXCOORD_0": uvs});
        model.json["meshes"] =
            json!([{"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}]);
        (model.json["accessors"][0]["min"], model.json["accessors"][0]["max"]) =
            (json!([-1, -1, 0]), json!([1, 1, 0]));
        model
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn material(&mut self) -> &mut Value {
        &mut self.json["materials"][0]
    }

    /// Appends to a top-level list, and returns the new index.
    fn push(&mut self, list: &str, entry: Value) -> usize {
        let list =
            self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(entry);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, bytes: &[u8], mut accessor: Value) -> usize {
        accessor["bufferView"] = self.view(bytes).into();
        self.push("accessors", accessor)
    }

    fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> = elements.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        let kind = if N == 16 { "MAT4".into() } else { format!("VEC{N}") };
        self.accessor(&bytes, json!({"componentType": 5126, "type": kind, "count": elements.len()}))
    }

    /// Adds a texture of RGBA rows, the top one first, that is not interpolated. Returns a reference to it.
    fn texture(&mut self, width: u32, texels: &[[u8; 4]]) -> Value {
        let (height, mut png) = (texels.len() as u32 / width, std::io::Cursor::new(Vec::new()));
        let image = image::RgbaImage::from_raw(width, height, texels.concat()).unwrap();
        image.write_to(&mut png, image::ImageFormat::Png).unwrap();
        let view = self.view(png.get_ref());
        let (source, sampler) = (
            self.push("images", json!({"bufferView": view})),
            self.push("samplers", json!({"magFilter": 9728})),
        );
        json!({"index": self.push("textures", json!({"source": source, "sampler": sampler}))})
    }

    fn gltf(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len(), "uri": uri}]);
        serde_json::to_string_pretty(&json).unwrap()
    }

    pub fn embedded(&self) -> String {
        let data = base64::engine::general_purpose::STANDARD.encode(&self.binary);
        self.gltf(&format!("data:application/octet-stream;base64,{data}"))
    }

    fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len()}]);
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let [total, text_size, binary_size] =
            [28 + text.len() + self.binary.len(), text.len(), self.binary.len()]
                .map(|size| (size as u32).to_le_bytes());
        [b"glTF\x02\0\0\0", &total[..], &text_size, b"JSON", &text, &binary_size, b"BIN\0", &self.binary]
            .concat()
    }

    /// Returns a folder that holds the model as `a.glb`.
    fn saved(&self) -> Folder {
        let folder = Folder::default();
        folder.write("a.glb", self.glb());
        folder
    }

    /// Probes straight down from (x, y, 9).
    #[track_caller]
    fn probe(&self, [x, y]: [f64; 2]) -> Value {
        crate::probe(&self.saved(), "a.glb", &format!("{x},{y},9,0,0,-1"))
    }

    /// Returns the unshaded sRGB levels at (x, y).
    #[track_caller]
    fn color(&self, [x, y]: [f64; 2]) -> [u8; 3] {
        // The one pixel is wide, so the model is enlarged until its texels are not filtered.
        crate::color(
            &self.saved(),
            [1e3 * x, 1e3 * y],
            "Mesh(file: \"a.glb\", transform: [Scale(1e3, 1e3, 1)])",
        )
    }

    /// Returns the radiance that a tiny patch at the origin sends along +Z, in a scene with these fields.
    #[track_caller]
    fn radiance(&self, fields: &str) -> [f32; 3] {
        let (folder, camera) = (self.saved(), "camera: (from: (0, 0, 9), at: (0, 0, 0), orthographic: 1e-3)");
        folder.write("a.ron", format!("({camera}, objects: [Mesh(file: \"a.glb\")], {fields})"));
        pixel(&folder, &["a.ron"])
    }
}

#[track_caller]
fn pixel(folder: &Folder, arguments: &[&str]) -> [f32; 3] {
    let exr = folder
        .succeed(&[arguments, &["--size=1x1", "--samples=1024", "--format=exr", "-o-"]].concat())
        .stdout;
    image::load_from_memory(&exr).unwrap().into_rgb32f()[(0, 0)].0
}

#[track_caller]
fn assert_near(found: [f32; 3], expected: [f32; 3], tolerance: f32) {
    assert!(
        (0..3).all(|axis| (found[axis] - expected[axis]).abs() <= tolerance),
        "{found:?}, not {expected:?}"
    );
}

#[track_caller]
fn vector(value: &Value) -> [f32; 3] {
    serde_json::from_value(value.clone()).unwrap()
}
