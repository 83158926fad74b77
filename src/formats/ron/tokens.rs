//! Cuts RON text, valid or not, into its smallest pieces.

use crate::formats::brackets::Cursor;

/// A string, a name or number, or one other character.
#[derive(Clone, Copy, Default)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_name(self) -> bool {
        self.text.starts_with(|letter: char| letter.is_alphabetic() || letter == '_') && !self.is_string()
    }

    pub fn is_number(self) -> bool {
        !self.is_name() && self.text.parse::<f64>().is_ok()
    }

    pub fn is_string(self) -> bool {
        self.text.contains('"')
    }

    /// Returns 1 for an opening bracket, −1 for a closing one, and otherwise 0.
    pub fn depth_change(self) -> i32 {
        i32::from(matches!(self.text, "(" | "[" | "{")) - i32::from(matches!(self.text, ")" | "]" | "}"))
    }
}

/// Lists the tokens from `offset` on, without blanks and comments.
pub fn tokens(text: &str, offset: usize) -> impl Iterator<Item = Token<'_>> + Clone {
    let mut cursor = Cursor { text, offset };
    std::iter::from_fn(move || {
        cursor.skip_blank();
        let (start, rest) = (cursor.offset, &text[cursor.offset..]);
        let first = rest.chars().next()?;
        let opening = rest.strip_prefix('r').map_or(rest, |raw| raw.trim_start_matches('#'));
        if opening.starts_with('"') {
            cursor.offset = text.len() - opening.len();
            cursor.offset = cursor.skip_string().map_or(text.len(), |()| cursor.offset);
        } else if rest.starts_with("/*") {
            // It is not closed, or it would have been skipped.
            cursor.offset = text.len();
        } else {
            let word = rest.find(|letter: char| !letter.is_alphanumeric() && !"_.+-".contains(letter));
            cursor.offset += word.unwrap_or(rest.len()).max(first.len_utf8());
        }
        Some(Token { text: &text[start..cursor.offset], start })
    })
}

/// Returns the offset just after the value that begins at `start`.
pub fn value_end(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let inside = |token: &Token| {
        depth += token.depth_change();
        depth > 0 || (depth == 0 && token.text != ",")
    };
    tokens(text, start).take_while(inside).last().map_or(start, Token::end)
}
