//! What objects refer to by name: materials, shapes, mesh files and animation tracks.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::context::StyleOverride;
use super::images::Images;
use super::mesh_files::{self, MeshFiles, MeshKey};
use super::shapes::{Definition, ShapeSize};
use super::{Checker, appearance};
use crate::description::{self, Description, Step};
use crate::error::Diagnostic;
use crate::material::{Material, MaterialId, MaterialModel, Phong};
use crate::text::suggest;
use crate::world::Model;

/// A named shape, built once.
pub struct Prototype<'a> {
    pub definition: Definition<'a>,
    pub size: ShapeSize,
    /// The shape holds this many instances once nested ones are expanded.
    pub instances: u64,
    /// This is the weakest override that would replace some of a mesh file's appearance in the shape.
    pub min_effective_override: Option<StyleOverride>,
    /// There is a model for each override. All but the first are built when they are first needed.
    pub models: [OnceLock<Arc<Model>>; 4],
}

/// The tracks that animate the objects of one name.
#[derive(Clone, Copy)]
pub struct TrackBinding {
    pub tracks_index: usize,
    pub animates_color: bool,
}

#[derive(Default)]
pub struct Library<'a> {
    pub materials: Vec<Material>,
    material_ids: HashMap<Box<str>, MaterialId>,
    /// A shape that could not be built, and has been reported, is `None`.
    pub shapes: HashMap<&'a str, Option<Prototype<'a>>>,
    pub meshes: MeshFiles,
    /// If any material is textured, objects must keep their transforms for the texture's coordinates.
    pub any_textured: bool,
    pub animated: HashMap<&'a str, TrackBinding>,
    /// Each named shape and animated object is built for this many rays.
    pub rays_per_model: f64,
}

impl<'a> Library<'a> {
    /// Makes a library that still lacks the shapes. Later documents replace the materials of
    /// earlier ones. `mesh_keys` are those of the documents' objects.
    pub fn new(
        check: &mut Checker,
        description: &'a Description,
        mut mesh_keys: Vec<MeshKey>,
        images: &mut Images<'a>,
    ) -> Self {
        let mut library = Self::default();
        for (name, material) in description::Material::built_in() {
            library.define(appearance::trusted_material(images, name, &material));
        }
        images.read_ahead(|images| {
            for document in &description.documents {
                images.folder = document.folder();
                for (name, described) in &document.scene.materials.0 {
                    appearance::material(&mut Checker::default(), images, name, described);
                }
            }
        });
        for (index, document) in description.documents.iter().enumerate() {
            images.folder = document.folder();
            for (name, described) in &document.scene.materials.0 {
                let steps = [Step::Document(index), Step::Field("materials"), Step::Key(name.clone())];
                let material =
                    check.within(steps, |check| appearance::material(check, images, name, described));
                // A wrong material keeps its name, so that its users are not reported as well.
                library.define(
                    material
                        .unwrap_or_else(|| Material::untextured(name, MaterialModel::Phong(Phong::MATTE))),
                );
            }
        }
        for shape in Definition::all(description) {
            MeshKey::collect(shape.document, shape.object, &mut mesh_keys);
        }
        library.meshes = mesh_files::read_all(mesh_keys, description, images, &mut library.materials);

        let animated = description.main().scene.animation.iter().flat_map(|animation| &animation.objects.0);
        library.animated.extend(animated.enumerate().map(|(tracks_index, (name, keys))| {
            (&**name, TrackBinding { tracks_index, animates_color: !keys.color.0.is_empty() })
        }));
        library
    }

    fn define(&mut self, material: Material) {
        self.any_textured |= material.is_textured() || material.opacity.is_some();
        let next = MaterialId(self.materials.len() as u32);
        match *self.material_ids.entry(material.name.clone()).or_insert(next) {
            id if id == next => self.materials.push(material),
            MaterialId(index) => self.materials[index as usize] = material,
        }
    }

    pub fn material(&self, check: &mut Checker, name: &str) -> Option<MaterialId> {
        self.material_ids.get(name).copied().or_else(|| {
            let help = suggest(name, self.material_ids.keys().map(|name| &**name));
            check.report("material", Diagnostic::new(format!("unknown material \"{name}\"")).help(help))
        })
    }

    pub fn shape(&self, check: &mut Checker, name: &str) -> Option<&Prototype<'a>> {
        match self.shapes.get(name) {
            Some(prototype) => prototype.as_ref(),
            None => {
                let help = suggest(name, self.shapes.keys().copied());
                check.report("of", Diagnostic::new(format!("unknown shape \"{name}\"")).help(help))
            }
        }
    }
}
