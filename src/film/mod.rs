//! Pictures in memory.

mod gamma;
mod image;
mod layout;
mod region;
mod tonemap;

pub use self::image::Image;
pub use gamma::Gamma;
pub use layout::{Layout, Precision};
pub use region::Region;
pub use tonemap::Tonemap;
