//! Arbitrary output variables: images of what the ray through each pixel's centre hits.
//!
//! They are not antialiased, since an average of two depths or ids is true of neither surface.

use std::sync::Mutex;

use super::RenderJob;
use super::cast::{RayCaster, RayHit};
use super::tile::{TILE_SIZE, Tile};
use super::tiled_image::TiledImage;
use crate::color::encode_srgb;
use crate::film::{Image, Layout, Precision};
use crate::math::{Ray, Vec3};
use crate::parallel;
use crate::rays::BATCH;
use crate::texture::{Footprint, TextureContext};

/// An image of what the ray through each pixel's centre hits, in place of its light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Aov {
    /// This is the distance along the ray.
    Depth,
    /// This is the unit normal in world coordinates, out of the solid or to the surface's front.
    Normal,
    /// These are the surface's (u, v) coordinates.
    Uv,
    /// This is the surface's colour, unlit.
    Albedo,
    /// This is 1 more than the object's index in the scene's top-level list.
    Id,
}

impl Aov {
    pub(crate) const ALL: [Self; 5] = [Self::Depth, Self::Normal, Self::Uv, Self::Albedo, Self::Id];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Normal => "normal",
            Self::Uv => "uv",
            Self::Albedo => "albedo",
            Self::Id => "id",
        }
    }

    /// Maps a value to a colour from 0 to 1 for display.
    fn visualize(self, value: Vec3, depths: DepthRange) -> Vec3 {
        match self {
            Self::Depth => Vec3::splat(depths.brightness(value.x)),
            Self::Normal => (value + Vec3::splat(1.0)) * 0.5,
            Self::Uv => value.map(|component| {
                if (0.0..=1.0).contains(&component) { component } else { component - component.floor() }
            }),
            Self::Albedo => value.map(encode_srgb),
            Self::Id => {
                // The factor is 2²⁴ over the golden ratio, which sets close ids far apart. As it is odd, each of 2²⁴
                // ids has a colour of its own.
                let [_, red, green, blue] = (value.x as u32).wrapping_mul(0x9e_3779).to_be_bytes();
                Vec3::new(red, green, blue).map(|byte| f64::from(byte) / 255.0)
            }
        }
    }
}

/// Clamps a value to the finite range of `f32`, since infinity stands for a miss.
fn clamp_to_f32(value: Vec3) -> Vec3 {
    value.map(|component| component.clamp(f32::MIN.into(), f32::MAX.into()))
}

#[derive(Clone, Copy)]
struct DepthRange {
    near: f64,
    far: f64,
}

impl DepthRange {
    const UNKNOWN: Self = Self { near: f64::INFINITY, far: 0.0 };

    /// Maps a depth to a brightness that is linear in 1 / depth, so that a horizon does not flatten
    /// what is near. Black is left for misses.
    fn brightness(self, depth: f64) -> f64 {
        const MIN_BRIGHTNESS: f64 = 0.1;
        if self.far <= self.near * (1.0 + 1e-9) {
            return 1.0;
        }
        let nearness = (self.far / depth - 1.0) / (self.far / self.near - 1.0);
        MIN_BRIGHTNESS + (1.0 - MIN_BRIGHTNESS) * nearness.clamp(0.0, 1.0)
    }
}

