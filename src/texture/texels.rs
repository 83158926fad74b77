//! One level of an image pyramid, and how it is interpolated and halved.

use crate::color::Color;
use crate::math::{Vec2, Vec3};
use crate::mesh::Wrap;
use crate::parallel;

pub const TEXEL_MAX: f32 = u16::MAX as f32;

/// Texels in rows, the top one first.
pub enum Texels {
    /// The file's own bytes are kept, three to a texel, with the linear value of each.
    Encoded(Vec<u8>, Box<[f32; 256]>),
    /// Linear values from 0 to 1 are kept in 16 bits.
    Fixed(Vec<[u16; 3]>),
    Float(Vec<Color>),
}

pub struct Level {
    pub width: usize,
    pub height: usize,
    pub texels: Texels,
}

/// Turns linear values back into the nearest of an image's bytes.
pub struct Quantizer {
    /// This has each byte's linear value in 16 bits, and the other has each such value's byte.
    fixed: [u32; 256],
    bytes: Vec<u8>,
}

impl Quantizer {
    pub fn new(linear: &[f32; 256]) -> Self {
        let (fixed, mut bytes) =
            (linear.map(|value| (value * TEXEL_MAX + 0.5) as u32), Vec::with_capacity(1 << 16));
        for (byte, pair) in (0..=u8::MAX).zip(fixed.windows(2)) {
            bytes.resize((pair[0] + pair[1]) as usize / 2 + 1, byte);
        }
        bytes.resize(1 << 16, u8::MAX);
        Self { fixed, bytes }
    }

    /// Halves an image of bytes whose sides are even, on all cores.
    fn halve(&self, bytes: &[u8], width: usize) -> Vec<u8> {
        const ROWS_PER_TASK: usize = 16;
        let (mut halved, row_bytes) = (vec![0; bytes.len() / 4], 3 * width / 2);
        let tasks =
            halved.chunks_mut(ROWS_PER_TASK * row_bytes).zip(bytes.chunks(4 * ROWS_PER_TASK * row_bytes));
        parallel::map(tasks, |(new_rows, old_rows)| {
            for (new_row, pair) in new_rows.chunks_mut(row_bytes).zip(old_rows.chunks(4 * row_bytes)) {
                let (upper, lower) = pair.as_chunks::<6>().0.split_at(width / 2);
                for ((texel, upper), lower) in new_row.as_chunks_mut::<3>().0.iter_mut().zip(upper).zip(lower)
                {
                    for channel in 0..3 {
                        let sum = |pair: &[u8; 6]| {
                            self.fixed[usize::from(pair[channel])]
                                + self.fixed[usize::from(pair[channel + 3])]
                        };
                        texel[channel] = self.bytes[(sum(upper) + sum(lower)) as usize / 4];
                    }
                }
            }
        });
        halved
    }
}

/// How a lookup treats an image's edges, and the space between its texels.
#[derive(Clone, Copy)]
pub struct Addressing {
    pub wrap: [Wrap; 2],
    /// The image is not blended across these values, at which a surface's u and v end.
    pub limits: [Option<f64>; 2],
    pub is_nearest: bool,
}

impl Level {
    #[inline(always)]
    pub fn texel(&self, x: usize, y: usize) -> Color {
        let index = y * self.width + x;
        match &self.texels {
            Texels::Encoded(bytes, linear) => {
                let [red, green, blue] = bytes.as_chunks::<3>().0[index];
                Color::new(linear[usize::from(red)], linear[usize::from(green)], linear[usize::from(blue)])
            }
            Texels::Fixed(texels) => Vec3::from(texels[index]).map(|value| f32::from(value) / TEXEL_MAX),
            Texels::Float(texels) => texels[index],
        }
    }

    pub fn bilinear(&self, uv: Vec2, addressing: Addressing) -> Color {
        self.interpolate(uv, addressing, |x, y| self.texel(x, y), Color::lerp)
    }

