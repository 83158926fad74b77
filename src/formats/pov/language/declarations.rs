//! Declarations and arrays.

use std::rc::Rc;

use super::parser::{OpenDeclaration, Parser};
use super::value::{Array, Numeric, Value};
use super::variables::{Slot, Variable};
use crate::formats::pov::keywords::Keyword;
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::problem::Parsed;
use crate::limits;

/// POV-Ray allows an array this many dimensions.
const MAX_DIMENSIONS: usize = 5;

impl Parser<'_> {
    pub(super) fn declare_float(&mut self, name: &str, value: f64) {
        if let Kind::Name(symbol) = self.input.words.kind(name.as_bytes()) {
            self.variables
                .bind(Variable { symbol, level: 0 }, Slot::Own(Value::Numeric(Numeric::float(value))));
        }
    }

    pub(super) fn declare(&mut self, is_local: bool) -> Parsed<()> {
        while let Kind::Keyword(Keyword::Deprecated | Keyword::Once) | Kind::Text(_) = self.input.token.kind {
            self.advance();
        }
        let (at, symbol, level) = (self.at(), self.bare_name()?, self.variables.level());
        let mut indices = Vec::new();
        while self.eat(b'[')? {
            indices.push(self.float()?);
            self.expect(b']')?;
        }
        self.expect(b'=')?;
        self.declaration =
            Some(OpenDeclaration { frames: self.input.frames.len(), blocks: self.blocks.len() });
        let value = self.value_or_refusal()?;
        if indices.is_empty() {
            self.variables.bind(self.variables.target(symbol, level, is_local), Slot::Own(value));
        } else {
            let mut copied = 0;
            let array =
                self.variables.resolve(symbol, level).and_then(|variable| self.variables.get_mut(variable));
            let outcome = set_element(array.unwrap_or(&mut Value::Undefined), &indices, value, &mut copied);
            outcome.or_else(|message| self.fail_at(at, message))?;
            self.charge(copied * size_of::<Value>())?;
        }
        self.end_declaration()
    }

    /// Takes the semicolon after a declaration, if there is one.
    pub(super) fn end_declaration(&mut self) -> Parsed<()> {
        let frames = self.declaration.take().map_or(0, |open| open.frames);
        while self.input.token.kind == Kind::End && self.input.frames.len() > frames {
            self.spend(1)?;
            self.end_frame()?;
        }
        if self.input.token.kind == Kind::Mark(b';') {
            self.advance();
        }
        Ok(())
    }

    /// Reads a value. A block that cannot be drawn is skipped, as a file may declare much that it never uses.
    fn value_or_refusal(&mut self) -> Parsed<Value> {
        let first = self.peek()?;
        let (braces, is_block) =
            (self.braces, !self.starts_color()? && first != Kind::Keyword(Keyword::Array));
        let mut problem = match self.any_value() {
            Err(problem) if problem.is_refusal && is_block => problem,
            outcome => return outcome,
        };
        if let Kind::Refused(..) = first {
            self.advance();
            // A function names its parameters before its block.
            if self.eat(b'(')? {
                while !matches!(self.peek()?, Kind::Mark(b')') | Kind::End) {
                    self.advance();
                }
                self.advance();
            }
            if self.input.token.kind != Kind::Mark(b'{') {
                return Err(problem);
            }
            self.open_brace()?;
        }
        self.skip_to_depth(braces)?;
        while first == Kind::Keyword(Keyword::Texture) && self.input.token.kind == first {
            self.skip_block()?;
        }
        problem.calls.truncate(limits::POV_CALLS);
        self.spend(64 * (1 + problem.calls.len()))?;
        self.charge(256 * (1 + problem.calls.len()))?;
        Ok(Value::Refused(problem.into()))
    }

    /// Reads whatever can be declared or passed to a macro.
    pub(super) fn any_value(&mut self) -> Parsed<Value> {
        match self.peek()? {
            Kind::Number(_) | Kind::Mark(_) => return self.expression().map(Value::Numeric),
            Kind::Keyword(Keyword::Array) => return self.nested(Self::array),
            Kind::Name(_) | Kind::Element => {
                let copy = |value: &Value| {
                    (!matches!(value, Value::Numeric(_) | Value::Undefined)).then(|| value.clone())
                };
                if let Some(value) = self.named(copy)? {
                    return Ok(value);
                }
            }
            _ if self.starts_string()? => return self.string().map(Value::Text),
            Kind::Keyword(keyword) if let Some(value) = self.block_value(keyword)? => return Ok(value),
            _ => {}
        }
        self.numeric_or_color().map(Value::Numeric)
    }

    fn array(&mut self) -> Parsed<Value> {
        self.advance();
        let (mut sizes, mut count) = (Vec::new(), 1.0);
        while sizes.is_empty() || self.peek_past_value()? == Kind::Mark(b'[') {
            self.expect(b'[')?;
            let size = self.float()?.trunc();
            if !(1.0..).contains(&size) || sizes.len() == MAX_DIMENSIONS {
                return self
                    .fail(format!("an array has up to {MAX_DIMENSIONS} dimensions, each of size 1 or more"));
            }
            count *= size;
            if count > limits::POV_ARRAY as f64 {
                return self.past_limit("this array has more elements", limits::POV_ARRAY);
            }
            sizes.push(size as usize);
            self.expect(b']')?;
        }
        self.charge(size_of::<Array>() + count as usize * size_of::<Value>())?;
        let mut elements = Vec::with_capacity(count as usize);
        if self.peek_past_value()? == Kind::Mark(b'{') {
            self.array_elements(&sizes, &mut elements)?;
        }
        let depth = 1 + elements.iter().map(Value::array_depth).max().unwrap_or(0);
        if depth > limits::NESTING {
            return self.past_limit("arrays are nested deeper", limits::NESTING);
        }
        elements.resize(count as usize, Value::Undefined);
        Ok(Value::Array(Rc::new(Array { sizes, elements, depth })))
    }

    fn array_elements(&mut self, sizes: &[usize], elements: &mut Vec<Value>) -> Parsed<()> {
        let Some((&size, inner)) = sizes.split_first() else {
            return self.value_or_refusal().map(|value| elements.push(value));
        };
        let declaration = self.declaration.take();
        self.open_brace()?;
        for _ in 0..size {
            self.array_elements(inner, elements)?;
            self.comma()?;
        }
        self.declaration = declaration;
        self.close()
    }

    /// Reads an array's name and indices, and turns the last bracket into a token for the element.
    pub(super) fn look_up_element(&mut self) -> Parsed<()> {
        let at = self.at();
        let Kind::Name(symbol) = self.input.token.kind else { return Ok(()) };
        let mut value = self.variables.get(symbol).cloned().unwrap_or_default();
        while let Value::Array(array) = &value
            && self.input.following_mark() == Some(b'[')
        {
            let mut indices = [0.0; MAX_DIMENSIONS];
            for index in &mut indices[..array.sizes.len()] {
                self.advance();
                self.expect(b'[')?;
                *index = self.float()?;
                if self.peek()? != Kind::Mark(b']') {
                    return self.unexpected("`]`");
                }
            }
            value = array.elements
                [flat_index(array, &indices).or_else(|message| self.fail_at(at, message))?]
            .clone();
        }
        (self.element, self.input.token.kind, self.input.token.at) = (value, Kind::Element, at);
        Ok(())
    }

    /// Reads a name or an array's element in brackets, and tells whether it has a value.
    pub(super) fn is_defined(&mut self) -> Parsed<bool> {
        self.expect(b'(')?;
        let is_defined = match self.input.token.kind {
            Kind::Name(symbol) => match self.variables.get(symbol) {
                Some(Value::Array(_)) => !matches!(self.value()?, None | Some(Value::Undefined)),
                value => value.is_some(),
            },
            Kind::Keyword(_) | Kind::Refused(..) => true,
            _ => return self.fail("expected a name"),
        };
        self.advance();
        while !is_defined && self.eat(b'[')? {
            self.float()?;
            self.expect(b']')?;
        }
        self.expect(b')').map(|()| is_defined)
    }
}

