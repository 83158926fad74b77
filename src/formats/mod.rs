//! Reads each file format into a description, or into a mesh or image that a description names.
//!
//! Readers know no type of the renderer.

mod gltf;
mod image;
mod json;
mod nff;
mod obj;
mod ply;
pub mod pov;
pub mod ron;
mod runs;
mod splitter;
mod stl;
mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::image::{EncodedImage, TexelBudget};
use crate::color::Color;
use crate::description::{
    self, Assets, Document, ImageError, ImageSource, MeshFile, Object, Raster, Scene, TextureFile,
};
use crate::error::{Diagnostic, Error, Place};
use crate::files::Files;
use crate::source::Source;
use crate::text::lfs_pointer;
use crate::{parallel, paths};

/// This table lists every format that a scene or mesh can be read from.
const FORMATS: &[SceneFormat] = &[
    SceneFormat { extension: "ron", reader: Reader::Scene(ron::read), names_files: true },
    SceneFormat { extension: "nff", reader: Reader::Scene(nff::read), names_files: false },
    SceneFormat { extension: "pov", reader: Reader::Program, names_files: true },
    SceneFormat { extension: "obj", reader: Reader::Mesh(obj::read), names_files: true },
    SceneFormat { extension: "ply", reader: Reader::Mesh(ply::read), names_files: true },
    SceneFormat { extension: "stl", reader: Reader::Mesh(stl::read), names_files: false },
    SceneFormat {
        extension: "glb",
        reader: Reader::Model(gltf::read_mesh, gltf::read_scene),
        names_files: true,
    },
    SceneFormat {
        extension: "gltf",
        reader: Reader::Model(gltf::read_mesh, gltf::read_scene),
        names_files: true,
    },
];

/// A mesh that is rendered on its own gets this background. It is dark, but a black part still shows.
const MESH_BACKGROUND: &str = "#3b4048";

pub struct SceneFormat {
    extension: &'static str,
    reader: Reader,
    /// This is true if a file of the format can refer to other files.
    pub names_files: bool,
}

enum Reader {
    /// The file is a POV-Ray scene, which is run with options.
    Program,
    Scene(fn(Source) -> Result<Document, Error>),
    Mesh(MeshReader),
    /// A model is a mesh that brings the rest of a scene, which the second function reads.
    Model(MeshReader, SettingsReader),
}

type MeshReader = fn(&Path, Vec<u8>, &Files) -> Result<MeshFile, Diagnostic>;

type SettingsReader = fn(&Path, Vec<u8>, Option<&CameraChoice>) -> Result<Scene, Diagnostic>;

/// One of a model's cameras.
#[derive(Clone)]
pub enum CameraChoice {
    /// None is used, and the model is framed.
    Auto,
    Number(usize),
    Name(String),
}

impl From<String> for CameraChoice {
    fn from(text: String) -> Self {
        if text == "auto" { Self::Auto } else { text.parse().map_or(Self::Name(text), Self::Number) }
    }
}

impl SceneFormat {
    /// Tells a file's format by its name.
    pub fn of(path: &Path) -> Option<&'static Self> {
        let extension = paths::extension(path);
        FORMATS.iter().find(|format| format.extension == extension)
    }

    /// Lists the extensions of all formats.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().map(|format| format.extension)
    }

    pub fn is_ron(&self) -> bool {
        self.extension == "ron"
    }

    pub fn is_mesh(&self) -> bool {
        matches!(self.reader, Reader::Mesh(_) | Reader::Model(..))
    }
}

/// Lists the extensions of some formats for a message, as in ".a, .b or .c".
fn extensions(formats: impl Iterator<Item = &'static SceneFormat>) -> String {
    let mut all: Vec<String> = formats.map(|format| format!(".{}", format.extension)).collect();
    let last = all.pop().unwrap_or_default();
    format!("{} or {last}", all.join(", "))
}

