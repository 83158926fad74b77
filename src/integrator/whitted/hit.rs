//! The terms of Whitted's model at eight hits, and the rays that they spawn.

use super::PhongBlock;
use crate::color::Color;
use crate::integrator::state::ColorLanes;
use crate::integrator::surface::{ShadingGeometry, SurfaceBlock};
use crate::integrator::wavefront::{PathBlock, Wavefront};
use crate::material::MaterialParams;
use crate::material::microfacet::{self, Refraction, sample_visible_normal};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::sampling::warp;

/// A ray with less throughput is dropped, except from Phong surfaces up to [`PHONG_CUTOFF_DEPTH`].
const MIN_THROUGHPUT: f64 = 1.0 / 2048.0;
const PHONG_CUTOFF_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for
/// a sample whatever the depth and the materials.
const MAX_SPLITS: u8 = 12;

/// Eight hits, of which those in `live` are real.
pub struct WhittedHits<S: Simd> {
    live: u8,
    surface: ShadingGeometry<S>,
    pub params: MaterialParams<F32x8<S>>,
    color: ColorLanes<S>,
    t: F64x8<S>,
    /// The outgoing direction points back along the ray.
    wo: Vec3<F64x8<S>>,
}

impl<S: Simd> WhittedHits<S> {
    #[inline(always)]
    pub fn new(
        simd: S,
        block: &SurfaceBlock,
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        params: MaterialParams<F32x8<S>>,
    ) -> Self {
        Self {
            live: block.hit,
            surface: block.geometry(simd, ray, t),
            params,
            color: block.color.load(simd),
            t,
            wo: -ray.direction,
        }
    }

    /// Returns the surface's colour where `tinted` is 1, and white where it is 0.
    #[inline(always)]
    fn tint(&self, tinted: F32x8<S>) -> ColorLanes<S> {
        Vec3::select(tinted.positive(), self.color, Vec3::splat(tinted.constant(1.0)))
    }

    /// Fills `phong`, and returns the ambient and emitted light.
    #[inline(always)]
    pub(super) fn prepare(&self, simd: S, phong: &mut PhongBlock, ambient: Color) -> ColorLanes<S> {
        let (diffuse, normal) = (self.color * self.params.diffuse, self.surface.normal.narrow());
        phong.origin = (self.surface.point + self.surface.offset).arrays();
        (phong.normal, phong.diffuse) = (normal.arrays(), diffuse.arrays());
        phong.terminator_offset = self.surface.terminator_offset.map(F64x8::array);
        phong.has_diffuse = diffuse.max_component().positive().bits();
        phong.has_specular = self.params.specular.positive().bits() & self.live;
        if phong.has_specular != 0 {
            phong.reflected_wo = microfacet::reflect(self.wo.narrow(), normal).arrays();
            phong.specular = (self.tint(self.params.metal) * self.params.specular).arrays();
            phong.shininess = self.params.shininess.array();
        }
        diffuse.component_mul(ambient.to_lanes(simd))
            + self.color * self.params.emission.masked(F32x8::mask(simd, self.surface.front))
    }

    /// Replaces the normal of a rough surface with a sampled microfacet normal, unless that would
    /// reflect the ray below the surface.
    #[inline(always)]
    pub fn sample_microfacet_normal(&mut self, simd: S, u: [F32x8<S>; 2]) {
        let basis = warp::orthonormal_basis(self.surface.normal.narrow());
        let wo = basis * self.wo.narrow();
        let wm = sample_visible_normal(self.params.alpha, wo, u);
        let usable =
            self.params.alpha.positive() & wo.z.positive() & microfacet::reflect(wo, wm).z.positive();
        self.surface.normal = Vec3::select(
            F64x8::mask(simd, usable.bits()),
            (basis.transpose() * wm).widen().normalize(),
            self.surface.normal,
        );
    }

    /// Adds the reflected and the refracted rays to their wavefronts, and returns their counts.
    #[inline(always)]
    pub fn scatter(
        &self,
        simd: S,
        paths: &PathBlock,
        depth: u32,
        [reflected, refracted]: &mut [Wavefront; 2],
    ) -> [u32; 2] {
        let MaterialParams { mut reflect, mut transmit, metal, glass, .. } = self.params;
        let ShadingGeometry { point, offset, normal, front, .. } = self.surface;
        let mut refracted_direction = self.wo;
        if transmit.positive().bits() & self.live != 0 {
            let ior = self.params.ior.widen();
            let refraction = Refraction::new(
                F64x8::select(F64x8::mask(simd, front), ior.recip(), ior),
                self.wo.dot(normal),
            );
            let fresnel = if glass.positive().any() {
                refraction.fresnel().narrow().masked(glass.positive())
            } else {
                glass
            };
            let reflected_part =
                F32x8::select(F32x8::mask(simd, refraction.transmits().bits()), transmit * fresnel, transmit);
            (refracted_direction, reflect, transmit) =
                (refraction.refract(self.wo, normal), reflect + reflected_part, transmit - reflected_part);
        }
        let throughput = paths.throughput.load(simd);
        let throughputs = [
            throughput.component_mul(self.tint(metal)) * reflect,
            throughput.component_mul(self.tint(glass)) * transmit,
        ];
        let (max_reflected, max_refracted) = (throughputs[0].max_component(), throughputs[1].max_component());
        let exempt = if depth <= PHONG_CUTOFF_DEPTH { !(metal + glass).positive().bits() } else { 0 };
        let mut reflects = self.live
            & reflect.positive().bits()
            & (exempt | max_reflected.constant(MIN_THROUGHPUT).less(max_reflected).bits());
        let mut refracts = self.live
            & transmit.positive().bits()
            & (exempt | max_reflected.constant(MIN_THROUGHPUT).less(max_refracted).bits());

        let both = reflects & refracts;
        if both != 0 && depth > u32::from(MAX_SPLITS) {
            let at_split_limit = set_bits(both)
                .filter(|&lane| paths.split_count[lane] >= MAX_SPLITS)
                .fold(0, |bits, lane| bits | 1 << lane);
            let reflection_is_stronger = max_refracted.less(max_reflected).bits();
            (reflects, refracts) = (
                reflects & !(at_split_limit & !reflection_is_stronger),
                refracts & !(at_split_limit & reflection_is_stronger),
            );
        }
        let split_count =
            std::array::from_fn(|lane| paths.split_count[lane].saturating_add(both >> lane & 1));
        let next = PathBlock {
            path_length: (F64x8::load(simd, &paths.path_length) + self.t).array(),
            split_count,
            ..*paths
        };
        if reflects != 0 {
            reflected.push(
                &Ray { origin: point + offset, direction: microfacet::reflect(self.wo, normal).normalize() },
                reflects,
                &PathBlock { throughput: throughputs[0].arrays(), ..next },
            );
        }
        if refracts != 0 {
            refracted.push(
                &Ray { origin: point - offset, direction: refracted_direction.normalize() },
                refracts,
                &PathBlock { throughput: throughputs[1].arrays(), ..next },
            );
        }
        [reflects.count_ones(), refracts.count_ones()]
    }
}
