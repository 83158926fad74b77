//! The one record of a hit, for eight at a time.

use super::RenderScene;
use super::lobe_table::LobeTable;
use super::media::StackId;
use super::samples::RgbBlock;
use super::wavefront::PathBlock;
use crate::bvh::Leaf;
use crate::color::Color;
use crate::material::microfacet::{reflect, relative_index};
use crate::material::{Flag, LaneLobes};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, RayBlock};
use crate::shape::{ShadingNormal, ShapeRef, SurfaceGeometry};
use crate::texture::Footprint;
use crate::world::{ClosestHits, World};

/// Bumped normals and mirrored rays are kept this far above the true surface, as a sine.
const MIN_ELEVATION: f64 = 0.01;

/// The surface data of eight hits, looked up one at a time. Lanes without a hit hold anything.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SurfaceBlock {
    /// The distance is infinite where there is no hit.
    pub t: [f64; BLOCK],
    normal: Vec3<[f64; BLOCK]>,
    magnitude: [f64; BLOCK],
    pub color: RgbBlock,
    /// These are indices into the [`LobeTable`].
    pub lobes: [u32; BLOCK],
    pub hit: u8,
    /// These lanes leave light just as it is.
    pub invisible: u8,
    /// Each of the fields below is meaningful only in the lanes of its mask here.
    has_shading_normal: u8,
    has_interface: u8,
    has_far_tint: u8,
    /// This is the index behind the surface's front over that before it.
    ior: [f32; BLOCK],
    /// A transmitted ray is within these bodies.
    far_stack: [StackId; BLOCK],
    /// A transmitted ray is multiplied by this, besides what the lobes say.
    far_tint: RgbBlock,
    shading_normal: Vec3<[f64; BLOCK]>,
    terminator_offset: [f64; BLOCK],
}

/// The geometry of eight hits.
pub struct ShadingGeometry<S: Simd> {
    pub point: Vec3<F64x8<S>>,
    /// Adding this to the point puts it on the ray's side of the surface, despite rounding.
    pub offset: Vec3<F64x8<S>>,
    /// The shading normal has unit length and faces the ray's side.
    pub normal: Vec3<F64x8<S>>,
    /// The true surface's normal is given likewise, if any lane has a shading normal.
    pub geometric_normal: Option<Vec3<F64x8<S>>>,
    /// This is [`ShadingNormal::terminator_offset`] along the shading normal, if any lane has one.
    pub terminator_offset: Option<F64x8<S>>,
    /// In these lanes the ray comes from outside the solid, or from the front.
    pub front: u8,
}

impl<S: Simd> ShadingGeometry<S> {
    /// Returns the normal for specular scattering in `lanes`. Where the shading normal would mirror `wo` into the
    /// true surface, it is turned just enough that the mirrored ray clears that.
    ///
    /// Inside a solid that `transmits`, so low a ray would creep along the wall and never leave. There it
    /// rises as steeply as it would have sunk.
    #[inline(always)]
    pub fn bent_normal(&self, simd: S, wo: Vec3<F64x8<S>>, lanes: u8, transmits: u8) -> Vec3<F64x8<S>> {
        let Some(geometric) = self.geometric_normal else { return self.normal };
        let mirrored = reflect(wo, self.normal);
        let (height, inside) = (mirrored.dot(geometric), F64x8::mask(simd, transmits & !self.front));
        let min_height = wo.dot(geometric).times(0.5).min(height.constant(MIN_ELEVATION));
        let lift = min_height.max((-height).masked(inside)) - height;
        // Lanes without a shading normal must not depend on whether others have one.
        let bends =
            lift.positive() & (self.normal - geometric).max_abs().positive() & F64x8::mask(simd, lanes);
        if !bends.any() {
            return self.normal;
        }
        Vec3::select(bends, (wo + (mirrored + geometric * lift).normalize()).normalize(), self.normal)
    }
}

/// Returns the shape, colour and lobes of a primitive that has no texture, and is in no instance or solid.
#[inline(always)]
pub fn plain_primitive(world: &World, leaf: Leaf) -> Option<(ShapeRef<'_>, Color, u32)> {
    let (shape, style) = world.primitive(leaf)?;
    let material = world.material(style.material);
    if material.is_textured() {
        return None;
    }
    Some((shape, style.color.unwrap_or(material.color), style.material.unwrap_or_default().0))
}

