//! Reads Eric Haines's Neutral File Format, in runs of lines on all cores.

mod ron;
mod statement;

use std::collections::HashMap;
use std::ops::Range;

pub use self::ron::to_ron;

use super::lower::{self, Check, Library, Lowered, Lowering, Problem, Step};
use super::survey::Landmarks;
use super::words::Words;
use super::{Files, Parsed, Source, schema};
use crate::error::Error;
use crate::material::{Material, MaterialId, MaterialModel};
use crate::parallel;
use crate::world::Style;
use statement::{Setting, Statement};

/// About how many bytes are read as one task.
const RUN: usize = 64 << 10;
const DEPTH: u32 = 5;

/// What one run holds. Its styles number its own finishes, and have none before its first `f`.
#[derive(Default)]
struct Piece {
    objects: Lowered,
    /// With their offsets.
    settings: Vec<(Setting, usize)>,
    finishes: Vec<MaterialModel>,
    last_style: Style,
}

pub fn read(source: &Source, files: &Files) -> Result<Parsed, Error> {
    let library = Library::default();
    let mut whole = Ok(Assembly { materials: Material::built_in(), ..Assembly::default() });
    parallel::map_in_order(
        &runs(&source.text),
        |run| read_run(source, &library, run.clone()),
        |piece| match (&mut whole, piece) {
            (Ok(whole), Ok(piece)) => whole.append(piece),
            (Ok(_), Err(error)) => whole = Err(error),
            (Err(_), _) => {}
        },
    );
    let Assembly { objects, settings, materials, .. } = whole?;
    let (scene, places) = describe(settings);
    let mut check = Check::default();
    let settings = lower::settings(&mut check, &mut lower::Images::new(files, &source.folder), &scene);
    let geometry = objects.conclude(&mut check);
    // A statement's path begins with its offset. A setting's is the one that it would have in RON.
    let warnings = check.findings.conclude(|Problem { path, diagnostic }| match path[..] {
        [Step::Index(offset), ..] => source.point(diagnostic, offset),
        _ => source.point(
            diagnostic,
            places.iter().rfind(|(place, _)| path.starts_with(place)).map_or(0, |place| place.1),
        ),
    })?;
    let (settings, geometry) = settings.zip(geometry).expect("a failed check leaves a problem");
    let place = |field| {
        let found = places.iter().find(|(path, _)| path[0] == Step::Field(field));
        found.map_or_else(|| source.whole(), |&(_, offset)| source.place(offset))
    };
    let landmarks = Landmarks { camera: place("camera"), lights: place("lights"), sets_ambient: false };
    Ok(Parsed { settings, materials, geometry, warnings, landmarks, animation: None })
}

/// Cuts before lines that begin an object.
fn runs(text: &str) -> Vec<Range<usize>> {
    let (mut runs, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let from = text.len().min(start + RUN);
        let mut lines = memchr::memchr_iter(b'\n', &text.as_bytes()[from..]).map(|at| from + at + 1);
        let end = lines
            .find(|&line| matches!(text.as_bytes()[line..], [b's' | b'c' | b'p', b'p' | ..=b' ', ..]))
            .unwrap_or(text.len());
        runs.push(start..end);
        start = end;
    }
    runs
}

#[derive(Default)]
struct Assembly {
    objects: Lowered,
    settings: Vec<(Setting, usize)>,
    materials: Vec<Material>,
    known: HashMap<[u32; 5], MaterialId>,
    style: Style,
}

impl Assembly {
    fn append(&mut self, mut piece: Piece) {
        let ids: Vec<MaterialId> = piece.finishes.iter().map(|&finish| self.material(finish)).collect();
        for style in piece.objects.geometry.styles_mut().chain([&mut piece.last_style]) {
            *style =
                Style { material: style.material.map(|own| ids[own.0 as usize]), ..*style }.or(self.style);
        }
        self.style = piece.last_style;
        self.objects.append(piece.objects);
        self.settings.append(&mut piece.settings);
    }

    /// Fills that differ only in colour share a material.
    fn material(&mut self, finish: MaterialModel) -> MaterialId {
        let MaterialModel::Phong(phong) = finish else { unreachable!("every fill is Phong") };
        let (key, name) = (
            [phong.diffuse, phong.specular, phong.shininess, phong.transmit, phong.ior].map(f32::to_bits),
            self.known.len() + 1,
        );
        *self.known.entry(key).or_insert_with(|| {
            self.materials.push(Material::plain(&format!("fill{name}"), finish));
            MaterialId(self.materials.len() as u32 - 1)
        })
    }
}

/// The settings as a scene, and the offset of each by its path there.
fn describe(settings: Vec<(Setting, usize)>) -> (schema::Scene, Vec<(Vec<Step>, usize)>) {
    let share = share_of_light(&settings);
    let (mut scene, mut places) = (schema::Scene::default(), Vec::new());
    scene.render.depth = DEPTH;
    for (setting, offset) in settings {
        let camera = |field| vec![Step::Field("camera"), Step::Field(field)];
        let path;
        match setting {
            Setting::From(from) => (scene.camera.from, path) = (Some(from), camera("from")),
            Setting::At(at) => (scene.camera.at, path) = (Some(at), camera("at")),
            Setting::Up(up) => (scene.camera.up, path) = (Some(up), camera("up")),
            Setting::Angle(fov) => (scene.camera.fov, path) = (Some(fov), camera("fov")),
            Setting::Resolution(width, height) => {
                (scene.image.width, scene.image.height, path) = (width, height, vec![Step::Field("image")])
            }
            Setting::Background(color) => {
                let color = schema::Color::Linear(color.map(f64::from).to_array().into());
                (scene.background, path) = (Some(color), vec![Step::Field("background")]);
            }
            Setting::Light(position, color) => {
                let (lights, intensity) =
                    (scene.lights.get_or_insert_default(), color.is_none().then_some(share));
                path = vec![Step::Field("lights"), Step::Index(lights.len())];
                lights.push(schema::Light::Point {
                    position,
                    radius: 0.0,
                    falloff: false,
                    name: None,
                    color: color.map(schema::Color::Linear),
                    intensity,
                });
            }
        }
        places.push((path, offset));
    }
    (scene, places)
}

/// The intensity of a light that has no colour.
fn share_of_light(settings: &[(Setting, usize)]) -> f64 {
    1.0 / (settings.iter().filter(|(setting, _)| matches!(setting, Setting::Light(..))).count() as f64).sqrt()
}

fn read_run(source: &Source, library: &Library, run: Range<usize>) -> Result<Piece, Error> {
    let (mut words, mut piece) = (Words { source, at: run.start }, Piece::default());
    let mut lowering = Lowering::new(library, Vec::new());
    while words.skip_blank() < run.end {
        let start = words.at;
        match &words.nff_statement()? {
            Statement::Object(object) => lowering.add_entry(start, object, piece.last_style),
            Statement::Fill(color, fill) => {
                if let Some(finish) =
                    lowering.check.within([Step::Index(start)], |check| lower::finish(check, fill))
                {
                    piece.finishes.extend((piece.finishes.last() != Some(&finish)).then_some(finish));
                    piece.last_style = Style {
                        material: Some(MaterialId(piece.finishes.len() as u32 - 1)),
                        color: Some(*color),
                    };
                }
            }
            Statement::Setting(setting) => piece.settings.push((*setting, start)),
            Statement::Ignored => {}
        }
    }
    Ok(Piece { objects: lowering.finish(), ..piece })
}
