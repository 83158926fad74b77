//! A picture of where two images differ.

use super::{Criteria, gap};
use crate::film::{Image, Layout};

const TOLERATED: [u8; 3] = [40, 110, 255];
const OUTSIDE_REFERENCE: [u8; 3] = [255, 0, 255];
/// The difference, in levels, at which yellow has turned fully red.
const RED: f64 = 64.0;

/// Of `actual`'s size: dim grey where it agrees, and bright for even the least difference.
pub fn picture(reference: &Image, actual: &Image, criteria: &Criteria) -> Image {
    let pixel = |(x, y)| {
        if x >= reference.width() || y >= reference.height() {
            return OUTSIDE_REFERENCE;
        }
        let levels @ [red, green, blue, alpha] = actual.levels(x, y);
        match gap(reference.levels(x, y), levels) {
            0.0 => [((0.3 * red + 0.6 * green + 0.1 * blue) * alpha / 255.0) as u8 / 3; 3],
            gap if gap <= criteria.tolerance.unwrap_or(0.0) => TOLERATED,
            gap => [255, (230.0 * (1.0 - gap / RED)) as u8, 0],
        }
    };
    Image::from_bytes(actual.size(), Layout::RGB8, actual.coordinates().flat_map(pixel).collect())
}
