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
    /// Lists the shapes of all documents, in order. A later one replaces an earlier one of the same name.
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
    /// A copy with its instances expanded would have this many objects and faces.
    pub objects: u64,
    /// The shape's instances are nested this deep.
    depth: usize,
}

struct Planner<'a, 'b> {
    meshes: &'b MeshFiles,
    check: &'b mut Checker,
    unvisited: HashMap<&'a str, Definition<'a>>,
    /// These shapes are being visited, outermost first.
    stack: Vec<Definition<'a>>,
    sizes: HashMap<&'a str, ShapeSize>,
    order: Vec<(Definition<'a>, ShapeSize)>,
    /// The shapes so far copy this many objects into solids.
    copies: u64,
}

/// Sorts the shapes topologically, by a depth-first search that also finds cycles. The result is empty if
/// a limit is passed, so that the error does not wait for huge shapes to be built.
pub fn plan<'a>(
    check: &mut Checker,
    meshes: &MeshFiles,
    shapes: &[Definition<'a>],
) -> Vec<(Definition<'a>, ShapeSize)> {
    let unvisited = shapes.iter().map(|&shape| (shape.name, shape)).collect();
    let mut planner = Planner {
        meshes,
        check,
        unvisited,
        stack: Vec::new(),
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
    fn fail(&mut self, shape: Definition, message: String) -> Option<()> {
        self.check.within(shape.path(), |check| check.fail("of", message))
    }

    fn visit(&mut self, name: &str) -> Option<()> {
        if let Some(start) = self.stack.iter().position(|ancestor| ancestor.name == name) {
            let cycle: String =
                self.stack[start..].iter().map(|ancestor| format!("\"{}\" → ", ancestor.name)).collect();
            self.fail(
                self.stack[start],
                format!("these shapes form a cycle of instances: {cycle}\"{name}\""),
            );
            return Some(());
        }
        let Some(shape) = self.unvisited.remove(name) else { return Some(()) };
        let mut size = ShapeSize::default();
        if self.stack.len() < limits::INSTANCE_DEPTH {
            self.stack.push(shape);
            size = self.measure(shape)?;
            self.stack.pop();
        }
        if self.stack.len().max(size.depth) >= limits::INSTANCE_DEPTH {
            return self.fail(
                shape,
                format!("instances are nested more than the limit of {} deep", limits::INSTANCE_DEPTH),
            );
        } else if self.copies > limits::COPIES {
            return self.fail(shape, too_many_copies());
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
                    let loaded = self.meshes.get(&MeshKey::new(shape.document, name, *crease));
                    loaded
                        .and_then(|loaded| loaded.as_ref().ok())
                        .map_or(0, |file| file.primitive_count() as u64)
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
