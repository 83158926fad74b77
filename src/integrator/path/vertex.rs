//! Eight places where paths turn: on surfaces, or in fog.

use std::f64::consts::PI;

use crate::integrator::state::Colors;
use crate::integrator::surface::SurfaceFrames;
use crate::light::Fog;
use crate::material::microfacet::reflect;
use crate::material::{Bsdf, BsdfEval, BsdfSample, MaterialParams, highlight};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Matrix, Ray, Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct PathVertex<S: Simd> {
    simd: S,
    /// The lanes on a surface, and those in fog. In fog the Z axis is the ray's direction.
    pub surface: u8,
    pub in_fog: u8,
    point: Vec3<F64x8<S>>,
    offset: Vec3<F64x8<S>>,
    terminator_offset: Option<F64x8<S>>,
    local_from_world: Matrix<F32x8<S>>,
    bsdf: Bsdf<F32x8<S>>,
    /// The classic highlight, which stands for a light's image in a sharp mirror.
    mirrored: Vec3<F32x8<S>>,
    specular: Colors<S>,
    shininess: F32x8<S>,
}

impl<S: Simd> PathVertex<S> {
    /// `ray` ends at `surfaces` in the lanes `surface`, and after `t` in the lanes `in_fog`.
    #[inline(always)]
    pub fn new(
        simd: S,
        [surface, in_fog]: [u8; 2],
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        surfaces: &SurfaceFrames<S>,
        params: &MaterialParams<F32x8<S>>,
        color: Colors<S>,
    ) -> Self {
        let (mut point, mut offset, mut normal) = (surfaces.point, surfaces.offset, surfaces.normal);
        if in_fog != 0 {
            let in_fog = F64x8::mask(simd, in_fog);
            (point, offset, normal) = (
                Vec3::select(in_fog, ray.at(t), point),
                Vec3::select(in_fog, Vec3::splat(t.zero()), offset),
                Vec3::select(in_fog, ray.direction, normal),
            );
        }
        let local_from_world = warp::orthonormal_basis(normal.narrow());
        let wo = local_from_world * -ray.direction.narrow();
        let bsdf = Bsdf::new(params, color, wo, F32x8::mask(simd, surfaces.front));
        let one = wo.x.constant(1.0);
        let specular = Vec3::select(params.metal.positive(), color, Vec3::splat(one))
            * params.specular.masked(!bsdf.rough());
        Self {
            simd,
            surface,
            in_fog,
            point,
            offset,
            terminator_offset: surfaces.terminator_offset,
            local_from_world,
            bsdf,
            mirrored: reflect(wo, Vec3::Z.broadcast(one)),
            specular,
            shininess: params.shininess,
        }
    }

    /// The lanes in which sampling an emitter or the sky can find anything.
    #[inline(always)]
    pub fn scatters(&self) -> u8 {
        self.bsdf.scatters().bits() & self.surface | self.in_fog
    }

    /// Just off the surface, on the viewer's side.
    #[inline(always)]
    pub fn origin(&self) -> Vec3<F64x8<S>> {
        self.point + self.offset
    }

    /// A shadow ray toward a light, started from the curved surface that a face stands for.
    #[inline(always)]
    pub fn raised(&self, ray: Ray<F64x8<S>>) -> Ray<F64x8<S>> {
        let Some(terminator_offset) = self.terminator_offset else { return ray };
        Ray { origin: ray.origin + self.local_from_world.0[2].widen() * terminator_offset, ..ray }
    }

    /// Leaves by the side of the surface that `direction` points to.
    #[inline(always)]
    pub fn ray(&self, direction: Vec3<F64x8<S>>) -> Ray<F64x8<S>> {
        let below =
            F64x8::mask(self.simd, self.local_from_world.0[2].dot(direction.narrow()).negative().bits());
        Ray { origin: self.point + Vec3::select(below, -self.offset, self.offset), direction }
    }

    #[inline(always)]
    pub fn eval(&self, fog: Option<&Fog>, direction: Vec3<F64x8<S>>) -> BsdfEval<F32x8<S>> {
        let local = self.local_from_world * direction.narrow();
        let own = self.bsdf.eval(local);
        let Some(fog) = fog else { return own };
        let (in_fog, phase) =
            (F32x8::mask(self.simd, self.in_fog), warp::henyey_greenstein(fog.anisotropy, local.z));
        BsdfEval {
            value: Vec3::select(in_fog, fog.color.to_lanes(self.simd) * phase, own.value),
            pdf: F32x8::select(in_fog, phase, own.pdf),
        }
    }

    /// What the surfaces send to the viewer of a light with colour 1, and the lanes that face it.
    #[inline(always)]
    pub fn lit_by(&self, direction: Vec3<F64x8<S>>) -> (Colors<S>, u8) {
        let local = self.local_from_world * direction.narrow();
        let mut color = self.bsdf.eval(local).value * local.z.constant(PI);
        if self.specular.max_component().positive().bits() & self.surface != 0 {
            color = color + self.specular * highlight(self.mirrored.dot(local), self.shininess);
        }
        (color, local.z.positive().bits() & self.surface)
    }

    /// The direction is in world coordinates, and only roughly a unit.
    #[inline(always)]
    pub fn sample(
        &self,
        fog: Option<&Fog>,
        pair: [F32x8<S>; 2],
        choice: F32x8<S>,
    ) -> (BsdfSample<F32x8<S>>, u8) {
        let mut bounce = self.bsdf.sample(pair, choice);
        if let Some(fog) = fog.filter(|_| self.in_fog != 0) {
            let (in_fog, direction) =
                (F32x8::mask(self.simd, self.in_fog), warp::sample_henyey_greenstein(fog.anisotropy, pair));
            bounce = BsdfSample {
                direction: Vec3::select(in_fog, direction, bounce.direction),
                weight: Vec3::select(in_fog, fog.color.to_lanes(self.simd), bounce.weight),
                pdf: F32x8::select(in_fog, warp::henyey_greenstein(fog.anisotropy, direction.z), bounce.pdf),
            };
        }
        let refracted = bounce.direction.z.negative().bits() & self.surface;
        (BsdfSample { direction: self.local_from_world.transpose() * bounce.direction, ..bounce }, refracted)
    }
}
