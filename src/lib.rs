//! An exact, fast and reproducible CPU ray tracer.
//!
//! ```
//! use raytrace::{RenderOptions, Scene};
//!
//! let scene = Scene::parse(r#"(objects: [Sphere(center: (0, 0, 0), radius: 1, color: "tomato")])"#)?;
//!
//! let hits = scene.cast(&[([0.0, 0.0, 5.0], [0.0, 0.0, -1.0])]);
//! assert_eq!(hits[0].as_ref().map(|hit| hit.t), Some(4.0));
//!
//! let mut options = RenderOptions::default();
//! options.size = Some([64, 48]);
//! let image = scene.render(&options)?.image;
//! let [red, green, ..] = image.pixel(32, 24);
//! assert!(red > green);
//! # Ok::<(), raytrace::Error>(())
//! ```
//!
//! [`Image::compare`] shows a golden-image check.

#![cfg_attr(
    not(feature = "cli"),
    expect(dead_code, unused_imports, reason = "some crate-private items serve only the command line")
)]

mod animation;
mod buffer;
mod bvh;
mod camera;
#[cfg(test)]
mod checklist;
#[cfg(feature = "cli")]
mod cli;
mod color;
mod compare;
mod description;
mod error;
mod files;
mod film;
mod formats;
mod integrator;
mod light;
mod limits;
mod lower;
mod material;
mod math;
mod mesh;
mod output;
mod parallel;
mod paths;
mod rays;
mod render;
mod sampling;
mod scene;
mod shape;
mod source;
mod text;
mod texture;
mod world;

pub use compare::{Allowance, Criteria};
pub use error::{Error, Warning};
pub use film::Image;
pub use integrator::{IntegratorKind, RayCounts};
pub use render::{Aov, Hit};
pub use scene::{Render, RenderOptions, Scene};

/// The `raytrace` program. Not part of the library's API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
