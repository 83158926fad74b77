//! Loads and stores vectors that are kept as a structure of arrays.

use super::{F32x8, F64x4, F64x8, Simd};
use crate::math::Vec3;

impl Vec3<f32> {
    /// Copies the vector into every lane.
    #[inline(always)]
    pub fn to_lanes<S: Simd>(self, simd: S) -> Vec3<F32x8<S>> {
        Vec3::new(F32x8::splat(simd, self.x), F32x8::splat(simd, self.y), F32x8::splat(simd, self.z))
    }
}

impl Vec3<[f64; 8]> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vec3<F64x8<S>> {
        Vec3::new(F64x8::load(simd, &self.x), F64x8::load(simd, &self.y), F64x8::load(simd, &self.z))
    }
}

impl Vec3<[f32; 8]> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vec3<F32x8<S>> {
        self.each_ref().load(simd)
    }

    #[inline(always)]
    pub fn each_ref(&self) -> Vec3<&[f32; 8]> {
        Vec3::new(&self.x, &self.y, &self.z)
    }
}

impl<T: Copy> Vec3<[T; 8]> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vec3<T> {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Vec3<T>) {
        (self.x[lane], self.y[lane], self.z[lane]) = (value.x, value.y, value.z);
    }
}

impl<S: Simd> Vec3<F32x8<S>> {
    #[inline(always)]
    pub fn widen(self) -> Vec3<F64x8<S>> {
        Vec3::new(self.x.widen(), self.y.widen(), self.z.widen())
    }

    #[inline(always)]
    pub fn arrays(self) -> Vec3<[f32; 8]> {
        Vec3::new(self.x.array(), self.y.array(), self.z.array())
    }
}

impl<S: Simd> Vec3<F64x8<S>> {
    /// Returns the first or the second four lanes.
    #[inline(always)]
    pub fn half(self, half: usize) -> Vec3<F64x4<S>> {
        Vec3::new(self.x.half(half), self.y.half(half), self.z.half(half))
    }

    #[inline(always)]
    pub fn join(low: Vec3<F64x4<S>>, high: Vec3<F64x4<S>>) -> Self {
        Self::new(F64x8::join(low.x, high.x), F64x8::join(low.y, high.y), F64x8::join(low.z, high.z))
    }

    #[inline(always)]
    pub fn arrays(self) -> Vec3<[f64; 8]> {
        Vec3::new(self.x.array(), self.y.array(), self.z.array())
    }

    #[inline(always)]
    pub fn narrow(self) -> Vec3<F32x8<S>> {
        Vec3::new(self.x.narrow(), self.y.narrow(), self.z.narrow())
    }
}

impl Vec3<&[f32; 8]> {
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S) -> Vec3<F32x8<S>> {
        Vec3::new(F32x8::load(simd, self.x), F32x8::load(simd, self.y), F32x8::load(simd, self.z))
    }

    /// Copies the vector at `index` into every lane.
    #[inline(always)]
    pub fn broadcast_lane<S: Simd>(self, simd: S, index: usize) -> Vec3<F32x8<S>> {
        let index = index % 8;
        Vec3::new(self.x[index], self.y[index], self.z[index]).to_lanes(simd)
    }
}

impl<S: Simd> Vec3<F64x4<S>> {
    #[inline(always)]
    pub fn gather(simd: S, [a, b, c, d]: [Vec3; 4]) -> Self {
        Self::new(
            F64x4::load(simd, &[a.x, b.x, c.x, d.x]),
            F64x4::load(simd, &[a.y, b.y, c.y, d.y]),
            F64x4::load(simd, &[a.z, b.z, c.z, d.z]),
        )
    }
}
