//! Picks cells of a grid, each as often as its weight says.

use crate::rays::BLOCK;

pub struct Distribution2D {
    width: usize,
    /// Running shares of the weight: down the rows, and along each row. Each list begins with 0.
    rows: Vec<f32>,
    columns: Vec<f32>,
}

impl Distribution2D {
    pub fn new([width, height]: [usize; 2], weight: impl Fn(usize, usize) -> f64) -> Self {
        let (mut rows, mut columns) = (Vec::new(), Vec::with_capacity((width + 1) * height));
        let totals: Vec<f64> = (0..height)
            .map(|y| push_running_shares(&mut columns, (0..width).map(|x| weight(x, y))))
            .collect();
        push_running_shares(&mut rows, totals.into_iter());
        Self { width, rows, columns }
    }

    /// The chance that [`Self::sample`] gives a place in this cell.
    #[inline(always)]
    pub fn probability(&self, x: usize, y: usize) -> f32 {
        (self.rows[y + 1] - self.rows[y]) * (self.row(y)[x + 1] - self.row(y)[x])
    }

    /// Places, in cells from the top left, for pairs of even numbers in (0, 1).
    #[inline(always)]
    pub fn sample(&self, [u, v]: [[f32; BLOCK]; 2]) -> [[f32; BLOCK]; 2] {
        let (rows, y) = invert(&self.rows, [0; BLOCK], self.rows.len() - 1, v);
        [invert(&self.columns, rows.map(|row| row * (self.width + 1)), self.width, u).1, y]
    }

    #[inline(always)]
    fn row(&self, y: usize) -> &[f32] {
        &self.columns[y * (self.width + 1)..][..=self.width]
    }
}

/// From 0 to 1, evenly if all weights are 0. Returns their total.
fn push_running_shares(shares: &mut Vec<f32>, weights: impl Iterator<Item = f64>) -> f64 {
    let mut sums = vec![0.0];
    weights.for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
    let (total, count) = (sums[sums.len() - 1], (sums.len() - 1) as f64);
    let share = |(index, sum)| if total > 0.0 { sum / total } else { f64::from(index) / count } as f32;
    shares.extend((0..).zip(sums).map(share));
    total
}

/// For each lane, the one of `steps` from its start on in which its value falls, and that step
/// plus how far into it. The searches go in step, so that they wait for memory together.
#[inline(always)]
fn invert(
    shares: &[f32],
    starts: [usize; BLOCK],
    mut steps: usize,
    values: [f32; BLOCK],
) -> ([usize; BLOCK], [f32; BLOCK]) {
    let (mut found, mut places) = (starts, values);
    while steps > 1 {
        let half = steps / 2;
        for (at, value) in found.iter_mut().zip(values) {
            *at = std::hint::select_unpredictable(shares[*at + half] <= value, *at + half, *at);
        }
        steps -= half;
    }
    for ((at, start), place) in found.iter_mut().zip(starts).zip(&mut places) {
        let into = (*place - shares[*at]) / (shares[*at + 1] - shares[*at]);
        *at -= start;
        // Rounding must not carry it into the next step, which may have no chance at all.
        *place = (*at as u32 as f32 + into).min((*at as u32 as f32 + 1.0).next_down());
    }
    (found, places)
}
