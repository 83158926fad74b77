//! Lowers `Mesh` objects, whether written out or from a file.

use std::borrow::Cow;
use std::sync::Arc;

use super::check::optional;
use super::context::Context;
use super::library::Library;
use super::lowering::Lowering;
use super::mesh_files::{LoadedMesh, MeshKey};
use super::{Checker, faces};
use crate::description::{Faces, Object, Step};
use crate::math::Affine;
use crate::mesh::{self, FaceLayout, Mesh, Triangulation, Vertices};
use crate::world::ObjectId;

/// Returns the mesh before its transform, or `None` after reporting a problem.
pub fn lower(
    check: &mut Checker,
    library: &Library,
    object: &Object,
    document: usize,
) -> Option<Arc<LoadedMesh>> {
    let Object::Mesh { file, vertices, faces, normals, uvs, crease, radius, .. } = object else {
        unreachable!("a {object} is not a mesh")
    };
    let angle = optional(*crease, |crease| check.between("crease", crease, 0.0, 180.0));
    let radius = optional(*radius, |radius| check.positive("radius", radius));
    let file = match (file, vertices, faces) {
        (Some(name), None, None) if normals.is_none() && uvs.is_none() => {
            // A file is left unread only if the meshes together passed their limit.
            match library.meshes.get(&MeshKey::new(document, name, *crease)) {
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
            Arc::new(LoadedMesh { mesh, materials: vec![None], warnings: Vec::new() })
        }
        _ => return check.fail("file", "a `Mesh` takes either `file`, or `vertices` and `faces`"),
    };
    file.warnings.iter().for_each(|warning| check.warn("file", || warning.clone()));
    angle.and(radius).map(|_| file)
}

fn add_faces(check: &mut Checker, mesh: &mut Mesh, faces: &Faces) -> Option<()> {
    let (count, mut all_valid) = (mesh.vertices.positions.len(), Some(()));
    for (index, face) in faces.iter().enumerate() {
        all_valid = all_valid.and(check.within([Step::Field("faces"), Step::Index(index)], |check| {
            mesh::check_corners(face.len()).map_or_else(|message| check.fail("faces", message), Some)?;
            if let Some(position) = face.iter().position(|&corner| corner as usize >= count) {
                let message = mesh::no_vertex(face[position], count);
                return check.within([Step::Index(position)], |check| check.fail("faces", message));
            }
            let start = mesh.triangles.len();
            mesh.add_face(face);
            let corners =
                |triangle: &[u32; 3]| triangle.map(|corner| mesh.vertices.positions[corner as usize]);
            if mesh.triangles[start..]
                .iter()
                .all(|triangle| matches!(Triangulation::of(&corners(triangle)), Triangulation::Degenerate))
            {
                check.degenerate::<()>();
            }
            Some(())
        }));
    }
    all_valid
}

pub fn transformed<'a>(mut vertices: Cow<'a, Vertices>, transform: &Option<Affine>) -> Cow<'a, Vertices> {
    if let Some(map) = transform {
        vertices.to_mut().transform(map);
    }
    vertices
}

impl Lowering<'_> {
    pub(super) fn mesh(&mut self, object: &Object, context: &Context, id: ObjectId) -> Option<()> {
        let file = lower(&mut self.check, self.library, object, context.document)?;
        let file = self.oriented_if_clear(file, context);
        let (mesh, mut index_map) = (&file.mesh, Vec::new());
        if let (&Object::Mesh { file: Some(_), radius, .. }, []) = (object, &mesh.triangles[..]) {
            return self.points(&mesh.vertices, radius, context, id);
        }
        for ((_, triangles), &file_material) in mesh.parts().zip(&file.materials) {
            let appearance = self.with_file_material(self.appearance(context, false), file_material, context);
            let tag = self.geometry.tag(id, appearance);
            let (vertices, triangles) = if triangles.len() == mesh.triangles.len() {
                (Cow::Borrowed(&mesh.vertices), Cow::Borrowed(triangles))
            } else {
                let (vertices, triangles) = mesh.vertices.select(triangles, &mut index_map);
                (Cow::Owned(vertices), Cow::Owned(triangles))
            };
            let vertices = transformed(vertices, &context.transform);
            self.geometry.add_triangles(&vertices, FaceLayout::Separate, triangles.iter().copied(), tag);
        }
        Some(())
    }
}
