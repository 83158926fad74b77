//! These limits bound what a scene may ask for. Each is far above real use.

/// An image has at most this many pixels along either side.
pub const IMAGE_SIDE: u32 = 65_535;
pub const IMAGE_PIXELS: u64 = 1 << 30;
pub const SAMPLES: u32 = 65_536;
pub const DEPTH: u32 = 1024;
/// One sample may take this many rays for occlusion, the environment or a light, and as many steps through fog.
pub const RAYS_PER_SAMPLE: f64 = 1024.0;
/// No number in a scene may be larger than this, since fourth powers of lengths must stay finite.
pub const MAGNITUDE: f64 = 1e60;
/// This bounds colours, intensities and other factors of light, which are single precision.
pub const BRIGHTNESS: f64 = 1e18;
/// Objects may be nested this deep.
pub const NESTING: usize = 256;
/// Instances may be nested this deep.
pub const INSTANCE_DEPTH: usize = 32;
/// A scene may have this many instances once all nested ones are expanded.
pub const INSTANCES: u64 = 100_000_000;
/// A scene may hold this many primitives in memory.
pub const PRIMITIVES: usize = 200_000_000;
/// Instances inside CSG may copy this many objects and faces out of `shapes`.
pub const COPIES: u64 = 5_000_000;
/// Includes may be nested this deep.
pub const INCLUDE_DEPTH: usize = 64;
/// A scene may include this many files in all.
pub const INCLUDES: usize = 10_000;
/// One face of a mesh may have this many corners.
pub const FACE_CORNERS: usize = 32_768;
pub const POLYHEDRON_PLANES: usize = 4096;
/// A texture has at most this many pixels along either side.
pub const TEXTURE_SIDE: u32 = 16_384;
/// All of a scene's images together may have this many pixels.
pub const TEXELS: u64 = 1 << 31;
/// No file may be longer than this.
pub const FILE_BYTES: u64 = 1 << 34;
pub const FRAMES: u32 = 1_000_000;
/// The number of animated objects times the number of frames may be this large.
pub const POSES: u64 = 100_000_000;

/// The loops, macros and includes of a POV-Ray scene may read about this many tokens.
pub const POV_STEPS: u64 = if IS_FUZZING { 1 << 18 } else { 200_000_000 };
/// It may make this many bytes of objects, arrays and strings, whether or not it keeps them.
pub const POV_BYTES: u64 = if IS_FUZZING { 1 << 24 } else { 2 << 30 };
/// Both grow by this much for each byte of its files, so that no export is too large.
pub const POV_ALLOWANCE_PER_BYTE: u64 = 32;
/// A fuzzer should spend little time on endless loops.
#[allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]
const IS_FUZZING: bool = cfg!(fuzzing);
/// Its macros, loops and includes may be nested this deep.
pub const POV_CALLS: usize = 500;
/// Its brackets, and its objects, may be nested this deep.
pub const POV_NESTING: usize = 2000;
/// One of its arrays may have this many elements, and one of its strings this many bytes.
pub const POV_ARRAY: usize = 20_000_000;
pub const POV_STRING: usize = 1 << 20;
/// No entry of a glTF node's transform may be larger, so that its points stay within [`MAGNITUDE`].
pub const GLTF_TRANSFORM: f64 = 1e20;
/// Compressed glTF data may expand to this many bytes for each of [`gltf_elements`].
pub const GLTF_ELEMENT_BYTES: u64 = 64;

/// Returns how many vertices and faces together a glTF model of some size may expand to.
pub fn gltf_elements(file_bytes: u64) -> u64 {
    ((1 << 22) + 32 * file_bytes).min(2 * PRIMITIVES as u64)
}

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

pub fn check_noise(noise: f64) -> Result<(), String> {
    if (0.0..=1.0).contains(&noise) { Ok(()) } else { Err(format!("noise must be from 0 to 1, not {noise}")) }
}

fn within(what: &str, value: u32, limit: u32) -> Result<(), String> {
    if (1..=limit).contains(&value) {
        Ok(())
    } else {
        Err(format!("{what} must be from 1 to the limit of {limit}, not {value}"))
    }
}

/// Returns the message for passing [`NESTING`], which both the parser and lowering check.
pub fn nested_too_deep() -> String {
    format!("objects are nested more than the limit of {NESTING} deep")
}
