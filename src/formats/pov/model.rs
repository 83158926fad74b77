//! Objects, textures and lights as the language has them, before a parent has handed anything down.

use std::rc::Rc;

use super::lexer::Position;
use crate::description::Wrap;
use crate::math::{Affine, Vec3};

/// Red, green, blue, filter and transmit.
pub type Rgbft = [f64; 5];

#[derive(Clone)]
pub struct Node {
    pub shape: Shape,
    pub transform: Option<Box<Affine>>,
    /// The texture and the clips are in the shape's own space, before `transform`.
    pub texture: Option<Texture>,
    pub clips: Vec<Self>,
    pub ior: Option<f64>,
    pub no_shadow: bool,
    pub is_inverted: bool,
    pub is_hollow: bool,
    /// Other nodes are nested this deep within it.
    pub depth: u32,
    pub at: Position,
}

#[derive(Clone)]
pub enum Shape {
    Sphere {
        center: Vec3,
        radius: f64,
    },
    Cone {
        ends: [Vec3; 2],
        radii: [f64; 2],
        is_open: bool,
    },
    Box {
        min: Vec3,
        max: Vec3,
    },
    Plane {
        normal: Vec3,
        distance: f64,
    },
    Torus {
        major: f64,
        minor: f64,
    },
    Disc {
        center: Vec3,
        normal: Vec3,
        radius: f64,
        hole: f64,
    },
    /// These multiply x², y², z², xy, xz, yz, x, y, z and 1.
    Quadric(Rc<[f64; 10]>),
    Polygon(Rc<[Vec3]>),
    Mesh(Rc<Mesh>),
    Compound(Operation, Rc<Vec<Node>>),
    Light(Rc<Light>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Union,
    Merge,
    Intersection,
    Difference,
}

impl Node {
    pub fn new(shape: Shape, at: Position) -> Self {
        let depth = match &shape {
            Shape::Compound(_, children) => children.iter().map(|child| child.depth + 1).max().unwrap_or(0),
            _ => 0,
        };
        let (transform, texture, clips, ior) = (None, None, Vec::new(), None);
        Self {
            shape,
            transform,
            texture,
            clips,
            ior,
            no_shadow: false,
            is_inverted: false,
            is_hollow: false,
            depth,
            at,
        }
    }

    /// Estimates the memory that a copy takes, which shares the shape.
    pub fn own_bytes(&self) -> usize {
        size_of::<Self>()
            + self.transform.as_deref().map_or(0, size_of_val)
            + self.clips.iter().map(Self::own_bytes).sum::<usize>()
    }

    pub fn apply(&mut self, map: &Affine) {
        match &mut self.transform {
            Some(transform) => **transform = *map * **transform,
            None => self.transform = Some(Box::new(*map)),
        }
    }
}

#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub textures: Vec<Texture>,
    pub triangles: Vec<Triangle>,
    pub has_inside: bool,
}

/// Indices into a mesh's lists, of which the last two may be [`NONE`].
#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [u32; 3],
    pub normals: [u32; 3],
    pub textures: [u32; 3],
}

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Texture {
    pub pigment: Pigment,
    pub finish: Rc<Finish>,
}

#[derive(Clone)]
pub enum Pigment {
    Plain(Rgbft),
    Patterned(Rc<Patterned>),
}

impl Default for Pigment {
    fn default() -> Self {
        Self::Plain([0.0; 5])
    }
}

impl Pigment {
    pub fn apply(&mut self, map: &Affine) {
        if let Self::Patterned(patterned) = self {
            let patterned = Rc::make_mut(patterned);
            patterned.transform = *map * patterned.transform;
        }
    }

    /// Returns true only if no light passes anywhere.
    pub fn is_opaque(&self) -> bool {
        let is_opaque = |color: &Rgbft| color[3] == 0.0 && color[4] == 0.0;
        match self {
            Self::Plain(color) => is_opaque(color),
            Self::Patterned(patterned) => match &patterned.pattern {
                Pattern::Checker(colors) => colors.iter().all(is_opaque),
                Pattern::Gradient(gradient) => gradient.stops.iter().all(|(_, color)| is_opaque(color)),
                Pattern::Image(_) => false,
            },
        }
    }
}

#[derive(Clone)]
pub struct Patterned {
    pub pattern: Pattern,
    pub transform: Affine,
}

#[derive(Clone)]
pub enum Pattern {
    Checker([Rgbft; 2]),
    Gradient(Gradient),
    Image(ImageMap),
}

pub type ColorMap = Rc<[(f64, Rgbft)]>;

#[derive(Clone)]
pub struct Gradient {
    pub direction: Vec3,
    pub stops: ColorMap,
    pub frequency: f64,
    pub phase: f64,
    /// If this is true, the map runs forward and then back in each period.
    pub is_mirrored: bool,
}

