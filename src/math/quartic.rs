//! Where a quartic changes sign.

use super::{Interval, Quadratic};

/// At most four values in ascending order.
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

/// The sign changes of t⁴ + p·t² + q·t + r within `range`.
///
/// Each root is bracketed between two roots of the derivative, so none is lost as they are to
/// cancellation in the closed form. `value` evaluates the quartic, as exactly as the caller can.
pub fn quartic_roots(p: f64, q: f64, range: Interval, value: impl Fn(f64) -> f64) -> Roots {
    let slope = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let mut inflections = Roots::default();
    if p < 0.0 {
        let roots = Quadratic { a: 6.0, b: 0.0, c: p, discriminant: -6.0 * p }.roots();
        inflections.push(roots.enter);
        inflections.push(roots.exit);
    }
    let extremes = roots_between(inflections, range, slope, |t| 12.0 * t * t + 2.0 * p);
    roots_between(extremes, range, value, slope)
}

/// The roots of a function that is monotonic between `turns`.
fn roots_between(
    turns: Roots,
    range: Interval,
    value: impl Fn(f64) -> f64,
    slope: impl Fn(f64) -> f64,
) -> Roots {
    let mut roots = Roots::default();
    let (mut low, mut low_inside) = (range.enter, value(range.enter) <= 0.0);
    for &high in turns.as_slice().iter().filter(|&&t| range.contains(t)).chain([&range.exit]) {
        let high_inside = value(high) <= 0.0;
        if low_inside != high_inside {
            let (inside, outside) = if low_inside { (low, high) } else { (high, low) };
            roots.push(refine(inside, outside, range.exit - range.enter, &value, &slope));
        }
        (low, low_inside) = (high, high_inside);
    }
    roots
}

/// Newton's method, bisecting whenever a step leaves the bracket.
fn refine(
    mut inside: f64,
    mut outside: f64,
    scale: f64,
    value: impl Fn(f64) -> f64,
    slope: impl Fn(f64) -> f64,
) -> f64 {
    let mut t = 0.5 * (inside + outside);
    for _ in 0..96 {
        let height = value(t);
        *(if height <= 0.0 { &mut inside } else { &mut outside }) = t;
        let newton = t - height / slope(t);
        let next =
            if (newton - inside) * (newton - outside) <= 0.0 { newton } else { 0.5 * (inside + outside) };
        if (next - t).abs() <= f64::EPSILON * scale {
            return next;
        }
        t = next;
    }
    t
}
