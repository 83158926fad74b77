//! The terms of Whitted's model at eight hits, and the rays that they spawn.

use crate::color::Color;
use crate::integrator::clear::RayEnd;
use crate::integrator::state::{ColorLanes, RgbBlock};
use crate::integrator::surface::{ShadingGeometry, SurfaceBlock};
use crate::integrator::wavefront::{PathBlock, Wavefront};
use crate::material::MaterialParams;
use crate::material::microfacet::{self, Refraction, relative_index, sample_visible_normal};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::rays::BLOCK;
use crate::sampling::warp;

/// A ray with less throughput is dropped, except from Phong surfaces up to [`PHONG_CUTOFF_DEPTH`].
const MIN_THROUGHPUT: f64 = 1.0 / 2048.0;
const PHONG_CUTOFF_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for
/// a sample whatever the depth and the materials.
pub const MAX_SPLITS: u8 = 12;

/// The inputs of Phong shading at eight hits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct PhongBlock {
    pub origin: Vec3<[f64; BLOCK]>,
    pub normal: Vec3<[f32; BLOCK]>,
    pub reflected_wo: Vec3<[f32; BLOCK]>,
    pub diffuse: RgbBlock,
    pub specular: RgbBlock,
    pub shininess: [f32; BLOCK],
    pub terminator_offset: Option<[f64; BLOCK]>,
    /// This is the true surface's normal, if any lane has a shading normal.
    geometric_normal: Option<Vec3<[f32; BLOCK]>>,
    pub hit: u8,
    /// These masks mark the lanes with a diffuse term and those with a highlight.
    pub has_diffuse: u8,
    pub has_specular: u8,
}

impl PhongBlock {
    /// Replaces the diffuse term and the highlight in `lanes`.
    #[inline(always)]
    pub fn set_terms<S: Simd>(
        &mut self,
        simd: S,
        lanes: u8,
        diffuse: ColorLanes<S>,
        specular: ColorLanes<S>,
        shininess: F32x8<S>,
    ) {
        let mask = F32x8::mask(simd, lanes);
        self.diffuse = Vec3::select(mask, diffuse, self.diffuse.load(simd)).arrays();
        self.specular = Vec3::select(mask, specular, self.specular.load(simd)).arrays();
        self.shininess = F32x8::select(mask, shininess, F32x8::load(simd, &self.shininess)).array();
        self.has_diffuse = self.has_diffuse & !lanes | diffuse.max_component().positive().bits() & lanes;
        self.has_specular = self.has_specular & !lanes | specular.max_component().positive().bits() & lanes;
    }

    /// Samples a direction by its cosine to the shading normal. One that would enter the true surface,
    /// and find only darkness, is mirrored in it.
    #[inline(always)]
    pub fn sample_cosine<S: Simd>(&self, simd: S, u: [F32x8<S>; 2]) -> Vec3<F32x8<S>> {
        let direction =
            warp::orthonormal_basis(self.normal.load(simd)).transpose() * warp::cosine_hemisphere(u);
        let Some(geometric) = &self.geometric_normal else { return direction };
        let geometric = geometric.load(simd);
        let height = direction.dot(geometric);
        let sunk = height.negative() & (self.normal.load(simd) - geometric).max_abs().positive();
        Vec3::select(sunk, direction - geometric * height.times(2.0), direction)
    }

    /// Returns π times the pdf of [`Self::sample_cosine`].
    #[inline(always)]
    pub fn cosine<S: Simd>(&self, simd: S, direction: Vec3<F32x8<S>>) -> F32x8<S> {
        let (normal, zero) = (self.normal.load(simd), direction.x.zero());
        let cosine = normal.dot(direction);
        let Some(geometric) = &self.geometric_normal else { return cosine.max(zero) };
        let geometric = geometric.load(simd);
        let height = direction.dot(geometric);
        let mirrored = cosine - height.times(2.0) * normal.dot(geometric);
        (cosine.max(zero) + mirrored.max(zero)).masked(height.positive())
    }
}

