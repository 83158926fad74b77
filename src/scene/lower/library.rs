//! The named materials and shapes that objects refer to.

use std::collections::HashMap;
use std::sync::Arc;

use super::appearance;
use super::images::Images;
use super::{Check, Lowering, Step};
use crate::error::{Diagnostic, suggest};
use crate::limits;
use crate::material::{Finish, Material, MaterialId, Phong};
use crate::scene::schema;
use crate::scene::schema::{Named, Object};
use crate::world::Model;

/// A named shape, built once.
pub struct Prototype<'a> {
    pub description: &'a Object,
    pub model: Arc<Model>,
    /// How many instances it holds, with nested ones counted out.
    pub instances: u64,
    /// How many objects a copy of it with no instances would have.
    pub objects: u64,
    /// How deep its instances go.
    pub depth: usize,
}

pub struct Library<'a> {
    pub materials: Vec<Material>,
    material_ids: HashMap<Box<str>, MaterialId>,
    /// `None` for a shape that could not be built, and has been reported.
    shapes: HashMap<&'a str, Option<Prototype<'a>>>,
    /// Whether objects must remember their transforms for a pattern's sake.
    pub any_pattern: bool,
}

impl Default for Library<'_> {
    fn default() -> Self {
        let materials = Material::built_in();
        let material_ids =
            (0..).map(MaterialId).zip(&materials).map(|(id, material)| (material.name.clone(), id)).collect();
        Self { materials, material_ids, shapes: HashMap::new(), any_pattern: false }
    }
}

impl<'a> Library<'a> {
    pub fn new(check: &mut Check, scene: &'a schema::Scene, images: &mut Images) -> Self {
        let mut library = Self::default();
        for (name, written) in &scene.materials.0 {
            let steps = [Step::Field("materials"), Step::Key(name.clone())];
            // A wrong material keeps its name, so that its users are not reported as well.
            let material = check.within(steps, |check| appearance::material(check, images, name, written));
            library.define(material.unwrap_or_else(|| Material::plain(name, Finish::Phong(Phong::MATTE))));
        }
        library.build_shapes(check, &scene.shapes);
        library
    }

    fn define(&mut self, material: Material) {
        self.any_pattern |= material.is_patterned();
        let next = MaterialId(self.materials.len() as u32);
        match *self.material_ids.entry(material.name.clone()).or_insert(next) {
            id if id == next => self.materials.push(material),
            MaterialId(index) => self.materials[index as usize] = material,
        }
    }

    /// Checks the finish of a material that has no name.
    pub fn finish(check: &mut Check, material: &schema::Material) -> Option<Finish> {
        appearance::finish(check, material)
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

    fn build_shapes(&mut self, check: &mut Check, shapes: &'a Named<Object>) {
        self.shapes = shapes.0.iter().map(|(name, _)| (name.as_str(), None)).collect();
        let mut waiting: HashMap<&str, &Object> =
            shapes.0.iter().map(|(name, object)| (name.as_str(), object)).collect();
        for (name, _) in &shapes.0 {
            self.build_shape(check, name, &mut waiting, &mut Vec::new());
        }
    }

    /// Builds the shapes that it uses first. `chain` is those that are waiting for this one.
    fn build_shape(
        &mut self,
        check: &mut Check,
        name: &'a str,
        waiting: &mut HashMap<&str, &'a Object>,
        chain: &mut Vec<&'a str>,
    ) {
        let steps = || [Step::Field("shapes"), Step::Key(name.to_owned())];
        if let Some(start) = chain.iter().position(|&user| user == name) {
            let cycle = chain[start..].join("\" → \"");
            check.within(steps(), |check| {
                check.fail::<()>(
                    "of",
                    format_args!("these shapes form a cycle of instances: \"{cycle}\" → \"{name}\""),
                )
            });
            return;
        }
        let Some(description) = waiting.remove(name) else { return };
        let (mut objects, mut depth) = (0u64, 0);
        if chain.len() < limits::INSTANCE_DEPTH {
            chain.push(name);
            let mut pending = vec![description];
            while let Some(object) = pending.pop() {
                pending.extend(object.children());
                objects = objects.saturating_add(if let Object::Mesh { faces, .. } = object {
                    faces.len() as u64
                } else {
                    1
                });
                if let Object::Instance { of, .. } = object {
                    self.build_shape(check, of, waiting, chain);
                    if let Some(Some(used)) = self.shapes.get(of.as_str()) {
                        (objects, depth) = (objects.saturating_add(used.objects), depth.max(used.depth + 1));
                    }
                }
            }
            chain.pop();
        }
        let prototype = check.within(steps(), |check| {
            if chain.len().max(depth) >= limits::INSTANCE_DEPTH {
                return check.fail(
                    "of",
                    format_args!(
                        "instances are nested more than the limit of {} deep",
                        limits::INSTANCE_DEPTH
                    ),
                );
            }
            let mut lowering = Lowering::new(self, check.path.clone());
            lowering.add(description);
            let part = lowering.finish();
            let instances = part.instances;
            let geometry = part.conclude(check)?;
            Some(Prototype {
                description,
                model: Arc::new(Model::new(geometry, &self.materials)),
                instances,
                objects,
                depth,
            })
        });
        self.shapes.insert(name, prototype);
    }
}
