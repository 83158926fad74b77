//! Finds how two images differ, and whether that is acceptable.
//!
//! Differences are in levels: steps of 8-bit sRGB, whatever the images' own precision.

mod decode;
mod flip;
mod picture;
mod words;

use std::fmt;
use std::path::Path;

pub use decode::{decode, read};
pub use picture::picture;

use crate::error::Error;
use crate::film::{Image, Precision, Region};

/// What may differ between two images. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Criteria {
    /// A pixel counts as different only if a channel is off by more 8-bit levels than this.
    pub tolerance: Option<f64>,
    /// How many pixels may be different.
    pub max_pixels: Option<Allowance>,
    /// The highest mean FLIP error. If it is the only limit, pixels are not counted against the images.
    pub flip: Option<f64>,
}

/// How many pixels may differ.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Allowance {
    /// A count.
    Pixels(u64),
    /// A share of the image, from 0 to 100.
    Percent(f64),
}

impl Allowance {
    fn admits(self, count: u64, total: u64) -> bool {
        match self {
            Self::Pixels(most) => count <= most,
            Self::Percent(most) => (count * 100) as f64 / total as f64 <= most,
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

/// How two images of one size differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Difference {
    pub pixels: u64,
    /// Pixels that differ at all.
    pub differing: u64,
    pub beyond_tolerance: u64,
    /// In levels, of any channel.
    pub max_difference: f64,
    /// Of each differing pixel's largest difference.
    pub mean_difference: f64,
    /// The first pixel that differs by the most.
    pub worst_pixel: Option<[u32; 2]>,
    /// Around all that differ.
    pub bounds: Option<Region>,
    /// The mean FLIP error, where it is defined and was worked out.
    pub flip: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub passed: bool,
    pub found: Result<Difference, Mismatch>,
}

impl Image {
    /// Reads a PNG, JPEG, PPM or EXR file.
    ///
    /// # Errors
    /// If it cannot be read whole.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        read(path.as_ref())
    }

    /// Judges this image against a reference, as `raytrace compare` does.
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
    /// If they differ by more than `criteria` allow. It says by how much, and where.
    pub fn compare(&self, reference: &Self, criteria: &Criteria) -> Result<(), Error> {
        match compare(reference, self, criteria) {
            Comparison { passed: true, .. } => Ok(()),
            Comparison { found: Ok(difference), .. } => Err(Error::new(difference.to_string())),
            Comparison { found: Err(mismatch), .. } => Err(Error::new(mismatch.to_string())),
        }
    }
}

/// FLIP is slow. Unless it is a criterion, it is found only to explain a failure, up to this size.
const FLIP_UNASKED: u64 = 1 << 22;

pub fn compare(reference: &Image, actual: &Image, criteria: &Criteria) -> Comparison {
    if let Some(mismatch) = mismatch(reference, actual) {
        return Comparison { passed: false, found: Err(mismatch) };
    }
    let mut difference = measure(reference, actual, criteria.tolerance.unwrap_or(0.0));
    let counted = criteria.flip.is_none() || criteria.tolerance.is_some() || criteria.max_pixels.is_some();
    let allowance = criteria.max_pixels.unwrap_or(Allowance::Pixels(0));
    let few_enough = !counted || allowance.admits(difference.beyond_tolerance, difference.pixels);
    if difference.differing == 0 {
        difference.flip = Some(0.0);
    } else if criteria.flip.is_some() || (!few_enough && difference.pixels <= FLIP_UNASKED) {
        difference.flip = flip::mean(reference, actual);
    }
    let alike = criteria.flip.is_none_or(|most| difference.flip.is_some_and(|flip| flip <= most));
    Comparison { passed: few_enough && alike, found: Ok(difference) }
}

fn mismatch(reference: &Image, actual: &Image) -> Option<Mismatch> {
    if reference.size() != actual.size() {
        return Some(Mismatch::Sizes([reference.size(), actual.size()]));
    }
    for image in [reference, actual].into_iter().filter(|image| image.layout().precision == Precision::Float)
    {
        if let Some(at) = image.coordinates().find(|&(x, y)| image.stored(x, y).into_iter().any(f32::is_nan))
        {
            return Some(Mismatch::NotANumber { at: at.into() });
        }
    }
    let in_reference = is_see_through(reference);
    (in_reference != is_see_through(actual)).then_some(Mismatch::Transparency { in_reference })
}

/// An alpha channel that is opaque throughout is only another way to store the same pixels.
fn is_see_through(image: &Image) -> bool {
    image.layout().alpha && image.coordinates().any(|(x, y)| image.levels(x, y)[3] < 255.0)
}

fn measure(reference: &Image, actual: &Image, tolerance: f64) -> Difference {
    let mut found = Difference { pixels: Region::whole(actual.size()).pixels(), ..Difference::default() };
    let (same_layout, mut sum) = (reference.layout() == actual.layout(), 0.0);
    for y in (0..actual.height()).filter(|&y| !same_layout || reference.row(y) != actual.row(y)) {
        for x in 0..actual.width() {
            let gap = gap(reference.levels(x, y), actual.levels(x, y));
            if gap > 0.0 {
                sum += gap;
                found.differing += 1;
                found.beyond_tolerance += u64::from(gap > tolerance);
                found.bounds =
                    Some(found.bounds.unwrap_or(Region { x, y, width: 1, height: 1 }).including(x, y));
            }
            if gap > found.max_difference {
                (found.max_difference, found.worst_pixel) = (gap, Some([x, y]));
            }
        }
    }
    Difference { mean_difference: sum / found.differing.max(1) as f64, ..found }
}

/// The largest difference in any channel. Infinity equals itself, and NaN is far from everything.
fn gap(a: [f64; 4], b: [f64; 4]) -> f64 {
    let unequal = a.into_iter().zip(b).filter(|(a, b)| a != b);
    unequal.map(|(a, b)| if (a - b).is_nan() { f64::INFINITY } else { (a - b).abs() }).fold(0.0, f64::max)
}
