//! Direct light from the scene's `lights`, which no ray can hit.

use super::light_choice::IncidentRay;
use super::shadow_rays::{self, LightSample, Visibility};
use crate::integrator::media::Bending;
use crate::integrator::samples::ColorLanes;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::State;
use crate::integrator::vertex::Vertex;
use crate::integrator::wavefront::Wavefront;
use crate::integrator::{IntegratorKind, RenderScene};
use crate::light::Light;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3};

/// One shadow ray from each vertex to a light.
#[derive(Clone, Copy)]
struct Pass<'a> {
    segment: u32,
    sample_index: usize,
    /// Without one, each lane chooses its own.
    light: Option<&'a Light>,
    is_shadowed: bool,
    has_highlights: bool,
    /// This is ray `ray` of `rays` to the same light.
    ray: u32,
    rays: u32,
}

/// The lanes that face a light, and the radiance that they reflect if its colour is 1.
#[derive(Clone, Copy)]
struct Reflection<S: Simd> {
    lanes: u8,
    reflected: ColorLanes<S>,
}

/// Adds the lights at the vertices on surfaces. Those in fog are lit by the in-scattering along their rays.
#[inline(never)]
pub fn add_lights<S: Simd>(simd: S, state: &mut State, wavefront: &Wavefront, vertices: &[Vertex<S>]) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (scene, segment) = (state.scene, wavefront.segment);
            let is_whitted = scene.integrator == IntegratorKind::Whitted;
            let mut center_reflections = Vec::new();
            for sample_index in 0..scene.light_sample_count() {
                let light = (!scene.chooses_lights()).then(|| &scene.lights[sample_index]);
                let is_fill = light.is_some_and(|light| light.adjustments.is_fill);
                let (is_shadowed, has_highlights) =
                    (state.shadows.may_be_blocked && !is_fill, !(is_fill && is_whitted));
                let visibility =
                    if is_shadowed { Visibility::Traced(Bending::Dims) } else { Visibility::Always };
                let rays = match light {
                    Some(light) if is_whitted && is_shadowed && light.is_soft() => {
                        light.adjustments.rays.max(1)
                    }
                    _ => 1,
                };
                let pass = Pass { segment, sample_index, light, is_shadowed, has_highlights, ray: 0, rays };
                if let Some(light) = light.filter(|light| !light.is_soft()) {
                    // This is the loop below with constants for the most common case, so that less is tested.
                    let pass = Pass { light: Some(light), rays: 1, ..pass };
                    shadow_rays::add(
                        simd,
                        state,
                        wavefront,
                        visibility,
                        #[inline(always)]
                        |_, index| pass.sample(simd, scene, &vertices[index], false, &mut None),
                    );
                    continue;
                }
                center_reflections.clear();
                center_reflections.resize(vertices.len(), None);
                for ray in 0..rays {
                    let pass = Pass { ray, ..pass };
                    shadow_rays::add(
                        simd,
                        state,
                        wavefront,
                        visibility,
                        #[inline(always)]
                        |_, index| {
                            pass.sample(simd, scene, &vertices[index], true, &mut center_reflections[index])
                        },
                    );
                }
            }
        },
    );
}

impl Pass<'_> {
    /// If every lane is lit from the light's centre, `center_reflection` keeps the result for the next ray.
    #[inline(always)]
    fn sample<S: Simd>(
        &self,
        simd: S,
        scene: &RenderScene,
        vertex: &Vertex<S>,
        is_soft: bool,
        center_reflection: &mut Option<Reflection<S>>,
    ) -> Option<LightSample<S>> {
        if vertex.on_surface == 0 || center_reflection.is_some_and(|reflection| reflection.lanes == 0) {
            return None;
        }
        let (origin, middle) = (vertex.origin(simd, 0), F32x8::splat(simd, 0.5));
        let mut u = [middle; 2];
        if is_soft {
            let sampler = vertex.sampler.split(self.ray, self.rays);
            u = sampler.get_2d(Dimension::Light.index(self.segment, self.sample_index));
            if !self.is_shadowed {
                let is_centered = F32x8::mask(simd, vertex.lit_from_center);
                u = [F32x8::select(is_centered, middle, u[0]), F32x8::select(is_centered, middle, u[1])];
            }
        }
        let IncidentRay { mut ray, distance, t_max, mut color } = match self.light {
            Some(light) => scene.sample_light(simd, light, origin, u),
            None => self.sample_chosen(simd, scene, vertex, u),
        };
        let Reflection { lanes, reflected } = if let Some(reflection) = *center_reflection {
            reflection
        } else {
            let (mut wi, mut is_constant) = (ray.direction.narrow(), false);
            if let Some(light) = self.light
                && is_soft
                && vertex.lit_from_center != 0
            {
                let to_center = light.direction_to_center(origin).narrow();
                wi = Vec3::select(F32x8::mask(simd, vertex.lit_from_center), to_center, wi);
                is_constant = vertex.on_surface & !vertex.lit_from_center == 0;
            }
            let reflection = self.reflect(vertex, wi);
            if is_constant {
                *center_reflection = Some(reflection);
            }
            reflection
        };
        if lanes == 0 {
            return None;
        }
        if self.rays > 1 {
            color = color * middle.constant(f64::from(self.rays).recip());
        }
        ray.origin = shadow_origin(simd, vertex, &ray);
        Some(LightSample {
            lanes,
            transmitted: 0,
            ray,
            t_max,
            distance,
            contribution: reflected.component_mul(color),
        })
    }

    #[inline(always)]
    fn reflect<S: Simd>(&self, vertex: &Vertex<S>, wi: Vec3<F32x8<S>>) -> Reflection<S> {
        let lanes = vertex.on_surface & vertex.bsdf.normal.dot(wi).positive().bits();
        if lanes == 0 {
            return Reflection { lanes, reflected: Vec3::splat(wi.x.zero()) };
        }
        let highlighted = if self.has_highlights { lanes } else { 0 };
        Reflection {
            lanes,
            reflected: vertex.bsdf.eval_light(wi, highlighted, highlighted & vertex.reflects_lights),
        }
    }

    #[inline(never)]
    fn sample_chosen<S: Simd>(
        &self,
        simd: S,
        scene: &RenderScene,
        vertex: &Vertex<S>,
        u: [F32x8<S>; 2],
    ) -> IncidentRay<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let origin = vertex.origin(simd, 0);
                let choice = scene.choose_lights(
                    simd,
                    self.sample_index,
                    origin,
                    vertex.on_surface,
                    #[inline(always)]
                    || vertex.sampler.get_2d(Dimension::LightChoice.index(self.segment, 0))[0],
                );
                choice.sample(
                    simd,
                    #[inline(always)]
                    |light| scene.sample_light(simd, light, origin, u),
                )
            },
        )
    }
}

/// Moves a shadow ray's origin so that the faces of a smooth mesh do not shade each other in steps.
#[inline(always)]
fn shadow_origin<S: Simd>(simd: S, vertex: &Vertex<S>, ray: &Ray<F64x8<S>>) -> Vec3<F64x8<S>> {
    let mut origin = ray.origin;
    if let Some(offset) = vertex.terminator_offset {
        origin = origin + vertex.bsdf.normal.widen() * offset;
    }
    if vertex.faces_viewer != 0 {
        // These are lit through the true surface where only the shading normal faces the light.
        let behind = vertex.offset.dot(ray.direction).negative().bits();
        origin = Vec3::select(F64x8::mask(simd, vertex.faces_viewer), vertex.origin(simd, behind), origin);
    }
    origin
}
