//! The classic model's terms at eight hits, and the rays that go on from them.

use super::LitBlock;
use crate::color::Color;
use crate::integrator::state::Colors;
use crate::integrator::surface::{SurfaceBlock, SurfaceFrames};
use crate::integrator::wavefront::{PathBlock, Wavefront};
use crate::material::MaterialParams;
use crate::material::microfacet::{self, Refraction, sample_visible_normal};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::sampling::warp;

/// A ray that counts for less is dropped, except from Phong surfaces up to [`FAITHFUL_DEPTH`].
const FAINT: f64 = 1.0 / 2048.0;
const FAITHFUL_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for
/// a sample whatever the depth and the materials.
const MAX_SPLITS: u8 = 12;

/// Eight hits, of which those in `live` are real.
pub struct WhittedHits<S: Simd> {
    live: u8,
    surface: SurfaceFrames<S>,
    pub params: MaterialParams<F32x8<S>>,
    color: Colors<S>,
    t: F64x8<S>,
    /// Back along the ray.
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

    /// The colour where `tinted` is 1, white where it is 0.
    #[inline(always)]
    fn tint(&self, tinted: F32x8<S>) -> Colors<S> {
        Vec3::select(tinted.positive(), self.color, Vec3::splat(tinted.constant(1.0)))
    }

    /// Fills `lit`, and returns the ambient and emitted light.
    #[inline(always)]
    pub(super) fn prepare(&self, simd: S, lit: &mut LitBlock, ambient: Color) -> Colors<S> {
        let (diffuse, normal) = (self.color * self.params.diffuse, self.surface.normal.narrow());
        lit.origin = (self.surface.point + self.surface.offset).arrays();
        (lit.normal, lit.diffuse) = (normal.arrays(), diffuse.arrays());
        lit.terminator_offset = self.surface.terminator_offset.map(F64x8::array);
        lit.dull = diffuse.max_component().positive().bits();
        lit.glossy = self.params.specular.positive().bits() & self.live;
        if lit.glossy != 0 {
            lit.mirrored = microfacet::reflect(self.wo.narrow(), normal).arrays();
            lit.specular = (self.tint(self.params.metal) * self.params.specular).arrays();
            lit.shininess = self.params.shininess.array();
        }
        diffuse.component_mul(ambient.to_lanes(simd))
            + self.color * self.params.emit.masked(F32x8::mask(simd, self.surface.front))
    }

    /// On rough surfaces, takes one facet's normal for the surface's, unless that facet would send
    /// the ray into its neighbours.
    #[inline(always)]
    pub fn roughen(&mut self, simd: S, pair: [F32x8<S>; 2]) {
        let basis = warp::orthonormal_basis(self.surface.normal.narrow());
        let wo = basis * self.wo.narrow();
        let half = sample_visible_normal(self.params.alpha, wo, pair);
        let usable =
            self.params.alpha.positive() & wo.z.positive() & microfacet::reflect(wo, half).z.positive();
        self.surface.normal = Vec3::select(
            F64x8::mask(simd, usable.bits()),
            (basis.transpose() * half).widen().normalize(),
            self.surface.normal,
        );
    }

    /// Adds the reflected and the refracted rays to their waves, and counts them.
    #[inline(always)]
    pub fn scatter(
        &self,
        simd: S,
        paths: &PathBlock,
        depth: u32,
        [reflected, refracted]: &mut [Wavefront; 2],
    ) -> [u32; 2] {
        let MaterialParams { mut reflect, mut transmit, metal, glass, .. } = self.params;
        let SurfaceFrames { point, offset, normal, front, .. } = self.surface;
        let mut bent = self.wo;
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
            let turned =
                F32x8::select(F32x8::mask(simd, refraction.passes().bits()), transmit * fresnel, transmit);
            (bent, reflect, transmit) =
                (refraction.try_normalize(self.wo, normal), reflect + turned, transmit - turned);
        }
        let throughput = paths.throughput.load(simd);
        let weights = [
            throughput.component_mul(self.tint(metal)) * reflect,
            throughput.component_mul(self.tint(glass)) * transmit,
        ];
        let (back, through) = (weights[0].max_component(), weights[1].max_component());
        let faithful = if depth <= FAITHFUL_DEPTH { !(metal + glass).positive().bits() } else { 0 };
        let mut reflects =
            self.live & reflect.positive().bits() & (faithful | back.constant(FAINT).less(back).bits());
        let mut refracts =
            self.live & transmit.positive().bits() & (faithful | back.constant(FAINT).less(through).bits());

        let both = reflects & refracts;
        if both != 0 && depth > u32::from(MAX_SPLITS) {
            let spent = set_bits(both)
                .filter(|&lane| paths.split_count[lane] >= MAX_SPLITS)
                .fold(0, |bits, lane| bits | 1 << lane);
            let stronger = through.less(back).bits();
            (reflects, refracts) = (reflects & !(spent & !stronger), refracts & !(spent & stronger));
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
                &PathBlock { throughput: weights[0].arrays(), ..next },
            );
        }
        if refracts != 0 {
            refracted.push(
                &Ray { origin: point - offset, direction: bent.normalize() },
                refracts,
                &PathBlock { throughput: weights[1].arrays(), ..next },
            );
        }
        [reflects.count_ones(), refracts.count_ones()]
    }
}
