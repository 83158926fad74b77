//! Lowers the mesh files that place parts. A part that stands in several places is built once.

use std::sync::Arc;

use super::context::{Context, StyleOverride};
use super::lowering::Lowering;
use super::mesh_files::{LoadedAssembly, LoadedPiece};
use super::primitive;
use crate::color::Color;
use crate::description::{Object, Placement};
use crate::limits;
use crate::material::MaterialId;
use crate::math::{Affine, Bounds};
use crate::mesh::Mesh;
use crate::world::{Appearance, Instance, Model, ObjectId};

/// Without a `radius`, lines and points have one of this share of their piece's diagonal.
const RADIUS_SHARE: f64 = 1.0 / 400.0;

impl Lowering<'_> {
    /// Adds each placement as a child of the object `id`.
    pub(super) fn assembly(
        &mut self,
        assembly: &LoadedAssembly,
        radius: Option<f64>,
        context: &Context,
        id: ObjectId,
    ) -> Option<()> {
        let uses = use_counts(assembly);
        let rays = self.library.rays_per_model / assembly.parts.len() as f64;
        let mut models = vec![None; assembly.parts.len()];
        for Placement { part, transform, node, name } in &assembly.placements {
            let id = self.geometry.object_table.add(Some((id, *node)), name.as_deref());
            let transform = context.transform.map_or(*transform, |outer| outer * *transform);
            let pieces = &assembly.parts[*part];
            if uses[*part] == 1 || !is_invertible(&transform) {
                let transform = (transform != Affine::IDENTITY).then_some(transform);
                self.part(pieces, radius, &Context { transform, ..*context }, id)?;
                continue;
            }
            if models[*part].is_none() {
                let outer = std::mem::take(&mut self.geometry);
                let inner = self.geometry.object_table.add(None, None);
                let outcome = self.part(pieces, radius, &Context { transform: None, ..*context }, inner);
                let geometry = std::mem::replace(&mut self.geometry, outer);
                models[*part] = Some(outcome.map(|()| Arc::new(Model::new(geometry, rays)))?);
            }
            self.instances = self.instances.saturating_add(1);
            let tag = self.geometry.tag(id, Appearance { style: context.style, object_frame: None });
            self.geometry.add_instance(Instance::new(models[*part].clone()?, &transform), tag);
        }
        Some(())
    }

    fn part(
        &mut self,
        pieces: &[LoadedPiece],
        radius: Option<f64>,
        context: &Context,
        id: ObjectId,
    ) -> Option<()> {
        for piece in pieces {
            if piece.faces.mesh.triangles.is_empty() {
                self.lines_or_points(piece, radius, context, id)?;
            } else {
                self.faces(piece.faces.clone(), context, id);
            }
        }
        Some(())
    }

    /// Adds a capsule for each line, or else a sphere for each point. Their radius is not transformed.
    fn lines_or_points(
        &mut self,
        LoadedPiece { faces, lines }: &LoadedPiece,
        radius: Option<f64>,
        context: &Context,
        id: ObjectId,
    ) -> Option<()> {
        let (vertices, transform) = (&faces.mesh.vertices, context.transform.unwrap_or(Affine::IDENTITY));
        let positions: Vec<_> = vertices.positions.iter().map(|&point| transform.point(point)).collect();
        let diagonal = Bounds::of_points(positions.iter().copied()).size().length();
        let radius = radius.unwrap_or(RADIUS_SHARE * if diagonal > 0.0 { diagonal } else { 1.0 });
        let base = self.with_file_material(self.appearance(context, false), faces.materials[0], context);
        let is_colored = !vertices.colors.is_empty() && self.is_visible(StyleOverride::Color, context);
        let factor = self.library.materials[base.style.material.unwrap_or_default().0 as usize].color;
        let points = (0..positions.len() as u32).filter(|_| lines.is_empty()).map(|point| [point; 2]);
        for ends in lines.iter().copied().chain(points).map(|ends| ends.map(|end| end as usize)) {
            let [from, to] = ends.map(|end| positions[end].to_array().into());
            let (material, color, name, transform) = (None, None, None, None);
            let object = match from == to {
                true => Object::Sphere { center: from, radius, material, color, name, transform },
                false => Object::Capsule { from, to, radius, material, color, name, transform },
            };
            let (shape, mut appearance) = (primitive::lower(&mut self.check, &object, &None)?, base.clone());
            if is_colored {
                let [from, to] = ends.map(|end| vertices.colors[end]);
                appearance.style.color = Some(from.lerp(to, 0.5).component_mul(factor));
            }
            let tag = self.geometry.tag(id, appearance);
            self.geometry.add(shape, tag);
        }
        Some(())
    }
}

fn use_counts(assembly: &LoadedAssembly) -> Vec<usize> {
    let mut uses = vec![0; assembly.parts.len()];
    assembly.placements.iter().for_each(|placement| uses[placement.part] += 1);
    uses
}

fn is_invertible(transform: &Affine) -> bool {
    !transform.linear.is_singular()
        && transform.linear.inverse().0.iter().all(|row| row.max_abs() <= limits::MAGNITUDE)
}

/// Copies all the faces into one mesh, with the material of the largest piece, as an operand of a solid
/// needs them. Returns `None` if that would pass the limit on copies.
pub fn flatten(assembly: &LoadedAssembly) -> Option<(Mesh, Option<MaterialId>)> {
    let placed = || {
        let pieces = assembly.placements.iter().flat_map(|placement| {
            assembly.parts[placement.part].iter().map(|piece| (&*piece.faces, &placement.transform))
        });
        pieces.filter(|(faces, _)| !faces.mesh.triangles.is_empty())
    };
    placed().try_fold(0, |total, (faces, _)| {
        Some(total + faces.mesh.triangles.len() as u64).filter(|&total| total <= limits::COPIES)
    })?;
    let mut all = Mesh::default();
    for (faces, transform) in placed() {
        let (mut vertices, first) = (faces.mesh.vertices.clone(), all.vertices.positions.len() as u32);
        vertices.transform(transform);
        let count = vertices.positions.len();
        vertices.normals.resize(count, Default::default());
        vertices.uvs.resize(count, Default::default());
        vertices.colors.resize(count, Color::WHITE);
        vertices.extras.resize(count, Default::default());
        let wound = |&[a, b, c]: &[u32; 3]| if vertices.mirrored { [a, c, b] } else { [a, b, c] };
        all.triangles
            .extend(faces.mesh.triangles.iter().map(|face| wound(face).map(|corner| first + corner)));
        all.vertices.append(&vertices);
    }
    let largest = placed().max_by_key(|(faces, _)| faces.mesh.triangles.len());
    Some((all, largest.and_then(|(faces, _)| faces.materials[0])))
}
