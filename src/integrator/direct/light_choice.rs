//! Which lights to sample at a point, and what they give it.

use crate::integrator::samples::{ColorLanes, RgbBlock};
use crate::integrator::{IntegratorKind, RenderScene};
use crate::light::{Adjustments, Fade, IncidentLight, Light, LightKind, PositionalLight, SampledLights};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Ray, Real, Vec3, pow};
use crate::rays::{BLOCK, RayBlock};

/// The path tracer samples every light if there are at most this many, and otherwise chooses this many.
const MAX_LIGHT_SAMPLES: usize = 4;

/// A light for each of eight points.
pub struct LightChoice<'a> {
    lights: &'a [Light],
    indices: [usize; BLOCK],
    /// Each weight is the reciprocal of the number of times that its light is expected to be chosen.
    weights: [f32; BLOCK],
    lanes: u8,
}

impl RenderScene<'_> {
    /// Returns the number of light samples taken at each point.
    #[inline(always)]
    pub(super) fn light_sample_count(&self) -> usize {
        if self.integrator == IntegratorKind::Path {
            self.lights.len().min(MAX_LIGHT_SAMPLES)
        } else {
            self.lights.len()
        }
    }

    /// Tells whether there are too many lights to sample them all.
    #[inline(always)]
    pub(super) fn chooses_lights(&self) -> bool {
        self.light_sample_count() < self.lights.len()
    }

    /// Chooses a light for each point in `lanes`. The uniform sample `u` is drawn only if there is a
    /// choice.
    #[inline(always)]
    pub(super) fn choose_lights<S: Simd>(
        &self,
        simd: S,
        sample_index: usize,
        point: Vec3<F64x8<S>>,
        lanes: u8,
        u: impl FnOnce() -> F32x8<S>,
    ) -> LightChoice<'_> {
        let mut choice = LightChoice {
            lights: &self.lights,
            indices: [sample_index; BLOCK],
            weights: [1.0; BLOCK],
            lanes,
        };
        if self.chooses_lights() {
            let u =
                (u().widen() + point.x.constant(sample_index as f64)).times(1.0 / MAX_LIGHT_SAMPLES as f64);
            (choice.indices, choice.weights) = self.sample_light_tree(simd, &point.arrays(), &u.array());
        }
        choice
    }

    /// Returns the index and the weight of a light for each point.
    #[inline(never)]
    fn sample_light_tree<S: Simd>(
        &self,
        simd: S,
        point: &Vec3<[f64; BLOCK]>,
        u: &[f64; BLOCK],
    ) -> ([usize; BLOCK], [f32; BLOCK]) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (mut indices, mut weights) = ([0; BLOCK], [0.0; BLOCK]);
                for half in 0..2 {
                    let (point, u) = (point.load(simd).half(half), F64x8::load(simd, u).half(half));
                    let SampledLights { lights, probability, .. } = self.light_tree.sample(simd, point, u);
                    indices.as_chunks_mut().0[half] = lights;
                    weights.as_chunks_mut().0[half] =
                        probability.times(MAX_LIGHT_SAMPLES as f64).recip().narrow();
                }
                (indices, weights)
            },
        )
    }

    /// Samples `light` from `point`.
    #[inline(always)]
    pub(super) fn sample_light<S: Simd>(
        &self,
        simd: S,
        light: &Light,
        point: Vec3<F64x8<S>>,
        [u, v]: [F32x8<S>; 2],
    ) -> IncidentRay<S> {
        let IncidentLight { direction, distance, attenuation } = light.sample(point, [u.widen(), v.widen()]);
        let (ray, mut t_max) = (Ray { origin: point, direction }, distance);
        let mut color = light.color.to_lanes(simd) * attenuation.narrow();
        if light.adjustments.affect_samples() {
            // The call takes a copy, so that the sample of a plain light can stay in registers.
            let (mut shadow, mut adjusted) = (RayBlock::default(), color.arrays());
            shadow.store(&ray, distance, 0);
            adjust(simd, light, &mut shadow, &mut adjusted);
            (t_max, color) = (F64x8::load(simd, &shadow.t_max), adjusted.load(simd));
        }
        IncidentRay { ray, distance, t_max, color }
    }
}

/// Applies a light's adjustments to the length of the shadow rays toward it, and to its colour along them.
#[inline(never)]
fn adjust<S: Simd>(simd: S, light: &Light, shadow: &mut RayBlock, color: &mut RgbBlock) {
    simd.vectorize(
        #[inline(always)]
        move || {
            let Adjustments { is_fill, fade, tightness, start, .. } = light.adjustments;
            let (Ray { origin: point, direction }, one) = (shadow.load(simd), F32x8::splat(simd, 1.0));
            if let LightKind::Positional(PositionalLight { position, cone, .. }) = light.kind {
                let from_center = point - position.broadcast(point.x);
                let distance = from_center.length();
                if let Some(Fade { distance: unit, power }) = fade {
                    // The quick power takes no base above 1.
                    let ratio = distance.times(unit.recip()).narrow().max(one.constant(1e-30));
                    let powered = pow(ratio.min(ratio.recip()), F32x8::splat(simd, power));
                    let share = F32x8::select(one.less(ratio), powered, one) / (one + powered);
                    *color = (color.load(simd) * (share + share)).arrays();
                }
                if let Some(cone) = cone
                    && tightness > 0.0
                {
                    let cos_theta = (from_center.dot(cone.axis.broadcast(point.x)) / distance).narrow();
                    let share = pow(cos_theta, F32x8::splat(simd, tightness)).masked(cos_theta.positive());
                    *color = (color.load(simd) * share).arrays();
                }
            }
            if let Some(start) = start {
                shadow.t_max = (start.broadcast(point.x) - point).dot(direction).max(point.x.zero()).array();
            }
            if is_fill {
                shadow.t_max = [0.0; BLOCK];
            }
        },
    );
}

/// A shadow ray toward a light, and the light's colour at its origin.
#[derive(Clone, Copy)]
pub struct IncidentRay<S: Simd> {
    pub ray: Ray<F64x8<S>>,
    /// The light is this far away, and only what lies before `t_max` shadows it.
    pub distance: F64x8<S>,
    pub t_max: F64x8<S>,
    pub color: ColorLanes<S>,
}

impl LightChoice<'_> {
    /// Takes each lane from what `sample` gives for that lane's light. There must be a lane.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, simd: S, sample: impl Fn(&Light) -> IncidentRay<S>) -> IncidentRay<S> {
        let (mut remaining, mut merged) = (self.lanes, None::<IncidentRay<S>>);
        loop {
            let index = self.indices[remaining.trailing_zeros() as usize % BLOCK];
            let bits = (0..BLOCK).fold(0, |bits, lane| bits | u8::from(self.indices[lane] == index) << lane);
            let (mut new, mask) = (sample(&self.lights[index]), F64x8::mask(simd, bits));
            if let Some(old) = merged {
                new.ray.origin = Vec3::select(mask, new.ray.origin, old.ray.origin);
                new.ray.direction = Vec3::select(mask, new.ray.direction, old.ray.direction);
                new.distance = F64x8::select(mask, new.distance, old.distance);
                new.t_max = F64x8::select(mask, new.t_max, old.t_max);
                new.color = Vec3::select(F32x8::mask(simd, bits), new.color, old.color);
            }
            (remaining, merged) = (remaining & !bits, Some(new));
            if remaining == 0 {
                return IncidentRay { color: new.color * F32x8::load(simd, &self.weights), ..new };
            }
        }
    }
}
