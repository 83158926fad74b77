//! Reads Wavefront OBJ.

mod mtl;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::splitter::Splitter;
use crate::color::Color;
use crate::description::{MeshFile, MeshMaterial};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Lines;
use crate::math::{Vec2, Vec3};
use crate::mesh::{Group, Mesh, Vertices, check_corners, normalize_or_zero};
use crate::source::Source;
use crate::text::suggest;

/// Statements that do not change the picture.
const IGNORED: [&str; 14] = [
    "o",
    "g",
    "s",
    "p",
    "mg",
    "vp",
    "lod",
    "bevel",
    "c_interp",
    "d_interp",
    "usemap",
    "maplib",
    "shadow_obj",
    "trace_obj",
];
const ABSENT: u32 = u32::MAX;

struct Reader<'a> {
    lines: Lines<'a>,
    /// As the file numbers them: each list on its own.
    listed: Vertices,
    /// By the numbers of a (u, v) and a normal.
    splitter: Splitter<[u32; 2]>,
    mesh: Mesh,
    materials: Vec<MeshMaterial>,
    warnings: Vec<Diagnostic>,

    face: Vec<u32>,
    /// Each `usemtl`, and the first triangle after it.
    uses: Vec<(Mention<'a>, usize)>,
    /// Each `mtllib`.
    libraries: Vec<Mention<'a>>,
}

/// A name, and where in the text its statement is.
#[derive(Clone, Copy)]
struct Mention<'a> {
    name: &'a str,
    offset: usize,
}

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    let source = &Source::of_file(path, bytes);
    let mut reader = Reader {
        lines: Lines { source, at: 0 },
        listed: Vertices::default(),
        splitter: Splitter::new(),
        mesh: Mesh::default(),
        materials: Vec::new(),
        warnings: Vec::new(),
        face: Vec::new(),
        uses: Vec::new(),
        libraries: Vec::new(),
    };
    while let Some((keyword, start)) = reader.lines.statement() {
        reader.statement(keyword, start)?;
        while !reader.lines.ended() {
            reader.lines.word();
        }
    }
    if reader.mesh.triangles.is_empty() {
        let Vertices { positions, colors, .. } = reader.listed;
        reader.mesh.vertices = Vertices { positions, colors, ..Vertices::default() };
    } else {
        reader.assign_materials(files)?;
    }
    let Vertices { positions, normals, uvs, colors, .. } = &mut reader.mesh.vertices;
    pad(normals, positions.len(), Vec3::splat(0.0));
    pad(uvs, positions.len(), Vec2::default());
    pad(colors, positions.len(), Color::DEFAULT_ALBEDO);
    Ok(MeshFile { mesh: reader.mesh, materials: reader.materials, warnings: reader.warnings })
}

/// Brings a list that has any entries to its full length.
fn pad<T: Copy>(list: &mut Vec<T>, length: usize, filler: T) {
    list.resize(if list.is_empty() { 0 } else { length }, filler);
}

/// Gives entry `index` its value, if it has one, in a list that stays empty until one does.
fn put<T: Copy>(list: &mut Vec<T>, index: usize, value: Option<&T>, filler: T) {
    if let Some(&value) = value {
        list.resize(index, filler);
        list.push(value);
    }
}

