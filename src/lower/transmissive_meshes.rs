//! Turns a mesh's faces outward where its material lets light in, and so tells their sides apart.

use std::sync::Arc;

use super::context::{Context, StyleOverride};
use super::lowering::Lowering;
use super::mesh_files::LoadedMesh;
use crate::material::MaterialId;
use crate::mesh::{self, Orientation};

impl Lowering<'_> {
    fn is_transmissive(&self, material: Option<MaterialId>) -> bool {
        self.library.materials[material.unwrap_or_default().0 as usize].is_transmissive()
    }

    /// Returns the override that an instance with this context imposes on its shape.
    pub(super) fn instance_override(&self, context: &Context) -> StyleOverride {
        if context.style.material.is_some() && self.is_transmissive(context.style.material) {
            StyleOverride::Transmissive
        } else {
            self.style_override.max(StyleOverride::of(context.style))
        }
    }

    /// Also tells whether the mesh is transmissive and closed.
    pub(super) fn oriented_if_transmissive(
        &mut self,
        file: Arc<LoadedMesh>,
        context: &Context,
    ) -> (Arc<LoadedMesh>, bool) {
        let is_transmissive = match context.style.material {
            Some(material) => self.is_transmissive(Some(material)),
            None => {
                file.materials.iter().any(|&material| self.is_transmissive(material))
                    || !file.mesh.triangles.is_empty()
                        && !self.is_visible(StyleOverride::Transmissive, context)
            }
        };
        if !is_transmissive {
            return (file, false);
        }
        let Orientation { reversed, is_closed, .. } = file.mesh.orientation();
        if !reversed.contains(&true) {
            return (file, is_closed);
        }
        let mut mesh = file.mesh.clone();
        mesh::reverse(&mut mesh.triangles, &reversed);
        (Arc::new(LoadedMesh { mesh, materials: file.materials.clone(), ..LoadedMesh::default() }), is_closed)
    }
}
