//! Shades the hits on `Classic` materials.
//!
//! Their terms have little in common with the other materials', so their lanes are taken out of a block,
//! lit in passes of their own, and continued in wavefronts of their own. A scene without them runs none
//! of this.

mod lighting;
mod scattering;
mod terms;

use super::hit::PhongBlock;
use crate::integrator::Wavefront;
use crate::integrator::state::{IntegratorState, RgbBlock};
use crate::integrator::surface::SurfaceBlock;
use crate::material::{ClassicTerms, Material};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};
use crate::rays::{BLOCK, BLOCKS, boxed_array};
use crate::world::World;
use scattering::ClassicHits;
use terms::LaneTerms;

pub struct ClassicShader {
    /// Each of the world's materials has its terms here, if it is classic.
    terms: Vec<Option<ClassicTerms>>,
    any_textured: bool,
    /// This is false if no object casts a shadow, which saves tracing shadow rays.
    any_shadows: bool,
    /// The first `block_count` of these hold the current wavefront's hits.
    blocks: Box<[ClassicBlock; BLOCKS]>,
    block_count: usize,
    /// These hold the same hits for the light that comes from all sides, if the scene has any.
    pub phong: Box<[PhongBlock; BLOCKS]>,
    /// These take the reflected and the transmitted rays.
    pub next: [Wavefront; 2],
}

/// What the lights need to know of up to eight hits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct ClassicBlock {
    point: Vec3<[f64; BLOCK]>,
    /// Adding this to the point puts it on the ray's side of the true surface.
    offset: Vec3<[f64; BLOCK]>,
    normal: Vec3<[f32; BLOCK]>,
    wo: Vec3<[f32; BLOCK]>,
    color: RgbBlock,
    /// These two are multiplied by the colour, and by the share of the surface that is not clear.
    diffuse: RgbBlock,
    ambient: RgbBlock,
    brilliance: [f32; BLOCK],
    phong: [f32; BLOCK],
    phong_exponent: [f32; BLOCK],
    blinn: [f32; BLOCK],
    blinn_exponent: [f32; BLOCK],
    metallic: [f32; BLOCK],
    /// The current light's centre lies in this direction, and this much of its light arrives.
    wi: Vec3<[f32; BLOCK]>,
    incident: RgbBlock,
    /// This is the block's index in its wavefront.
    index: usize,
    lanes: u8,
    /// Lights can change these lanes, and the current one faces those of `facing`.
    lit: u8,
    facing: u8,
}

impl ClassicShader {
    /// Returns `None` for a world that has no use for one.
    pub fn new(world: &World) -> Option<Box<Self>> {
        let used = || world.used_materials().map(|material| material.classic.as_deref());
        used().any(|classic| classic.is_some()).then(|| {
            let all = world.materials().iter().map(|material| material.classic.as_deref());
            Box::new(Self {
                terms: all.map(|classic| classic.map(|classic| classic.terms)).collect(),
                any_textured: used().flatten().any(|classic| classic.is_textured()),
                any_shadows: world.used_materials().any(Material::casts_shadow),
                blocks: boxed_array(),
                block_count: 0,
                phong: boxed_array(),
                next: Default::default(),
            })
        })
    }

    /// Prepares for the blocks of `wavefront`.
    pub fn start(&mut self, wavefront: &Wavefront) {
        self.block_count = 0;
        self.next.iter_mut().for_each(|next| next.clear_with_history(wavefront.depth + 1));
    }

    pub fn has_hits(&self) -> bool {
        self.block_count > 0
    }

