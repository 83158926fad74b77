//! A difference in words.

use std::fmt;

use super::Difference;
use crate::film::Region;

/// To two decimals, unless that would hide it.
fn brief(value: f64) -> String {
    if value < 0.01 { format!("{value:.1e}") } else { ((value * 100.0).round() / 100.0).to_string() }
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let found @ Difference { worst_pixel: Some([x, y]), bounds: Some(bounds), .. } = *self else {
            return formatter.write_str("identical");
        };
        let Difference { pixels, differing, beyond_tolerance, .. } = found;
        let share = brief((differing * 100) as f64 / pixels as f64);
        write!(formatter, "{differing} of {pixels} pixels differ ({share}%)")?;
        if beyond_tolerance != differing {
            write!(formatter, ", {beyond_tolerance} beyond the tolerance")?;
        }
        let [most, mean] = [found.max_difference, found.mean_difference].map(brief);
        let Region { x: left, y: top, width, height } = bounds;
        write!(
            formatter,
            "\nlevels: up to {most}, at pixel {x},{y}; {mean} on average\nall within {width}x{height} pixels from {left},{top}"
        )?;
        if let Some(flip) = found.flip {
            write!(formatter, "\nmean FLIP: {flip:.6}")?;
        }
        Ok(())
    }
}
