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
    /// Depth is on a scale on which a surface that slants by 45° changes by 1 from pixel to pixel.
    pub depth: f32,
    pub samples: f32,
}

/// Two estimates of the error in the mean of some colours.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct NoiseEstimate {
    /// The standard error is steady, but too high by all that stratification gains.
    pub standard_error: f32,
    /// Half the difference between the means of two halves of the samples is distributed about as the
    /// error is, stratification included. It is averaged over the channels.
    pub half_difference: f32,
}

impl FilmPixel {
    /// A transparent image's noise is that which shows over a grey of this brightness, after exposure. So
    /// noise in alpha alone, as in a caught shadow, counts too.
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
