//! The parser's state, its view of the next token, and its errors.

use std::collections::HashSet;
use std::path::PathBuf;

use super::input::{Input, Role};
use super::value::Value;
use super::variables::Variables;
use crate::files::Files;
use crate::formats::pov::budget::Budget;
use crate::formats::pov::keywords::{Keyword, REFUSED};
use crate::formats::pov::lexer::{Kind, Position, QuickMap, Symbol};
use crate::formats::pov::model::Globals;
use crate::formats::pov::options::Options;
use crate::formats::pov::problem::{Parsed, Problem};
use crate::limits;
use crate::source::Source;
use crate::text::suggest;

/// An `#if` or `#switch` whose chosen part is being read.
#[derive(Clone, Copy)]
pub struct Block {
    pub is_switch: bool,
    pub at: Position,
}

/// The numbers of frames and blocks that were open where a declaration began.
#[derive(Clone, Copy)]
pub struct OpenDeclaration {
    pub frames: usize,
    pub blocks: usize,
}

pub struct Parser<'a> {
    pub input: Input,
    pub files: &'a Files,
    pub options: &'a Options,
    pub globals: Globals,
    pub budget: Budget,
    pub(super) variables: Variables,
    pub(super) blocks: Vec<Block>,
    pub(super) declaration: Option<OpenDeclaration>,
    /// This is the value of a [`Kind::Element`] token.
    pub(super) element: Value,
    /// Each included file has its index among the sources here, and whether it is built in.
    pub(super) included: QuickMap<PathBuf, (u32, bool)>,
    /// These are the canonical paths of the included files, one of which may have many names.
    pub(super) distinct_files: HashSet<PathBuf>,
    /// These are the states of the streams that `seed` has made.
    pub(super) streams: Vec<u32>,
    /// This many braces are open.
    pub(super) braces: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: Source, files: &'a Files, options: &'a Options) -> Self {
        let mut parser = Self {
            input: Input::new(source),
            files,
            options,
            globals: Globals { version: options.version, ..Globals::default() },
            budget: Budget::default(),
            variables: Variables::default(),
            blocks: Vec::new(),
            declaration: None,
            element: Value::Undefined,
            included: QuickMap::default(),
            distinct_files: HashSet::new(),
            streams: Vec::new(),
            braces: 0,
            nesting: 0,
        };
        parser.budget.allow_for(parser.input.sources[0].text.len());
        options.declarations.iter().for_each(|(name, value)| parser.declare_float(name, *value));
        parser
    }

    pub fn at(&self) -> Position {
        self.input.token.at
    }

    /// Returns the next token, having carried out all directives and macro calls before it.
    #[inline]
    pub fn peek(&mut self) -> Parsed<Kind> {
        match self.input.token.kind {
            Kind::Name(_) | Kind::Directive(_) | Kind::End | Kind::Invalid(_) => self.settle(None),
            kind => Ok(kind),
        }
    }

    /// Peeks where a value may already be complete. A declaration without its semicolon ends there, before
    /// a directive could miss its name.
    #[inline]
    pub(super) fn peek_past_value(&mut self) -> Parsed<Kind> {
        match self.input.token.kind {
            Kind::Name(_) | Kind::Directive(_) | Kind::End | Kind::Invalid(_) => {
                self.settle(self.declaration)
            }
            kind => Ok(kind),
        }
    }

    fn settle(&mut self, declaration: Option<OpenDeclaration>) -> Parsed<Kind> {
        loop {
            let kind = self.input.token.kind;
            let own = declaration.filter(|open| self.input.frames.len() <= open.frames);
            match kind {
                Kind::Name(symbol) => match self.variables.get(symbol) {
                    Some(Value::Macro(called)) => {
                        let called = called.clone();
                        self.aside(|parser| parser.call(&called))?;
                    }
                    Some(Value::Array(_)) if self.input.following_mark() == Some(b'[') => {
                        self.aside(Self::look_up_element)?
                    }
                    _ => return Ok(kind),
                },
                Kind::Directive(directive) => {
                    let may_continue =
                        matches!(directive, Keyword::If | Keyword::Ifdef | Keyword::Ifndef | Keyword::Switch);
                    if !may_continue && own.is_some_and(|open| self.blocks.len() <= open.blocks) {
                        return Ok(kind);
                    }
                    self.aside(|parser| parser.directive(directive))?;
                }
                Kind::End if own.is_some() || self.input.frames.is_empty() => return Ok(kind),
                Kind::End => self.aside(Self::end_frame)?,
                Kind::Invalid(flaw) => return self.fail(flaw.message()),
                _ => return Ok(kind),
            }
        }
    }

    /// Does work that is no part of what is being parsed, and that cannot be resumed if it fails.
    #[inline]
    fn aside(&mut self, work: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.spend(4)?;
        let declaration = self.declaration.take();
        self.nested(work).map_err(|mut problem| {
            problem.is_refusal = false;
            problem
        })?;
        self.declaration = declaration;
        Ok(())
    }

    /// Runs a part of the grammar that may recurse.
    #[inline]
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting >= limits::POV_NESTING {
            return self.past_limit("brackets and calls are nested deeper", limits::POV_NESTING);
        }
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        result
    }

    /// Counts work toward the limit that ends an endless loop.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Parsed<()> {
        self.input.steps += steps as u64;
        if self.input.steps <= self.budget.max_steps() {
            return Ok(());
        }
        self.past_limit("loops, macros and includes take more steps", self.budget.max_steps() as usize)
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Parsed<()> {
        self.budget.charge(bytes, self.input.token.at).map_err(|problem| self.with_calls(problem))
    }

    #[inline]
    pub fn advance(&mut self) {
        self.input.advance();
    }

    /// Takes the next token if it is this mark.
    #[inline]
    pub fn eat(&mut self, mark: u8) -> Parsed<bool> {
        let found = matches!(self.peek()?, Kind::Mark(next) if next == mark);
        if found {
            self.advance();
        }
        Ok(found)
    }

    pub fn eat_keyword(&mut self, keyword: Keyword) -> Parsed<bool> {
        let found = self.keyword()? == Some(keyword);
        if found {
            self.advance();
        }
        Ok(found)
    }

    /// Returns the next token if it is a keyword.
    #[inline]
    pub fn keyword(&mut self) -> Parsed<Option<Keyword>> {
        Ok(if let Kind::Keyword(keyword) = self.peek()? { Some(keyword) } else { None })
    }

    /// Takes a comma, which is always optional.
    #[inline]
    pub fn comma(&mut self) -> Parsed<()> {
        self.eat(b',').map(drop)
    }

    #[inline]
    pub fn expect(&mut self, mark: u8) -> Parsed<()> {
        if self.eat(mark)? { Ok(()) } else { self.unexpected_for(mark) }
    }

    /// Takes the keyword that begins a block, and the block's brace.
    pub fn open(&mut self) -> Parsed<()> {
        self.advance();
        self.open_brace()
    }

    pub fn open_brace(&mut self) -> Parsed<()> {
        self.expect(b'{').map(|()| self.braces += 1)
    }

    /// Takes the brace that ends a block, if that is next. A declaration may have left its semicolon,
    /// and a list its comma.
    #[inline]
    pub fn closes(&mut self) -> Parsed<bool> {
        while let Kind::Mark(b';' | b',') = self.peek()? {
            self.advance();
        }
        let found = self.eat(b'}')?;
        self.braces = self.braces.saturating_sub(found.into());
        Ok(found)
    }

    pub fn close(&mut self) -> Parsed<()> {
        if self.closes()? { Ok(()) } else { self.unexpected_for(b'}') }
    }

    /// Takes a keyword and its block, whatever is in that.
    pub fn skip_block(&mut self) -> Parsed<()> {
        let outer = self.braces;
        self.open()?;
        self.skip_to_depth(outer)
    }

    /// Takes tokens until only so many braces are open.
    pub(super) fn skip_to_depth(&mut self, braces: usize) -> Parsed<()> {
        while self.braces > braces {
            match self.peek()? {
                Kind::Mark(b'{') => self.braces += 1,
                Kind::Mark(b'}') => self.braces -= 1,
                Kind::End => return self.unexpected_for(b'}'),
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    /// Returns what the next token stands for, if it is a name that is defined.
    #[inline]
    pub fn value(&mut self) -> Parsed<Option<&Value>> {
        Ok(match self.peek()? {
            Kind::Name(symbol) => self.variables.get(symbol),
            Kind::Element => Some(&self.element),
            _ => None,
        })
    }

    /// Takes the next token if it stands for a value of which `pick` makes something.
    #[inline]
    pub fn named<T>(&mut self, pick: impl FnOnce(&Value) -> Option<T>) -> Parsed<Option<T>> {
        let picked = self.value()?.and_then(pick);
        if picked.is_some() {
            self.advance();
        }
        Ok(picked)
    }

    /// Takes a name without looking it up.
    pub(super) fn bare_name(&mut self) -> Parsed<Symbol> {
        let symbol = match self.input.token.kind {
            Kind::Name(symbol) => symbol,
            Kind::Keyword(_) | Kind::Refused(..) => {
                return self.fail("this word is reserved, and cannot be a name");
            }
            _ => return self.fail("expected a name"),
        };
        self.advance();
        Ok(symbol)
    }

    #[cold]
    pub fn fail<T>(&self, message: impl Into<String>) -> Parsed<T> {
        self.fail_at(self.at(), message)
    }

    #[cold]
    pub fn fail_at<T>(&self, at: Position, message: impl Into<String>) -> Parsed<T> {
        Err(self.with_calls(Problem::new(message, at)))
    }

    /// Says that what is at `at` is sound, but cannot be drawn.
    #[cold]
    pub fn refuse<T>(&self, at: Position, what: &str) -> Parsed<T> {
        Err(self.refusal(at, what))
    }

    fn refusal(&self, at: Position, what: &str) -> Box<Problem> {
        let mut problem = self.with_calls(Problem::new(format!("{what} is not supported"), at));
        problem.is_refusal = true;
        problem
    }

    #[cold]
    pub fn past_limit<T>(&self, what: &str, limit: usize) -> Parsed<T> {
        self.fail(format!("{what} than the limit of {limit}"))
    }

    #[cold]
    fn unexpected_for<T>(&self, mark: u8) -> Parsed<T> {
        self.unexpected(&format!("`{}`", char::from(mark)))
    }

    /// Explains why the next token, which has been peeked at, is not what was `wanted`.
    #[cold]
    pub fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        Err(self.explain(wanted))
    }

    fn explain(&self, wanted: &str) -> Box<Problem> {
        let words = &self.input.words;
        let value = match self.input.token.kind {
            Kind::Name(symbol) => self.variables.get(symbol),
            _ => Some(&self.element),
        };
        let found = match (self.input.token.kind, value) {
            (Kind::Refused(symbol, list), _) => {
                let mut problem = self.refusal(self.at(), &format!("`{}`", words.name(symbol)));
                problem.help = Some(REFUSED[usize::from(list)].1.to_owned()).filter(|help| !help.is_empty());
                return problem;
            }
            (Kind::Name(_) | Kind::Element, Some(Value::Refused(problem))) => {
                let mut problem = Box::new(Problem::clone(problem));
                problem.calls.truncate(limits::POV_CALLS);
                problem.calls.push(("needed".to_owned(), self.at()));
                return self.with_calls(problem);
            }
            (Kind::Name(symbol), None) => return self.undefined(symbol),
            (Kind::Name(_) | Kind::Element, Some(value)) => value.description().to_owned(),
            (Kind::Keyword(keyword), _) => format!("`{}`", keyword.text()),
            (Kind::Directive(keyword), _) => format!("`#{}`", keyword.text()),
            (Kind::Mark(mark), _) => format!("`{}`", char::from(mark)),
            (Kind::OrEqual(mark), _) => format!("`{}=`", char::from(mark)),
            (Kind::Number(_), _) => "a number".to_owned(),
            (Kind::Text(_), _) => "a string".to_owned(),
            _ => "the end of the file".to_owned(),
        };
        self.with_calls(Problem::new(format!("expected {wanted}, found {found}"), self.at()))
    }

    fn undefined(&self, symbol: Symbol) -> Box<Problem> {
        let (words, keywords) =
            (&self.input.words, Keyword::ALL.iter().map(|keyword| keyword.text()).collect::<Vec<_>>());
        let name = words.name(symbol);
        let mut problem = self.with_calls(Problem::new(format!("`{name}` is not defined"), self.at()));
        let known = self
            .variables
            .defined()
            .map(|symbol| words.name(symbol))
            .chain(keywords.iter().map(|text| &**text));
        let mut hints = Vec::from_iter(suggest(name, known));
        if self.included.values().any(|&(_, is_built_in)| is_built_in) {
            hints.push("of the standard include files, only what can be drawn is built in".to_owned());
        }
        problem.help = (!hints.is_empty()).then(|| hints.join("\n"));
        problem
    }

    /// Adds the macro calls and includes that are under way.
    pub fn with_calls(&self, mut problem: Box<Problem>) -> Box<Problem> {
        problem.calls.extend(self.input.frames.iter().rev().filter_map(|frame| {
            let what = match frame.role {
                Role::Include | Role::StandardInclude => "included".to_owned(),
                Role::Macro(name) => format!("in the macro `{}`, called", self.input.words.name(name)),
                Role::While | Role::For { .. } => return None,
            };
            Some((what, frame.entered_at))
        }));
        problem
    }
}
