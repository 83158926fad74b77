//! The classic model's terms at eight hits, and the rays that go on from them.

use super::LitBlock;
use crate::color::Color;
use crate::integrator::surface::{SurfaceBlock, Surfaces};
use crate::integrator::wave::{PathBlock, Wave};
use crate::integrator::work::Colors;
use crate::material::Response;
use crate::material::microfacet::{Refraction, mirror, visible_normal};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::sampling::warp;

/// A ray that counts for less is dropped, except from Phong surfaces up to [`FAITHFUL_DEPTH`].
const FAINT: f64 = 1.0 / 2048.0;
const FAITHFUL_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for
/// a sample whatever the depth and the materials.
const FORKS: u8 = 12;

/// Eight hits, of which those in `live` are real.
pub struct Hit<S: Simd> {
    live: u8,
    surface: Surfaces<S>,
    pub response: Response<F32x8<S>>,
    color: Colors<S>,
    t: F64x8<S>,
    /// Back along the ray.
    view: Vec3<F64x8<S>>,
}

impl<S: Simd> Hit<S> {
    #[inline(always)]
    pub fn new(
        simd: S,
        block: &SurfaceBlock,
        ray: &Ray<F64x8<S>>,
        t: F64x8<S>,
        response: Response<F32x8<S>>,
    ) -> Self {
        Self {
            live: block.hit,
            surface: block.geometry(simd, ray, t),
            response,
            color: block.color.load(simd),
            t,
            view: -ray.direction,
        }
    }

    /// The colour where `tinted` is 1, white where it is 0.
    #[inline(always)]
    fn tint(&self, tinted: F32x8<S>) -> Colors<S> {
        Vec3::select(tinted.positive(), self.color, Vec3::all(tinted.constant(1.0)))
    }

    /// Fills `lit`, and returns the ambient and emitted light.
    #[inline(always)]
    pub(super) fn prepare(&self, simd: S, lit: &mut LitBlock, ambient: Color) -> Colors<S> {
        let (diffuse, normal) = (self.color * self.response.diffuse, self.surface.normal.narrow());
        lit.origin = (self.surface.point + self.surface.lift).arrays();
        (lit.normal, lit.diffuse) = (normal.arrays(), diffuse.arrays());
        lit.rise = self.surface.rise.map(F64x8::array);
        lit.dull = diffuse.largest().positive().bits();
        lit.glossy = self.response.specular.positive().bits() & self.live;
        if lit.glossy != 0 {
            lit.mirrored = mirror(self.view.narrow(), normal).arrays();
            lit.specular = (self.tint(self.response.metal) * self.response.specular).arrays();
            lit.shininess = self.response.shininess.array();
        }
        diffuse.scaled(ambient.splat(simd))
            + self.color * self.response.emit.only(F32x8::mask(simd, self.surface.front))
    }

    /// On rough surfaces, takes one facet's normal for the surface's, unless that facet would send
    /// the ray into its neighbours.
    #[inline(always)]
    pub fn roughen(&mut self, simd: S, pair: [F32x8<S>; 2]) {
        let basis = warp::basis(self.surface.normal.narrow());
        let view = basis * self.view.narrow();
        let half = visible_normal(self.response.width, view, pair);
        let usable = self.response.width.positive() & view.z.positive() & mirror(view, half).z.positive();
        self.surface.normal = Vec3::select(
            F64x8::mask(simd, usable.bits()),
            (basis.transpose() * half).widen().unit(),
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
        [reflected, refracted]: &mut [Wave; 2],
    ) -> [u32; 2] {
        let Response { mut reflect, mut transmit, metal, glass, .. } = self.response;
        let Surfaces { point, lift, normal, front, .. } = self.surface;
        let mut bent = self.view;
        if transmit.positive().bits() & self.live != 0 {
            let ior = self.response.ior.widen();
            let refraction = Refraction::new(
                F64x8::select(F64x8::mask(simd, front), ior.recip(), ior),
                self.view.dot(normal),
            );
            let fresnel = if glass.positive().any() {
                refraction.fresnel().narrow().only(glass.positive())
            } else {
                glass
            };
            let turned =
                F32x8::select(F32x8::mask(simd, refraction.passes().bits()), transmit * fresnel, transmit);
            (bent, reflect, transmit) =
                (refraction.direction(self.view, normal), reflect + turned, transmit - turned);
        }
        let weight = paths.weight.load(simd);
        let weights = [weight.scaled(self.tint(metal)) * reflect, weight.scaled(self.tint(glass)) * transmit];
        let (back, through) = (weights[0].largest(), weights[1].largest());
        let faithful = if depth <= FAITHFUL_DEPTH { !(metal + glass).positive().bits() } else { 0 };
        let mut reflects =
            self.live & reflect.positive().bits() & (faithful | back.constant(FAINT).less(back).bits());
        let mut refracts =
            self.live & transmit.positive().bits() & (faithful | back.constant(FAINT).less(through).bits());

        let both = reflects & refracts;
        if both != 0 && depth > u32::from(FORKS) {
            let spent = set_bits(both)
                .filter(|&lane| paths.forks[lane] >= FORKS)
                .fold(0, |bits, lane| bits | 1 << lane);
            let stronger = through.less(back).bits();
            (reflects, refracts) = (reflects & !(spent & !stronger), refracts & !(spent & stronger));
        }
        let forks = std::array::from_fn(|lane| paths.forks[lane].saturating_add(both >> lane & 1));
        let next =
            PathBlock { travelled: (F64x8::load(simd, &paths.travelled) + self.t).array(), forks, ..*paths };
        if reflects != 0 {
            reflected.push(
                &Ray { origin: point + lift, direction: mirror(self.view, normal).unit() },
                reflects,
                &PathBlock { weight: weights[0].arrays(), ..next },
            );
        }
        if refracts != 0 {
            refracted.push(
                &Ray { origin: point - lift, direction: bent.unit() },
                refracts,
                &PathBlock { weight: weights[1].arrays(), ..next },
            );
        }
        [reflects.count_ones(), refracts.count_ones()]
    }
}
