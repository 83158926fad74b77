//! Finds how two images differ, and whether that is acceptable.
//!
//! Differences are in levels: steps of 8-bit sRGB, whatever the images' own precision.

mod decode;
mod diff_image;
mod display;
mod flip;

use std::fmt;
use std::path::Path;

pub use decode::{decode, read};
pub use diff_image::diff_image;

use crate::error::Error;
use crate::film::{Image, Precision, Region};

/// The limits within which two images count as matching. By default, nothing may differ.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Criteria {
    /// A pixel counts as different only if a channel is off by more 8-bit levels than this.
    pub tolerance: Option<f64>,
    /// At most this many pixels may be different.
    pub max_pixels: Option<Allowance>,
    /// The mean FLIP error may be at most this. If it is the only limit, any number of pixels may differ.
    pub flip: Option<f64>,
}

/// A limit on the number of pixels that differ.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Allowance {
    /// This many pixels may differ.
    Pixels(u64),
    /// This percentage of the pixels, from 0 to 100, may differ.
    Percent(f64),
}

impl Allowance {
    fn allows(self, count: u64, total: u64) -> bool {
        match self {
            Self::Pixels(max) => count <= max,
            Self::Percent(max) => (count * 100) as f64 / total as f64 <= max,
        }
    }
}

/// A difference that no criteria accept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mismatch {
    Sizes([[u32; 2]; 2]),
    /// Only one image has pixels that are not opaque.
    Transparency {
        in_reference: bool,
    },
    NotANumber {
        at: [u32; 2],
    },
}

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Sizes([[a, b], [c, d]]) => write!(formatter, "the sizes differ: {a}x{b} against {c}x{d}"),
            Self::Transparency { in_reference: true } => formatter
                .write_str("the reference has transparent pixels (alpha), and the other image is opaque"),
            Self::Transparency { in_reference: false } => formatter
                .write_str("the reference is opaque, and the other image has transparent pixels (alpha)"),
            Self::NotANumber { at: [x, y] } => write!(formatter, "pixel {x},{y} is NaN"),
        }
    }
}

/// Statistics of the difference between two images of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Difference {
    pub pixels: u64,
    /// This counts the pixels that differ at all, within the tolerance or not.
    pub differing: u64,
    pub beyond_tolerance: u64,
    /// This is the largest difference in any channel, in levels.
    pub max_difference: f64,
    /// The mean is over the differing pixels, and takes each one's largest channel difference.
    pub mean_difference: f64,
    /// Of the pixels that differ the most, this is the first in row order.
    pub worst_pixel: Option<[u32; 2]>,
    /// This is the smallest region that holds every differing pixel.
    pub bounds: Option<Region>,
    /// The mean FLIP error is absent where it is undefined or was not computed.
    pub flip: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub passed: bool,
    pub result: Result<Difference, Mismatch>,
}

impl Image {
    /// Reads a PNG, JPEG, PPM, TGA or EXR file.
    ///
    /// # Errors
    /// Fails if it cannot be read whole.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        read(path.as_ref())
    }

    /// Compares this image with a reference, as `raytrace compare` does.
    ///
    /// ```standalone_crate,test_harness
    /// use raytrace::{Criteria, Error, Image, RenderOptions, Scene};
    ///
    /// #[test]
    /// fn the_figure_has_not_changed() -> Result<(), Error> {
    ///     # let folder = tempfile::tempdir().unwrap();
    ///     # std::env::set_current_dir(&folder).unwrap();
    ///     # std::fs::write("figure.ron", "(image: (width: 32, height: 24), objects: [Sphere(center: (0, 0, 0), radius: 1)])").unwrap();
    ///     # Scene::load("figure.ron")?.render(&RenderOptions::default())?.image.save("figure.png")?;
    ///     let image = Scene::load("figure.ron")?.render(&RenderOptions::default())?.image;
    ///     # let other = Scene::parse("(image: (width: 32, height: 24))")?.render(&RenderOptions::default())?.image;
    ///     # assert!(other.compare(&image, &Criteria::default()).unwrap_err().to_string().contains("of 768 pixels differ"));
    ///     image.compare(&Image::load("figure.png")?, &Criteria::default())
    /// }
    /// ```
    ///
    /// # Errors
    /// Fails if they differ by more than `criteria` allow. It says by how much, and where.
    pub fn compare(&self, reference: &Self, criteria: &Criteria) -> Result<(), Error> {
        match compare(reference, self, criteria) {
            Comparison { passed: true, .. } => Ok(()),
            Comparison { result: Ok(difference), .. } => Err(Error::new(difference.to_string())),
            Comparison { result: Err(mismatch), .. } => Err(Error::new(mismatch.to_string())),
        }
    }
}

