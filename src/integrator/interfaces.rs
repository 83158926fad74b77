//! Finds the media on the two sides of each hit that lets light through.

use super::lobe_table::LobeTable;
use super::media::{BodySurface, Media, MediumInterface, body_surface};
use super::state::State;
use super::surface::SurfaceBlock;
use super::wavefront::{PathBlock, Wavefront};
use crate::color::Color;
use crate::material::{Flag, Lobes};
use crate::math::lanes::Simd;
use crate::math::{Ray, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::world::{Body, World};

/// Surfaces within this many of a hit's error bounds touch it. The other may be a far larger shape.
const CONTACT_ERRORS: f64 = 4.0;

#[inline(always)]
pub fn resolve<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront) {
    if state.scene.world.uses.transmission {
        resolve_all(simd, state, wavefront);
    }
}

#[inline(never)]
fn resolve_all<S: Simd>(simd: S, state: &mut State, wavefront: &mut Wavefront) {
    // These are the lanes that need an index, and those that their rays meet from the front.
    let (mut lanes, mut fronts) = ([0; BLOCKS], [0; BLOCKS]);
    simd.vectorize(
        #[inline(always)]
        || {
            for (index, (rays, surface)) in
                wavefront.rays.active().iter().zip(state.surfaces.iter()).enumerate()
            {
                let lobes = surface.lobes(simd, &state.lobes, surface.hit);
                lanes[index] = lobes.lanes(Flag::Transmission) | lobes.lanes(Flag::FresnelMirror);
                if lanes[index] != 0 {
                    fronts[index] = surface.front(simd, &rays.load(simd));
                }
            }
        },
    );
    let lanes = &lanes[..wavefront.rays.block_count];
    let contacts = find_contacts(simd, state, wavefront, lanes);
    let mut contacts = &contacts[..];
    let State { scene, tracer, lobes: table, media, surfaces, .. } = state;
    for (index, &lanes) in lanes.iter().enumerate() {
        let (surface, paths) = (&mut surfaces[index], &mut wavefront.paths[index]);
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let mut ior = table.get(surface.lobes[lane]).ior;
            if let Some(media) = media {
                let ray_index = index * BLOCK + lane;
                let (ray, hit_id) = (|| wavefront.rays.get(ray_index), tracer.hits().hit_id(ray_index));
                let body = scene.world.body(hit_id, scene.world.style(hit_id, ray, surface.t[lane]));
                let touching;
                (touching, contacts) =
                    contacts.split_at(contacts.iter().take_while(|(of, _)| *of == ray_index).count());
                let is_front = fronts[index] >> lane & 1 == 1;
                if touching.iter().any(|(_, other)| Some(other.body) != body || other.is_entering != is_front)
                {
                    let (_, error) = surface.facing_normal_and_error(lane, &ray());
                    surface.keep_clear(lane, CONTACT_ERRORS * error);
                }
                media.surfaces.clear();
                media.surfaces.extend(touching.iter().map(|&(_, other)| other));
                ior = Hit { world: scene.world, table, surface, paths, lane, is_front }.cross(media, body);
            }
            if ior == 1.0 {
                pass_unbent(table, surface, lane);
            }
        }
    }
}

/// Lists the surfaces of bodies that touch each hit in `lanes`, by the ray's index. A short ray along the
/// normal finds them, which a slanting ray's own distances could not do reliably.
#[inline(always)]
fn find_contacts<S: Simd>(
    simd: S,
    state: &mut State,
    wavefront: &Wavefront,
    lanes: &[u8],
) -> Vec<(usize, BodySurface)> {
    let (world, mut contacts) = (state.scene.world, Vec::new());
    if !state.media.as_ref().is_some_and(|media| media.may_touch) {
        return contacts;
    }
    // No shadow ray is under way, so their batch is free.
    let (rays, mut owners) = (&mut state.shadows.rays, Vec::new());
    for (index, &lanes) in lanes.iter().enumerate() {
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let (ray, surface) = (wavefront.rays.blocks[index].get(lane), &state.surfaces[index]);
            let point = ray.at(surface.t[lane]);
            if world.overlaps.are_possible_at(point) {
                let (normal, error) = surface.facing_normal_and_error(lane, &ray);
                let reach = CONTACT_ERRORS * error;
                rays.put(
                    owners.len(),
                    &Ray { origin: point + normal * reach, direction: -normal },
                    2.0 * reach,
                );
                owners.push((index * BLOCK + lane, state.tracer.hits().hit_id(index * BLOCK + lane)));
            }
        }
    }
    if owners.is_empty() {
        return contacts;
    }
    rays.coherent = false;
    state.tracer.all_crossings(simd, world, rays).for_each_ray(rays, |slot, crossings| {
        let (owner, own_id) = owners[slot];
        for crossing in crossings.iter().filter(|crossing| crossing.hit_id != own_id) {
            contacts.extend(
                body_surface(world, &state.lobes, &rays.get(slot), crossing).map(|other| (owner, other)),
            );
        }
    });
    contacts
}

