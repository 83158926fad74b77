//! Renders a scene, with options in place of its own settings.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Scene;
use crate::error::Error;
use crate::film::{Image, Layout, Precision, Region};
use crate::integrator::{IntegratorKind, RayCounts};
use crate::lower::DescribedSettings;
use crate::math::lanes::SimdLevel;
use crate::render::{Aov, Monitor, RenderJob, Settings};
use crate::{description, parallel};

/// Overrides for a scene's own settings.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// This replaces the width and height, in pixels.
    pub size: Option<[u32; 2]>,
    /// This replaces the number of samples per pixel.
    pub samples: Option<u32>,
    /// This replaces the limit on surface hits along one path.
    pub depth: Option<u32>,
    /// This replaces the algorithm that computes the light.
    pub integrator: Option<IntegratorKind>,
    /// This replaces the seed, which chooses the sample positions and the noise.
    pub seed: Option<u64>,
    /// This replaces whether the background is left out, and alpha added.
    pub transparent: Option<bool>,
    /// This replaces whether the noise of random sampling is filtered out.
    pub denoise: Option<bool>,
    /// This replaces the error, on a displayed scale of 0 to 1, below which a pixel takes no more samples.
    /// At 0 it takes them all.
    pub noise: Option<f64>,
    /// Only these pixels of the full image are rendered, given as left, top, width and height.
    pub crop: Option<[u32; 4]>,
    /// If this is true, the image holds linear floats that are neither clipped nor tone mapped, for
    /// [`Image::linear_pixel`] or an `.exr` file.
    pub linear: bool,
    pub(crate) precision: Precision,
    pub(crate) simd: SimdLevel,
}

impl RenderOptions {
    /// Returns `settings` with the overrides, which are not checked.
    pub(crate) fn applied_to(&self, settings: &DescribedSettings) -> DescribedSettings {
        // Every field is named, so that the compiler asks about a new one. The last four are not a scene's to set.
        let Self {
            size,
            samples,
            depth,
            integrator,
            seed,
            transparent,
            denoise,
            noise,
            crop: _,
            linear: _,
            precision: _,
            simd: _,
        } = *self;
        let DescribedSettings { mut image, mut render } = settings.clone();
        [image.width, image.height] = size.unwrap_or(settings.size());
        image.samples = samples.unwrap_or(image.samples);
        image.transparent = transparent.unwrap_or(image.transparent);
        image.denoise = denoise.unwrap_or(image.denoise);
        image.noise = noise.or(image.noise);
        render.depth = depth.unwrap_or(render.depth);
        render.seed = seed.unwrap_or(render.seed);
        render.integrator = match integrator {
            Some(IntegratorKind::Whitted) => description::Integrator::Whitted,
            Some(IntegratorKind::Path) => description::Integrator::Path,
            None => render.integrator,
        };
        DescribedSettings { image, render }
    }

    /// Estimates the work of a frame with these options, which is none if they will be refused.
    pub(super) fn expected_rays(&self, settings: &DescribedSettings) -> f64 {
        self.applied_to(settings).lower().map_or(0.0, |settings| settings.expected_rays())
    }

    fn layout(&self, alpha: bool) -> Layout {
        Layout { precision: if self.linear { Precision::Float } else { self.precision }, alpha }
    }
}

/// The outcome of [`Scene::render`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Render {
    /// This is the rendered picture.
    pub image: Image,
    /// These count the rays that were traced for the picture.
    pub rays: RayCounts,
}

type OnProgress<'a> = dyn FnMut(f64) -> ControlFlow<()> + Send + 'a;

/// Passes the share that is done to a caller's function, one call at a time.
struct Reporter<'a> {
    total: u64,
    state: Mutex<(u64, &'a mut OnProgress<'a>)>,
    is_cancelled: AtomicBool,
}

impl Monitor for Reporter<'_> {
    fn advance(&self, pixels: u64) {
        // After a panic in the caller's function, the other threads only have to finish.
        let Ok(mut state) = self.state.lock() else { return self.is_cancelled.store(true, Relaxed) };
        let (done, progress) = &mut *state;
        *done += pixels;
        if !self.is_cancelled() && progress(*done as f64 / self.total as f64).is_break() {
            self.is_cancelled.store(true, Relaxed);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    fn is_watched(&self) -> bool {
        true
    }
}

impl Scene {
    /// Renders on the current rayon pool, or on all cores if there is none.
    ///
    /// # Errors
    /// Fails if an option is out of range.
    pub fn render(&self, options: &RenderOptions) -> Result<Render, Error> {
        let (image, rays) = parallel::install(|| self.job(options).map(|job| job.run(&|_| ())))?;
        Ok(Render { image, rays })
    }

    /// Renders as [`Self::render`] does, and after each tile calls `progress` with the share that is done,
    /// up to 1. If that returns `Break`, the tiles under way are finished and the result is `None`.
    ///
    /// The calls come from any thread, one at a time, and must not use rayon themselves.
    ///
    /// # Errors
    /// Fails if an option is out of range.
    pub fn render_with_progress(
        &self,
        options: &RenderOptions,
        mut progress: impl FnMut(f64) -> ControlFlow<()> + Send,
    ) -> Result<Option<Render>, Error> {
        let (total, is_cancelled) = (self.region(options).pixels(), AtomicBool::new(false));
        let reporter = Reporter { total, state: Mutex::new((0, &mut progress)), is_cancelled };
        let outcome = parallel::install(|| self.job(options).map(|job| job.run_with(&reporter)))?;
        Ok(outcome.map(|(image, rays)| Render { image, rays }))
    }

    /// Renders an AOV: its raw values if [`RenderOptions::linear`] is set, and otherwise a picture of them.
    ///
    /// # Errors
    /// Fails if an option is out of range.
    pub fn render_aov(&self, aov: Aov, options: &RenderOptions) -> Result<Image, Error> {
        parallel::install(|| self.job(options).map(|job| job.aov(aov)))
    }

    /// Returns the region of the image that [`Self::job`] would make.
    pub(crate) fn region(&self, options: &RenderOptions) -> Region {
        let whole = Region::whole(options.size.unwrap_or(self.settings.size()));
        options.crop.map_or(whole, |[x, y, width, height]| Region { x, y, width, height })
    }

    /// Returns the layout of the image that [`Self::job`] would make, and fails where that would.
    pub(crate) fn layout(&self, options: &RenderOptions) -> Result<Layout, Error> {
        Ok(options.layout(self.settings_with(options)?.transparent))
    }

    fn settings_with(&self, options: &RenderOptions) -> Result<Settings, Error> {
        let settings = options.applied_to(&self.settings).lower()?;
        let (region, [width, height]) = (self.region(options), settings.size);
        if region.pixels() == 0 {
            return Err(Error::new(format!("the crop {region} is empty")));
        }
        if !region.fits(settings.size) {
            return Err(Error::new(format!("--crop {region} reaches outside the {width}x{height} image")));
        }
        Ok(settings)
    }

    pub(crate) fn job(&self, options: &RenderOptions) -> Result<RenderJob<'_>, Error> {
        let settings = self.settings_with(options)?;
        let scene = self.stage.render_scene(&self.world, &settings);
        let layout = options.layout(settings.transparent);
        Ok(RenderJob::new(scene, settings, self.region(options), layout, options.simd))
    }
}
