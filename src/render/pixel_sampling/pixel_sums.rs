//! The running sums over a pixel's samples, from which its colour, its noise and its guides follow.

use std::array::from_fn;

use crate::film::{FilmPixel, NoiseEstimate};
use crate::integrator::Guides;

/// The moments of some colours. They are taken about the first, so that equal colours have no variance.
#[derive(Clone, Copy, Default)]
struct Moments {
    first: [f64; 3],
    sum: [f64; 3],
    sum_of_squares: [f64; 3],
    /// This is the sum over the first half of the samples.
    first_half: [f64; 3],
}

impl Moments {
    #[inline(always)]
    fn add(&mut self, color: [f64; 3], count: u32, half: u32) {
        if count == 0 {
            self.first = color;
        }
        if count == half {
            self.first_half = self.sum;
        }
        let deviation: [f64; 3] = from_fn(|channel| color[channel] - self.first[channel]);
        self.sum = from_fn(|channel| self.sum[channel] + deviation[channel]);
        self.sum_of_squares =
            from_fn(|channel| self.sum_of_squares[channel] + deviation[channel] * deviation[channel]);
    }

    fn estimate(&self, count: u32, half: u32) -> Estimate {
        let (count, half) = (f64::from(count), f64::from(half));
        let mean = from_fn(|channel| self.first[channel] + self.sum[channel] / count);
        if count < 2.0 {
            // One sample has no variance to measure, so its error is taken to be its value.
            return Estimate { mean, standard_error: mean, half_difference: [0.0; 3] };
        }
        let standard_error = from_fn(|channel| {
            let spread = self.sum_of_squares[channel] - self.sum[channel] * self.sum[channel] / count;
            (spread.max(0.0) / (count * (count - 1.0))).sqrt()
        });
        // With h of n samples in the first half, (its mean − the mean) · √(h / (n − h)) has the mean's variance.
        let scale = (half / (count - half)).sqrt();
        let half_difference =
            from_fn(|channel| (self.first_half[channel] / half - self.sum[channel] / count) * scale);
        Estimate { mean, standard_error, half_difference }
    }
}

/// The mean of some colours, with the two estimates of its error that [`NoiseEstimate`] describes.
pub struct Estimate {
    pub mean: [f64; 3],
    pub standard_error: [f64; 3],
    pub half_difference: [f64; 3],
}

impl Estimate {
    fn noise(&self) -> NoiseEstimate {
        let variance = self.standard_error.iter().map(|error| error * error).sum::<f64>() / 3.0;
        NoiseEstimate {
            standard_error: variance.sqrt() as f32,
            half_difference: (self.half_difference.iter().sum::<f64>() / 3.0) as f32,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct PixelSums {
    pub count: u32,
    /// This many of the samples make the first half.
    half: u32,
    premultiplied: [f64; 4],
    /// These are the moments of the colour composited over the backdrop.
    shown: Moments,
    albedo: Moments,
    normal: [f64; 3],
    distance: f64,
    hits: u32,
}

impl PixelSums {
    /// Prepares for `count` samples in all, which is the first request or at most twice the last.
    pub fn prepare_for(&mut self, count: u32) {
        // Each half is stratified only if the first is a power of two.
        self.half = count.next_power_of_two() / 2;
    }

    /// Adds the next sample, a premultiplied colour and its alpha.
    #[inline(always)]
    pub fn add(&mut self, sample: [f32; 4], backdrop: f64, guides: Option<&Guides>) {
        let sample = sample.map(f64::from);
        self.premultiplied = from_fn(|channel| self.premultiplied[channel] + sample[channel]);
        self.shown.add(
            from_fn(|channel| sample[channel] + (1.0 - sample[3]) * backdrop),
            self.count,
            self.half,
        );
        if let Some(guides) = guides {
            self.albedo.add(guides.albedo.to_array().map(f64::from), self.count, self.half);
            self.normal = from_fn(|axis| self.normal[axis] + f64::from(guides.normal.to_array()[axis]));
            self.distance += guides.distance.unwrap_or(0.0);
            self.hits += u32::from(guides.distance.is_some());
        }
        self.count += 1;
    }

    pub fn mean(&self) -> [f32; 4] {
        self.premultiplied.map(|sum| (sum / f64::from(self.count)) as f32)
    }

    pub fn shown(&self) -> Estimate {
        self.shown.estimate(self.count, self.half)
    }

    /// Returns the pixel for the denoiser. `depth` takes a distance to the scale of [`FilmPixel::depth`].
    pub fn film_pixel(&self, depth: impl Fn(f64) -> f64) -> FilmPixel {
        let ([red, green, blue, alpha], albedo) = (self.mean(), self.albedo.estimate(self.count, self.half));
        FilmPixel {
            color: [red, green, blue],
            alpha,
            color_noise: self.shown().noise(),
            albedo: albedo.mean.map(|channel| channel as f32),
            albedo_noise: albedo.noise(),
            normal: self.normal.map(|sum| (sum / f64::from(self.count)) as f32),
            depth: if self.hits > 0 { depth(self.distance / f64::from(self.hits)) as f32 } else { 0.0 },
            samples: self.count as f32,
        }
    }
}
