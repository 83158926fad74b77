//! Takes rays on through the surfaces that do not bend them.

use super::stack::Boundary;
use super::{Catch, ClearTracer, Interface, RayEnd, StackId};
use crate::camera::Camera;
use crate::color::Color;
use crate::material::Passage;
use crate::math::lanes::Simd;
use crate::math::{Ray, Vec3, set_bits};
use crate::rays::{BLOCK, RayBatch};
use crate::world::{Body, ClearSurface, ClosestHits, Crossing, Cutouts, Tracer, World};

/// Surfaces within this many of a hit's error bounds touch it. The other may be a far larger shape.
const CONTACT_ERRORS: f64 = 4.0;
/// Shading needs two indices that differ.
const NEARLY_MATCHED_IOR: f32 = 1.001;

/// What rays are for, which decides what they do at a sheet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// They stop, to be split in two.
    Whitted,
    /// They are reflected or go on, at random.
    Path,
    /// They go on, with what the sheet transmits.
    Emitter,
}

/// The rays that are being followed, with their hits and ends so far.
struct Followed<'a> {
    world: &'a World,
    rays: &'a RayBatch,
    hits: &'a mut ClosestHits,
    ends: &'a mut [RayEnd],
    purpose: Purpose,
    /// These rays go on, each from a distance.
    resumed: Vec<(usize, f64)>,
}

impl ClearTracer {
    /// Prepares for a batch of eye rays.
    #[inline(never)]
    pub fn start_batch<S: Simd>(&mut self, simd: S, world: &World, camera: &Camera) {
        if self.stacks.is_empty() {
            let mut around =
                camera.extreme_origins().into_iter().map(|origin| self.bodies_around(simd, world, origin));
            let mut bodies = around.next().unwrap_or_default();
            around.for_each(|others| {
                bodies.retain(|body| others.iter().any(|other| other.may_share_space(*body)))
            });
            self.stacks.reset(world, bodies);
        }
        self.stacks.trim(world);
    }

    /// Finds the bodies that every ray from a point leaves before it enters them. Some rays never leave an
    /// unbounded one.
    fn bodies_around<S: Simd>(&mut self, simd: S, world: &World, origin: Vec3) -> Vec<Body> {
        // These follow no axis or diagonal, so as to miss the edges of everyday shapes.
        const AXES: [[f64; 3]; 3] = [[0.97, 0.19, 0.11], [0.13, 0.96, -0.23], [-0.17, 0.21, 0.95]];
        let directions =
            AXES.into_iter().flat_map(|axis| [1.0, -1.0].map(|sign| Vec3::from(axis).normalize() * sign));
        for (index, direction) in directions.enumerate() {
            self.rays.put(index, &Ray { origin, direction }, f64::INFINITY);
        }
        let mut surfaces: [Vec<ClearSurface>; 2 * AXES.len()] = Default::default();
        self.tracer.clear_crossings(simd, world, &mut self.rays).for_each_ray(
            &self.rays,
            |index, crossings| {
                surfaces[index].extend(media_boundaries(world, &self.rays.get(index), crossings));
            },
        );
        let mut bodies: Vec<Body> = Vec::new();
        for body in surfaces.iter().flatten().filter(|surface| !surface.entering).map(|surface| surface.body)
        {
            let leaves_first =
                |along: &Vec<ClearSurface>| match along.iter().find(|other| other.body.may_share_space(body))
                {
                    Some(first) => !first.entering,
                    None => world.body_size(body).is_infinite(),
                };
            if !bodies.iter().any(|known| known.may_share_space(body)) && surfaces.iter().all(leaves_first) {
                bodies.push(body);
            }
        }
        bodies
    }