#[derive(Clone)]
pub struct ImageMap {
    /// The name is relative to the scene's folder.
    pub file: Rc<str>,
    pub wrap: Wrap,
    pub once: bool,
    pub is_interpolated: bool,
    /// This is true if the scene says that the file's numbers are linear.
    pub is_linear: bool,
    pub filter: f64,
    pub transmit: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Finish {
    pub ambient: Vec3,
    pub emission: Vec3,
    pub diffuse: f64,
    pub brilliance: f64,
    pub phong: f64,
    pub phong_size: f64,
    pub specular: f64,
    pub specular_exponent: f64,
    pub metallic: f64,
    /// The first is the reflectance head on, and the second that at grazing angles.
    pub reflection: [Vec3; 2],
    pub reflection_falloff: f64,
    pub reflection_metallic: f64,
    pub has_fresnel: bool,
    pub conserves_energy: bool,
    /// Old scenes give the index of refraction here.
    pub ior: f64,
}

impl Default for Finish {
    fn default() -> Self {
        Self {
            ambient: Vec3::splat(0.1),
            emission: Vec3::ZERO,
            diffuse: 0.6,
            brilliance: 1.0,
            phong: 0.0,
            phong_size: 40.0,
            specular: 0.0,
            specular_exponent: 20.0,
            metallic: 0.0,
            reflection: [Vec3::ZERO; 2],
            reflection_falloff: 1.0,
            reflection_metallic: 0.0,
            has_fresnel: false,
            conserves_energy: false,
            ior: 1.0,
        }
    }
}

#[derive(Clone, Default)]
pub struct Material {
    pub texture: Option<Texture>,
    pub ior: Option<f64>,
}

#[derive(Clone)]
pub struct Light {
    pub position: Vec3,
    pub color: Vec3,
    pub point_at: Vec3,
    pub is_parallel: bool,
    pub is_shadowless: bool,
    pub spot: Option<Spot>,
    pub area: Option<Area>,
    pub fade_distance: f64,
    pub fade_power: f64,
}

/// The angles are in degrees from the axis.
#[derive(Clone, Copy)]
pub struct Spot {
    pub radius: f64,
    pub falloff: f64,
    pub tightness: f64,
}

#[derive(Clone, Copy)]
pub struct Area {
    pub sides: [Vec3; 2],
    pub counts: [f64; 2],
    pub has_jitter: bool,
    pub is_circular: bool,
    pub is_oriented: bool,
}

impl Light {
    pub fn apply(&mut self, map: &Affine) {
        (self.position, self.point_at) = (map.point(self.position), map.point(self.point_at));
        self.area.iter_mut().for_each(|area| area.sides = area.sides.map(|side| map.linear * side));
    }
}

#[derive(Clone, Copy)]
pub struct Camera {
    pub is_orthographic: bool,
    pub location: Vec3,
    pub direction: Vec3,
    pub right: Vec3,
    pub up: Vec3,
    pub sky: Vec3,
    /// What the camera looks at is this far away, if that was given.
    pub distance: Option<f64>,
    pub aperture: f64,
    pub blur_samples: f64,
    pub focal_point: Vec3,
    pub at: Position,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            is_orthographic: false,
            location: Vec3::ZERO,
            direction: Vec3::Z,
            right: Vec3::X * 1.33,
            up: Vec3::Y,
            sky: Vec3::Y,
            distance: None,
            aperture: 0.0,
            blur_samples: 0.0,
            focal_point: Vec3::Z,
            at: Position::default(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Fog {
    pub distance: f64,
    pub color: Rgbft,
}

/// All that a scene says besides its objects and lights.
#[derive(Default)]
pub struct Globals {
    pub version: Option<f64>,
    pub gamma: Option<f64>,
    pub ambient_light: Option<Vec3>,
    pub max_trace_level: Option<f64>,
    pub camera: Camera,
    pub background: Option<(Rgbft, Position)>,
    pub sky: Option<(Pigment, Position)>,
    pub fog: Option<Fog>,
    pub default_texture: Texture,
}

impl Globals {
    /// Tells whether the rules of the versions before 3.7 hold.
    pub fn is_legacy(&self) -> bool {
        self.version.is_none_or(|version| version < 3.695)
    }
}

/// Tells whether a value is below zero by more than a scene's rounding.
pub fn is_negative(value: f64) -> bool {
    value < -1e-6
}

pub fn rgb(color: Rgbft) -> Vec3 {
    Vec3::new(color[0], color[1], color[2])
}

pub fn inverse(map: &Affine) -> Affine {
    let linear = map.linear.inverse();
    Affine { linear, translation: -(linear * map.translation) }
}
