//! The lists of bodies that rays are inside, and the medium that each list amounts to. These are Schmidt and
//! Budge's nested dielectrics ("Simple Nested Dielectrics in Ray Traced Images", 2002).

use std::collections::BTreeMap;

use super::medium::{BodySurface, Medium};
use crate::material::{Interior, OpenSurface, Shading};
use crate::world::{Body, World};

/// No more stacks than this are kept from one batch to the next, which is about a megabyte of them.
const MAX_KEPT_STACKS: usize = 4096;

/// Names a list of bodies, in the order in which they were entered.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct StackId(u32);

impl StackId {
    /// Eye rays start within this stack.
    pub const CAMERA: Self = Self(0);
}

/// The stacks on the two sides of some surfaces that are in one place.
#[derive(Clone, Copy)]
pub struct MediumInterface {
    /// This also has any body that the ray leaves without having entered it.
    pub before: StackId,
    pub after: StackId,
}

#[derive(Clone, Copy)]
struct Stack {
    /// This is the body that was entered last, and the stack without it.
    top: Option<(Body, StackId)>,
    medium: Medium,
    /// This is the claim of the medium's owner.
    claim: Option<Claim>,
}

/// Decides which of several bodies owns the space that they share.
#[derive(Clone, Copy)]
struct Claim {
    priority: i32,
    size: f64,
    body: Body,
    /// This is a painted surface that encloses nothing.
    is_open: bool,
    /// This is a dielectric that differs from air.
    is_glass: bool,
}

impl Claim {
    /// The space goes to the higher priority, then to the smaller body, then to the first written. An open
    /// surface has no size to compare, so there the last one entered wins, but takes no space from glass.
    fn beats(&self, older: &Self) -> bool {
        if self.is_open || older.is_open {
            return !older.is_glass;
        }
        let by_size = self.size.total_cmp(&older.size);
        older.priority.cmp(&self.priority).then(by_size).then(self.body.cmp(&older.body)).is_lt()
    }
}

/// All the stacks met so far. An id depends on the order of work, but what it names does not.
pub struct Stacks {
    stacks: Vec<Stack>,
    /// This is where entering a body leads, and the last of these that was looked up.
    entered: BTreeMap<(StackId, Body), StackId>,
    last_entered: Option<(StackId, Body, StackId)>,
    around_camera: Vec<Body>,
    all_scale_radiance: bool,
}

