//! Antialiased periodic patterns.
//!
//! Checkers, stripes and grids are all made of pulse trains, whose integral has a closed form, so a box
//! filter over a sample's footprint costs two evaluations. The filter opens only as the footprint nears
//! the width of a band: wider bands stay sharp, since the pixel's samples smooth their edges. A box
//! filter alone still aliases against finer bands, so the result fades to the pattern's mean as the
//! footprint grows to a whole period.

/// Returns the filtered coverage, over an interval given as centre and width, of the x whose floor is
/// odd.
pub fn square_wave((center, width): (f64, f64)) -> f64 {
    pulse(0.5 * center - 0.5, 0.5 * width, 0.5)
}

/// Returns the filtered coverage, over such an interval, of the x within `thickness / 2` of an integer.
pub fn grid_line((center, width): (f64, f64), thickness: f64) -> f64 {
    pulse(center + 0.5 * thickness, width, thickness)
}

/// Filters, over `width` about `center`, the pulse train that is 1 for the first `duty` of each unit.
fn pulse(center: f64, width: f64, duty: f64) -> f64 {
    let phase = center - center.floor();
    let filter_width = width * (4.0 * width / duty.min(1.0 - duty) - 1.0).clamp(0.0, 1.0);
    if filter_width <= 0.0 {
        return f64::from(phase < duty);
    }
    if width >= 1.0 {
        return duty;
    }
    let integral = |x: f64| x.floor() * duty + (x - x.floor()).min(duty);
    let mean = (integral(phase + 0.5 * filter_width) - integral(phase - 0.5 * filter_width)) / filter_width;
    duty + (mean - duty) * (2.0 - 2.0 * width).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_bands_are_sharp_and_fine_ones_are_their_mean() {
        assert_eq!([-0.5, 0.0, 0.99, 1.01, 2.5].map(|x| square_wave((x, 0.1))), [1.0, 0.0, 0.0, 1.0, 0.0]);
        assert_eq!([0.3, 1.7].map(|x| square_wave((x, 2.5))), [0.5, 0.5]);
        assert!((square_wave((1.0, 0.8)) - 0.5).abs() < 1e-12);
        assert_eq!([0.04, 0.06, 0.96].map(|x| grid_line((x, 0.001), 0.1)), [1.0, 0.0, 1.0]);
        assert_eq!(grid_line((0.3, 4.0), 0.1), 0.1);
    }
}
