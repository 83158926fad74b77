//! The stack of files, macros and loops from which tokens come.
//!
//! A file is scanned as it is read, since most of an export is read once. The body of a macro or a loop
//! is kept as tokens.

use std::rc::Rc;
use std::sync::Arc;

use super::variables::Variable;
use crate::formats::pov::lexer::{Kind, Position, Symbol, Token, Words, plain_vector};
use crate::source::Source;

pub enum Cursor {
    Text {
        source: Arc<Source>,
        file: u32,
        offset: usize,
    },
    /// The last token is a [`Kind::End`].
    Tokens {
        tokens: Rc<[Token]>,
        next: usize,
    },
}

#[derive(Clone, Copy)]
pub enum Role {
    Include,
    /// A built-in include may give way to a later version of the language when it ends.
    StandardInclude,
    Macro(Symbol),
    /// The tokens begin with the condition.
    While,
    For {
        counter: Variable,
        last: f64,
        step: f64,
    },
}

/// Something that is being read, and where to go on afterward.
pub struct Frame {
    pub role: Role,
    pub entered_at: Position,
    /// This many `#if` and `#switch` blocks were open when it began.
    pub outer_blocks: usize,
    resume: (Cursor, Token),
}

pub struct Input {
    /// This is the next token, before any directive or macro has been carried out.
    pub token: Token,
    cursor: Cursor,
    pub frames: Vec<Frame>,
    pub words: Words,
    /// These are the files that have been opened, the scene first.
    pub sources: Vec<Arc<Source>>,
    /// This counts the tokens that have been read again, and other work in like units.
    pub steps: u64,
}

impl Input {
    pub fn new(source: Source) -> Self {
        let source = Arc::new(source);
        let mut input = Self {
            token: Token { kind: Kind::End, at: Position::default() },
            cursor: Cursor::Text { source: source.clone(), file: 0, offset: 0 },
            frames: Vec::new(),
            words: Words::new(),
            sources: vec![source],
            steps: 0,
        };
        input.advance();
        input
    }

    pub fn advance(&mut self) {
        match &mut self.cursor {
            Cursor::Text { source, file, offset } => {
                let (kind, start, end) = self.words.scan(source.text.as_bytes(), *offset);
                (self.token, *offset) =
                    (Token { kind, at: Position { file: *file, offset: start as u32 } }, end);
            }
            Cursor::Tokens { tokens, next } => {
                self.token = tokens[*next];
                *next = (*next + 1).min(tokens.len() - 1);
                self.steps += 1;
            }
        }
    }

    /// Takes the vector whose `<` is next, if it is in a file and of three plain numbers.
    #[inline]
    pub fn plain_vector(&mut self) -> Option<[f64; 3]> {
        let Cursor::Text { source, offset, .. } = &mut self.cursor else { return None };
        let (terms, length) = plain_vector(&source.text.as_bytes()[*offset..])?;
        *offset += length;
        self.advance();
        Some(terms)
    }

    /// Returns the token after the next, if that is a mark.
    pub fn following_mark(&mut self) -> Option<u8> {
        let kind = match &self.cursor {
            Cursor::Text { source, offset, .. } => self.words.scan(source.text.as_bytes(), *offset).0,
            Cursor::Tokens { tokens, next } => tokens[*next].kind,
        };
        if let Kind::Mark(mark) = kind { Some(mark) } else { None }
    }

    pub fn enter(&mut self, cursor: Cursor, role: Role, entered_at: Position, outer_blocks: usize) {
        let resume = (std::mem::replace(&mut self.cursor, cursor), self.token);
        self.frames.push(Frame { role, entered_at, outer_blocks, resume });
        self.advance();
    }

    pub fn leave(&mut self) {
        if let Some(frame) = self.frames.pop() {
            (self.cursor, self.token) = frame.resume;
        }
    }

    /// Goes back to the start of a loop's tokens.
    pub fn rewind(&mut self) {
        if let Cursor::Tokens { next, .. } = &mut self.cursor {
            *next = 0;
        }
        self.advance();
    }
}
