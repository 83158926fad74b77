//! The Python example of the scripting page.

use std::path::Path;
use std::process::Command;

use crate::common::Folder;

#[test]
fn the_python_example_draws_a_helix() {
    let page = include_str!("../../docs/scripting.md").replace('\r', "");
    let example = page.split("```python\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let (folder, program) = (Folder::default(), Path::new(env!("CARGO_BIN_EXE_raytrace")));
    let known = std::env::var_os("PATH").unwrap_or_default();
    let folders = program.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&known));
    let mut python = Command::new("python3");
    python
        .args(["-c", example])
        .current_dir(folder.path(""))
        .env("PATH", std::env::join_paths(folders).unwrap());
    // The tests need only Rust, so a machine without Python passes over this one.
    let Ok(output) = python.output() else { return eprintln!("python3 is not installed") };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let picture = image::load_from_memory(&folder.read("helix.png")).unwrap().to_rgb8();
    assert_eq!(picture[(0, 0)].0, [255; 3]);
    assert!(picture.pixels().filter(|pixel| pixel[0] > pixel[2].saturating_add(50)).count() > 1000);
}
