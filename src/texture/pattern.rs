//! Repeating bands, averaged where they are too fine to sample.

/// The share of a stretch, given as centre and width, in which the floor is odd.
pub fn odd((center, width): (f64, f64)) -> f64 {
    pulse(0.5 * center - 0.5, 0.5 * width, 0.5)
}

/// The share of a stretch that lies within `thickness / 2` of a whole number.
pub fn line((center, width): (f64, f64), thickness: f64) -> f64 {
    pulse(center + 0.5 * thickness, width, thickness)
}

/// The mean, over `width` about `center`, of the wave that is 1 for the first `duty` of each unit.
///
/// Bands several samples wide are left sharp: the samples themselves smooth their edges. A box
/// filter alone still beats against finer ones, so those fade to their mean.
fn pulse(center: f64, width: f64, duty: f64) -> f64 {
    let phase = center - center.floor();
    let blur = width * (4.0 * width / duty.min(1.0 - duty) - 1.0).clamp(0.0, 1.0);
    if blur <= 0.0 {
        return f64::from(phase < duty);
    }
    if width >= 1.0 {
        return duty;
    }
    let integral = |x: f64| x.floor() * duty + (x - x.floor()).min(duty);
    let mean = (integral(phase + 0.5 * blur) - integral(phase - 0.5 * blur)) / blur;
    duty + (mean - duty) * (2.0 - 2.0 * width).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_bands_are_sharp_and_fine_ones_are_their_mean() {
        assert_eq!([-0.5, 0.0, 0.99, 1.01, 2.5].map(|x| odd((x, 0.1))), [1.0, 0.0, 0.0, 1.0, 0.0]);
        assert_eq!([0.3, 1.7].map(|x| odd((x, 2.5))), [0.5, 0.5]);
        assert!((odd((1.0, 0.8)) - 0.5).abs() < 1e-12);
        assert_eq!([0.04, 0.06, 0.96].map(|x| line((x, 0.001), 0.1)), [1.0, 0.0, 1.0]);
        assert_eq!(line((0.3, 4.0), 0.1), 0.1);
    }
}