    #[inline(always)]
    pub fn interpolate<T>(
        &self,
        uv: Vec2,
        addressing: Addressing,
        texel: impl Fn(usize, usize) -> T,
        lerp: impl Fn(T, T, f32) -> T,
    ) -> T {
        let ([left, right], dx) = addressing.neighbours(0, uv.x, self.width);
        let ([lower, upper], dy) = addressing.neighbours(1, uv.y, self.height);
        let (lower, upper) = (self.height - 1 - lower, self.height - 1 - upper);
        lerp(
            lerp(texel(left, lower), texel(right, lower), dx),
            lerp(texel(left, upper), texel(right, upper), dx),
            dy,
        )
    }

    /// Halves the resolution. Each new texel is the mean of the area that it covers, for odd sizes too.
    /// With a quantizer, bytes stay bytes.
    pub fn downsample(&self, quantizer: Option<&Quantizer>) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let overlaps = |index: usize, old: usize, new: usize| {
            let (start, end) = (index * old, (index + 1) * old);
            (start / new..end.div_ceil(new)).map(move |source| {
                (source, (end.min((source + 1) * new) - start.max(source * new)) as f32 / old as f32)
            })
        };
        let is_even = (self.width, self.height) == (2 * width, 2 * height);
        let mean = |index: usize| {
            let (column, row, mut sum) = (index % width, index / width, Color::BLACK);
            if is_even {
                for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                    sum = sum + self.texel(2 * column + x, 2 * row + y) * 0.25;
                }
                return sum;
            }
            for (y, weight_y) in overlaps(row, self.height, height) {
                for (x, weight_x) in overlaps(column, self.width, width) {
                    sum = sum + self.texel(x, y) * (weight_y * weight_x);
                }
            }
            sum
        };
        let fixed = |index: usize| mean(index).map(|value| (value * TEXEL_MAX + 0.5) as u16).to_array();
        let texels = match (&self.texels, quantizer) {
            (Texels::Encoded(bytes, linear), Some(quantizer)) => {
                let quantized = |index| fixed(index).map(|value| quantizer.bytes[usize::from(value)]);
                let halved = match is_even {
                    true => quantizer.halve(bytes, self.width),
                    false => parallel::tabulate(width * height, quantized).into_flattened(),
                };
                Texels::Encoded(halved, linear.clone())
            }
            (Texels::Float(_), _) => Texels::Float(parallel::tabulate(width * height, mean)),
            _ => Texels::Fixed(parallel::tabulate(width * height, fixed)),
        };
        Self { width, height, texels }
    }
}

impl Addressing {
    /// Returns the texels on both sides of a coordinate along one axis, and the weight of the second.
    #[inline(always)]
    fn neighbours(&self, axis: usize, coordinate: f64, count: usize) -> ([usize; 2], f32) {
        let (size, mut position) = (count as f64, coordinate * count as f64);
        if let Some(limit) = self.limits[axis] {
            position = position.min((limit * size).max(0.0) - 0.5).max((limit * size).min(0.0) + 0.5);
        }
        // The baseline CPU has no instruction for `floor`, and truncation serves nearly all coordinates.
        let is_inside = (0.5..size).contains(&position);
        let first = if is_inside { f64::from((position - 0.5) as u32) } else { (position - 0.5).floor() };
        let weight = (position - 0.5 - first) as f32;
        let indices = match self.wrap[axis] {
            _ if is_inside && first + 1.0 < size => [first as usize, first as usize + 1],
            Wrap::Repeat => {
                let index = (first as i64).rem_euclid(count as i64) as usize;
                [index, if index + 1 < count { index + 1 } else { 0 }]
            }
            Wrap::Clamp => [first, first + 1.0].map(|index| (index as usize).min(count - 1)),
            Wrap::Mirror => [first, first + 1.0].map(|index| {
                let index = (index as i64).rem_euclid(2 * count as i64) as usize;
                index.min(2 * count - 1 - index)
            }),
        };
        (indices, if self.is_nearest { weight.round() } else { weight })
    }
}