impl RenderJob<'_> {
    /// Renders an AOV: the raw values if the job's precision is float, and otherwise a visualization.
    pub fn aov(&self, aov: Aov) -> Image {
        let layout = Layout::opaque(self.layout.precision);
        let mut image = Image::new(self.region.size(), layout);
        let tiled_image = TiledImage::new(&mut image, self.region, self.settings.size);
        let (grid, size) = (&tiled_image.grid, layout.pixel_bytes());
        self.render_aov(aov, layout, grid.tile_count(), &|index| grid.tile(index), &|_, tile, pixels| {
            tiled_image.write_tile(tile, |run, bytes| {
                bytes.copy_from_slice(&pixels[run.start * size..run.end * size])
            });
        });
        image
    }

    /// Renders some of the tiles that [`Self::assign_tiles`] gives, and returns the bytes of each.
    pub fn aov_tiles(&self, aov: Aov, precision: Precision, numbers: &[u32]) -> Vec<Vec<u8>> {
        let (grid, tiles) = (self.grid(), Mutex::new(vec![Vec::new(); numbers.len()]));
        let tile = |slot: usize| grid.tile(numbers[slot] as usize);
        self.render_aov(aov, Layout::opaque(precision), numbers.len(), &tile, &|slot, _, pixels| {
            tiles.lock().expect("no tile panicked")[slot] = pixels.to_vec();
        });
        tiles.into_inner().expect("no tile panicked")
    }

    /// Renders `tile(0)` to `tile(count - 1)`, and hands each to `finish` with its index and its bytes.
    fn render_aov(
        &self,
        aov: Aov,
        layout: Layout,
        count: usize,
        tile: &(dyn Fn(usize) -> Tile + Sync),
        finish: &(dyn Fn(usize, Tile, &[u8]) + Sync),
    ) {
        let raw = layout.precision == Precision::Float;
        let depths = if aov == Aov::Depth && !raw { self.depth_range() } else { DepthRange::UNKNOWN };
        let miss = Vec3::splat(if aov == Aov::Depth && raw { f64::INFINITY } else { 0.0 });
        parallel::distribute(count, |indices| {
            let (mut caster, size) =
                (RayCaster::new(self.scene.world, self.simd).with_cutouts(), layout.pixel_bytes());
            let mut bytes = vec![0; BATCH * size];
            for (index, tile) in indices.map(|index| (index, tile(index))) {
                let rays = self
                    .grid_of_rays(TILE_SIZE, |x, y| [(tile.x + x) as f64 + 0.5, (tile.y + y) as f64 + 0.5]);
                caster.cast(&rays, |pixel, ray_hit| {
                    let value = ray_hit.map(|ray_hit| self.evaluate(aov, &ray_hit)).map_or(miss, |value| {
                        if raw { clamp_to_f32(value) } else { aov.visualize(value, depths) }
                    });
                    // Adding 0 turns -0 into 0.
                    layout.store((value + Vec3::ZERO).extend(1.0), &mut bytes[pixel * size..][..size]);
                });
                finish(index, tile, &bytes);
            }
        });
    }

    fn evaluate(&self, aov: Aov, &RayHit { ray, t, hit_id }: &RayHit) -> Vec3 {
        let world = self.scene.world;
        let interaction = world.interaction(hit_id, &ray, t);
        let geometric_normal = interaction.geometry.unit_normal(&ray);
        match aov {
            Aov::Depth => Vec3::splat(t),
            Aov::Normal => interaction
                .shading_normal()
                .map(|shading_normal| shading_normal.normal)
                .and_then(Vec3::try_normalize)
                .map_or(geometric_normal, |shading_normal| {
                    shading_normal * shading_normal.dot(geometric_normal).signum()
                }),
            Aov::Uv => {
                let uv = interaction.uv(Vec3::ZERO);
                Vec3::new(uv.x, uv.y, 0.0)
            }
            Aov::Albedo => {
                let footprint =
                    Footprint::new(ray.direction, geometric_normal, self.scene.camera.pixel_width(t));
                world.color(&interaction, footprint).map(f64::from)
            }
            Aov::Id => Vec3::splat(
                world
                    .object_path_and_name(&interaction)
                    .0
                    .first()
                    .map_or(0.0, |&index| f64::from(index) + 1.0),
            ),
        }
    }

    /// Estimates the range of depths from a fixed grid over the full image, so that a crop is shaded as
    /// the full image is.
    fn depth_range(&self) -> DepthRange {
        const GRID: usize = 128;
        let position = |index: usize, side: u32| (index as f64 + 0.5) / GRID as f64 * f64::from(side);
        let rays = self.grid_of_rays(GRID, |x, y| {
            [position(x, self.settings.size[0]), position(y, self.settings.size[1])]
        });
        let mut range = DepthRange::UNKNOWN;
        RayCaster::new(self.scene.world, self.simd).with_cutouts().cast(&rays, |_, ray_hit| {
            if let Some(RayHit { t, .. }) = ray_hit {
                range = DepthRange { near: range.near.min(t), far: range.far.max(t) };
            }
        });
        range
    }

    fn grid_of_rays(&self, side: usize, position: impl Fn(usize, usize) -> [f64; 2]) -> Vec<Ray> {
        (0..side * side)
            .map(|index| position(index % side, index / side))
            .map(|[x, y]| self.scene.camera.ray(x, y))
            .collect()
    }
}
