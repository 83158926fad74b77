//! The kinds of file that hold a scene, told by their names.

use std::path::Path;

use crate::paths;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SceneFormat {
    Ron,
    Nff,
    Mesh(MeshFormat),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MeshFormat {
    Obj,
    Ply,
    Stl,
}

impl SceneFormat {
    pub fn of(path: &Path) -> Option<Self> {
        Some(match paths::extension(path).as_str() {
            "ron" => Self::Ron,
            "nff" => Self::Nff,
            "obj" => Self::Mesh(MeshFormat::Obj),
            "ply" => Self::Mesh(MeshFormat::Ply),
            "stl" => Self::Mesh(MeshFormat::Stl),
            _ => return None,
        })
    }
}
