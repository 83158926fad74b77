//! One number as a function of time: straight lines or a cubic spline through its keys.

/// How a curve joins its keys, and for a cubic spline its boundary condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// Straight lines join the keys.
    Linear,
    /// The cubic spline has no curvature at its ends.
    Natural,
    /// The cubic spline has the same slope and curvature at both ends. The values may differ, as after
    /// a full turn.
    Periodic,
}

#[derive(Clone, Debug)]
pub struct Spline {
    /// The keys' times ascend.
    times: Vec<f64>,
    values: Vec<f64>,
    second_derivatives: Vec<f64>,
}

/// A row of a tridiagonal matrix holds the entries below, on and above the diagonal.
type Row = [f64; 3];

impl Spline {
    /// Fits a curve through one or more keys.
    pub fn new(times: Vec<f64>, values: Vec<f64>, interpolation: Interpolation) -> Self {
        let segments = times.len() - 1;
        let width = |segment: usize| times[segment + 1] - times[segment];
        let slope = |segment: usize| (values[segment + 1] - values[segment]) / width(segment);
        // The slopes agree where one segment meets the next.
        let continuity_equation = |after: usize| {
            let before = (after + segments - 1) % segments;
            (
                [width(before), 2.0 * (width(before) + width(after)), width(after)],
                6.0 * (slope(after) - slope(before)),
            )
        };
        let mut second_derivatives = vec![0.0; segments + 1];
        if segments >= 2 && interpolation == Interpolation::Natural {
            let (rows, rhs): (Vec<_>, Vec<_>) = (1..segments).map(continuity_equation).unzip();
            second_derivatives[1..segments].copy_from_slice(&solve_tridiagonal(&rows, rhs));
        } else if segments >= 2 && interpolation == Interpolation::Periodic {
            let (rows, rhs) = (0..segments).map(continuity_equation).unzip();
            second_derivatives = solve_cyclic(rows, rhs);
            second_derivatives.push(second_derivatives[0]);
        }
        Self { times, values, second_derivatives }
    }

    /// Evaluates the curve, which is constant before the first key and after the last.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&key| key <= time);
        if next == 0 || next == self.times.len() {
            return self.values[next.saturating_sub(1)];
        }
        let width = self.times[next] - self.times[next - 1];
        let t = (time - self.times[next - 1]) / width;
        let cubic_term = |weight: f64, key: usize| {
            (weight * weight - 1.0) * weight * self.second_derivatives[key] * width * width / 6.0
        };
        self.values[next - 1]
            + (self.values[next] - self.values[next - 1]) * t
            + cubic_term(1.0 - t, next - 1)
            + cubic_term(t, next)
    }
}

/// Solves a diagonally dominant system by Thomas's algorithm. The two corner entries are ignored.
fn solve_tridiagonal(rows: &[Row], mut rhs: Vec<f64>) -> Vec<f64> {
    let mut pivots: Vec<f64> = rows.iter().map(|row| row[1]).collect();
    for index in 1..rows.len() {
        let factor = rows[index][0] / pivots[index - 1];
        pivots[index] -= factor * rows[index - 1][2];
        rhs[index] -= factor * rhs[index - 1];
    }
    let mut solved = 0.0;
    for index in (0..rows.len()).rev() {
        solved = (rhs[index] - rows[index][2] * solved) / pivots[index];
        rhs[index] = solved;
    }
    rhs
}

/// Solves a system whose corner entries wrap round, by the Sherman-Morrison formula.
fn solve_cyclic(mut rows: Vec<Row>, rhs: Vec<f64>) -> Vec<f64> {
    let last = rows.len() - 1;
    let (shift, ratio) = (-rows[0][1], -rows[0][0] / rows[0][1]);
    let mut column = vec![0.0; rows.len()];
    (column[0], column[last]) = (shift, rows[last][2]);
    rows[0][1] -= shift;
    rows[last][1] -= column[last] * ratio;
    let (solution, correction) = (solve_tridiagonal(&rows, rhs), solve_tridiagonal(&rows, column));
    let factor = (solution[0] + ratio * solution[last]) / (1.0 + correction[0] + ratio * correction[last]);
    solution.iter().zip(correction).map(|(solution, correction)| solution - factor * correction).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Solves by Gauss-Jordan elimination on the whole matrix.
    fn dense(rows: &[Row], rhs: &[f64], cyclic: bool) -> Vec<f64> {
        let size = rows.len();
        let mut matrix = vec![vec![0.0; size + 1]; size];
        for (index, row) in rows.iter().enumerate() {
            for (column, entry) in (index + size - 1..)
                .zip(row)
                .filter(|(column, _)| cyclic || (size..2 * size).contains(column))
            {
                matrix[index][column % size] += entry;
            }
            matrix[index][size] = rhs[index];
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
            let rhs: Vec<f64> = (0..size).map(|_| rng.f64() - 0.5).collect();
            for (found, cyclic) in [
                (solve_tridiagonal(&rows, rhs.clone()), false),
                (solve_cyclic(rows.clone(), rhs.clone()), true),
            ] {
                assert!(
                    found.iter().zip(dense(&rows, &rhs, cyclic)).all(|(a, b)| (a - b).abs() < 1e-13),
                    "size {size}"
                );
            }
        }
    }

    #[test]
    fn splines_pass_through_their_keys_with_continuous_slope_and_curvature() {
        const STEP: f64 = 1e-3;
        let (times, values) = ([1.0, 4.0, 5.0, 11.0, 13.0], [2.0, -1.0, 0.5, 3.0, 7.0]);
        for interpolation in [Interpolation::Natural, Interpolation::Periodic] {
            let spline = Spline::new(times.to_vec(), values.to_vec(), interpolation);
            // This gives the slope and curvature from one side, by differences that are exact for a
            // cubic.
            let derivatives = |time: f64, step: f64| {
                let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|count| spline.at(time + count * step));
                [
                    (-11.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / (6.0 * step),
                    (2.0 * a - 5.0 * b + 4.0 * c - d) / (step * step),
                ]
            };
            let agree = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() < 1e-6 && (a[1] - b[1]).abs() < 1e-6;
            assert_eq!(times.map(|time| spline.at(time)), values);
            assert!(times[1..4].iter().all(|&time| agree(derivatives(time, STEP), derivatives(time, -STEP))));
            let (first, last) = (derivatives(1.0, STEP), derivatives(13.0, -STEP));
            assert!(if interpolation == Interpolation::Periodic {
                agree(first, last)
            } else {
                agree([first[1], last[1]], [0.0; 2])
            });
        }
    }
}
