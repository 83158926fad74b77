//! Materials and lights as they are written.

use super::Vector;
use super::input::Input;
use super::textures::{Bump, Color, Texture};

variants! {
    /// What a surface is made of.
    pub enum Material, sharing MaterialFields {
        /// The surface's colour.
        color: Option<Color>,
        /// A colour that varies, in place of `color`.
        texture: Option<Texture>,
        /// A tilt of the shading normal.
        bump: Option<Bump>,
        /// This share of the surface is there at all, by default 1.
        opacity: Option<Input<f64>>,
    } {
        /// A surface with no shine.
        Matte {},
        /// A colour under a clear coat.
        Plastic {;
            /// From 0 for a mirror to 1.
            roughness: Option<f64>,
        },
        /// A tinted mirror.
        Metal {;
            /// From 0 for a mirror to 1.
            roughness: Option<f64>,
        },
        /// A clear solid or sheet that reflects by Fresnel's equations.
        Glass {;
            /// The index of refraction.
            ior: Option<f64>,
            /// From 0 for a mirror to 1.
            roughness: Option<f64>,
            /// White light takes `color` over this length, and the surface does not tint.
            distance: Option<f64>,
            /// The glass has no thickness, and light passes it unbent.
            thin: bool,
            /// Where clear solids overlap, the space belongs to the higher priority.
            priority: i32,
        },
        /// A surface that shines from its front, and reflects nothing.
        Emissive {;
            /// A factor for the emitted light, by default 1.
            intensity: Option<f64>,
        },
        /// The classic model of highlights, mirroring and transparency.
        Phong {;
            /// The strength of the diffuse term, by default 1.
            diffuse: Option<f64>,
            /// The strength of Phong's highlight.
            specular: Option<f64>,
            /// The exponent of Phong's highlight, by default 50.
            shininess: Option<f64>,
            /// The share that is mirrored.
            reflect: Option<f64>,
            /// The share that passes through untinted.
            transmit: Option<f64>,
            /// The index of refraction.
            ior: Option<f64>,
        },
        /// The metallic-roughness model of glTF.
        Pbr {;
            /// The share that is metal.
            metallic: Option<Input<f64>>,
            /// From 0 for a mirror to 1.
            roughness: Option<Input<f64>>,
            /// The surface shines with this colour.
            emission: Option<Input<Color>>,
            /// A factor for the emitted light, by default 1.
            intensity: Option<f64>,
            /// The index of refraction.
            ior: Option<f64>,
            /// This share of what is not metal is glass.
            transmission: Option<Input<f64>>,
            /// The share that lies under a clear varnish.
            clearcoat: Option<Input<f64>>,
            /// The varnish's roughness.
            clearcoat_roughness: Option<Input<f64>>,
            /// A factor for all that the plastic's surface reflects, by default 1.
            specular: Option<Input<f64>>,
            /// A factor for what the plastic's surface reflects head on.
            specular_color: Option<Input<Color>>,
            /// The glass has no thickness, and light passes it unbent.
            thin: bool,
            /// Within the glass, white light takes this colour over `distance`.
            attenuation: Option<Color>,
            /// The length over which light takes `attenuation`.
            distance: Option<f64>,
        },
        /// A model for illustration, each of whose terms is set on its own.
        Classic {;
            /// The share of the scene's ambient light that it takes, by default all.
            ambient: Option<Color>,
            /// The surface shines with this colour.
            emission: Option<Color>,
            /// The strength of the diffuse term, by default 1.
            diffuse: Option<f64>,
            /// Above 1, the surface darkens sooner as it turns from a light.
            brilliance: Option<f64>,
            /// The strength of Phong's highlight.
            specular: f64,
            /// The exponent of Phong's highlight, by default 50.
            shininess: Option<f64>,
            /// The strength of Blinn's highlight.
            blinn: f64,
            /// The exponent of Blinn's highlight, by default 200.
            blinn_shininess: Option<f64>,
            /// The share of the highlights that takes the colour.
            metallic: f64,
            /// The share that is mirrored.
            reflect: Option<Color>,
            /// The share that is mirrored at grazing angles, by default `reflect`.
            grazing_reflect: Option<Color>,
            /// The exponent with which `grazing_reflect` is reached, by default 1.
            reflect_falloff: Option<f64>,
            /// Fresnel's equations lead from `reflect` to `grazing_reflect`.
            fresnel: bool,
            /// The share of the mirroring that takes the colour.
            reflect_metallic: f64,
            /// What is reflected is taken out of what is transmitted.
            conserve: bool,
            /// The share that passes through with the colour.
            filter: Option<Input<f64>>,
            /// The share that passes through untinted.
            transmit: Option<Input<f64>>,
            /// A dark filter is denser than a bright one.
            filter_covers: bool,
            /// The index of refraction.
            ior: Option<f64>,
            /// The depth cue does not reach inside, even if `ior` is 1.
            airtight: bool,
            /// All shadow rays pass through.
            no_shadow: bool,
        },
        /// Shows what is behind it, darkened by the shadows that fall on it.
        ShadowCatcher {},
    }
}

