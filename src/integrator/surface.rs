//! Describes the surfaces that a wave has hit, eight at a time.

use super::Stage;
use crate::color::Color;
use crate::math::lanes::{F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, RayBlock};
use crate::shape::{Facet, Smooth};
use crate::texture::Footprint;
use crate::world::{Nearest, Style};

/// What is looked up hit by hit. Lanes without a hit hold anything.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SurfaceBlock {
    normal: Vec3<[f64; BLOCK]>,
    magnitude: [f64; BLOCK],
    /// The shading normal, in the lanes set in `smooth`.
    shading: Vec3<[f64; BLOCK]>,
    rise: [f64; BLOCK],
    pub color: Vec3<[f32; BLOCK]>,
    pub material: [u32; BLOCK],
    smooth: u8,
    pub hit: u8,
}

/// The geometry of eight hits.
pub struct Surfaces<S: Simd> {
    pub point: Vec3<F64x8<S>>,
    /// From the point to one that is surely on the ray's side of the surface.
    pub lift: Vec3<F64x8<S>>,
    /// The unit shading normal, on the ray's side.
    pub normal: Vec3<F64x8<S>>,
    /// [`Smooth::rise`] along that normal, if any lane has one.
    pub rise: Option<F64x8<S>>,
    /// Where the ray comes from outside the solid, or from the front.
    pub front: u8,
}

impl SurfaceBlock {
    /// Looks up the hits of `rays`, which are block `index` of their batch.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage,
        rays: &RayBlock,
        travelled: &[f64; BLOCK],
        nearest: &Nearest,
        index: usize,
    ) {
        let distances = &nearest.distances.as_chunks::<BLOCK>().0[index];
        let t = F64x8::load(simd, distances);
        (self.hit, self.smooth) = (t.less(t.infinity()).bits() & rays.live, 0);
        if self.hit == 0 {
            return;
        }
        let mut last = 0;
        for lane in set_bits(self.hit) {
            let lane = lane % BLOCK;
            let (ray, t, number) = (rays.get(lane), distances[lane], index * BLOCK + lane);
            match stage
                .world
                .primitive(nearest.leaf(number))
                .map(|(shape, style)| (shape, style, stage.world.material(style.material)))
            {
                Some((shape, style, material)) if !material.is_patterned() => {
                    self.set(
                        lane,
                        shape.facet(&ray, t),
                        shape.smooth(ray.at(t)),
                        style,
                        style.color.unwrap_or(material.color),
                    );
                }
                _ => self.fill_in_full(stage, nearest, number, &ray, travelled[lane]),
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
    fn fill_in_full(&mut self, stage: &Stage, nearest: &Nearest, number: usize, ray: &Ray, travelled: f64) {
        let t = nearest.distances[number];
        let contact = stage.world.contact(nearest.target(number), ray, t);
        let material = stage.world.material(contact.style.material);
        let (mut shading, mut color) = (contact.smooth(), contact.style.color.unwrap_or(material.color));
        if material.is_patterned() {
            let normal = contact.facet.unit_normal(ray);
            let footprint = Footprint::new(
                ray.direction,
                normal,
                stage.sample_spacing * stage.camera.pixel_width(travelled + t),
            );
            color = stage.world.color(&contact, footprint);
            if let Some(bump) = &material.bump {
                let smooth = shading.and_then(|smooth| smooth.normal.direction()).unwrap_or(normal);
                let (side, rise) = (smooth.dot(normal).signum(), shading.map_or(0.0, |smooth| smooth.rise));
                shading =
                    Some(Smooth { normal: bump.tilt(&contact, footprint, smooth * side), rise: rise * side });
            }
        }
        self.set(number % BLOCK, contact.facet, shading, contact.style, color);
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, facet: Facet, shading: Option<Smooth>, style: Style, color: Color) {
        self.normal.set(lane, facet.normal);
        self.color.set(lane, color);
        (self.magnitude[lane], self.material[lane]) = (facet.magnitude, style.material.unwrap_or_default().0);
        if let Some(shading) = shading {
            self.shading.set(lane, shading.normal);
            self.rise[lane] = shading.rise;
            self.smooth |= 1 << lane;
        }
    }

    /// [`Surfaces::front`] alone.
    #[inline(always)]
    pub fn front<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>) -> u8 {
        self.normal.load(simd).dot(ray.direction).negative().bits()
    }

    #[inline(always)]
    pub fn geometry<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>, t: F64x8<S>) -> Surfaces<S> {
        let outward = self.normal.load(simd);
        let (front, scale) = (outward.dot(ray.direction).negative(), outward.length().recip());
        let flat = outward * F64x8::select(front, scale, -scale);
        let (mut normal, mut rise) = (flat, None);
        if self.smooth != 0 {
            let shading = self.shading.load(simd);
            let (length, side) = (shading.length(), t.constant(1.0).copysign(shading.dot(flat)));
            let smooth = F64x8::mask(simd, self.smooth) & length.positive();
            normal = Vec3::select(smooth, shading * (side / length), flat);
            rise = Some((F64x8::load(simd, &self.rise) * side).greatest(t.zero()).only(smooth));
        }
        let error = rounding::clearance(t, ray.origin.magnitude(), F64x8::load(simd, &self.magnitude));
        Surfaces { point: ray.at(t), lift: flat * error, normal, rise, front: front.bits() }
    }
}