impl Reader<'_> {
    fn statement(&mut self, keyword: &str, start: usize) -> Result<(), Diagnostic> {
        let lines = &mut self.lines;
        match keyword {
            "v" => self.vertex()?,
            "vt" => {
                let u = lines.number()?;
                self.listed.uvs.push(Vec2::new(u, if lines.ended() { 0.0 } else { lines.number()? }));
            }
            "vn" => {
                let normal = Vec3::new(lines.any_number()?, lines.any_number()?, lines.any_number()?);
                self.listed.normals.push(normalize_or_zero(normal));
            }
            "f" | "fo" => {
                self.face.clear();
                while !self.lines.ended() {
                    let corner = self.corner()?;
                    self.face.push(corner);
                }
                check_corners(self.face.len()).map_err(|message| self.lines.fail(start, message))?;
                self.mesh.add_face(&self.face);
            }
            "usemtl" => {
                self.uses.push((Mention { name: lines.name(), offset: start }, self.mesh.triangles.len()))
            }
            "mtllib" => self.libraries.push(Mention { name: lines.name(), offset: start }),
            _ if IGNORED.contains(&keyword) || !self.warnings.is_empty() => {}
            _ => {
                let keyword: String = keyword.chars().take(40).collect();
                let message = format!("skipped `{keyword}` statements: only faces and points are drawn");
                self.warnings.push(lines.fail(start, message));
            }
        }
        Ok(())
    }

    /// A position, then nothing, a weight, or a colour with or without alpha.
    fn vertex(&mut self) -> Result<(), Diagnostic> {
        let (position, mut extra) = (self.lines.point()?, Vec::new());
        while !self.lines.ended() {
            extra.push(self.lines.number()?);
        }
        let color = extra.first_chunk().map(|&channels| {
            let channels = Vec3::from(channels);
            let full = if channels.max_component() > 1.001 { 255.0 } else { 1.0 };
            Color::from_srgb(channels.map(|channel| (channel / full).clamp(0.0, 1.0)))
        });
        put(&mut self.listed.colors, self.listed.positions.len(), color.as_ref(), Color::DEFAULT_ALBEDO);
        self.listed.positions.push(position);
        Ok(())
    }

    /// `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&mut self) -> Result<u32, Diagnostic> {
        let (start, listed) = (self.lines.at, &self.listed);
        let mut parts = self.lines.word().splitn(3, '/');
        let mut index = |kind: &str, count: usize| {
            let text = parts.next().unwrap_or_default();
            // Some exporters refer to normals and (u, v) of which they wrote none.
            if kind != "v" && (text.is_empty() || count == 0) {
                return Ok(ABSENT);
            }
            let number: i64 =
                text.parse().map_err(|_| self.lines.expected(start, "a corner such as `1` or `1/2/3`"))?;
            let index = if number < 0 { count as i64 + number } else { number - 1 };
            u32::try_from(index).ok().filter(|&index| (index as usize) < count).ok_or_else(|| {
                let message =
                    format!("there is no `{kind}` number {number}: {count} come before, numbered from 1");
                self.lines.fail(start, message)
            })
        };
        let position = index("v", listed.positions.len())? as usize;
        let (uv, normal) = (index("vt", listed.uvs.len())?, index("vn", listed.normals.len())?);
        let made = &mut self.mesh.vertices;
        Ok(self.splitter.vertex(position, [uv, normal], || {
            let vertex = made.positions.len();
            made.positions.push(listed.positions[position]);
            put(&mut made.uvs, vertex, listed.uvs.get(uv as usize), Vec2::default());
            put(&mut made.normals, vertex, listed.normals.get(normal as usize), Vec3::splat(0.0));
            put(&mut made.colors, vertex, listed.colors.get(position), Color::DEFAULT_ALBEDO);
        }))
    }

    fn assign_materials(&mut self, files: &Files) -> Result<(), Diagnostic> {
        const WARNED: usize = 8;
        let (mesh, source, mut seen) = (&mut self.mesh, self.lines.source, HashSet::new());
        let mut complete = !self.libraries.is_empty();
        for &Mention { name, offset } in self.libraries.iter().filter(|library| seen.insert(library.name)) {
            for path in mtl::libraries(files, &source.folder, name) {
                match files.source(&path) {
                    Ok(library) => self.materials.extend(mtl::read(&library.into(), files)?),
                    Err(cause) if !files.is_missing(&path) => return Err(source.point(cause, offset)),
                    Err(cause) => {
                        complete = false;
                        if self.warnings.len() < WARNED {
                            let help = "its faces get the default material".to_owned();
                            self.warnings.push(source.point(cause.help(help), offset));
                        }
                    }
                }
            }
        }
        let known: HashMap<&str, usize> =
            self.materials.iter().map(|material| &*material.name).zip(0..).collect();
        seen = HashSet::from(["", "(null)", "None", "default", "Default"]);
        for &(Mention { name, offset }, start) in &self.uses {
            let material = known.get(name).copied();
            if material.is_none() && complete && self.warnings.len() < WARNED && seen.insert(name) {
                let unknown = Diagnostic::new(format!(
                    "no MTL file defines \"{name}\", so it gets the default material"
                ));
                self.warnings.push(source.point(unknown.help(suggest(name, known.keys().copied())), offset));
            }
            mesh.groups.push(Group { start, material });
        }
        if mesh.groups.len() > 1 {
            mesh.join_groups();
        }
        Ok(())
    }
}
