//! Turns a mesh's faces outward where its material lets light in, and so tells their sides apart.

use std::sync::Arc;

use super::context::{Context, StyleOverride};
use super::lowering::Lowering;
use super::mesh_files::LoadedMesh;
use crate::material::MaterialId;
use crate::mesh;

impl Lowering<'_> {
    fn is_clear(&self, material: Option<MaterialId>) -> bool {
        self.library.materials[material.unwrap_or_default().0 as usize].is_transmissive()
    }

    /// Returns the override that an instance with this context imposes on its shape.
    pub(super) fn instance_override(&self, context: &Context) -> StyleOverride {
        if context.style.material.is_some() && self.is_clear(context.style.material) {
            StyleOverride::Clear
        } else {
            self.style_override.max(StyleOverride::of(context.style))
        }
    }

    pub(super) fn oriented_if_clear(&mut self, file: Arc<LoadedMesh>, context: &Context) -> Arc<LoadedMesh> {
        let is_clear = match context.style.material {
            Some(material) => self.is_clear(Some(material)),
            None => {
                file.materials.iter().any(|&material| self.is_clear(material))
                    || !file.mesh.triangles.is_empty() && !self.is_visible(StyleOverride::Clear, context)
            }
        };
        let reversed = if is_clear { file.mesh.orientation().reversed } else { Vec::new() };
        if !reversed.contains(&true) {
            return file;
        }
        let mut mesh = file.mesh.clone();
        mesh::reverse(&mut mesh.triangles, &reversed);
        Arc::new(LoadedMesh { mesh, materials: file.materials.clone(), ..LoadedMesh::default() })
    }
}
