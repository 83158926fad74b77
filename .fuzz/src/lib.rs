//! Takes arbitrary bytes from a file to a small picture. Any error is fine, and any panic is a bug.

use std::sync::LazyLock;

use raytrace::{RenderOptions, Scene};

/// What the samples name.
const COMPANIONS: [(&str, &[u8]); 3] = [
    ("box.obj", include_bytes!("../../tests/readers/samples/box.obj")),
    ("box.mtl", include_bytes!("../../tests/readers/samples/box.mtl")),
    ("parts.ron", include_bytes!("../../tests/readers/samples/parts.ron")),
];

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    COMPANIONS.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
});

/// Writes `bytes` as the file `name`, and renders `scene` with some `--set` values.
pub fn exercise(name: &str, bytes: &[u8], scene: &str, values: &[&str]) {
    std::fs::write(FOLDER.path().join(name), bytes).unwrap();
    match Scene::load_confined(&FOLDER.path().join(scene), values) {
        Ok(scene) => {
            scene.warnings().iter().for_each(|warning| drop(warning.to_string()));
            let mut options = RenderOptions::default();
            (options.size, options.samples, options.depth) = (Some([4, 4]), Some(1), Some(4));
            scene.render(&options).unwrap();
        }
        Err(error) => assert!(error.to_string().starts_with("error: ")),
    }
}
