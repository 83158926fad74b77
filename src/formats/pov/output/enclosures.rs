//! Finds the solid that holds the camera, since fog does not reach inside one that is not `hollow`.

use super::context::Context;
use crate::description::Object;
use crate::math::Vec3;
use crate::parallel;

/// A task tests this many solids, which takes far longer than handing it out.
const SOLIDS_PER_TASK: usize = 4096;

/// Tells whether a described solid contains a point. Readers know no shapes, so their caller supplies it.
pub type InsideTest = fn(&Object, Vec3) -> bool;

/// A solid that keeps fog out.
pub struct Enclosure {
    /// This is its index in the scene's list of objects.
    pub index: usize,
    /// If this is true, its inside is what lies around the object.
    is_inverted: bool,
    pub is_opaque: bool,
}

impl Enclosure {
    pub fn new(index: usize, is_inverted: bool, context: &Context) -> Option<Self> {
        let is_opaque = context.texture.pigment.is_opaque();
        (!context.is_hollow && !context.is_clipped).then_some(Self { index, is_inverted, is_opaque })
    }

    fn contains(&self, point: Vec3, objects: &[Object], inside_test: InsideTest) -> bool {
        let is_in_object = match &objects[self.index] {
            // To POV-Ray, these have the inside that they would have with their caps.
            object @ (Object::Cylinder { open: true, .. } | Object::Cone { open: true, .. }) => {
                inside_test(&capped(object.clone()), point)
            }
            object => inside_test(object, point),
        };
        is_in_object != self.is_inverted
    }
}

/// Lists those of `enclosures` that contain a point, in order. A molecule has one for each atom and bond.
pub fn around<'a>(
    point: Vec3,
    enclosures: &'a [Enclosure],
    objects: &[Object],
    inside_test: InsideTest,
) -> Vec<&'a Enclosure> {
    let search = |chunk: &'a [Enclosure]| -> Vec<&'a Enclosure> {
        chunk.iter().filter(|solid| solid.contains(point, objects, inside_test)).collect()
    };
    parallel::map(enclosures.chunks(SOLIDS_PER_TASK), search).concat()
}

fn capped(mut object: Object) -> Object {
    if let Object::Cylinder { open, .. } | Object::Cone { open, .. } = &mut object {
        *open = false;
    }
    object
}