impl Stacks {
    /// A dielectric always scales radiance. A painted solid does so only if `all_scale_radiance`: the path
    /// tracer needs that, or the light that it traps would come out multiplied.
    pub fn new(all_scale_radiance: bool) -> Self {
        Self {
            stacks: Vec::new(),
            entered: BTreeMap::new(),
            last_entered: None,
            around_camera: Vec::new(),
            all_scale_radiance,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.stacks.is_empty()
    }

    /// Forgets everything, and makes `bodies` those around the camera.
    pub fn reset(&mut self, world: &World, bodies: Vec<Body>) {
        *self = Self { around_camera: bodies.clone(), ..Self::new(self.all_scale_radiance) };
        let air = Stack { top: None, medium: Medium::AIR, claim: None };
        self.stacks.push(air);
        let Some((&last, others)) = bodies.split_last() else { return };
        // The camera's stack must be first, so air takes the next place.
        self.stacks.push(air);
        let outer = others.iter().fold(StackId(1), |outer, &body| self.enter(world, outer, body));
        self.stacks[0] = self.with_body(world, outer, last);
        self.entered.insert((outer, last), StackId::CAMERA);
    }

    /// Frees memory if there are many stacks. No id but the camera's may be in use.
    pub fn trim(&mut self, world: &World) {
        if self.stacks.len() > MAX_KEPT_STACKS {
            let bodies = std::mem::take(&mut self.around_camera);
            self.reset(world, bodies);
        }
    }

    #[inline(always)]
    fn get(&self, stack: StackId) -> &Stack {
        &self.stacks[stack.0 as usize]
    }

    #[inline(always)]
    pub fn medium(&self, stack: StackId) -> &Medium {
        &self.get(stack).medium
    }

    /// Yields a stack's bodies from the last entered, each with the stack of those before it.
    fn bodies(&self, stack: StackId) -> impl Iterator<Item = (Body, StackId)> {
        std::iter::successors(self.get(stack).top, |&(_, outer)| self.get(outer).top)
    }

    /// Tells whether a body's surface bounds anything for a ray within `stack`. An open surface that has air
    /// on both sides does not, or all that lies behind it would be taken to be inside.
    #[inline(always)]
    pub fn is_boundary(&self, world: &World, stack: StackId, body: Body) -> bool {
        body.is_closed
            || !interior(world, body).is_air()
            || self.medium(stack).ior != 1.0
            || self.bodies(stack).any(|(entered, _)| entered.may_share_space(body))
    }

    /// Takes a ray within `stack` through `surfaces`, which are in one place. A ray that leaves a body
    /// that it never entered is taken to have been inside since its last crossing.
    #[inline(always)]
    pub fn cross(
        &mut self,
        world: &World,
        stack: StackId,
        surfaces: &mut Vec<BodySurface>,
    ) -> MediumInterface {
        if surfaces.len() > 1 {
            surfaces.sort_by_key(|surface| (!surface.is_entering, surface.body));
            surfaces.dedup_by_key(|surface| (surface.is_entering, surface.body));
        }
        let mut interface = MediumInterface { before: stack, after: stack };
        for &BodySurface { body, is_entering, .. } in surfaces.iter() {
            if !self.is_boundary(world, stack, body) {
                continue;
            }
            if is_entering {
                interface.after = self.enter(world, interface.after, body);
            } else if let Some(after) = self.leave(world, interface.after, body) {
                interface.after = after;
            } else if !body.is_closed && interior(world, body).open_surface == OpenSurface::BehindEitherSide {
                interface.after = self.enter(world, interface.after, body);
            } else {
                interface.before = self.enter(world, interface.before, body);
            }
        }
        interface
    }

    #[inline(always)]
    fn enter(&mut self, world: &World, outer: StackId, body: Body) -> StackId {
        match self.last_entered {
            Some((last_outer, last_body, stack)) if last_outer == outer && last_body == body => stack,
            _ => self.look_up(world, outer, body),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, world: &World, outer: StackId, body: Body) -> StackId {
        let stack = self.entered.get(&(outer, body)).copied().unwrap_or_else(|| {
            let id = StackId(self.stacks.len() as u32);
            self.stacks.push(self.with_body(world, outer, body));
            self.entered.insert((outer, body), id);
            id
        });
        self.last_entered = Some((outer, body, stack));
        stack
    }

    /// Returns the stack without `body`, or `None` if it has nothing that could be left there.
    #[inline(always)]
    fn leave(&mut self, world: &World, stack: StackId, body: Body) -> Option<StackId> {
        let (top, outer) = self.get(stack).top?;
        if top == body { Some(outer) } else { self.leave_out_of_order(world, stack, body) }
    }

    #[inline(never)]
    fn leave_out_of_order(&mut self, world: &World, stack: StackId, body: Body) -> Option<StackId> {
        let tests: [fn(Body, Body) -> bool; 3] = [|a, b| a == b, Body::shares_object, Body::may_share_space];
        let depth = tests
            .into_iter()
            .find_map(|test| self.bodies(stack).position(|(entered, _)| test(entered, body)))?;
        let (_, outer) = self.bodies(stack).nth(depth)?;
        let later: Vec<Body> = self.bodies(stack).take(depth).map(|(body, _)| body).collect();
        Some(later.into_iter().rev().fold(outer, |outer, body| self.enter(world, outer, body)))
    }

    fn with_body(&self, world: &World, outer_id: StackId, body: Body) -> Stack {
        let (outer, interior) = (self.get(outer_id), interior(world, body));
        let is_solid = interior.is_dielectric || body.is_closed;
        let claim = Claim {
            priority: interior.priority,
            size: world.body_size(body),
            body,
            is_open: !is_solid,
            is_glass: interior.is_dielectric && !interior.is_air(),
        };
        // The scene's fog and depth cue are those of the camera's surroundings, be that water.
        let holds_camera = self.around_camera.iter().any(|around| around.may_share_space(body));
        let has_depth_cue = outer.medium.has_depth_cue && (interior.has_depth_cue || holds_camera);
        let top = Some((body, outer_id));
        if outer.claim.is_some_and(|older| !claim.beats(&older)) {
            return Stack { top, medium: Medium { has_depth_cue, ..outer.medium }, claim: outer.claim };
        }
        let scales_radiance = interior.is_dielectric || body.is_closed && self.all_scale_radiance;
        let mut medium = Medium {
            owner: Some(body),
            ior: interior.ior,
            radiance_ior: if scales_radiance { interior.ior } else { outer.medium.radiance_ior },
            has_fog: interior.ior == 1.0 || !is_solid || holds_camera,
            has_depth_cue,
            sigma_a: interior.sigma_a(body.color()),
            ..Medium::AIR
        };
        if interior.is_dielectric && interior.surface_tints() {
            medium.tint =
                world.material(Some(body.material)).lobes(Shading::Path).transmission.tint(body.color());
        }
        Stack { top, medium, claim: Some(claim) }
    }
}

#[inline(always)]
fn interior(world: &World, body: Body) -> &Interior {
    world.material(Some(body.material)).interior.as_ref().expect("a body has an interior")
}
