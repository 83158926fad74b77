//! The options that several commands share, and how their values are read.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::frames::FrameRange;
use crate::film::{Precision, Region};
use crate::integrator::IntegratorKind;
use crate::limits;
use crate::math::lanes::SimdLevel;
use crate::render::Aov;
use crate::scene::RenderOptions;

// These headings group the options in `--help`.
pub const OUTPUT_HEADING: &str = "Output";
pub const PICTURE_HEADING: &str = "Picture";
pub const SCENES_HEADING: &str = "Reading scenes";
pub const RUNNING_HEADING: &str = "Running";

/// Options that replace the scene's own settings.
#[derive(Args)]
pub struct OverrideArgs {
    /// Image size in pixels, such as 1920x1080
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,

    /// Samples per pixel
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_limited(text, limits::check_samples))]
    samples: Option<u32>,

    /// The most surface hits along one path
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_limited(text, limits::check_depth))]
    depth: Option<u32>,

    /// Which instructions to use; the image is the same
    #[arg(long, value_name = "LEVEL", default_value = "auto", help_heading = RUNNING_HEADING)]
    simd: Simd,
}

#[derive(Clone, Copy, ValueEnum)]
enum Simd {
    Auto,
    Baseline,
}

impl OverrideArgs {
    pub fn options(&self) -> RenderOptions {
        let simd = match self.simd {
            Simd::Auto => SimdLevel::Auto,
            Simd::Baseline => SimdLevel::Baseline,
        };
        RenderOptions {
            size: self.size,
            samples: self.samples,
            depth: self.depth,
            simd,
            ..RenderOptions::default()
        }
    }
}

/// The options of every command that renders images.
#[derive(Args)]
pub struct ImageArgs {
    #[command(flatten)]
    overrides: OverrideArgs,

    /// How light is followed: whitted for a quick figure, path for a photograph
    #[arg(long, value_name = "NAME", value_parser = name_parser(&IntegratorKind::ALL, IntegratorKind::name))]
    integrator: Option<IntegratorKind>,

    /// Chooses the sample positions
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Filter out the noise of random sampling
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    denoise: Option<bool>,

    /// Stop sampling a pixel once its error is below X, such as 0.01; --samples is the most
    #[arg(long, value_name = "X", value_parser = parse_noise)]
    noise: Option<f64>,

    /// Leave the background out, and add an alpha channel
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    transparent: Option<bool>,

    /// Only these pixels of the full image, from its top left
    #[arg(long, value_name = "X,Y,W,H", value_parser = parse_crop)]
    crop: Option<Region>,

    /// Only these frames of an animation, both included, such as 1..24, 25.. or 7
    #[arg(long, value_name = "A..B")]
    pub frames: Option<FrameRange>,

    /// Bits for each channel of a PNG or PPM [default: 8]
    #[arg(long, value_name = "8|16", value_parser = parse_bits)]
    pub bits: Option<Precision>,

    /// Extra images beside each picture, named STEM.depth.png and so on
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = name_parser(&Aov::ALL, Aov::name))]
    aov: Vec<Aov>,
}

impl ImageArgs {
    pub fn options(&self) -> RenderOptions {
        RenderOptions {
            integrator: self.integrator,
            seed: self.seed,
            transparent: self.transparent,
            denoise: self.denoise,
            noise: self.noise,
            crop: self.crop.map(|Region { x, y, width, height }| [x, y, width, height]),
            precision: self.bits.unwrap_or_default(),
            ..self.overrides.options()
        }
    }

    /// Returns the requested AOVs in a fixed order, each once.
    pub fn aovs(&self) -> Vec<Aov> {
        Aov::ALL.into_iter().filter(|aov| self.aov.contains(aov)).collect()
    }
}

/// Reads one of `values` by its name, for types that know nothing of the command line.
pub fn name_parser<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value)))
        .map(move |text| *values.iter().find(|&&value| name(value) == text).expect("it is a possible value"))
}

fn parse_crop(text: &str) -> Result<Region, &'static str> {
    match parse_list(text.split(',')).ok_or("expected four whole numbers, such as 100,50,320,240")? {
        [_, _, 0, _] | [_, _, _, 0] => Err("the width and the height must be at least 1"),
        [x, y, width, height] => Ok(Region { x, y, width, height }),
    }
}

fn parse_noise(text: &str) -> Result<f64, String> {
    let noise = text.parse().map_err(|_| "expected a number, such as 0.01")?;
    limits::check_noise(noise).map(|()| noise)
}

fn parse_bits(text: &str) -> Result<Precision, &'static str> {
    match text {
        "8" => Ok(Precision::Eight),
        "16" => Ok(Precision::Sixteen),
        _ => Err("expected 8 or 16"),
    }
}

/// Parses exactly `N` values, or returns `None`.
pub fn parse_list<T: FromStr, const N: usize>(
    items: impl Iterator<Item = impl AsRef<str>>,
) -> Option<[T; N]> {
    items.map(|word| word.as_ref().trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let size =
        parse_list(text.split(['x', 'X', '×'])).ok_or("expected a width and a height, such as 800x600")?;
    limits::check_size(size).map(|()| size)
}

fn parse_limited(text: &str, check: fn(u32) -> Result<(), String>) -> Result<u32, String> {
    let value = text.parse().map_err(|_| "expected a whole number")?;
    check(value).map(|()| value)
}
