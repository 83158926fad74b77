//! The light that classic surfaces take from the scene's lights. A light with a size only softens
//! their shadows: they are shaded from its centre.

use super::terms::metallic_tint;
use super::{ClassicBlock, ClassicShader};
use crate::integrator::Wavefront;
use crate::integrator::clear::ShadowMode;
use crate::integrator::seeds::Dimension;
use crate::integrator::state::{ColorLanes, IntegratorState, RgbBlock, add_masked};
use crate::light::Light;
use crate::material::microfacet::reflect;
use crate::material::phong_highlight;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, Vec3, pow};

impl ClassicShader {
    /// Adds the diffuse terms and highlights of all lights.
    #[inline(never)]
    pub fn add_lights<S: Simd>(&mut self, simd: S, state: &mut IntegratorState, wavefront: &Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                state.shadow_rays.block_count = wavefront.rays.block_count;
                for (light_index, light) in state.scene.lights.iter().enumerate() {
                    self.gather_light(simd, state, wavefront, light_index, light);
                    for block in &self.blocks[..self.block_count] {
                        let incident = block.incident.load(simd);
                        let lanes = block.facing & incident.max_component().positive().bits();
                        if lanes != 0 {
                            let color = block.reflected(simd, lanes, light).component_mul(incident);
                            add_masked(simd, &mut state.radiance[block.index], lanes, color);
                        }
                    }
                }
            },
        );
    }

    /// Finds for each hit where a light lies, and how much of it arrives.
    #[inline(always)]
    fn gather_light<S: Simd>(
        &mut self,
        simd: S,
        state: &mut IntegratorState,
        wavefront: &Wavefront,
        light_index: usize,
        light: &Light,
    ) {
        let (scene, is_soft) = (state.scene, light.is_soft());
        let is_shadowed = self.any_shadows && !light.adjustments.is_fill;
        let rays = if is_soft && is_shadowed { light.adjustments.rays.max(1) } else { 1 };
        for ray_index in 0..rays {
            state.shadow_rays.blocks[..wavefront.rays.block_count]
                .iter_mut()
                .for_each(|shadow| shadow.live = 0);
            for block in self.blocks[..self.block_count].iter_mut().filter(|block| block.lit != 0) {
                let (point, offset) = (block.point.load(simd), block.offset.load(simd));
                let mut u = [F32x8::splat(simd, 0.5); 2];
                if is_soft && is_shadowed {
                    let sampler = state.seeds.sampler(simd, &wavefront.paths[block.index].sample);
                    u = sampler
                        .split(ray_index, rays)
                        .get_2d(Dimension::Light.index(wavefront.depth, light_index));
                }
                let mut sample = scene.sample_light(simd, light, point, u);
                if ray_index == 0 {
                    let wi = if is_soft { light.direction_to_center(point) } else { sample.ray.direction }
                        .narrow();
                    block.facing = block.lit & block.normal.load(simd).dot(wi).positive().bits();
                    block.wi = wi.arrays();
                    block.incident = if is_shadowed { RgbBlock::default() } else { sample.color.arrays() };
                }
                if is_shadowed {
                    // A shading normal may face a light that is behind the true surface.
                    let is_behind = offset.dot(sample.ray.direction).negative();
                    sample.ray.origin = point + Vec3::select(is_behind, -offset, offset);
                    let live = block.facing & sample.color.max_component().positive().bits();
                    state.shadow_rays.blocks[block.index].store(&sample.ray, sample.distance, live);
                    state.contributions[block.index] =
                        (sample.color * u[0].constant(f64::from(rays).recip())).arrays();
                    state.counts.shadow += u64::from(live.count_ones());
                }
            }
            if is_shadowed {
                state.trace_shadows(simd, ShadowMode::Transmit);
                for block in &mut self.blocks[..self.block_count] {
                    let unoccluded = state.shadow_rays.blocks[block.index].live;
                    add_masked(
                        simd,
                        &mut block.incident,
                        unoccluded,
                        state.contributions[block.index].load(simd),
                    );
                }
            }
        }
    }
}

impl ClassicBlock {
    /// Returns the share of the current light that `lanes` send toward the viewer.
    #[inline(always)]
    fn reflected<S: Simd>(&self, simd: S, lanes: u8, light: &Light) -> ColorLanes<S> {
        let (normal, wi, wo) = (self.normal.load(simd), self.wi.load(simd), self.wo.load(simd));
        let (cos_theta, brilliance) = (normal.dot(wi), F32x8::load(simd, &self.brilliance));
        let (is_lambertian, mut lambert) = (brilliance.equals(brilliance.constant(1.0)), cos_theta);
        if lanes & !is_lambertian.bits() != 0 {
            lambert = F32x8::select(is_lambertian, cos_theta, pow(cos_theta, brilliance));
        }
        let diffuse = self.diffuse.load(simd) * lambert;
        let (phong, blinn) = (F32x8::load(simd, &self.phong), F32x8::load(simd, &self.blinn));
        if light.adjustments.is_fill || lanes & (phong + blinn).positive().bits() == 0 {
            return diffuse;
        }
        let mut highlight = phong.zero();
        if lanes & phong.positive().bits() != 0 {
            let exponent = F32x8::load(simd, &self.phong_exponent);
            highlight = phong * phong_highlight(reflect(wo, normal).dot(wi), exponent);
        }
        if lanes & blinn.positive().bits() != 0 {
            let exponent = F32x8::load(simd, &self.blinn_exponent);
            highlight = highlight + blinn * phong_highlight(normal.dot((wi + wo).normalize()), exponent);
        }
        let metallic = F32x8::load(simd, &self.metallic);
        if lanes & metallic.positive().bits() == 0 {
            return diffuse + Vec3::splat(highlight);
        }
        diffuse + metallic_tint(self.color.load(simd), metallic, cos_theta) * highlight
    }
}
