//! What a name can stand for.

use std::rc::Rc;

use crate::formats::pov::lexer::{Symbol, Token};
use crate::formats::pov::model::{Camera, ColorMap, Finish, Fog, Material, Node, Pigment, Rgbft, Texture};
use crate::formats::pov::problem::Problem;
use crate::math::{Affine, Vec3};

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Undefined,
    Numeric(Numeric),
    Text(Rc<str>),
    Array(Rc<Array>),
    Macro(Rc<Macro>),
    Object(Rc<Node>),
    Material(Rc<Material>),
    Texture(Rc<Texture>),
    Pigment(Rc<Pigment>),
    Finish(Rc<Finish>),
    /// An interior is its index of refraction.
    Interior(f64),
    ColorMap(ColorMap),
    Transform(Rc<Affine>),
    Camera(Rc<Camera>),
    Fog(Rc<Fog>),
    Sky(Rc<Pigment>),
    /// This cannot be drawn, which is an error only if it is used.
    Refused(Rc<Problem>),
}

impl Value {
    pub fn description(&self) -> &'static str {
        match self {
            Self::Undefined => "an element that has no value",
            Self::Numeric(numeric) => numeric.description(),
            Self::Text(_) => "a string",
            Self::Array(_) => "an array",
            Self::Macro(_) => "a macro",
            Self::Object(_) => "an object",
            Self::Material(_) => "a material",
            Self::Texture(_) => "a texture",
            Self::Pigment(_) => "a pigment",
            Self::Finish(_) => "a finish",
            Self::Interior(_) => "an interior",
            Self::ColorMap(_) => "a colour map",
            Self::Transform(_) => "a transform",
            Self::Camera(_) => "a camera",
            Self::Fog(_) => "a fog",
            Self::Sky(_) => "a sky sphere",
            Self::Refused(_) => "something that cannot be drawn",
        }
    }

    /// Returns how deep arrays are nested in the value.
    pub fn array_depth(&self) -> usize {
        if let Self::Array(array) = self { array.depth } else { 0 }
    }
}

/// A float, a vector or a colour.
#[derive(Clone, Copy)]
pub struct Numeric {
    /// The terms from `count` on are 0.
    pub terms: [f64; 5],
    pub count: u8,
}

impl Numeric {
    pub const fn float(value: f64) -> Self {
        Self { terms: [value, 0.0, 0.0, 0.0, 0.0], count: 1 }
    }

    pub const fn vector(vector: Vec3) -> Self {
        Self { terms: [vector.x, vector.y, vector.z, 0.0, 0.0], count: 3 }
    }

    pub const fn color(terms: Rgbft) -> Self {
        Self { terms, count: 5 }
    }

    /// Returns at least `count` terms. A float fills them all, and a vector is padded with zeros.
    #[inline]
    pub fn widened(self, count: u8) -> [f64; 5] {
        if self.count > 1 {
            return self.terms;
        }
        std::array::from_fn(|index| if index < count.into() { self.terms[0] } else { 0.0 })
    }

    /// Applies an operator to each pair of terms.
    #[inline]
    pub fn zip(self, other: Self, operator: impl Fn(f64, f64) -> f64) -> Self {
        let count = self.count.max(other.count);
        if count == 1 {
            return Self::float(operator(self.terms[0], other.terms[0]));
        }
        let (left, right) = (self.widened(count), other.widened(count));
        let term =
            |index: usize| if index < count.into() { operator(left[index], right[index]) } else { 0.0 };
        Self { terms: std::array::from_fn(term), count }
    }

    pub fn description(self) -> &'static str {
        ["a float", "a 2D vector", "a vector", "a 4D vector", "a colour"][usize::from(self.count) - 1]
    }
}

#[derive(Clone)]
pub struct Array {
    pub sizes: Vec<usize>,
    /// The last index changes fastest.
    pub elements: Vec<Value>,
    pub depth: usize,
}

pub struct Macro {
    pub name: Symbol,
    pub parameters: Vec<Symbol>,
    pub body: Rc<[Token]>,
}
