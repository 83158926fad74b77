//! Changes the file names in a description, for writing it to another folder.

use super::{Bump, Material, Object, Scene, Texture};

impl Scene {
    /// Replaces each file name within it by what `rename` makes of that.
    pub fn rename_files(&mut self, rename: &impl Fn(&str) -> String) {
        let environment = self.environment.iter_mut().map(|environment| &mut environment.file);
        self.include.iter_mut().chain(environment).for_each(|name| *name = rename(name));
        self.materials.0.iter_mut().for_each(|(_, material)| material.rename_files(rename));
        let shapes = self.shapes.0.iter_mut().map(|(_, shape)| shape);
        shapes.chain(&mut self.objects).for_each(|object| object.rename_files(rename));
    }
}

impl Material {
    /// Renames the texture files. The patterns have no wildcards, so the compiler asks about a new
    /// variant.
    fn rename_files(&mut self, rename: &impl Fn(&str) -> String) {
        use Texture::*;
        let (Self::Matte { texture, bump, .. }
        | Self::Plastic { texture, bump, .. }
        | Self::Metal { texture, bump, .. }
        | Self::Glass { texture, bump, .. }
        | Self::Emissive { texture, bump, .. }
        | Self::Phong { texture, bump, .. }) = self;
        match texture {
            Some(Image { file, .. }) => *file = rename(file),
            Some(Uv | Checker { .. } | Stripes { .. } | Grid { .. } | Gradient { .. }) => {}
            Some(Noise { .. } | Marble { .. } | Wood { .. }) | None => {}
        }
        match bump {
            Some(Bump::NormalMap { file, .. }) => *file = rename(file),
            Some(Bump::Dents { .. }) | None => {}
        }
    }
}

impl Object {
    /// Replaces each file name within it by what `rename` makes of that.
    pub fn rename_files(&mut self, rename: &impl Fn(&str) -> String) {
        if let Self::Mesh { file: Some(file), .. } = self {
            *file = rename(file).into();
        }
        self.children_mut().into_iter().flatten().for_each(|child| child.rename_files(rename));
    }
}
