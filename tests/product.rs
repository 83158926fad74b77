//! The manual, the gallery, and the files that every later release must still read.

pub mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use common::Folder;
use raytrace::{RenderOptions, Scene};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted)))
        .collect()
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    files("docs", &["md"])
        .into_iter()
        .chain([root().join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

/// Requires that a scene loads without a warning, and shows something.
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

#[test]
fn version_2_scenes_still_load() {
    let scenes = files("tests/version2", &["ron", "json", "glb", "pov"]);
    assert_eq!(scenes.len(), 5);
    scenes.iter().for_each(|scene| assert_sound(scene, scene));
}

/// The parts hold a film, which a later denoiser may filter a little differently.
#[test]
fn version_2_parts_still_merge() {
    let folder = Folder::default();
    for path in files("tests/version2/parts", &["png"]) {
        std::fs::copy(&path, folder.path("").join(path.file_name().unwrap())).unwrap();
    }
    folder.succeed(&["merge", "1.png", "2.png", "-o", "merged.png"]);
    folder.succeed(&["compare", "merged.png", "whole.png", "--tolerance", "12"]);
    for aov in ["depth", "normal", "uv", "albedo", "id"] {
        folder.succeed(&["compare", &format!("merged.{aov}.png"), &format!("whole.{aov}.png")]);
    }
}

/// Lists the files of the library's modules, by path within `src`, with their code but for tests and comments.
fn sources() -> Vec<(PathBuf, String)> {
    let (source, mut found) = (root().join("src"), Vec::new());
    let mut pending = vec![source.clone()];
    while let Some(path) = pending.pop() {
        // The checklist is a test, and reads scenes.
        if ["lib.rs", "main.rs", "checklist"].iter().any(|name| path == source.join(name)) {
            continue;
        } else if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.push((path.strip_prefix(&source).unwrap().to_owned(), code.join("\n")));
        }
    }
    found
}

/// Returns the first name of each path that follows `prefix` in some code, alone or in braces.
fn names_after<'a>(prefix: &str, code: &'a str) -> Vec<&'a str> {
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split("};").next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    let name = |path: &'a str| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    paths.filter_map(name).filter(|name| !name.is_empty()).collect()
}

/// Lists each use of a top-level module as the user's file, the user's module and the module used.
fn module_uses() -> Vec<(PathBuf, String, String)> {
    let mut uses = Vec::new();
    for (path, code) in sources() {
        let module = path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let used = names_after("crate::", &code).into_iter().chain([module]);
        uses.extend(used.map(|used| (path.clone(), module.to_owned(), used.to_owned())));
    }
    assert!(uses.len() > 500, "only {} uses were found", uses.len());
    uses
}

#[test]
fn each_module_uses_only_those_before_it_in_the_manuals_table() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.split("\n## ").next().unwrap().lines().filter_map(|line| line.split('|').nth(1));
    let order: Vec<&str> = rows.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |name: &str| order.iter().position(|known| *known == name);
    for (path, module, used) in module_uses() {
        assert!(rank(&module).is_some(), "`{module}` is not in the table");
        assert!(rank(&used).is_some() && rank(&used) <= rank(&module), "{} uses `{used}`", path.display());
    }
}

#[test]
fn readers_know_no_renderer_and_lowering_knows_no_format() {
    let shared = ["math", "color", "limits", "paths", "text", "error", "parallel", "source", "files", "mesh"];
    for (path, module, used) in module_uses() {
        let is_allowed = match &*module {
            "description" | "formats" => shared.contains(&&*used) || used == "description" || used == module,
            "lower" => used != "formats",
            _ => true,
        };
        assert!(is_allowed, "{} uses `{used}`", path.display());
    }
}

#[test]
fn no_sibling_files_import_each_other_in_a_circle() {
    let sources: BTreeMap<PathBuf, String> = sources().into_iter().collect();
    let mut imports: BTreeMap<&Path, BTreeSet<&Path>> = BTreeMap::new();
    for (path, code) in sources.iter().filter(|(path, _)| !path.ends_with("mod.rs")) {
        let folder = path.parent().unwrap();
        let parent = sources.get(&folder.join("mod.rs")).map_or("", String::as_str);
        let full_prefix: String = folder.iter().map(|name| format!("{}::", name.display())).collect();
        let names =
            [names_after("super::", code), names_after(&format!("crate::{full_prefix}"), code)].concat();
        for (sibling, sibling_code) in
            sources.iter().filter(|(other, _)| other.parent() == Some(folder) && *other != path)
        {
            // A name may be the sibling's own, or that of an item which the parent takes from it.
            let module = sibling.file_stem().unwrap().to_str().unwrap();
            let mut exported = names_after(&format!("use {module}::"), parent);
            if parent.contains(&format!("use {module}::*")) {
                exported.extend(
                    ["pub struct ", "pub enum ", "pub fn "]
                        .iter()
                        .flat_map(|item| names_after(item, sibling_code)),
                );
            }
            if names.iter().any(|name| *name == module || exported.contains(name)) {
                imports.entry(path).or_default().insert(sibling);
            }
        }
    }
    assert!(imports.len() > 100, "only {} files with imports were found", imports.len());
    let is_in_circle = |start: &Path| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(path) = pending.pop() {
            pending.extend(imports.get(path).into_iter().flatten().filter(|&&next| reached.insert(next)));
        }
        reached.contains(start)
    };
    let in_circles: Vec<_> = imports.keys().filter(|path| is_in_circle(path)).collect();
    assert!(in_circles.is_empty(), "these files are in circles: {in_circles:?}");
}
