//! Objects as they are written.

use serde::Deserialize;

use super::{Color, Faces, Pair, Row, Vector};

#[derive(Clone, Debug, Deserialize, PartialEq)]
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

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Clip {
    pub min: Vector,
    pub max: Vector,
}

variants! {
    #[derive(Clone, Debug, Deserialize, PartialEq)]
    pub enum Object, sharing Common {
        material: Option<String>, color: Option<Color>, name: Option<String>, transform: Option<Vec<Transform>>
    } {
        Sphere { center: Vector, radius: f64 },
        Cylinder { from: Vector, to: Vector, radius: f64, #[serde(default)] open: bool },
        Cone { from: Vector, to: Vector, radius: f64, #[serde(default)] top_radius: f64, #[serde(default)] open: bool },
        Box { min: Vector, max: Vector },
        Plane { point: Vector, normal: Vector },
        Disk { center: Vector, normal: Vector, radius: f64, #[serde(default)] hole: f64 },
        Polygon { vertices: Vec<Vector>, normals: Option<Vec<Vector>>, uvs: Option<Vec<Pair>> },
        Quadric {
            #[serde(default)] xx: f64,
            #[serde(default)] yy: f64,
            #[serde(default)] zz: f64,
            #[serde(default)] xy: f64,
            #[serde(default)] xz: f64,
            #[serde(default)] yz: f64,
            #[serde(default)] x: f64,
            #[serde(default)] y: f64,
            #[serde(default)] z: f64,
            #[serde(default)] constant: f64,
            matrix: Option<Box<(Row, Row, Row, Row)>>,
            clip: Option<Box<Clip>>
        },
        Ellipsoid { center: Vector, radii: Vector },
        Paraboloid { from: Vector, to: Vector, radius: f64, #[serde(default)] open: bool },
        Hyperboloid { from: Vector, to: Vector, radius: f64, waist: f64, #[serde(default)] open: bool },
        Saddle { center: Vector, a: f64, b: f64, size: f64 },
        Capsule { from: Vector, to: Vector, radius: f64 },
        Torus { center: Vector, axis: Vector, major: f64, minor: f64 },
        Polyhedron { planes: Vec<Row> },
        Mesh {
            file: Option<Box<str>>,
            vertices: Option<Vec<Vector>>,
            faces: Option<Box<Faces>>,
            normals: Option<Vec<Vector>>,
            uvs: Option<Vec<Pair>>,
            crease: Option<f64>,
            radius: Option<f64>
        },
        Group { objects: Vec<Object> },
        Union { objects: Vec<Object> },
        Intersection { objects: Vec<Object> },
        Difference { objects: Vec<Object> },
        Instance { of: String },
    }
}

impl Object {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Group { objects, .. }
            | Self::Union { objects, .. }
            | Self::Intersection { objects, .. }
            | Self::Difference { objects, .. } => objects,
            _ => &[],
        }
    }
}
