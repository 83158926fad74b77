//! Reads Eric Haines's Neutral File Format, in runs of lines on all cores.

use std::collections::HashMap;
use std::ops::Range;

use super::lower::{self, Check, Library, Lowering, Part, Problem, Step};
use super::schema::{self, Object, Vector};
use super::{Files, Parsed, Source};
use crate::color::Color;
use crate::error::{Diagnostic, Error};
use crate::material::{Finish, Material, MaterialId};
use crate::parallel;
use crate::world::Style;

/// About how many bytes are read as one task.
const RUN: usize = 64 << 10;
const DEPTH: u32 = 5;

/// A statement that is not about objects.
enum Setting {
    From(Vector),
    At(Vector),
    Up(Vector),
    Angle(f64),
    Resolution(u32, u32),
    Background(Color),
    Light(Vector, Option<Vector>),
}

/// What one run holds. Its styles number its own finishes, and have none before its first `f`.
#[derive(Default)]
struct Piece {
    part: Part,
    /// With their offsets.
    settings: Vec<(Setting, usize)>,
    finishes: Vec<Finish>,
    last_style: Style,
}

pub fn read(source: &Source, _: &Files) -> Result<Parsed, Error> {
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
    let Assembly { part, settings, materials, .. } = whole?;
    let (scene, places) = describe(settings);
    let mut check = Check::default();
    let (settings, geometry) = (lower::settings(&mut check, &scene), part.conclude(&mut check));
    // A statement's path begins with its offset. A setting's is the one that it would have in RON.
    let warnings = check.findings.conclude(|Problem { path, diagnostic }| match path[..] {
        [Step::Index(offset), ..] => source.point(diagnostic, offset),
        _ => source.point(
            diagnostic,
            places.iter().rfind(|(place, _)| path.starts_with(place)).map_or(0, |place| place.1),
        ),
    })?;
    let (settings, geometry) = settings.zip(geometry).expect("a failed check leaves a problem");
    Ok(Parsed { settings, materials, geometry, warnings })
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
    part: Part,
    settings: Vec<(Setting, usize)>,
    materials: Vec<Material>,
    known: HashMap<[u32; 5], MaterialId>,
    style: Style,
}

impl Assembly {
    fn append(&mut self, mut piece: Piece) {
        let ids: Vec<MaterialId> = piece.finishes.iter().map(|&finish| self.material(finish)).collect();
        for style in piece.part.geometry.styles_mut().chain([&mut piece.last_style]) {
            *style =
                Style { material: style.material.map(|own| ids[own.0 as usize]), ..*style }.or(self.style);
        }
        self.style = piece.last_style;
        self.part.append(piece.part);
        self.settings.append(&mut piece.settings);
    }

    /// Fills that differ only in colour share a material.
    fn material(&mut self, finish: Finish) -> MaterialId {
        let Finish::Phong(phong) = finish else { unreachable!("every fill is Phong") };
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
    let count = settings.iter().filter(|(setting, _)| matches!(setting, Setting::Light(..))).count();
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
                let (lights, intensity) = (
                    scene.lights.get_or_insert_default(),
                    color.is_none().then(|| 1.0 / (count as f64).sqrt()),
                );
                path = vec![Step::Field("lights"), Step::Index(lights.len())];
                lights.push(schema::Light::Point {
                    position,
                    falloff: false,
                    color: color.map(schema::Color::Linear),
                    intensity,
                });
            }
        }
        places.push((path, offset));
    }
    (scene, places)
}

fn read_run(source: &Source, library: &Library, run: Range<usize>) -> Result<Piece, Error> {
    let (mut words, mut piece) = (Words { source, at: run.start }, Piece::default());
    let mut lowering = Lowering::new(library, Vec::new());
    while words.skip_blank() < run.end {
        let start = words.at;
        let setting = match words.word() {
            keyword @ ("s" | "c" | "p" | "pp") => {
                lowering.add_entry(start, &words.object(keyword)?, piece.last_style);
                continue;
            }
            "f" => {
                let (color, fill) = (words.color()?, words.fill()?);
                if let Some(finish) =
                    lowering.check.within([Step::Index(start)], |check| Library::finish(check, &fill))
                {
                    piece.finishes.extend((piece.finishes.last() != Some(&finish)).then_some(finish));
                    piece.last_style = Style {
                        material: Some(MaterialId(piece.finishes.len() as u32 - 1)),
                        color: Some(color),
                    };
                }
                continue;
            }
            "v" => continue,
            "hither" | "yon" => {
                words.number()?;
                continue;
            }
            "from" => Setting::From(words.vector()?),
            "at" => Setting::At(words.vector()?),
            "up" => Setting::Up(words.vector()?),
            "angle" => Setting::Angle(words.number()?),
            "resolution" => Setting::Resolution(words.count()?, words.count()?),
            "b" => Setting::Background(words.color()?),
            "l" => Setting::Light(words.vector()?, words.has_number().then(|| words.vector()).transpose()?),
            _ => return Err(words.expected(start, "a statement such as `s`, `c`, `p`, `f` or `l`")),
        };
        piece.settings.push((setting, start));
    }
    Ok(Piece { part: lowering.finish(), ..piece })
}

