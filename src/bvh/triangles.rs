//! Groups of eight triangles, which a ray is culled against at once.
//!
//! A group takes the place of a bottom node. Its vertices are rounded to 16 bits within the group's
//! box, so it fills three cache lines. The test shears space so that the ray runs along an axis (Woop
//! et al., JCGT 2(1), 2013), and evaluates the three edge functions in single precision. It rejects a
//! triangle only if an edge function or the distance is wrong by more than a bound on all rounding.
//! The survivors go on the ray's stack as ordinary leaves, and double precision decides.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::cull::mul_add;
use super::node::{Child, Node, WIDTH};
use super::space::PADDING;
use super::stream_ray::StreamRay;
use crate::math::lanes::F32x8;
use crate::math::{Mask, Real, Vec3};

/// The largest coordinate within a group.
const GRID: f64 = u16::MAX as f64;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, align(64))]
pub struct TriangleGroup {
    /// The grid coordinates are indexed by axis, then corner, then slot.
    corners: [[[u16; WIDTH]; 3]; 3],
    /// An unused slot holds [`Child::NONE`].
    pub children: [i32; WIDTH],
    /// A point p of tree space has the grid coordinates (p − `base`) · `steps_per_unit`.
    base: [f32; 3],
    steps_per_unit: f32,
}

impl TriangleGroup {
    /// Quantizes the triangles in the slots that `children` uses, which come first. `corners` gives
    /// a triangle in tree space.
    #[inline(always)]
    pub fn new(children: [i32; WIDTH], corners: impl Fn(Child) -> [Vec3; 3]) -> Self {
        let mut exact = [[[0.0; WIDTH]; 3]; 3];
        for (slot, &child) in children.iter().enumerate() {
            let triangle = corners(Child(if child == Child::NONE.0 { children[0] } else { child }));
            for (corner, point) in triangle.into_iter().enumerate() {
                [exact[0][corner][slot], exact[1][corner][slot], exact[2][corner][slot]] = point.to_array();
            }
        }
        let extreme = |pick: fn(f64, f64) -> f64| {
            exact.each_ref().map(|[a, b, c]| {
                let lanes: [f64; WIDTH] = std::array::from_fn(|slot| pick(pick(a[slot], b[slot]), c[slot]));
                lanes.into_iter().fold(lanes[0], pick)
            })
        };
        let base = extreme(Real::min).map(|min| (min as f32).next_down());
        let size = (Vec3::from(extreme(Real::max)) - Vec3::from(base).map(f64::from)).max_component();
        // The least size keeps a ray's grid coordinates finite.
        let steps_per_unit = ((GRID - 1.0) / size.max(1e-12)) as f32;
        let corners = std::array::from_fn(|axis| {
            exact[axis].map(|lanes| {
                // Adding 2⁵² leaves the nearest whole number in the low bits.
                let steps = |value: f64| (value - f64::from(base[axis])) * f64::from(steps_per_unit);
                lanes.map(|value| (steps(value) + (1u64 << 52) as f64).to_bits() as u16)
            })
        });
        Self { corners, children, base, steps_per_unit }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, axis: usize, corner: usize) -> F32x8<S> {
        let [a, b, c, d, e, f, g, h] = self.corners[axis][corner];
        let wide = [a.into(), b.into(), c.into(), d.into(), e.into(), f.into(), g.into(), h.into()];
        F32x8(i32x8::load_array(simd, wide).to_float::<f32x8<S>>())
    }

