//! Describes the surfaces that a wave has hit, eight at a time.

use super::RenderScene;
use crate::color::Color;
use crate::math::lanes::{F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, RayBlock};
use crate::shape::{ShadingNormal, SurfaceGeometry};
use crate::texture::Footprint;
use crate::world::{ClosestHits, Style};

/// What is looked up hit by hit. Lanes without a hit hold anything.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SurfaceBlock {
    normal: Vec3<[f64; BLOCK]>,
    magnitude: [f64; BLOCK],
    /// The shading normal, in the lanes set in `smooth`.
    shading: Vec3<[f64; BLOCK]>,
    terminator_offset: [f64; BLOCK],
    pub color: Vec3<[f32; BLOCK]>,
    pub material: [u32; BLOCK],
    smooth: u8,
    pub hit: u8,
}

/// The geometry of eight hits.
pub struct SurfaceFrames<S: Simd> {
    pub point: Vec3<F64x8<S>>,
    /// From the point to one that is surely on the ray's side of the surface.
    pub offset: Vec3<F64x8<S>>,
    /// The unit shading normal, on the ray's side.
    pub normal: Vec3<F64x8<S>>,
    /// [`ShadingNormal::terminator_offset`] along that normal, if any lane has one.
    pub terminator_offset: Option<F64x8<S>>,
    /// Where the ray comes from outside the solid, or from the front.
    pub front: u8,
}

impl SurfaceBlock {
    /// Looks up the hits of `rays`, which are block `index` of their batch.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        scene: &RenderScene,
        rays: &RayBlock,
        path_length: &[f64; BLOCK],
        closest: &ClosestHits,
        index: usize,
    ) {
        let distances = &closest.distances.as_chunks::<BLOCK>().0[index];
        let t = F64x8::load(simd, distances);
        (self.hit, self.smooth) = (t.less(t.infinity()).bits() & rays.live, 0);
        if self.hit == 0 {
            return;
        }
        let mut last = 0;
        for lane in set_bits(self.hit) {
            let lane = lane % BLOCK;
            let (ray, t, number) = (rays.get(lane), distances[lane], index * BLOCK + lane);
            match scene
                .world
                .primitive(closest.leaf(number))
                .map(|(shape, style)| (shape, style, scene.world.material(style.material)))
            {
                Some((shape, style, material)) if !material.is_textured() => {
                    self.set(
                        lane,
                        shape.geometry_at(&ray, t),
                        shape.shading_normal(ray.at(t)),
                        style,
                        style.color.unwrap_or(material.color),
                    );
                }
                _ => self.fill_in_full(scene, closest, number, &ray, path_length[lane]),
            }
            last = self.material[lane];
        }
        // One material throughout is the quick case.
        for lane in set_bits(!self.hit) {
            self.material[lane % BLOCK] = last;
        }
    }

    /// For textures, solids and instances.
    #[inline(never)]
    fn fill_in_full(
        &mut self,
        scene: &RenderScene,
        closest: &ClosestHits,
        number: usize,
        ray: &Ray,
        path_length: f64,
    ) {
        let t = closest.distances[number];
        let interaction = scene.world.interaction(closest.hit_id(number), ray, t);
        let material = scene.world.material(interaction.style.material);
        let (mut shading, mut color) =
            (interaction.shading_normal(), interaction.style.color.unwrap_or(material.color));
        if material.is_textured() {
            let normal = interaction.geometry.unit_normal(ray);
            let footprint = Footprint::new(
                ray.direction,
                normal,
                scene.sample_spacing * scene.camera.pixel_width(path_length + t),
            );
            color = scene.world.color(&interaction, footprint);
            if let Some(bump) = &material.bump {
                let smooth = shading.and_then(|smooth| smooth.normal.try_normalize()).unwrap_or(normal);
                let (side, terminator_offset) =
                    (smooth.dot(normal).signum(), shading.map_or(0.0, |smooth| smooth.terminator_offset));
                shading = Some(ShadingNormal {
                    normal: bump.perturb(&interaction, footprint, smooth * side),
                    terminator_offset: terminator_offset * side,
                });
            }
        }
        self.set(number % BLOCK, interaction.geometry, shading, interaction.style, color);
    }

    #[inline(always)]
    fn set(
        &mut self,
        lane: usize,
        geometry: SurfaceGeometry,
        shading: Option<ShadingNormal>,
        style: Style,
        color: Color,
    ) {
        self.normal.set(lane, geometry.normal);
        self.color.set(lane, color);
        (self.magnitude[lane], self.material[lane]) =
            (geometry.magnitude, style.material.unwrap_or_default().0);
        if let Some(shading) = shading {
            self.shading.set(lane, shading.normal);
            self.terminator_offset[lane] = shading.terminator_offset;
            self.smooth |= 1 << lane;
        }
    }

    /// [`SurfaceFrames::front`] alone.
    #[inline(always)]
    pub fn front<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>) -> u8 {
        self.normal.load(simd).dot(ray.direction).negative().bits()
    }

    #[inline(always)]
    pub fn geometry<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>, t: F64x8<S>) -> SurfaceFrames<S> {
        let outward = self.normal.load(simd);
        let (front, scale) = (outward.dot(ray.direction).negative(), outward.length().recip());
        let flat = outward * F64x8::select(front, scale, -scale);
        let (mut normal, mut terminator_offset) = (flat, None);
        if self.smooth != 0 {
            let shading = self.shading.load(simd);
            let (length, side) = (shading.length(), t.constant(1.0).copysign(shading.dot(flat)));
            let smooth = F64x8::mask(simd, self.smooth) & length.positive();
            normal = Vec3::select(smooth, shading * (side / length), flat);
            terminator_offset =
                Some((F64x8::load(simd, &self.terminator_offset) * side).max(t.zero()).masked(smooth));
        }
        let error = rounding::hit_error(t, ray.origin.max_abs(), F64x8::load(simd, &self.magnitude));
        SurfaceFrames {
            point: ray.at(t),
            offset: flat * error,
            normal,
            terminator_offset,
            front: front.bits(),
        }
    }
}
