//! Tests `--watch`.

use std::fs::File;

use crate::*;

pub fn watch(folder: &Folder) -> ChildGuard {
    let log = File::create(folder.path("log")).unwrap();
    ChildGuard(folder.command(&words("a.ron --watch")).stderr(log).spawn().unwrap())
}

pub fn wait_for_color(folder: &Folder, color: [u8; 3]) {
    wait_until(|| folder.path("a.png").exists() && center_color(folder, "a.png") == color);
}

pub fn wait_for_message(folder: &Folder, text: &str) {
    wait_until(|| String::from_utf8_lossy(&folder.read("log")).contains(text));
}

#[test]
fn it_survives_broken_and_missing_saves() {
    let folder = folder_with(&[("a.ron", "(first_typo: 1)")]);
    let _process = watch(&folder);
    wait_for_message(&folder, "first_typo");
    folder.write("a.ron", disc(RED));
    wait_for_color(&folder, [255, 0, 0]);
    folder.write("a.ron", "(second_typo: 1)");
    wait_for_message(&folder, "second_typo");
    std::fs::remove_file(folder.path("a.ron")).unwrap();
    wait_for_message(&folder, "cannot read a.ron");
    assert_eq!(center_color(&folder, "a.png"), [255, 0, 0]);
    folder.write("saved", disc(BLUE));
    std::fs::rename(folder.path("saved"), folder.path("a.ron")).unwrap();
    wait_for_color(&folder, [0, 0, 255]);
}
