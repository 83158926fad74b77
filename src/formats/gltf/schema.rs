//! The JSON of a glTF file.
//!
//! Nodes have a type of their own, which keeps double precision. Animations are not read at all.

use std::collections::BTreeMap;

use gltf_json::{Accessor, Buffer, Camera, Image, Material, Mesh, Skin, Texture, buffer, texture};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// What is wrong with a file, beginning with the path of the value in its JSON.
pub type Problem = String;

pub type Extensions = serde_json::Map<String, serde_json::Value>;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Root {
    pub extensions_used: Vec<String>,
    pub extensions_required: Vec<String>,
    pub extensions: Extensions,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    pub cameras: Vec<Camera>,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub samplers: Vec<texture::Sampler>,
    pub images: Vec<Image>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<buffer::View>,
    pub buffers: Vec<Buffer>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub matrix: Option<[f64; 16]>,
    pub translation: [f64; 3],
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub camera: Option<usize>,
    pub extensions: Extensions,
}

/// The `attributes` of an extension, each the index of an accessor or of a Draco attribute.
pub type AttributeIndices = BTreeMap<String, usize>;

/// Returns the entry of a list that `name` holds, or says that there is none.
pub fn entry<'a, T>(list: &'a [T], name: &str, index: usize) -> Result<&'a T, Problem> {
    list.get(index).ok_or_else(|| format!("there is no {name}[{index}]; the file has {}", list.len()))
}

/// Reads an extension of some value, if that has it.
pub fn extension<T: DeserializeOwned>(
    extensions: Option<&Extensions>,
    name: &str,
) -> Result<Option<T>, Problem> {
    let value = extensions.and_then(|extensions| extensions.get(name));
    value.map(|value| T::deserialize(value).map_err(|cause| format!("{name}: {cause}"))).transpose()
}

/// Returns what puts the path of a list's entry before a problem.
pub fn within(name: &'static str, index: usize) -> impl Fn(Problem) -> Problem {
    move |problem| format!("{name}[{index}]: {problem}")
}

/// Unwraps a value that the format allows only a few of.
pub fn known<T: Copy>(value: &gltf_json::validation::Checked<T>, field: &str) -> Result<T, Problem> {
    match *value {
        gltf_json::validation::Checked::Valid(value) => Ok(value),
        gltf_json::validation::Checked::Invalid => {
            Err(format!("`{field}` has a value that glTF does not define"))
        }
    }
}
