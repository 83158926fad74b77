//! Gathers the surface data at a wavefront's hits, eight at a time.

use super::RenderScene;
use super::clear::Interface;
use crate::color::Color;
use crate::description::EmissionMode;
use crate::material::microfacet::reflect;
use crate::material::{MaterialModel, MaterialParams, Passage};
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Mask, Ray, Real, Vec3, rounding, set_bits};
use crate::rays::{BLOCK, RayBlock};
use crate::shape::{ShadingNormal, SurfaceGeometry};
use crate::texture::Footprint;
use crate::world::{ClosestHits, Style};

/// Bumped normals and mirrored rays are kept this far above the true surface, as a sine.
const MIN_ELEVATION: f64 = 0.01;

/// The surface data of eight hits, looked up one at a time. Lanes without a hit hold anything.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SurfaceBlock {
    normal: Vec3<[f64; BLOCK]>,
    magnitude: [f64; BLOCK],
    /// The shading normal is meaningful only in the lanes of `has_shading_normal`.
    shading_normal: Vec3<[f64; BLOCK]>,
    terminator_offset: [f64; BLOCK],
    pub color: Vec3<[f32; BLOCK]>,
    pub material: [u32; BLOCK],
    /// These are meaningful only in the lanes of `has_own_params`, where they replace the material's.
    own_params: [MaterialParams; BLOCK],
    has_own_params: u8,
    /// This is meaningful only in the lanes of `pbr`.
    pbr_emission: Vec3<[f32; BLOCK]>,
    pub pbr: u8,
    has_shading_normal: u8,
    pub hit: u8,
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
    /// Returns the normal for specular scattering. Where the shading normal would mirror `wo` into the
    /// true surface, it is turned just enough that the mirrored ray clears that.
    ///
    /// Inside a solid that `transmits`, so low a ray would creep along the wall and never leave. There it
    /// rises as steeply as it would have sunk.
    #[inline(always)]
    pub fn bent_normal(&self, simd: S, wo: Vec3<F64x8<S>>, transmits: u8) -> Vec3<F64x8<S>> {
        let Some(geometric) = self.geometric_normal else { return self.normal };
        let mirrored = reflect(wo, self.normal);
        let (height, inside) = (mirrored.dot(geometric), F64x8::mask(simd, transmits & !self.front));
        let min_height = wo.dot(geometric).times(0.5).min(height.constant(MIN_ELEVATION));
        let lift = min_height.max((-height).masked(inside)) - height;
        // Lanes without a shading normal must not depend on whether others have one.
        let bends = lift.positive() & (self.normal - geometric).max_abs().positive();
        if !bends.any() {
            return self.normal;
        }
        Vec3::select(bends, (wo + (mirrored + geometric * lift).normalize()).normalize(), self.normal)
    }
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
        (self.hit, self.has_shading_normal) = (t.less(t.infinity()).bits() & rays.live, 0);
        (self.pbr, self.has_own_params) = (0, 0);
        if self.hit == 0 {
            return;
        }
        let mut last_material = 0;
        for lane in set_bits(self.hit) {
            let lane = lane % BLOCK;
            let (ray, t, ray_index) = (rays.get(lane), distances[lane], index * BLOCK + lane);
            match scene
                .world
                .primitive(closest.leaf(ray_index))
                .map(|(shape, style)| (shape, style, scene.world.material(style.material)))
            {
                Some((shape, style, material)) if material.is_simple() => {
                    self.set(
                        lane,
                        shape.geometry_at(&ray, t),
                        shape.shading_normal(ray.at(t)),
                        style,
                        style.color.unwrap_or(material.color),
                    );
                }
                _ => self.fill_from_interaction(scene, closest, ray_index, &ray, path_length[lane]),
            }
            last_material = self.material[lane];
        }
        // Idle lanes copy a material, since gathering is quickest when all lanes agree.
        for lane in set_bits(!self.hit) {
            self.material[lane % BLOCK] = last_material;
        }
    }

    /// Fills one lane by the slower route that textures, `Pbr`, solids and instances need.
    #[inline(never)]
    fn fill_from_interaction(
        &mut self,
        scene: &RenderScene,
        closest: &ClosestHits,
        ray_index: usize,
        ray: &Ray,
        path_length: f64,
    ) {
        let t = closest.distances[ray_index];
        let interaction = scene.world.interaction(closest.hit_id(ray_index), ray, t);
        let material = scene.world.material(interaction.style.material);
        let (mut shading, mut color) =
            (interaction.shading_normal(), interaction.style.color.unwrap_or(material.color));
        let (lane, mut model) = (ray_index % BLOCK, material.model);
        if material.is_textured() {
            let normal = interaction.geometry.unit_normal(ray);
            let footprint = Footprint::new(
                ray.direction,
                normal,
                scene.sample_spacing * scene.camera.pixel_width(path_length + t),
            );
            let footprint = Footprint { image_scale: scene.image_filter_scale, ..footprint };
            color = scene.world.color(&interaction, footprint);
            model = material.model_at(&interaction, footprint);
            if let Some(bump) = &material.bump {
                let unperturbed =
                    shading.and_then(|unperturbed| unperturbed.normal.try_normalize()).unwrap_or(normal);
                let (sign, terminator_offset) = (
                    unperturbed.dot(normal).signum(),
                    shading.map_or(0.0, |unperturbed| unperturbed.terminator_offset),
                );
                // A normal that sank below the true surface would be taken for that of the other side.
                let perturbed = bump.perturb(&interaction, footprint, unperturbed * sign);
                shading = Some(ShadingNormal {
                    normal: perturbed + normal * (MIN_ELEVATION - perturbed.dot(normal)).max(0.0),
                    terminator_offset: terminator_offset * sign,
                });
            }
        }
        if let MaterialModel::Pbr(pbr) = model {
            self.own_params[lane] = model.into();
            self.has_own_params |= 1 << lane;
            self.pbr_emission.set(lane, pbr.emission);
            self.pbr |= 1 << lane;
        }
        let mut geometry = interaction.geometry;
        // Only the front emits, and only a medium needs to tell its sides apart.
        if material.emission_mode != EmissionMode::Front
            && !matches!(material.passage, Passage::Medium { .. })
            && geometry.normal.dot(ray.direction) > 0.0
        {
            geometry.normal = -geometry.normal;
        }
        self.set(lane, geometry, shading, interaction.style, color);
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
            self.shading_normal.set(lane, shading.normal);
            self.terminator_offset[lane] = shading.terminator_offset;
            self.has_shading_normal |= 1 << lane;
        }
    }

    /// Changes a lane's material to what an interface makes of it. `table` has the materials' parameters.
    #[inline(never)]
    pub fn apply(&mut self, lane: usize, interface: Interface, table: &[MaterialParams]) {
        let is_own = self.has_own_params >> lane & 1 == 1;
        let params = if is_own { self.own_params[lane] } else { table[self.material[lane] as usize] };
        self.has_own_params |= 1 << lane;
        let sheet = MaterialParams {
            diffuse: 0.0,
            plastic: 0.0,
            metal: 0.0,
            glass: 0.0,
            clearcoat: 0.0,
            ior: 1.0,
            ..params
        };
        self.own_params[lane] = match interface {
            Interface::Boundary { ior, is_white, clearance } => {
                // The error bound grows with the magnitude, and spawned rays start beyond it.
                self.magnitude[lane] = self.magnitude[lane].max(clearance / rounding::POSITION);
                if is_white {
                    self.color.set(lane, Color::WHITE);
                }
                MaterialParams { ior, ..params }
            }
            Interface::Sheet { reflectance } => {
                // A sheet is shaded by Whitted's own terms, to which its colour is only that of emission.
                if self.pbr >> lane & 1 == 1 {
                    self.color.set(lane, self.pbr_emission.get(lane));
                    self.pbr &= !(1 << lane);
                }
                MaterialParams { reflect: reflectance, transmit: 1.0 - reflectance, ..sheet }
            }
            Interface::SheetReflection { probability, emission_scale } => {
                self.color.set(lane, Color::WHITE);
                MaterialParams {
                    metal: 1.0,
                    reflect: 1.0,
                    transmit: 0.0,
                    specular: params.specular / probability,
                    emission: params.emission * emission_scale,
                    ..sheet
                }
            }
            Interface::Opaque { emission_scale } => {
                let scale = (params.metal + params.plastic).max(f32::MIN_POSITIVE).recip();
                MaterialParams {
                    diffuse: params.diffuse * scale,
                    plastic: params.plastic * scale,
                    metal: params.metal * scale,
                    glass: 0.0,
                    transmit: 0.0,
                    emission: params.emission * emission_scale,
                    ..params
                }
            }
        };
    }

    /// Returns the materials' parameters. `table` has those of each of the world's materials.
    #[inline(always)]
    pub fn params<S: Simd>(&self, simd: S, table: &[MaterialParams]) -> MaterialParams<F32x8<S>> {
        if self.has_own_params == 0 {
            return MaterialParams::gather(simd, table, &self.material);
        }
        let mut lanes = self.own_params.each_ref();
        for lane in set_bits(!self.has_own_params) {
            lanes[lane % BLOCK] = &table[self.material[lane % BLOCK] as usize];
        }
        MaterialParams::from_lanes(simd, lanes)
    }

    /// Returns the colour that [`MaterialParams::emission`] multiplies.
    #[inline(always)]
    pub fn emission_color<S: Simd>(&self, simd: S) -> Vec3<F32x8<S>> {
        if self.pbr == 0 {
            return self.color.load(simd);
        }
        Vec3::select(F32x8::mask(simd, self.pbr), self.pbr_emission.load(simd), self.color.load(simd))
    }

    /// Computes [`ShadingGeometry::front`] alone.
    #[inline(always)]
    pub fn front<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>) -> u8 {
        self.normal.load(simd).dot(ray.direction).negative().bits()
    }

    #[inline(always)]
    pub fn geometry<S: Simd>(&self, simd: S, ray: &Ray<F64x8<S>>, t: F64x8<S>) -> ShadingGeometry<S> {
        let outward = self.normal.load(simd);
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
