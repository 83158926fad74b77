//! Direct light from all around: the environment, or a sky of one colour.

use std::f64::consts::FRAC_1_PI;

use super::shadow_rays::{self, LightSample, Visibility};
use crate::color::Color;
use crate::integrator::AmbientOcclusion;
use crate::integrator::media::Bending;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::State;
use crate::integrator::vertex::Vertex;
use crate::integrator::wavefront::Wavefront;
use crate::light::Environment;
use crate::material::BsdfEval;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, set_bits};
use crate::rays::BLOCK;
use crate::sampling::warp::{self, power_heuristic};

/// Samples the environment by its brightness, for the lobes that the bounce samples too.
#[inline(never)]
pub fn add_environment<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &[Vertex<S>],
    environment: &Environment,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            shadow_rays::add(
                simd,
                state,
                wavefront,
                Visibility::Traced(Bending::Blocks),
                #[inline(always)]
                |state, index| {
                    sample_environment(simd, state, (wavefront, index), &vertices[index], environment)
                },
            );
        },
    );
}

#[inline(always)]
fn sample_environment<S: Simd>(
    simd: S,
    state: &State,
    (wavefront, index): (&Wavefront, usize),
    vertex: &Vertex<S>,
    environment: &Environment,
) -> Option<LightSample<S>> {
    let (paths, lanes) = (&wavefront.paths[index], vertex.non_delta_lanes());
    if lanes == 0 {
        return None;
    }
    let u = vertex.sampler.get_2d(Dimension::Background.index(wavefront.segment, 0));
    let (wi, light) = environment.sample(simd, u, lanes);
    let BsdfEval { value, pdf } = vertex.bsdf.eval(wi);
    let weight = power_heuristic(light.pdf, pdf.masked(F32x8::mask(simd, vertex.bounces))) / light.pdf;
    let mut contribution = value.component_mul(light.color) * weight;
    let mut lanes = lanes & (light.pdf.positive() & contribution.max_component().positive()).bits();
    let transmitted = vertex.bsdf.lanes_below(wi) & vertex.on_surface;
    if state.scene.transparent {
        // What is seen through rough glass is left to the refracted ray, which turns it into alpha.
        lanes &= !(paths.see_through & transmitted);
    }
    if let Some(media) = state.media.as_ref().filter(|media| media.scales_radiance) {
        let mut scales = [1.0; BLOCK];
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let near = paths.stack[lane];
            let is_transmitted = transmitted >> lane & 1 == 1;
            scales[lane] = media.background_scale(if is_transmitted {
                state.surfaces[index].far_stack(lane, near)
            } else {
                near
            });
        }
        contribution = contribution * F32x8::load(simd, &scales);
    }
    let ray = Ray { origin: vertex.origin(simd, transmitted), direction: wi.widen().normalize() };
    let infinity = ray.origin.x.infinity();
    Some(LightSample { lanes, transmitted, ray, t_max: infinity, distance: infinity, contribution })
}

