//! Reads faces, and makes a vertex for each combination of attributes that their corners have.
//!
//! Each position is a vertex, which gets the (u, v) and normal of the first corner to claim it. Corners with
//! others get extra vertices. Threads race for the claims, which changes how the vertices are numbered, but
//! not what any corner has.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::statements::for_each_statement;
use super::vertices::{Counts, FileVertices, Run, missing_position};
use crate::error::Diagnostic;
use crate::formats::splitter::VertexSplitter;
use crate::formats::words::Lines;
use crate::mesh::{Mesh, Vertices, check_corners};
use crate::parallel;
use crate::source::Source;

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
/// No file has this many normals, so these are no corner's attributes.
const UNCLAIMED: u64 = u64::MAX - 1;
/// A run finds its extra vertices again by their positions modulo this.
const SPLITTER_POSITIONS: usize = 8192;

/// The indices of a corner's attributes in the file's lists.
#[derive(Clone, Copy, Default, PartialEq)]
struct Corner {
    position: u32,
    uv: u32,
    normal: u32,
}

/// A name, and where in the text its statement is.
pub struct NameReference<'a> {
    pub name: Cow<'a, str>,
    pub offset: usize,
}

/// All that a run has, besides vertices.
#[derive(Default)]
pub struct Faces<'a> {
    /// This has no vertices. Its corners index the positions, and after them `extra_vertices`.
    pub mesh: Mesh,
    extra_vertices: Vec<Corner>,
    has_uvs: bool,
    has_normals: bool,
    has_colors: bool,
    /// Each `usemtl` comes with the index of the first triangle after it.
    pub material_uses: Vec<(NameReference<'a>, usize)>,
    /// These are the `mtllib` statements.
    pub libraries: Vec<NameReference<'a>>,
    /// This is the first.
    pub unknown_keyword: Option<NameReference<'a>>,
}

pub struct FaceReader<'a> {
    source: &'a Source,
    vertices: FileVertices,
    /// Each position has its vertex's (u, v) index in the upper half, and its normal's in the lower.
    claims: Vec<AtomicU64>,
}

impl<'a> FaceReader<'a> {
    pub fn new(source: &'a Source, vertices: FileVertices) -> Self {
        let Vertices { positions, uvs, normals, .. } = &vertices.lists;
        let claim_count = if uvs.is_empty() && normals.is_empty() { 0 } else { positions.len() };
        Self { source, claims: parallel::tabulate(claim_count, |_| AtomicU64::new(UNCLAIMED)), vertices }
    }

