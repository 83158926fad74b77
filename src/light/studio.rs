//! The built-in environment: a photographer's studio.
//!
//! A grey sweep lies below and around the subject, and is what a camera that looks level or down sees.
//! Softboxes hang above it against a dark ceiling, which gives metal and glass edges to mirror.

use crate::color::Color;
use crate::math::{Vec3, sin_cos_degrees};
use crate::parallel;

pub const WIDTH: usize = 512;
const HEIGHT: usize = WIDTH / 2;

/// A rectangular lamp. Its azimuth runs from +Z toward +X, and its sides are tangents of half angles.
struct Softbox {
    azimuth: f64,
    elevation: f64,
    half_size: [f64; 2],
    radiance: [f32; 3],
}

/// These are the key, the fill and the rim, placed for the view that automatic framing takes.
const SOFTBOXES: [Softbox; 3] = [
    Softbox { azimuth: -8.0, elevation: 46.0, half_size: [0.42, 0.3], radiance: [5.6, 5.45, 5.2] },
    Softbox { azimuth: 92.0, elevation: 34.0, half_size: [0.4, 0.2], radiance: [1.7, 1.8, 1.95] },
    Softbox { azimuth: 205.0, elevation: 52.0, half_size: [0.55, 0.16], radiance: [3.0, 3.0, 3.0] },
];

/// Returns the studio as a latitude-longitude image, in rows of [`WIDTH`].
pub fn texels() -> Vec<Color> {
    let frames = SOFTBOXES.each_ref().map(|lamp| {
        let forward = direction(lamp.azimuth, lamp.elevation);
        let side = Vec3::Y.cross(forward).normalize();
        [side, forward.cross(side), forward]
    });
    parallel::tabulate(WIDTH * HEIGHT, |index| {
        let [across, down] =
            [index % WIDTH, index / WIDTH].map(|step| (step as f64 + 0.5) * 360.0 / WIDTH as f64);
        let toward = direction(-across, 90.0 - down);
        SOFTBOXES.iter().zip(frames).fold(room(toward), |sum, (lamp, frame)| {
            let [x, y, depth] = frame.map(|axis| axis.dot(toward));
            let inside =
                |offset: f64, half: f64| smoothstep(half + 0.02, half - 0.02, offset.abs() / depth.max(1e-9));
            sum + Color::from(lamp.radiance)
                * (inside(x, lamp.half_size[0]) * inside(y, lamp.half_size[1])) as f32
        })
    })
}

fn direction(azimuth: f64, elevation: f64) -> Vec3 {
    let ((sin_azimuth, cos_azimuth), (y, level)) = (sin_cos_degrees(azimuth), sin_cos_degrees(elevation));
    Vec3::new(sin_azimuth * level, y, cos_azimuth * level)
}

/// The sweep is brightest behind the subject, and darkens toward the camera's sides and underfoot.
fn room(toward: Vec3) -> Color {
    let behind = -(0.57 * toward.x + 0.82 * toward.z);
    let flags = smoothstep(0.45, 0.2, (behind - 0.05).abs()) * smoothstep(-0.9, -0.6, toward.y);
    let sweep = (0.1 + 0.24 * smoothstep(-1.0, -0.1, toward.y)) * (1.0 - 0.75 * flags);
    let grey = sweep + (0.12 - sweep) * smoothstep(0.1, 0.6, toward.y);
    Color::new(0.98, 1.0, 1.04) * grey as f32
}

fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
