//! Real files in: meshes, includes, text encodings, messages and limits.

#[path = "../common/mod.rs"]
pub mod common;

mod assignments;
mod authoring;
mod exported_text;
mod gltf;
mod images;
mod json;
mod large_meshes;
mod limits;
mod meshes;
mod messages;
mod mtl;
mod mutation;
mod nff;
mod points_and_colors;
mod pov;
mod scenes;
mod values;

use common::Folder;
use serde_json::Value;

const SAMPLES: [(&str, &str); 8] = [
    ("scene.ron", include_str!("samples/scene.ron")),
    ("parts.ron", include_str!("samples/parts.ron")),
    ("scene.nff", include_str!("samples/scene.nff")),
    ("scene.pov", include_str!("samples/scene.pov")),
    ("box.obj", include_str!("samples/box.obj")),
    ("box.mtl", include_str!("samples/box.mtl")),
    ("pyramid.ply", include_str!("samples/pyramid.ply")),
    ("pair.stl", include_str!("samples/pair.stl")),
];

fn samples() -> Folder {
    let folder = Folder::default();
    SAMPLES.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

/// Renders a small PNG.
#[track_caller]
fn picture(folder: &Folder, arguments: &[&str]) -> Vec<u8> {
    folder.succeed(&[arguments, &["--size", "48x32", "--samples", "1", "-o", "-"]].concat()).stdout
}

#[track_caller]
fn probe(folder: &Folder, scene: &str, ray: &str) -> Value {
    folder.succeed(&["probe", scene, &format!("--ray={ray}")]).json().remove(0)
}

/// Returns the sRGB levels seen straight down from (x, y, 9), in a scene with these fields.
#[track_caller]
fn level(folder: &Folder, [x, y]: [f64; 2], fields: &str) -> [u8; 3] {
    let camera = format!("camera: (from: ({x}, {y}, 9), at: ({x}, {y}, 0))");
    folder.write("pixel.ron", format!("(image: (width: 1, height: 1, samples: 1), {camera}, {fields})"));
    image::load_from_memory(&folder.succeed(&["pixel.ron", "-o", "-"]).stdout).unwrap().to_rgb8()[(0, 0)].0
}

/// Returns the colour of some objects at (x, y), with no shading.
#[track_caller]
fn color(folder: &Folder, place: [f64; 2], objects: &str) -> [u8; 3] {
    level(folder, place, &format!("lights: [], ambient: \"white\", objects: [{objects}]"))
}

/// Encodes positions and triangles as binary PLY.
fn binary_ply(positions: &[[f32; 3]], triangles: &[[u32; 3]], big_endian: bool) -> Vec<u8> {
    let (order, vertices, faces) =
        (if big_endian { "big" } else { "little" }, positions.len(), triangles.len());
    let mut bytes = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\n\
         property float z\nelement face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    .into_bytes();
    let word = |bits: u32| if big_endian { bits.to_be_bytes() } else { bits.to_le_bytes() };
    bytes.extend(positions.as_flattened().iter().flat_map(|value| word(value.to_bits())));
    bytes.extend(triangles.iter().flat_map(|triangle| [3].into_iter().chain(triangle.map(word).concat())));
    bytes
}

/// Encodes triangles as binary STL, with a header that begins as the text form does.
fn binary_stl(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid binary").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        let corners = triangle.iter().flat_map(|&corner| positions[corner as usize]);
        bytes.extend([0.0; 3].into_iter().chain(corners).flat_map(f32::to_le_bytes).chain([0; 2]));
    }
    bytes
}

/// These corners and sides make the tetrahedron x, y, z ≥ 0, x + y + z ≤ 3.
const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 3.0]];
const SIDES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