/// Lights the diffuse lobe that no bounce samples, with `pairs` of rays: one by the environment's
/// brightness, and one by the cosine.
#[inline(never)]
pub fn add_diffuse_environment<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &[Vertex<S>],
    (environment, pairs): (&Environment, u32),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            for pass in 0..2 * pairs {
                let by_brightness = pass.is_multiple_of(2);
                let dimension =
                    Dimension::Background.index(wavefront.segment, 1 + usize::from(by_brightness));
                shadow_rays::add(
                    simd,
                    state,
                    wavefront,
                    Visibility::Traced(Bending::Dims),
                    #[inline(always)]
                    |_, index| {
                        let vertex = &vertices[index];
                        let color = vertex.bsdf.unsampled_diffuse.as_ref()?.color;
                        let lanes = vertex.on_surface & color.max_component().positive().bits();
                        if lanes == 0 {
                            return None;
                        }
                        let u = vertex.sampler.split(pass / 2, pairs).get_2d(dimension);
                        let (wi, light) = if by_brightness {
                            environment.sample(simd, u, lanes)
                        } else {
                            let wi = sample_cosine(vertex, u);
                            (wi, environment.eval(simd, wi, lanes))
                        };
                        let cosine_pdf = cosine(vertex, wi).times(FRAC_1_PI);
                        let (pdf, other_pdf) =
                            if by_brightness { (light.pdf, cosine_pdf) } else { (cosine_pdf, light.pdf) };
                        let weight =
                            (cosine_pdf * power_heuristic(pdf, other_pdf) / pdf).masked(pdf.positive());
                        let contribution =
                            color.component_mul(light.color) * weight.times(1.0 / f64::from(pairs));
                        let ray = Ray { origin: vertex.origin(simd, 0), direction: wi.widen().normalize() };
                        let (lanes, infinity) =
                            (lanes & contribution.max_component().positive().bits(), ray.origin.x.infinity());
                        Some(LightSample {
                            lanes,
                            transmitted: 0,
                            ray,
                            t_max: infinity,
                            distance: infinity,
                            contribution,
                        })
                    },
                );
            }
        },
    );
}

/// Adds ambient light of one `color` from the directions that are open as far as the occlusion's distance.
#[inline(never)]
pub fn add_uniform_sky<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &[Vertex<S>],
    (color, AmbientOcclusion { distance, rays }): (Color, AmbientOcclusion),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (per_ray, t_max) =
                ((color * (1.0 / rays as f32)).to_lanes(simd), F64x8::splat(simd, distance));
            for ray_index in 0..rays {
                shadow_rays::add(
                    simd,
                    state,
                    wavefront,
                    Visibility::Traced(Bending::Dims),
                    #[inline(always)]
                    |_, index| {
                        let vertex = &vertices[index];
                        let lanes = vertex.on_surface & vertex.ambient.max_component().positive().bits();
                        if lanes == 0 {
                            return None;
                        }
                        let u = vertex
                            .sampler
                            .split(ray_index, rays)
                            .get_2d(Dimension::Occlusion.index(wavefront.segment, 0));
                        let ray = Ray {
                            origin: vertex.origin(simd, 0),
                            direction: sample_cosine(vertex, u).widen().normalize(),
                        };
                        // Fog is itself lit by ambient light, and so takes none away.
                        let (distance, contribution) = (t_max.zero(), vertex.ambient.component_mul(per_ray));
                        Some(LightSample { lanes, transmitted: 0, ray, t_max, distance, contribution })
                    },
                );
            }
        },
    );
}

/// Samples a direction by its cosine to the shading normal. One that would enter the true surface, and find
/// only darkness, is mirrored in it.
#[inline(always)]
fn sample_cosine<S: Simd>(vertex: &Vertex<S>, u: [F32x8<S>; 2]) -> Vec3<F32x8<S>> {
    let normal = vertex.bsdf.normal;
    let direction = warp::orthonormal_basis(normal).transpose() * warp::cosine_hemisphere(u);
    let Some(geometric) = vertex.geometric_normal else { return direction };
    let height = direction.dot(geometric);
    let is_sunk = height.negative() & (normal - geometric).max_abs().positive();
    Vec3::select(is_sunk, direction - geometric * height.times(2.0), direction)
}

/// Returns π times the pdf of [`sample_cosine`].
#[inline(always)]
fn cosine<S: Simd>(vertex: &Vertex<S>, direction: Vec3<F32x8<S>>) -> F32x8<S> {
    let (normal, zero) = (vertex.bsdf.normal, direction.x.zero());
    let cosine = normal.dot(direction);
    let Some(geometric) = vertex.geometric_normal else { return cosine.max(zero) };
    let height = direction.dot(geometric);
    let mirrored = cosine - height.times(2.0) * normal.dot(geometric);
    (cosine.max(zero) + mirrored.max(zero)).masked(height.positive())
}
