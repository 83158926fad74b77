//! Moves through RON text by brackets and commas, without reading the values.

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Skips white space and comments. An unclosed comment stays.
    #[inline(always)]
    pub fn skip_blank(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/') if self.skip_comment().is_some() => {}
                _ => return,
            }
        }
    }

    fn skip_comment(&mut self) -> Option<()> {
        let rest = self.rest();
        if rest.starts_with(b"//") {
            self.at += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            return Some(());
        }
        let (mut depth, mut length) = (0, 0);
        while depth > 0 || length == 0 {
            (depth, length) = match rest.get(length..length + 2)? {
                b"/*" => (depth + 1, length + 2),
                _ if depth == 0 => return None,
                b"*/" => (depth - 1, length + 2),
                _ => (depth, length + 1),
            };
        }
        self.at += length;
        Some(())
    }

    /// Takes an identifier or whole number, which may be empty.
    #[inline(always)]
    pub fn word(&mut self) -> &'a str {
        let start = self.at;
        while self.peek().is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// From a quote, past the string. One after `r` and any `#` is raw.
    pub fn skip_string(&mut self) -> Option<()> {
        let before = &self.text[..self.at];
        let hashes = &before[before.trim_end_matches('#').len()..];
        self.at += 1;
        if before[..before.len() - hashes.len()].ends_with('r') {
            self.at += self.text[self.at..].find(&format!("\"{hashes}"))? + 1 + hashes.len();
            return Some(());
        }
        let (rest, mut length) = (self.rest(), 0);
        while *rest.get(length)? != b'"' {
            length += 1 + usize::from(rest[length] == b'\\');
        }
        self.at += length + 1;
        Some(())
    }

    /// Skips blanks, and any `#![enable(..)]` lines before the scene.
    pub fn skip_attributes(&mut self) {
        self.skip_blank();
        while let Some(end) =
            self.rest().starts_with(b"#").then(|| memchr::memchr(b']', self.rest())).flatten()
        {
            self.at += end + 1;
            self.skip_blank();
        }
    }

    /// From a value, past its name and the opening bracket that it returns.
    pub fn open(&mut self) -> Option<u8> {
        self.word();
        self.skip_blank();
        let bracket = self.peek().filter(|byte| matches!(byte, b'(' | b'[' | b'{'))?;
        self.at += 1;
        Some(bracket)
    }

    /// From a value to its first entry.
    pub fn enter(&mut self) -> Option<()> {
        self.open().map(|_| self.skip_blank())
    }

    /// Takes `name:` or `"name":`, if that is next.
    pub fn key(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let name = if ahead.peek()? == b'"' {
            ahead.skip_string().map(|()| &self.text[self.at + 1..ahead.at - 1])?
        } else {
            ahead.word()
        };
        ahead.skip_blank();
        (ahead.peek()? == b':').then(|| ahead.at += 1)?;
        ahead.skip_blank();
        *self = ahead;
        Some(name)
    }

    /// To the entry after the next comma. If there is none, it stops at the closing bracket.
    pub fn next_entry(&mut self) -> Option<()> {
        const STOP: i32 = 1 << 30;
        static CLASS: [i32; 256] = {
            let mut class = [0; 256];
            (class[b'(' as usize], class[b'[' as usize], class[b'{' as usize]) = (2, 2, 2);
            (class[b')' as usize], class[b']' as usize], class[b'}' as usize]) = (-2, -2, -2);
            (class[b'"' as usize], class[b'/' as usize], class[b',' as usize]) = (-STOP, -STOP, -1);
            class
        };
        // Twice the depth. One test finds a comma or bracket outside all others, a quote or a slash.
        let mut depth = 0i32;
        loop {
            self.at += self.rest().iter().position(|&byte| {
                let after = depth.wrapping_add(CLASS[usize::from(byte)]);
                if after >= 0 {
                    depth = (after + 1) & (STOP - 2);
                }
                after < 0
            })?;
            match self.peek()? {
                b'"' => self.skip_string()?,
                b'/' => self.skip_comment()?,
                b',' => break,
                _ => return None,
            }
        }
        self.at += 1;
        self.skip_blank();
        Some(())
    }
}
