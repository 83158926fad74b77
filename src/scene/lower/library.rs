//! The named materials and shapes that objects refer to.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::animated_instances::Cast;
use super::images::Images;
use super::mesh::Cover;
use super::mesh_files::{self, Reading, Request};
use super::shapes::{self, Definition, Extent};
use super::{Check, Lowering, Step, appearance};
use crate::error::Diagnostic;
use crate::material::{Material, MaterialId, MaterialModel, Phong};
use crate::scene::schema;
use crate::text::suggest;
use crate::world::Model;

/// One of a scene's files.
pub struct Chapter<'a> {
    pub folder: &'a Path,
    pub scene: &'a schema::Scene,
}

/// A named shape, built once.
pub struct Prototype<'a> {
    pub definition: Definition<'a>,
    pub extent: Extent,
    /// How many instances it holds, with nested ones counted out.
    pub instances: u64,
    /// The least cover that replaces something of a mesh file's own look in it.
    pub changed_by: Option<Cover>,
    /// By cover. All but the first are built when they are first needed.
    models: [OnceLock<Arc<Model>>; 3],
}

pub struct Library<'a> {
    pub materials: Vec<Material>,
    material_ids: HashMap<Box<str>, MaterialId>,
    /// `None` for a shape that could not be built, and has been reported.
    shapes: HashMap<&'a str, Option<Prototype<'a>>>,
    pub(super) meshes: HashMap<Request, Reading>,
    /// Whether objects must remember their transforms for a pattern's sake.
    pub any_textured: bool,
    pub cast: Cast,
}

impl Default for Library<'_> {
    fn default() -> Self {
        let materials = Material::built_in();
        let material_ids =
            (0..).map(MaterialId).zip(&materials).map(|(id, material)| (material.name.clone(), id)).collect();
        Self {
            materials,
            material_ids,
            shapes: HashMap::new(),
            meshes: HashMap::new(),
            any_textured: false,
            cast: Cast::new(),
        }
    }
}

impl<'a> Library<'a> {
    /// Later chapters replace the definitions of earlier ones. `requests` are for their objects.
    pub fn new(
        check: &mut Check,
        chapters: &[Chapter<'a>],
        mut requests: Vec<Request>,
        images: &mut Images<'a>,
    ) -> Self {
        let mut library = Self::default();
        for (chapter, Chapter { folder, scene }) in chapters.iter().enumerate() {
            images.folder = folder;
            for (name, written) in &scene.materials.0 {
                let steps = [Step::Chapter(chapter), Step::Field("materials"), Step::Key(name.clone())];
                // A wrong material keeps its name, so that its users are not reported as well.
                let material =
                    check.within(steps, |check| appearance::material(check, images, name, written));
                library.define(
                    material.unwrap_or_else(|| Material::plain(name, MaterialModel::Phong(Phong::MATTE))),
                );
            }
        }
        let shapes = Definition::all(chapters);
        shapes.iter().for_each(|shape| Request::collect(shape.chapter, shape.description, &mut requests));
        library.meshes = mesh_files::read_all(requests, chapters, images, &mut library.materials);
        library.shapes = shapes.iter().map(|shape| (shape.name, None)).collect();
        for (definition, extent) in shapes::plan(check, &library, &shapes) {
            let prototype = library.build(check, definition, extent);
            library.shapes.insert(definition.name, prototype);
        }
        library
    }

    fn define(&mut self, material: Material) {
        self.any_textured |= material.is_textured();
        let next = MaterialId(self.materials.len() as u32);
        match *self.material_ids.entry(material.name.clone()).or_insert(next) {
            id if id == next => self.materials.push(material),
            MaterialId(index) => self.materials[index as usize] = material,
        }
    }

    pub(super) fn material(&self, check: &mut Check, name: &str) -> Option<MaterialId> {
        self.material_ids.get(name).copied().or_else(|| {
            let help = suggest(name, self.material_ids.keys().map(|name| &**name));
            check.report("material", Diagnostic::new(format!("unknown material \"{name}\"")).help(help))
        })
    }

    pub(super) fn shape(&self, check: &mut Check, name: &str) -> Option<&Prototype<'a>> {
        match self.shapes.get(name) {
            Some(prototype) => prototype.as_ref(),
            None => check.report(
                "of",
                Diagnostic::new(format!("unknown shape \"{name}\""))
                    .help(suggest(name, self.shapes.keys().copied())),
            ),
        }
    }

    /// The shapes that it uses must be built already.
    fn build(&self, check: &mut Check, definition: Definition<'a>, extent: Extent) -> Option<Prototype<'a>> {
        let lowering = self.lower(definition, Cover::Nothing);
        let (changed_by, lowered) = (lowering.changed_by, lowering.finish());
        let instances = lowered.instances;
        let geometry = check.within(definition.path(), |check| lowered.conclude(check))?;
        let models = [Arc::new(Model::new(geometry)).into(), OnceLock::new(), OnceLock::new()];
        Some(Prototype { definition, extent, instances, changed_by, models })
    }

    fn lower(&self, definition: Definition, cover: Cover) -> Lowering<'_> {
        let mut lowering = Lowering::new(self, definition.path());
        lowering.cover = cover;
        lowering.add(definition.description);
        lowering
    }

    /// What is inside a model overrides what is around it. So where an instance should replace a
    /// mesh file's own look, it needs a model without that.
    pub(super) fn model(&self, prototype: &Prototype, cover: Cover) -> Arc<Model> {
        let cover =
            if prototype.changed_by.is_some_and(|least| cover >= least) { cover } else { Cover::Nothing };
        let slot = &prototype.models[cover as usize];
        slot.get().cloned().unwrap_or_else(|| {
            // Not under the lock: while it waits for other threads, this one may get here again.
            let model = Model::new(self.lower(prototype.definition, cover).finish().geometry);
            slot.get_or_init(|| Arc::new(model)).clone()
        })
    }
}
