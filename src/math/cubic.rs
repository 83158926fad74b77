//! The real roots of a depressed cubic, in SIMD lanes.

use super::{Mask, Real};

/// Returns the roots of t³ + p·t + q in ascending order. A lone real root is returned three times.
///
/// The root of largest size is found by Newton's method, which approaches it steadily from beyond, and
/// the other two from the quadratic that is left. A lane stops once it has converged, so its result
/// does not depend on the others. Only the `live` lanes are solved, and |q| should be at most about 1.
#[inline(always)]
pub fn cubic_roots<R: Real>(p: R, q: R, live: R::Mask) -> [R; 3] {
    let (zero, size) = (p.zero(), q.abs());
    // For a number up to 1, the fourth root is above the cube root.
    let mut root = (-p).max(zero).sqrt() + size.sqrt().sqrt().max(size);
    root = R::select(size.less(root * p), size / p, root);
    let mut going = live & root.positive();
    for _ in 0..MAX_ITERATIONS {
        let square = root * root;
        let step = ((square + p) * root - size) / (square.times(3.0) + p);
        going = going & step.positive();
        root = root - step.masked(going);
        going = going & root.times(CONVERGED).less(step);
        if !going.any() {
            break;
        }
    }

    let root = root.copysign(-q);
    let discriminant = -(root * root).times(0.75) - p;
    let (middle, half_gap) = (root.times(-0.5), discriminant.sqrt());
    let three = discriminant.positive();
    let (low, high) = (R::select(three, middle - half_gap, root), R::select(three, middle + half_gap, root));
    [low.min(root), low.max(root.min(high)), high.max(root)]
}

/// Far more iterations than this are never needed, even next to a triple root.
const MAX_ITERATIONS: usize = 96;
/// After a Newton step of this share of the root, the error is its square, and so below rounding.
const CONVERGED: f64 = 1.0 / (1 << 27) as f64;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roots_are_those_that_the_cubic_was_made_from() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let scale = libm::exp10(-6.0 * rng.f64());
            let [a, b] = [rng.f64(), rng.f64()].map(|u| (u - 0.5) * scale);
            let mut roots = [a, b, -a - b];
            roots.sort_by(f64::total_cmp);
            let three = cubic_roots(a * b - (a + b) * (a + b), a * b * (a + b), true);
            // The other roots of this one are −a/2 ± ib.
            let one = cubic_roots(b * b - 0.75 * a * a, -a * (0.25 * a * a + b * b), true);
            for (found, expected) in three.into_iter().zip(roots).chain(one.map(|found| (found, a))) {
                assert!((found - expected).abs() < 1e-11 * scale, "{found} for {expected}");
            }
        }
    }
}