/// Reads a file of any format as a scene. A mesh file becomes a scene that names it.
pub fn read_scene(
    path: &Path,
    files: &Files,
    camera: Option<&CameraChoice>,
    pov: &pov::Options,
) -> Result<Document, Error> {
    let unreadable = |cause: &str| Error::io("read", path, cause);
    files.canonicalize(path).map_err(|cause| unreadable(&cause.to_string()))?;
    let naming_itself = |scene: Scene| {
        let name = path.file_name().and_then(|name| name.to_str());
        let objects =
            vec![Object::mesh_file(name.ok_or_else(|| unreadable("its name is not valid Unicode"))?)];
        let origin = Arc::new(Place::file(&path.display().to_string()));
        Ok(Document::new(Scene { objects, ..scene }, Some(path.to_owned()), origin))
    };
    match SceneFormat::of(path).map(|format| &format.reader) {
        Some(Reader::Model(_, read)) => naming_itself(read(path, read_mesh_bytes(path, files)?, camera)?),
        Some(_) if matches!(camera, Some(CameraChoice::Number(_) | CameraChoice::Name(_))) => {
            Err(unreadable("--camera chooses among the cameras of a glTF file, and this is none"))
        }
        Some(Reader::Scene(read)) => match files.source(path)? {
            // A failed export leaves an empty file, which would pass for NFF with nothing in it.
            source if source.text.trim_start().is_empty() => Err(unreadable("it is empty")),
            source => read(source),
        },
        Some(Reader::Program) => pov::read(files.source(path)?, files, pov),
        Some(Reader::Mesh(_)) => naming_itself(Scene {
            background: Some(description::Color::Srgb(MESH_BACKGROUND.into())),
            ..Scene::default()
        }),
        None => Err(unreadable(&format!("a scene's name must end in {}", extensions(FORMATS.iter())))),
    }
}

fn read_mesh_bytes(path: &Path, files: &Files) -> Result<Vec<u8>, Diagnostic> {
    let bytes = files.read(path).map_err(|cause| Diagnostic::io("read", path, cause))?;
    lfs_pointer(&bytes).map_or(Ok(bytes), |cause| Err(Diagnostic::io("read", path, cause)))
}

/// Reads a file that a scene includes. It is RON, unless its name says otherwise.
pub fn read_included(path: &Path, files: &Files) -> Result<Document, Error> {
    if SceneFormat::of(path).is_some_and(|format| !format.is_ron()) {
        let help = "use `Mesh(file:)` for a mesh, or make RON of the file with `raytrace convert`";
        return Err(Diagnostic::io("include", path, "it is not a RON file").help(help.to_owned()).into());
    }
    ron::read(files.source(path)?)
}

/// Reads the meshes and images of one scene.
pub struct AssetReader<'a> {
    files: &'a Files,
    texels: TexelBudget,
}

impl<'a> AssetReader<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, texels: TexelBudget::default() }
    }
}

impl Assets for AssetReader<'_> {
    fn canonical(&self, path: &Path) -> std::io::Result<PathBuf> {
        self.files.canonicalize(path)
    }

    fn mesh(&self, path: &Path) -> Result<MeshFile, Diagnostic> {
        let unreadable = |cause: &str| Diagnostic::io("read", path, cause);
        let Some(Reader::Mesh(read) | Reader::Model(read, _)) =
            SceneFormat::of(path).map(|format| &format.reader)
        else {
            let known = extensions(FORMATS.iter().filter(|format| format.is_mesh()));
            return Err(unreadable(&format!("a mesh's name must end in {known}")));
        };
        let file = read(path, read_mesh_bytes(path, self.files)?, self.files)?;
        if file.mesh.vertices.positions.is_empty() && file.assembly.placements.is_empty() {
            return Err(unreadable("it has no vertices"));
        }
        Ok(file)
    }

    fn textures(&self, sources: &[&ImageSource]) -> Vec<Result<TextureFile, ImageError>> {
        // Only a few files for each thread are in memory at once.
        let groups = sources.chunks(8 * parallel::thread_count()).flat_map(|sources| {
            let images = parallel::map(sources, |ImageSource { path, embedded }| match embedded {
                Some(bytes) => EncodedImage::new(path, bytes.clone()),
                None => EncodedImage::new(path, self.files.read(path)?.into()),
            });
            // They are admitted in order, so that the same one passes the limit on every run.
            let admitted = images.into_iter().map(|image| self.texels.admit(image?));
            parallel::map(admitted, |image| image?.into_texture())
        });
        groups.collect()
    }

    fn radiance(&self, path: &Path) -> Result<Raster<Color>, ImageError> {
        self.texels.admit(EncodedImage::new(path, self.files.read(path)?.into())?)?.into_radiance()
    }
}
