//! Takes arbitrary bytes from a file to a small picture. Any error is fine, and any panic is a bug.

use std::path::PathBuf;
use std::sync::LazyLock;

use raytrace::{IntegratorKind, RenderOptions, Scene};

/// What the samples name.
const COMPANIONS: [(&str, &[u8]); 5] = [
    ("box.obj", include_bytes!("../../tests/readers/samples/box.obj")),
    ("box.mtl", include_bytes!("../../tests/readers/samples/box.mtl")),
    ("parts.ron", include_bytes!("../../tests/readers/samples/parts.ron")),
    ("mask.png", include_bytes!("../../tests/version2/mask.png")),
    ("model.glb", include_bytes!("../../tests/version2/model.glb")),
];

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    COMPANIONS.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
});

/// Writes a file beside the companions, and returns its path.
pub fn write(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Writes `bytes` as the file `name`, and renders `scene` with some `--set` values under both integrators.
pub fn exercise(name: &str, bytes: &[u8], scene: &str, values: &[&str]) {
    write(name, bytes);
    match Scene::load_confined(&FOLDER.path().join(scene), values) {
        Ok(scene) => {
            scene.warnings().iter().for_each(|warning| drop(warning.to_string()));
            for integrator in [IntegratorKind::Whitted, IntegratorKind::Path] {
                let mut options = RenderOptions::default();
                (options.size, options.samples, options.depth) = (Some([4, 4]), Some(1), Some(4));
                options.integrator = Some(integrator);
                scene.render(&options).unwrap();
            }
        }
        Err(error) => assert!(error.to_string().starts_with("error: ")),
    }
}
