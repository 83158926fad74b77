//! The most that a scene may ask for. Each is far above real use.

/// Pixels along either side of the image.
pub const IMAGE_SIDE: u32 = 65_535;
pub const IMAGE_PIXELS: u64 = 1 << 30;
pub const SAMPLES: u32 = 65_536;
pub const DEPTH: u32 = 1024;
/// Any number in a scene. Fourth powers of lengths must stay finite.
pub const MAGNITUDE: f64 = 1e60;
/// Colours, intensities and other factors of light, which are single precision.
pub const BRIGHTNESS: f64 = 1e18;
/// Objects within objects.
pub const NESTING: usize = 256;
/// Instances within instances.
pub const INSTANCE_DEPTH: usize = 32;
/// Instances once all nested ones are counted out.
pub const INSTANCES: u64 = 100_000_000;
/// Primitives held in memory.
pub const PRIMITIVES: usize = 200_000_000;
/// Objects copied out of `shapes` for instances inside CSG.
pub const COPIES: u64 = 5_000_000;
/// Includes within includes.
pub const INCLUDE_DEPTH: usize = 64;
/// Included files in all.
pub const INCLUDES: usize = 10_000;
/// Corners of one face of a mesh.
pub const FACE_CORNERS: usize = 32_768;
pub const POLYHEDRON_PLANES: usize = 4096;
/// Pixels along either side of a texture.
pub const TEXTURE_SIDE: u32 = 16_384;
/// Pixels in all of a scene's images together.
pub const TEXELS: u64 = 1 << 31;
/// Any one file.
pub const FILE_BYTES: u64 = 1 << 34;
pub const FRAMES: u32 = 1_000_000;
/// Animated objects times frames.
pub const POSES: u64 = 100_000_000;

pub fn check_size([width, height]: [u32; 2]) -> Result<(), String> {
    within("the width", width, IMAGE_SIDE)?;
    within("the height", height, IMAGE_SIDE)?;
    if u64::from(width) * u64::from(height) > IMAGE_PIXELS {
        return Err(format!("{width}x{height} is more than the limit of {IMAGE_PIXELS} pixels"));
    }
    Ok(())
}

pub fn check_samples(samples: u32) -> Result<(), String> {
    within("samples", samples, SAMPLES)
}

pub fn check_depth(depth: u32) -> Result<(), String> {
    within("depth", depth, DEPTH)
}

fn within(what: &str, value: u32, limit: u32) -> Result<(), String> {
    if (1..=limit).contains(&value) {
        Ok(())
    } else {
        Err(format!("{what} must be from 1 to the limit of {limit}, not {value}"))
    }
}

/// The parser and the checks after it each meet this limit.
pub fn nested_too_deep() -> String {
    format!("objects are nested more than the limit of {NESTING} deep")
}