    /// Returns a mask of the triangles that `ray` may hit up to `t_max`.
    #[inline(always)]
    pub fn cull<S: Simd>(&self, simd: S, ray: &StreamRay, t_max: f32) -> u8 {
        let [x_axis, y_axis, z_axis] = [[1, 2, 0], [2, 0, 1], [0, 1, 2]][usize::from(ray.z_axis).min(2)];
        let scale = F32x8::splat(simd, self.steps_per_unit);
        let origin = Vec3::new(
            F32x8::splat(simd, ray.origin[x_axis]) - F32x8::splat(simd, self.base[x_axis]),
            F32x8::splat(simd, ray.origin[y_axis]) - F32x8::splat(simd, self.base[y_axis]),
            F32x8::splat(simd, ray.origin[z_axis]) - F32x8::splat(simd, self.base[z_axis]),
        ) * scale;
        let shear = [F32x8::splat(simd, ray.shear[0]), F32x8::splat(simd, ray.shear[1])];
        let axes = [x_axis, y_axis, z_axis];
        let (a, b, c) = (
            self.project(simd, axes, 0, origin, shear),
            self.project(simd, axes, 1, origin, shear),
            self.project(simd, axes, 2, origin, shear),
        );

        // A projected coordinate is within `error` of the exact one: a step for the grid, and the rest
        // for the ray. An edge function is then within `tolerance`, its own rounding included.
        let ray_error = F32x8::splat(simd, ray.origin_error);
        let error =
            mul_add(ray_error, scale, mul_add(origin.z.abs(), scale.constant(PADDING), scale.constant(1.25)));
        let size = a.x.abs().max(a.y.abs()).max(b.x.abs().max(b.y.abs())).max(c.x.abs().max(c.y.abs()));
        let tolerance = mul_add(size, scale.constant(4.25), error + error) * error;
        let (u, v, w) = (edge_function(b, c), edge_function(c, a), edge_function(a, b));
        let outside = u.min(v).min(w).less(-tolerance) & tolerance.less(u.max(v).max(w));

        // At a hit the edge functions have one sign, and weight the corners' distances along the ray.
        let (u, v, w) = (u.abs(), v.abs(), w.abs());
        let weight = u + v + w;
        let t = mul_add(u, a.z, mul_add(v, b.z, w * c.z))
            * F32x8::splat(simd, ray.inv_direction.to_array()[z_axis]);
        let t_error = mul_add(
            tolerance,
            mul_add(origin.z.abs(), scale.constant(6.0), scale.constant(6.0 * GRID)),
            error * weight,
        );
        let t_error = t_error + t_error;
        let beyond = mul_add(F32x8::splat(simd, t_max) * scale, weight, t_error).less(t);

        // Each comparison is false after an overflow, which keeps the triangle.
        let unused = i32x8::load_array_ref(simd, &self.children).simd_eq(Child::NONE.0);
        !(outside | beyond | t.less(-t_error) | unused).bits()
    }

    /// Returns a corner of each triangle relative to the ray, sheared so that the ray is the Z axis.
    #[inline(always)]
    fn project<S: Simd>(
        &self,
        simd: S,
        [x_axis, y_axis, z_axis]: [usize; 3],
        corner: usize,
        origin: Vec3<F32x8<S>>,
        shear: [F32x8<S>; 2],
    ) -> Vec3<F32x8<S>> {
        let z = self.load(simd, z_axis, corner) - origin.z;
        Vec3::new(
            mul_add(shear[0], z, self.load(simd, x_axis, corner) - origin.x),
            mul_add(shear[1], z, self.load(simd, y_axis, corner) - origin.y),
            z,
        )
    }

    /// Makes `node` the bottom node that the group stands for. A packet shares the cost of that
    /// among its rays, and culls more cheaply with boxes.
    #[inline(always)]
    pub fn expand<S: Simd>(&self, simd: S, node: &mut Node) {
        let step = F32x8::splat(simd, self.steps_per_unit).recip();
        let unused = i32x8::load_array_ref(simd, &self.children).simd_eq(Child::NONE.0);
        for (axis, planes) in node.planes.iter_mut().enumerate() {
            let (a, b, c) = (self.load(simd, axis, 0), self.load(simd, axis, 1), self.load(simd, axis, 2));
            let base = F32x8::splat(simd, self.base[axis]);
            let padding = base.abs().times(2.0 * PADDING) + step;
            let (min, max) = (a.min(b).min(c), a.max(b).max(c));
            *planes = [
                F32x8::select(unused, step.infinity(), mul_add(min, step, base - padding)).array(),
                F32x8::select(unused, -step.infinity(), mul_add(max, step, base + padding)).array(),
            ];
        }
        node.children = self.children;
    }
}

/// Returns twice the signed area of the triangle between the ray and an edge.
#[inline(always)]
fn edge_function<S: Simd>(from: Vec3<F32x8<S>>, to: Vec3<F32x8<S>>) -> F32x8<S> {
    F32x8(from.x.0.mul_sub(to.y.0, (from.y * to.x).0))
}
