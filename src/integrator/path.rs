//! The path tracer's policy: sample the lights, an emitter and the environment, and follow one lobe at
//! random. Multiple importance sampling weighs the light that both strategies can find.

use super::direct::{self, EmitterStrategy};
use super::emission;
use super::seeds::Dimension;
use super::state::{State, add_masked};
use super::vertex::{Scattered, Vertex};
use super::wavefront::Wavefront;
use crate::light::{Background, Fog};
use crate::material::{Flag, Incidence, Phase};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, neg_ln};
use crate::sampling::Sampler;

/// From its second bounce on, Russian roulette may end a path whose throughput is below this.
const ROULETTE_THRESHOLD: f64 = 0.25;

#[inline(never)]
pub fn shade<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    vertices: &mut [Vertex<S>],
    next: &mut Wavefront,
) {
    let bounces_before = state.counts.reflect + state.counts.refract;
    simd.vectorize(
        #[inline(always)]
        || {
            for (index, vertex) in vertices.iter_mut().enumerate() {
                shade_block(simd, state, (wavefront, index), vertex, next);
            }
        },
    );
    // Packets pay only for rays that go on as the eye rays did, and most rays bounce at random.
    let bounces = state.counts.reflect + state.counts.refract - bounces_before;
    next.rays.coherent &= bounces < next.rays.block_count as u64;

    direct::add_lights(simd, state, wavefront, vertices);
    if let Background::Image(environment) = &state.scene.background {
        direct::add_environment(simd, state, wavefront, vertices, environment);
    }
    if !state.scene.emitters.is_empty() {
        direct::add_emitters(simd, state, wavefront, vertices, EmitterStrategy::WithBounce);
    }
}

/// Sets a block's radiance to the emission that its rays found, sets its vertices, and sends on its paths.
#[inline(always)]
fn shade_block<S: Simd>(
    simd: S,
    state: &mut State,
    block @ (wavefront, index): (&Wavefront, usize),
    vertex: &mut Vertex<S>,
    next: &mut Wavefront,
) {
    let (scene, rays, paths) = (state.scene, &wavefront.rays.blocks[index], &wavefront.paths[index]);
    let (ray, sampler) = (rays.load(simd), state.sampler(simd, paths));
    let (mut t, mut in_fog) = (F64x8::load(simd, &state.surfaces[index].t), 0);
    if let Some(fog) = &scene.fog {
        (t, in_fog) =
            sample_fog(simd, fog, &ray, t, sampler, (wavefront.segment, state.foggy_lanes(wavefront, index)));
    }
    emission::set_background(simd, state, block, rays.live & !state.surfaces[index].hit & !in_fog);
    vertex.clear();
    let surface = &state.surfaces[index];
    let hit = surface.hit & !in_fog;
    if hit | in_fog == 0 {
        return;
    }

    // The ray after the last hit only supplies the BSDF sample for that hit's direct light.
    let within_depth = wavefront.depth_at_most(index, scene.max_depth);
    let (lobes, color) = (surface.lobes(simd, &state.lobes, hit), surface.color.load(simd));
    let mut geometry = surface.geometry(simd, &ray);
    if let Some((lanes, radiance)) = lobes.emission(color, geometry.front) {
        let lanes = lanes & (within_depth | F32x8::load(simd, &paths.pdf).positive().bits());
        let weights = emission::emitter_weights(simd, state, block, lanes);
        add_masked(simd, &mut state.radiance[index], lanes, radiance * weights);
    }
    let transmits = lobes.lanes(Flag::Transmission);
    if (hit | in_fog) & within_depth | transmits == 0 {
        return;
    }

    let is_specular = lobes.lanes(Flag::Microfacet) | lobes.lanes(Flag::Mirror) | transmits;
    let (mut normal, mut eta, mut phase) = (geometry.normal, color.x.constant(1.0), None);
    if is_specular != 0 {
        normal =
            geometry.bent_normal(simd, -ray.direction, is_specular, transmits & !lobes.lanes(Flag::Sheet));
        eta = surface.eta(simd, &lobes, geometry.front).narrow();
    }
    if let Some(fog) = &scene.fog
        && in_fog != 0
    {
        let mask = F64x8::mask(simd, in_fog);
        geometry.point = Vec3::select(mask, ray.at(t), geometry.point);
        geometry.offset = Vec3::select(mask, Vec3::splat(t.zero()), geometry.offset);
        normal = Vec3::select(mask, ray.direction, normal);
        phase = Some(Phase {
            lanes: F32x8::mask(simd, in_fog),
            albedo: fog.albedo.to_lanes(simd),
            anisotropy: fog.anisotropy,
        });
    }
    vertex.place(hit & within_depth, &geometry, sampler);
    (vertex.in_fog, vertex.bounces) = (in_fog & within_depth, (hit | in_fog) & within_depth);
    let normal = normal.narrow();
    let incidence = Incidence { color, wo: -ray.direction.narrow(), normal, bent_normal: normal, eta };
    vertex.bsdf.set_for_path(&lobes, &incidence, phase);

    if let Some(scattered) = scatter(simd, block, vertex, &ray, hit & !within_depth) {
        vertex.spawn_rays(simd, (paths, surface, t), &scattered, next, &mut state.counts);
    }
}

