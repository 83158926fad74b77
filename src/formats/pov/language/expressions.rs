//! Arithmetic on floats, vectors and colours. Comparisons and logic are only allowed in brackets, where
//! `<` and `>` cannot be taken for a vector's.

use super::parser::Parser;
use super::value::{Numeric, Value};
use crate::formats::pov::keywords::Keyword;
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::problem::Parsed;
use crate::math::{Matrix, Vec3};

/// Floats that differ by less than this are equal.
const EPSILON: f64 = 1e-10;

type Relation = fn(f64, f64) -> bool;

pub fn is_true(value: f64) -> bool {
    value.abs() > EPSILON
}

/// Returns the rotation about X, then Y, then Z by these degrees.
pub fn rotation(degrees: Vec3) -> Matrix {
    let turns = (0..3)
        .filter(|&axis| degrees[axis] != 0.0)
        .map(|axis| Matrix::rotation(Vec3::AXES[axis], degrees[axis]));
    turns.reduce(|earlier, later| later * earlier).unwrap_or(Matrix::IDENTITY)
}

impl Parser<'_> {
    /// Reads a float. Most in an export are plain numbers, which take a short cut.
    #[inline]
    pub fn float(&mut self) -> Parsed<f64> {
        let is_negative = matches!(self.input.token.kind, Kind::Mark(b'-'));
        if is_negative {
            self.advance();
        }
        let Kind::Number(value) = self.input.token.kind else { return self.float_from(None, is_negative) };
        self.advance();
        if let Kind::Mark(b',' | b'>' | b')' | b'}') | Kind::Keyword(_) = self.input.token.kind {
            return Ok(if is_negative { -value } else { value });
        }
        self.float_from(Some(value), is_negative)
    }

    /// Reads the rest of a float, of which a minus sign and a number may have been taken.
    fn float_from(&mut self, number: Option<f64>, is_negative: bool) -> Parsed<f64> {
        let at = self.at();
        let first = number.map_or_else(|| self.unary(), |value| Ok(Numeric::float(value)))?;
        match self.sum_from(if is_negative { negated(first) } else { first })? {
            Numeric { terms, count: 1 } => Ok(terms[0]),
            other => self.fail_at(at, format!("expected a float, found {}", other.description())),
        }
    }

    #[inline]
    pub fn float_and_comma(&mut self) -> Parsed<f64> {
        let value = self.float()?;
        self.comma().map(|()| value)
    }

    /// Reads a float if one is next.
    pub fn float_or(&mut self, default: f64) -> Parsed<f64> {
        if self.starts_expression()? { self.float() } else { Ok(default) }
    }

    /// Reads the optional `on` or `off` after a keyword.
    pub fn flag(&mut self) -> Parsed<bool> {
        self.float_or(1.0).map(is_true)
    }

    pub fn vector(&mut self) -> Parsed<Vec3> {
        let [x, y, z, ..] = self.expression()?.widened(3);
        Ok(Vec3::new(x, y, z))
    }

    pub fn vector_and_comma(&mut self) -> Parsed<Vec3> {
        let vector = self.vector()?;
        self.comma().map(|()| vector)
    }

    pub fn starts_expression(&mut self) -> Parsed<bool> {
        Ok(match self.peek()? {
            Kind::Number(_) | Kind::Mark(b'<' | b'(' | b'-' | b'+' | b'!') => true,
            Kind::Keyword(keyword) => keyword.is_numeric(),
            _ => matches!(self.value()?, Some(Value::Numeric(_))),
        })
    }

    /// Tells whether an expression is next that does not begin with a vector.
    pub fn starts_float(&mut self) -> Parsed<bool> {
        Ok(match self.peek()? {
            Kind::Mark(b'<') => false,
            _ if let Some(Value::Numeric(numeric)) = self.value()? => numeric.count == 1,
            _ => self.starts_expression()?,
        })
    }

    #[inline]
    pub(super) fn expression(&mut self) -> Parsed<Numeric> {
        let first = self.unary()?;
        if let Kind::Mark(b',' | b')' | b'}') | Kind::Keyword(_) = self.input.token.kind {
            Ok(first)
        } else {
            self.sum_from(first)
        }
    }

    pub(super) fn conditional(&mut self) -> Parsed<Numeric> {
        let mut left = self.comparison()?;
        while let Kind::Mark(operator @ (b'&' | b'|')) = self.peek()? {
            self.advance();
            left = left.zip(self.comparison()?, |a, b| {
                f64::from(if operator == b'&' { is_true(a) && is_true(b) } else { is_true(a) || is_true(b) })
            });
        }
        if !self.eat(b'?')? {
            return Ok(left);
        }
        let yes = self.nested(Self::conditional)?;
        self.expect(b':')?;
        let no = self.nested(Self::conditional)?;
        Ok(if is_true(left.terms[0]) { yes } else { no })
    }

    fn comparison(&mut self) -> Parsed<Numeric> {
        if self.starts_string()? {
            let left = self.string()?;
            let Some(holds) = self.relation()? else { return self.unexpected("a comparison") };
            let order = left.cmp(&self.string()?) as i8;
            return Ok(Numeric::float(holds(order.into(), 0.0).into()));
        }
        let mut left = self.expression()?;
        while let Some(holds) = self.relation()? {
            left = left.zip(self.expression()?, |a, b| holds(a, b).into());
        }
        Ok(left)
    }

    fn relation(&mut self) -> Parsed<Option<Relation>> {
        let holds: Relation = match self.peek()? {
            Kind::Mark(b'<') => |a, b| a < b,
            Kind::Mark(b'>') => |a, b| a > b,
            Kind::Mark(b'=') => |a, b| !is_true(a - b),
            Kind::OrEqual(b'<') => |a, b| a <= b || !is_true(a - b),
            Kind::OrEqual(b'>') => |a, b| a >= b || !is_true(a - b),
            Kind::OrEqual(_) => |a, b| is_true(a - b),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(holds))
    }

    fn sum_from(&mut self, first: Numeric) -> Parsed<Numeric> {
        let mut sum = self.product_from(first)?;
        while let Kind::Mark(operator @ (b'+' | b'-')) = self.input.token.kind {
            self.advance();
            let term = self.unary().and_then(|first| self.product_from(first))?;
            sum = if operator == b'+' { sum.zip(term, |a, b| a + b) } else { sum.zip(term, |a, b| a - b) };
        }
        Ok(sum)
    }

    #[inline]
    fn product_from(&mut self, mut product: Numeric) -> Parsed<Numeric> {
        while let Kind::Mark(operator @ (b'*' | b'/')) = self.peek_past_value()? {
            self.advance();
            let factor = self.unary()?;
            product = match operator {
                b'*' => product.zip(factor, |a, b| a * b),
                _ => product.zip(factor, |a, b| if b == 0.0 { 1e17 } else { a / b }),
            };
        }
        Ok(product)
    }

    fn unary(&mut self) -> Parsed<Numeric> {
        let value = match self.peek()? {
            Kind::Number(value) => {
                self.advance();
                return Ok(Numeric::float(value));
            }
            Kind::Mark(b'<') if let Some(terms) = self.input.plain_vector() => Numeric::vector(terms.into()),
            Kind::Mark(b'<') => self.nested(Self::vector_literal)?,
            Kind::Mark(b'(') => {
                self.advance();
                let (declaration, value) = (self.declaration.take(), self.nested(Self::conditional)?);
                self.declaration = declaration;
                self.expect(b')').map(|()| value)?
            }
            Kind::Mark(operator @ (b'-' | b'+' | b'!')) => {
                self.advance();
                let value = self.nested(Self::unary)?;
                return Ok(match operator {
                    b'-' => negated(value),
                    b'!' => value.zip(value, |term, _| (!is_true(term)).into()),
                    _ => value,
                });
            }
            Kind::Keyword(keyword) => self.nested(|parser| parser.function(keyword))?,
            _ => match self
                .named(|value| if let Value::Numeric(numeric) = value { Some(*numeric) } else { None })?
            {
                Some(value) => value,
                None => return self.unexpected("a number, vector or colour"),
            },
        };
        // The dot may follow the end of a macro that yields a vector.
        if value.count > 1 && matches!(self.peek_past_value()?, Kind::Mark(b'.')) {
            self.component(value)
        } else {
            Ok(value)
        }
    }

    fn vector_literal(&mut self) -> Parsed<Numeric> {
        self.advance();
        let mut vector = Numeric { terms: [0.0; 5], count: 0 };
        while vector.count < 5 {
            vector.terms[usize::from(vector.count)] = self.float_and_comma()?;
            vector.count += 1;
            if vector.count > 1 && self.eat(b'>')? {
                return Ok(vector);
            }
        }
        self.unexpected("`>`")
    }

    fn component(&mut self, value: Numeric) -> Parsed<Numeric> {
        use Keyword::{Blue, Filter, Gray, Green, Red, T, Transmit, U, V, X, Y, Z};
        self.advance();
        let [first, second, third, fourth, fifth] = value.terms;
        let component = match self.keyword()? {
            Some(X | U | Red) => first,
            Some(Y | V | Green) => second,
            Some(Z | Blue) => third,
            Some(T | Filter) => fourth,
            Some(Transmit) => fifth,
            Some(Gray) => 0.297 * first + 0.589 * second + 0.114 * third,
            _ => return self.unexpected("a component such as `x` or `red`"),
        };
        self.advance();
        Ok(Numeric::float(component))
    }
}

fn negated(value: Numeric) -> Numeric {
    value.zip(value, |term, _| -term)
}
