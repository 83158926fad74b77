//! Shades materials by their true BSDF: `Pbr` always, and plastic and metal where the environment gives
//! light.
//!
//! The BSDF's broad lobe becomes the diffuse term, and its glass the refracted ray. Its specular
//! reflection is evaluated for each light, and sampled for the reflected ray.

use std::f64::consts::PI;

use super::hit::{PhongBlock, SampledReflection, WhittedHits};
use crate::color::Color;
use crate::integrator::Wavefront;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{IntegratorState, add_masked};
use crate::integrator::surface::SurfaceBlock;
use crate::material::{Bsdf, BsdfEval};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Matrix, Real, Vec3};
use crate::sampling::warp;

/// The glossy reflection at a block of hits.
pub struct GlossyBlock<S: Simd> {
    /// This is the block's index in its wavefront.
    pub index: usize,
    pub lanes: u8,
    /// These lanes show highlights. Inside glass an unbent shadow ray would arrive at angles of total
    /// reflection, which no light from outside can.
    highlight_lanes: u8,
    local_from_world: Matrix<F32x8<S>>,
    reflection: Bsdf<F32x8<S>>,
}

impl<S: Simd> GlossyBlock<S> {
    /// Evaluates the reflection for a direction in world coordinates.
    #[inline(always)]
    pub fn eval(&self, direction: Vec3<F32x8<S>>) -> BsdfEval<F32x8<S>> {
        self.reflection.eval(self.local_from_world * direction)
    }
}

/// Does for a block in which some lanes may need their BSDF what `Whitted::shade` does for others.
#[inline(never)]
pub fn shade_block<S: Simd>(
    simd: S,
    state: &mut IntegratorState,
    (wavefront, index): (&Wavefront, usize),
    surface: &SurfaceBlock,
    ambient: Color,
    phong: &mut PhongBlock,
    next_wavefronts: &mut [Wavefront; 2],
) -> Option<GlossyBlock<S>> {
    simd.vectorize(
        #[inline(always)]
        || {
            let (scene, paths) = (state.scene, &wavefront.paths[index]);
            let (ray, params) = (wavefront.rays.blocks[index].load(simd), state.params(simd, surface));
            let mut hit = WhittedHits::new(simd, surface, &ray, state.distances(simd, index), params);
            let (sampler, lit) =
                (state.seeds.sampler(simd, &paths.sample), scene.lighting_environment().is_some());
            let opaque = if lit { (params.plastic + params.metal).positive().bits() } else { 0 };
            let lanes = (surface.pbr | opaque) & surface.hit;
            let mask = F32x8::mask(simd, lanes);

            // Whitted's own diffuse term also gives a rough metal its ambient light.
            let radiance = hit.prepare(simd, phong, ambient, surface.emission_color(simd));
            let background = state.radiance[index].load(simd);
            state.radiance[index] =
                Vec3::select(F32x8::mask(simd, surface.hit), radiance, background).arrays();

            hit.bend_normal(simd);
            let (local_from_world, color) = (warp::orthonormal_basis(hit.normal()), surface.color.load(simd));
            let wo = local_from_world * -ray.direction.narrow();
            let terms = Bsdf::new(&params, color, wo, hit.eta(simd).narrow()).split();
            let terms = terms.filter(|_| lanes != 0);
            let (mut glossy, mut sampled) = (None, None);
            let u = sampler.get_2d(Dimension::Bounce.index(wavefront.depth, 0));
            if let Some(terms) = terms {
                let glossy_lanes = terms.reflection.non_delta_lanes() & lanes;
                let (specular, shininess) = params.delta_highlight(color);
                phong.set_terms(simd, lanes, terms.diffuse, specular, shininess);
                phong.has_diffuse |= glossy_lanes;
                hit.params.transmit = F32x8::select(mask, terms.glass, params.transmit);

                let [u_lobe, _] = sampler.get_2d(Dimension::LobeAndRoulette.index(wavefront.depth, 0));
                let sample = terms.reflection.sample(u, u_lobe);
                sampled = Some(SampledReflection {
                    lanes,
                    direction: local_from_world.transpose() * sample.direction,
                    weight: sample.weight,
                    pdf: if lit { sample.pdf } else { sample.pdf.zero() },
                });
                glossy = Some(GlossyBlock {
                    index,
                    lanes: glossy_lanes,
                    highlight_lanes: glossy_lanes & !hit.inside(),
                    local_from_world,
                    reflection: terms.reflection,
                });
            }
            let may_bounce = wavefront.may_bounce(index, scene.max_depth);
            if may_bounce != 0 {
                hit.retain(may_bounce);
                hit.sample_microfacet_normal(simd, u);
                let [reflected, refracted] =
                    hit.scatter(simd, (paths, state.ends(index)), wavefront.depth, sampled, next_wavefronts);
                state.counts.reflect += u64::from(reflected);
                state.counts.refract += u64::from(refracted);
            }
            glossy.filter(|block| block.lanes != 0)
        },
    )
}

/// Adds the glossy reflection of a light whose shadow rays have just been traced.
#[inline(never)]
pub fn add_highlights<S: Simd>(simd: S, state: &mut IntegratorState, blocks: &[GlossyBlock<S>]) {
    simd.vectorize(
        #[inline(always)]
        || {
            for block in blocks {
                let shadow = &state.shadow_rays.blocks[block.index];
                let lanes = shadow.live & block.highlight_lanes;
                if lanes != 0 {
                    let value = block.eval(shadow.direction.load(simd).narrow()).value;
                    let color = value.component_mul(state.contributions[block.index].load(simd));
                    let radiance = &mut state.radiance[block.index];
                    add_masked(simd, radiance, lanes, color * color.x.constant(PI));
                }
            }
        },
    );
}