    pub fn read(&self, run: &Run) -> Result<Faces<'a>, Diagnostic> {
        let (mut faces, mut counts, positions) =
            (Faces::default(), run.before, &self.vertices.lists.positions);
        let (mut face, mut splitter) = (Vec::new(), VertexSplitter::new());
        let outcome = for_each_statement(self.source, run.span.clone(), |keyword, offset, lines| {
            match keyword {
                "v" => counts.positions += 1,
                "vt" => counts.uvs += 1,
                "vn" => counts.normals += 1,
                "f" | "fo" => {
                    face.clear();
                    while !lines.at_end() {
                        let corner = read_corner(lines, counts)?;
                        if let Some(point) = self.vertices.missing.find(corner.position as usize) {
                            return Err(missing_position(self.source, point));
                        }
                        face.push(self.vertex(corner, &mut faces, &mut splitter));
                    }
                    check_corners(face.len()).map_err(|message| lines.fail(offset, message))?;
                    faces.mesh.add_face_with(&face, |_, vertex| {
                        let extra = (vertex as usize).checked_sub(positions.len());
                        positions[extra.map_or(vertex, |extra| faces.extra_vertices[extra].position) as usize]
                    });
                }
                "usemtl" => faces
                    .material_uses
                    .push((NameReference { name: lines.name(), offset }, faces.mesh.triangles.len())),
                "mtllib" => faces.libraries.push(NameReference { name: lines.name(), offset }),
                _ if IGNORED_KEYWORDS.contains(&keyword) => {}
                name => _ = faces.unknown_keyword.get_or_insert(NameReference { name: name.into(), offset }),
            }
            Ok(())
        });
        outcome.map(|()| faces).map_err(|(_, error)| error)
    }

    #[inline]
    fn vertex(&self, corner: Corner, faces: &mut Faces, splitter: &mut VertexSplitter<Corner>) -> u32 {
        let position = corner.position as usize;
        faces.has_uvs |= corner.uv != ABSENT;
        faces.has_normals |= corner.normal != ABSENT;
        faces.has_colors |= position < self.vertices.colors_end;
        let Some(claim) = self.claims.get(position) else { return corner.position };
        let wanted = u64::from(corner.uv) << 32 | u64::from(corner.normal);
        let mut claimed = claim.load(Relaxed);
        if claimed == UNCLAIMED {
            claimed = claim.compare_exchange(UNCLAIMED, wanted, Relaxed, Relaxed).err().unwrap_or(wanted);
        }
        if claimed == wanted {
            return corner.position;
        }
        let extra =
            splitter.vertex(position % SPLITTER_POSITIONS, corner, || faces.extra_vertices.push(corner));
        self.claims.len() as u32 + extra
    }

    /// Joins the runs' faces. Without any, the mesh is the file's points.
    pub fn into_mesh(self, runs: Vec<Faces>) -> Mesh {
        let Vertices { positions, normals, uvs, colors, .. } = self.vertices.lists;
        if runs.iter().all(|run| run.mesh.triangles.is_empty()) {
            let mut cloud =
                Mesh::from_parts(Vertices { positions, colors, ..Vertices::default() }, Vec::new());
            self.vertices.missing.remove_from(&mut cloud);
            return cloud;
        }
        let any = |has: fn(&Faces) -> bool| runs.iter().any(has);
        let (has_uvs, has_normals) = (any(|run| run.has_uvs), any(|run| run.has_normals));
        let colors = if any(|run| run.has_colors) { colors } else { Vec::new() };

        let (position_count, mut extra_count) = (positions.len() as u32, 0);
        let numbered = runs.into_iter().map(|run| {
            let extras_before = extra_count;
            extra_count += run.extra_vertices.len() as u32;
            (run, extras_before)
        });
        let renumbered = parallel::map(numbered, |(mut run, extras_before)| {
            run.mesh.renumber(|vertex| vertex + if vertex < position_count { 0 } else { extras_before });
            (run.mesh, run.extra_vertices)
        });
        let (parts, extras): (Vec<_>, Vec<_>) = renumbered.into_iter().unzip();
        let extras = parallel::concat(extras);

        let mut vertices = Vertices { positions, colors, ..Vertices::default() };
        vertices.duplicate(extras.len(), |extra| extras[extra].position);
        let attributes = |vertex: usize| match self.claims.get(vertex).map(|claim| claim.load(Relaxed)) {
            Some(claimed) => ((claimed >> 32) as usize, claimed as u32 as usize),
            None => {
                let Corner { uv, normal, .. } = extras[vertex - self.claims.len()];
                (uv as usize, normal as usize)
            }
        };
        let count = vertices.positions.len();
        vertices.uvs = pick(uvs, if has_uvs { count } else { 0 }, |vertex| attributes(vertex).0);
        vertices.normals = pick(normals, if has_normals { count } else { 0 }, |vertex| attributes(vertex).1);
        let mut mesh = Mesh::from_parts(vertices, parts);
        self.vertices.missing.remove_from(&mut mesh);
        mesh
    }
}

/// Lists an attribute for each of `count` vertices. It is zero where the index is not in the list.
fn pick<T: Copy + Default + Send + Sync>(
    list: Vec<T>,
    count: usize,
    index: impl Fn(usize) -> usize + Sync,
) -> Vec<T> {
    parallel::tabulate(count, |vertex| list.get(index(vertex)).copied().unwrap_or_default())
}

/// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`.
#[inline]
fn read_corner(lines: &mut Lines, counts: Counts) -> Result<Corner, Diagnostic> {
    let start = lines.offset;
    let mut parts = lines.word().splitn(3, '/');
    let mut index = |kind: &str, count: usize| {
        let text = parts.next().unwrap_or_default();
        // Some exporters refer to normals and (u, v) of which they wrote none.
        if kind != "v" && (text.is_empty() || count == 0) {
            return Ok(ABSENT);
        }
        let number: i64 =
            text.parse().map_err(|_| lines.expected(start, "a corner such as `1` or `1/2/3`"))?;
        let index = if number < 0 { count as i64 + number } else { number - 1 };
        u32::try_from(index).ok().filter(|&index| (index as usize) < count).ok_or_else(|| {
            lines.fail(
                start,
                format!("there is no `{kind}` number {number}: {count} come before, numbered from 1"),
            )
        })
    };
    let position = index("v", counts.positions)?;
    Ok(Corner { position, uv: index("vt", counts.uvs)?, normal: index("vn", counts.normals)? })
}
