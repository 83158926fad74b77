//! The query for how much light passes along each ray.

use super::goal::{Goal, PacketHits, Query};
use super::tracer::Goals;
use super::{Style, Target, World};
use crate::bvh::{Leaf, Limits};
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
    target: Target,
    ray: u32,
}

#[derive(Default)]
pub struct Shadows {
    crossings: Vec<Crossing>,
    /// Indices into `crossings`, ray by ray.
    order: Vec<u32>,
}

impl Shadows {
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
            for &Crossing { t, target, .. } in group.iter().map(|&index| &crossings[index as usize]) {
                if t <= last {
                    continue;
                }
                last = t + rounding::tie(t, ray.origin.magnitude());
                let style = match (target.path == 0).then(|| world.primitive(target.leaf)).flatten() {
                    Some((_, style)) => style,
                    None => world.root.locate(target, &ray, t, Style::default()).style,
                };
                let material = world.material(style.material);
                let color = || match material.texture {
                    Some(_) => world.color(&world.contact(target, &ray, t), Footprint([Vec3::ZERO; 2])),
                    None => style.color.unwrap_or(material.color),
                };
                share = share.scaled(material.transmittance(color));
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

impl Goal for Shadows {
    const ORDERED: bool = false;

    #[inline(always)]
    fn start(&mut self, _: &RayBatch) {
        self.crossings.clear();
    }

    #[inline(always)]
    fn hit(&mut self, query: &mut Query, limits: &mut Limits, ray: usize, target: Target, t: f64) -> bool {
        let clear = query.is_clear(ray, target, t);
        if clear {
            self.crossings.push(Crossing { t, target, ray: ray as u32 });
        } else {
            query.shorten(limits, ray, BLOCKED);
        }
        clear
    }

    #[inline(always)]
    fn hit_packet<S: Simd>(
        &mut self,
        simd: S,
        query: &mut Query,
        limits: &mut Limits,
        leaf: Leaf,
        hits: PacketHits,
    ) -> bool {
        // Inside instances, each ray may inherit another material.
        if !query.inherited.is_empty() || query.is_clear(0, leaf.into(), 0.0) {
            return false;
        }
        for (quad, t) in hits.quads() {
            let (t, (_, reach)) = (F64x4::load(simd, t), query.rays.four(simd, quad));
            let far = F64x4::select(t.less(t.infinity()), t.constant(BLOCKED), t).least(reach);
            query.shorten_four(simd, limits, quad, far);
        }
        true
    }

    fn of(goals: &mut Goals) -> &mut Self {
        &mut goals.shadows
    }

    fn absorb(
        &mut self,
        query: &mut Query,
        limits: &mut Limits,
        inner: &Self,
        rays: &RayBatch,
        lift: impl Fn(usize, Target, f64) -> (usize, Target, f64),
    ) {
        for (index, rays) in rays.active().iter().enumerate() {
            for lane in set_bits(rays.live).filter(|&lane| rays.far[lane] == BLOCKED) {
                query.shorten(limits, lift(index * BLOCK + lane, Target::default(), 0.0).0, BLOCKED);
            }
        }
        for crossing in inner.crossings.iter().filter(|crossing| rays.far(crossing.ray as usize) != BLOCKED) {
            let (ray, target, t) = lift(crossing.ray as usize, crossing.target, crossing.t);
            self.crossings.push(Crossing { t, target, ray: ray as u32 });
        }
    }
}
