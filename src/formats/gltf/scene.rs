//! Makes a scene of a file: itself as a mesh, with its own camera and lights or else a studio's.

use std::path::Path;

use gltf_json::mesh::Semantic;
use gltf_json::validation::Checked;

use super::accessor::Accessor;
use super::container::Container;
use super::nodes::NodeTree;
use super::schema::{Problem, Root};
use super::{cameras, lights};
use crate::description::{Color, Environment, Integrator, Scene, Tonemap};
use crate::error::Diagnostic;
use crate::formats::CameraChoice;
use crate::math::{Bounds, Vec3};

/// A model that is rendered alone takes this many samples for each pixel, twice the default of a scene.
const SAMPLES: u32 = 32;
/// Light crosses the thin wall of a glass by dozens of total reflections. Roulette ends other paths far sooner.
const DEPTH: u32 = 64;
/// Lights that would make white brighter than this, as daylight's lux do, are met with less exposure.
const MAX_WHITE: f64 = 8.0;
/// Among a file's own lights, the background shows this bright, so that unlit parts keep an outline.
const BACKGROUND: f64 = 0.04;

/// Returns the scene, without its object.
pub fn read(path: &Path, bytes: Vec<u8>, camera: Option<&CameraChoice>) -> Result<Scene, Diagnostic> {
    settings(&Container::open(path, bytes)?.root, camera)
        .map_err(|problem| Diagnostic::io("read", path, problem))
}

fn settings(root: &Root, camera: Option<&CameraChoice>) -> Result<Scene, Problem> {
    let tree = NodeTree::new(root)?;
    let (subject, mut scene) = (declared_bounds(root, &tree), Scene::default());
    (scene.image.samples, scene.image.denoise, scene.image.tonemap) = (SAMPLES, true, Tonemap::Filmic);
    (scene.render.integrator, scene.render.depth) = (Integrator::Path, DEPTH);
    if let Some(cameras::View { camera, aspect }) = cameras::choose(root, &tree, camera, subject)? {
        scene.camera = camera;
        if let Some(aspect) = aspect {
            let long = f64::from(scene.image.width);
            [scene.image.width, scene.image.height] =
                [aspect, aspect.recip()].map(|ratio| (long * ratio.min(1.0)).round() as u32);
        }
    }
    let lights::Lighting { lights, white } = lights::read(root, &tree, subject)?;
    if lights.is_empty() {
        scene.environment = Some(Environment { file: None, intensity: None, rotate: None, rays: 1 });
    } else {
        let stops = if white > MAX_WHITE { libm::log2(white).round().min(48.0) } else { 0.0 };
        let background = BACKGROUND * libm::exp2(stops);
        (scene.image.exposure, scene.background) =
            (0.0 - stops, Some(Color::Linear((background, background, background))));
    }
    Ok(Scene { lights: Some(lights), ..scene })
}

/// Bounds the model by the extremes that its accessors declare, which needs no binary data.
fn declared_bounds(root: &Root, tree: &NodeTree) -> Bounds {
    let of_primitive = |primitive: &gltf_json::mesh::Primitive| {
        let described =
            root.accessors.get(primitive.attributes.get(&Checked::Valid(Semantic::Positions))?.value())?;
        let accessor = Accessor::zeros(described).ok()?;
        let corner = |written: &Option<serde_json::Value>| {
            let coordinate = |axis: usize| Some(accessor.normalize(written.as_ref()?.get(axis)?.as_f64()?));
            Some(Vec3::new(coordinate(0)?, coordinate(1)?, coordinate(2)?))
        };
        Some(Bounds::of_points([corner(&described.min)?, corner(&described.max)?]))
    };
    let of_mesh =
        |mesh: &gltf_json::Mesh| mesh.primitives.iter().filter_map(of_primitive).reduce(Bounds::union);
    let meshes: Vec<_> = root.meshes.iter().map(of_mesh).collect();
    let of_node = |&node: &usize| {
        Some((*meshes.get(root.nodes[node].mesh?)?)?.transformed(&tree.world_from_node[node]))
    };
    tree.visible.iter().filter_map(of_node).fold(Bounds::EMPTY, Bounds::union)
}
