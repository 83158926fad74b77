//! Every material as the terms of the classic shading model.

use crate::material::{Finish, Phong};
use crate::math::lanes::{F32x8, Simd};
use crate::rays::BLOCK;

#[derive(Clone, Copy, Default)]
pub struct Response<T = f32> {
    pub diffuse: T,
    pub specular: T,
    pub shininess: T,
    pub reflect: T,
    pub transmit: T,
    pub ior: T,
    pub emit: T,
    /// 1 where the colour tints highlights and reflections, else 0.
    pub metal: T,
    /// 1 where Fresnel shares out `transmit`, and the colour tints what passes, else 0.
    pub glass: T,
}

impl From<Finish> for Response {
    fn from(finish: Finish) -> Self {
        // The lobe of a microfacet surface with this roughness, kept wide enough to show.
        let shininess = |roughness: f32| {
            let square = (roughness * roughness).max(0.02);
            (0.5 / (square * square)).max(1.0)
        };
        let none = Self { ior: 1.0, ..Self::default() };
        match finish {
            Finish::Phong(Phong { diffuse, specular, shininess, reflect, transmit, ior }) => {
                Self { diffuse, specular, shininess, reflect, transmit, ior, ..none }
            }
            Finish::Plastic { roughness } => Self {
                diffuse: 1.0,
                specular: 0.6 * (1.0 - roughness),
                shininess: shininess(roughness),
                ..none
            },
            Finish::Metal { roughness } => {
                let diffuse = (1.4 * roughness).min(0.4 + 0.5 * roughness);
                Self {
                    diffuse,
                    specular: 1.0 - 0.7 * roughness,
                    shininess: shininess(roughness),
                    reflect: 1.0 - diffuse,
                    metal: 1.0,
                    ..none
                }
            }
            Finish::Glass { ior, roughness } => {
                let specular = (2.0 * (ior - 1.0).abs()).min(0.8) * (1.0 - roughness);
                Self { specular, shininess: shininess(roughness), transmit: 1.0, ior, glass: 1.0, ..none }
            }
            Finish::Emissive { intensity } => Self { emit: intensity, ..none },
        }
    }
}

impl<S: Simd> Response<F32x8<S>> {
    #[inline(always)]
    pub fn gather(simd: S, table: &[Response], materials: &[u32; BLOCK]) -> Self {
        macro_rules! fields {
            (|$pick:ident| $value:expr) => {
                fields!(@each $pick, $value, diffuse specular shininess reflect transmit ior emit metal glass)
            };
            (@each $pick:ident, $value:expr, $($field:ident)*) => {
                Self { $($field: {
                    let $pick = |lane: usize| table[materials[lane] as usize].$field;
                    $value
                },)* }
            };
        }
        if *materials == [materials[0]; BLOCK] {
            fields!(|pick| F32x8::splat(simd, pick(0)))
        } else {
            fields!(|pick| F32x8::load(
                simd,
                &[pick(0), pick(1), pick(2), pick(3), pick(4), pick(5), pick(6), pick(7)]
            ))
        }
    }
}