fn flat_index(array: &Array, indices: &[f64]) -> Result<usize, String> {
    array.sizes.iter().zip(indices).try_fold(0, |flat, (&size, &index)| {
        // An index that was computed may fall just short of a whole number.
        match (index + 1e-8).trunc() {
            whole if (0.0..size as f64).contains(&whole) => Ok(flat * size + whole as usize),
            _ => Err(format!("the index {index} is outside this array, whose size is {size}")),
        }
    })
}

/// Sets an element, and adds to `copied` those of any array that had been shared.
fn set_element(target: &mut Value, indices: &[f64], value: Value, copied: &mut usize) -> Result<(), String> {
    if indices.is_empty() {
        *target = value;
        return Ok(());
    }
    let Value::Array(shared) = target else {
        return Err("this is not an array of so many dimensions".into());
    };
    let (own, rest) = indices.split_at_checked(shared.sizes.len()).ok_or("this array has more dimensions")?;
    let (index, depth) = (flat_index(shared, own)?, indices.len() + value.array_depth());
    if depth > limits::NESTING {
        return Err(format!("arrays are nested deeper than the limit of {}", limits::NESTING));
    }
    *copied += if Rc::strong_count(shared) > 1 { shared.elements.len() } else { 0 };
    let array = Rc::make_mut(shared);
    array.depth = array.depth.max(depth);
    set_element(&mut array.elements[index], rest, value, copied)
}
