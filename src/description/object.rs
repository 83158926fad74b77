//! Objects as they are written.

use serde::{Deserialize, Serialize};

use super::{Color, Faces, Pair, Row, Vector};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Transform {
    Translate(f64, f64, f64),
    Scale(f64, f64, f64),
    RotateX(f64),
    RotateY(f64),
    RotateZ(f64),
    Rotate { axis: Vector, degrees: f64 },
    Matrix((Row, Row, Row)),
}

record! {
    pub struct Clip { min: Vector, max: Vector; }
}

variants! {
    pub enum Object, sharing ObjectFields {
        material: Option<String>, color: Option<Color>, name: Option<String>, transform: Option<Vec<Transform>>
    } {
        Sphere { center: Vector, radius: f64 },
        Cylinder { from: Vector, to: Vector, radius: f64; open: bool },
        Cone { from: Vector, to: Vector, radius: f64; top_radius: f64, open: bool },
        Box { min: Vector, max: Vector },
        Plane { point: Vector, normal: Vector },
        Disk { center: Vector, normal: Vector, radius: f64; hole: f64 },
        Polygon { vertices: Vec<Vector>; normals: Option<Vec<Vector>>, uvs: Option<Vec<Pair>> },
        Quadric {;
            xx: f64,
            yy: f64,
            zz: f64,
            xy: f64,
            xz: f64,
            yz: f64,
            x: f64,
            y: f64,
            z: f64,
            constant: f64,
            matrix: Option<Box<(Row, Row, Row, Row)>>,
            clip: Option<Box<Clip>>
        },
        Ellipsoid { center: Vector, radii: Vector },
        Paraboloid { from: Vector, to: Vector, radius: f64; open: bool },
        Hyperboloid { from: Vector, to: Vector, radius: f64, waist: f64; open: bool },
        Saddle { center: Vector, a: f64, b: f64, size: f64 },
        Capsule { from: Vector, to: Vector, radius: f64 },
        Torus { center: Vector, axis: Vector, major: f64, minor: f64 },
        Polyhedron { planes: Vec<Row> },
        Mesh {;
            file: Option<Box<str>>,
            vertices: Option<Vec<Vector>>,
            faces: Option<Box<Faces>>,
            normals: Option<Vec<Vector>>,
            uvs: Option<Vec<Pair>>,
            colors: Option<Box<[Vector]>>,
            crease: Option<f64>,
            radius: Option<f64>
        },
        Group { objects: Vec<Object> },
        Union { objects: Vec<Object> },
        Intersection { objects: Vec<Object> },
        Difference { objects: Vec<Object> },
        Clipped { objects: Vec<Object>; inside: Vec<Object>, outside: Vec<Object> },
        Instance { of: String },
    }
}

impl Object {
    /// Returns a `Mesh` that takes all from the file `name`.
    pub fn mesh_file(name: &str) -> Self {
        let (material, color, transform) = (None, None, None);
        Self::Mesh {
            file: Some(name.into()),
            vertices: None,
            faces: None,
            normals: None,
            uvs: None,
            colors: None,
            crease: None,
            radius: None,
            material,
            color,
            name: None,
            transform,
        }
    }

    pub fn children_mut(&mut self) -> Option<&mut Vec<Self>> {
        match self {
            Self::Group { objects, .. }
            | Self::Clipped { objects, .. }
            | Self::Union { objects, .. }
            | Self::Intersection { objects, .. }
            | Self::Difference { objects, .. } => Some(objects),
            _ => None,
        }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Group { objects, .. }
            | Self::Clipped { objects, .. }
            | Self::Union { objects, .. }
            | Self::Intersection { objects, .. }
            | Self::Difference { objects, .. } => objects,
            _ => &[],
        }
    }
}
