//! Whitted's policy: ask every light, add ambient light for all that is indirect, and follow both the
//! reflection and the transmission.

use super::seeds::Dimension;
use super::state::{State, add_masked};
use super::surface::{ShadingGeometry, SurfaceBlock};
use super::vertex::{Scattered, Vertex};
use super::wavefront::Wavefront;
use super::{RenderScene, direct, emission};
use crate::material::microfacet::{Refraction, reflect, sample_visible_normal};
use crate::material::{Flag, Incidence, LaneLobes, Specular};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::sampling::warp;

/// A ray with less throughput is dropped. The coarse cutoff is POV-Ray's default `adc_bailout`, one level of
/// 255, and the fine one is an eighth of a level.
const FINE_CUTOFF: f64 = 1.0 / 2048.0;
const COARSE_CUTOFF: f64 = 1.0 / 255.0;
/// A late cutoff spares this many hits, so that the SPD's scenes, of depth 5, trace their published rays.
const LATE_CUTOFF_DEPTH: u32 = 8;
/// A path that has split this often follows only its stronger branch, which bounds the work for a sample
/// whatever the depth and the materials.
const MAX_SPLITS: u8 = 12;

#[inline(never)]
pub fn shade<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &mut [Vertex<S>],
    next: &mut [Wavefront; 2],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            for (index, vertex) in vertices.iter_mut().enumerate() {
                shade_block(simd, state, (wavefront, index), vertex, next);
            }
        },
    );
    let scene = state.scene;
    direct::add_lights(simd, state, wavefront, vertices);
    if let Some(environment) = scene.lighting_environment() {
        direct::add_diffuse_environment(
            simd,
            state,
            wavefront,
            vertices,
            (environment, environment.whitted_rays),
        );
        direct::add_environment(simd, state, wavefront, vertices, environment);
    }
    if let Some(occlusion) = scene.occlusion {
        direct::add_uniform_sky(simd, state, wavefront, vertices, (scene.ambient, occlusion));
    }
}

/// Sets a block's radiance to all that needs no shadow ray, sets its vertices, and sends on its paths.
#[inline(always)]
fn shade_block<S: Simd>(
    simd: S,
    state: &mut State,
    block @ (wavefront, index): (&Wavefront, usize),
    vertex: &mut Vertex<S>,
    next: &mut [Wavefront; 2],
) {
    let (scene, rays, paths) = (state.scene, &wavefront.rays.blocks[index], &wavefront.paths[index]);
    emission::set_background(simd, state, block, rays.live & !state.surfaces[index].hit);
    let surface = &state.surfaces[index];
    if surface.hit == 0 {
        return vertex.clear();
    }
    let (ray, lobes, color) =
        (rays.load(simd), surface.lobes(simd, &state.lobes, surface.hit), surface.color.load(simd));
    let (mut geometry, wo, faces_viewer) =
        (surface.geometry(simd, &ray), -ray.direction, lobes.lanes(Flag::FacesViewer));
    if faces_viewer != 0 && geometry.geometric_normal.is_some() {
        let faces_away = geometry.normal.dot(wo).negative() & F64x8::mask(simd, faces_viewer);
        geometry.normal = Vec3::select(faces_away, -geometry.normal, geometry.normal);
    }
    vertex.place(surface.hit, &geometry, state.sampler(simd, paths));
    (vertex.faces_viewer, vertex.lit_from_center) = (faces_viewer, lobes.lanes(Flag::LitFromCenter));

    let ambient = lobes.opaque_color(color).component_mul(lobes.color(|lobes| lobes.ambient));
    if scene.occlusion.is_some() {
        vertex.ambient = ambient;
    } else {
        add_masked(
            simd,
            &mut state.radiance[index],
            surface.hit,
            ambient.component_mul(scene.ambient.to_lanes(simd)),
        );
    }
    if let Some((lanes, radiance)) = lobes.emission(color, geometry.front) {
        add_masked(simd, &mut state.radiance[index], lanes, radiance);
    }

    let (normal, transmits) = (geometry.normal.narrow(), lobes.lanes(Flag::Transmission));
    let mut incidence =
        Incidence { color, wo: wo.narrow(), normal, bent_normal: normal, eta: color.x.constant(1.0) };
    let scatters = lobes.lanes(Flag::Mirror) | lobes.lanes(Flag::Microfacet) | transmits;
    let mut eta = wo.x.constant(1.0);
    if scatters != 0 {
        let solids = transmits & !lobes.lanes(Flag::Sheet);
        geometry.normal = geometry.bent_normal(simd, wo, !faces_viewer, solids);
        eta = surface.eta(simd, &lobes, geometry.front);
        (incidence.bent_normal, incidence.eta) = (geometry.normal.narrow(), eta.narrow());
        // Inside glass an unbent shadow ray arrives at angles of total reflection, as no light from outside can.
        vertex.reflects_lights &= geometry.front | !solids;
    }
    vertex.bsdf.set_for_whitted(&lobes, &incidence);
    vertex.bounces &= wavefront.depth_at_most(index, scene.max_depth - 1);
    if scatters & vertex.bounces | transmits != 0 {
        let hits = Hits { surface, lobes: &lobes, geometry: &geometry, wo, eta, vertex };
        let t = F64x8::load(simd, &surface.t);
        let [reflected, transmitted] = hits.scatter(simd, scene, block);
        vertex.spawn_rays(simd, (paths, surface, t), &reflected, &mut next[0], &mut state.counts);
        vertex.spawn_rays(simd, (paths, surface, t), &transmitted, &mut next[1], &mut state.counts);
    }
}

