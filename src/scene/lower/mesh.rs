//! `Mesh` objects, written out or from a file.

use std::borrow::Cow;
use std::sync::Arc;

use super::check::optional;
use super::mesh_files::{MeshFile, Request};
use super::objects::Context;
use super::{Check, Library, Lowering, Step, faces};
use crate::material::MaterialId;
use crate::math::Affine;
use crate::mesh::{FaceLayout, Triangulation, Vertices};
use crate::scene::mesh::{self, Mesh};
use crate::scene::schema::{Faces, Object};
use crate::world::{Appearance, ObjectId, Style};

/// How much of a mesh file's own look the objects around it replace.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cover {
    #[default]
    Nothing,
    Color,
    All,
}

impl Cover {
    pub fn of(style: Style) -> Self {
        match style {
            Style { material: Some(_), .. } => Self::All,
            Style { color: Some(_), .. } => Self::Color,
            _ => Self::Nothing,
        }
    }
}

/// The mesh before its transform. `None` once `check` has been told what is wrong.
pub fn lower(check: &mut Check, library: &Library, object: &Object, chapter: usize) -> Option<Arc<MeshFile>> {
    let Object::Mesh { file, vertices, faces, normals, uvs, crease, radius, .. } = object else {
        unreachable!("a {object} is not a mesh")
    };
    let angle = optional(*crease, |crease| check.between("crease", crease, 0.0, 180.0));
    let radius = optional(*radius, |radius| check.positive("radius", radius));
    let file = match (file, vertices, faces) {
        (Some(name), None, None) if normals.is_none() && uvs.is_none() => {
            // One that was not read comes after a refusal of all meshes.
            match library.meshes.get(&Request::new(chapter, name, *crease)) {
                Some(Ok(file)) => file.clone(),
                Some(Err(problem)) => return check.report("file", problem.clone()),
                None => return check.fail("file", "this mesh was not read"),
            }
        }
        (None, Some(vertices), Some(faces)) => {
            let mut mesh = Mesh::default();
            faces::vertices(check, vertices, normals, uvs, &None, &mut mesh.vertices)?;
            add_faces(check, &mut mesh, faces)?;
            angle?.into_iter().for_each(|crease| mesh.smooth(crease));
            Arc::new(MeshFile { mesh, materials: vec![None] })
        }
        _ => return check.fail("file", "a `Mesh` takes either `file`, or `vertices` and `faces`"),
    };
    file.mesh.warnings.iter().for_each(|warning| check.warn("file", || warning.clone()));
    angle.and(radius).map(|_| file)
}

fn add_faces(check: &mut Check, mesh: &mut Mesh, faces: &Faces) -> Option<()> {
    let (count, mut all_valid) = (mesh.vertices.positions.len(), Some(()));
    for (index, face) in faces.iter().enumerate() {
        all_valid = all_valid.and(check.within([Step::Field("faces"), Step::Index(index)], |check| {
            mesh::check_corners(face.len()).map_or_else(|message| check.fail("faces", message), Some)?;
            if let Some(at) = face.iter().position(|&corner| corner as usize >= count) {
                let message = mesh::no_vertex(face[at], count);
                return check.within([Step::Index(at)], |check| check.fail("faces", message));
            }
            let start = mesh.triangles.len();
            mesh.add_face(face);
            let corners =
                |triangle: &[u32; 3]| triangle.map(|corner| mesh.vertices.positions[corner as usize]);
            if mesh.triangles[start..]
                .iter()
                .all(|cut| matches!(Triangulation::of(&corners(cut)), Triangulation::Nothing))
            {
                check.sliver::<()>();
            }
            Some(())
        }));
    }
    all_valid
}

pub fn placed<'a>(mut vertices: Cow<'a, Vertices>, transform: &Option<Affine>) -> Cow<'a, Vertices> {
    if let Some(map) = transform {
        vertices.to_mut().transform(map);
    }
    vertices
}

impl Lowering<'_> {
    pub(super) fn mesh(&mut self, object: &Object, context: &Context, id: ObjectId) -> Option<()> {
        let file = lower(&mut self.check, self.library, object, context.chapter)?;
        let (mesh, mut numbers) = (&file.mesh, Vec::new());
        if let (&Object::Mesh { file: Some(_), radius, .. }, []) = (object, &mesh.triangles[..]) {
            return self.points(&mesh.vertices, radius, context, id);
        }
        for ((_, triangles), &own) in mesh.parts().zip(&file.materials) {
            let appearance = self.dress(self.appearance(context, false), own, context);
            let tag = self.geometry.tag(id, appearance);
            let (vertices, triangles) = if triangles.len() == mesh.triangles.len() {
                (Cow::Borrowed(&mesh.vertices), Cow::Borrowed(triangles))
            } else {
                let (vertices, triangles) = mesh.vertices.select(triangles, &mut numbers);
                (Cow::Owned(vertices), Cow::Owned(triangles))
            };
            let vertices = placed(vertices, &context.transform);
            self.geometry.add_triangles(&vertices, FaceLayout::Separate, triangles.iter().copied(), tag);
        }
        Some(())
    }

    /// Adds a mesh file's `own` material, unless the scene gives one.
    pub(super) fn dress(
        &mut self,
        mut appearance: Appearance,
        own: Option<MaterialId>,
        context: &Context,
    ) -> Appearance {
        appearance.style.material =
            appearance.style.material.or(own.filter(|_| self.shows(Cover::All, context)));
        appearance
    }

    /// Whether a part of a file's own look, which `hidden_by` would replace, is seen here.
    pub(super) fn shows(&mut self, hidden_by: Cover, context: &Context) -> bool {
        let shows = self.cover.max(Cover::of(context.style)) < hidden_by;
        if shows {
            self.changed_by = self.changed_by.into_iter().chain([hidden_by]).min();
        }
        shows
    }
}