    /// Sets the radiance of a block's classic hits to all terms but the lights', and spawns their next
    /// rays. Returns their lanes.
    #[inline(never)]
    pub fn shade_block<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        (wavefront, index): (&Wavefront, usize),
        surface: &SurfaceBlock,
    ) -> u8 {
        simd.vectorize(
            #[inline(always)]
            || {
                let Some((lanes, terms)) = LaneTerms::new(simd, &self.terms, surface) else { return 0 };
                let (mut filter, mut transmit) =
                    (terms.get(|terms| terms.filter), terms.get(|terms| terms.transmit));
                if self.any_textured {
                    let values = terms::clearness(state, (wavefront, index), surface, lanes);
                    (filter, transmit) = (F32x8::load(simd, &values[0]), F32x8::load(simd, &values[1]));
                }
                let (scene, ray) = (state.scene, wavefront.rays.blocks[index].load(simd));
                let t = state.distances(simd, index);
                let geometry = surface.geometry(simd, &ray, t);
                // A shading normal is turned to the viewer, even where the true surface's says otherwise.
                let normal = Vec3::select(
                    geometry.normal.dot(ray.direction).positive(),
                    -geometry.normal,
                    geometry.normal,
                );
                let (color, one) = (surface.color.load(simd), F32x8::splat(simd, 1.0));
                let uncovered = F32x8::select(
                    terms.get(|terms| terms.filter_covers).positive(),
                    color.max_component(),
                    one,
                );
                let body = color * (one - filter * uncovered - transmit);
                let (diffuse, ambient) = (
                    body * terms.get(|terms| terms.diffuse),
                    body.component_mul(terms.color(|terms| terms.ambient)),
                );

                let unoccluded = scene.ambient * f32::from(scene.occlusion.is_none());
                let radiance = ambient.component_mul(unoccluded.to_lanes(simd))
                    + body.component_mul(terms.color(|terms| terms.emission));
                state.radiance[index] =
                    Vec3::select(F32x8::mask(simd, lanes), radiance, state.radiance[index].load(simd))
                        .arrays();

                let (phong, blinn) = (terms.get(|terms| terms.phong), terms.get(|terms| terms.blinn));
                let block = &mut self.blocks[self.block_count];
                (block.index, block.lanes, self.block_count) = (index, lanes, self.block_count + 1);
                (block.lit, block.facing) =
                    (lanes & (diffuse.max_abs() + phong + blinn).positive().bits(), 0);
                (block.point, block.offset) = (geometry.point.arrays(), geometry.offset.arrays());
                (block.normal, block.diffuse, block.ambient) =
                    (normal.narrow().arrays(), diffuse.arrays(), ambient.arrays());
                (block.phong, block.blinn) = (phong.array(), blinn.array());
                block.brilliance = terms.get(|terms| terms.brilliance).array();
                if lanes & (phong + blinn).positive().bits() != 0 {
                    (block.wo, block.color) = ((-ray.direction.narrow()).arrays(), color.arrays());
                    block.phong_exponent = terms.get(|terms| terms.phong_exponent).array();
                    block.blinn_exponent = terms.get(|terms| terms.blinn_exponent).array();
                    block.metallic = terms.get(|terms| terms.metallic).array();
                }

                let clear = lanes & (filter + transmit).positive().bits();
                let mirrors = lanes & terms.get(|terms| terms.max_reflect).positive().bits();
                if clear | mirrors != 0 {
                    let transmittance = color * filter + Vec3::splat(transmit);
                    let hits = ClassicHits {
                        clear,
                        mirrors,
                        terms,
                        color,
                        transmittance,
                        geometry,
                        normal,
                        wo: -ray.direction,
                        t,
                    };
                    hits.scatter(simd, state, (wavefront, index), &mut self.next);
                }
                lanes
            },
        )
    }

    /// Fills `self.phong`, with the ambient term in the place of the diffuse one if `is_ambient`.
    #[inline(never)]
    pub fn prepare_phong<S: Simd>(&mut self, simd: S, is_ambient: bool) {
        self.phong.iter_mut().for_each(|phong| phong.hit = 0);
        for block in &self.blocks[..self.block_count] {
            let phong = &mut self.phong[block.index];
            phong.origin = (block.point.load(simd) + block.offset.load(simd)).arrays();
            (phong.normal, phong.diffuse) =
                (block.normal, if is_ambient { block.ambient } else { block.diffuse });
            phong.hit = if is_ambient { block.lanes } else { block.lit };
            phong.has_diffuse = phong.diffuse.load(simd).max_component().positive().bits();
        }
    }
}

/// Turns the background that the `escaped` rays see through classic surfaces into transparency. A
/// tint counts by its luminance.
#[inline(never)]
pub fn reveal_background(state: &mut IntegratorState, wavefront: &Wavefront, index: usize, escaped: u8) {
    let paths = &wavefront.paths[index];
    for lane in set_bits(escaped & paths.see_through) {
        let (throughput, sample) = (paths.throughput.get(lane), usize::from(paths.sample[lane]));
        state.colors[sample / BLOCK % BLOCKS].transparency[sample % BLOCK] += throughput.luma();
        state.radiance[index].set(lane, Vec3::splat(0.0));
    }
}
