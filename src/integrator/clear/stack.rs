//! The sets of bodies that rays are inside, and the medium that each set amounts to.

use std::collections::BTreeMap;

use crate::color::Color;
use crate::material::{MaterialModel, Passage, absorption};
use crate::math::Vec3;
use crate::world::{Body, ClearSurface, World};

/// No more stacks than this are kept from one batch to the next.
const MAX_KEPT_STACKS: usize = 4096;

/// Names a list of bodies, in the order in which they were entered.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct StackId(u32);

impl StackId {
    /// Eye rays start within this stack.
    pub const CAMERA: Self = Self(0);
}

#[derive(Clone, Copy)]
pub struct Medium {
    /// Air has no body.
    pub body: Option<Body>,
    pub ior: f32,
    /// A medium that absorbs has these coefficients, per unit of length.
    sigma_a: Option<Vec3>,
    /// Its boundary lets this through, if it has no texture.
    tint: Color,
    /// This is true if its boundary is nothing but a change of index and a tint.
    pub is_plain: bool,
}

impl Medium {
    const AIR: Self = Self { body: None, ior: 1.0, sigma_a: None, tint: Color::WHITE, is_plain: true };

    fn of(world: &World, body: Body) -> Self {
        let material = world.material(Some(body.material));
        let mut medium = Self {
            body: Some(body),
            ior: material.model.glass_ior(),
            sigma_a: material.sigma_a.as_deref().copied(),
            tint: material.model.tint(|| body.color()),
            is_plain: matches!(material.model, MaterialModel::Glass { .. }),
        };
        if let Passage::Medium { distance: Some(distance), .. } = material.passage {
            (medium.sigma_a, medium.tint) = (Some(absorption(body.color(), distance)), Color::WHITE);
        }
        medium
    }

    /// Applies the Beer-Lambert law.
    #[inline(always)]
    pub fn transmittance(&self, length: f64) -> Color {
        let kept = |sigma_a: f64| {
            if sigma_a > 0.0 && length > 0.0 { libm::exp(-sigma_a * length) as f32 } else { 1.0 }
        };
        self.sigma_a.map_or(Color::WHITE, |sigma_a| sigma_a.map(kept))
    }

    pub fn is_bounded_by(&self, surface: &ClearSurface) -> bool {
        self.body.is_some_and(|body| body.may_share_space(surface.body))
    }

    /// Returns the tint of its boundary, where `surfaces` are.
    pub fn tint_at(&self, surfaces: &[ClearSurface]) -> Color {
        let own = surfaces.iter().find(|surface| Some(surface.body) == self.body);
        own.or_else(|| surfaces.iter().find(|surface| self.is_bounded_by(surface)))
            .map_or(self.tint, |surface| surface.tint)
    }
}

/// The media on the two sides of some surfaces that are in one place.
pub struct Boundary {
    pub before: Medium,
    pub after: Medium,
    /// The ray is within these bodies once it is through.
    pub far: StackId,
}

impl Boundary {
    /// Tells whether the space on both sides belongs to one body, so that the surfaces are not there at all.
    pub fn is_false(&self) -> bool {
        self.before.body == self.after.body
    }

    /// Tells whether light goes through unbent and unreflected.
    pub fn is_passable(&self) -> bool {
        self.is_false() || (self.before.ior == self.after.ior && self.before.is_plain && self.after.is_plain)
    }

    /// Returns the tint of both sides together.
    pub fn tint(&self, surfaces: &[ClearSurface]) -> Color {
        if self.is_false() {
            Color::WHITE
        } else {
            self.before.tint_at(surfaces).component_mul(self.after.tint_at(surfaces))
        }
    }
}

/// All the stacks met so far. An id depends on the order of work, but what it names does not.
#[derive(Default)]
pub struct Stacks {
    stacks: Vec<(Vec<Body>, Medium)>,
    ids: BTreeMap<Vec<Body>, StackId>,
    /// This is where entering or leaving a body leads, if it can be left.
    steps: BTreeMap<(StackId, Body, bool), Option<StackId>>,
}

impl Stacks {
    pub fn is_empty(&self) -> bool {
        self.stacks.is_empty()
    }

    /// Forgets everything, and makes `bodies` those around the camera.
    pub fn reset(&mut self, world: &World, bodies: Vec<Body>) {
        *self = Self::default();
        self.intern(world, bodies);
    }

    /// Frees memory if there are many stacks. No id but the camera's may be in use.
    pub fn trim(&mut self, world: &World) {
        if self.stacks.len() > MAX_KEPT_STACKS {
            let (bodies, _) = self.stacks.swap_remove(0);
            self.reset(world, bodies);
        }
    }

    #[inline(always)]
    pub fn medium(&self, stack: StackId) -> &Medium {
        &self.stacks[stack.0 as usize].1
    }

    /// Takes a ray within `stack` through `surfaces`, which are in one place. A ray that leaves a body
    /// that it never entered is taken to have been inside since its last crossing.
    pub fn cross(&mut self, world: &World, stack: StackId, surfaces: &mut Vec<ClearSurface>) -> Boundary {
        surfaces.sort_by_key(|surface| (!surface.entering, surface.body));
        surfaces.dedup_by_key(|surface| (surface.entering, surface.body));
        let (mut near, mut far) = (stack, stack);
        for surface in surfaces {
            match self.step(world, far, surface.body, surface.entering) {
                Some(next) => far = next,
                None => near = self.step(world, near, surface.body, true).unwrap_or(near),
            }
        }
        Boundary { before: *self.medium(near), after: *self.medium(far), far }
    }

    fn step(&mut self, world: &World, stack: StackId, body: Body, entering: bool) -> Option<StackId> {
        if let Some(&known) = self.steps.get(&(stack, body, entering)) {
            return known;
        }
        let mut bodies = self.stacks[stack.0 as usize].0.clone();
        let matches: [fn(Body, Body) -> bool; 3] =
            [|a, b| a == b, Body::shares_object, Body::may_share_space];
        let left = matches
            .into_iter()
            .find_map(|matches| bodies.iter().rposition(|&entered| matches(entered, body)));
        match (entering, left) {
            (true, _) => bodies.push(body),
            (false, Some(index)) => _ = bodies.remove(index),
            (false, None) => {}
        }
        let next = (entering || left.is_some()).then(|| self.intern(world, bodies));
        self.steps.insert((stack, body, entering), next);
        next
    }

    fn intern(&mut self, world: &World, bodies: Vec<Body>) -> StackId {
        *self.ids.entry(bodies).or_insert_with_key(|bodies| {
            let priority = |body: Body| match world.material(Some(body.material)).passage {
                Passage::Medium { priority, .. } => priority,
                _ => 0,
            };
            // The space belongs to the higher priority, then to the smaller body, then to the first written.
            let owner = bodies.iter().copied().min_by(|&a, &b| {
                let by_size = || world.body_size(a).total_cmp(&world.body_size(b));
                priority(b).cmp(&priority(a)).then_with(by_size).then(a.cmp(&b))
            });
            self.stacks.push((bodies.clone(), owner.map_or(Medium::AIR, |body| Medium::of(world, body))));
            StackId(self.stacks.len() as u32 - 1)
        })
    }
}
