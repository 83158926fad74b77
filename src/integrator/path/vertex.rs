//! Eight places where paths turn: on surfaces, or in fog.

use std::f64::consts::PI;

use crate::integrator::surface::Surfaces;
use crate::integrator::work::Colors;
use crate::light::Fog;
use crate::material::microfacet::mirror;
use crate::material::{Bounce, Bsdf, Response, Scattering, highlight};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Matrix, Ray, Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct Vertex<S: Simd> {
    simd: S,
    /// The lanes on a surface, and those in fog. In fog the Z axis is the ray's direction.
    pub surface: u8,
    pub foggy: u8,
    point: Vec3<F64x8<S>>,
    lift: Vec3<F64x8<S>>,
    rise: Option<F64x8<S>>,
    local_from_world: Matrix<F32x8<S>>,
    bsdf: Bsdf<F32x8<S>>,
    /// The classic highlight, which stands for a light's image in a sharp mirror.
    mirrored: Vec3<F32x8<S>>,
    specular: Colors<S>,
    shininess: F32x8<S>,
}

impl<S: Simd> Vertex<S> {
    /// `ray` ends at `surfaces` in the lanes `surface`, and after `t` in the lanes `foggy`.
    #[inline(always)]
    pub fn new(
        simd: S,
        [surface, foggy]: [u8; 2],
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        surfaces: &Surfaces<S>,
        response: &Response<F32x8<S>>,
        color: Colors<S>,
    ) -> Self {
        let (mut point, mut lift, mut normal) = (surfaces.point, surfaces.lift, surfaces.normal);
        if foggy != 0 {
            let foggy = F64x8::mask(simd, foggy);
            (point, lift, normal) = (
                Vec3::select(foggy, ray.at(t), point),
                Vec3::select(foggy, Vec3::all(t.zero()), lift),
                Vec3::select(foggy, ray.direction, normal),
            );
        }
        let local_from_world = warp::basis(normal.narrow());
        let view = local_from_world * -ray.direction.narrow();
        let bsdf = Bsdf::new(response, color, view, F32x8::mask(simd, surfaces.front));
        let one = view.x.constant(1.0);
        let specular = Vec3::select(response.metal.positive(), color, Vec3::all(one))
            * response.specular.only(!bsdf.rough());
        Self {
            simd,
            surface,
            foggy,
            point,
            lift,
            rise: surfaces.rise,
            local_from_world,
            bsdf,
            mirrored: mirror(view, Vec3::Z.spread(one)),
            specular,
            shininess: response.shininess,
        }
    }

    /// The lanes in which sampling an emitter or the sky can find anything.
    #[inline(always)]
    pub fn scatters(&self) -> u8 {
        self.bsdf.scatters().bits() & self.surface | self.foggy
    }

    /// Just off the surface, on the viewer's side.
    #[inline(always)]
    pub fn origin(&self) -> Vec3<F64x8<S>> {
        self.point + self.lift
    }

    /// A shadow ray toward a light, started from the curved surface that a face stands for.
    #[inline(always)]
    pub fn raised(&self, ray: Ray<F64x8<S>>) -> Ray<F64x8<S>> {
        let Some(rise) = self.rise else { return ray };
        Ray { origin: ray.origin + self.local_from_world.0[2].widen() * rise, ..ray }
    }

    /// Leaves by the side of the surface that `direction` points to.
    #[inline(always)]
    pub fn ray(&self, direction: Vec3<F64x8<S>>) -> Ray<F64x8<S>> {
        let below =
            F64x8::mask(self.simd, self.local_from_world.0[2].dot(direction.narrow()).negative().bits());
        Ray { origin: self.point + Vec3::select(below, -self.lift, self.lift), direction }
    }

    #[inline(always)]
    pub fn scattering(&self, fog: Option<&Fog>, direction: Vec3<F64x8<S>>) -> Scattering<F32x8<S>> {
        let local = self.local_from_world * direction.narrow();
        let own = self.bsdf.scattering(local);
        let Some(fog) = fog else { return own };
        let (foggy, phase) = (F32x8::mask(self.simd, self.foggy), warp::phase(fog.anisotropy, local.z));
        Scattering {
            value: Vec3::select(foggy, fog.color.splat(self.simd) * phase, own.value),
            density: F32x8::select(foggy, phase, own.density),
        }
    }

    /// What the surfaces send to the viewer of a light with colour 1, and the lanes that face it.
    #[inline(always)]
    pub fn lit_by(&self, direction: Vec3<F64x8<S>>) -> (Colors<S>, u8) {
        let local = self.local_from_world * direction.narrow();
        let mut color = self.bsdf.scattering(local).value * local.z.constant(PI);
        if self.specular.largest().positive().bits() & self.surface != 0 {
            color = color + self.specular * highlight(self.mirrored.dot(local), self.shininess);
        }
        (color, local.z.positive().bits() & self.surface)
    }

    /// The direction is in world coordinates, and only roughly a unit.
    #[inline(always)]
    pub fn sample(&self, fog: Option<&Fog>, pair: [F32x8<S>; 2], choice: F32x8<S>) -> (Bounce<F32x8<S>>, u8) {
        let mut bounce = self.bsdf.sample(pair, choice);
        if let Some(fog) = fog.filter(|_| self.foggy != 0) {
            let (foggy, direction) =
                (F32x8::mask(self.simd, self.foggy), warp::phase_direction(fog.anisotropy, pair));
            bounce = Bounce {
                direction: Vec3::select(foggy, direction, bounce.direction),
                weight: Vec3::select(foggy, fog.color.splat(self.simd), bounce.weight),
                density: F32x8::select(foggy, warp::phase(fog.anisotropy, direction.z), bounce.density),
            };
        }
        let refracted = bounce.direction.z.negative().bits() & self.surface;
        (Bounce { direction: self.local_from_world.transpose() * bounce.direction, ..bounce }, refracted)
    }
}
