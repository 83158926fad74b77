//! Makes lists of triangles, and writes them in each way that a scene can have them.

use crate::support::*;

pub type Triangle = [Vector; 3];

/// Returns a box's triangles, wound outward.
pub fn cuboid(min: Vector, max: Vector) -> Vec<Triangle> {
    let corner = |index: usize| [0, 1, 2].map(|axis| [min, max][index >> (2 - axis) & 1][axis]);
    let quads = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|face| face.map(corner)).collect()
}

/// Returns 8 × 4ⁿ triangles on a sphere, wound outward.
pub fn ball(center: Vector, radius: f64, divisions: u32) -> Vec<Triangle> {
    let octant = |index: u32| {
        let [x, y, z] = [1, 2, 4].map(|bit| if index & bit == 0 { 1.0 } else { -1.0 });
        let [a, b, c] = [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]];
        if x * y * z > 0.0 { [a, b, c] } else { [a, c, b] }
    };
    let divide = |[a, b, c]: Triangle| {
        let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(from, to)| unit(along(from, to, 1.0)));
        [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
    };
    let faces = (0..divisions)
        .fold((0..8).map(octant).collect(), |faces: Vec<_>, _| faces.into_iter().flat_map(divide).collect());
    faces.into_iter().map(|face| face.map(|corner| along(center, corner, radius))).collect()
}

pub fn inside_out(triangles: &[Triangle]) -> Vec<Triangle> {
    triangles.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// Reverses about half of the triangles.
pub fn mixed(triangles: &[Triangle]) -> Vec<Triangle> {
    let mut rng = fastrand::Rng::with_seed(1);
    triangles.iter().map(|&[a, b, c]| if rng.bool() { [a, c, b] } else { [a, b, c] }).collect()
}

/// Writes an inline `Mesh` with further `fields`. Corners at one position share a vertex.
pub fn inline(triangles: &[Triangle], fields: &str) -> String {
    let (mut vertices, mut numbers) = (Vec::new(), std::collections::HashMap::new());
    let mut number = |corner| {
        *numbers.entry(ron(corner)).or_insert_with_key(|text| {
            vertices.push(text.clone());
            vertices.len() - 1
        })
    };
    let faces: Vec<_> = triangles.iter().map(|face| face.map(&mut number)).collect();
    format!("Mesh(vertices: [{}], faces: {faces:?}, {fields})", vertices.join(", "))
}

/// Writes OBJ, PLY or STL text in which no vertex is shared.
pub fn file_text(triangles: &[Triangle], extension: &str) -> String {
    let vertices = |triangles: &[Triangle], prefix: &str| -> String {
        triangles.as_flattened().iter().map(|[x, y, z]| format!("{prefix}{x} {y} {z}\n")).collect()
    };
    let faces = |prefix: &str, first: usize| -> String {
        let starts = (first..).step_by(3).take(triangles.len());
        starts.map(|start| format!("{prefix} {start} {} {}\n", start + 1, start + 2)).collect()
    };
    match extension {
        "obj" => vertices(triangles, "v ") + &faces("f", 1),
        "ply" => format!(
            "ply\nformat ascii 1.0\nelement vertex {}\nproperty double x\nproperty double y\nproperty double z\n\
             element face {}\nproperty list uchar int vertex_indices\nend_header\n{}{}",
            3 * triangles.len(),
            triangles.len(),
            vertices(triangles, ""),
            faces("3", 0)
        ),
        _ => {
            let facet = |face| format!("facet\nouter loop\n{}endloop\nendfacet\n", vertices(face, "vertex "));
            format!("solid\n{}endsolid\n", triangles.chunks(1).map(facet).collect::<String>())
        }
    }
}
