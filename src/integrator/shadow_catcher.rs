//! Dims the rays that go through a shadow catcher, by the share of its light that is shadowed.

use super::direct::{self, EmitterStrategy};
use super::samples::RgbBlock;
use super::state::State;
use super::vertex::Vertex;
use super::wavefront::Wavefront;
use super::{AmbientOcclusion, IntegratorKind};
use crate::color::Color;
use crate::light::Background;
use crate::material::Flag;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, set_bits};

/// Each source that is not a light gets this many rays. A ratio of two estimates is biased with few.
const RAYS: u32 = 4;
/// So does each of up to this many emitters, since one that is chosen may face away or be dim.
const MAX_COUNTED_EMITTERS: usize = 4;

#[inline(always)]
pub fn darken<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront, vertices: &mut [Vertex<S>]) {
    if state.scene.world.uses.shadow_catchers && place_vertices(simd, state, wavefront, vertices) {
        light(simd, state, wavefront, vertices);
    }
}

/// Puts a white matte vertex on the first catcher since each path's last bounce, and tells whether there is
/// any. Only eye rays and specular bounces see catchers at all.
#[inline(never)]
fn place_vertices<S: Simd>(
    simd: S,
    state: &State,
    wavefront: &mut Wavefront,
    vertices: &mut [Vertex<S>],
) -> bool {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut any = 0;
            for (index, vertex) in vertices.iter_mut().enumerate() {
                let (surface, paths) = (&state.surfaces[index], &mut wavefront.paths[index]);
                let catchers = surface.lobes(simd, &state.lobes, surface.hit).lanes(Flag::ShadowCatcher);
                let lanes = catchers & !paths.past_catcher & !F32x8::load(simd, &paths.pdf).positive().bits();
                vertex.clear();
                if lanes != 0 {
                    let geometry = surface.geometry(simd, &wavefront.rays.blocks[index].load(simd));
                    vertex.place(lanes, &geometry, state.sampler(simd, paths));
                    vertex.ambient = Color::WHITE.to_lanes(simd);
                    vertex.bsdf.set_lambertian(vertex.ambient, geometry.normal.narrow());
                    paths.past_catcher |= lanes;
                }
                any |= lanes;
            }
            any != 0
        },
    )
}

/// Lights the vertices as the integrator would a matte surface, with shadows and without.
#[inline(never)]
fn light<S: Simd>(simd: S, state: &mut State, wavefront: &Wavefront, vertices: &[Vertex<S>]) {
    let (scene, mut ambient) = (state.scene, Color::BLACK);
    let is_path = scene.integrator == IntegratorKind::Path;
    state.radiance[..vertices.len()].fill(RgbBlock::default());
    state.shadows.unshadowed.resize(vertices.len(), RgbBlock::default());
    direct::add_lights(simd, state, wavefront, vertices);
    match (scene.occlusion, &scene.background) {
        (_, &Background::Plain(color)) if is_path => {
            let occlusion = AmbientOcclusion { distance: f64::INFINITY, rays: RAYS };
            direct::add_uniform_sky(simd, state, wavefront, vertices, (color, occlusion));
        }
        _ if is_path => {}
        (Some(occlusion), _) => {
            direct::add_uniform_sky(simd, state, wavefront, vertices, (scene.ambient, occlusion))
        }
        (None, _) => ambient = scene.ambient,
    }
    if let Background::Image(environment) = &scene.background
        && (is_path || scene.lighting_environment().is_some())
    {
        direct::add_diffuse_environment(simd, state, wavefront, vertices, (environment, RAYS));
    }
    if !scene.emitters.is_empty() {
        let rays = RAYS * scene.emitters.len().min(MAX_COUNTED_EMITTERS) as u32;
        direct::add_emitters(simd, state, wavefront, vertices, EmitterStrategy::Alone { rays });
    }
    for (index, (vertex, unshadowed)) in vertices.iter().zip(state.shadows.unshadowed.drain(..)).enumerate() {
        for lane in set_bits(vertex.on_surface) {
            let share = lit_share(state.radiance[index].get(lane) + ambient, unshadowed.get(lane) + ambient);
            state.surfaces[index].multiply_far_tint(lane, share);
        }
    }
}

fn lit_share(lit: Color, all: Color) -> Color {
    // A channel that no light has is as shadowed as the rest.
    let overall =
        if all.max_channel() > 0.0 { (lit.x + lit.y + lit.z) / (all.x + all.y + all.z) } else { 1.0 };
    let share = |channel: usize| if all[channel] > 0.0 { lit[channel] / all[channel] } else { overall };
    [0, 1, 2].map(|channel| share(channel).min(1.0)).into()
}