/// FLIP is slow. Unless it is a criterion, it is computed only to explain a failure, up to this many
/// pixels.
const AUTOMATIC_FLIP_MAX_PIXELS: u64 = 1 << 22;

pub fn compare(reference: &Image, actual: &Image, criteria: &Criteria) -> Comparison {
    if let Some(mismatch) = mismatch(reference, actual) {
        return Comparison { passed: false, result: Err(mismatch) };
    }
    let mut difference = measure(reference, actual, criteria.tolerance.unwrap_or(0.0));
    let counts_pixels =
        criteria.flip.is_none() || criteria.tolerance.is_some() || criteria.max_pixels.is_some();
    let allowance = criteria.max_pixels.unwrap_or(Allowance::Pixels(0));
    let count_passes = !counts_pixels || allowance.allows(difference.beyond_tolerance, difference.pixels);
    if difference.differing == 0 {
        difference.flip = Some(0.0);
    } else if criteria.flip.is_some() || (!count_passes && difference.pixels <= AUTOMATIC_FLIP_MAX_PIXELS) {
        difference.flip = flip::mean(reference, actual);
    }
    let flip_passes = criteria.flip.is_none_or(|max| difference.flip.is_some_and(|flip| flip <= max));
    Comparison { passed: count_passes && flip_passes, result: Ok(difference) }
}

fn mismatch(reference: &Image, actual: &Image) -> Option<Mismatch> {
    if reference.size() != actual.size() {
        return Some(Mismatch::Sizes([reference.size(), actual.size()]));
    }
    for image in [reference, actual].into_iter().filter(|image| image.layout().precision == Precision::Float)
    {
        if let Some(at) =
            image.coordinates().find(|&(x, y)| image.raw_pixel(x, y).into_iter().any(f32::is_nan))
        {
            return Some(Mismatch::NotANumber { at: at.into() });
        }
    }
    let in_reference = has_transparency(reference);
    (in_reference != has_transparency(actual)).then_some(Mismatch::Transparency { in_reference })
}

/// An alpha channel that is opaque throughout is only another way to store the same pixels.
fn has_transparency(image: &Image) -> bool {
    image.layout().alpha && image.coordinates().any(|(x, y)| image.levels(x, y)[3] < 255.0)
}

fn measure(reference: &Image, actual: &Image, tolerance: f64) -> Difference {
    let mut difference =
        Difference { pixels: Region::whole(actual.size()).pixels(), ..Difference::default() };
    let (same_layout, mut sum) = (reference.layout() == actual.layout(), 0.0);
    for y in (0..actual.height()).filter(|&y| !same_layout || reference.row(y) != actual.row(y)) {
        for x in 0..actual.width() {
            let delta = pixel_difference(reference, actual, x, y);
            if delta > 0.0 {
                sum += delta;
                difference.differing += 1;
                difference.beyond_tolerance += u64::from(delta > tolerance);
                difference.bounds =
                    Some(difference.bounds.unwrap_or(Region { x, y, width: 1, height: 1 }).including(x, y));
            }
            if delta > difference.max_difference {
                (difference.max_difference, difference.worst_pixel) = (delta, Some([x, y]));
            }
        }
    }
    Difference { mean_difference: sum / difference.differing.max(1) as f64, ..difference }
}

/// Returns the largest difference in any channel. Infinity equals itself, and NaN is far from everything.
fn pixel_difference(reference: &Image, actual: &Image, x: u32, y: u32) -> f64 {
    let (a, b) = (reference.levels(x, y), actual.levels(x, y));
    // Floats are premultiplied, so their colour adds light even under an alpha of 0.
    let is_hidden = |image: &Image, alpha: f64| alpha == 0.0 && image.layout().precision != Precision::Float;
    let first_channel = if is_hidden(reference, a[3]) || is_hidden(actual, b[3]) { 3 } else { 0 };
    let unequal = a.into_iter().zip(b).skip(first_channel).filter(|(a, b)| a != b);
    unequal.map(|(a, b)| if (a - b).is_nan() { f64::INFINITY } else { (a - b).abs() }).fold(0.0, f64::max)
}
