//! Moves through RON or JSON by brackets and commas, without reading the values.

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Skips white space and comments. An unclosed comment stays.
    #[inline(always)]
    pub fn skip_blank(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.offset += 1,
                Some(b'/') if self.skip_comment().is_some() => {}
                _ => return,
            }
        }
    }

    fn skip_comment(&mut self) -> Option<()> {
        let rest = self.rest();
        if rest.starts_with(b"//") {
            self.offset += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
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
        self.offset += length;
        Some(())
    }

    /// Takes an identifier or whole number, which may be empty.
    #[inline(always)]
    pub fn word(&mut self) -> &'a str {
        let start = self.offset;
        while self.peek().is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            self.offset += 1;
        }
        &self.text[start..self.offset]
    }

    /// Moves from an opening quote to just past the string. A string after `r` and any `#` is raw.
    pub fn skip_string(&mut self) -> Option<()> {
        if matches!(self.text.as_bytes()[..self.offset], [.., b'r' | b'#']) {
            let before = &self.text[..self.offset];
            let hashes = &before[before.trim_end_matches('#').len()..];
            if before[..before.len() - hashes.len()].ends_with('r') {
                self.offset += 1;
                self.offset += self.text[self.offset..].find(&format!("\"{hashes}"))? + 1 + hashes.len();
                return Some(());
            }
        }
        self.offset += 1;
        let (rest, mut length) = (self.rest(), 0);
        while *rest.get(length)? != b'"' {
            length += 1 + usize::from(rest[length] == b'\\');
        }
        self.offset += length + 1;
        Some(())
    }

    /// Skips blanks, and any `#![enable(..)]` lines before the scene.
    pub fn skip_attributes(&mut self) {
        self.skip_blank();
        while let Some(end) =
            self.rest().starts_with(b"#").then(|| memchr::memchr(b']', self.rest())).flatten()
        {
            self.offset += end + 1;
            self.skip_blank();
        }
    }

    /// Moves past a value's name and opening bracket, to its first entry.
    pub fn enter(&mut self) -> Option<()> {
        self.word();
        self.skip_blank();
        self.peek().filter(|byte| matches!(byte, b'(' | b'[' | b'{'))?;
        self.offset += 1;
        self.skip_blank();
        Some(())
    }

    /// Takes `name:` or `"name":`, if that is next.
    pub fn key(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let name = if ahead.peek()? == b'"' {
            ahead.skip_string().map(|()| &self.text[self.offset + 1..ahead.offset - 1])?
        } else {
            ahead.word()
        };
        ahead.skip_blank();
        (ahead.peek()? == b':').then(|| ahead.offset += 1)?;
        ahead.skip_blank();
        *self = ahead;
        Some(name)
    }

    /// Moves to the entry after the next comma. If there is none, it stops at the closing bracket.
    ///
    /// The scan keeps twice the bracket depth, and adds a table entry to it for each byte: 2 or −2 for a
    /// bracket, −1 for a comma, and a large negative number for a quote or slash. So a single sign test
    /// finds a comma or bracket outside all others, or the start of a string or comment.
    pub fn next_entry(&mut self) -> Option<()> {
        const STOP: i32 = 1 << 30;
        static DEPTH_CHANGE: [i32; 256] = {
            let mut table = [0; 256];
            (table[b'(' as usize], table[b'[' as usize], table[b'{' as usize]) = (2, 2, 2);
            (table[b')' as usize], table[b']' as usize], table[b'}' as usize]) = (-2, -2, -2);
            (table[b'"' as usize], table[b'/' as usize], table[b',' as usize]) = (-STOP, -STOP, -1);
            table
        };
        let mut depth = 0i32;
        loop {
            self.offset += self.rest().iter().position(|&byte| {
                let after = depth.wrapping_add(DEPTH_CHANGE[usize::from(byte)]);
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
        self.offset += 1;
        self.skip_blank();
        Some(())
    }
}
