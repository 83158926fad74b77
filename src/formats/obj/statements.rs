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
        match keyword {
            // A `#` in a name begins no comment.
            "usemtl" | "mtllib" => _ = lines.name(),
            _ => lines.skip_statement(),
        }
    }
    Ok(())
}
