//! A piecewise-constant 2D distribution.

use crate::rays::BLOCK;

pub struct Distribution2D {
    width: usize,
    /// `marginal_cdf` runs down the rows, and `conditional_cdfs` holds a cdf along each row. Each
    /// begins with 0.
    marginal_cdf: Vec<f32>,
    conditional_cdfs: Vec<f32>,
}

impl Distribution2D {
    pub fn new([width, height]: [usize; 2], weight: impl Fn(usize, usize) -> f64) -> Self {
        let (mut marginal_cdf, mut conditional_cdfs) = (Vec::new(), Vec::with_capacity((width + 1) * height));
        let totals: Vec<f64> =
            (0..height).map(|y| push_cdf(&mut conditional_cdfs, (0..width).map(|x| weight(x, y)))).collect();
        push_cdf(&mut marginal_cdf, totals.into_iter());
        Self { width, marginal_cdf, conditional_cdfs }
    }

    /// Returns the probability that [`Self::sample`] gives a point in this cell.
    #[inline(always)]
    pub fn probability(&self, x: usize, y: usize) -> f32 {
        (self.marginal_cdf[y + 1] - self.marginal_cdf[y])
            * (self.conditional_cdf(y)[x + 1] - self.conditional_cdf(y)[x])
    }

    /// Warps uniform samples of (0, 1)² to points, measured in cells from the top left.
    #[inline(always)]
    pub fn sample(&self, [u, v]: [[f32; BLOCK]; 2]) -> [[f32; BLOCK]; 2] {
        let (rows, y) = invert_cdf(&self.marginal_cdf, [0; BLOCK], self.marginal_cdf.len() - 1, v);
        [invert_cdf(&self.conditional_cdfs, rows.map(|row| row * (self.width + 1)), self.width, u).1, y]
    }

    #[inline(always)]
    fn conditional_cdf(&self, y: usize) -> &[f32] {
        &self.conditional_cdfs[y * (self.width + 1)..][..=self.width]
    }
}

/// Appends the cdf of `weights`, which is uniform if all are 0, and returns their total.
fn push_cdf(cdf: &mut Vec<f32>, weights: impl Iterator<Item = f64>) -> f64 {
    let mut sums = vec![0.0];
    weights.for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
    let (total, count) = (sums[sums.len() - 1], (sums.len() - 1) as f64);
    let normalize = |(index, sum)| if total > 0.0 { sum / total } else { f64::from(index) / count } as f32;
    cdf.extend((0..).zip(sums).map(normalize));
    total
}

/// Inverts, for each lane, the cdf of `count` cells that begins at its start. Returns the cell in which
/// `u` falls, and that cell plus the fraction of the way through it. The binary searches advance
/// together, so that their cache misses overlap.
#[inline(always)]
fn invert_cdf(
    cdf: &[f32],
    starts: [usize; BLOCK],
    mut count: usize,
    u: [f32; BLOCK],
) -> ([usize; BLOCK], [f32; BLOCK]) {
    let (mut found, mut positions) = (starts, u);
    while count > 1 {
        let half = count / 2;
        for (index, u) in found.iter_mut().zip(u) {
            *index = std::hint::select_unpredictable(cdf[*index + half] <= u, *index + half, *index);
        }
        count -= half;
    }
    for ((index, start), position) in found.iter_mut().zip(starts).zip(&mut positions) {
        let fraction = (*position - cdf[*index]) / (cdf[*index + 1] - cdf[*index]);
        *index -= start;
        // Rounding must not carry the position into the next cell, whose probability may be zero.
        *position = (*index as u32 as f32 + fraction).min((*index as u32 as f32 + 1.0).next_down());
    }
    (found, positions)
}
