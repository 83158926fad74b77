//! Steps through the statements of a run.

use std::ops::Range;

use crate::error::Diagnostic;
use crate::formats::words::Lines;
use crate::source::Source;

/// Calls `read` with the keyword and offset of each statement that begins in `span`, and skips what that
/// leaves of it. An error comes with the statement's offset.
#[inline(always)]
pub fn for_each_statement<'a>(
    source: &'a Source,
    span: Range<usize>,
    mut read: impl FnMut(&'a str, usize, &mut Lines<'a>) -> Result<(), Diagnostic>,
) -> Result<(), (usize, Diagnostic)> {
    let mut lines = Lines { source, offset: span.start };
    while let Some((keyword, start)) = lines.statement().filter(|&(_, start)| start < span.end) {
        read(keyword, start, &mut lines).map_err(|error| (start, error))?;
        let rest = &source.text.as_bytes()[lines.offset..];
        match memchr::memchr2(b'\n', b'\\', rest) {
            Some(length) if rest[length] == b'\n' => lines.offset += length,
            // A name ends with its line, even after a backslash.
            _ if matches!(keyword, "usemtl" | "mtllib") => lines.skip_line(),
            _ => {
                while !lines.at_end() {
                    lines.word();
                }
            }
        }
    }
    Ok(())
}
