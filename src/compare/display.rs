//! Describes a difference as text.

use std::fmt;

use super::Difference;
use crate::film::Region;

/// Formats to two decimals, or with an exponent where that would show as zero.
fn format_short(value: f64) -> String {
    if value < 0.01 { format!("{value:.1e}") } else { ((value * 100.0).round() / 100.0).to_string() }
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let difference @ Difference { worst_pixel: Some([x, y]), bounds: Some(bounds), .. } = *self else {
            return formatter.write_str("identical");
        };
        let Difference { pixels, differing, beyond_tolerance, .. } = difference;
        let share = format_short((differing * 100) as f64 / pixels as f64);
        write!(formatter, "{differing} of {pixels} pixels differ ({share}%)")?;
        if beyond_tolerance != differing {
            write!(formatter, ", {beyond_tolerance} beyond the tolerance")?;
        }
        let [max, mean] = [difference.max_difference, difference.mean_difference].map(format_short);
        let Region { x: left, y: top, width, height } = bounds;
        write!(
            formatter,
            "\nlevels: up to {max}, at pixel {x},{y}; {mean} on average\nall within {width}x{height} pixels from {left},{top}"
        )?;
        if let Some(flip) = difference.flip {
            write!(formatter, "\nmean FLIP: {flip:.6}")?;
        }
        Ok(())
    }
}
