//! Lowers `Mesh` objects, whether written out or from a file.

use std::borrow::Cow;
use std::sync::Arc;

use super::check::optional;
use super::context::Context;
use super::library::Library;
use super::lowering::Lowering;
use super::mesh_files::{LoadedMesh, MeshKey};
use super::{Checker, assembly, faces, shapes};
use crate::description::{Faces, Object, Step};
use crate::math::Affine;
use crate::mesh::{self, Mesh, Triangulation, Vertices};
use crate::parallel;
use crate::world::{Appearance, ObjectId};

/// Returns all of an object's faces as one mesh before its transform, or `None` after reporting a problem.
pub fn lower(
    check: &mut Checker,
    library: &Library,
    object: &Object,
    document: usize,
) -> Option<Arc<LoadedMesh>> {
    let file = load(check, library, object, document)?;
    if file.assembly.placements.is_empty() {
        return Some(file);
    }
    let (mesh, material) =
        assembly::flatten(&file.assembly).or_else(|| check.fail("file", shapes::too_many_copies()))?;
    Some(Arc::new(LoadedMesh { mesh, materials: vec![material], ..LoadedMesh::default() }))
}

fn load(check: &mut Checker, library: &Library, object: &Object, document: usize) -> Option<Arc<LoadedMesh>> {
    let Object::Mesh { file, vertices, faces, normals, uvs, colors, crease, radius, .. } = object else {
        unreachable!("a {object} is not a mesh")
    };
    let angle = optional(*crease, |crease| check.between("crease", crease, 0.0, 180.0));
    let radius = optional(*radius, |radius| check.positive("radius", radius));
    let file = match (file, vertices, faces) {
        (Some(name), None, None) if normals.is_none() && uvs.is_none() && colors.is_none() => {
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
            mesh.vertices.colors =
                faces::colors(check, colors.as_deref().unwrap_or_default(), vertices.len())?;
            add_faces(check, &mut mesh, faces)?;
            angle?.into_iter().for_each(|crease| mesh.smooth(crease));
            Arc::new(LoadedMesh { mesh, materials: vec![None], ..LoadedMesh::default() })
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
        if let Cow::Borrowed(original) = vertices {
            // Appending copies on all cores, which cloning does not.
            vertices = Cow::Owned(Vertices { mirrored: original.mirrored, ..Vertices::default() });
            vertices.to_mut().append(original);
        }
        vertices.to_mut().transform(map);
    }
    vertices
}

/// The triangles of one material, and the vertices that they use.
type Part<'a> = (Cow<'a, Vertices>, Cow<'a, [[u32; 3]]>);

fn separate_parts(mesh: &Mesh) -> Vec<Part<'_>> {
    let parts: Vec<_> = mesh.parts().map(|(_, triangles)| triangles).collect();
    if let [triangles] = parts[..] {
        return vec![(Cow::Borrowed(&mesh.vertices), Cow::Borrowed(triangles))];
    }
    let index_maps = parallel::PerThread::new();
    parallel::map(parts, |triangles| {
        // Unlike zeros that are written, these take no pages until they are used.
        let zeros = || vec![0; mesh.vertices.positions.len()];
        let (vertices, triangles) = index_maps.with(zeros, |map| mesh.vertices.select(triangles, map));
        (Cow::Owned(vertices), Cow::Owned(triangles))
    })
}

impl Lowering<'_> {
    pub(super) fn mesh(&mut self, object: &Object, context: &Context, id: ObjectId) -> Option<()> {
        let file = load(&mut self.check, self.library, object, context.document)?;
        match *object {
            Object::Mesh { radius, .. } if !file.assembly.placements.is_empty() => {
                self.assembly(&file.assembly, radius, context, id)
            }
            Object::Mesh { file: Some(_), radius, .. } if file.mesh.triangles.is_empty() => {
                self.points(&file.mesh.vertices, radius, context, id)
            }
            _ => {
                self.faces(file, context, id);
                Some(())
            }
        }
    }

    pub(super) fn faces(&mut self, file: Arc<LoadedMesh>, context: &Context, id: ObjectId) {
        let (file, is_closed_mesh) = self.oriented_if_transmissive(file, context);
        let mesh = &file.mesh;
        for ((vertices, triangles), &file_material) in separate_parts(mesh).into_iter().zip(&file.materials) {
            let appearance = self.with_file_material(self.appearance(context, false), file_material, context);
            let tag = self.geometry.tag(id, Appearance { is_closed_mesh, ..appearance });
            let vertices = transformed(vertices, &context.transform);
            self.geometry.add_mesh(&vertices, &triangles, tag);
        }
    }
}
