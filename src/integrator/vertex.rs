//! Path vertices on surfaces or in fog, eight at a time, and the one way in which rays leave them.

use super::RayCounts;
use super::samples::ColorLanes;
use super::surface::{ShadingGeometry, SurfaceBlock};
use super::wavefront::{PathBlock, Wavefront};
use crate::material::Bsdf;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Ray, Vec3, set_bits};
use crate::rays::BLOCK;
use crate::sampling::Sampler;

/// Vertices are large and are set in place. All but the first two fields are meaningless in other lanes.
pub struct Vertex<S: Simd> {
    /// These lanes lie on a surface, and those of `in_fog` in the fog.
    pub on_surface: u8,
    pub in_fog: u8,
    /// These lanes send on a ray that they sample from the BSDF, and that may find a source by itself.
    pub bounces: u8,
    /// These lanes show the lights in the lobes that can be sampled.
    pub reflects_lights: u8,
    /// These two have the conventions of the same names.
    pub faces_viewer: u8,
    pub lit_from_center: u8,
    pub point: Vec3<F64x8<S>>,
    /// Adding this to the point puts it on the side from which the ray came.
    pub offset: Vec3<F64x8<S>>,
    pub terminator_offset: Option<F64x8<S>>,
    /// This is the true surface's normal, if any lane has a shading normal.
    pub geometric_normal: Option<Vec3<F32x8<S>>>,
    pub sampler: Sampler<S>,
    /// Ambient light is multiplied by this. It is only set where that may be occluded.
    pub ambient: ColorLanes<S>,
    pub bsdf: Bsdf<F32x8<S>>,
}

/// The rays that a policy sends on from a block of vertices.
pub struct Scattered<S: Simd> {
    pub lanes: u8,
    /// The direction has unit length.
    pub direction: Vec3<F64x8<S>>,
    pub throughput: ColorLanes<S>,
    pub pdf: F32x8<S>,
    /// These lanes go through a surface, and those of `unbent` make a null pass.
    pub transmitted: u8,
    pub unbent: u8,
    /// These lanes also send another ray.
    pub splits: u8,
}

impl<S: Simd> Vertex<S> {
    pub fn empty(simd: S) -> Self {
        let (zero, origin) = (F32x8::splat(simd, 0.0), Vec3::splat(F64x8::splat(simd, 0.0)));
        Self {
            on_surface: 0,
            in_fog: 0,
            bounces: 0,
            reflects_lights: 0,
            faces_viewer: 0,
            lit_from_center: 0,
            point: origin,
            offset: origin,
            terminator_offset: None,
            geometric_normal: None,
            sampler: Sampler::new(simd, [0; BLOCK], [0; BLOCK]),
            ambient: Vec3::splat(zero),
            bsdf: Bsdf::empty(zero),
        }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.on_surface, self.in_fog) = (0, 0);
    }

    /// Puts the vertices of `lanes` on surfaces. The BSDF is still to be set.
    #[inline(always)]
    pub fn place(&mut self, lanes: u8, geometry: &ShadingGeometry<S>, sampler: Sampler<S>) {
        (self.on_surface, self.in_fog, self.bounces, self.reflects_lights) = (lanes, 0, lanes, lanes);
        (self.faces_viewer, self.lit_from_center) = (0, 0);
        (self.point, self.offset, self.sampler) = (geometry.point, geometry.offset, sampler);
        self.terminator_offset = geometry.terminator_offset;
        self.geometric_normal = None;
        if let Some(normal) = geometry.geometric_normal {
            self.geometric_normal = Some(normal.narrow());
        }
    }

    /// Returns the lanes in which sampling an emitter or the environment can contribute.
    #[inline(always)]
    pub fn non_delta_lanes(&self) -> u8 {
        let lanes = self.on_surface | self.in_fog;
        if lanes == 0 { 0 } else { lanes & self.bsdf.non_delta_lanes() }
    }

    /// Returns the point from which rays start: beyond the surface in the lanes `below`, and else before it.
    #[inline(always)]
    pub fn origin(&self, simd: S, below: u8) -> Vec3<F64x8<S>> {
        if below == 0 {
            return self.point + self.offset;
        }
        self.point + Vec3::select(F64x8::mask(simd, below), -self.offset, self.offset)
    }

    /// Adds rays to `next`. They continue `paths`, which came a distance `t` to `surface`.
    #[inline(always)]
    pub fn spawn_rays(
        &self,
        simd: S,
        (paths, surface, t): (&PathBlock, &SurfaceBlock, F64x8<S>),
        scattered: &Scattered<S>,
        next: &mut Wavefront,
        counts: &mut RayCounts,
    ) {
        let Scattered { mut lanes, transmitted, unbent, splits, .. } = *scattered;
        if lanes == 0 {
            return;
        }
        let mut next_paths = PathBlock {
            throughput: scattered.throughput.arrays(),
            path_length: (F64x8::load(simd, &paths.path_length) + t).array(),
            since_bounce: [0.0; BLOCK],
            uncued_length: [0.0; BLOCK],
            pdf: scattered.pdf.array(),
            see_through: paths.see_through & transmitted,
            past_catcher: paths.past_catcher & unbent,
            ..*paths
        };
        if splits != 0 {
            next_paths.split_count =
                std::array::from_fn(|lane| paths.split_count[lane].saturating_add(splits >> lane & 1));
        }
        // A null pass continues the last bounce's ray.
        for lane in set_bits(lanes & unbent).map(|lane| lane % BLOCK) {
            next_paths.pdf[lane] = paths.pdf[lane];
            next_paths.since_bounce[lane] = paths.since_bounce[lane] + surface.t[lane];
            next_paths.uncued_length[lane] = paths.uncued_length[lane];
            match paths.null_passes[lane].checked_add(1) {
                Some(count) => next_paths.null_passes[lane] = count,
                None => lanes &= !(1 << lane),
            }
            next.has_null_passes = true;
        }
        surface.transmit(lanes & transmitted, &mut next_paths);
        counts.reflect += u64::from((lanes & !transmitted).count_ones());
        counts.refract += u64::from((lanes & transmitted & !surface.invisible).count_ones());
        next.push(
            &Ray { origin: self.origin(simd, transmitted), direction: scattered.direction },
            lanes,
            &next_paths,
        );
    }
}
