//! Conditions and loops.

use std::rc::Rc;

use super::expressions::is_true;
use super::input::{Cursor, Role};
use super::parser::{Block, Parser};
use super::value::{Numeric, Value};
use super::variables::{Slot, Variable};
use crate::formats::pov::keywords::Keyword;
use crate::formats::pov::lexer::{Kind, Position, Token};
use crate::formats::pov::problem::Parsed;
use crate::limits;

/// Floats that differ by less than this are equal to a `#case`, and to the end of a `#for`.
const TOLERANCE: f64 = 1e-10;

impl Parser<'_> {
    /// Reads on to where the first part of an `#if` that holds begins, if any does.
    pub(super) fn choose_branch(&mut self, mut holds: bool, at: Position) -> Parsed<()> {
        while !holds {
            holds = match self.skip_branch(at, |_| ())? {
                Keyword::End => return Ok(()),
                Keyword::Elseif => self.condition()?,
                branch => branch == Keyword::Else,
            };
        }
        self.open_block(Block { is_switch: false, at })
    }

    pub(super) fn switch(&mut self, at: Position) -> Parsed<()> {
        let [value] = self.float_arguments()?;
        loop {
            let holds = match self.skip_branch(at, |_| ())? {
                Keyword::End => return Ok(()),
                Keyword::Case => (self.float_arguments::<1>()?[0] - value).abs() < TOLERANCE,
                Keyword::Range => self.float_arguments().map(|[low, high]| low <= value && value <= high)?,
                branch => branch == Keyword::Else,
            };
            if holds {
                return self.open_block(Block { is_switch: true, at });
            }
        }
    }

    fn open_block(&mut self, block: Block) -> Parsed<()> {
        self.blocks.push(block);
        if self.blocks.len() <= 16 * limits::POV_CALLS {
            Ok(())
        } else {
            self.past_limit("conditions are nested deeper", 16 * limits::POV_CALLS)
        }
    }

    /// Returns the innermost block, if it began in the current file, macro or loop.
    fn own_block(&self) -> Option<Block> {
        let outer = self.input.frames.last().map_or(0, |frame| frame.outer_blocks);
        self.blocks.get(outer..)?.last().copied()
    }

    /// Carries out a directive that ends the part of a block that was being read.
    pub(super) fn end_branch(&mut self, directive: Keyword, at: Position) -> Parsed<()> {
        match (directive, self.own_block()) {
            (Keyword::End, Some(_)) => {
                self.blocks.pop();
                Ok(())
            }
            (Keyword::Else | Keyword::Elseif, Some(Block { is_switch: false, .. })) => {
                self.skip_rest_of_block()
            }
            // Without a `#break`, one case runs on into the next.
            (Keyword::Else, Some(_)) => Ok(()),
            (Keyword::Case, Some(Block { is_switch: true, .. })) => self.float_arguments::<1>().map(drop),
            (Keyword::Range, Some(Block { is_switch: true, .. })) => self.float_arguments::<2>().map(drop),
            _ => self.fail_at(at, format!("this `#{}` belongs to nothing", directive.text())),
        }
    }

    fn skip_rest_of_block(&mut self) -> Parsed<()> {
        let Some(Block { at, .. }) = self.blocks.pop() else { return Ok(()) };
        while self.skip_branch(at, |_| ())? != Keyword::End {}
        Ok(())
    }

    /// Leaves the innermost `#switch`, loop or macro.
    pub(super) fn break_out(&mut self, at: Position) -> Parsed<()> {
        while let Some(block) = self.own_block() {
            self.skip_rest_of_block()?;
            if block.is_switch {
                return Ok(());
            }
        }
        match self.input.frames.last().map(|frame| frame.role) {
            Some(Role::Macro(_)) => self.variables.leave_scope(),
            Some(Role::While | Role::For { .. }) => {}
            _ => return self.fail_at(at, "this `#break` belongs to nothing"),
        }
        self.input.leave();
        Ok(())
    }

    /// Passes tokens to `visit`, up to and including the next directive that divides or ends the block
    /// that began at `at`. Returns that directive.
    fn skip_branch(&mut self, at: Position, mut visit: impl FnMut(Token)) -> Parsed<Keyword> {
        use Keyword::{Case, Else, Elseif, End, For, If, Ifdef, Ifndef, Macro, Range, Switch, While};
        let mut depth = 0;
        loop {
            let token = self.input.token;
            self.advance();
            visit(token);
            match token.kind {
                Kind::Directive(If | Ifdef | Ifndef | Switch | While | For | Macro) => depth += 1,
                Kind::Directive(End) if depth > 0 => depth -= 1,
                Kind::Directive(found @ (End | Else | Elseif | Case | Range)) if depth == 0 => {
                    return Ok(found);
                }
                Kind::End => return self.fail_at(at, "this directive has no `#end`"),
                _ => {}
            }
        }
    }

    /// Takes the tokens up to the `#end` of the directive at `at`.
    pub(super) fn body(&mut self, at: Position) -> Parsed<Rc<[Token]>> {
        let mut tokens = Vec::with_capacity(64);
        while self.skip_branch(at, |token| tokens.push(token))? != Keyword::End {}
        tokens.last_mut().into_iter().for_each(|end| end.kind = Kind::End);
        Ok(tokens.into())
    }

    pub(super) fn enter(&mut self, cursor: Cursor, role: Role, at: Position) -> Parsed<()> {
        if self.input.frames.len() >= limits::POV_CALLS {
            let message = format!(
                "macros, loops and includes are nested deeper than the limit of {}",
                limits::POV_CALLS
            );
            return self.fail_at(at, message);
        }
        self.input.enter(cursor, role, at, self.blocks.len());
        Ok(())
    }

    pub(super) fn while_loop(&mut self, at: Position) -> Parsed<()> {
        let tokens = self.body(at)?;
        self.enter(Cursor::Tokens { tokens, next: 0 }, Role::While, at)?;
        self.test_while()
    }

    fn test_while(&mut self) -> Parsed<()> {
        let depth = self.input.frames.len();
        let holds = self.condition()?;
        if self.input.frames.len() != depth {
            return self.fail("a loop's condition must end where it began, and not in a macro");
        }
        if !holds {
            self.input.leave();
        }
        Ok(())
    }

    pub(super) fn for_loop(&mut self, at: Position) -> Parsed<()> {
        self.expect(b'(')?;
        let symbol = self.bare_name()?;
        self.comma()?;
        let (first, last) = (self.float_and_comma()?, self.float_and_comma()?);
        let step = if self.peek()? == Kind::Mark(b')') { 1.0 } else { self.float()? };
        self.expect(b')')?;
        if step.abs() < TOLERANCE {
            return self.fail_at(at, "the step of a `#for` loop must not be 0");
        }
        let (tokens, counter) = (self.body(at)?, Variable { symbol, level: self.variables.level() });
        self.variables.bind(counter, Slot::Own(Value::Numeric(Numeric::float(first))));
        if !is_within(first, last, step) {
            return Ok(());
        }
        self.enter(Cursor::Tokens { tokens, next: 0 }, Role::For { counter, last, step }, at)
    }

    /// Goes round a loop again, or on with what called the file, macro or loop that has ended.
    pub(super) fn end_frame(&mut self) -> Parsed<()> {
        self.check_blocks_closed()?;
        let Some(frame) = self.input.frames.last() else { return Ok(()) };
        match frame.role {
            Role::While => {
                self.input.rewind();
                return self.test_while();
            }
            Role::For { counter, last, step } => {
                let Some(Value::Numeric(Numeric { terms: [value, ..], count: 1 })) =
                    self.variables.get_mut(counter)
                else {
                    return self.fail("the counter of this `#for` loop is no longer a float");
                };
                *value += step;
                if is_within(*value, last, step) {
                    self.input.rewind();
                    return Ok(());
                }
            }
            Role::StandardInclude => {
                self.globals.version.get_or_insert(3.7);
                self.variables.leave_scope();
            }
            Role::Include | Role::Macro(_) => self.variables.leave_scope(),
        }
        self.input.leave();
        Ok(())
    }

    pub fn check_blocks_closed(&self) -> Parsed<()> {
        self.own_block().map_or(Ok(()), |block| self.fail_at(block.at, "this directive has no `#end`"))
    }

    pub(super) fn condition(&mut self) -> Parsed<bool> {
        self.expect(b'(')?;
        let value = self.conditional()?;
        self.expect(b')')?;
        Ok(value.terms.into_iter().any(is_true))
    }
}

fn is_within(value: f64, last: f64, step: f64) -> bool {
    if step > 0.0 { value <= last + TOLERANCE } else { value >= last - TOLERANCE }
}
