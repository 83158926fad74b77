//! Chooses a palette for some colours, and dithers with it in a fixed pattern.

use std::cmp::Reverse;
use std::collections::HashMap;

use color_quant::NeuQuant;

pub type Rgb = [u8; 3];

/// A palette is learnt from about this many colours.
const TRAINING_COLORS: usize = 1 << 16;
/// A colour that makes up more than one in this many is kept exactly, so that flat areas stay flat.
const DOMINANT_SHARE: usize = 200;
/// The dither pattern has this many thresholds.
const LEVELS: u8 = 64;
/// The squared error of the pattern itself counts this much beside that of its mean.
const PATTERN_WEIGHT: f32 = 0.1;

/// Returns at most `count` colours that stand for `colors`, and just those if they are so few.
pub fn learn(colors: &[Rgb], count: usize) -> Vec<Rgb> {
    if let Some(distinct) = distinct(colors, count) {
        return distinct;
    }
    let mut sample = sample(colors).collect::<Vec<_>>();
    let mut sorted = sample.clone();
    sorted.sort_unstable();
    let mut runs: Vec<&[Rgb]> = sorted.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| Reverse(run.len()));
    let dominant = runs.iter().take(count / 2).take_while(|run| run.len() * DOMINANT_SHARE > sorted.len());
    let mut palette: Vec<Rgb> = dominant.map(|run| run[0]).collect();
    sample.retain(|color| !palette.contains(color));
    if sample.is_empty() {
        sample = colors.iter().copied().filter(|color| !palette.contains(color)).collect();
    }
    // The network needs many steps to settle, so a small image is shown to it repeatedly.
    let training = sample.iter().cycle().take(sample.len().max(TRAINING_COLORS / 4));
    let rgba: Vec<u8> = training.flat_map(|&[red, green, blue]| [red, green, blue, u8::MAX]).collect();
    palette.extend(NeuQuant::new(1, count - palette.len(), &rgba).color_map_rgb().as_chunks::<3>().0);
    palette
}

/// Lists the distinct colours, unless there are more than `limit`.
fn distinct(colors: &[Rgb], limit: usize) -> Option<Vec<Rgb>> {
    let mut found = Vec::new();
    for run in colors.chunk_by(|a, b| a == b) {
        if let Err(index) = found.binary_search(&run[0]) {
            found.insert(index, run[0]);
        }
        if found.len() > limit {
            return None;
        }
    }
    Some(found)
}

/// An odd stride does not fall in step with the usual image widths.
fn sample(colors: &[Rgb]) -> impl ExactSizeIterator<Item = Rgb> {
    colors.iter().copied().step_by((colors.len() / TRAINING_COLORS) | 1)
}

/// Estimates the mean squared distance from `colors` to the nearest entries of a palette.
pub fn error(palette: &[Rgb], colors: &[Rgb]) -> f32 {
    let sample = sample(colors).step_by(if colors.len() > TRAINING_COLORS / 8 { 7 } else { 1 });
    let count = sample.len().max(1);
    sample.map(|color| nearest(palette, color).1 as f32).sum::<f32>() / count as f32
}

fn offset(from: Rgb, to: Rgb) -> [i32; 3] {
    [0, 1, 2].map(|channel| i32::from(to[channel]) - i32::from(from[channel]))
}

fn dot(a: [i32; 3], b: [i32; 3]) -> i32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Returns the index of the nearest entry, and its squared distance.
fn nearest(palette: &[Rgb], color: Rgb) -> (usize, i32) {
    let distances = palette.iter().map(|&entry| offset(entry, color)).map(|offset| dot(offset, offset));
    distances.enumerate().min_by_key(|&(_, distance)| distance).unwrap_or((0, i32::MAX))
}

/// Two palette entries whose mean is close to a colour.
#[derive(Clone, Copy)]
struct Mixture {
    entries: [u8; 2],
    /// The second entry takes this many of the pattern's [`LEVELS`].
    share: u8,
}

impl Mixture {
    fn new(palette: &[Rgb], color: Rgb) -> Self {
        let (first, distance) = nearest(palette, color);
        let (residual, mut best_gain) = (offset(palette[first], color), 0.0);
        let mut best = Self { entries: [first as u8; 2], share: 0 };
        for (second, &entry) in palette.iter().enumerate().take_while(|_| distance > 0) {
            // A share s of the step gains 2s·along − s²·length², and adds the variance s(1 − s)·length².
            let step = offset(palette[first], entry);
            let (along, length_squared) = (dot(step, residual) as f32, dot(step, step) as f32);
            let slope = along - 0.5 * PATTERN_WEIGHT * length_squared;
            if slope > 0.0 && slope * slope > best_gain * length_squared {
                best_gain = slope * slope / length_squared;
                let share = (f32::from(LEVELS) * along / length_squared + 0.5) as u8;
                best = Self { entries: [first as u8, second as u8], share };
            }
        }
        best
    }
}

/// Ordered dithering. A pixel's index depends only on its colour and its place, so nothing crawls.
pub struct Ditherer<'a> {
    palette: &'a [Rgb],
    mixtures: HashMap<Rgb, Mixture>,
}

impl<'a> Ditherer<'a> {
    pub fn new(palette: &'a [Rgb]) -> Self {
        Self { palette, mixtures: HashMap::new() }
    }

    pub fn index(&mut self, color: Rgb, x: usize, y: usize) -> u8 {
        let mixture = self.mixtures.entry(color).or_insert_with(|| Mixture::new(self.palette, color));
        mixture.entries[usize::from(bayer(x, y) < mixture.share)]
    }
}

/// Returns the entry of Bayer's 8×8 matrix.
fn bayer(x: usize, y: usize) -> u8 {
    (0..3).fold(0, |threshold, bit| threshold << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pattern_averages_to_the_colour() {
        let palette = [[100, 0, 0], [0, 0, 255], [116, 0, 0]];
        for red in 101..116 {
            let mut ditherer = Ditherer::new(&palette);
            let shown = (0..64).map(|i| palette[usize::from(ditherer.index([red, 0, 0], i % 8, i / 8))]);
            assert_eq!(shown.map(|color| u32::from(color[0])).sum::<u32>(), 64 * u32::from(red));
        }
    }

    #[test]
    fn a_dominant_colour_is_exact_in_a_palette_of_any_size() {
        let mut colors: Vec<Rgb> = (0..=255).flat_map(|a| [[a, 0, 9], [9, a, 0]]).collect();
        colors.extend([[59, 64, 72]; 100]);
        for count in [2, 3, 17, 256] {
            let palette = learn(&colors, count);
            assert!(palette.len() == count && palette.contains(&[59, 64, 72]));
        }
    }
}
