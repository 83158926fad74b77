//! Path vertices on surfaces or in fog, eight at a time.

use std::f64::consts::PI;

use crate::integrator::state::ColorLanes;
use crate::integrator::surface::ShadingGeometry;
use crate::light::Fog;
use crate::material::microfacet::{reflect, relative_index};
use crate::material::{Bsdf, BsdfEval, BsdfSample, MaterialParams, phong_highlight};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Matrix, Ray, Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct PathVertex<S: Simd> {
    simd: S,
    /// These masks tell the lanes on a surface from those in fog, where the local Z axis is the ray's
    /// direction.
    pub surface: u8,
    pub in_fog: u8,
    point: Vec3<F64x8<S>>,
    offset: Vec3<F64x8<S>>,
    terminator_offset: Option<F64x8<S>>,
    local_from_world: Matrix<F32x8<S>>,
    bsdf: Bsdf<F32x8<S>>,
    /// This and the next two fields give the Phong highlight, which stands for a light's image in a
    /// smooth mirror.
    reflected_wo: Vec3<F32x8<S>>,
    specular: ColorLanes<S>,
    shininess: F32x8<S>,
}

impl<S: Simd> PathVertex<S> {
    /// Makes the vertices at which `ray` ends: at `surfaces` in the lanes `surface`, and at `t` in the
    /// lanes `in_fog`.
    #[inline(always)]
    pub fn new(
        simd: S,
        [surface, in_fog]: [u8; 2],
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        surfaces: &ShadingGeometry<S>,
        params: &MaterialParams<F32x8<S>>,
        color: ColorLanes<S>,
    ) -> Self {
        let (mut point, mut offset, mut normal) = (surfaces.point, surfaces.offset, surfaces.normal);
        let specular_lanes = params.is_specular().bits() & surface;
        if specular_lanes != 0 {
            let bent = surfaces.bent_normal(simd, -ray.direction, params.transmit.positive().bits());
            normal = Vec3::select(F64x8::mask(simd, specular_lanes), bent, normal);
        }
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
        let eta = relative_index(params.ior, F32x8::mask(simd, surfaces.front));
        let bsdf = Bsdf::new(params, color, wo, eta);
        let (specular, shininess) = params.delta_highlight(color);
        Self {
            simd,
            surface,
            in_fog,
            point,
            offset,
            terminator_offset: surfaces.terminator_offset,
            local_from_world,
            bsdf,
            reflected_wo: reflect(wo, Vec3::Z.broadcast(eta)),
            specular,
            shininess,
        }
    }

    /// Returns the lanes in which sampling an emitter or the environment can contribute.
    #[inline(always)]
    pub fn non_specular_lanes(&self) -> u8 {
        self.bsdf.non_delta_lanes() & self.surface | self.in_fog
    }

    /// Returns the point, offset to the side of the surface that the ray came from.
    #[inline(always)]
    pub fn origin(&self) -> Vec3<F64x8<S>> {
        self.point + self.offset
    }

    /// Moves a shadow ray's origin to the curved surface that a face approximates, against the shadow
    /// terminator artefact.
    #[inline(always)]
    pub fn offset_for_terminator(&self, ray: Ray<F64x8<S>>) -> Ray<F64x8<S>> {
        let Some(terminator_offset) = self.terminator_offset else { return ray };
        Ray { origin: ray.origin + self.local_from_world.0[2].widen() * terminator_offset, ..ray }
    }

    /// Spawns a ray from the side of the surface that `direction` points to, by the shading normal. If the
    /// true surface is in its way, it hits that and scatters again, so its light is not lost.
    #[inline(always)]
    pub fn ray(&self, direction: Vec3<F64x8<S>>) -> Ray<F64x8<S>> {
        let below = F64x8::mask(self.simd, self.lanes_below(direction));
        Ray { origin: self.point + Vec3::select(below, -self.offset, self.offset), direction }
    }

    /// Returns the lanes in which `direction` leads through the surface.
    #[inline(always)]
    pub fn transmitted_lanes(&self, direction: Vec3<F64x8<S>>) -> u8 {
        self.lanes_below(direction) & self.surface
    }

    /// Returns the lanes in which `direction` points against the local Z axis.
    #[inline(always)]
    fn lanes_below(&self, direction: Vec3<F64x8<S>>) -> u8 {
        self.local_from_world.0[2].dot(direction.narrow()).negative().bits()
    }

    /// Evaluates the BSDF, or in fog the phase function, for a direction in world coordinates.
    #[inline(always)]
    pub fn eval(&self, fog: Option<&Fog>, direction: Vec3<F64x8<S>>) -> BsdfEval<F32x8<S>> {
        let wi = self.local_from_world * direction.narrow();
        let on_surface = self.bsdf.eval(wi);
        let Some(fog) = fog else { return on_surface };
        let (in_fog, phase) =
            (F32x8::mask(self.simd, self.in_fog), warp::henyey_greenstein(fog.anisotropy, wi.z));
        BsdfEval {
            value: Vec3::select(in_fog, fog.albedo.to_lanes(self.simd) * phase, on_surface.value),
            pdf: F32x8::select(in_fog, phase, on_surface.pdf),
        }
    }

    /// Returns the radiance reflected from a light of colour 1 in `direction`, and the lanes that face
    /// it.
    #[inline(always)]
    pub fn eval_light(&self, direction: Vec3<F64x8<S>>) -> (ColorLanes<S>, u8) {
        let wi = self.local_from_world * direction.narrow();
        let mut color = self.bsdf.eval(wi).value * wi.z.constant(PI);
        if self.specular.max_component().positive().bits() & self.surface != 0 {
            color = color + self.specular * phong_highlight(self.reflected_wo.dot(wi), self.shininess);
        }
        (color, wi.z.positive().bits() & self.surface)
    }

    /// Samples the BSDF or the phase function, and also returns the lanes that refract. The direction
    /// is in world coordinates, and only roughly normalized.
    #[inline(always)]
    pub fn sample(
        &self,
        fog: Option<&Fog>,
        u: [F32x8<S>; 2],
        u_lobe: F32x8<S>,
    ) -> (BsdfSample<F32x8<S>>, u8) {
        let mut sample = self.bsdf.sample(u, u_lobe);
        if let Some(fog) = fog.filter(|_| self.in_fog != 0) {
            let (in_fog, direction) =
                (F32x8::mask(self.simd, self.in_fog), warp::sample_henyey_greenstein(fog.anisotropy, u));
            sample = BsdfSample {
                direction: Vec3::select(in_fog, direction, sample.direction),
                weight: Vec3::select(in_fog, fog.albedo.to_lanes(self.simd), sample.weight),
                pdf: F32x8::select(in_fog, warp::henyey_greenstein(fog.anisotropy, direction.z), sample.pdf),
            };
        }
        let refracted = sample.direction.z.negative().bits() & self.surface;
        (BsdfSample { direction: self.local_from_world.transpose() * sample.direction, ..sample }, refracted)
    }
}