impl SurfaceBlock {
    /// Looks up the hits of `rays`, which are block `index` of their batch.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        scene: &RenderScene,
        table: &mut LobeTable,
        (rays, path_length): (&RayBlock, &[f64; BLOCK]),
        (closest, index): (&ClosestHits, usize),
    ) {
        self.t = closest.distances.as_chunks::<BLOCK>().0[index];
        let t = F64x8::load(simd, &self.t);
        self.hit = t.less(t.infinity()).bits() & rays.live;
        (self.invisible, self.has_shading_normal, self.has_interface, self.has_far_tint) = (0, 0, 0, 0);
        if self.hit == 0 {
            self.lobes = [0; BLOCK];
            return;
        }
        // Neighbouring rays often hit the same primitive, which is then looked up once.
        let (mut last_leaf, mut plain, mut last_lobes) = (None, None, 0);
        for lane in set_bits(self.hit).map(|lane| lane % BLOCK) {
            let (ray, t, ray_index) = (rays.get(lane), self.t[lane], index * BLOCK + lane);
            let leaf = closest.leaf(ray_index);
            if last_leaf != Some(leaf) {
                (last_leaf, plain) = (Some(leaf), plain_primitive(scene.world, leaf));
            }
            if let Some((shape, color, lobes)) = plain {
                self.set(lane, shape.geometry_at(&ray, t), shape.shading_normal(ray.at(t)), color, lobes);
            } else {
                self.fill_from_interaction(scene, table, closest, ray_index, &ray, path_length[lane]);
            }
            last_lobes = self.lobes[lane];
        }
        // Idle lanes copy another's lobes, since gathering is quickest when all lanes agree.
        for lane in set_bits(!self.hit) {
            self.lobes[lane % BLOCK] = last_lobes;
        }
    }

    /// Fills one lane by the slower route that textures, solids and instances need.
    #[inline(never)]
    fn fill_from_interaction(
        &mut self,
        scene: &RenderScene,
        table: &mut LobeTable,
        closest: &ClosestHits,
        ray_index: usize,
        ray: &Ray,
        path_length: f64,
    ) {
        let t = closest.distances[ray_index];
        let interaction = scene.world.interaction(closest.hit_id(ray_index), ray, t);
        let material = scene.world.material(interaction.style.material);
        let mut shading = interaction.shading_normal();
        let mut color = interaction.style.color.unwrap_or(material.color);
        let mut lobes = interaction.style.material.unwrap_or_default().0;
        if material.is_point_sampled() {
            color = scene.world.color(&interaction, Footprint::POINT);
        } else if material.is_textured() {
            let normal = interaction.geometry.unit_normal(ray);
            let width = scene.sample_spacing * scene.camera.pixel_width(path_length + t);
            let footprint = Footprint::new(ray.direction, normal, width);
            let footprint = Footprint { image_scale: scene.image_filter_scale, ..footprint };
            color = scene.world.color(&interaction, footprint);
            if !material.maps.is_empty() {
                lobes = table.push(material.lobes_at(table.shading, &interaction, footprint));
            }
            if let Some(bump) = &material.bump {
                let unperturbed =
                    shading.and_then(|unperturbed| unperturbed.normal.try_normalize()).unwrap_or(normal);
                let sign = unperturbed.dot(normal).signum();
                let terminator_offset = shading.map_or(0.0, |unperturbed| unperturbed.terminator_offset);
                // A normal that sank below the true surface would be taken for that of the other side.
                let perturbed = bump.perturb(&interaction, footprint, unperturbed * sign);
                shading = Some(ShadingNormal {
                    normal: perturbed + normal * (MIN_ELEVATION - perturbed.dot(normal)).max(0.0),
                    terminator_offset: terminator_offset * sign,
                });
            }
        }
        self.set(ray_index % BLOCK, interaction.geometry, shading, color, lobes);
    }

    #[inline(always)]
    fn set(
        &mut self,
        lane: usize,
        geometry: SurfaceGeometry,
        shading: Option<ShadingNormal>,
        color: Color,
        lobes: u32,
    ) {
        self.normal.set(lane, geometry.normal);
        self.color.set(lane, color);
        (self.magnitude[lane], self.lobes[lane]) = (geometry.magnitude, lobes);
        if let Some(shading) = shading {
            self.shading_normal.set(lane, shading.normal);
            self.terminator_offset[lane] = shading.terminator_offset;
            self.has_shading_normal |= 1 << lane;
        }
    }

    #[inline(always)]
    pub fn lobes<'a, S: Simd>(&self, simd: S, table: &'a LobeTable, lanes: u8) -> LaneLobes<'a, F32x8<S>> {
        LaneLobes::gather(F32x8::splat(simd, 0.0), table.entries(), &self.lobes, lanes)
    }

    /// Records the relative index at a hit, and the bodies beyond it.
    #[inline(always)]
    pub fn set_interface(&mut self, lane: usize, ior: f32, far_stack: StackId) {
        (self.ior[lane], self.far_stack[lane]) = (ior, far_stack);
        self.has_interface |= 1 << lane;
    }

    /// Returns the bodies beyond a hit that a ray has reached within `near`.
    #[inline(always)]
    pub fn far_stack(&self, lane: usize, near: StackId) -> StackId {
        if self.has_interface >> lane & 1 == 1 { self.far_stack[lane] } else { near }
    }

    #[inline(always)]
    pub fn far_tint(&self, lane: usize) -> Color {
        if self.has_far_tint >> lane & 1 == 1 { self.far_tint.get(lane) } else { Color::WHITE }
    }

    #[inline(always)]
    pub fn multiply_far_tint(&mut self, lane: usize, tint: Color) {
        if tint != Color::WHITE {
            self.far_tint.set(lane, self.far_tint(lane).component_mul(tint));
            self.has_far_tint |= 1 << lane;
        }
    }

    /// Gives the paths in `lanes` their [`Self::far_stack`] and [`Self::far_tint`].
    #[inline(always)]
    pub fn transmit(&self, lanes: u8, paths: &mut PathBlock) {
        let crossing = lanes & self.has_interface;
        if crossing != 0 {
            for (lane, (stack, &far)) in paths.stack.iter_mut().zip(&self.far_stack).enumerate() {
                *stack = std::hint::select_unpredictable(crossing & 1 << lane != 0, far, *stack);
            }
        }
        for lane in set_bits(lanes & self.has_far_tint).map(|lane| lane % BLOCK) {
            paths.throughput.set(lane, paths.throughput.get(lane).component_mul(self.far_tint.get(lane)));
        }
    }

    /// Returns the true surface's unit normal on the ray's side, and the bound on the hit's error.
    pub fn facing_normal_and_error(&self, lane: usize, ray: &Ray) -> (Vec3, f64) {
        let outward = self.normal.get(lane).try_normalize().unwrap_or(-ray.direction);
        let error = rounding::hit_error(self.t[lane], ray.origin.max_abs(), self.magnitude[lane]);
        (if outward.dot(ray.direction) < 0.0 { outward } else { -outward }, error)
    }

    /// Makes spawned rays start at least `clearance` from a hit.
    pub fn keep_clear(&mut self, lane: usize, clearance: f64) {
        // The error bound grows with the magnitude.
        self.magnitude[lane] = self.magnitude[lane].max(clearance / rounding::POSITION);
    }

    /// Returns the index of refraction on the ray's side over that on the other.
    #[inline(always)]
    pub fn eta<S: Simd>(&self, simd: S, lobes: &LaneLobes<F32x8<S>>, front: u8) -> F64x8<S> {
        let own = lobes.get(|lobes| lobes.ior);
        let ior = F32x8::select(F32x8::mask(simd, self.has_interface), F32x8::load(simd, &self.ior), own);
        // No ray is ever inside a sheet, or inside what lets none in.
        let outside = front | lobes.lanes(Flag::Sheet) | !lobes.lanes(Flag::Transmission);
        relative_index(ior.widen(), F64x8::mask(simd, outside))
    }

    /// Computes [`ShadingGeometry::front`] alone.
    #[inline(always)]
    pub fn front<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>) -> u8 {
        self.normal.load(simd).dot(ray.direction).negative().bits()
    }

    #[inline(always)]
    pub fn geometry<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>) -> ShadingGeometry<S> {
        let (t, outward) = (F64x8::load(simd, &self.t), self.normal.load(simd));
        let (front, scale) = (outward.dot(ray.direction).negative(), outward.length().recip());
        let geometric_normal = outward * F64x8::select(front, scale, -scale);
        let (mut normal, mut terminator_offset) = (geometric_normal, None);
        if self.has_shading_normal != 0 {
            let shading = self.shading_normal.load(simd);
            let (length, sign) = (shading.length(), t.constant(1.0).copysign(shading.dot(geometric_normal)));
            let use_shading = F64x8::mask(simd, self.has_shading_normal) & length.positive();
            normal = Vec3::select(use_shading, shading * (sign / length), geometric_normal);
            terminator_offset =
                Some((F64x8::load(simd, &self.terminator_offset) * sign).max(t.zero()).masked(use_shading));
        }
        let error = rounding::hit_error(t, ray.origin.max_abs(), F64x8::load(simd, &self.magnitude));
        ShadingGeometry {
            point: ray.at(t),
            offset: geometric_normal * error,
            normal,
            geometric_normal: (self.has_shading_normal != 0).then_some(geometric_normal),
            terminator_offset,
            front: front.bits(),
        }
    }
}
