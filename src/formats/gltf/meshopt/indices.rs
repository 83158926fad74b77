//! Decodes triangles, and other lists of indices.

use super::stream::{Stream, add_zigzag};

/// The last sixteen values that were pushed.
#[derive(Default)]
struct Recent<T> {
    values: [T; 16],
    count: usize,
}

impl<T: Copy> Recent<T> {
    fn push(&mut self, value: T) {
        self.values[self.count % 16] = value;
        self.count += 1;
    }

    /// The newest value has the age 0.
    fn get(&self, age: u8) -> T {
        self.values[(self.count + 15 - usize::from(age)) % 16]
    }
}

/// The two ways to name a vertex that is not among the recent ones.
#[derive(Default)]
struct Counters {
    /// Vertices are mostly first used in order, and this is the next.
    next: u32,
    /// Any other is given relative to the last such.
    last: u32,
}

impl Counters {
    fn take_next(&mut self) -> u32 {
        self.next = self.next.wrapping_add(1);
        self.next.wrapping_sub(1)
    }

    fn step(&mut self, difference: u32) -> u32 {
        self.last = add_zigzag(self.last, difference);
        self.last
    }
}

/// Each triangle has a byte, which names a recent edge and a third vertex, or else three vertices.
pub fn triangles(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
    let mut stream = Stream(bytes);
    let (version, codes, table) = (stream.version(0xe)?, stream.take(count)?, stream.take_last(16)?);
    let (mut edges, mut vertices) = (Recent::<[u32; 2]>::default(), Recent::<u32>::default());
    let (mut counters, mut indices) = (Counters::default(), Vec::with_capacity(3 * count));
    for &code in codes {
        let (high, low) = (code >> 4, code & 15);
        let [a, b, c] = if high < 15 {
            let (third, is_new) = match low {
                0 => (counters.take_next(), true),
                13 | 14 if version > 0 => (counters.step(u32::from(low) - 12), true),
                15 => (counters.step(stream.varint()?), true),
                age => (vertices.get(age), false),
            };
            if is_new {
                vertices.push(third);
            }
            let [a, b] = edges.get(high);
            [a, b, third]
        } else {
            let pair = if low < 14 { table[usize::from(low)] } else { stream.byte()? };
            if low >= 14 && pair == 0 {
                counters.next = 0;
            }
            let (kinds, mut corners) = ([if low == 15 { 15 } else { 0 }, pair >> 4, pair & 15], [0; 3]);
            for (corner, kind) in corners.iter_mut().zip(kinds) {
                *corner = match kind {
                    0 => counters.take_next(),
                    15 => counters.step(stream.varint()?),
                    _ => vertices.get(kind - 1),
                };
            }
            let new = corners.into_iter().zip(kinds).filter(|(_, kind)| matches!(kind, 0 | 15));
            new.for_each(|(corner, _)| vertices.push(corner));
            edges.push([corners[1], corners[0]]);
            corners
        };
        edges.push([c, b]);
        edges.push([a, c]);
        indices.extend([a, b, c]);
    }
    stream.finish(indices)
}

/// Each index is a difference from one of two earlier ones, which its lowest bit chooses.
pub fn sequence(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
    let (mut stream, mut baselines) = (Stream(bytes), [0; 2]);
    stream.version(0xd).and(stream.take_last(4))?;
    let next = |_| {
        let code = stream.varint()?;
        let baseline = &mut baselines[code as usize & 1];
        *baseline = add_zigzag(*baseline, code >> 1);
        Some(*baseline)
    };
    let indices = (0..count).map(next).collect::<Option<_>>()?;
    stream.finish(indices)
}
