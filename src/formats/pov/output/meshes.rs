//! Describes meshes: in batches, as instances, or as solids.

use std::rc::Rc;

use super::batches::Batch;
use super::context::{Context, transforms, tuple};
use super::materials::{self, Style};
use super::shapes::holder;
use super::state::{DrawnMesh, MATERIAL_BYTES, Output};
use crate::description::{Color, Object};
use crate::formats::pov::lexer::Position;
use crate::formats::pov::model::{Mesh, NONE, Pigment, Texture};
use crate::formats::pov::problem::{Parsed, Problem};
use crate::math::{Affine, Vec3};
use crate::mesh::Triangulation;

/// A mesh of this many triangles is shared if it is drawn again.
const MIN_INSTANCED: usize = 64;
/// Batches are closed once one has this many vertices, so that threads can share the lowering.
const BATCH_VERTICES: usize = 8192;
/// A triangle takes about this much memory, with what is built from it.
const TRIANGLE_BYTES: usize = 256;

/// What a vertex became when it was last used.
#[derive(Clone, Copy)]
struct Copied {
    /// These are the indices of its batch, normal and texture.
    key: [u32; 3],
    index: u32,
}

impl Output<'_> {
    pub(super) fn mesh(&mut self, mesh: &Rc<Mesh>, context: &Context, at: Position) -> Parsed<()> {
        let is_plain = |texture: &Texture| matches!(texture.pigment, Pigment::Plain(_));
        let has_pattern = !is_plain(context.texture) || !mesh.textures.iter().all(is_plain);
        if mesh.triangles.len() >= MIN_INSTANCED && !context.is_clipped && is_plain(context.texture) {
            let address = Rc::as_ptr(mesh).addr();
            if self.drawn_meshes.contains_key(&address) {
                return self.instance(mesh, context, at);
            }
            self.drawn_meshes.insert(address, DrawnMesh { _mesh: mesh.clone(), shapes: Default::default() });
        }
        // Glass needs a whole mesh of its own, to find which way its faces point.
        if has_pattern || (mesh.triangles.len() > 1 && context.ior.is_some_and(|ior| ior != 1.0)) {
            let list = self.apart(|output| output.triangles(mesh, context, has_pattern, at))?;
            list.objects.into_iter().for_each(|object| self.list.push(object, at));
            return Ok(());
        }
        self.triangles(mesh, context, false, at)?;
        if self.list.batches.open.len() > BATCH_VERTICES
            || self.list.batches.open.last().is_some_and(|batch| batch.vertices.len() >= BATCH_VERTICES)
        {
            self.flush_batches();
        }
        Ok(())
    }

    pub(super) fn closed_mesh(
        &mut self,
        mesh: &Mesh,
        context: &Context,
        at: Position,
    ) -> Parsed<Option<Object>> {
        Ok(self.apart(|output| output.triangles(mesh, context, true, at))?.objects.pop())
    }

    fn instance(&mut self, mesh: &Rc<Mesh>, context: &Context, at: Position) -> Parsed<()> {
        let (material, color) = self.materials.of(context.texture, None, context, at);
        // A mesh without textures of its own takes the instance's, so one shape serves them all.
        let inherits = mesh.textures.is_empty();
        let key = if inherits {
            (usize::MAX, [0; 3])
        } else {
            (material, color.unwrap_or(Vec3::ZERO).to_array().map(f64::to_bits))
        };
        let address = Rc::as_ptr(mesh).addr();
        let index = match self.drawn_meshes[&address].shapes.get(&key) {
            Some(&index) => index,
            None => {
                let untransformed = Context { transform: None, texture_transform: None, ..*context };
                let mut objects =
                    self.apart(|output| output.triangles(mesh, &untransformed, true, at))?.objects;
                if let (true, [Object::Mesh { material, color, .. }]) = (inherits, &mut objects[..]) {
                    (*material, *color) = (None, None);
                }
                let index = self.shapes.len();
                self.shapes.push((format!("mesh{}", index + 1), holder!(Group { objects: objects })));
                self.drawn_meshes.entry(address).and_modify(|drawn| drawn.shapes.extend([(key, index)]));
                index
            }
        };
        let (of, material) = (self.shapes[index].0.clone(), Some(self.materials.name(material)));
        let color = color.filter(|_| inherits).map(materials::color);
        self.list.push(
            Object::Instance { of, material, color, name: None, transform: transforms(context.transform) },
            at,
        );
        Ok(())
    }

    /// Adds a mesh's triangles to the batches. Unless it `keeps_transform`, that is applied to its vertices.
    fn triangles(
        &mut self,
        mesh: &Mesh,
        context: &Context,
        keeps_transform: bool,
        at: Position,
    ) -> Parsed<()> {
        let known = self.materials.len();
        let mut looks: Vec<_> = mesh
            .textures
            .iter()
            .map(|texture| self.materials.of(texture, context.transform, context, at))
            .collect();
        if mesh.triangles.iter().any(|triangle| triangle.textures[0] == NONE) {
            looks.push(self.materials.of(context.texture, context.texture_transform, context, at));
        }
        let entries = mesh.positions.len() + mesh.textures.len();
        self.budget.charge(
            mesh.triangles.len() * TRIANGLE_BYTES
                + entries * 16
                + (self.materials.len() - known) * MATERIAL_BYTES,
            at,
        )?;
        let (kept, applied) =
            if keeps_transform { (context.transform, None) } else { (None, context.transform) };
        let normal_map = applied.map(|map| map.linear.inverse().transpose());
        let is_mirrored = applied.is_some_and(|map: &Affine| map.linear.determinant() < 0.0);
        let (mut copies, mut last) =
            (vec![Copied { key: [NONE; 3], index: 0 }; mesh.positions.len()], (usize::MAX, 0));
        for triangle in &mesh.triangles {
            let positions = triangle.corners.map(|corner| mesh.positions[corner as usize]);
            // Exports are full of triangles with no area. A closed mesh needs them, and others lose nothing.
            if !(mesh.has_inside && keeps_transform)
                && matches!(Triangulation::of(&positions), Triangulation::Degenerate)
            {
                continue;
            }
            let [a, b, c] = triangle.textures.map(|texture| looks[(texture as usize).min(looks.len() - 1)]);
            let is_blended = a.0 != b.0 || a.0 != c.0;
            let material = if is_blended { self.blended([a, b, c], at)? } else { a.0 };
            if last.0 != material {
                last = (material, self.list.batches.index(material, kept, at));
            }
            let normals = triangle
                .normals
                .map(|normal| mesh.normals.get(normal as usize).copied().unwrap_or(Vec3::ZERO));
            let is_flat = normals[0] == normals[1] && normals[0] == normals[2];
            let batch = &mut self.list.batches.open[last.1];
            let mut face = [0; 3];
            for (corner, (own_material, color)) in [a, b, c].into_iter().enumerate() {
                let key = [
                    last.1 as u32,
                    if is_flat { NONE } else { triangle.normals[corner] },
                    triangle.textures[corner],
                ];
                let copy = &mut copies[triangle.corners[corner] as usize];
                if copy.key != key {
                    *copy = Copied { key, index: batch.vertices.len() as u32 };
                    let (position, normal) = (positions[corner], normals[corner]);
                    batch.vertices.push(tuple(applied.map_or(position, |map| map.point(position))));
                    batch.normals.push(tuple(if is_flat {
                        Vec3::ZERO
                    } else {
                        normal_map.map_or(normal, |map| map * normal)
                    }));
                    batch.colors.extend(color.map(|color| tuple(color.max(Vec3::ZERO))));
                    batch.clearness.extend(
                        self.materials
                            .style(own_material)
                            .clearness
                            .filter(|_| is_blended)
                            .map(<(f64, f64)>::from),
                    );
                }
                face[corner] = copy.index;
            }
            batch.faces.push(&if is_mirrored { [face[0], face[2], face[1]] } else { face });
        }
        Ok(())
    }

    /// Returns the material for a triangle whose corners differ in more than their colours.
    fn blended(&mut self, corners: [(usize, Option<Vec3>); 3], at: Position) -> Parsed<usize> {
        let [a, b, c] =
            corners.map(|(material, _)| Style { clearness: None, ..self.materials.style(material).clone() });
        if a != b || a != c || corners.iter().any(|(_, color)| color.is_none()) {
            return Err(Problem::new("blending finishes or patterns across a triangle is not supported", at));
        }
        Ok(self.materials.plain(a, at))
    }

    /// Turns the open batches into objects.
    pub(super) fn flush_batches(&mut self) {
        for Batch { mut material, transform, vertices, normals, colors, clearness, faces, at } in
            self.list.batches.take_all()
        {
            let is_uniform = colors.iter().all(|color| *color == colors[0]);
            if !is_uniform {
                material = self
                    .materials
                    .plain(Style { has_vertex_colors: true, ..self.materials.style(material).clone() }, at);
            }
            let mesh = Object::Mesh {
                file: None,
                vertices: Some(vertices),
                faces: Some(Box::new(faces)),
                normals: normals.iter().any(|&normal| normal != (0.0, 0.0, 0.0)).then_some(normals),
                uvs: (!clearness.is_empty()).then_some(clearness),
                crease: None,
                radius: None,
                material: Some(self.materials.name(material)),
                color: colors.first().filter(|_| is_uniform).map(|&color| Color::Linear(color)),
                colors: (!is_uniform).then(|| colors.into()),
                name: None,
                transform: transforms(transform.as_ref()),
            };
            self.list.push(mesh, at);
        }
    }
}