impl Material {
    /// Returns the materials that every scene has, by name. The first is the default.
    pub fn built_in() -> [(&'static str, Self); 5] {
        let metal =
            |roughness, color| Self::Metal { roughness, color, texture: None, bump: None, opacity: None };
        [
            (
                "plastic",
                Self::Plastic { roughness: None, color: None, texture: None, bump: None, opacity: None },
            ),
            ("matte", Self::Matte { color: None, texture: None, bump: None, opacity: None }),
            ("metal", metal(None, None)),
            ("mirror", metal(Some(0.0), Some(Color::Linear((0.95, 0.95, 0.95))))),
            (
                "glass",
                Self::Glass {
                    ior: None,
                    roughness: None,
                    distance: None,
                    thin: false,
                    priority: 0,
                    color: None,
                    texture: None,
                    bump: None,
                    opacity: None,
                },
            ),
        ]
    }
}

variants! {
    /// A light that rays cannot hit.
    pub enum Light, sharing LightFields {
        /// The light's colour, by default white.
        color: Option<Color>,
        /// A factor for the colour. At 1, a matte surface that faces the light shows its own colour.
        intensity: Option<f64>,
        /// An animation finds the light by this name.
        name: Option<String>,
        /// Departures from physics, for illustration.
        adjust: Option<Adjust>,
    } {
        /// Shines in all directions.
        Point {
            /// The light's centre.
            position: Vector;
            /// A radius above 0 softens shadows.
            radius: f64,
            /// The light falls with the square of the distance.
            falloff: bool,
        },
        /// Shines within a cone.
        Spot {
            /// The light's centre.
            position: Vector,
            /// The cone's axis leads to this point.
            at: Vector,
            /// The degrees from the axis to the edge.
            angle: f64;
            /// This outer share of the angle fades.
            softness: f64,
            /// A radius above 0 softens shadows.
            radius: f64,
            /// The light is a parallelogram with these sides, in place of `radius`.
            sides: Option<(Vector, Vector)>,
            /// The light falls with the square of the distance.
            falloff: bool,
        },
        /// Shines from infinitely far away.
        Directional {
            /// The light travels this way.
            direction: Vector;
            /// The source's apparent radius in degrees, which softens shadows.
            angle: f64,
        },
        /// A parallelogram that shines both ways.
        Area {
            /// One corner.
            corner: Vector,
            /// One side from that corner.
            u: Vector,
            /// The other side from that corner.
            v: Vector;
            /// The light falls with the square of the distance.
            falloff: bool,
        },
    }
}

record! {
    /// A light's departures from physics.
    #[derive(Default)]
    pub struct Adjust {;
        /// The light casts no shadows and makes no highlights.
        fill: bool,
        /// The light's strength at a distance d is 2 / (1 + (d / distance)^power).
        fade: Option<Fade>,
        /// A spotlight is dimmed by this power of the cosine to its axis.
        tightness: f64,
        /// Only what lies in front of this point casts shadows of a directional light.
        start: Option<Vector>,
        /// Under `Whitted`, each hit sends this many shadow rays to a light that has a size.
        rays: u32,
    }
}

record! {
    /// A fading of a light with distance.
    pub struct Fade {
        /// The light has its full strength at this distance.
        distance: f64,
        /// It fades by this power beyond.
        power: f64;
    }
}
