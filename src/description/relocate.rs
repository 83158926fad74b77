//! Changes the file names in a description, for writing it to another folder.

use super::{Bump, Input, Material, Object, Scene, Texture};

impl Scene {
    /// Replaces each file name within it by what `rename` makes of that.
    pub fn rename_files(&mut self, rename: &dyn Fn(&str) -> String) {
        let environment = self.environment.iter_mut().filter_map(|environment| environment.file.as_mut());
        self.include.iter_mut().chain(environment).for_each(|name| *name = rename(name));
        self.materials.0.iter_mut().for_each(|(_, material)| material.rename_files(rename));
        let shapes = self.shapes.0.iter_mut().map(|(_, shape)| shape);
        shapes.chain(&mut self.objects).for_each(|object| object.rename_files(rename));
    }
}

impl Material {
    /// Renames the texture files. The patterns have no wildcards, so the compiler asks about a new
    /// variant.
    fn rename_files(&mut self, rename: &dyn Fn(&str) -> String) {
        if let Self::Pbr {
            metallic,
            roughness,
            emission,
            transmission,
            clearcoat,
            clearcoat_roughness,
            specular,
            specular_color,
            ..
        } = self
        {
            let scalars = [metallic, roughness, transmission, clearcoat, clearcoat_roughness, specular];
            let textures = scalars.into_iter().flatten().filter_map(Input::texture_mut);
            let colors = [emission, specular_color].into_iter().flatten().filter_map(Input::texture_mut);
            textures.chain(colors).for_each(|texture| texture.rename_file(rename));
        }
        if let Self::Classic { filter, transmit, .. } = self {
            let textures = [filter, transmit].into_iter().flatten().filter_map(Input::texture_mut);
            textures.for_each(|texture| texture.rename_file(rename));
        }
        let (Self::Matte { texture, bump, opacity, .. }
        | Self::Plastic { texture, bump, opacity, .. }
        | Self::Metal { texture, bump, opacity, .. }
        | Self::Glass { texture, bump, opacity, .. }
        | Self::Emissive { texture, bump, opacity, .. }
        | Self::Phong { texture, bump, opacity, .. }
        | Self::Pbr { texture, bump, opacity, .. }
        | Self::Classic { texture, bump, opacity, .. }
        | Self::ShadowCatcher { texture, bump, opacity, .. }) = self;
        let opacity = opacity.as_mut().and_then(Input::texture_mut);
        texture.iter_mut().chain(opacity).for_each(|texture| texture.rename_file(rename));
        match bump {
            Some(Bump::NormalMap { file, .. }) => *file = rename(file),
            Some(Bump::Dents { .. }) | None => {}
        }
    }
}

impl Texture {
    fn rename_file(&mut self, rename: &dyn Fn(&str) -> String) {
        match self {
            Self::VertexColors | Self::Blocks { .. } | Self::Ramp { .. } => {}
            Self::Image { file, .. } | Self::Projected { file, .. } => *file = rename(file),
            Self::Uv | Self::Checker { .. } | Self::Stripes { .. } | Self::Grid { .. } => {}
            Self::Gradient { .. } | Self::Noise { .. } | Self::Marble { .. } | Self::Wood { .. } => {}
        }
    }
}

impl Object {
    /// Replaces each file name within it by what `rename` makes of that.
    pub fn rename_files(&mut self, rename: &dyn Fn(&str) -> String) {
        if let Self::Mesh { file: Some(file), .. } = self {
            *file = rename(file).into();
        }
        self.children_mut().into_iter().flatten().for_each(|child| child.rename_files(rename));
    }
}
