//! Reads the inputs of up to eight surfaces into lanes.

use super::inputs::{Flag, Flags, Lobes};
use crate::color::Color;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, pow};

/// Numbers that BSDFs are written in: eight singles for a block of hits, or a double for one.
pub trait Lanes: Real {
    fn to_singles(self) -> [f32; 8];
    /// Loads `values`. Here and below, `self` only proves that the CPU has the instructions.
    fn load_singles(self, values: &[f32; 8]) -> Self;
    fn mask_of(self, bits: u8) -> Self::Mask;
    /// Raises a base from 0 to 1 to a power that is not negative.
    fn power(self, exponent: Self) -> Self;
}

impl<S: Simd> Lanes for F32x8<S> {
    #[inline(always)]
    fn to_singles(self) -> [f32; 8] {
        self.array()
    }

    #[inline(always)]
    fn load_singles(self, values: &[f32; 8]) -> Self {
        Self::load(self.0.simd, values)
    }

    #[inline(always)]
    fn mask_of(self, bits: u8) -> Self::Mask {
        Self::mask(self.0.simd, bits)
    }

    #[inline(always)]
    fn power(self, exponent: Self) -> Self {
        pow(self, exponent)
    }
}

impl Lanes for f64 {
    fn to_singles(self) -> [f32; 8] {
        [self as f32; 8]
    }

    fn load_singles(self, values: &[f32; 8]) -> Self {
        values[0].into()
    }

    fn mask_of(self, bits: u8) -> bool {
        bits & 1 == 1
    }

    fn power(self, exponent: Self) -> Self {
        libm::pow(self, exponent)
    }
}

/// Each lane's lobes. An input is only gathered when a lobe asks for it.
#[derive(Clone, Copy)]
pub struct LaneLobes<'a, R> {
    zero: R,
    lobes: [&'a Lobes; 8],
    is_uniform: bool,
    /// The other lanes count as having no flag.
    live: u8,
    /// This may also hold flags of lanes that are not live.
    any: Flags,
}

impl<'a, R: Lanes> LaneLobes<'a, R> {
    #[inline(always)]
    pub fn uniform(token: R, lobes: &'a Lobes, live: u8) -> Self {
        Self { zero: token.zero(), lobes: [lobes; 8], is_uniform: true, live, any: lobes.flags() }
    }

    /// Takes each lane's entry of `table`.
    #[inline(always)]
    pub fn gather(token: R, table: &'a [Lobes], indices: &[u32; 8], live: u8) -> Self {
        let at = |lane: usize| &table[indices[lane] as usize];
        if *indices == [indices[0]; 8] {
            return Self::uniform(token, at(0), live);
        }
        let lobes = [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
        let any = lobes.iter().fold(Flags::default(), |any, lobes| any.union(lobes.flags()));
        Self { zero: token.zero(), lobes, is_uniform: false, live, any }
    }

    /// Returns the live lanes that have `flag`.
    #[inline(always)]
    pub fn lanes(&self, flag: Flag) -> u8 {
        if !self.any.has(flag) {
            return 0;
        }
        if self.is_uniform {
            return self.live;
        }
        let bit = |lane: usize| u8::from(self.lobes[lane].flags().has(flag)) << lane;
        (bit(0) | bit(1) | bit(2) | bit(3) | bit(4) | bit(5) | bit(6) | bit(7)) & self.live
    }

    /// Returns false only if no live lane has `flag`.
    #[inline(always)]
    pub fn may_have(&self, flag: Flag) -> bool {
        self.any.has(flag)
    }

    #[inline(always)]
    pub fn mask(&self, flag: Flag) -> R::Mask {
        self.zero.mask_of(self.lanes(flag))
    }

    #[inline(always)]
    pub fn get(&self, input: impl Fn(&Lobes) -> f32) -> R {
        let [a, b, c, d, e, f, g, h] = self.lobes;
        if self.is_uniform {
            return self.zero.load_singles(&[input(a); 8]);
        }
        self.zero.load_singles(&[
            input(a),
            input(b),
            input(c),
            input(d),
            input(e),
            input(f),
            input(g),
            input(h),
        ])
    }

    /// Works as [`Self::get`] does, but gives 0 in the lanes that are not live.
    #[inline(always)]
    pub fn weight(&self, input: impl Fn(&Lobes) -> f32) -> R {
        self.get(input).masked(self.zero.mask_of(self.live))
    }

    #[inline(always)]
    pub fn color(&self, input: impl Fn(&Lobes) -> Color) -> Vec3<R> {
        Vec3::new(
            self.get(|lobes| input(lobes).x),
            self.get(|lobes| input(lobes).y),
            self.get(|lobes| input(lobes).z),
        )
    }

    /// Returns the colour of the part of each surface that does not filter light.
    #[inline(always)]
    pub fn opaque_color(&self, color: Vec3<R>) -> Vec3<R> {
        if !self.may_have(Flag::Coverage) {
            return color;
        }
        let filtered = self.get(|lobes| lobes.coverage.filter) * color.max_component();
        let share = self.get(|lobes| lobes.coverage.opaque) - filtered;
        Vec3::select(self.mask(Flag::Coverage), color * share, color)
    }

    /// Returns the lanes that emit toward a viewer who is before the `front` ones, and the radiance there.
    #[inline(always)]
    pub fn emission(&self, color: Vec3<R>, front: u8) -> Option<(u8, Vec3<R>)> {
        let lanes = self.lanes(Flag::Emission) & (front | self.lanes(Flag::TwoSidedEmission));
        if lanes == 0 {
            return None;
        }
        let radiance = self.color(|lobes| lobes.emission.radiance);
        let tinted = radiance.component_mul(self.opaque_color(color));
        Some((lanes, Vec3::select(self.mask(Flag::TintedEmission), tinted, radiance)))
    }
}
