//! Pictures in memory.

mod denoise;
mod gamma;
mod image;
mod layout;
mod pixel;
mod region;
mod tonemap;

pub use self::image::Image;
pub use denoise::Denoiser;
pub use gamma::Gamma;
pub use layout::{Layout, Precision, Response, holding_highlights};
pub use pixel::{FilmPixel, NoiseEstimate};
pub use region::Region;
pub use tonemap::Tonemap;
