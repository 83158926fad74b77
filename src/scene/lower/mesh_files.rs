//! The mesh files that a scene names, each read once, before any object is lowered.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Chapter, Images};
use crate::error::Diagnostic;
use crate::limits;
use crate::material::{Material, MaterialId};
use crate::scene::files;
use crate::scene::mesh::{Map, Mesh, Surface};
use crate::scene::schema::Object;
use crate::texture::{Encoding, Texture};

/// Degrees, for a file without normals.
const CREASE: f64 = 30.0;

/// A `Mesh(file:)`, by all that decides what is read for it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    chapter: usize,
    name: Box<str>,
    /// The angle's bits.
    crease: Option<u64>,
}

impl Request {
    pub fn new(chapter: usize, name: &str, crease: Option<f64>) -> Self {
        Self { chapter, name: name.into(), crease: crease.map(f64::to_bits) }
    }

    /// Adds those of an object and all within it.
    pub fn collect(chapter: usize, object: &Object, requests: &mut Vec<Self>) {
        if let Object::Mesh { file: Some(name), crease, .. } = object {
            requests.push(Self::new(chapter, name, *crease));
        }
        object.children().iter().for_each(|child| Self::collect(chapter, child, requests));
    }
}

pub struct MeshFile {
    pub mesh: Mesh,
    /// For each of the mesh's parts.
    pub materials: Vec<Option<MaterialId>>,
}

pub type Reading = Result<Arc<MeshFile>, Diagnostic>;

/// Adds the files' own materials to `materials`.
pub fn read_all(
    requests: Vec<Request>,
    chapters: &[Chapter],
    images: &mut Images,
    materials: &mut Vec<Material>,
) -> HashMap<Request, Reading> {
    let (mut by_path, mut by_request, mut total) = (HashMap::new(), HashMap::new(), 0);
    for request in requests {
        let reading: &Reading = by_request.entry(request).or_insert_with_key(|request: &Request| {
            let path = files::resolve(chapters[request.chapter].folder, &request.name);
            let real = images.files.admit(&path).map_err(|cause| Diagnostic::io("read", &path, cause))?;
            let read = || read(&path, request.crease.map(f64::from_bits), images, materials);
            by_path.entry((real, request.crease)).or_insert_with(read).clone()
        });
        total += reading.as_ref().map_or(0, |file| file.mesh.size());
        if total > limits::PRIMITIVES {
            break;
        }
    }
    if total > limits::PRIMITIVES {
        let message =
            format!("the meshes add up to more than the limit of {} primitives", limits::PRIMITIVES);
        let help = "put a repeated mesh in `shapes`, and place it with `Instance`".to_owned();
        let refusal = Diagnostic::new(message).help(help);
        by_request.values_mut().for_each(|reading| *reading = Err(refusal.clone()));
    }
    by_request
}

fn read(path: &Path, crease: Option<f64>, images: &mut Images, materials: &mut Vec<Material>) -> Reading {
    let mut mesh = Mesh::read(images.files, path)?;
    if crease.is_some() || mesh.vertices.normals.iter().all(|&normal| normal == Default::default()) {
        mesh.smooth(crease.unwrap_or(CREASE));
    }
    let (mut ids, mut warnings) = (Vec::new(), Vec::new());
    for (surface, _) in mesh.parts() {
        let mut material = match surface.map(|index| &mesh.surfaces[index]) {
            Some(Surface { name, finish, color, map }) => {
                let texture = map.as_ref().map(|map| texture(map, images, &mut warnings)).transpose()?;
                Some(Material { color: *color, texture: texture.flatten(), ..Material::plain(name, *finish) })
            }
            None => None,
        };
        if !mesh.vertices.colors.is_empty() {
            let material = material.get_or_insert_with(|| Material::built_in().swap_remove(0));
            material.texture.get_or_insert_with(|| Box::new(Texture::VertexColors));
        }
        ids.push(material.is_some().then_some(MaterialId(materials.len() as u32)));
        materials.extend(material);
    }
    mesh.warnings.append(&mut warnings);
    Ok(Arc::new(MeshFile { mesh, materials: ids }))
}

/// Models often travel without their textures, or with ones in rare formats. They still render.
fn texture(
    map: &Map,
    images: &mut Images,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Box<Texture>>, Diagnostic> {
    let cause = match images.texture(&map.path, Encoding::Srgb) {
        Ok(image) => return Ok(Some(Box::new(Texture::Image { image, scale: map.scale }))),
        Err(cause) => cause,
    };
    let mut diagnostic = Diagnostic::io("read", &map.path, &cause);
    if let Some((source, offset)) = &map.origin {
        diagnostic = source.point(diagnostic, *offset);
    }
    if images.files.is_missing(&map.path)
        || matches!(cause.downcast_ref(), Some(image::ImageError::Unsupported(_)))
    {
        warnings.push(diagnostic.help("the material's plain colour is used".to_owned()));
        Ok(None)
    } else {
        Err(diagnostic)
    }
}
