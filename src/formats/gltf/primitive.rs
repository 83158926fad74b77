//! Reads one primitive of a mesh, in a pose.

use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;

use super::accessor::{Accessor, Accessors};
use super::draco;
use super::material::Requirements;
use super::pose::{self, Morphed, Pose};
use super::schema::{Problem, Root, entry, known};
use crate::color::Color;
use crate::description::Piece;
use crate::math::{Affine, Vec2, Vec3};
use crate::mesh::{self, Mesh, VertexExtras, Vertices, normalize_or_zero};
use crate::parallel;

/// What a primitive declares of its size.
#[derive(Clone, Copy, Default)]
pub struct Size {
    /// Its faces, lines or points have this many indices together.
    pub corners: u64,
    /// Reading it takes work and memory in proportion to this.
    pub cost: u64,
}

impl Size {
    pub fn of(root: &Root, primitive: &Primitive, weights: &[f32]) -> Result<Self, Problem> {
        let count =
            |index: usize| Ok::<_, Problem>(entry(&root.accessors, "accessors", index)?.count.0.min(1 << 40));
        let Some(positions) = attribute_index(primitive, Semantic::Positions) else {
            return Ok(Self::default());
        };
        let corners = count(primitive.indices.map_or(positions, |indices| indices.value()))?;
        let elements = if primitive.mode == Checked::Valid(Mode::Triangles) { corners / 3 } else { corners };
        let passes = 1
            + (weights.iter().filter(|&&weight| weight != 0.0).count() + primitive.attributes.len()) as u64
                / 8;
        Ok(Self {
            corners,
            cost: count(positions)?.min(corners).saturating_mul(passes).saturating_add(elements),
        })
    }
}

fn attribute_index(primitive: &Primitive, semantic: Semantic) -> Option<usize> {
    primitive.attributes.get(&Checked::Valid(semantic)).map(|index| index.value())
}

/// Returns `None` for a primitive that draws nothing.
pub fn read(
    accessors: &Accessors,
    primitive: &Primitive,
    pose: Pose,
    (material, requirements): (usize, &Requirements),
) -> Result<Option<Piece>, Problem> {
    let mut decoded = draco::decode(accessors, primitive, Size::of(accessors.root, primitive, &[])?.corners)?;
    let decoded_indices = decoded.as_mut().map(|decoded| std::mem::take(&mut decoded.indices));
    let attribute = |semantic: Semantic| {
        let from_draco = |index| decoded.as_ref().and_then(|decoded| decoded.attributes.get(&index));
        attribute_index(primitive, semantic)
            .map(|index| from_draco(index).map_or_else(|| accessors.get(index), Ok))
            .transpose()
    };
    let Some(count) = attribute(Semantic::Positions)?.map(|positions| positions.count) else {
        return Ok(None);
    };
    let mode = if decoded_indices.is_some() { Mode::Triangles } else { known(&primitive.mode, "mode")? };
    let mut indices = match (decoded_indices, primitive.indices) {
        (Some(indices), _) => indices,
        (None, Some(index)) => {
            let stored = accessors.get(index.value())?.expect("`indices`", 0, &[1])?;
            parallel::tabulate(stored.count, |corner| stored.get::<1>(corner)[0] as u32)
        }
        (None, None) => (0..count as u32).collect(),
    };
    if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
        return Err(mesh::no_vertex(index, count));
    }
    // Many primitives may share the vertices of one accessor, and each use only a few.
    let used = (mode == Mode::Points || count > indices.len()).then(|| renumber(&mut indices));
    let (triangles, lines) = connect(mode, &indices);
    if indices.is_empty() || mode != Mode::Points && triangles.is_empty() && lines.is_empty() {
        return Ok(None);
    }
    drop(indices);

    let checked = |semantic: Semantic, components: &[usize]| {
        attribute(semantic.clone())?
            .map(|found| found.expect(&semantic.to_string(), count, components))
            .transpose()
    };
    let morphs = (primitive.targets.as_deref().unwrap_or_default(), pose.weights);
    let morphed = |semantic, components: &[usize], pick| {
        checked(semantic, components)?.map(|base| Morphed::new(base, accessors, morphs, pick)).transpose()
    };
    let uv_set = |slot: usize| {
        requirements.uv_sets.get(slot).map_or(Ok(None), |&set| checked(Semantic::TexCoords(set), &[2]))
    };
    let mut attributes = Attributes {
        positions: morphed(Semantic::Positions, &[3], |target| target.positions)?
            .expect("it was found above"),
        normals: morphed(Semantic::Normals, &[3], |target| target.normals)?,
        tangents: None,
        uvs: [uv_set(0)?, uv_set(1)?],
        colors: checked(Semantic::Colors(0), &[3, 4])?,
        has_alpha: requirements.alpha,
        joints: pose.joints.unwrap_or_default(),
        influences: Vec::new(),
    };
    // The format has tangents ignored where there are no normals.
    let tangent_set =
        requirements.tangents.filter(|_| attributes.normals.is_some() && attributes.uvs[0].is_some());
    if tangent_set.is_some() {
        attributes.tangents = morphed(Semantic::Tangents, &[4], |target| target.tangents)?;
    }
    for set in (0..).take_while(|_| pose.joints.is_some()) {
        let pair = checked(Semantic::Joints(set), &[4])?.zip(checked(Semantic::Weights(set), &[4])?);
        let Some(pair) = pair else { break };
        attributes.influences.push(pair.into());
    }
    let vertices = attributes.read(used.as_ref().map_or(count, Vec::len), &|vertex| {
        used.as_ref().map_or(vertex, |used| used[vertex] as usize)
    })?;
    let mut mesh = Mesh::from_parts(vertices, Vec::new());
    mesh.triangles = triangles;
    if let Some(set) = tangent_set.filter(|_| attributes.tangents.is_none()) {
        mesh.compute_tangents(set);
    }
    Ok(Some(Piece { mesh, lines, material }))
}

