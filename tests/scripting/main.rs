//! Tests the program as scripts and CI use it.

#[path = "../common/mod.rs"]
pub mod common;

mod aov;
mod batch;
mod compare;
mod formats;
mod frames;
mod golden;
#[cfg(target_os = "linux")]
mod interruption;
mod manual;
mod noise;
mod povray;
mod python;
mod resuming;
mod same_bytes;
mod scene_inputs;
mod shards;
#[cfg(unix)]
mod slurm;
mod watch;

use std::process::Child;
use std::time::{Duration, Instant};

use common::{Folder, with_slashes};
use image::DynamicImage;

/// This scene has edges, a texture, shadows, reflection and refraction, and a size that no tile divides.
const DETAILED_SCENE: &str = r#"(
    image: (width: 101, height: 75),
    camera: (from: (0, 2, 6), at: (0, 0.8, 0)),
    background: "skyblue",
    materials: {"floor": Matte(texture: Checker(colors: ("white", "navy")))},
    objects: [
        Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor"),
        Sphere(center: (-1.1, 1, 0), radius: 1, material: "glass"),
        Torus(center: (1.2, 1, 0), axis: (0, 1, 1), major: 0.7, minor: 0.3, material: "metal"),
    ],
)"#;

/// Returns a scene of a glowing unit sphere on green, seen from z = 5 at 10 pixels to a unit. It shows as a
/// disc of radius 10 in the middle of 40x30.
fn disc(color: &str) -> String {
    format!(
        r#"(image: (width: 40, height: 30), camera: (from: (0, 0, 5), at: (0, 0, 0), orthographic: 3),
            background: (0, 1, 0), materials: {{"glow": Emissive(color: {color})}},
            objects: [Sphere(center: (0, 0, 0), radius: 1, material: "glow")])"#
    )
}

const RED: &str = "(1, 0, 0)";
const BLUE: &str = "(0, 0, 1)";

fn folder_with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::default();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn open(folder: &Folder, name: &str) -> DynamicImage {
    image::open(folder.path(name)).unwrap()
}

/// Returns the colour in the middle of a [`disc`].
fn center_color(folder: &Folder, name: &str) -> [u8; 3] {
    open(folder, name).into_rgb8()[(20, 15)].0
}

/// Lists the names in a folder, hidden ones included.
fn listing(folder: &Folder, name: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(name)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Runs the program, and requires an exit status and each of `expected` on stdout.
#[track_caller]
fn expect(folder: &Folder, line: &str, status: i32, expected: &[&str]) -> String {
    let outcome = folder.run(&words(line));
    let stdout = with_slashes(std::str::from_utf8(&outcome.stdout).unwrap());
    assert_eq!(outcome.status, Some(status), "{line}: {stdout}{}", outcome.stderr);
    expected.iter().for_each(|text| assert!(stdout.contains(text), "no `{text}` in:\n{stdout}"));
    stdout
}

/// The limit only turns a hang into a failure.
#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A process that does not outlive its test.
struct ChildGuard(Child);

impl Drop for ChildGuard {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
