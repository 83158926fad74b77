//! Helps to word messages.

use std::collections::BinaryHeap;

/// Escapes control characters, which would steer a terminal and which XML cannot hold.
pub fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\t' => result.push(character),
            '\0'..='\u{1f}' | '\u{7f}'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => {
                result.extend(character.escape_default())
            }
            _ => result.push(character),
        }
    }
    result
}

/// Returns a hint that names the closest of `known` to `found`, or else lists them all if they are few.
pub fn suggest<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const MAX_LISTED: usize = 24;
    // A heap sorts with far less code to compile than `sort` does.
    let known = BinaryHeap::from(Vec::from_iter(known)).into_sorted_vec();
    let distance = |name: &&str| strsim::damerau_levenshtein(&found.to_lowercase(), &name.to_lowercase());
    let closest = known
        .iter()
        .copied()
        .filter(|name| name.len().abs_diff(found.len()) < 8 && found.len() < 256)
        .min_by_key(distance);
    match closest.filter(|name| distance(name) <= found.len().div_ceil(3).min(found.len().saturating_sub(1)))
    {
        Some(name) => Some(format!("did you mean `{name}`?")),
        None => (1..=MAX_LISTED)
            .contains(&known.len())
            .then(|| format!("expected one of `{}`", known.join("`, `"))),
    }
}

/// Writes ascending numbers as ranges, such as `1-3,7`.
pub fn ranges(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// Returns the cause to report if the file is only a pointer to one that Git LFS has not fetched.
pub fn lfs_pointer(file: &[u8]) -> Option<&'static str> {
    file.starts_with(b"version https://git-lfs").then_some("it is a Git LFS pointer; run `git lfs pull`")
}
