//! Draws an image of where two images differ.

use super::{Criteria, pixel_difference};
use crate::film::{Image, Layout};

const TOLERATED: [u8; 3] = [40, 110, 255];
const OUTSIDE_REFERENCE: [u8; 3] = [255, 0, 255];
/// At this difference, in levels, yellow has turned fully red.
const FULL_RED_LEVELS: f64 = 64.0;

/// Returns an image of `actual`'s size: dim grey where the two agree, and bright for even the least
/// difference.
pub fn diff_image(reference: &Image, actual: &Image, criteria: &Criteria) -> Image {
    let pixel = |(x, y)| {
        if x >= reference.width() || y >= reference.height() {
            return OUTSIDE_REFERENCE;
        }
        let [red, green, blue, alpha] = actual.levels(x, y);
        match pixel_difference(reference, actual, x, y) {
            0.0 => [((0.3 * red + 0.6 * green + 0.1 * blue) * alpha / 255.0) as u8 / 3; 3],
            delta if delta <= criteria.tolerance.unwrap_or(0.0) => TOLERATED,
            delta => [255, (230.0 * (1.0 - delta / FULL_RED_LEVELS)) as u8, 0],
        }
    };
    Image::from_bytes(actual.size(), Layout::RGB8, actual.coordinates().flat_map(pixel).collect())
}
