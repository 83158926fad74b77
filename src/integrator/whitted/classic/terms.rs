//! Looks up the terms of classic materials, and the formula that their highlights and mirrors share.

use crate::integrator::Wavefront;
use crate::integrator::state::{ColorLanes, IntegratorState};
use crate::integrator::surface::SurfaceBlock;
use crate::material::ClassicTerms;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, atan2_turns, set_bits};
use crate::rays::BLOCK;

/// Builds terms in which each number is `$value`, where `$get` reads that number from other terms.
macro_rules! each_term {
    (|$get:ident| $value:expr) => {
        each_term!(@ $get, $value, [ambient emission reflect grazing_reflect]
            diffuse brilliance phong phong_exponent blinn blinn_exponent metallic reflect_falloff
            reflect_metallic conserve filter transmit filter_covers ior)
    };
    (@ $get:ident, $value:expr, [$($color:ident)*] $($number:ident)*) => {
        ClassicTerms {
            $($color: [
                { let $get = |terms: &ClassicTerms| terms.$color[0]; $value },
                { let $get = |terms: &ClassicTerms| terms.$color[1]; $value },
                { let $get = |terms: &ClassicTerms| terms.$color[2]; $value },
            ],)*
            $($number: { let $get = |terms: &ClassicTerms| terms.$number; $value },)*
        }
    };
}

/// Returns the lanes that hit a classic material and their terms, if there are any.
#[inline(always)]
pub fn gather<S: Simd>(
    simd: S,
    table: &[Option<ClassicTerms>],
    surface: &SurfaceBlock,
) -> Option<(u8, ClassicTerms<F32x8<S>>)> {
    if surface.material == [surface.material[0]; BLOCK] {
        let all = table[surface.material[0] as usize].as_ref()?;
        return Some((surface.hit, each_term!(|get| F32x8::splat(simd, get(all)))));
    }
    let of_lane = |lane: usize| table[surface.material[lane] as usize].as_ref();
    let (any, mut lanes) = ((0..BLOCK).find_map(of_lane)?, 0);
    let [a, b, c, d, e, f, g, h] = std::array::from_fn(|lane| {
        lanes |= u8::from(of_lane(lane).is_some()) << lane;
        of_lane(lane).unwrap_or(any)
    });
    let terms = each_term!(|get| F32x8::load(
        simd,
        &[get(a), get(b), get(c), get(d), get(e), get(f), get(g), get(h)]
    ));
    Some((lanes & surface.hit, terms))
}

/// Returns the filter and the transmit of a block's classic `lanes`, with their textures evaluated.
#[inline(never)]
pub fn clearness(
    state: &IntegratorState,
    (wavefront, index): (&Wavefront, usize),
    surface: &SurfaceBlock,
    lanes: u8,
) -> [[f32; BLOCK]; 2] {
    let (world, hits, mut values) = (state.scene.world, state.tracer.hits(), [[0.0; BLOCK]; 2]);
    for lane in set_bits(lanes) {
        let Some(classic) = &world.materials()[surface.material[lane] as usize].classic else { continue };
        let ray = index * BLOCK + lane;
        [values[0][lane], values[1][lane]] = if classic.is_textured() {
            classic.clearness_at(&world.interaction(
                hits.hit_id(ray),
                &wavefront.rays.get(ray),
                hits.distances[ray],
            ))
        } else {
            [classic.terms.filter, classic.terms.transmit]
        };
    }
    values
}

/// Returns the tint of a reflection off a surface that is `metallic` by some share. It is the surface's
/// colour head on, and fades to white at grazing angles, by an empirical fit to Fresnel's equations.
#[inline(always)]
pub fn metallic_tint<S: Simd>(
    color: ColorLanes<S>,
    metallic: F32x8<S>,
    cos_theta: F32x8<S>,
) -> ColorLanes<S> {
    let one = metallic.constant(1.0);
    let sin_theta = (one - cos_theta * cos_theta).max(one.zero()).sqrt();
    let from_pole = atan2_turns(cos_theta.abs(), sin_theta).times(4.0) - one.constant(1.12);
    let fresnel = one.constant(0.014_567_225) / (from_pole * from_pole) - one.constant(0.011_612_903);
    let share = metallic * (one - fresnel.max(one.zero()).min(one));
    Vec3::splat(one) + (color - Vec3::splat(one)) * share
}
