//! The shadow query, which finds the transmittance along each ray.

use super::query::{HitQuery, PacketHits, TraceContext};
use super::{HitId, Style, World};
use crate::bvh::{Leaf, RayLimits};
use crate::color::Color;
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Real, rounding, set_bits};
use crate::rays::{BATCH, BLOCK, RayBatch};

/// A ray that hits an opaque surface gets this `t_max`, which ends its traversal.
const OCCLUDED: f64 = f64::NEG_INFINITY;

/// A ray's passage through a transmissive surface.
#[derive(Clone, Copy)]
struct Crossing {
    t: f64,
    hit_id: HitId,
    ray: u32,
}

#[derive(Default)]
pub struct ShadowHits {
    crossings: Vec<Crossing>,
    /// These indices into `crossings` are grouped by ray.
    order: Vec<u32>,
}

impl ShadowHits {
    /// Calls `attenuate` with each unoccluded ray that crosses transmissive surfaces, and its
    /// transmittance. Coincident surfaces count once, and the product is taken from near to far, so
    /// that the result does not depend on the order of traversal.
    #[inline(always)]
    pub fn for_each_transmittance(
        &mut self,
        world: &World,
        rays: &RayBatch,
        mut attenuate: impl FnMut(usize, Color),
    ) {
        if self.crossings.is_empty() {
            return;
        }
        self.sort_by_ray(rays);
        let crossings = &self.crossings[..];
        for group in self.order.chunk_by_mut(|&a, &b| crossings[a as usize].ray == crossings[b as usize].ray)
        {
            group.sort_unstable_by_key(|&index| crossings[index as usize].t.to_bits());
            let ray_index = crossings[group[0] as usize].ray as usize;
            let ray = rays.get(ray_index);
            let (mut transmittance, mut t_tie) = (Color::WHITE, f64::NEG_INFINITY);
            for &Crossing { t, hit_id, .. } in group.iter().map(|&index| &crossings[index as usize]) {
                if t <= t_tie {
                    continue;
                }
                t_tie = t + rounding::tie_tolerance(t, ray.origin.max_abs());
                let style = match (hit_id.path == 0).then(|| world.primitive(hit_id.leaf)).flatten() {
                    Some((_, style)) => style,
                    None => world.root.style_at(hit_id, &ray, t, Style::default()),
                };
                let material = world.material(style.material);
                let color = || match material.texture {
                    Some(_) => world.unfiltered_color(hit_id, &ray, t),
                    None => style.color.unwrap_or(material.color),
                };
                let model = match material.pbr_textures {
                    Some(_) => &world.unfiltered_model(hit_id, &ray, t),
                    None => &material.model,
                };
                transmittance = transmittance.component_mul(model.transmittance(color));
            }
            attenuate(ray_index, transmittance);
        }
    }

    /// Fills `order` by a counting sort that leaves out the occluded rays.
    fn sort_by_ray(&mut self, rays: &RayBatch) {
        let mut starts = [0u32; BATCH];
        for crossing in &self.crossings {
            starts[crossing.ray as usize % BATCH] += 1;
        }
        // The occluded rays' entries go to the end, to be cut off.
        let (mut kept, mut dropped) = (0, self.crossings.len() as u32);
        for (ray, start) in starts.iter_mut().enumerate().take(rays.block_count * BLOCK) {
            let (count, occluded) = (*start, rays.t_max(ray) == OCCLUDED);
            dropped -= count * u32::from(occluded);
            *start = std::hint::select_unpredictable(occluded, dropped, kept);
            kept += count * u32::from(!occluded);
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
    fn add_hit(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        ray: usize,
        hit_id: HitId,
        t: f64,
    ) -> bool {
        let transmissive = context.is_transmissive(ray, hit_id, t);
        if transmissive {
            self.crossings.push(Crossing { t, hit_id, ray: ray as u32 });
        } else {
            context.shorten(limits, ray, OCCLUDED);
        }
        transmissive
    }

    #[inline(always)]
    fn add_packet_hits<S: Simd>(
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
            let (t, (_, t_max)) = (F64x4::load(simd, t), context.rays.quad(simd, quad));
            let new_t_max = F64x4::select(t.less(t.infinity()), t.constant(OCCLUDED), t).min(t_max);
            context.shorten_quad(simd, limits, quad, new_t_max);
        }
        true
    }

    fn merge_instance_hits(
        &mut self,
        context: &mut TraceContext,
        limits: &mut RayLimits,
        inner: &Self,
        rays: &RayBatch,
        to_outer: impl Fn(usize, HitId, f64) -> (usize, HitId, f64),
    ) {
        for (index, rays) in rays.active().iter().enumerate() {
            for lane in set_bits(rays.live).filter(|&lane| rays.t_max[lane] == OCCLUDED) {
                context.shorten(limits, to_outer(index * BLOCK + lane, HitId::default(), 0.0).0, OCCLUDED);
            }
        }
        for crossing in
            inner.crossings.iter().filter(|crossing| rays.t_max(crossing.ray as usize) != OCCLUDED)
        {
            let (ray, hit_id, t) = to_outer(crossing.ray as usize, crossing.hit_id, crossing.t);
            self.crossings.push(Crossing { t, hit_id, ray: ray as u32 });
        }
    }
}