/// Numbers the vertices that `indices` use from 0, and returns their old numbers.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    parallel::update(indices, |index| used.partition_point(|&other| other < index) as u32);
    used
}

/// Returns the triangles or the lines that some indices make.
fn connect(mode: Mode, indices: &[u32]) -> (Vec<[u32; 3]>, Vec<[u32; 2]>) {
    let strip = || indices.windows(2).map(|ends| [ends[0], ends[1]]);
    let wound =
        |(number, corners): (usize, &[u32])| [corners[0], corners[1 + number % 2], corners[2 - number % 2]];
    match mode {
        Mode::Points => Default::default(),
        Mode::Lines => (Vec::new(), indices.as_chunks().0.to_vec()),
        Mode::LineStrip => (Vec::new(), strip().collect()),
        Mode::LineLoop => {
            (Vec::new(), strip().chain(indices.last().map(|&last| [last, indices[0]])).collect())
        }
        Mode::Triangles => (indices.as_chunks().0.to_vec(), Vec::new()),
        Mode::TriangleStrip => (indices.windows(3).enumerate().map(wound).collect(), Vec::new()),
        Mode::TriangleFan => (strip().skip(1).map(|[b, c]| [b, c, indices[0]]).collect(), Vec::new()),
    }
}

/// The accessors of a primitive's vertices, all known to be long enough.
struct Attributes<'a> {
    positions: Morphed<'a>,
    normals: Option<Morphed<'a>>,
    tangents: Option<Morphed<'a>>,
    uvs: [Option<&'a Accessor>; 2],
    colors: Option<&'a Accessor>,
    has_alpha: bool,
    joints: &'a [Affine],
    influences: Vec<[&'a Accessor; 2]>,
}

impl Attributes<'_> {
    /// Reads `count` vertices, each from the element that `source` gives.
    fn read(&self, count: usize, source: &(dyn Fn(usize) -> usize + Sync)) -> Result<Vertices, Problem> {
        let mut vertices = Vertices {
            positions: parallel::tabulate(count, |vertex| self.positions.get(source(vertex))),
            ..Vertices::default()
        };
        if let Some(normals) = &self.normals {
            vertices.normals =
                parallel::tabulate(count, |vertex| normalize_or_zero(normals.get(source(vertex))));
        }
        // glTF's v runs down an image, and ours runs up.
        let uv = |uvs: &Accessor, vertex: usize| {
            let [u, v] = uvs.get(source(vertex));
            Vec2::new(u, 1.0 - v)
        };
        if let Some(uvs) = self.uvs[0].or(self.uvs[1]) {
            vertices.uvs = parallel::tabulate(count, |vertex| uv(uvs, vertex));
        }
        let fraction = |value: f64| if value > 0.0 { value.min(1.0) as f32 } else { 0.0 };
        if let Some(colors) = self.colors {
            vertices.colors =
                parallel::tabulate(count, |vertex| Color::from(colors.get(source(vertex)).map(fraction)));
        }
        let alphas = self.colors.filter(|colors| self.has_alpha && colors.components == 4);
        let second_uvs = self.uvs[1].or(self.uvs[0]);
        if self.tangents.is_some() || alphas.is_some() || self.uvs[1].is_some() {
            vertices.extras = parallel::tabulate(count, |vertex| {
                let (uv, tangents) =
                    (second_uvs.map(|uvs| uv(uvs, vertex)).unwrap_or_default(), self.tangents.as_ref());
                let is_mirrored =
                    tangents.is_some_and(|tangents| tangents.base.get::<4>(source(vertex))[3] < 0.0);
                VertexExtras {
                    uv: [uv.x as f32, uv.y as f32],
                    tangent: normalize_or_zero(
                        tangents.map_or(Vec3::ZERO, |tangents| tangents.get(source(vertex))),
                    ),
                    handedness: if is_mirrored { -1.0 } else { 1.0 },
                    alpha: alphas.map_or(1.0, |colors| fraction(colors.get::<4>(source(vertex))[3])),
                }
            });
        }
        if !self.influences.is_empty() {
            self.skin(&mut vertices, source)?;
        }
        let is_bounded =
            |position: &Vec3| position.to_array().iter().all(|value| value.abs() <= f32::MAX.into());
        match vertices.positions.iter().position(|position| !is_bounded(position)) {
            Some(vertex) => Err(format!("the position of vertex {} is not a finite number", source(vertex))),
            None => Ok(vertices),
        }
    }

    fn skin(&self, vertices: &mut Vertices, source: &dyn Fn(usize) -> usize) -> Result<(), Problem> {
        let mut mirrored = 0;
        for (vertex, position) in vertices.positions.iter_mut().enumerate() {
            let transform = pose::skin(self.joints, &self.influences, source(vertex))?;
            let sign = transform.linear.determinant().signum();
            *position = transform.point(*position);
            if let Some(normal) = vertices.normals.get_mut(vertex) {
                *normal =
                    normalize_or_zero(transform.linear.adjugate().transpose() * normal.map(f64::from) * sign);
            }
            if let Some(extras) = vertices.extras.get_mut(vertex) {
                extras.tangent = normalize_or_zero(transform.linear * extras.tangent.map(f64::from));
                extras.handedness *= sign as f32;
            }
            mirrored += usize::from(sign < 0.0);
        }
        vertices.mirrored = 2 * mirrored > vertices.positions.len();
        Ok(())
    }
}