/// A block of hits whose normals have been bent. Directions are doubles, so that mirrors and lenses are exact.
struct Hits<'a, S: Simd> {
    surface: &'a SurfaceBlock,
    lobes: &'a LaneLobes<'a, F32x8<S>>,
    geometry: &'a ShadingGeometry<S>,
    vertex: &'a Vertex<S>,
    wo: Vec3<F64x8<S>>,
    eta: F64x8<S>,
}

impl<S: Simd> Hits<'_, S> {
    /// Returns the reflected and the transmitted rays.
    #[inline(always)]
    fn scatter(
        &self,
        simd: S,
        scene: &RenderScene,
        block @ (wavefront, index): (&Wavefront, usize),
    ) -> [Scattered<S>; 2] {
        let Self { surface, lobes, geometry, vertex, wo, eta } = *self;
        let (transmits, microfacets) = (lobes.lanes(Flag::Transmission), lobes.lanes(Flag::Microfacet));
        let (zero, rough) =
            (F32x8::splat(simd, 0.0), lobes.lanes(Flag::Rough) & (transmits | lobes.lanes(Flag::Mirror)));
        let (mut u, mut facet) = ([zero; 2], geometry.normal);
        if rough | microfacets != 0 {
            u = vertex.sampler.get_2d(Dimension::Bounce.index(wavefront.segment, 0));
        }
        if rough != 0 {
            facet = self.sample_facet(simd, u);
        }
        let cosines = [wo.dot(geometry.normal).narrow(), wo.dot(facet).narrow()];
        let Specular { mut reflectance, mut transmittance, unbent, .. } =
            Specular::new(lobes, transmits, surface.color.load(simd), cosines, eta.narrow());
        let (mut reflected, mut pdf) = (self.mirror(simd, facet), zero);
        if microfacets != 0 {
            let [u_lobe, _] = vertex.sampler.get_2d(Dimension::LobeAndRoulette.index(wavefront.segment, 0));
            if let Some(sample) = vertex.bsdf.sample(u, u_lobe) {
                reflected = Vec3::select(F64x8::mask(simd, microfacets), sample.direction.widen(), reflected);
                reflectance = Vec3::select(F32x8::mask(simd, microfacets), sample.weight, reflectance);
                // The pdf matters only where a sample of the environment competes with the ray.
                if scene.lighting_environment().is_some() {
                    pdf = sample.pdf.masked(F32x8::mask(simd, microfacets));
                }
            }
            if let Some(share) = vertex.bsdf.coat_transmittance() {
                transmittance = transmittance * share;
            }
        }

        let throughput = wavefront.paths[index].throughput.load(simd);
        let throughputs = [throughput.component_mul(reflectance), throughput.component_mul(transmittance)];
        let passes_freely = unbent & !lobes.lanes(Flag::PassingNeedsDepth);
        let wanted = [
            vertex.bounces & reflectance.max_component().positive().bits(),
            (vertex.bounces | passes_freely) & transmits & transmittance.max_component().positive().bits(),
        ];
        let strengths = [throughputs[0].max_component(), throughputs[1].max_component()];
        let ([reflects, transmits], splits) = self.prune(simd, block, wanted, strengths);

        let mut refracted = -wo;
        if transmits & !unbent != 0 {
            let bent = Refraction::new(eta, wo.dot(facet)).refract(wo, facet).normalize();
            refracted = Vec3::select(F64x8::mask(simd, unbent), refracted, bent);
        }
        if reflects != 0 {
            reflected = reflected.normalize();
        }
        let [reflected_throughput, throughput] = throughputs;
        [
            Scattered {
                lanes: reflects,
                direction: reflected,
                throughput: reflected_throughput,
                pdf,
                transmitted: 0,
                unbent: 0,
                splits,
            },
            Scattered {
                lanes: transmits,
                direction: refracted,
                throughput,
                pdf: zero,
                transmitted: u8::MAX,
                unbent,
                splits,
            },
        ]
    }

    /// Samples the normal of a microfacet, unless that would reflect the ray below the surface.
    #[inline(always)]
    fn sample_facet(&self, simd: S, u: [F32x8<S>; 2]) -> Vec3<F64x8<S>> {
        let (normal, alpha) = (self.geometry.normal, self.lobes.get(|lobes| lobes.alpha));
        let basis = warp::orthonormal_basis(normal.narrow());
        let wo = basis * self.wo.narrow();
        let wm = sample_visible_normal(alpha, wo, u);
        let facet = (basis.transpose() * wm).widen().normalize();
        let is_usable = alpha.positive() & wo.z.positive() & reflect(wo, wm).z.positive();
        let clears_true_surface = reflect(self.wo, facet).dot(self.geometry.offset).positive();
        Vec3::select(F64x8::mask(simd, is_usable.bits()) & clears_true_surface, facet, normal)
    }

    /// Mirrors the ray. Where a normal that was not bent sends it into the true surface, that mirrors it again.
    #[inline(always)]
    fn mirror(&self, simd: S, facet: Vec3<F64x8<S>>) -> Vec3<F64x8<S>> {
        let (direction, offset) = (reflect(self.wo, facet), self.geometry.offset);
        if self.vertex.faces_viewer == 0 {
            return direction;
        }
        let is_sunk = direction.dot(offset).negative() & F64x8::mask(simd, self.vertex.faces_viewer);
        if !is_sunk.any() {
            return direction;
        }
        let depth = direction.dot(offset) / offset.dot(offset);
        Vec3::select(is_sunk, direction - offset * (depth + depth), direction)
    }

    /// Drops those of the `wanted` reflections and transmissions whose `strengths` are too low. Also returns
    /// the lanes that had both.
    #[inline(always)]
    fn prune(
        &self,
        simd: S,
        (wavefront, index): (&Wavefront, usize),
        wanted: [u8; 2],
        strengths: [F32x8<S>; 2],
    ) -> ([u8; 2], u8) {
        let [reflected, transmitted] = strengths;
        let is_coarse = F32x8::mask(simd, self.lobes.lanes(Flag::CoarseCutoff) & !self.surface.invisible);
        let cutoff =
            F32x8::select(is_coarse, reflected.constant(COARSE_CUTOFF), reflected.constant(FINE_CUTOFF));
        let spared = self.lobes.lanes(Flag::LateCutoff) & wavefront.depth_at_most(index, LATE_CUTOFF_DEPTH);
        let mut reflects = wanted[0] & (spared | cutoff.less(reflected).bits());
        let mut transmits = wanted[1] & (spared | cutoff.less(transmitted).bits());
        let both = reflects & transmits;
        if both != 0 && wavefront.segment > u32::from(MAX_SPLITS) {
            let split_count = &wavefront.paths[index].split_count;
            let at_limit =
                set_bits(both).fold(0, |bits, lane| bits | u8::from(split_count[lane] >= MAX_SPLITS) << lane);
            let reflection_is_stronger = transmitted.less(reflected).bits();
            reflects &= !(at_limit & !reflection_is_stronger);
            transmits &= !(at_limit & reflection_is_stronger);
        }
        ([reflects, transmits], both)
    }
}
