//! Walks a node's tree, and adds its surfaces and lights to the description.

use std::mem::take;

use super::context::Context;
use super::enclosures::Enclosure;
use super::materials;
use super::shapes::{self, holder};
use super::solids::Solid;
use super::state::{MATERIAL_BYTES, OBJECT_BYTES, ObjectList, Output};
use crate::description::Object;
use crate::formats::pov::budget::Budget;
use crate::formats::pov::lexer::Position;
use crate::formats::pov::model::{Node, Operation, Shape, Texture};
use crate::formats::pov::problem::{Parsed, Problem};

/// Objects in a row with the same clip share one `Clipped`, up to this many.
const MAX_SHARING: usize = 512;

impl Output<'_> {
    /// Adds an object of the scene, and charges `budget` for it. It has `texture` unless it has its own.
    pub fn add(&mut self, node: &Node, texture: &Texture, budget: &mut Budget) -> Parsed<()> {
        let context = Context {
            transform: None,
            texture,
            texture_transform: None,
            ior: None,
            no_shadow: false,
            is_in_intersection: false,
            is_hollow: false,
            is_clipped: false,
        };
        self.budget = take(budget);
        self.node(node, &context)?;
        *budget = take(&mut self.budget);
        Ok(())
    }

    fn node(&mut self, node: &Node, parent: &Context) -> Parsed<()> {
        self.budget.charge(OBJECT_BYTES, node.at)?;
        parent.within(node, |context| {
            if node.clips.is_empty() {
                return self.surfaces(node, context);
            }
            let clips =
                node.clips.iter().map(|clip| self.clip_volume(clip, context)).collect::<Parsed<_>>()?;
            self.clipped(clips, node.at, |output| output.surfaces(node, context))
        })
    }

    /// Adds a node without its clips. `context` is that within it.
    fn surfaces(&mut self, node: &Node, context: &Context) -> Parsed<()> {
        match &node.shape {
            Shape::Light(light) => self.light(light, context, node.at),
            Shape::Mesh(mesh) => self.mesh(mesh, context, node.at),
            Shape::Compound(operation, children) => self.compound(node, *operation, children, context),
            _ => {
                let Some(object) = self.simple(node, context)?.filter(|object| !self.list.repeats(object))
                else {
                    return Ok(());
                };
                self.enclosures.extend(Enclosure::new(self.list.objects.len(), node.is_inverted, context));
                self.list.push(object, node.at);
                Ok(())
            }
        }
    }

    /// Describes a simple shape with its material.
    pub(super) fn simple(&mut self, node: &Node, context: &Context) -> Parsed<Option<Object>> {
        // POV-Ray gives such a torus a second surface within it.
        if matches!(node.shape, Shape::Torus { major, minor } if minor > major)
            && (context.is_clipped || !context.texture.pigment.is_opaque())
        {
            return Err(Problem::new(
                "a clear or clipped `torus` that has no hole is not supported",
                node.at,
            ));
        }
        let known = self.materials.len();
        let (material, color) =
            self.materials.of(context.texture, context.texture_transform, context, node.at);
        let points = if let Shape::Polygon(points) = &node.shape { points.len() } else { 0 };
        self.budget.charge((self.materials.len() - known) * MATERIAL_BYTES + points * 128, node.at)?;
        Ok(shapes::describe(
            &node.shape,
            context.transform,
            Some(self.materials.name(material)),
            color.map(materials::color),
        ))
    }

    fn compound(
        &mut self,
        node: &Node,
        operation: Operation,
        children: &[Node],
        context: &Context,
    ) -> Parsed<()> {
        // The inner faces of a merge are only seen through something clear, or through a clip's opening.
        let is_union = operation == Operation::Union
            || children.len() == 1
            || (operation == Operation::Merge
                && !context.is_clipped
                && self.all(children, context, &hides_inside)?);
        if is_union {
            return children.iter().try_for_each(|child| self.node(child, context));
        }
        if self.all(children, context, &is_solid)? {
            let Solid { mut object, is_inverted, .. } = self.combined(operation, children, context, true)?;
            if let Object::Union { material, .. }
            | Object::Intersection { material, .. }
            | Object::Difference { material, .. } = &mut object
            {
                // No face takes this material. It only keeps the default one out of the scene.
                let (index, _) =
                    self.materials.of(context.texture, context.texture_transform, context, node.at);
                *material = Some(self.materials.name(index));
            }
            let is_inverted = is_inverted != node.is_inverted;
            self.enclosures.extend(Enclosure::new(self.list.objects.len(), is_inverted, context));
            self.list.push(object, node.at);
            return Ok(());
        }
        // Where some part is not a solid, each part's surface is clipped by all the others.
        let volumes =
            children.iter().map(|child| self.clip_volume(child, context)).collect::<Parsed<Vec<_>>>()?;
        for (index, child) in children.iter().enumerate() {
            let others = volumes
                .iter()
                .zip(children)
                .enumerate()
                .filter(|&(other, (_, node))| other != index && !matches!(node.shape, Shape::Light(_)));
            let clips = others.map(|(other, (volume, _))| {
                let keeps_outside =
                    operation == Operation::Merge || (operation == Operation::Difference && other > 0);
                self.budget.charge(volume.size * OBJECT_BYTES, node.at)?;
                Ok(Solid { is_inverted: volume.is_inverted != keeps_outside, ..volume.clone() })
            });
            let (clips, context) = (clips.collect::<Parsed<_>>()?, Context { is_clipped: true, ..*context });
            self.clipped(clips, child.at, |output| output.node(child, &context))?;
        }
        Ok(())
    }

    /// Tells whether `test` holds for all of some nodes, and for all within them.
    fn all(
        &mut self,
        nodes: &[Node],
        parent: &Context,
        test: &dyn Fn(&Node, &Context) -> bool,
    ) -> Parsed<bool> {
        for node in nodes {
            self.budget.charge(16, node.at)?;
            let holds = parent.within(node, |context| match &node.shape {
                _ if !test(node, context) => Ok(false),
                Shape::Compound(_, children) => self.all(children, context, test),
                _ => Ok(true),
            })?;
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds what `fill` adds, as far as it is inside all of `clips`.
    fn clipped(
        &mut self,
        clips: Vec<Solid>,
        at: Position,
        fill: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let objects = self.apart(fill)?.objects;
        let (inside, outside) = Solid::by_side(clips);
        match self.list.objects.last_mut() {
            Some(Object::Clipped { objects: earlier, inside: kept, outside: cut, .. })
                if earlier.len() < MAX_SHARING && (&*kept, &*cut) == (&inside, &outside) =>
            {
                earlier.extend(objects);
            }
            _ => self.list.push(holder!(Clipped { objects: objects, inside: inside, outside: outside }), at),
        }
        Ok(())
    }

    /// Returns what `fill` adds, in a list of its own.
    pub(super) fn apart(&mut self, fill: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<ObjectList> {
        let outer = take(&mut self.list);
        fill(self)?;
        self.flush_batches();
        Ok(std::mem::replace(&mut self.list, outer))
    }
}

fn hides_inside(node: &Node, context: &Context) -> bool {
    let is_compound = matches!(node.shape, Shape::Compound(..));
    is_solid(node, context)
        && !node.is_inverted
        && !matches!(node.shape, Shape::Mesh(_))
        && (is_compound || context.texture.pigment.is_opaque())
}

fn is_solid(node: &Node, _: &Context) -> bool {
    let has_inside = match &node.shape {
        Shape::Cone { is_open, .. } => !is_open,
        Shape::Mesh(mesh) => mesh.has_inside && mesh.textures.is_empty(),
        Shape::Disc { .. } | Shape::Polygon(_) | Shape::Light(_) => false,
        _ => true,
    };
    has_inside && node.clips.is_empty()
}
