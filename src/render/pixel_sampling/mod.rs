//! Decides which samples each pixel takes, and takes them.
//!
//! A [`policy::Policy`] names a tile's samples, round by round. `rounds` is the loop that asks it, and `queue`
//! traces what it names. A tile reads nothing of any other, and one task adds all of a pixel's samples in a
//! round, in order, so the pixels are the same on any thread or shard.

mod adaptive;
mod centers;
mod contrast;
mod feature_segments;
mod feature_targets;
mod noise;
mod padded_tile;
mod pixel_sums;
mod policy;
mod queue;
mod rounds;
mod stopping;
mod uniform;

pub use feature_targets::TargetMap;
pub use queue::{SharedQueues, trace};
pub use rounds::TileSampler;

use super::{RenderJob, Settings};
use adaptive::Adaptive;
use centers::Centers;
use contrast::Contrast;
use noise::Noise;
use rounds::Rounds;
use uniform::Uniform;

/// How a job samples its pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampling {
    /// This is [`Self::Uniform`] with one sample, by a faster path.
    Centers,
    /// Every pixel takes all its samples.
    Uniform,
    /// Every pixel takes an eighth of its samples, and more where there is contrast or a small feature.
    Adaptive,
    /// Only pixels whose centres differ from a neighbour's by more than `threshold` take more than one sample.
    Contrast { threshold: f32 },
    /// Each pixel's noise is measured. It stops once its error on the displayed scale is below `max_error`.
    Noise { max_error: Option<f32>, denoise: bool },
}

impl Sampling {
    /// Chooses the policy for a job's settings. A noise limit and denoising need a scene that `is_noisy`, and
    /// the policies that trust a few samples need one that is not.
    pub fn choose(settings: &Settings, is_noisy: bool) -> Self {
        let Settings { samples, adaptive, contrast, noise, denoise, .. } = *settings;
        if is_noisy && (noise.is_some() || denoise) {
            Self::Noise { max_error: noise, denoise }
        } else if samples == 1 {
            Self::Centers
        } else if is_noisy || !adaptive {
            Self::Uniform
        } else if let Some(threshold) = contrast {
            Self::Contrast { threshold }
        } else if samples > adaptive::FIRST_ROUND_DIVISOR {
            Self::Adaptive
        } else {
            Self::Uniform
        }
    }

    /// Returns the noise limit, if one is in effect.
    pub fn max_error(self) -> Option<f32> {
        if let Self::Noise { max_error, .. } = self { max_error } else { None }
    }

    pub fn is_denoised(self) -> bool {
        matches!(self, Self::Noise { denoise: true, .. })
    }
}

/// Makes one thread's sampler for a job.
pub fn tile_sampler<'a>(job: &'a RenderJob<'a>) -> Box<dyn TileSampler<'a> + 'a> {
    match job.sampling {
        Sampling::Centers => Box::new(Centers::new(job)),
        Sampling::Uniform => Box::new(Rounds::new(job, Uniform::new(job))),
        Sampling::Adaptive => Box::new(Rounds::new(job, Adaptive::new(job))),
        Sampling::Contrast { threshold } => Box::new(Rounds::new(job, Contrast::new(job, threshold))),
        Sampling::Noise { max_error, .. } => Box::new(Rounds::new(job, Noise::new(job, max_error))),
    }
}

#[cfg(test)]
mod tests {
    use super::Sampling;
    use crate::scene::{RenderOptions, Scene};

    #[test]
    fn the_fast_path_for_one_sample_equals_the_uniform_policy() {
        for rest in ["", "gamma: Srgb,", "render: (integrator: Path),"] {
            let scene = Scene::parse(&format!(
                r#"(image: (width: 75, height: 41, samples: 1), background: "skyblue", {rest} objects: [
                    Sphere(center: (-1, 0, 0), radius: 1, material: "glass"),
                    Box(min: (0, -1, -1), max: (2, 1, 1), color: "tomato"),
                ])"#
            ))
            .unwrap();
            for transparent in [false, true] {
                let options =
                    RenderOptions { transparent: Some(transparent), linear: true, ..Default::default() };
                let mut job = scene.job(&options).unwrap();
                assert_eq!(job.sampling, Sampling::Centers);
                let (image, rays) = job.run(&|_| ());
                assert!(rays.eye == 75 * 41 && rays.eye_hits > 0);
                job.sampling = Sampling::Uniform;
                assert!(job.run(&|_| ()) == (image, rays), "{rest} transparent: {transparent}");
            }
        }
    }
}
