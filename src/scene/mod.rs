//! Reads scenes: file → description → checked values → world.

mod lower;
mod nff;
mod ron;
mod schema;
mod source;

use std::path::Path;
use std::time::{Duration, Instant};

pub use source::Source;

use crate::camera::{Camera, View};
use crate::color::Color;
use crate::error::{Error, Warning};
use crate::film::Image;
use crate::integrator::{RayCounts, Stage};
use crate::light::Light;
use crate::material::Material;
use crate::math::Ray;
use crate::math::lanes::SimdLevel;
use crate::render::{Hit, Job};
use crate::world::{Geometry, World};
use crate::{limits, parallel, render, sampling};

/// A scene that has been read, checked and made ready for rays.
pub struct Scene {
    settings: Settings,
    world: World,
    warnings: Vec<Warning>,
    pub(crate) parse_time: Duration,
    pub(crate) build_time: Duration,
}

/// All of a scene but its objects and materials.
#[derive(Clone, Debug)]
struct Settings {
    size: [u32; 2],
    samples: u32,
    adaptive: bool,
    exposure: f64,
    depth: u32,
    seed: u64,
    view: View,
    background: Color,
    ambient: Color,
    /// `None` for the rig.
    lights: Option<Vec<Light>>,
}

/// What a reader makes of a file.
struct Parsed {
    settings: Settings,
    materials: Vec<Material>,
    geometry: Geometry,
    warnings: Vec<Warning>,
}

/// Overrides for a scene's own settings.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// Width and height in pixels.
    pub size: Option<[u32; 2]>,
    /// Samples per pixel.
    pub samples: Option<u32>,
    /// The most surface hits along one path.
    pub depth: Option<u32>,
    pub(crate) simd: SimdLevel,
}

/// The outcome of [`Scene::render`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Render {
    /// The picture.
    pub image: Image,
    /// The rays traced for it.
    pub rays: RayCounts,
}

impl Scene {
    /// Reads a `.ron` or `.nff` file.
    ///
    /// # Errors
    /// If the file, or one that it names, cannot be read or is not a valid scene.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, start) = (path.as_ref(), Instant::now());
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let read = match extension.to_str() {
            Some("ron") => ron::read,
            Some("nff") => nff::read,
            _ if !path.exists() => return Err(Error::io("read", path, "there is no such file")),
            _ => return Err(Error::io("read", path, "a scene's name must end in .ron or .nff")),
        };
        Self::from_source(Source::read(path)?, read, start)
    }

    /// Reads RON text. Files that it names are relative to the current folder.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_source(Source::new("<scene>", text.as_bytes().to_vec()), ron::read, Instant::now())
    }

    fn from_source(source: Source, read: fn(&Source) -> Result<Parsed, Error>, start: Instant) -> Result<Self, Error> {
        parallel::install(|| {
            let Parsed { settings, materials, geometry, warnings } = read(&source)?;
            drop(source);
            let parse_time = start.elapsed();
            let world = World::new(geometry, materials);
            Ok(Self { settings, world, warnings, parse_time, build_time: start.elapsed() - parse_time })
        })
    }

    /// What was odd about the scene.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Renders on the current rayon pool, or on all cores if there is none.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn render(&self, options: &RenderOptions) -> Result<Render, Error> {
        let job = self.job(options)?;
        let (image, rays) = parallel::install(|| job.run(&|_| ()));
        Ok(Render { image, rays })
    }

    /// What each ray, given as origin and direction, hits first. Cast many in one call: it is far
    /// quicker than one at a time.
    pub fn cast(&self, rays: &[([f64; 3], [f64; 3])]) -> Vec<Option<Hit>> {
        let rays: Vec<Ray> = rays.iter().map(|&(origin, direction)| Ray { origin: origin.into(), direction: direction.into() }).collect();
        render::cast(&self.world, &rays, SimdLevel::Auto)
    }

    pub(crate) fn job(&self, options: &RenderOptions) -> Result<Job<'_>, Error> {
        let own = &self.settings;
        let (size, samples, depth) = (options.size.unwrap_or(own.size), options.samples.unwrap_or(own.samples), options.depth.unwrap_or(own.depth));
        limits::check_size(size).and(limits::check_samples(samples)).and(limits::check_depth(depth)).map_err(Error::new)?;
        let camera = Camera::new(&own.view, size, self.world.bounds());
        let stage = Stage {
            world: &self.world,
            lights: own.lights.clone().unwrap_or_else(|| Light::rig(&camera)),
            camera,
            background: own.background,
            ambient: own.ambient,
            depth,
            sample_spacing: if samples == 1 { 1.0 } else { 0.6 },
        };
        let (pattern, gain) = (sampling::pixel_pattern(samples, own.seed), libm::exp2(own.exposure) as f32);
        Ok(Job { stage, size, pattern, adaptive: own.adaptive, gain, simd: options.simd })
    }
}
