//! The top level of a scene, with its camera and surroundings.

use super::{Animation, Color, Image, Light, Material, Named, Object, Render, Vector};
use crate::error::Diagnostic;

/// This is the newest version of the format that the program reads.
const VERSION: u64 = 1;

/// Refuses a format version that this program does not read.
pub fn check_version(version: u64) -> Result<(), Diagnostic> {
    if version == VERSION {
        return Ok(());
    }
    let message = format!("the scene has format version {version}, but this program reads version {VERSION}");
    Err(Diagnostic::new(message).help((version > 0).then(|| "upgrade raytrace".to_owned())))
}

record! {
    /// A scene. Every field may be left out.
    #[derive(Default)]
    pub struct Scene {;
        /// The version of the format, which is 1. A newer one is refused.
        version: Option<u64>,
        /// The materials, shapes, lights and objects of these files are merged in.
        include: Vec<String>,
        /// The picture's size, sampling and tone.
        image: Image,
        /// The method that renders the scene.
        render: Render,
        /// Where the picture is seen from. By default the objects are framed.
        camera: Camera,
        /// Rays that leave the scene see this colour, by default black.
        background: Option<Color>,
        /// An image of the surroundings takes the place of the background.
        environment: Option<Environment>,
        /// An even haze scatters light.
        fog: Option<Fog>,
        /// Surfaces fade toward a colour with their distance.
        depth_cue: Option<DepthCue>,
        /// Colours are shaded and averaged as display values, which this curve then makes linear.
        gamma: Option<Gamma>,
        /// Under Whitted, this light comes from all sides. By default it is 0.1.
        ambient: Option<Color>,
        /// If the field is left out, a rig of lights follows the camera.
        lights: Option<Vec<Light>>,
        /// Objects refer to these materials by name.
        materials: Named<Material>,
        /// These objects are drawn only through `Instance`.
        shapes: Named<Object>,
        /// Values that change from frame to frame.
        animation: Option<Animation>,
        /// What to draw.
        objects: Vec<Object>,
    }
}

record! {
    /// A latitude-longitude image, with +Y at its top and -Z in its centre.
    pub struct Environment {;
        /// The image. Without it, the built-in studio is used.
        file: Option<String>,
        /// A factor for its radiance, by default 1.
        intensity: Option<f64>,
        /// It is turned about Y by this many degrees.
        rotate: Option<f64>,
        /// Under Whitted, each hit gathers its light with this many pairs of rays.
        rays: u32,
    }
}

record! {
    /// A ball of even fog.
    pub struct Fog {
        /// Light keeps e^-density of itself over each unit of length.
        density: f64;
        /// This share of the rest is scattered, and not absorbed. By default it is white.
        color: Option<Color>,
        /// From -0.99 to 0.99. Above 0, fog glows most toward a light.
        anisotropy: Option<f64>,
        /// Each light is sampled at this many points along an eye ray, by default 4.
        steps: Option<u32>,
        /// The ball's centre, by default that of the scene.
        center: Option<Vector>,
        /// The ball's radius, by default enough to hold the scene twice over.
        radius: Option<f64>,
    }
}

record! {
    /// The view. What is left out follows from the objects.
    #[derive(Default)]
    pub struct Camera {;
        /// The camera's position.
        from: Option<Vector>,
        /// The camera looks at this point.
        at: Option<Vector>,
        /// This direction is up in the picture, by default +Y.
        up: Option<Vector>,
        /// The angle in degrees from the top edge to the bottom edge, by default 40.
        fov: Option<f64>,
        /// Rays are parallel, and the view is this high.
        orthographic: Option<f64>,
        /// This rectangle about `at` is the picture, in the place of `fov` and `orthographic`.
        window: Option<Window>,
        /// The lens's diameter, for depth of field.
        aperture: f64,
        /// Things at this distance are sharp, by default those at `at`.
        focus: Option<f64>,
    }
}

record! {
    /// A parallelogram in space that is the picture.
    pub struct Window {
        /// This leads from the picture's left edge to its right edge.
        right: Vector,
        /// This leads from the picture's bottom edge to its top edge.
        up: Vector;
        /// Rays are parallel to the line from `from` to `at`.
        parallel: bool,
    }
}

record! {
    /// A fading of surfaces with their distance.
    pub struct DepthCue {
        /// A surface this far away keeps 1/e of its own colour.
        distance: f64;
        /// Surfaces fade toward this colour, which is by default the background's.
        color: Option<Color>,
        /// Every surface keeps at least this share of its own colour.
        minimum: f64,
    }
}

/// The curve from a scene's numbers to linear light.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub enum Gamma {
    /// The curve of sRGB.
    Srgb,
    /// A plain power with this exponent.
    Power(f64),
}
