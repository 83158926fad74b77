//! Looks up the terms of classic materials, and the formula that their highlights and mirrors share.

use crate::color::Color;
use crate::integrator::Wavefront;
use crate::integrator::state::{ColorLanes, IntegratorState};
use crate::integrator::surface::SurfaceBlock;
use crate::material::ClassicTerms;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, atan2_turns, set_bits};
use crate::rays::BLOCK;

/// The terms of each lane's material, which are only gathered as they are needed.
#[derive(Clone, Copy)]
pub struct LaneTerms<'a, S> {
    simd: S,
    lanes: [&'a ClassicTerms; BLOCK],
    is_uniform: bool,
}

impl<'a, S: Simd> LaneTerms<'a, S> {
    /// Returns the lanes that hit a classic material and their terms, if there are any.
    #[inline(always)]
    pub fn new(simd: S, table: &'a [Option<ClassicTerms>], surface: &SurfaceBlock) -> Option<(u8, Self)> {
        if surface.material == [surface.material[0]; BLOCK] {
            let all = table[surface.material[0] as usize].as_ref()?;
            return Some((surface.hit, Self { simd, lanes: [all; BLOCK], is_uniform: true }));
        }
        let of_lane = |lane: usize| table[surface.material[lane] as usize].as_ref();
        let (mut lanes, mut classic) = ([(0..BLOCK).find_map(of_lane)?; BLOCK], 0);
        for (lane, terms) in lanes.iter_mut().enumerate() {
            (*terms, classic) =
                (of_lane(lane).unwrap_or(terms), classic | u8::from(of_lane(lane).is_some()) << lane);
        }
        Some((classic & surface.hit, Self { simd, lanes, is_uniform: false }))
    }

    #[inline(always)]
    pub fn get(&self, term: impl Fn(&ClassicTerms) -> f32) -> F32x8<S> {
        let [a, b, c, d, e, f, g, h] = self.lanes;
        if self.is_uniform {
            return F32x8::splat(self.simd, term(a));
        }
        F32x8::load(self.simd, &[term(a), term(b), term(c), term(d), term(e), term(f), term(g), term(h)])
    }

    #[inline(always)]
    pub fn color(&self, term: impl Fn(&ClassicTerms) -> Color) -> ColorLanes<S> {
        Vec3::new(
            self.get(|terms| term(terms).x),
            self.get(|terms| term(terms).y),
            self.get(|terms| term(terms).z),
        )
    }

    #[inline(always)]
    pub fn of_lane(&self, lane: usize) -> &ClassicTerms {
        self.lanes[lane]
    }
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
            classic.clearness_at(&world.interaction_out_of_line(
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
