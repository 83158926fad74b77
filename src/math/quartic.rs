//! Finds the real roots of a quartic by isolating them between those of its derivatives.
//!
//! The second derivative is a quadratic, whose roots are known in closed form. Between them the first
//! derivative is monotonic, so each piece holds at most one of its roots, and a change of sign shows
//! which do. Those roots in turn cut the quartic into monotonic pieces. Safeguarded Newton iteration
//! refines each root without leaving its bracket. Only changes of sign are reported, so entries and
//! exits alternate, and none is lost to cancellation as in the closed form.

use super::{Interval, Quadratic};

/// A list of at most four roots, in ascending order.
#[derive(Clone, Copy, Default)]
pub struct Roots {
    values: [f64; 4],
    count: usize,
}

impl Roots {
    fn push(&mut self, value: f64) {
        self.values[self.count] = value;
        self.count += 1;
    }

    pub fn as_slice(&self) -> &[f64] {
        &self.values[..self.count]
    }
}

/// Returns the points in `range` at which t⁴ + p·t² + q·t + r changes sign. `f` evaluates the quartic,
/// as exactly as the caller can.
pub fn quartic_roots(p: f64, q: f64, range: Interval, f: impl Fn(f64) -> f64) -> Roots {
    let derivative = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let mut inflections = Roots::default();
    if p < 0.0 {
        let roots = Quadratic { a: 6.0, b: 0.0, c: p, discriminant: -6.0 * p }.roots();
        inflections.push(roots.enter);
        inflections.push(roots.exit);
    }
    let extrema = roots_between(inflections, range, derivative, |t| 12.0 * t * t + 2.0 * p);
    roots_between(extrema, range, f, derivative)
}

/// Finds the roots in `range` of a function that is monotonic between its `critical_points`.
fn roots_between(
    critical_points: Roots,
    range: Interval,
    f: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
) -> Roots {
    let mut roots = Roots::default();
    let (mut low, mut low_inside) = (range.enter, f(range.enter) <= 0.0);
    for &high in critical_points.as_slice().iter().filter(|&&t| range.contains(t)).chain([&range.exit]) {
        let high_inside = f(high) <= 0.0;
        if low_inside != high_inside {
            let (inside, outside) = if low_inside { (low, high) } else { (high, low) };
            roots.push(refine(inside, outside, range.exit - range.enter, &f, &derivative));
        }
        (low, low_inside) = (high, high_inside);
    }
    roots
}

/// Refines a bracketed root by Newton's method, bisecting whenever a step leaves the bracket. The
/// function is at most 0 at `inside` and positive at `outside`.
fn refine(
    mut inside: f64,
    mut outside: f64,
    scale: f64,
    f: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
) -> f64 {
    let mut t = 0.5 * (inside + outside);
    for _ in 0..96 {
        let residual = f(t);
        *(if residual <= 0.0 { &mut inside } else { &mut outside }) = t;
        let newton = t - residual / derivative(t);
        let next =
            if (newton - inside) * (newton - outside) <= 0.0 { newton } else { 0.5 * (inside + outside) };
        if (next - t).abs() <= f64::EPSILON * scale {
            return next;
        }
        t = next;
    }
    t
}
