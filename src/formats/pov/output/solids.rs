//! Describes the insides of nodes. The description has no complement, so one is carried outward by De
//! Morgan's laws until it can be subtracted.

use super::context::Context;
use super::shapes::{self, holder};
use super::state::{OBJECT_BYTES, Output};
use crate::description::Object;
use crate::formats::pov::model::{Node, Operation, Shape};
use crate::formats::pov::problem::{Parsed, Problem};
use crate::limits;

#[derive(Clone)]
pub struct Solid {
    pub object: Object,
    /// If this is true, the solid is all that is outside the object.
    pub is_inverted: bool,
    /// The object holds about this many others.
    pub size: usize,
}

impl Solid {
    fn new(object: Object) -> Self {
        Self { object, is_inverted: false, size: 1 }
    }

    fn inverted_if(self, condition: bool) -> Self {
        Self { is_inverted: self.is_inverted != condition, ..self }
    }

    /// Returns the objects of the solids that are not inverted, and of those that are.
    pub fn by_side(solids: Vec<Self>) -> (Vec<Object>, Vec<Object>) {
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        solids
            .into_iter()
            .for_each(|solid| if solid.is_inverted { &mut outside } else { &mut inside }.push(solid.object));
        (inside, outside)
    }

    fn intersection(parts: Vec<Self>) -> Self {
        let size = 1 + parts.iter().map(|part| part.size).sum::<usize>();
        let (mut inside, mut outside) = Self::by_side(parts);
        if inside.is_empty() {
            return Self { object: holder!(Union { objects: outside }), is_inverted: true, size };
        }
        let mut object =
            if inside.len() == 1 { inside.remove(0) } else { holder!(Intersection { objects: inside }) };
        if !outside.is_empty() {
            outside.insert(0, object);
            object = holder!(Difference { objects: outside });
        }
        Self { object, is_inverted: false, size }
    }
}

impl Output<'_> {
    /// Describes the inside of any node, without materials.
    pub(super) fn clip_volume(&mut self, node: &Node, parent: &Context) -> Parsed<Solid> {
        self.solid(node, parent, false)
    }

    /// Describes a compound of `children`, whose faces are seen if it `is_drawn`.
    pub(super) fn combined(
        &mut self,
        operation: Operation,
        children: &[Node],
        context: &Context,
        is_drawn: bool,
    ) -> Parsed<Solid> {
        let is_union = matches!(operation, Operation::Union | Operation::Merge) || children.is_empty();
        let parts = children.iter().enumerate().map(|(index, child)| {
            let is_cutter = operation == Operation::Difference && index > 0;
            Ok(self.solid(child, context, is_drawn)?.inverted_if(is_union || is_cutter))
        });
        Ok(Solid::intersection(parts.collect::<Parsed<_>>()?).inverted_if(is_union))
    }

    fn solid(&mut self, node: &Node, parent: &Context, is_drawn: bool) -> Parsed<Solid> {
        if node.depth as usize > limits::NESTING {
            return Err(Problem::new(limits::nested_too_deep(), node.at));
        }
        self.budget.charge(OBJECT_BYTES, node.at)?;
        parent.within(node, |context| {
            let outline = |shape: &Shape| shapes::describe(shape, context.transform, None, None);
            let object = match node.shape {
                Shape::Compound(operation, ref children) => return self.combined(operation, children, context, is_drawn),
                Shape::Mesh(ref mesh) if is_drawn => self.closed_mesh(mesh, context, node.at)?,
                Shape::Mesh(ref mesh) if mesh.has_inside => {
                    let message = "a mesh that clips, or that is in a solid with open parts or a `texture_list`, is not supported";
                    return Err(Problem::new(message, node.at));
                }
                _ if is_drawn => self.simple(node, context)?,
                Shape::Cone { ends, radii, .. } => outline(&Shape::Cone { ends, radii, is_open: false }),
                Shape::Disc { center, normal, .. } => outline(&Shape::Plane { normal, distance: normal.dot(center) }),
                Shape::Polygon(_) => None,
                ref shape => outline(shape),
            };
            Ok(Solid::new(object.unwrap_or(holder!(Union { objects: Vec::new() }))))
        })
        .and_then(|solid| {
            let mut parts = vec![solid.inverted_if(node.is_inverted)];
            for clip in &node.clips {
                parts.push(parent.within(node, |context| self.clip_volume(clip, context))?);
            }
            Ok(if parts.len() == 1 { parts.remove(0) } else { Solid::intersection(parts) })
        })
    }
}
