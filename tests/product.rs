//! The manual, the gallery, and the files that every later release must still read.

pub mod common;

use std::path::{Path, PathBuf};

use common::Folder;
use raytrace::{RenderOptions, Scene};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|own| extensions.iter().any(|wanted| own == *wanted)))
        .collect()
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    files("docs", &["md"])
        .into_iter()
        .chain([root().join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

/// It must load without a warning, and show something.
#[track_caller]
fn assert_sound(path: &Path, origin: &Path) {
    let scene = Scene::load(path).unwrap_or_else(|error| panic!("{}: {error}", origin.display()));
    assert!(scene.warnings().is_empty(), "{}: {}", origin.display(), scene.warnings()[0]);
    let mut options = RenderOptions::default();
    (options.size, options.samples) = (Some([32, 24]), Some(1));
    assert!(scene.render(&options).unwrap().rays.eye_hits > 0, "{} shows nothing", origin.display());
}

#[test]
fn every_ron_example_in_the_manual_loads() {
    let (folder, mut count) = (Folder::default(), 0);
    for mesh in files("tests/version1/meshes", &["obj", "mtl", "ply", "stl"]) {
        std::fs::copy(&mesh, folder.path("").join(mesh.file_name().unwrap())).unwrap();
    }
    for (page, text) in pages() {
        for block in text.split("```ron\n").skip(1) {
            folder.write("example.ron", block.split("```").next().unwrap());
            assert_sound(&folder.path("example.ron"), &page);
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} examples were found");
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (page, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(
                target.exists() && (section.is_empty() || has_section()),
                "{} links to {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_gallery_matches_its_golden_images() {
    let (folder, scenes) = (Folder::default(), root().join("scenes"));
    let outcome = folder.run(&["test", scenes.to_str().unwrap(), "--size", "160x120", "--samples", "16"]);
    assert_eq!(outcome.status, Some(0), "{}{}", String::from_utf8_lossy(&outcome.stdout), outcome.stderr);
}

#[test]
fn version_1_scenes_still_load() {
    let scenes = files("tests/version1", &["ron", "nff"]);
    assert_eq!(scenes.len(), 5);
    scenes.iter().for_each(|scene| assert_sound(scene, scene));
}

#[test]
fn version_1_parts_still_merge() {
    let folder = Folder::default();
    for name in ["1.png", "2.png", "whole.png"] {
        std::fs::copy(root().join("tests/version1/parts").join(name), folder.path(name)).unwrap();
    }
    folder.succeed(&["merge", "1.png", "2.png", "-o", "merged.png"]);
    folder.succeed(&["compare", "merged.png", "whole.png"]);
}

/// The names after each `crate::` in some source, but for its tests.
fn modules_used(source: &str) -> Vec<&str> {
    let code = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(", ").collect(),
        None => vec![rest],
    });
    paths.map(|path| path.split(|letter: char| !letter.is_alphanumeric()).next().unwrap()).collect()
}

#[test]
fn each_module_uses_only_those_before_it_in_the_manuals_table() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.split("\n## ").next().unwrap().lines().filter_map(|line| line.split('|').nth(1));
    let order: Vec<&str> = rows.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |name: &str| order.iter().position(|known| *known == name);
    let (source, mut uses) = (root().join("src"), 0);
    let mut pending = vec![source.clone()];
    while let Some(path) = pending.pop() {
        // The checklist is a test, and reads scenes.
        if ["lib.rs", "main.rs", "checklist"].iter().any(|name| path.ends_with(name)) {
            continue;
        } else if path.is_dir() {
            pending.extend(std::fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let top = Path::new(path.strip_prefix(&source).unwrap().iter().next().unwrap());
        let own = rank(top.file_stem().unwrap().to_str().unwrap());
        assert!(own.is_some(), "{} is not in the table", top.display());
        for used in modules_used(&std::fs::read_to_string(&path).unwrap()) {
            assert!(rank(used).is_some() && rank(used) <= own, "{} uses `{used}`", path.display());
            uses += 1;
        }
    }
    assert!(uses > 300, "only {uses} uses were found");
}
