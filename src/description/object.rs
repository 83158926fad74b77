//! Objects as they are written.

use serde::{Deserialize, Serialize};

use super::{Color, Faces, Pair, Row, Vector};

/// One step of a transform. Angles are in degrees, counter-clockwise seen from the axis's tip.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub enum Transform {
    /// Moves by x, y and z.
    Translate(f64, f64, f64),
    /// Scales along X, Y and Z.
    Scale(f64, f64, f64),
    /// Turns about X.
    RotateX(f64),
    /// Turns about Y.
    RotateY(f64),
    /// Turns about Z.
    RotateZ(f64),
    /// Turns about any axis through the origin.
    Rotate {
        /// The direction of the axis.
        axis: Vector,
        /// The angle.
        degrees: f64,
    },
    /// Three rows, of which the first gives x' = ax + by + cz + t.
    Matrix((Row, Row, Row)),
}

record! {
    /// A box within which a surface is kept.
    pub struct Clip {
        /// The corner with the least coordinates.
        min: Vector,
        /// The corner with the greatest coordinates.
        max: Vector;
    }
}

variants! {
    /// Something to draw.
    pub enum Object, sharing ObjectFields {
        /// A material's name. By default it is the parent's, and "plastic" at the top.
        material: Option<String>,
        /// This replaces the material's colour or texture.
        color: Option<Color>,
        /// `probe` reports this name, and an animation finds the object by it.
        name: Option<String>,
        /// These steps apply first to last, and before the parent's.
        transform: Option<Vec<Transform>>,
    } {
        /// A ball.
        Sphere {
            /// The centre.
            center: Vector,
            /// The radius.
            radius: f64,
        },
        /// A cylinder between two points.
        Cylinder {
            /// One end of the axis.
            from: Vector,
            /// The other end of the axis.
            to: Vector,
            /// The radius.
            radius: f64;
            /// The caps are left out.
            open: bool,
        },
        /// A cone between two points, which may be blunt.
        Cone {
            /// One end of the axis.
            from: Vector,
            /// The other end of the axis.
            to: Vector,
            /// The radius at `from`.
            radius: f64;
            /// The radius at `to`.
            top_radius: f64,
            /// The caps are left out.
            open: bool,
        },
        /// A box along the axes.
        Box {
            /// The corner with the least coordinates.
            min: Vector,
            /// The corner with the greatest coordinates.
            max: Vector,
        },
        /// An endless plane. The solid is behind the normal.
        Plane {
            /// Any point of the plane.
            point: Vector,
            /// This vector points to the front.
            normal: Vector,
        },
        /// A flat disk or ring.
        Disk {
            /// The centre.
            center: Vector,
            /// This vector points to the front.
            normal: Vector,
            /// The radius.
            radius: f64;
            /// The radius of the hole.
            hole: f64,
        },
        /// A flat outline, filled even-odd.
        Polygon {
            /// The corners. The front is where they run counter-clockwise.
            vertices: Vec<Vector>;
            /// A shading normal for each vertex.
            normals: Option<Vec<Vector>>,
            /// Texture coordinates for each vertex.
            uvs: Option<Vec<Pair>>,
        },
        /// Where a polynomial of degree two is 0. It is solid where that is negative.
        Quadric {;
            /// The coefficient of x².
            xx: f64,
            /// The coefficient of y².
            yy: f64,
            /// The coefficient of z².
            zz: f64,
            /// The coefficient of xy.
            xy: f64,
            /// The coefficient of xz.
            xz: f64,
            /// The coefficient of yz.
            yz: f64,
            /// The coefficient of x.
            x: f64,
            /// The coefficient of y.
            y: f64,
            /// The coefficient of z.
            z: f64,
            /// The constant term.
            constant: f64,
            /// The four rows of the polynomial's matrix, in place of the terms.
            matrix: Option<Box<(Row, Row, Row, Row)>>,
            /// Only the surface within this box is kept.
            clip: Option<Box<Clip>>,
        },
        /// A ball that is stretched along the axes.
        Ellipsoid {
            /// The centre.
            center: Vector,
            /// The radii along X, Y and Z.
            radii: Vector,
        },
        /// A bowl whose vertex is at `from`.
        Paraboloid {
            /// One end of the axis.
            from: Vector,
            /// The other end of the axis.
            to: Vector,
            /// The radius at `to`.
            radius: f64;
            /// The caps are left out.
            open: bool,
        },
        /// A tube with a waist.
        Hyperboloid {
            /// One end of the axis.
            from: Vector,
            /// The other end of the axis.
            to: Vector,
            /// The radius at both ends.
            radius: f64,
            /// The radius in the middle.
            waist: f64;
            /// The caps are left out.
            open: bool,
        },
        /// The surface x²/a² - z²/b² = 2y.
        Saddle {
            /// The centre.
            center: Vector,
            /// The scale along X.
            a: f64,
            /// The scale along Z.
            b: f64,
            /// The surface reaches this far along X and Z.
            size: f64,
        },
        /// A cylinder with round ends.
        Capsule {
            /// One end of the axis.
            from: Vector,
            /// The other end of the axis.
            to: Vector,
            /// The radius.
            radius: f64,
        },
        /// A ring.
        Torus {
            /// The centre.
            center: Vector,
            /// The ring circles this direction.
            axis: Vector,
            /// The radius from the centre to the middle of the tube.
            major: f64,
            /// The tube's radius.
            minor: f64,
        },
        /// All that lies behind some planes.
        Polyhedron {
            /// The solid is where ax + by + cz + d is at most 0 for each (a, b, c, d).
            planes: Vec<Row>,
        },
        /// Faces that share vertices, from a file or written out.
        Mesh {;
            /// An OBJ, PLY, STL or glTF file, in place of `vertices` and `faces`.
            file: Option<Box<str>>,
            /// The corners. The front is where they run counter-clockwise.
            vertices: Option<Vec<Vector>>,
            /// Each face lists its vertices' numbers, from 0.
            faces: Option<Box<Faces>>,
            /// A shading normal for each vertex.
            normals: Option<Vec<Vector>>,
            /// Texture coordinates for each vertex.
            uvs: Option<Vec<Pair>>,
            /// A colour for each vertex, which the texture `VertexColors` shows.
            colors: Option<Box<[Vector]>>,
            /// Faces that meet at up to this many degrees are shaded smoothly.
            crease: Option<f64>,
            /// The radius of a file's points and lines.
            radius: Option<f64>,
        },
        /// Hands its fields to its children.
        Group {
            /// The children.
            objects: Vec<Object>,
        },
        /// All that is in any of some solids.
        Union {
            /// The children.
            objects: Vec<Object>,
        },
        /// All that is in every one of some solids.
        Intersection {
            /// The children.
            objects: Vec<Object>,
        },
        /// The first solid, less all the others.
        Difference {
            /// The children.
            objects: Vec<Object>,
        },
        /// The parts of some surfaces that lie inside some solids and outside others.
        Clipped {
            /// The children.
            objects: Vec<Object>;
            /// What is kept lies within all of these.
            inside: Vec<Object>,
            /// What is kept lies within none of these.
            outside: Vec<Object>,
        },
        /// A copy of a named shape, which shares its geometry.
        Instance {
            /// The name of an entry of `shapes`.
            of: String,
        },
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