/// Reflected rays that were sampled from a BSDF, and take the place of Whitted's own in some lanes.
pub struct SampledReflection<S: Simd> {
    pub lanes: u8,
    pub direction: Vec3<F32x8<S>>,
    pub weight: ColorLanes<S>,
    /// The pdf is 0 unless a sample of the environment competes with the ray.
    pub pdf: F32x8<S>,
}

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

    /// Leaves out the hits that are not in `lanes`.
    #[inline(always)]
    pub fn retain(&mut self, lanes: u8) {
        self.live &= lanes;
    }

    /// Returns the surface's colour where `tinted` is 1, and white where it is 0.
    #[inline(always)]
    fn tint(&self, tinted: F32x8<S>) -> ColorLanes<S> {
        Vec3::select(tinted.positive(), self.color, Vec3::splat(tinted.constant(1.0)))
    }

    #[inline(always)]
    pub fn normal(&self) -> Vec3<F32x8<S>> {
        self.surface.normal.narrow()
    }

    /// Returns the lanes in which the ray is inside a solid that transmits.
    #[inline(always)]
    pub fn inside(&self) -> u8 {
        self.params.transmit.positive().bits() & !self.surface.front
    }

    /// Returns the index of refraction on the ray's side over that on the other.
    #[inline(always)]
    pub fn eta(&self, simd: S) -> F64x8<S> {
        relative_index(self.params.ior.widen(), F64x8::mask(simd, self.surface.front))
    }

    /// Fills `phong`, and returns the ambient and emitted light.
    #[inline(always)]
    pub fn prepare(
        &self,
        simd: S,
        phong: &mut PhongBlock,
        ambient: Color,
        emission_color: ColorLanes<S>,
    ) -> ColorLanes<S> {
        let (diffuse, normal) = (self.color * self.params.diffuse, self.surface.normal.narrow());
        phong.origin = (self.surface.point + self.surface.offset).arrays();
        (phong.normal, phong.diffuse) = (normal.arrays(), diffuse.arrays());
        phong.terminator_offset = self.surface.terminator_offset.map(F64x8::array);
        phong.geometric_normal = None;
        if let Some(geometric) = self.surface.geometric_normal {
            phong.geometric_normal = Some(geometric.narrow().arrays());
        }
        phong.has_diffuse = diffuse.max_component().positive().bits();
        phong.has_specular = self.params.specular.positive().bits() & self.live;
        if (self.params.specular + self.params.clearcoat).positive().bits() & self.live != 0 {
            phong.reflected_wo = microfacet::reflect(self.wo.narrow(), normal).arrays();
            phong.specular = (self.tint(self.params.metal) * self.params.specular).arrays();
            phong.shininess = self.params.shininess.array();
        }
        diffuse.component_mul(ambient.to_lanes(simd))
            + emission_color * self.params.emission.masked(F32x8::mask(simd, self.surface.front))
    }

    /// Turns the shading normal into one that reflected and refracted rays can use.
    #[inline(always)]
    pub fn bend_normal(&mut self, simd: S) {
        self.surface.normal = self.surface.bent_normal(simd, self.wo, self.params.transmit.positive().bits());
    }

    /// Replaces the normal of a rough surface with a sampled microfacet normal, unless that would
    /// reflect the ray below the surface.
    #[inline(always)]
    pub fn sample_microfacet_normal(&mut self, simd: S, u: [F32x8<S>; 2]) {
        let basis = warp::orthonormal_basis(self.surface.normal.narrow());
        let wo = basis * self.wo.narrow();
        let wm = sample_visible_normal(self.params.alpha, wo, u);
        let normal = (basis.transpose() * wm).widen().normalize();
        let usable =
            self.params.alpha.positive() & wo.z.positive() & microfacet::reflect(wo, wm).z.positive();
        let clears_true_surface = microfacet::reflect(self.wo, normal).dot(self.surface.offset).positive();
        self.surface.normal =
            Vec3::select(F64x8::mask(simd, usable.bits()) & clears_true_surface, normal, self.surface.normal);
    }

    /// Adds the reflected and the refracted rays to their wavefronts, and returns their counts.
    #[inline(always)]
    pub fn scatter(
        &self,
        simd: S,
        (paths, ends): (&PathBlock, Option<&[RayEnd; BLOCK]>),
        depth: u32,
        sampled: Option<SampledReflection<S>>,
        [reflected, refracted]: &mut [Wavefront; 2],
    ) -> [u32; 2] {
        let MaterialParams { mut reflect, mut transmit, metal, glass, .. } = self.params;
        let ShadingGeometry { point, offset, normal, .. } = self.surface;
        let mut refracted_direction = self.wo;
        if transmit.positive().bits() & self.live != 0 {
            let refraction = Refraction::new(self.eta(simd), self.wo.dot(normal));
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
        let mut throughputs = [
            throughput.component_mul(self.tint(metal)) * reflect,
            throughput.component_mul(self.tint(glass)) * transmit,
        ];
        let (mut reflected_direction, mut pdf) = (microfacet::reflect(self.wo, normal), reflect.zero());
        let mut is_phong = !(metal + glass).positive().bits();
        if let Some(sampled) = sampled {
            let mask = F32x8::mask(simd, sampled.lanes);
            throughputs[0] = Vec3::select(mask, throughput.component_mul(sampled.weight), throughputs[0]);
            reflect = F32x8::select(mask, sampled.weight.max_component(), reflect);
            reflected_direction = Vec3::select(
                F64x8::mask(simd, sampled.lanes),
                sampled.direction.widen(),
                reflected_direction,
            );
            (pdf, is_phong) = (sampled.pdf.masked(mask), is_phong & !sampled.lanes);
        }
        let (max_reflected, max_refracted) = (throughputs[0].max_component(), throughputs[1].max_component());
        let exempt = if depth <= PHONG_CUTOFF_DEPTH { is_phong } else { 0 };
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
            pdf: [0.0; BLOCK],
            ..*paths
        };
        if reflects != 0 {
            reflected.push(
                &Ray { origin: point + offset, direction: reflected_direction.normalize() },
                reflects,
                &PathBlock { throughput: throughputs[0].arrays(), pdf: pdf.array(), see_through: 0, ..next },
            );
        }
        if refracts != 0 {
            let mut next = PathBlock { throughput: throughputs[1].arrays(), ..next };
            next.transmit(refracts, ends);
            refracted.push(
                &Ray { origin: point - offset, direction: refracted_direction.normalize() },
                refracts,
                &next,
            );
        }
        [reflects.count_ones(), refracts.count_ones()]
    }
}