/// One lane of a block of hits.
struct Hit<'a> {
    world: &'a World,
    table: &'a mut LobeTable,
    surface: &'a mut SurfaceBlock,
    paths: &'a mut PathBlock,
    lane: usize,
    is_front: bool,
}

impl Hit<'_> {
    /// Records what lies beyond the hit, and returns the relative index. The hit is on `body`, if on any,
    /// and `media.surfaces` holds all else that touches it.
    #[inline(always)]
    fn cross(mut self, media: &mut Media, body: Option<Body>) -> f32 {
        let (world, lane, near) = (self.world, self.lane, self.paths.stack[self.lane]);
        let lobes = self.table.get(self.surface.lobes[lane]);
        let mut ior = lobes.ior;
        if lobes.flags().has(Flag::Sheet) || !lobes.flags().has(Flag::Transmission) {
            ior /= media.medium(near).ior;
        }
        let body = body.filter(|&body| media.is_boundary(world, near, body));
        let interior = body.and_then(|body| world.material(Some(body.material)).interior);
        if let Some((body, interior)) = body.zip(interior) {
            if !interior.surface_tints() {
                self.surface.color.set(lane, Color::WHITE);
            }
            let tint = lobes.transmission.tint(self.surface.color.get(lane));
            media.surfaces.push(BodySurface { body, is_entering: self.is_front, tint });
        }
        if media.surfaces.is_empty() {
            self.surface.set_interface(lane, ior, near);
            return ior;
        }
        let interface = media.cross(world, near);
        if interface.before != near {
            let length = self.paths.since_bounce[lane] + self.surface.t[lane];
            let kept = media.medium(interface.before).transmittance(length);
            self.paths.throughput.set(lane, self.paths.throughput.get(lane).component_mul(kept));
        }
        if body.is_some() {
            let (before, after) = (media.medium(interface.before).ior, media.medium(interface.after).ior);
            ior = if self.is_front { after / before } else { before / after };
        }
        match body.zip(interior) {
            Some((body, interior)) if interior.is_dielectric => self.tint_dielectric(media, interface, body),
            _ => {
                for other in media.surfaces.iter().filter(|other| Some(other.body) != body) {
                    self.surface.multiply_far_tint(lane, other.tint);
                }
            }
        }
        self.surface.set_interface(lane, ior, interface.after);
        ior
    }

    /// Makes the surface that of the two media that own the space on its sides, whichever body it is of.
    #[inline(always)]
    fn tint_dielectric(&mut self, media: &Media, interface: MediumInterface, body: Body) {
        let (lane, before, after) =
            (self.lane, media.medium(interface.before), media.medium(interface.after));
        if before.owner == after.owner {
            self.surface.lobes[lane] = self.table.push(Lobes::filter());
            self.surface.color.set(lane, Color::WHITE);
            return;
        }
        let (inside, outside) = if self.is_front { (after, before) } else { (before, after) };
        self.surface.multiply_far_tint(lane, outside.tint_at(&media.surfaces));
        if !inside.is_bounded_by(body) {
            self.surface.multiply_far_tint(lane, inside.tint_at(&media.surfaces));
            self.surface.color.set(lane, Color::WHITE);
        }
    }
}

/// Completes a hit that has the same index on both sides.
#[inline(always)]
fn pass_unbent(table: &mut LobeTable, surface: &mut SurfaceBlock, lane: usize) {
    let flags = table.get(surface.lobes[lane]).flags();
    if flags.has(Flag::SolidFresnel) || flags.has(Flag::Sheet) {
        surface.lobes[lane] = table.push(table.get(surface.lobes[lane]).index_matched());
    }
    let lobes = table.get(surface.lobes[lane]);
    let is_invisible = lobes.flags().only_transmits()
        && lobes.transmission.tint(surface.color.get(lane)) == Color::WHITE
        && surface.far_tint(lane) == Color::WHITE;
    surface.invisible |= u8::from(is_invisible) << lane;
}