#[derive(Clone, Copy)]
struct Words<'a> {
    source: &'a Source,
    at: usize,
}

impl<'a> Words<'a> {
    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.source.text.as_bytes()[self.at..]
    }

    /// Skips white space and comments, and says where that leads.
    #[inline(always)]
    fn skip_blank(&mut self) -> usize {
        loop {
            match self.rest() {
                [..=b' ', ..] => self.at += 1,
                rest @ [b'#', ..] => self.at += memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                _ => return self.at,
            }
        }
    }

    #[inline(always)]
    fn ends_word(&self) -> bool {
        matches!(self.rest(), [] | [..=b' ' | b'#', ..])
    }

    #[inline(always)]
    fn word(&mut self) -> &'a str {
        let start = self.skip_blank();
        while !self.ends_word() {
            self.at += 1;
        }
        &self.source.text[start..self.at]
    }

    #[cold]
    fn expected(&self, at: usize, what: &str) -> Error {
        let found = Self { at, ..*self }.word();
        let message = match found {
            "" => format!("expected {what}, but the file ends"),
            _ => format!("expected {what}, found `{}`", found.chars().take(40).collect::<String>()),
        };
        self.source
            .point(
                Diagnostic::new(message),
                if found.is_empty() { self.source.text.trim_end().len() } else { at },
            )
            .into()
    }

    fn has_number(mut self) -> bool {
        fast_float2::parse::<f64, _>(self.word()).is_ok()
    }

    #[inline(always)]
    fn number(&mut self) -> Result<f64, Error> {
        let start = self.skip_blank();
        let (value, length) = fast_float2::parse_partial(self.rest()).unwrap_or((f64::NAN, 0));
        self.at += length;
        if value.is_finite() && self.ends_word() {
            Ok(value)
        } else {
            Err(self.expected(start, "a finite number"))
        }
    }

    fn count(&mut self) -> Result<u32, Error> {
        let start = self.skip_blank();
        self.word().parse().map_err(|_| self.expected(start, "a whole number"))
    }

    #[inline(always)]
    fn vector(&mut self) -> Result<Vector, Error> {
        Ok((self.number()?, self.number()?, self.number()?))
    }

    fn color(&mut self) -> Result<Color, Error> {
        let start = self.skip_blank();
        let encoded: [f64; 3] = self.vector()?.into();
        if encoded.iter().all(|channel| (0.0..=1e6).contains(channel)) {
            Ok(Color::from_srgb(encoded.into()))
        } else {
            Err(self.expected(start, "a colour with channels from 0 to 1"))
        }
    }

    fn fill(&mut self) -> Result<schema::Material, Error> {
        let (diffuse, specular, shininess) = self.vector()?;
        let (transmit, ior) = (self.number()?, self.number()?);
        Ok(schema::Material::Phong {
            diffuse: Some(diffuse),
            specular: Some(specular),
            shininess: Some(shininess),
            reflect: Some(specular),
            transmit: Some(transmit),
            ior: (transmit > 0.0).then_some(ior),
            color: None,
            texture: None,
            bump: None,
        })
    }

    #[inline(always)]
    fn object(&mut self, keyword: &str) -> Result<Object, Error> {
        let (material, color, name, transform) = (None, None, None, None);
        Ok(match keyword {
            "s" => Object::Sphere {
                center: self.vector()?,
                radius: self.number()?.abs(),
                material,
                color,
                name,
                transform,
            },
            "c" => {
                let (from, radius, to, top_radius) =
                    (self.vector()?, self.number()?.abs(), self.vector()?, self.number()?.abs());
                Object::Cone { from, to, radius, top_radius, open: true, material, color, name, transform }
            }
            _ => {
                let (mut vertices, mut normals) = (Vec::new(), (keyword == "pp").then(Vec::new));
                for _ in 0..self.count()? {
                    vertices.push(self.vector()?);
                    if let Some(normals) = &mut normals {
                        normals.push(self.vector()?);
                    }
                }
                Object::Polygon { vertices, normals, uvs: None, material, color, name, transform }
            }
        })
    }
}
