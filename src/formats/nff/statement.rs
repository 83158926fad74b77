//! NFF's statements.

use crate::color::Color;
use crate::description::{Material, Object, Vector};
use crate::error::Diagnostic;
use crate::formats::words::Words;

pub enum Statement {
    Object(Object),
    Fill(Color, Fill),
    Setting(Setting),
    Ignored,
}

/// What an `f` statement gives besides its colour.
#[derive(Clone, Copy, PartialEq)]
pub struct Fill {
    diffuse: f64,
    specular: f64,
    shininess: f64,
    transmit: f64,
    /// Opaque fills have none, whatever the file says.
    ior: Option<f64>,
}

impl Fill {
    /// Returns a value that is equal for fills that shade alike.
    pub fn key(self) -> [u32; 5] {
        [self.diffuse, self.specular, self.shininess, self.transmit, self.ior.unwrap_or(0.0)]
            .map(|term| (term as f32).to_bits())
    }

    pub fn material(self) -> Material {
        Material::Phong {
            diffuse: Some(self.diffuse),
            specular: Some(self.specular),
            shininess: Some(self.shininess),
            reflect: Some(self.specular),
            transmit: Some(self.transmit),
            ior: self.ior,
            color: None,
            texture: None,
            bump: None,
            opacity: None,
        }
    }
}

/// A statement that is not about objects.
#[derive(Clone, Copy)]
pub enum Setting {
    From(Vector),
    At(Vector),
    Up(Vector),
    Angle(f64),
    Resolution(u32, u32),
    Background(Color),
    Light(Vector, Option<Vector>),
}

impl Words<'_> {
    #[inline(always)]
    pub fn nff_statement(&mut self) -> Result<Statement, Diagnostic> {
        let start = self.skip_blank();
        Ok(Statement::Setting(match self.word() {
            keyword @ ("s" | "c" | "p" | "pp") => return Ok(Statement::Object(self.object(keyword)?)),
            "f" => return Ok(Statement::Fill(self.color()?, self.fill()?)),
            "v" => return Ok(Statement::Ignored),
            "hither" | "yon" => return self.any_number().map(|_| Statement::Ignored),
            "from" => Setting::From(self.vector()?),
            "at" => Setting::At(self.vector()?),
            "up" => Setting::Up(self.vector()?),
            "angle" => Setting::Angle(self.number()?),
            "resolution" => Setting::Resolution(self.whole_number()?, self.whole_number()?),
            "b" => Setting::Background(self.color()?),
            "l" => Setting::Light(self.vector()?, self.has_number().then(|| self.vector()).transpose()?),
            _ => return Err(self.expected(start, "a statement such as `s`, `c`, `p`, `f` or `l`")),
        }))
    }

    #[inline(always)]
    fn vector(&mut self) -> Result<Vector, Diagnostic> {
        Ok(self.vec3()?.to_array().into())
    }

    fn color(&mut self) -> Result<Color, Diagnostic> {
        let start = self.skip_blank();
        let encoded: [f64; 3] = self.vector()?.into();
        if encoded.iter().all(|channel| (0.0..=1e6).contains(channel)) {
            Ok(Color::from_srgb(encoded.into()))
        } else {
            Err(self.expected(start, "a colour with channels from 0 to 1"))
        }
    }

    fn fill(&mut self) -> Result<Fill, Diagnostic> {
        let (diffuse, specular, shininess) = self.vector()?;
        let (transmit, ior) = (self.number()?, self.number()?);
        Ok(Fill { diffuse, specular, shininess, transmit, ior: (transmit > 0.0).then_some(ior) })
    }

    #[inline(always)]
    fn object(&mut self, keyword: &str) -> Result<Object, Diagnostic> {
        let (material, color, name, transform) = (None, None, None, None);
        Ok(match keyword {
            "s" => Object::Sphere {
                center: self.vector()?,
                radius: self.number()?.abs(),
                material,
                color,
                name,
                transform,
            },
            "c" => {
                let (from, radius, to, top_radius) =
                    (self.vector()?, self.number()?.abs(), self.vector()?, self.number()?.abs());
                Object::Cone { from, to, radius, top_radius, open: true, material, color, name, transform }
            }
            _ => {
                let (mut vertices, mut normals) = (Vec::new(), (keyword == "pp").then(Vec::new));
                for _ in 0..self.whole_number()? {
                    vertices.push(self.vector()?);
                    if let Some(normals) = &mut normals {
                        normals.push(self.vector()?);
                    }
                }
                Object::Polygon { vertices, normals, uvs: None, material, color, name, transform }
            }
        })
    }
}
