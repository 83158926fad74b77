//! A pixel with all that the denoiser needs to know of its samples.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// Parts store these fields in this order, so a change needs a new part format.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct FilmPixel {
    /// The colour is linear and premultiplied. Alpha is 1 unless the image is transparent.
    pub color: [f32; 3],
    pub alpha: f32,
    pub color_noise: NoiseEstimate,
    pub albedo: [f32; 3],
    pub albedo_noise: NoiseEstimate,
    /// This is a mean of normals, so it is shorter where they differ, and zero where nothing was hit.
    pub normal: [f32; 3],
    /// This is `ln(distance) / the angle of a pixel`, or in a parallel view `distance / the width of a pixel`. On
    /// a surface that slants by 45°, it changes by 1 from pixel to pixel.
    pub depth: f32,
    pub samples: f32,
}

/// Two estimates of the error in the mean of some colours.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct NoiseEstimate {
    /// This is `√(variance / samples)`. It varies little, but overstates the error of stratified samples.
    pub standard_error: f32,
    /// This is `(mean of the first half − mean of the second) / 2`, averaged over the channels. It is
    /// distributed about as the error is, stratification included.
    pub half_difference: f32,
}

impl FilmPixel {
    /// Noise is measured on `exposed colour + (1 − alpha) · BACKDROP`, which is halfway between black and white.
    /// So noise in alpha alone, as in a caught shadow, counts too.
    pub const BACKDROP: f32 = 0.5;

    /// Tells whether the samples differ though none of them met a visible surface.
    pub(super) fn is_noisy_background(&self) -> bool {
        self.color_noise.standard_error > 0.0 && self.normal == [0.0; 3]
    }

    /// Tells whether all samples found the same background, which leaves nothing to denoise.
    pub(super) fn is_plain_background(&self) -> bool {
        self.color_noise.standard_error == 0.0 && self.normal == [0.0; 3]
    }
}
