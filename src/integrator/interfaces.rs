//! Finds the media on the two sides of each hit that lets light through.

use super::lobe_table::LobeTable;
use super::media::{BodySurface, InterfaceKey, KnownInterface, Media, MediumInterface, body_surface};
use super::state::State;
use super::surface::{SurfaceBlock, plain_primitive};
use super::wavefront::{PathBlock, Wavefront};
use crate::color::Color;
use crate::material::{Flag, Lobes};
use crate::math::lanes::{F64x8, Simd};
use crate::math::{Ray, set_bits};
use crate::rays::{BLOCK, BLOCKS};
use crate::world::{Body, HitId, World};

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
    // These lanes need an index, are met from the front, and may touch another surface.
    let (mut lanes, mut fronts, mut may_touch) = ([0; BLOCKS], [0; BLOCKS], [0; BLOCKS]);
    let overlaps = state.media.as_ref().filter(|media| media.may_touch).map(|_| &state.scene.world.overlaps);
    simd.vectorize(
        #[inline(always)]
        || {
            for (index, (rays, surface)) in
                wavefront.rays.active().iter().zip(state.surfaces.iter()).enumerate()
            {
                let lobes = surface.lobes(simd, &state.lobes, surface.hit);
                lanes[index] = lobes.lanes(Flag::Transmission) | lobes.lanes(Flag::FresnelMirror);
                if lanes[index] != 0 && state.media.is_some() {
                    let ray = rays.load(simd);
                    fronts[index] = surface.front(simd, &ray);
                    if let Some(overlaps) = overlaps {
                        may_touch[index] =
                            lanes[index] & overlaps.may_touch_at(ray.at(F64x8::load(simd, &surface.t)));
                    }
                }
            }
        },
    );
    let lanes = &lanes[..wavefront.rays.block_count];
    let contacts = find_contacts(simd, state, wavefront, &may_touch[..lanes.len()]);
    let mut contacts = &contacts[..];
    let State { scene, tracer, lobes: table, media, surfaces, .. } = state;
    for (index, &lanes) in lanes.iter().enumerate() {
        let (surface, paths) = (&mut surfaces[index], &mut wavefront.paths[index]);
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let ior = if let Some(media) = media {
                let (ray_index, is_front) = (index * BLOCK + lane, fronts[index] >> lane & 1 == 1);
                let touching;
                (touching, contacts) =
                    contacts.split_at(contacts.iter().take_while(|(of, _)| *of == ray_index).count());
                let key =
                    InterfaceKey { leaf: tracer.hits().leaf(ray_index), near: paths.stack[lane], is_front };
                if touching.is_empty()
                    && let Some(known) = media.known_interfaces.get(key)
                {
                    surface.color.set(lane, known.color);
                    surface.set_interface(lane, known.ior, known.far);
                    known.ior
                } else {
                    let hit = Hit { world: scene.world, table, surface, paths, lane, is_front };
                    hit.resolve(
                        media,
                        (key, tracer.hits().hit_id(ray_index)),
                        &wavefront.rays.get(ray_index),
                        touching,
                    )
                }
            } else {
                table.get(surface.lobes[lane]).ior
            };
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
    // No shadow ray is under way, so their batch is free.
    let (rays, mut owners) = (&mut state.shadows.rays, Vec::new());
    for (index, &lanes) in lanes.iter().enumerate() {
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let (ray, surface) = (wavefront.rays.blocks[index].get(lane), &state.surfaces[index]);
            let (normal, error) = surface.facing_normal_and_error(lane, &ray);
            let reach = CONTACT_ERRORS * error;
            let origin = ray.at(surface.t[lane]) + normal * reach;
            rays.put(owners.len(), &Ray { origin, direction: -normal }, 2.0 * reach);
            owners.push((index * BLOCK + lane, state.tracer.hits().hit_id(index * BLOCK + lane)));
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
    /// Records what lies beyond the hit, and returns the relative index.
    #[inline(never)]
    fn resolve(
        mut self,
        media: &mut Media,
        (key, hit_id): (InterfaceKey, HitId),
        ray: &Ray,
        touching: &[(usize, BodySurface)],
    ) -> f32 {
        let (world, lane, is_front) = (self.world, self.lane, self.is_front);
        let (near, lobes) = (self.paths.stack[lane], self.surface.lobes[lane]);
        let style = world.style(hit_id, || *ray, self.surface.t[lane]);
        let body = world.body(hit_id, style);
        if touching.iter().any(|(_, other)| Some(other.body) != body || other.is_entering != is_front) {
            let (_, error) = self.surface.facing_normal_and_error(lane, ray);
            self.surface.keep_clear(lane, CONTACT_ERRORS * error);
        }
        media.surfaces.clear();
        media.surfaces.extend(touching.iter().map(|&(_, other)| other));
        let (ior, MediumInterface { before, after }) = self.cross(media, body);
        self.surface.set_interface(lane, ior, after);

        let has_no_other_effect = before == near
            && self.surface.lobes[lane] == lobes
            && self.surface.far_tint(lane) == Color::WHITE;
        if has_no_other_effect && touching.is_empty() && plain_primitive(world, key.leaf).is_some() {
            let known = KnownInterface { ior, far: after, color: self.surface.color.get(lane) };
            media.known_interfaces.insert(key, known);
        }
        ior
    }

    /// Returns the relative index and the stacks at a hit on `body`, if on any, and applies their tints.
    /// `media.surfaces` holds all else that touches it.
    #[inline(always)]
    fn cross(&mut self, media: &mut Media, body: Option<Body>) -> (f32, MediumInterface) {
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
            return (ior, MediumInterface { before: near, after: near });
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
        (ior, interface)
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