    /// Follows a wavefront's rays, which start within `stacks`, on from the hits that `tracer` has found.
    pub fn follow_paths<'a, S: Simd>(
        &mut self,
        simd: S,
        world: &World,
        tracer: &mut Tracer,
        rays: &RayBatch,
        stacks: impl Iterator<Item = &'a [StackId; BLOCK]>,
        purpose: Purpose,
    ) {
        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        stacks.for_each(|block| ends.extend(block.iter().map(|&stack| RayEnd::start(stack))));
        self.catches.clear();
        self.transmitted_shadows.fill(0);
        self.follow(
            simd,
            Followed { world, rays, hits: tracer.hits_mut(), ends: &mut ends, purpose, resumed: Vec::new() },
        );
        self.ends = ends;
    }

    /// Follows shadow rays toward emitters likewise.
    pub fn follow_to_emitters<S: Simd>(
        &mut self,
        simd: S,
        world: &World,
        tracer: &mut Tracer,
        rays: &RayBatch,
    ) {
        let mut ends = std::mem::take(&mut self.emitter_ends);
        ends.clear();
        ends.extend((0..rays.block_count * BLOCK).map(|ray| RayEnd::start(self.shadow_stack(ray))));
        let (hits, purpose) = (tracer.hits_mut(), Purpose::Emitter);
        self.follow(simd, Followed { world, rays, hits, ends: &mut ends, purpose, resumed: Vec::new() });
        self.emitter_ends = ends;
    }

    #[inline(never)]
    fn follow<S: Simd>(&mut self, simd: S, mut followed: Followed) {
        let (world, rays) = (followed.world, followed.rays);
        let live = || {
            rays.active()
                .iter()
                .enumerate()
                .flat_map(|(index, block)| set_bits(block.live).map(move |lane| index * BLOCK + lane))
        };
        live().for_each(|ray| self.note_hit(&followed, ray));
        while !self.pending.is_empty() {
            let mut contacts = Vec::new();
            if world.optics.contacts {
                self.find_contacts(simd, &followed, &mut contacts);
            }
            let mut contacts = contacts.into_iter().peekable();
            let mut pending = std::mem::take(&mut self.pending);
            for (index, (ray, surface)) in pending.drain(..).enumerate() {
                self.group.clear();
                self.group.push(surface);
                self.group.extend(
                    std::iter::from_fn(|| contacts.next_if(|(of, _)| *of == index)).map(|(_, other)| other),
                );
                self.meet(&mut followed, ray, surface);
            }
            self.pending = pending;
            if !followed.resumed.is_empty() {
                self.resume(simd, &mut followed);
            }
        }
        for ray in live().take(if world.optics.absorption { usize::MAX } else { 0 }) {
            let end = &mut followed.ends[ray];
            let kept =
                self.stacks.medium(end.near).transmittance(followed.hits.distances[ray] - end.t_counted);
            end.transmittance = end.transmittance.component_mul(kept);
        }
    }

    /// Makes a ray pending if it has hit something clear.
    #[inline(always)]
    fn note_hit(&mut self, Followed { world, rays, hits, .. }: &Followed, ray: usize) {
        let t = hits.distances[ray];
        if t.is_finite() {
            let style = world.style(hits.hit_id(ray), || rays.get(ray), t);
            if world.material(style.material).passage != Passage::Surface {
                self.pending.push((ray, world.clear_surface(hits.hit_id(ray), &rays.get(ray), t)));
            }
        }
    }

    /// Lists the boundaries of media that touch each pending hit, by its index. A short ray along the
    /// normal finds them, which a slanting ray's own distances could not do reliably.
    fn find_contacts<S: Simd>(
        &mut self,
        simd: S,
        followed: &Followed,
        contacts: &mut Vec<(usize, ClearSurface)>,
    ) {
        let Followed { world, rays, hits, .. } = followed;
        for (index, &(ray, ClearSurface { normal, error, .. })) in self.pending.iter().enumerate() {
            let (point, reach) = (rays.get(ray).at(hits.distances[ray]), CONTACT_ERRORS * error);
            self.rays.put(index, &Ray { origin: point + normal * reach, direction: -normal }, 2.0 * reach);
        }
        self.rays.coherent = false;
        self.tracer.shadows(simd, world, &mut self.rays).for_each_ray(&self.rays, |index, crossings| {
            let own = hits.hit_id(self.pending[index].0);
            if crossings.iter().any(|crossing| crossing.hit_id != own) {
                contacts.extend(
                    media_boundaries(world, &self.rays.get(index), crossings).map(|other| (index, other)),
                );
            }
        });
    }

    /// Stops a ray at a clear surface, or lets it go on. `self.group` holds that and all that touch it.
    fn meet(&mut self, followed: &mut Followed, index: usize, surface: ClearSurface) {
        let (world, ray, t) = (followed.world, followed.rays.get(index), followed.hits.distances[index]);
        let (end, material) = (&mut followed.ends[index], world.material(Some(surface.body.material)));
        let touches =
            self.group.iter().any(|other| (other.body, other.entering) != (surface.body, surface.entering));
        let clearance = surface.error * if touches { CONTACT_ERRORS } else { 1.0 };
        if !matches!(material.passage, Passage::Medium { .. }) {
            self.group.remove(0);
        }
        let boundary = self.stacks.cross(world, end.near, &mut self.group);
        end.transmittance = end.transmittance.component_mul(boundary.before.transmittance(t - end.t_counted));
        (end.t_counted, end.far) = (t, boundary.far);

        let passed = match material.passage {
            Passage::Sheet => {
                let reflectance = surface.sheet.reflectance(boundary.before.ior, surface.cos_theta);
                if followed.purpose == Purpose::Emitter {
                    surface.tint * (1.0 - reflectance)
                } else {
                    end.interface =
                        self.choose_at_sheet(index, followed.purpose, surface.sheet.glass, reflectance);
                    let tint = surface.tint * surface.sheet.glass.max(f32::MIN_POSITIVE).recip();
                    if end.interface.is_some() {
                        end.far_tint = tint;
                        return;
                    }
                    tint
                }
            }
            Passage::ShadowCatcher => {
                if followed.purpose != Purpose::Emitter {
                    let point = ray.at(t) + surface.normal * surface.error;
                    self.catches.push(Catch { ray: index, point, normal: surface.normal });
                }
                Color::WHITE
            }
            _ if world.optics.passable && boundary.is_passable() => boundary.tint(&self.group),
            _ => return self.stop_at_boundary(world, end, &boundary, surface, touches.then_some(clearance)),
        };
        (end.near, end.far, end.transmittance) =
            (boundary.far, boundary.far, end.transmittance.component_mul(passed));
        let cos_theta = surface.normal.dot(ray.direction).abs().max(1e-6);
        followed.resumed.push((index, t + clearance / cos_theta));
    }

    /// Decides how a sheet, of which a share is `glass`, stops a ray. Returns `None` if the ray goes on.
    fn choose_at_sheet(
        &mut self,
        ray: usize,
        purpose: Purpose,
        glass: f32,
        reflectance: f32,
    ) -> Option<Interface> {
        if purpose == Purpose::Whitted {
            let is_glass = glass >= 1.0 || self.seeds[ray].advance().uniform() < glass;
            return Some(if is_glass {
                Interface::Sheet { reflectance }
            } else {
                Interface::Opaque { emission_scale: 1.0 }
            });
        }
        let (u, emission_scale) =
            (self.seeds[ray].advance().uniform(), (1.0 - glass * (1.0 - reflectance)).max(1e-6).recip());
        if u < glass * reflectance {
            return Some(Interface::SheetReflection { probability: reflectance, emission_scale });
        }
        (u >= glass).then_some(Interface::Opaque { emission_scale })
    }

    fn stop_at_boundary(
        &self,
        world: &World,
        end: &mut RayEnd,
        boundary: &Boundary,
        surface: ClearSurface,
        clearance: Option<f64>,
    ) {
        let (material, Boundary { before, after, .. }) =
            (world.material(Some(surface.body.material)), boundary);
        let (inside, outside) = if surface.entering { (after, before) } else { (before, after) };
        let (ior, is_own) = (inside.ior / outside.ior, inside.is_bounded_by(&surface));
        let absorbs = matches!(material.passage, Passage::Medium { distance: Some(_), .. });
        end.far_tint = outside.tint_at(&self.group);
        if !is_own {
            end.far_tint = end.far_tint.component_mul(inside.tint_at(&self.group));
        }
        if ior != material.model.glass_ior() || absorbs || !is_own || clearance.is_some() {
            end.interface = Some(Interface::Boundary {
                ior: if ior == 1.0 { NEARLY_MATCHED_IOR } else { ior },
                is_white: absorbs || !is_own,
                clearance: clearance.unwrap_or(0.0),
            });
        }
    }

    /// Finds the next hits of the rays that go on. They keep their origins, so fog and pdfs see one ray.
    fn resume<S: Simd>(&mut self, simd: S, followed: &mut Followed) {
        let resumed = std::mem::take(&mut followed.resumed);
        for (slot, &(index, t)) in resumed.iter().enumerate() {
            let ray = followed.rays.get(index);
            self.rays.put(slot, &Ray { origin: ray.at(t), ..ray }, f64::INFINITY);
        }
        self.rays.coherent = followed.rays.coherent;
        if let Cutouts::Sampled(seeds) = &mut followed.hits.cutouts {
            self.tracer.hits_mut().cutouts =
                Cutouts::Sampled(resumed.iter().map(|&(index, _)| seeds[index].advance()).collect());
        }
        self.tracer.closest(simd, followed.world, &mut self.rays);
        for (slot, (index, t)) in resumed.into_iter().enumerate() {
            let hits = self.tracer.hits();
            followed.hits.set(index, hits.hit_id(slot), t + hits.distances[slot]);
            self.note_hit(followed, index);
        }
    }
}

/// Yields the crossings that are boundaries of media.
fn media_boundaries(world: &World, ray: &Ray, crossings: &[Crossing]) -> impl Iterator<Item = ClearSurface> {
    let surfaces = crossings.iter().map(|crossing| world.clear_surface(crossing.hit_id, ray, crossing.t));
    surfaces.filter(|surface| {
        matches!(world.material(Some(surface.body.material)).passage, Passage::Medium { .. })
    })
}
