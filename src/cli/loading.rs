//! The options that say how scenes are read.

use std::path::Path;

use super::console;
use crate::error::Error;
use crate::scene::Scene;

#[derive(clap::Args)]
pub struct Loading {}

impl Loading {
    /// Loads a scene and prints its warnings.
    pub fn load(&self, path: &Path, quiet: bool) -> Result<Scene, Error> {
        let scene = Scene::load(path)?;
        scene.warnings().iter().filter(|_| !quiet).for_each(console::warning);
        Ok(scene)
    }
}
