//! Reads each file format into a description, or into a mesh or image that a description names.
//!
//! Readers know no type of the renderer.

mod brackets;
mod gltf;
mod image;
mod json;
mod missing_points;
mod nff;
mod obj;
mod ply;
pub mod pov;
pub mod ron;
mod runs;
mod splitter;
mod stl;
mod vertex_colors;
mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::image::{CUT_SHORT, is_cut_short};
use self::image::{EncodedImage, TexelBudget};
pub use self::json::{read_tree, to_tree};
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
    SceneFormat {
        extension: "ron",
        reader: Reader::Scene(ron::read),
        references: References::Anywhere,
        in_folders: InFolders::Always,
    },
    SceneFormat {
        extension: "json",
        reader: Reader::Scene(json::read),
        references: References::Anywhere,
        in_folders: InFolders::Never,
    },
    SceneFormat {
        extension: "nff",
        reader: Reader::Scene(nff::read),
        references: References::None,
        in_folders: InFolders::Always,
    },
    SceneFormat {
        extension: "pov",
        reader: Reader::Pov,
        references: References::Anywhere,
        in_folders: InFolders::AsFallback,
    },
    SceneFormat {
        extension: "obj",
        reader: Reader::Mesh(obj::read),
        references: References::Listed(obj::references),
        in_folders: InFolders::Always,
    },
    SceneFormat {
        extension: "ply",
        reader: Reader::Mesh(ply::read),
        references: References::Listed(ply::references),
        in_folders: InFolders::Always,
    },
    SceneFormat {
        extension: "stl",
        reader: Reader::Mesh(stl::read),
        references: References::None,
        in_folders: InFolders::Always,
    },
    SceneFormat {
        extension: "glb",
        reader: Reader::Model(gltf::read_mesh, gltf::read_scene),
        references: References::Anywhere,
        in_folders: InFolders::AsFallback,
    },
    SceneFormat {
        extension: "gltf",
        reader: Reader::Model(gltf::read_mesh, gltf::read_scene),
        references: References::Anywhere,
        in_folders: InFolders::AsFallback,
    },
];

/// A mesh that is rendered on its own gets this background. It is dark, but a black part still shows.
const MESH_BACKGROUND: &str = "#3b4048";

pub struct SceneFormat {
    extension: &'static str,
    reader: Reader,
    references: References,
    in_folders: InFolders,
}

/// How to learn which other files a file of some format names.
enum References {
    None,
    /// The function lists them without reading the geometry. It gives `None` if it cannot.
    Listed(fn(&Path, &Files) -> Option<Vec<PathBuf>>),
    /// Only loading the scene tells.
    Anywhere,
}

/// When a folder that is given as a scene stands for its files of some format.
#[derive(Clone, Copy, PartialEq)]
enum InFolders {
    Always,
    /// They count if the folder has none that always do, so a new format changes no script's meaning.
    AsFallback,
    Never,
}

enum Reader {
    /// The file is a POV-Ray scene, which is run with options.
    Pov,
    Scene(fn(Source) -> Result<Document, Error>),
    Mesh(MeshReader),
    /// A model is a mesh that brings the rest of a scene, which the second function reads.
    Model(MeshReader, SettingsReader),
}

type MeshReader = fn(&Path, Vec<u8>, &Files) -> Result<MeshFile, Diagnostic>;

type SettingsReader = fn(&Path, Vec<u8>, Option<&CameraChoice>) -> Result<Scene, Diagnostic>;

/// The two ways to write a description.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Ron,
    Json,
}

impl Notation {
    pub fn of_path(path: &Path) -> Option<Self> {
        SceneFormat::of(path)?.notation()
    }

    pub fn of_text(text: &str) -> Self {
        if json::is_json(text) { Self::Json } else { Self::Ron }
    }

    pub fn read(self, source: Source) -> Result<Document, Error> {
        match self {
            Self::Ron => ron::read(source),
            Self::Json => json::read(source),
        }
    }

    pub fn write(self, document: &Document, rename: &brackets::Rename) -> Result<String, Error> {
        match self {
            Self::Ron => ron::write(document, rename),
            Self::Json => json::write(document, rename),
        }
    }
}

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

    /// Returns the notation of a format that holds a description as it is, and so can be written too.
    pub fn notation(&self) -> Option<Notation> {
        match self.extension {
            "ron" => Some(Notation::Ron),
            "json" => Some(Notation::Json),
            _ => None,
        }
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

/// Picks the scenes among a folder's files. Meshes beside scene files are taken to belong to those.
pub fn scenes_of_folder(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let rank = |file: &PathBuf| {
        let format = SceneFormat::of(file).filter(|format| format.in_folders != InFolders::Never)?;
        Some((format.in_folders == InFolders::AsFallback, format.is_mesh()))
    };
    let Some(best) = files.iter().filter_map(rank).min() else { return Vec::new() };
    files.retain(|file| rank(file) == Some(best));
    files
}

/// Lists for a message the extensions of the files that a folder can stand for.
pub fn folder_extensions() -> String {
    extensions(FORMATS.iter().filter(|format| format.in_folders != InFolders::Never))
}

/// Lists the other files that a scene file names, if that can be done without loading it.
pub fn references(path: &Path, files: &Files) -> Option<Vec<PathBuf>> {
    match SceneFormat::of(path)?.references {
        References::None => Some(Vec::new()),
        References::Listed(list) => list(path, files),
        References::Anywhere => None,
    }
}

/// Reads a file of any format as a scene. A mesh file becomes a scene that names it.
pub fn read_scene(
    path: &Path,
    files: &Files,
    camera: Option<&CameraChoice>,
    pov: &pov::Options,
    inside_test: pov::InsideTest,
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
    let source = || match files.source(path)? {
        // A failed export leaves an empty file, which would pass for a scene with nothing in it.
        source if source.text.trim_start().is_empty() => Err(unreadable("it is empty")),
        source => Ok(source),
    };
    match SceneFormat::of(path).map(|format| &format.reader) {
        Some(Reader::Model(_, read)) => naming_itself(read(path, read_mesh_bytes(path, files)?, camera)?),
        Some(_) if matches!(camera, Some(CameraChoice::Number(_) | CameraChoice::Name(_))) => {
            Err(unreadable("--camera chooses among the cameras of a glTF file, and this is none"))
        }
        Some(Reader::Scene(read)) => read(source()?),
        Some(Reader::Pov) => pov::read(source()?, files, pov, inside_test),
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
    let Some(notation) = SceneFormat::of(path).map_or(Some(Notation::Ron), SceneFormat::notation) else {
        let help = "use `Mesh(file:)` for a mesh, or make RON of the file with `raytrace convert`";
        return Err(Diagnostic::io("include", path, "it is not a RON file, nor JSON")
            .help(help.to_owned())
            .into());
    };
    notation.read(files.source(path)?)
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

    fn admit(&self, image: EncodedImage) -> Result<EncodedImage, ImageError> {
        self.files.spend(image.texels)?;
        self.texels.admit(image)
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
            let admitted = images.into_iter().map(|image| self.admit(image?));
            parallel::map(admitted, |image| image?.into_texture())
        });
        groups.collect()
    }

    fn radiance(&self, path: &Path) -> Result<Raster<Color>, ImageError> {
        self.admit(EncodedImage::new(path, self.files.read(path)?.into())?)?.into_radiance()
    }
}
