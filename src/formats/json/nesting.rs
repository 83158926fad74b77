//! Limits how deep JSON is nested, since reading it recurses.

use crate::limits;

/// A level of objects takes three brackets, as in `{"Group": {"objects": [`, and the values within the last
/// take a few more.
pub const MAX_BRACKETS: usize = 3 * limits::NESTING + 16;

/// Returns the offset of the first bracket that is nested too deep for the parser's stack, in a text
/// that is itself within `depth` brackets.
pub fn too_deep(text: &str, mut depth: usize) -> Option<usize> {
    let (mut in_string, mut is_escaped) = (false, false);
    text.bytes().position(|byte| {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'"' => in_string = !in_string,
            _ if in_string => is_escaped = byte == b'\\',
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_BRACKETS
    })
}
