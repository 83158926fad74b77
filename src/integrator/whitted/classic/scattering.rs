//! The reflected and transmitted rays of classic surfaces.

use super::super::hit::MAX_SPLITS;
use super::terms::{LaneTerms, metallic_tint};
use crate::integrator::history::PathHistory;
use crate::integrator::state::{ColorLanes, IntegratorState};
use crate::integrator::surface::ShadingGeometry;
use crate::integrator::wavefront::{PathBlock, Wavefront};
use crate::material::microfacet::{Refraction, reflect};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, pow, set_bits};
use crate::rays::BLOCK;

/// A ray with less throughput than one level of 255 is dropped.
const MIN_THROUGHPUT: f64 = 1.0 / 255.0;
/// A path passes unbent through at most this many surfaces that cost it no depth.
const MAX_FREE_PASSES: u16 = 512;

/// Eight hits, of which those in `clear` transmit and those in `mirrors` reflect.
pub struct ClassicHits<'a, S: Simd> {
    pub clear: u8,
    pub mirrors: u8,
    pub terms: LaneTerms<'a, S>,
    pub color: ColorLanes<S>,
    pub transmittance: ColorLanes<S>,
    pub geometry: ShadingGeometry<S>,
    /// This shading normal faces `wo`, which points back along the ray.
    pub normal: Vec3<F64x8<S>>,
    pub wo: Vec3<F64x8<S>>,
    pub t: F64x8<S>,
}

