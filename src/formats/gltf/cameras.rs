//! The cameras of a file's default scene.

use gltf_json::camera::Type;

use super::nodes::NodeTree;
use super::schema::{Problem, Root, entry, known, within};
use crate::description::{Camera, Vector};
use crate::formats::CameraChoice;
use crate::math::{Bounds, Vec3};

/// A camera, and its picture's width over its height if it states that.
pub struct View {
    pub camera: Camera,
    pub aspect: Option<f64>,
}

/// Returns the chosen camera, or `None` if the model is to be framed. `subject` bounds the model.
pub fn choose(
    root: &Root,
    tree: &NodeTree,
    choice: Option<&CameraChoice>,
    subject: Bounds,
) -> Result<Option<View>, Problem> {
    let mut by_index = vec![Vec::new(); root.cameras.len()];
    for &node in &tree.in_scene {
        if let Some(index) = root.nodes[node].camera {
            let camera = entry(&root.cameras, "cameras", index).map_err(within("nodes", node))?;
            by_index[index].push((index, node, camera));
        }
    }
    let cameras = by_index.concat();
    let names = |&(_, node, camera): &(usize, usize, &'_ gltf_json::Camera)| {
        [root.nodes[node].name.clone(), camera.name.clone()]
    };
    let chosen = match choice {
        Some(CameraChoice::Auto) => return Ok(None),
        None if cameras.is_empty() => return Ok(None),
        None => cameras.first(),
        Some(CameraChoice::Number(number)) => cameras.get(*number),
        Some(CameraChoice::Name(name)) => {
            cameras.iter().find(|camera| names(camera).contains(&Some(name.clone())))
        }
    };
    let Some(&(index, node, camera)) = chosen else {
        let describe = |(number, camera)| match names(camera).into_iter().flatten().next() {
            Some(name) => format!("{number} (\"{name}\"), "),
            None => format!("{number}, "),
        };
        let listed: String = cameras.iter().enumerate().take(32).map(describe).collect();
        return Err(format!("it has no such camera; --camera can be {listed}auto"));
    };
    let mut view = lens(camera).map_err(within("cameras", index))?;

    let transform = tree.world_from_node[node];
    let axis = |local: Vec3| (transform.linear * local).try_normalize();
    let (forward, up) = axis(-Vec3::Z)
        .zip(axis(Vec3::Y))
        .ok_or_else(|| format!("nodes[{node}] scales its camera to nothing"))?;
    // A turntable circles `at` about `up`, so those follow the model and the vertical where they can.
    let (from, is_level) = (transform.translation, forward.cross(up).y.abs() < 1e-6 && up.y > 1e-3);
    let depth = if subject.is_finite() { (subject.center() - from).dot(forward) } else { 0.0 };
    let least_depth = 1e-6 * from.max_abs();
    let vector = |vector: Vec3| Some(Vector::from((vector + Vec3::ZERO).to_array()));
    view.camera.from = vector(from);
    view.camera.at = vector(from + forward * if depth > least_depth { depth } else { least_depth.max(1.0) });
    view.camera.up = vector(up).filter(|_| !is_level);
    Ok(Some(view))
}

fn lens(written: &gltf_json::Camera) -> Result<View, Problem> {
    let mut camera = Camera::default();
    let aspect = match (known(&written.type_, "type")?, &written.perspective, &written.orthographic) {
        (Type::Perspective, Some(perspective), _) => {
            camera.fov = Some(f64::from(perspective.yfov).to_degrees());
            perspective.aspect_ratio
        }
        (Type::Orthographic, _, Some(orthographic)) => {
            camera.orthographic = Some(2.0 * f64::from(orthographic.ymag.abs()));
            Some((orthographic.xmag / orthographic.ymag).abs())
        }
        _ => return Err("it lacks the values of its `type`".into()),
    };
    Ok(View { camera, aspect: aspect.map(f64::from).filter(|aspect| (1e-2..1e2).contains(aspect)) })
}