/// Returns the distances at which rays end, and those of the `foggy` lanes that the fog scatters before `t`.
#[inline(always)]
fn sample_fog<S: Simd>(
    simd: S,
    fog: &Fog,
    ray: &Ray<F64x8<S>>,
    t: F64x8<S>,
    sampler: Sampler<S>,
    (segment, foggy): (u32, u8),
) -> (F64x8<S>, u8) {
    let (interval, [u, _]) = (fog.interval(ray, t), sampler.get_2d(Dimension::FogDistance.index(segment, 0)));
    let t_scatter = interval.enter + neg_ln(u).widen().times(1.0 / fog.sigma_t);
    let lanes = foggy & t_scatter.less(interval.exit).bits();
    (F64x8::select(F64x8::mask(simd, lanes), t_scatter, t), lanes)
}

/// Samples the BSDF. The lanes `past_depth` may only go straight on, as a shadow ray would.
#[inline(always)]
fn scatter<S: Simd>(
    simd: S,
    (wavefront, index): (&Wavefront, usize),
    vertex: &Vertex<S>,
    ray: &Ray<F64x8<S>>,
    past_depth: u8,
) -> Option<Scattered<S>> {
    let [u_lobe, u_roulette] = vertex.sampler.get_2d(Dimension::LobeAndRoulette.index(wavefront.segment, 0));
    let mut sample =
        vertex.bsdf.sample(vertex.sampler.get_2d(Dimension::Bounce.index(wavefront.segment, 0)), u_lobe)?;
    let mut unbent = sample.unbent & vertex.on_surface;
    if let Some((lanes, transmittance)) = vertex.bsdf.unbent()
        && lanes & past_depth != 0
    {
        unbent |= lanes & past_depth;
        sample.weight = Vec3::select(F32x8::mask(simd, past_depth), transmittance, sample.weight);
    }
    let throughput = wavefront.paths[index].throughput.load(simd).component_mul(sample.weight);
    let (strongest, one) = (throughput.max_component(), u_roulette.constant(1.0));
    let is_spared = F32x8::mask(simd, wavefront.depth_at_most(index, 1) | unbent);
    let survival_probability =
        F32x8::select(is_spared, one, strongest.times(1.0 / ROULETTE_THRESHOLD).min(one));
    let mut direction = sample.direction.widen().normalize();
    if unbent != 0 {
        direction = Vec3::select(F64x8::mask(simd, unbent), ray.direction, direction);
    }
    Some(Scattered {
        lanes: (vertex.bounces | unbent)
            & (strongest.positive() & u_roulette.less(survival_probability)).bits(),
        direction,
        throughput: throughput * survival_probability.recip(),
        pdf: sample.pdf,
        transmitted: sample.below & vertex.on_surface | unbent,
        unbent,
        splits: 0,
    })
}
