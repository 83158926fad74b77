//! Cuts a large file into runs, and reads them on all cores.

use super::words::Words;
use crate::error::Diagnostic;
use crate::parallel;
use crate::source::Source;

/// A run of text is about this long.
pub const RUN_BYTES: usize = 1 << 18;

/// Returns the offsets at which to cut the text after `from` into runs. Each is that of a line's first word,
/// and follows a line without a backslash, which could continue it.
pub fn line_cuts(source: &Source, from: usize) -> Vec<usize> {
    let text = source.text.as_bytes();
    let next_cut = |&previous: &usize| {
        let start = previous + RUN_BYTES;
        let mut line_ends = memchr::memchr_iter(b'\n', text.get(start..)?).map(|offset| start + offset);
        let mut line_start = line_ends.next()?;
        let offset =
            line_ends.find(|&end| !text[std::mem::replace(&mut line_start, end)..end].contains(&b'\\'))?;
        Some(Words::<false> { source, offset }.skip_blank()).filter(|&cut| cut < text.len())
    };
    std::iter::successors(Some(from), next_cut).skip(1).collect()
}

/// Reads from `start` to the end in runs, and returns them with the place where the last one stopped.
///
/// `read` goes from one place until it reaches or passes another, and returns where it stopped. The `cuts`
/// are guesses: if a run does not stop at the next cut, the rest is read again as one run. So the outcome,
/// or the first error, is that of reading straight through.
pub fn read_runs<P: Copy + PartialEq + Send + Sync, T: Send>(
    start: P,
    cuts: &[P],
    read: impl Fn(P, Option<P>) -> Result<(T, P), Diagnostic> + Sync,
) -> Result<(Vec<T>, P), Diagnostic> {
    let ends = cuts.iter().copied().map(Some).chain([None]);
    let spans: Vec<(P, Option<P>)> = [start].iter().chain(cuts).copied().zip(ends).collect();
    let outcomes = parallel::map_until(
        &spans,
        |&(from, until)| (read(from, until), until),
        |(outcome, until)| !matches!(outcome, Ok((_, stop)) if Some(*stop) == *until),
    );
    let (mut runs, mut place) = (Vec::with_capacity(spans.len()), start);
    for (outcome, _) in outcomes {
        let (run, stop) = outcome?;
        runs.push(run);
        place = stop;
    }
    if runs.len() < spans.len() {
        let (rest, stop) = read(place, None)?;
        runs.push(rest);
        place = stop;
    }
    Ok((runs, place))
}
