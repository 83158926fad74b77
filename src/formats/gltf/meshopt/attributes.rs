//! Decodes vertex attributes.
//!
//! Elements come in blocks. A block holds a plane for each byte of an element, in groups of 16 values of a
//! few bits. The values are differences from the element before, and the first element's is at the end.

use super::stream::{Stream, add_zigzag};

/// `EXT_meshopt_compression` codes the bytes of this many elements with one bit width.
const GROUP: usize = 16;
/// It puts at most this many elements in a block.
const MAX_BLOCK: usize = 256;

pub fn decode(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    let mut stream = Stream(bytes);
    let is_first_version = stream.version(0xa)? == 0;
    // From the second version on, each four bytes of an element have a mode, and their planes a byte of controls.
    let (mode_count, min_tail) = if is_first_version { (0, 32) } else { (stride / 4, 24) };
    let (baseline, modes) = stream.take_last(stride + mode_count)?.split_at(stride);
    stream.take_last(usize::saturating_sub(min_tail, stride + mode_count))?;

    let (mut previous, mut elements) = (baseline.to_vec(), Vec::new());
    let (block_size, mut planes) =
        ((8192 / stride / GROUP * GROUP).min(MAX_BLOCK), vec![[0; MAX_BLOCK]; stride]);
    for start in (0..count).step_by(block_size) {
        let (length, controls) = (block_size.min(count - start), stream.take(mode_count)?);
        for (byte, plane) in planes.iter_mut().enumerate() {
            match (!is_first_version).then(|| two_bits(controls, byte)) {
                None => read_plane(&mut stream, plane, length, [0, 2, 4, 8])?,
                Some(0) => read_plane(&mut stream, plane, length, [0, 1, 2, 4])?,
                Some(1) => read_plane(&mut stream, plane, length, [1, 2, 4, 8])?,
                Some(2) => plane.fill(0),
                Some(_) => plane[..length].copy_from_slice(stream.take(length)?),
            }
        }
        for element in 0..length {
            let words = previous.as_chunks_mut::<4>().0.iter_mut().zip(planes.as_chunks::<4>().0);
            for (index, (word, planes)) in words.enumerate() {
                let difference = u32::from_le_bytes(planes.each_ref().map(|plane| plane[element]));
                let mode = modes.get(index).copied().unwrap_or(0);
                *word = advance(u32::from_le_bytes(*word), difference, mode)?.to_le_bytes();
            }
            elements.extend_from_slice(&previous);
        }
    }
    stream.finish(elements)
}

fn two_bits(bytes: &[u8], index: usize) -> usize {
    usize::from(bytes[index / 4] >> (2 * (index % 4)) & 3)
}

/// Reads groups that each choose among `widths` for their number of bits.
fn read_plane(stream: &mut Stream, plane: &mut [u8], length: usize, widths: [usize; 4]) -> Option<()> {
    let group_count = length.div_ceil(GROUP);
    let choices = stream.take(group_count.div_ceil(4))?;
    for (index, group) in plane.chunks_mut(GROUP).take(group_count).enumerate() {
        let width = widths[two_bits(choices, index)];
        let packed = stream.take(GROUP * width / 8)?;
        match width {
            0 => group.fill(0),
            8 => group.copy_from_slice(packed),
            _ => {
                // A value of all ones stands for a whole byte that follows the group.
                let escape = (1 << width) - 1;
                for (bit, value) in (0..).step_by(width).zip(group) {
                    let shift = if width == 1 { bit % 8 } else { 8 - width - bit % 8 };
                    let small = packed[bit / 8] >> shift & escape;
                    *value = if small == escape { stream.byte()? } else { small };
                }
            }
        }
    }
    Some(())
}

/// Applies a difference to four bytes: to each, to each pair, or to their bits.
fn advance(word: u32, difference: u32, mode: u8) -> Option<u32> {
    let in_fields = |bits: usize| {
        let mask = (1 << bits) - 1;
        let field = |shift: usize| (add_zigzag(word >> shift, difference >> shift & mask) & mask) << shift;
        (0..32).step_by(bits).map(field).sum()
    };
    match mode & 3 {
        0 => Some(in_fields(8)),
        1 => Some(in_fields(16)),
        2 => Some(word ^ difference.rotate_right(u32::from(mode >> 4))),
        _ => None,
    }
}
