//! Pictures in memory.

mod image;
mod layout;
mod region;
mod tonemap;

pub use self::image::Image;
pub use layout::{Layout, Precision};
pub use region::Region;
pub use tonemap::Tonemap;
