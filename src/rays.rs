//! Batches of rays, stored by component.

use crate::math::lanes::{F64x4, F64x8, Simd};
use crate::math::{Ray, Vec3};

/// A block holds this many rays, which is the SIMD width of shading.
pub const BLOCK: usize = 8;
/// This many consecutive rays try to traverse the BVH together.
pub const PACKET: usize = 64;
/// At most this many rays are traced in one call.
pub const BATCH: usize = 1024;
pub const BLOCKS: usize = BATCH / BLOCK;

pub type Packet = [RayBlock; PACKET / BLOCK];

/// Eight rays with unit directions.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct RayBlock {
    pub origin: Vec3<[f64; BLOCK]>,
    pub direction: Vec3<[f64; BLOCK]>,
    /// Hits beyond this distance do not count.
    pub t_max: [f64; BLOCK],
    /// A bit is set for each lane that holds a ray. The others hold anything, NaN included.
    pub live: u8,
}

impl RayBlock {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Ray<F64x8<S>> {
        Ray { origin: self.origin.load(simd), direction: self.direction.load(simd) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, ray: &Ray<F64x8<S>>, t_max: F64x8<S>, live: u8) {
        *self = Self {
            origin: ray.origin.arrays(),
            direction: ray.direction.arrays(),
            t_max: t_max.array(),
            live,
        };
    }

    /// Replaces the first or second four rays, but not their bits in `live`.
    #[inline(always)]
    pub fn store_half<S: Simd>(&mut self, half: usize, ray: &Ray<F64x4<S>>, t_max: F64x4<S>) {
        let (Self { origin, direction, .. }, Ray { origin: o, direction: d }) = (&mut *self, ray);
        for (lanes, values) in [
            (&mut origin.x, o.x),
            (&mut origin.y, o.y),
            (&mut origin.z, o.z),
            (&mut direction.x, d.x),
            (&mut direction.y, d.y),
            (&mut direction.z, d.z),
        ] {
            lanes.as_chunks_mut().0[half] = values.array();
        }
        self.t_max.as_chunks_mut().0[half] = t_max.array();
    }

    /// Loads the first or second four rays, with their `t_max`.
    #[inline(always)]
    pub fn half<S: Simd>(&self, simd: S, half: usize) -> (Ray<F64x4<S>>, F64x4<S>) {
        let ray = Ray {
            origin: half_of(simd, &self.origin, half),
            direction: half_of(simd, &self.direction, half),
        };
        (ray, F64x4::load(simd, &self.t_max.as_chunks().0[half]))
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Ray {
        Ray { origin: self.origin.get(lane), direction: self.direction.get(lane) }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, ray: &Ray, t_max: f64) {
        self.origin.set(lane, ray.origin);
        self.direction.set(lane, ray.direction);
        self.t_max[lane] = t_max;
        self.live |= 1 << lane;
    }
}

#[inline(always)]
fn half_of<S: Simd>(simd: S, v: &Vec3<[f64; BLOCK]>, half: usize) -> Vec3<F64x4<S>> {
    Vec3::new(
        F64x4::load(simd, &v.x.as_chunks().0[half]),
        F64x4::load(simd, &v.y.as_chunks().0[half]),
        F64x4::load(simd, &v.z.as_chunks().0[half]),
    )
}

/// Up to [`BATCH`] rays, numbered across their blocks.
pub struct RayBatch {
    pub blocks: Box<[RayBlock; BLOCKS]>,
    /// This many blocks are in use.
    pub block_count: usize,
    /// This is true if neighbouring rays tend to go the same way, so that tracing them in packets pays.
    pub coherent: bool,
}

impl Default for RayBatch {
    fn default() -> Self {
        Self { blocks: boxed_array(), block_count: 0, coherent: true }
    }
}

impl RayBatch {
    #[inline(always)]
    pub fn active(&self) -> &[RayBlock] {
        &self.blocks[..self.block_count]
    }

    #[inline(always)]
    pub fn get(&self, ray: usize) -> Ray {
        self.blocks[ray / BLOCK].get(ray % BLOCK)
    }

    #[inline(always)]
    pub fn t_max(&self, ray: usize) -> f64 {
        self.blocks[ray / BLOCK].t_max[ray % BLOCK]
    }

    #[inline(always)]
    pub fn set_t_max(&mut self, ray: usize, t_max: f64) {
        self.blocks[ray / BLOCK].t_max[ray % BLOCK] = t_max;
    }

    /// Returns the packet that begins with ray `first`.
    #[inline(always)]
    pub fn packet(&self, first: usize) -> &Packet {
        &self.blocks.as_chunks().0[first / PACKET]
    }

    /// Loads the four rays from `4 * quad` on, with their `t_max`.
    #[inline(always)]
    pub fn quad<S: Simd>(&self, simd: S, quad: usize) -> (Ray<F64x4<S>>, F64x4<S>) {
        self.blocks[quad / 2].half(simd, quad % 2)
    }

    #[inline(always)]
    pub fn set_quad_t_max<S: Simd>(&mut self, quad: usize, t_max: F64x4<S>) {
        self.blocks[quad / 2].t_max.as_chunks_mut().0[quad % 2] = t_max.array();
    }

    /// Makes `ray` the batch's last, as number `index`. Rays must be put in order from 0.
    #[inline(always)]
    pub fn put(&mut self, index: usize, ray: &Ray, t_max: f64) {
        let block = &mut self.blocks[index / BLOCK];
        block.live &= (1 << (index % BLOCK)) - 1;
        block.set(index % BLOCK, ray, t_max);
        self.block_count = index / BLOCK + 1;
    }

    /// Gathers any four rays into lanes, with their `t_max`.
    #[inline(always)]
    pub fn gather<S: Simd>(&self, simd: S, rays: [usize; 4]) -> (Ray<F64x4<S>>, F64x4<S>) {
        let [a, b, c, d] = [self.get(rays[0]), self.get(rays[1]), self.get(rays[2]), self.get(rays[3])];
        let ray = Ray {
            origin: Vec3::gather(simd, [a.origin, b.origin, c.origin, d.origin]),
            direction: Vec3::gather(simd, [a.direction, b.direction, c.direction, d.direction]),
        };
        (
            ray,
            F64x4::load(
                simd,
                &[self.t_max(rays[0]), self.t_max(rays[1]), self.t_max(rays[2]), self.t_max(rays[3])],
            ),
        )
    }
}

/// Sets the first bit of each group of `N` bits (4 or 8) in which `rays` has any set.
#[inline(always)]
pub fn occupied_groups<const N: usize>(rays: u64) -> u64 {
    let rays = rays | rays >> 1;
    let rays = rays | rays >> 2;
    if N == 4 { rays & 0x1111_1111_1111_1111 } else { (rays | rays >> 4) & 0x0101_0101_0101_0101 }
}

/// Allocates an array on the heap. Its fixed length lets the compiler drop bounds checks.
pub fn boxed_array<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    // A known length would have the filling unrolled, into tens of kilobytes of code.
    vec![T::default(); std::hint::black_box(N)].try_into().ok().expect("the length is right")
}
