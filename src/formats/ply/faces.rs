//! Reads the `face` and `tristrips` elements.

use super::colors::ColorProperties;
use super::header::Element;
use super::records::{Fault, Record, for_each_record, read_in_runs};
use super::values::Values;
use super::vertices::{check_uv, missing_position};
use crate::error::Diagnostic;
use crate::formats::missing_points::MissingPoints;
use crate::formats::splitter::VertexSplitter;
use crate::math::Vec2;
use crate::mesh::{Group, Mesh, Vertices, check_corners, no_vertex};

/// Reads the faces of one element, and checks their corners against the file's vertices.
pub struct FaceReader<'a, V> {
    pub element: &'a Element<'a>,
    /// This is the index of the property that lists a face's corners.
    pub corners: usize,
    pub vertices: Vertices,
    pub missing: &'a MissingPoints,
    /// These are only for placing errors.
    pub values: V,
}

impl<V: Values> FaceReader<'_, V> {
    #[inline(always)]
    fn vertex_index(&self, value: f64) -> Result<u32, Fault> {
        let (index, positions) = (value as u32, &self.vertices.positions);
        if f64::from(index) != value || index as usize >= positions.len() {
            return Err(no_vertex(value, positions.len()).into());
        }
        match self.missing.find(index as usize) {
            Some(point) => Err(Fault::Earlier(missing_position(point, positions, &self.values))),
            None => Ok(index),
        }
    }

    /// Checks a record's list of corners, and stores it in `face`.
    #[inline(always)]
    fn check_face(&self, record: &Record, face: &mut Vec<u32>) -> Result<(), Fault> {
        let corners = &record.lists[self.corners];
        check_corners(corners.len())?;
        face.clear();
        for &corner in corners {
            face.push(self.vertex_index(corner)?);
        }
        Ok(())
    }

    /// Reads polygons. If they have textures of their own, the mesh's groups hold those textures' numbers.
    pub fn read_faces(self, values: &mut V, texture_count: usize) -> Result<Mesh, Diagnostic> {
        let (element, positions) = (self.element, &self.vertices.positions);
        let color = ColorProperties::of(element).filter(|_| self.vertices.colors.is_empty());
        let uvs = element.find(&["texcoord"], true);
        let texture = element.find(&["texnumber"], false).filter(|_| texture_count > 0);
        if color.is_some() || uvs.is_some() || texture.is_some() {
            return self.read_with_attributes(values, color, uvs, texture);
        }
        let runs = read_in_runs(element, values, |numbers, values| {
            let (mut run, mut face) = (Mesh::default(), Vec::new());
            run.triangles.reserve_exact(numbers.len());
            for_each_record(element, numbers, values, |record| {
                self.check_face(record, &mut face)?;
                run.add_face_with(&face, |_, vertex| positions[vertex as usize]);
                Ok(())
            })?;
            Ok(run)
        })?;
        Ok(Mesh::from_parts(self.vertices, runs))
    }

    /// Reads faces that bring colours, (u, v) or textures of their own, and makes the vertices anew.
    fn read_with_attributes(
        &self,
        values: &mut V,
        color_source: Option<ColorProperties>,
        uv_source: Option<usize>,
        texture_source: Option<usize>,
    ) -> Result<Mesh, Diagnostic> {
        let (mut mesh, mut splitter, mut face) = (Mesh::default(), VertexSplitter::new(), Vec::new());
        let file = &self.vertices;
        for_each_record(self.element, 0..self.element.count, values, |record| {
            self.check_face(record, &mut face)?;
            let (color, vertices) = (color_source.map(|color| color.encoded(record)), &mut mesh.vertices);
            let uvs: &[[f64; 2]] = uv_source.map_or(&[], |list| record.lists[list].as_chunks().0);
            for (number, corner) in face.iter_mut().enumerate() {
                let position = *corner as usize;
                let uv = uvs.get(number).map(|&[u, v]| check_uv(u, v)).transpose()?;
                let uv = uv.or(file.uvs.get(position).copied()).or(uv_source.map(|_| Vec2::default()));
                *corner = splitter.vertex(position, (color, uv), || {
                    vertices.positions.push(file.positions[position]);
                    vertices.normals.extend(file.normals.get(position));
                    vertices.uvs.extend(uv);
                    vertices.colors.extend(color.or(file.colors.get(position).copied()));
                });
            }
            // MeshLab gives a face with no texture the number −1.
            let number = texture_source.map_or(0.0, |index| record.scalars[index]);
            let material =
                (number >= 0.0 && !(uvs.is_empty() && file.uvs.is_empty())).then_some(number as usize);
            if mesh.groups.last().is_none_or(|group| group.material != material) {
                mesh.groups.push(Group { start: mesh.triangles.len(), material });
            }
            mesh.add_face(&face);
            Ok(())
        })?;
        if let Some(color) = color_source {
            color.decode(&mut mesh.vertices.colors);
        }
        Ok(mesh)
    }

    /// Reads strips of triangles, which −1 separates.
    pub fn read_strips(self, values: &mut V) -> Result<Mesh, Diagnostic> {
        let mut mesh = Mesh::default();
        for_each_record(self.element, 0..self.element.count, values, |record| {
            for strip in record.lists[self.corners].split(|&corner| corner == -1.0) {
                for (number, triangle) in strip.windows(3).enumerate() {
                    let [a, b, c] = [triangle[number % 2], triangle[1 - number % 2], triangle[2]]
                        .map(|corner| self.vertex_index(corner));
                    mesh.triangles.push([a?, b?, c?]);
                }
            }
            Ok(())
        })?;
        mesh.vertices = self.vertices;
        Ok(mesh)
    }
}
