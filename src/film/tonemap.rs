//! Fits bright light into what a screen can show.

/// A tone-mapping curve. It applies to sRGB images; floating-point ones stay linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub enum Tonemap {
    /// Cuts each channel off at 1.
    Clamp,
    /// Rolls highlights off toward white, as film does.
    Filmic,
}

impl Tonemap {
    #[inline(always)]
    pub fn apply(self, linear: f32) -> f32 {
        match self {
            Self::Clamp => linear,
            // This is Narkowicz's rational fit to the ACES curve. The factor 0.723 maps 0.18 to 0.18.
            Self::Filmic => {
                let x = 0.723 * linear.min(1e3);
                x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
            }
        }
    }
}
