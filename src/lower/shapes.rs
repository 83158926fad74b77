//! Orders the named shapes so that each follows those it uses, and measures them before any is built.

use std::collections::HashMap;

use super::Checker;
use super::mesh_files::{MeshFiles, MeshKey};

use crate::description::{Description, Document, Object, Step};
use crate::limits;

/// A named shape as it is written.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub name: &'a str,
    pub document: usize,
    pub object: &'a Object,
}

impl<'a> Definition<'a> {
    /// Of all chapters, in order. A later one replaces an earlier one of the same name.
    pub fn all(description: &'a Description) -> Vec<Self> {
        let mut all = Vec::new();
        for (document, Document { scene, .. }) in description.documents.iter().enumerate() {
            all.extend(scene.shapes.0.iter().map(|(name, object)| Self { name, document, object }));
        }
        let last: HashMap<&str, usize> = all.iter().map(|shape| (shape.name, shape.document)).collect();
        all.retain(|shape| last[shape.name] == shape.document);
        all
    }

    pub fn path(&self) -> Vec<Step> {
        vec![Step::Document(self.document), Step::Field("shapes"), Step::Key(self.name.to_owned())]
    }
}

#[derive(Clone, Copy, Default)]
pub struct ShapeSize {
    /// How many objects and faces a copy with no instances would have.
    pub objects: u64,
    /// How deep its instances go.
    depth: usize,
}

struct Planner<'a, 'b> {
    meshes: &'b MeshFiles,
    check: &'b mut Checker,
    waiting: HashMap<&'a str, Definition<'a>>,
    /// Those that wait for the one at hand.
    chain: Vec<Definition<'a>>,
    sizes: HashMap<&'a str, ShapeSize>,
    order: Vec<(Definition<'a>, ShapeSize)>,
    /// Objects that all shapes so far copy into solids.
    copies: u64,
}

/// Empty if a limit is passed, so that the refusal does not wait for huge shapes to be built.
pub fn plan<'a>(
    check: &mut Checker,
    meshes: &MeshFiles,
    shapes: &[Definition<'a>],
) -> Vec<(Definition<'a>, ShapeSize)> {
    let waiting = shapes.iter().map(|&shape| (shape.name, shape)).collect();
    let mut planner = Planner {
        meshes,
        check,
        waiting,
        chain: Vec::new(),
        sizes: HashMap::new(),
        order: Vec::new(),
        copies: 0,
    };
    shapes.iter().try_for_each(|shape| planner.visit(shape.name)).map_or(Vec::new(), |()| planner.order)
}

pub fn too_many_copies() -> String {
    format!("instances inside CSG expand to more than the limit of {} objects and faces", limits::COPIES)
}

impl<'a> Planner<'a, '_> {
    fn refuse(&mut self, shape: Definition, message: String) -> Option<()> {
        self.check.within(shape.path(), |check| check.fail("of", message))
    }

    fn visit(&mut self, name: &str) -> Option<()> {
        if let Some(start) = self.chain.iter().position(|user| user.name == name) {
            let cycle: String =
                self.chain[start..].iter().map(|user| format!("\"{}\" → ", user.name)).collect();
            self.refuse(
                self.chain[start],
                format!("these shapes form a cycle of instances: {cycle}\"{name}\""),
            );
            return Some(());
        }
        let Some(shape) = self.waiting.remove(name) else { return Some(()) };
        let mut size = ShapeSize::default();
        if self.chain.len() < limits::INSTANCE_DEPTH {
            self.chain.push(shape);
            size = self.measure(shape)?;
            self.chain.pop();
        }
        if self.chain.len().max(size.depth) >= limits::INSTANCE_DEPTH {
            return self.refuse(
                shape,
                format!("instances are nested more than the limit of {} deep", limits::INSTANCE_DEPTH),
            );
        } else if self.copies > limits::COPIES {
            return self.refuse(shape, too_many_copies());
        }
        self.sizes.insert(shape.name, size);
        self.order.push((shape, size));
        Some(())
    }

    fn measure(&mut self, shape: Definition<'a>) -> Option<ShapeSize> {
        let (mut size, mut pending) = (ShapeSize::default(), vec![(shape.object, false)]);
        while let Some((object, in_solid)) = pending.pop() {
            let makes_solid = in_solid || !matches!(object, Object::Group { .. });
            pending.extend(object.children().iter().map(|child| (child, makes_solid)));
            let parts = match object {
                Object::Mesh { file: Some(name), crease, .. } => {
                    let reading = self.meshes.get(&MeshKey::new(shape.document, name, *crease));
                    reading
                        .and_then(|reading| reading.as_ref().ok())
                        .map_or(0, |file| file.mesh.size() as u64)
                }
                Object::Mesh { faces: Some(faces), .. } => faces.iter().count() as u64,
                Object::Instance { of, .. } => {
                    self.visit(of)?;
                    let used = self.sizes.get(of.as_str()).copied().unwrap_or_default();
                    size.depth = size.depth.max(used.depth + 1);
                    self.copies = self.copies.saturating_add(if in_solid { used.objects } else { 0 });
                    used.objects
                }
                _ => 0,
            };
            size.objects = size.objects.saturating_add(parts).saturating_add(1);
        }
        Some(size)
    }
}
