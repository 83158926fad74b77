//! Renders a scene, with options in place of its own settings.

use super::Scene;
use crate::error::Error;
use crate::film::{Image, Layout, Precision, Region};
use crate::integrator::{IntegratorKind, RayCounts};
use crate::lower::Settings;
use crate::math::lanes::SimdLevel;
use crate::render::RenderJob;
use crate::{limits, parallel, sampling};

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
    pub(crate) integrator: Option<IntegratorKind>,
    pub(crate) seed: Option<u64>,
    pub(crate) transparent: Option<bool>,
    pub(crate) crop: Option<Region>,
    pub(crate) precision: Precision,
    pub(crate) simd: SimdLevel,
}

impl RenderOptions {
    /// Returns `settings` with the overrides, which are not checked.
    pub(super) fn applied_to(&self, settings: &Settings) -> Settings {
        let mut settings = settings.clone();
        settings.size = self.size.unwrap_or(settings.size);
        settings.samples = self.samples.unwrap_or(settings.samples);
        settings.depth = self.depth.unwrap_or(settings.depth);
        settings.integrator = self.integrator.unwrap_or(settings.integrator);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.transparent = self.transparent.unwrap_or(settings.transparent);
        settings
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

impl Scene {
    /// Renders on the current rayon pool, or on all cores if there is none.
    ///
    /// # Errors
    /// Fails if an option is out of range.
    pub fn render(&self, options: &RenderOptions) -> Result<Render, Error> {
        let (image, rays) = parallel::install(|| self.job(options).map(|job| job.run(&|_| ())))?;
        Ok(Render { image, rays })
    }

    /// Returns the region of the image that [`Self::job`] would make.
    pub(crate) fn region(&self, options: &RenderOptions) -> Region {
        options.crop.unwrap_or(Region::whole(options.size.unwrap_or(self.settings.size)))
    }

    /// Returns the layout of the image that [`Self::job`] would make, and fails where that would.
    pub(crate) fn layout(&self, options: &RenderOptions) -> Result<Layout, Error> {
        Ok(Layout { precision: options.precision, alpha: self.settings_with(options)?.transparent })
    }

    fn settings_with(&self, options: &RenderOptions) -> Result<Settings, Error> {
        let settings = options.applied_to(&self.settings);
        limits::check_size(settings.size)
            .and(limits::check_samples(settings.samples))
            .and(limits::check_depth(settings.depth))
            .map_err(Error::new)?;
        let (region, [width, height]) = (self.region(options), settings.size);
        if !region.fits(settings.size) {
            return Err(Error::new(format!("--crop {region} reaches outside the {width}x{height} image")));
        }
        Ok(settings)
    }

    pub(crate) fn job(&self, options: &RenderOptions) -> Result<RenderJob<'_>, Error> {
        let (settings, region) = (self.settings_with(options)?, self.region(options));
        let scene = settings.render_scene(&self.world);
        Ok(RenderJob {
            size: settings.size,
            region,
            layout: Layout { precision: options.precision, alpha: settings.transparent },
            sample_pattern: sampling::pixel_pattern(settings.samples, settings.seed),
            adaptive: settings.adaptive && !scene.is_noisy(),
            scene,
            contrast: settings.contrast,
            tonemap: settings.tonemap,
            exposure_scale: libm::exp2(settings.exposure) as f32,
            simd: options.simd,
            probes: Default::default(),
        })
    }
}
