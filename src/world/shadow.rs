//! The query for how much light passes along each ray.

use super::query::{HitQuery, PacketHits, TraceContext};
use super::tracer::Queries;
use super::{HitId, Style, World};
use crate::bvh::{Leaf, RayLimits};
use crate::color::Color;
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Real, Vec3, rounding, set_bits};
use crate::rays::{BATCH, BLOCK, RayBatch};
use crate::texture::Footprint;

const BLOCKED: f64 = f64::NEG_INFINITY;

/// A ray's passage through a clear surface.
#[derive(Clone, Copy)]
struct Crossing {
    t: f64,
    hit_id: HitId,
    ray: u32,
}

#[derive(Default)]
pub struct ShadowHits {
    crossings: Vec<Crossing>,
    /// Indices into `crossings`, ray by ray.
    order: Vec<u32>,
}

impl ShadowHits {
    /// Calls `dim` with each unblocked ray that crosses clear surfaces, and the share of light
    /// left. Surfaces at one place count once, and the product is taken from near to far, so that
    /// neither depends on the order in which they were found.
    #[inline(always)]
    pub fn filter(&mut self, world: &World, rays: &RayBatch, mut dim: impl FnMut(usize, Color)) {
        if self.crossings.is_empty() {
            return;
        }
        self.sort_by_ray(rays);
        let crossings = &self.crossings[..];
        for group in self.order.chunk_by_mut(|&a, &b| crossings[a as usize].ray == crossings[b as usize].ray)
        {
            group.sort_unstable_by_key(|&index| crossings[index as usize].t.to_bits());
            let number = crossings[group[0] as usize].ray as usize;
            let ray = rays.get(number);
            let (mut share, mut last) = (Color::WHITE, f64::NEG_INFINITY);
            for &Crossing { t, hit_id, .. } in group.iter().map(|&index| &crossings[index as usize]) {
                if t <= last {
                    continue;
                }
                last = t + rounding::tie_tolerance(t, ray.origin.max_abs());
                let style = match (hit_id.path == 0).then(|| world.primitive(hit_id.leaf)).flatten() {
                    Some((_, style)) => style,
                    None => world.root.resolve(hit_id, &ray, t, Style::default()).style,
                };
                let material = world.material(style.material);
                let color = || match material.texture {
                    Some(_) => world.color(&world.interaction(hit_id, &ray, t), Footprint([Vec3::ZERO; 2])),
                    None => style.color.unwrap_or(material.color),
                };
                share = share.component_mul(material.transmittance(color));
            }
            dim(number, share);
        }
    }

    /// A counting sort that leaves out the rays that are blocked.
    fn sort_by_ray(&mut self, rays: &RayBatch) {
        let mut starts = [0u32; BATCH];
        for crossing in &self.crossings {
            starts[crossing.ray as usize % BATCH] += 1;
        }
        // The blocked rays' entries go to the end, to be cut off.
        let (mut kept, mut dropped) = (0, self.crossings.len() as u32);
        for (ray, start) in starts.iter_mut().enumerate().take(rays.used * BLOCK) {
            let (count, blocked) = (*start, rays.far(ray) == BLOCKED);
            dropped -= count * u32::from(blocked);
            *start = std::hint::select_unpredictable(blocked, dropped, kept);
            kept += count * u32::from(!blocked);
        }
        self.order.resize(self.crossings.len(), 0);
        for (index, crossing) in self.crossings.iter().enumerate() {
            let start = &mut starts[crossing.ray as usize % BATCH];
            self.order[*start as usize] = index as u32;
            *start += 1;
        }
        self.order.truncate(kept as usize);
    }
}

impl HitQuery for ShadowHits {
    const ORDERED: bool = false;

    #[inline(always)]
    fn start(&mut self, _: &RayBatch) {
        self.crossings.clear();
    }

    #[inline(always)]
    fn hit(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) -> bool {
        let clear = context.is_transmissive(ray, hit_id, t);
        if clear {
            self.crossings.push(Crossing { t, hit_id, ray: ray as u32 });
        } else {
            context.shorten(limits, ray, BLOCKED);
        }
        clear
    }

    #[inline(always)]
    fn hit_packet<S: Simd>(
        &mut self,
        simd: S,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool {
        // Inside instances, each ray may inherit another material.
        if !context.inherited.is_empty() || context.is_transmissive(0, leaf.into(), 0.0) {
            return false;
        }
        for (quad, t) in hits.quads() {
            let (t, (_, reach)) = (F64x4::load(simd, t), context.rays.four(simd, quad));
            let far = F64x4::select(t.less(t.infinity()), t.constant(BLOCKED), t).min(reach);
            context.shorten_quad(simd, limits, quad, far);
        }
        true
    }

    fn of(queries: &mut Queries) -> &mut Self {
        &mut queries.shadows
    }

    fn absorb(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        lift: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    ) {
        for (index, rays) in rays.active().iter().enumerate() {
            for lane in set_bits(rays.live).filter(|&lane| rays.far[lane] == BLOCKED) {
                context.shorten(limits, lift(index * BLOCK + lane, HitId::default(), 0.0).0, BLOCKED);
            }
        }
        for crossing in inner.crossings.iter().filter(|crossing| rays.far(crossing.ray as usize) != BLOCKED) {
            let (ray, hit_id, t) = lift(crossing.ray as usize, crossing.hit_id, crossing.t);
            self.crossings.push(Crossing { t, hit_id, ray: ray as u32 });
        }
    }
}
