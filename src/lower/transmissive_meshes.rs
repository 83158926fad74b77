//! Turns a mesh's faces outward where its material lets light in, and so tells their sides apart.

use std::sync::Arc;

use super::context::{Context, StyleOverride};
use super::lowering::Lowering;
use super::mesh_files::LoadedMesh;
use crate::material::MaterialId;
use crate::mesh::{self, Orientation};

impl Lowering<'_> {
    fn holds_medium(&self, material: Option<MaterialId>) -> bool {
        self.library.materials[material.unwrap_or_default().0 as usize].interior.is_some()
    }

    /// Returns the override that an instance with this context imposes on its shape.
    pub(super) fn instance_override(&self, context: &Context) -> StyleOverride {
        if context.style.material.is_some() && self.holds_medium(context.style.material) {
            StyleOverride::Medium
        } else {
            self.style_override.max(StyleOverride::of(context.style))
        }
    }

    /// Also tells whether the mesh holds a medium and is closed.
    pub(super) fn oriented_if_filled(
        &mut self,
        file: Arc<LoadedMesh>,
        context: &Context,
    ) -> (Arc<LoadedMesh>, bool) {
        let is_filled = match context.style.material {
            Some(material) => self.holds_medium(Some(material)),
            None => {
                file.materials.iter().any(|&material| self.holds_medium(material))
                    || !file.mesh.triangles.is_empty() && !self.is_visible(StyleOverride::Medium, context)
            }
        };
        if !is_filled {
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