impl<S: Simd> ClassicHits<'_, S> {
    /// Adds the reflected and the transmitted rays to their wavefronts.
    #[inline(always)]
    pub fn scatter(
        &self,
        simd: S,
        state: &mut IntegratorState,
        (wavefront, index): (&Wavefront, usize),
        [reflected, transmitted]: &mut [Wavefront; 2],
    ) {
        let Self { clear, mirrors, ref terms, normal, wo, mut transmittance, .. } = *self;
        let (paths, one) = (&wavefront.paths[index], F32x8::splat(simd, 1.0));
        let (mut before, mut after) = ([PathHistory::default(); BLOCK], [PathHistory::default(); BLOCK]);
        let (mut etas, mut has_depth) = ([1.0; BLOCK], 0);
        for lane in set_bits(clear | mirrors).map(|lane| lane % BLOCK) {
            before[lane] = wavefront.history(paths.sample[lane]);
            let level = wavefront.depth - u32::from(before[lane].free_passes);
            has_depth |= u8::from(level < state.scene.max_depth) << lane;
            let lane_terms = terms.of_lane(lane);
            if clear >> lane & 1 == 1 || lane_terms.reflect_falloff < 0.0 {
                // A path cannot have begun inside a surface that has no inside, so it enters from either side.
                let is_entering = self.geometry.front >> lane & 1 == 1
                    || (lane_terms.ior != 1.0
                        && !before[lane].is_inside()
                        && is_open(state, index * BLOCK + lane));
                (after[lane], etas[lane]) = before[lane].cross(lane_terms.ior, is_entering);
                let is_free = etas[lane] == 1.0 && before[lane].free_passes < MAX_FREE_PASSES;
                after[lane].free_passes += u16::from(is_free);
            }
        }
        let (eta, cos_theta) = (F32x8::load(simd, &etas), wo.dot(normal));
        let (bent, mut refracted, mut is_total) = (clear & !eta.equals(one).bits(), -wo, 0);
        if bent != 0 {
            let refraction = Refraction::new(eta.widen(), cos_theta);
            refracted =
                Vec3::select(F64x8::mask(simd, bent), refraction.refract(wo, normal).normalize(), refracted);
            is_total = bent & !refraction.transmits().bits();
        }
        let mut reflectance = Vec3::splat(one.zero());
        if mirrors != 0 {
            reflectance = self.reflectance(eta, cos_theta.narrow());
            if clear != 0 {
                transmittance = transmittance
                    .component_mul(Vec3::splat(one) - reflectance * terms.get(|terms| terms.conserve));
            }
        }
        if is_total != 0 {
            reflectance = Vec3::select(F32x8::mask(simd, is_total), Vec3::splat(one), reflectance);
        }

        let throughput = paths.throughput.load(simd);
        let throughputs = [throughput.component_mul(reflectance), throughput.component_mul(transmittance)];
        let [max_reflected, max_transmitted] =
            [throughputs[0].max_component(), throughputs[1].max_component()];
        let threshold = one.constant(MIN_THROUGHPUT);
        let mut reflects = has_depth & threshold.less(max_reflected).bits();
        let mut transmits = clear & !is_total & has_depth & threshold.less(max_transmitted).bits();
        let (both, mut split_count) = (reflects & transmits, paths.split_count);
        for lane in set_bits(both).map(|lane| lane % BLOCK) {
            if split_count[lane] >= MAX_SPLITS {
                let is_reflection_stronger = max_transmitted.lane(lane) < max_reflected.lane(lane);
                *(if is_reflection_stronger { &mut transmits } else { &mut reflects }) &= !(1 << lane);
            }
            split_count[lane] = split_count[lane].saturating_add(1);
        }

        let ShadingGeometry { point, offset, .. } = self.geometry;
        let path_length = (F64x8::load(simd, &paths.path_length) + self.t).array();
        let next = PathBlock { path_length, split_count, pdf: [0.0; BLOCK], ..*paths };
        if reflects != 0 {
            // A ray that a shading normal sends into the true surface is mirrored in that.
            let mut direction = reflect(wo, normal);
            let is_sunk = direction.dot(offset).negative();
            if is_sunk.bits() & reflects != 0 {
                let depth = direction.dot(offset) / offset.dot(offset);
                direction = Vec3::select(is_sunk, direction - offset * (depth + depth), direction);
            }
            let ray = Ray { origin: point + offset, direction: direction.normalize() };
            let next = PathBlock { throughput: throughputs[0].arrays(), see_through: 0, ..next };
            reflected.push(&ray, reflects, &next);
            reflected.set_history(reflects, &paths.sample, &before);
        }
        if transmits != 0 {
            let mut next = PathBlock { throughput: throughputs[1].arrays(), ..next };
            next.transmit(transmits, state.ends(index));
            transmitted.push(&Ray { origin: point - offset, direction: refracted }, transmits, &next);
            transmitted.set_history(transmits, &paths.sample, &after);
        }
        state.counts.reflect += u64::from(reflects.count_ones());
        state.counts.refract += u64::from(transmits.count_ones());
    }

    #[inline(always)]
    fn reflectance(&self, eta: F32x8<S>, cos_theta: F32x8<S>) -> ColorLanes<S> {
        let terms = &self.terms;
        let mut reflectance = terms.color(|terms| terms.reflect);
        let gain = terms.color(|terms| terms.grazing_reflect) - reflectance;
        if gain.max_abs().positive().bits() & self.mirrors != 0 {
            let slant = (cos_theta.constant(1.0) - cos_theta).max(cos_theta.constant(1e-12));
            let (falloff, fresnel) =
                (terms.get(|terms| terms.reflect_falloff), Refraction::new(eta, cos_theta).fresnel());
            let share = F32x8::select(falloff.negative(), fresnel, pow(slant, falloff));
            reflectance = reflectance + gain * share.masked(gain.max_abs().positive());
        }
        let metallic = terms.get(|terms| terms.reflect_metallic);
        if metallic.positive().bits() & self.mirrors != 0 {
            reflectance = reflectance.component_mul(metallic_tint(self.color, metallic, cos_theta));
        }
        reflectance
    }
}

/// Tells whether a ray has hit a primitive that encloses no solid.
#[cold]
fn is_open(state: &IntegratorState, ray: usize) -> bool {
    let primitive = state.scene.world.primitive(state.tracer.hits().leaf(ray));
    primitive.is_some_and(|(shape, _)| shape.solid_bounds().is_none())
}
