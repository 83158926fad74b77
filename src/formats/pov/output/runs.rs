//! Hands the finished objects to lowering in runs, and finds where any part of the scene was written.

use std::sync::Arc;

use crate::description::{Object, ObjectRuns, Origin, Step};
use crate::error::{Error, Place};
use crate::formats::pov::lexer::Position;
use crate::source::Source;

/// A run has about this many objects and vertices.
const RUN_WEIGHT: usize = 4096;

pub struct Runs {
    objects: Vec<Object>,
    starts: Vec<usize>,
}

impl Runs {
    pub fn new(objects: Vec<Object>) -> Self {
        let (mut starts, mut weight) = (vec![0], 0);
        for (index, object) in objects.iter().enumerate() {
            if weight >= RUN_WEIGHT {
                starts.push(index);
                weight = 0;
            }
            weight += 1 + if let Object::Mesh { vertices: Some(vertices), .. } = object {
                vertices.len()
            } else {
                object.children().len()
            };
        }
        Self { objects, starts }
    }
}

impl ObjectRuns for Runs {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error> {
        let end = self.starts.get(run + 1).copied().unwrap_or(self.objects.len());
        self.objects[self.starts[run]..end].iter().for_each(visit);
        Ok(())
    }

    fn may_name_files(&self, _: usize) -> bool {
        false
    }
}

pub struct Places {
    pub sources: Vec<Arc<Source>>,
    pub objects: Vec<Position>,
    pub lights: Vec<Position>,
    pub materials: Vec<(String, Position)>,
    pub camera: Position,
}

impl Origin for Places {
    fn place(&self, path: &[Step]) -> Place {
        let position = match (path.first().and_then(Step::name), path.get(1)) {
            (Some("objects"), Some(&Step::Index(index))) => self.objects.get(index),
            (Some("lights"), Some(&Step::Index(index))) => self.lights.get(index),
            (Some("materials"), Some(key)) => {
                self.materials.iter().find(|(name, _)| key.name() == Some(name)).map(|(_, at)| at)
            }
            (Some("camera"), _) => Some(&self.camera).filter(|&&at| at != Position::default()),
            _ => None,
        };
        position.map_or_else(
            || self.sources[0].file_place(),
            |at| self.sources[at.file as usize].place(at.offset as usize),
        )
    }
}
