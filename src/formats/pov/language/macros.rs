//! Defines and calls macros.

use std::rc::Rc;

use super::input::{Cursor, Role};
use super::parser::Parser;
use super::value::{Macro, Value};
use super::variables::{Slot, Variable};
use crate::formats::pov::lexer::{Kind, Position};
use crate::formats::pov::problem::Parsed;

impl Parser<'_> {
    pub(super) fn define_macro(&mut self, at: Position) -> Parsed<()> {
        let (name, mut parameters) = (self.bare_name()?, Vec::new());
        self.expect(b'(')?;
        while self.input.token.kind != Kind::Mark(b')') {
            parameters.push(self.bare_name()?);
            if self.input.token.kind == Kind::Mark(b',') {
                self.advance();
            }
        }
        self.advance();
        let body = self.body(at)?;
        self.charge(size_of_val(&*body))?;
        let value = Value::Macro(Rc::new(Macro { name, parameters, body }));
        self.variables.bind(Variable { symbol: name, level: 0 }, Slot::Own(value));
        Ok(())
    }

    /// Reads the call of the macro whose name is next, and goes into its body.
    pub(super) fn call(&mut self, called: &Macro) -> Parsed<()> {
        let (at, mut arguments) = (self.at(), Vec::with_capacity(called.parameters.len()));
        self.advance();
        self.expect(b'(')?;
        while arguments.len() <= called.parameters.len() {
            arguments.push(match self.reference() {
                Some(variable) => Slot::Alias(variable),
                None if self.eat(b')')? => break,
                None => Slot::Own(self.any_value()?),
            });
            self.comma()?;
        }
        if arguments.len() != called.parameters.len() {
            let (name, wanted) = (self.input.words.name(called.name), called.parameters.len());
            let given =
                if arguments.len() > wanted { "more".to_owned() } else { arguments.len().to_string() };
            return self
                .fail_at(at, format!("the macro `{name}` takes {wanted} arguments, but is given {given}"));
        }
        self.enter(Cursor::Tokens { tokens: called.body.clone(), next: 0 }, Role::Macro(called.name), at)?;
        self.variables.enter_scope();
        let level = self.variables.level();
        for (&symbol, slot) in called.parameters.iter().zip(arguments) {
            self.variables.bind(Variable { symbol, level }, slot);
        }
        Ok(())
    }

    /// Takes an argument that is a variable's name alone, which is passed by reference.
    fn reference(&mut self) -> Option<Variable> {
        let Kind::Name(symbol) = self.input.token.kind else { return None };
        let variable = self.variables.resolve(symbol, self.variables.level())?;
        matches!(self.input.following_mark(), Some(b',' | b')')).then(|| self.advance())?;
        Some(variable)
    }
}
