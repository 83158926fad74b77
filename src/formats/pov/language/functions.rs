//! The built-in constants, and the functions that give numbers.

use std::f64::consts::PI;

use super::expressions::rotation;
use super::parser::Parser;
use super::value::{Numeric, Value};
use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::problem::Parsed;
use crate::math::{Matrix, Vec3};

impl Parser<'_> {
    /// Reads the constant, the call or the colour that begins with `keyword`.
    pub(super) fn function(&mut self, keyword: K) -> Parsed<Numeric> {
        if let Some(value) = self.constant(keyword) {
            self.advance();
            return Ok(value);
        }
        if !self.starts_expression()? {
            return if self.starts_color()? {
                self.color().map(Numeric::color)
            } else {
                self.unexpected("a number, vector or colour")
            };
        }
        let (at, declaration) = (self.at(), self.declaration.take());
        self.advance();
        self.spend(4)?;
        let value = match keyword {
            K::Vcross | K::Vnormalize | K::Vrotate | K::VaxisRotate => {
                Numeric::vector(self.vector_function(keyword)?)
            }
            _ => Numeric::float(self.float_function(keyword)?),
        };
        self.declaration = declaration;
        if value.terms.iter().any(|term| term.is_nan()) {
            return self.fail_at(at, format!("`{}` has no value for these arguments", keyword.text()));
        }
        Ok(value)
    }

    fn constant(&self, keyword: K) -> Option<Numeric> {
        let (clock, [width, height]) = (&self.options.clock, self.options.size);
        Some(Numeric::float(match keyword {
            K::X => return Some(Numeric::vector(Vec3::X)),
            K::Y => return Some(Numeric::vector(Vec3::Y)),
            K::Z => return Some(Numeric::vector(Vec3::Z)),
            K::T => return Some(Numeric { terms: [0.0, 0.0, 0.0, 1.0, 0.0], count: 4 }),
            K::U => return Some(Numeric { count: 2, ..Numeric::vector(Vec3::X) }),
            K::V => return Some(Numeric { count: 2, ..Numeric::vector(Vec3::Y) }),
            K::Pi => PI,
            K::True | K::On | K::Yes => 1.0,
            K::False | K::Off | K::No => 0.0,
            K::Version => self.globals.version.unwrap_or(3.7),
            K::ImageWidth => width.into(),
            K::ImageHeight => height.into(),
            K::Clock => clock.now,
            K::ClockDelta => clock.step,
            K::ClockOn => clock.is_running.into(),
            K::InitialClock => clock.range[0],
            K::FinalClock => clock.range[1],
            K::FrameNumber => clock.frame.into(),
            K::InitialFrame => clock.frames[0].into(),
            K::FinalFrame => clock.frames[1].into(),
            _ => return None,
        }))
    }

    fn float_function(&mut self, keyword: K) -> Parsed<f64> {
        if let Some(function) = of_one_float(keyword) {
            return self.float_arguments().map(|[value]| function(value));
        }
        Ok(match keyword {
            K::Atan2 => self.float_arguments().map(|[y, x]| libm::atan2(y, x))?,
            K::Pow => self.float_arguments().map(|[base, exponent]| libm::pow(base, exponent))?,
            K::Mod => self.float_arguments().map(|[a, b]| libm::fmod(a, b))?,
            K::Div => self.float_arguments().map(|[a, b]| (a / b).trunc())?,
            K::Min => self.float_list()?.into_iter().fold(f64::NAN, f64::min),
            K::Max => self.float_list()?.into_iter().fold(f64::NAN, f64::max),
            K::BitwiseAnd => {
                self.float_list()?.into_iter().fold(-1, |bits, value| bits & value as i32).into()
            }
            K::BitwiseOr => self.float_list()?.into_iter().fold(0, |bits, value| bits | value as i32).into(),
            K::BitwiseXor => self.float_list()?.into_iter().fold(0, |bits, value| bits ^ value as i32).into(),
            K::Select => match self.float_list()?[..] {
                [test, negative, _] | [test, negative, _, _] if test < 0.0 => negative,
                [0.0, _, zero, _] => zero,
                [_, _, other] | [_, _, _, other] => other,
                _ => f64::NAN,
            },
            K::Seed => {
                let [seed] = self.float_arguments()?;
                self.charge(64)?;
                self.streams.push(seed as i32 as u32);
                (self.streams.len() - 1) as f64
            }
            // The generator is the linear congruential one whose numbers scenes have come to rely on.
            K::Rand => {
                let [stream] = self.float_arguments()?;
                self.streams.get_mut(stream as usize).map_or(f64::NAN, |state| {
                    *state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
                    f64::from(*state) / f64::from(u32::MAX)
                })
            }
            K::Vdot => self.vector_arguments().map(|[a, b]| a.dot(b))?,
            K::Vlength => self.vector_arguments().map(|[vector]| vector.length())?,
            K::Defined => self.is_defined()?.into(),
            K::Dimensions | K::DimensionSize => self.array_size(keyword == K::Dimensions)?,
            _ => self.string_measure(keyword)?,
        })
    }

    fn vector_function(&mut self, keyword: K) -> Parsed<Vec3> {
        Ok(match keyword {
            K::Vcross => self.vector_arguments().map(|[a, b]| a.cross(b))?,
            K::Vnormalize => {
                self.vector_arguments().map(|[vector]| vector.try_normalize().unwrap_or(Vec3::ZERO))?
            }
            K::Vrotate => self.vector_arguments().map(|[vector, degrees]| rotation(degrees) * vector)?,
            _ => self
                .vector_arguments()
                .map(|[vector, axis, degrees]| Matrix::rotation(axis.normalize(), degrees.x) * vector)?,
        })
    }

    fn array_size(&mut self, counts_dimensions: bool) -> Parsed<f64> {
        self.expect(b'(')?;
        let Some(array) =
            self.named(|value| if let Value::Array(array) = value { Some(array.clone()) } else { None })?
        else {
            return self.unexpected("an array");
        };
        self.comma()?;
        let size = match counts_dimensions {
            true => array.sizes.len(),
            false => (self.float()? as usize)
                .checked_sub(1)
                .and_then(|index| array.sizes.get(index))
                .map_or(0, |&size| size),
        };
        self.expect(b')').map(|()| size as f64)
    }

    fn float_argument(&mut self) -> Parsed<f64> {
        let (at, value) = (self.at(), self.conditional()?);
        if value.count > 1 {
            return self.fail_at(at, format!("expected a float, found {}", value.description()));
        }
        self.comma().map(|()| value.terms[0])
    }

    pub(super) fn float_arguments<const N: usize>(&mut self) -> Parsed<[f64; N]> {
        self.expect(b'(')?;
        let mut values = [0.0; N];
        for value in &mut values {
            *value = self.float_argument()?;
        }
        self.expect(b')').map(|()| values)
    }

    fn float_list(&mut self) -> Parsed<Vec<f64>> {
        self.expect(b'(')?;
        let mut values = Vec::new();
        while !self.eat(b')')? {
            values.push(self.float_argument()?);
            self.charge(size_of::<f64>())?;
        }
        Ok(values)
    }

    fn vector_arguments<const N: usize>(&mut self) -> Parsed<[Vec3; N]> {
        self.expect(b'(')?;
        let mut vectors = [Vec3::ZERO; N];
        for vector in &mut vectors {
            *vector = self.vector_and_comma()?;
        }
        self.expect(b')').map(|()| vectors)
    }
}

fn of_one_float(keyword: K) -> Option<fn(f64) -> f64> {
    Some(match keyword {
        K::Abs => f64::abs,
        K::Acos => |value| libm::acos(value.clamp(-1.0, 1.0)),
        K::Asin => |value| libm::asin(value.clamp(-1.0, 1.0)),
        K::Acosh => libm::acosh,
        K::Asinh => libm::asinh,
        K::Atan => libm::atan,
        K::Atanh => libm::atanh,
        K::Ceil => f64::ceil,
        K::Cos => libm::cos,
        K::Cosh => libm::cosh,
        K::Degrees => |value| value / PI * 180.0,
        K::Exp => libm::exp,
        K::Floor => f64::floor,
        K::Int => f64::trunc,
        K::Ln => libm::log,
        K::Log => libm::log10,
        K::Radians => |value| value * PI / 180.0,
        K::Sin => libm::sin,
        K::Sinh => libm::sinh,
        K::Sqrt => f64::sqrt,
        K::Tan => libm::tan,
        K::Tanh => libm::tanh,
        _ => return None,
    })
}
