//! Reads Wavefront OBJ.

mod mtl;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::splitter::VertexSplitter;
use crate::color::Color;
use crate::description::{MeshFile, MeshMaterial};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Lines;
use crate::math::{Vec2, Vec3};
use crate::mesh::{Group, Mesh, Vertices, check_corners, normalize_or_zero};
use crate::source::Source;
use crate::text::suggest;

/// These statements do not change the picture.
const IGNORED_KEYWORDS: [&str; 14] = [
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
    /// These attributes are as the file numbers them, each list on its own.
    file_vertices: Vertices,
    /// A vertex's attributes are the indices of its (u, v) and of its normal.
    splitter: VertexSplitter<[u32; 2]>,
    mesh: Mesh,
    materials: Vec<MeshMaterial>,
    warnings: Vec<Diagnostic>,

    face: Vec<u32>,
    /// Each `usemtl` comes with the index of the first triangle after it.
    material_uses: Vec<(NameReference<'a>, usize)>,
    /// These are the `mtllib` statements.
    libraries: Vec<NameReference<'a>>,
}

/// A name, and where in the text its statement is.
#[derive(Clone, Copy)]
struct NameReference<'a> {
    name: &'a str,
    offset: usize,
}

pub fn read(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<MeshFile, Diagnostic> {
    let source = &Source::of_file(path, bytes);
    let mut reader = Reader {
        lines: Lines { source, offset: 0 },
        file_vertices: Vertices::default(),
        splitter: VertexSplitter::new(),
        mesh: Mesh::default(),
        materials: Vec::new(),
        warnings: Vec::new(),
        face: Vec::new(),
        material_uses: Vec::new(),
        libraries: Vec::new(),
    };
    while let Some((keyword, start)) = reader.lines.statement() {
        reader.statement(keyword, start)?;
        while !reader.lines.at_end() {
            reader.lines.word();
        }
    }
    if reader.mesh.triangles.is_empty() {
        let Vertices { positions, colors, .. } = reader.file_vertices;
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
fn push_sparse<T: Copy>(list: &mut Vec<T>, index: usize, value: Option<&T>, filler: T) {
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
                self.file_vertices.uvs.push(Vec2::new(u, if lines.at_end() { 0.0 } else { lines.number()? }));
            }
            "vn" => {
                let normal = Vec3::new(lines.any_number()?, lines.any_number()?, lines.any_number()?);
                self.file_vertices.normals.push(normalize_or_zero(normal));
            }
            "f" | "fo" => {
                self.face.clear();
                while !self.lines.at_end() {
                    let corner = self.corner()?;
                    self.face.push(corner);
                }
                check_corners(self.face.len()).map_err(|message| self.lines.fail(start, message))?;
                self.mesh.add_face(&self.face);
            }
            "usemtl" => self
                .material_uses
                .push((NameReference { name: lines.name(), offset: start }, self.mesh.triangles.len())),
            "mtllib" => self.libraries.push(NameReference { name: lines.name(), offset: start }),
            _ if IGNORED_KEYWORDS.contains(&keyword) || !self.warnings.is_empty() => {}
            _ => {
                let keyword: String = keyword.chars().take(40).collect();
                let message = format!("skipped `{keyword}` statements: only faces and points are drawn");
                self.warnings.push(lines.fail(start, message));
            }
        }
        Ok(())
    }

    /// Reads a position, which a weight or a colour with or without alpha may follow.
    fn vertex(&mut self) -> Result<(), Diagnostic> {
        let (position, mut extra) = (self.lines.vec3()?, Vec::new());
        while !self.lines.at_end() {
            extra.push(self.lines.number()?);
        }
        let color = extra.first_chunk().map(|&channels| {
            let channels = Vec3::from(channels);
            let full_scale = if channels.max_component() > 1.001 { 255.0 } else { 1.0 };
            Color::from_srgb(channels.map(|channel| (channel / full_scale).clamp(0.0, 1.0)))
        });
        push_sparse(
            &mut self.file_vertices.colors,
            self.file_vertices.positions.len(),
            color.as_ref(),
            Color::DEFAULT_ALBEDO,
        );
        self.file_vertices.positions.push(position);
        Ok(())
    }

    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`, and returns the index of the mesh's vertex.
    fn corner(&mut self) -> Result<u32, Diagnostic> {
        let (start, file_vertices) = (self.lines.offset, &self.file_vertices);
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
        let position = index("v", file_vertices.positions.len())? as usize;
        let (uv, normal) = (index("vt", file_vertices.uvs.len())?, index("vn", file_vertices.normals.len())?);
        let mesh_vertices = &mut self.mesh.vertices;
        Ok(self.splitter.vertex(position, [uv, normal], || {
            let vertex = mesh_vertices.positions.len();
            mesh_vertices.positions.push(file_vertices.positions[position]);
            push_sparse(&mut mesh_vertices.uvs, vertex, file_vertices.uvs.get(uv as usize), Vec2::default());
            push_sparse(
                &mut mesh_vertices.normals,
                vertex,
                file_vertices.normals.get(normal as usize),
                Vec3::splat(0.0),
            );
            push_sparse(
                &mut mesh_vertices.colors,
                vertex,
                file_vertices.colors.get(position),
                Color::DEFAULT_ALBEDO,
            );
        }))
    }

    fn assign_materials(&mut self, files: &Files) -> Result<(), Diagnostic> {
        const MAX_WARNINGS: usize = 8;
        let (mesh, source, mut seen) = (&mut self.mesh, self.lines.source, HashSet::new());
        let mut has_all_libraries = !self.libraries.is_empty();
        for &NameReference { name, offset } in
            self.libraries.iter().filter(|library| seen.insert(library.name))
        {
            for path in mtl::libraries(files, &source.folder, name) {
                match files.source(&path) {
                    Ok(library) => self.materials.extend(mtl::read(&library.into(), files)?),
                    Err(cause) if !files.is_missing(&path) => return Err(source.point(cause, offset)),
                    Err(cause) => {
                        has_all_libraries = false;
                        if self.warnings.len() < MAX_WARNINGS {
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
        for &(NameReference { name, offset }, start) in &self.material_uses {
            let material = known.get(name).copied();
            if material.is_none()
                && has_all_libraries
                && self.warnings.len() < MAX_WARNINGS
                && seen.insert(name)
            {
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
