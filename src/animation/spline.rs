//! One number as a function of time: straight lines or a cubic spline through its keys.

/// How a curve behaves at its first and last keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// Straight from key to key.
    Corners,
    /// No curvature.
    Natural,
    /// The same slope and curvature at both. The values may differ, as after a full turn.
    Periodic,
}

#[derive(Clone, Debug)]
pub struct Spline {
    /// Ascending.
    times: Vec<f64>,
    values: Vec<f64>,
    /// The second derivative at each key.
    bends: Vec<f64>,
}

/// A row of a tridiagonal matrix: below, on and above the diagonal.
type Row = [f64; 3];

impl Spline {
    /// There must be a key.
    pub fn new(times: Vec<f64>, values: Vec<f64>, ends: Ends) -> Self {
        let gaps = times.len() - 1;
        let width = |gap: usize| times[gap + 1] - times[gap];
        let slope = |gap: usize| (values[gap + 1] - values[gap]) / width(gap);
        // The slopes agree where one gap meets the next.
        let joint = |after: usize| {
            let before = (after + gaps - 1) % gaps;
            (
                [width(before), 2.0 * (width(before) + width(after)), width(after)],
                6.0 * (slope(after) - slope(before)),
            )
        };
        let mut bends = vec![0.0; gaps + 1];
        if gaps >= 2 && ends == Ends::Natural {
            let (rows, sides): (Vec<_>, Vec<_>) = (1..gaps).map(joint).unzip();
            bends[1..gaps].copy_from_slice(&solve(&rows, sides));
        } else if gaps >= 2 && ends == Ends::Periodic {
            let (rows, sides) = (0..gaps).map(joint).unzip();
            bends = solve_cyclic(rows, sides);
            bends.push(bends[0]);
        }
        Self { times, values, bends }
    }

    /// Before the first key and after the last, it stands still.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&key| key <= time);
        if next == 0 || next == self.times.len() {
            return self.values[next.saturating_sub(1)];
        }
        let width = self.times[next] - self.times[next - 1];
        let gone = (time - self.times[next - 1]) / width;
        let sag =
            |share: f64, key: usize| (share * share - 1.0) * share * self.bends[key] * width * width / 6.0;
        self.values[next - 1]
            + (self.values[next] - self.values[next - 1]) * gone
            + sag(1.0 - gone, next - 1)
            + sag(gone, next)
    }
}

/// Thomas's algorithm, for a diagonally dominant matrix. The two corner entries are ignored.
fn solve(rows: &[Row], mut sides: Vec<f64>) -> Vec<f64> {
    let mut pivots: Vec<f64> = rows.iter().map(|row| row[1]).collect();
    for index in 1..rows.len() {
        let factor = rows[index][0] / pivots[index - 1];
        pivots[index] -= factor * rows[index - 1][2];
        sides[index] -= factor * sides[index - 1];
    }
    let mut solved = 0.0;
    for index in (0..rows.len()).rev() {
        solved = (sides[index] - rows[index][2] * solved) / pivots[index];
        sides[index] = solved;
    }
    sides
}

/// With the corner entries wrapping round, by the Sherman-Morrison formula.
fn solve_cyclic(mut rows: Vec<Row>, sides: Vec<f64>) -> Vec<f64> {
    let last = rows.len() - 1;
    let (shift, ratio) = (-rows[0][1], -rows[0][0] / rows[0][1]);
    let mut column = vec![0.0; rows.len()];
    (column[0], column[last]) = (shift, rows[last][2]);
    rows[0][1] -= shift;
    rows[last][1] -= column[last] * ratio;
    let (plain, correction) = (solve(&rows, sides), solve(&rows, column));
    let share = (plain[0] + ratio * plain[last]) / (1.0 + correction[0] + ratio * correction[last]);
    plain.iter().zip(correction).map(|(plain, correction)| plain - share * correction).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gauss-Jordan elimination on the whole matrix.
    fn dense(rows: &[Row], sides: &[f64], cyclic: bool) -> Vec<f64> {
        let size = rows.len();
        let mut matrix = vec![vec![0.0; size + 1]; size];
        for (index, row) in rows.iter().enumerate() {
            for (column, entry) in (index + size - 1..)
                .zip(row)
                .filter(|(column, _)| cyclic || (size..2 * size).contains(column))
            {
                matrix[index][column % size] += entry;
            }
            matrix[index][size] = sides[index];
        }
        for index in 0..size {
            let pivot: Vec<f64> = matrix[index].iter().map(|entry| entry / matrix[index][index]).collect();
            for row in &mut matrix {
                let factor = row[index];
                row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
            matrix[index] = pivot;
        }
        matrix.iter().map(|row| row[size]).collect()
    }

    /// Back substitution from the right-hand side, a slip in print, would fail this.
    #[test]
    fn tridiagonal_solutions_agree_with_dense_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in 2..12 {
            let rows: Vec<Row> = (0..size).map(|_| [rng.f64(), 2.0 + rng.f64(), rng.f64()]).collect();
            let sides: Vec<f64> = (0..size).map(|_| rng.f64() - 0.5).collect();
            for (found, cyclic) in
                [(solve(&rows, sides.clone()), false), (solve_cyclic(rows.clone(), sides.clone()), true)]
            {
                assert!(
                    found.iter().zip(dense(&rows, &sides, cyclic)).all(|(a, b)| (a - b).abs() < 1e-13),
                    "size {size}"
                );
            }
        }
    }

    #[test]
    fn splines_pass_through_their_keys_with_continuous_slope_and_curvature() {
        const STEP: f64 = 1e-3;
        let (times, values) = ([1.0, 4.0, 5.0, 11.0, 13.0], [2.0, -1.0, 0.5, 3.0, 7.0]);
        for ends in [Ends::Natural, Ends::Periodic] {
            let spline = Spline::new(times.to_vec(), values.to_vec(), ends);
            // The slope and curvature from one side, by differences that are exact for a cubic.
            let shape = |time: f64, step: f64| {
                let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|count| spline.at(time + count * step));
                [
                    (-11.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / (6.0 * step),
                    (2.0 * a - 5.0 * b + 4.0 * c - d) / (step * step),
                ]
            };
            let agree = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() < 1e-6 && (a[1] - b[1]).abs() < 1e-6;
            assert_eq!(times.map(|time| spline.at(time)), values);
            assert!(times[1..4].iter().all(|&time| agree(shape(time, STEP), shape(time, -STEP))));
            let (first, last) = (shape(1.0, STEP), shape(13.0, -STEP));
            assert!(if ends == Ends::Periodic {
                agree(first, last)
            } else {
                agree([first[1], last[1]], [0.0; 2])
            });
        }
    }
}
