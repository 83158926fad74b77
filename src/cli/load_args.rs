//! The options that say how scenes are read.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::console;
use super::files::{is_stdio, read_stdin};
use crate::error::{Diagnostic, Error};
use crate::formats::SceneFormat;
use crate::scene::{Assignment, Input, LoadOptions, Scene};
use crate::{limits, paths};

#[derive(clap::Args)]
pub struct LoadArgs {
    /// Replace a value of the scene, such as 'camera.from=(1,2,3)' or 'materials.glass.ior=1.33'
    #[arg(long, value_name = "PATH=RON")]
    set: Vec<Assignment>,

    /// Look through this camera of a glTF file: a name, a number from 0, or auto to frame the model [default: 0]
    #[arg(long, value_name = "CAMERA")]
    camera: Option<String>,

    /// Take +Z as up, as CAD and 3D printing files do
    #[arg(long)]
    z_up: bool,

    /// Animate: circle the scene once in this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::FRAMES)))]
    turntable: Option<u32>,

    /// Read no file outside this folder, through links either
    #[arg(long, value_name = "DIR")]
    confine: Option<PathBuf>,

    /// The format of a scene on stdin [default: ron, json, glb or ply, by how it begins]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = PossibleValuesParser::new(SceneFormat::extensions()))]
    input_format: Option<String>,
}

impl LoadArgs {
    /// Loads a scene, from stdin if the path is `-`, and prints its warnings. A POV-Ray scene may depend on
    /// the `size` that it is to be seen at.
    pub fn load(&self, path: &Path, size: Option<[u32; 2]>, quiet: bool) -> Result<Scene, Error> {
        self.load_input(self.input(path)?, size, quiet)
    }

    /// Tells whether an assignment may make a scene read a file that it does not name itself.
    pub fn may_name_files(&self) -> bool {
        self.set.iter().any(Assignment::may_name_files)
    }

    /// Turns a path on the command line into a scene input, reading stdin for `-`.
    pub fn input<'a>(&self, path: &'a Path) -> Result<Input<'a>, Error> {
        match (is_stdio(path), self.input_format.as_deref().map(str::to_ascii_lowercase).as_deref()) {
            (true, None) => read_stdin().map(|bytes| match format_by_signature(&bytes) {
                Some(extension) => piped(extension, bytes),
                None => Input::Text("<stdin>", bytes),
            }),
            (true, Some("ron")) => Ok(Input::Text("<stdin>", read_stdin()?)),
            (true, Some(extension)) => Ok(piped(extension, read_stdin()?)),
            (false, None) if paths::extension(path) == "ini" => {
                let help = format!("for POV-Ray's options, run `raytrace povray {}`", path.display());
                Err(Diagnostic::io("read", path, "an INI file is not a scene").help(help).into())
            }
            (false, None) => Ok(Input::File(path)),
            (false, Some(_)) => {
                Err(Error::io("read", path, "--input-format is only for `-`, which is stdin"))
            }
        }
    }

    pub fn load_input(&self, input: Input, size: Option<[u32; 2]>, quiet: bool) -> Result<Scene, Error> {
        let mut options = self.options();
        options.pov = options.pov.with_size(size);
        let scene = Scene::load_with(input, &options)?;
        scene.warnings().iter().filter(|_| !quiet).for_each(console::warning);
        Ok(scene)
    }

    pub fn options(&self) -> LoadOptions {
        let up = self.z_up.then(|| "camera.up=(0, 0, 1)".to_owned());
        let turntable = self
            .turntable
            .map(|frames| [format!("animation.frames={frames}"), "animation.turntable=1".to_owned()]);
        let implied = up
            .into_iter()
            .chain(turntable.into_iter().flatten())
            .map(|text| text.parse().expect("it is an assignment"));
        let assignments = implied.chain(self.set.iter().cloned()).collect();
        LoadOptions {
            confine: self.confine.clone(),
            assignments,
            camera: self.camera.clone().map(Into::into),
            planned_render: None,
            ..LoadOptions::default()
        }
    }
}

fn piped(extension: &str, bytes: Vec<u8>) -> Input<'static> {
    Input::Piped(format!("<stdin>.{extension}").into(), bytes)
}

/// Returns the extension of a format whose files begin as no RON or JSON does.
fn format_by_signature(bytes: &[u8]) -> Option<&'static str> {
    let signatures = [("glTF", "glb"), ("ply\n", "ply"), ("ply\r", "ply")];
    let found = signatures.into_iter().find(|(signature, _)| bytes.starts_with(signature.as_bytes()));
    found.map(|(_, extension)| extension)
}
