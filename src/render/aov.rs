//! Arbitrary output variables: images of what the ray through each pixel's centre hits.
//!
//! They are not antialiased, since an average of two depths or ids is true of neither surface.

use super::Job;
use super::canvas::Canvas;
use super::cast::{Caster, Strike};
use super::tile::SIDE;
use crate::color::encode_srgb;
use crate::film::{Image, Layout, Precision};
use crate::math::{Ray, Vec3};
use crate::parallel;
use crate::rays::BATCH;
use crate::texture::{Footprint, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aov {
    /// The distance along the ray.
    Depth,
    /// The unit normal in world coordinates, out of the solid or to the surface's front.
    Normal,
    Uv,
    /// The surface's colour, unlit.
    Albedo,
    /// 1 more than the index in the scene's top list of objects.
    Id,
}

impl Aov {
    pub const ALL: [Self; 5] = [Self::Depth, Self::Normal, Self::Uv, Self::Albedo, Self::Id];

    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Normal => "normal",
            Self::Uv => "uv",
            Self::Albedo => "albedo",
            Self::Id => "id",
        }
    }

    /// A colour from 0 to 1 that shows a value.
    fn show(self, value: Vec3, depths: DepthRange) -> Vec3 {
        match self {
            Self::Depth => Vec3::all(depths.brightness(value.x)),
            Self::Normal => (value + Vec3::all(1.0)) * 0.5,
            Self::Uv => {
                value.map(|part| if (0.0..=1.0).contains(&part) { part } else { part - part.floor() })
            }
            Self::Albedo => value.map(encode_srgb),
            Self::Id => {
                // An odd factor gives each of 2²⁴ ids a colour of its own.
                let [_, red, green, blue] = (value.x as u32).wrapping_mul(0x9e_3779).to_be_bytes();
                Vec3::new(red, green, blue).map(|byte| f64::from(byte) / 255.0)
            }
        }
    }
}

/// Within what a float can hold, since infinity stands for a miss.
fn saturated(value: Vec3) -> Vec3 {
    value.map(|part| part.clamp(f32::MIN.into(), f32::MAX.into()))
}

#[derive(Clone, Copy)]
struct DepthRange {
    near: f64,
    far: f64,
}

impl DepthRange {
    const UNKNOWN: Self = Self { near: f64::INFINITY, far: 0.0 };

    /// Even in 1 / depth, so that a horizon does not flatten what is near. Black is left for misses.
    fn brightness(self, depth: f64) -> f64 {
        const FARTHEST: f64 = 0.1;
        if self.far <= self.near * (1.0 + 1e-9) {
            return 1.0;
        }
        let nearness = (self.far / depth - 1.0) / (self.far / self.near - 1.0);
        FARTHEST + (1.0 - FARTHEST) * nearness.clamp(0.0, 1.0)
    }
}

impl Job<'_> {
    /// The values themselves if the job's precision is float, and otherwise a picture of them.
    pub fn aov(&self, aov: Aov) -> Image {
        let layout = Layout::opaque(self.layout.precision);
        let exact = layout.precision == Precision::Float;
        let depths = if aov == Aov::Depth && !exact { self.depth_range() } else { DepthRange::UNKNOWN };
        let miss = Vec3::all(if aov == Aov::Depth && exact { f64::INFINITY } else { 0.0 });

        let mut image = Image::new(self.region.size(), layout);
        let canvas = Canvas::new(&mut image, self.region, self.size);
        parallel::share_out(canvas.grid.tiles(), |tiles| {
            let (mut caster, mut values) = (Caster::new(self.stage.world, self.simd), vec![miss; BATCH]);
            for tile in tiles.map(|index| canvas.grid.tile(index)) {
                let rays =
                    self.grid_of_rays(SIDE, |x, y| [(tile.x + x) as f64 + 0.5, (tile.y + y) as f64 + 0.5]);
                caster.cast(&rays, |index, strike| {
                    let value = strike.map(|strike| self.measure(aov, &strike));
                    values[index] = value
                        .map_or(miss, |value| if exact { saturated(value) } else { aov.show(value, depths) });
                });
                canvas.paint(tile, |run, bytes| {
                    for (value, pixel) in values[run].iter().zip(bytes.chunks_mut(layout.pixel_bytes())) {
                        // Adding 0 turns -0 into 0.
                        layout.store((*value + Vec3::ZERO).and(1.0), pixel);
                    }
                });
            }
        });
        image
    }

    fn measure(&self, aov: Aov, &Strike { ray, t, target }: &Strike) -> Vec3 {
        let world = self.stage.world;
        let contact = world.contact(target, &ray, t);
        let flat = contact.facet.unit_normal(&ray);
        match aov {
            Aov::Depth => Vec3::all(t),
            Aov::Normal => contact
                .smooth()
                .map(|smooth| smooth.normal)
                .and_then(Vec3::direction)
                .map_or(flat, |smooth| smooth * smooth.dot(flat).signum()),
            Aov::Uv => {
                let uv = contact.uv(Vec3::ZERO);
                Vec3::new(uv.x, uv.y, 0.0)
            }
            Aov::Albedo => {
                let footprint = Footprint::new(ray.direction, flat, self.stage.camera.pixel_width(t));
                world.color(&contact, footprint).map(f64::from)
            }
            Aov::Id => {
                Vec3::all(world.identify(&contact).0.first().map_or(0.0, |&index| f64::from(index) + 1.0))
            }
        }
    }

    /// From a fixed grid over the full image, so that a crop is shaded as the full image is.
    fn depth_range(&self) -> DepthRange {
        const GRID: usize = 128;
        let place = |index: usize, side: u32| (index as f64 + 0.5) / GRID as f64 * f64::from(side);
        let rays = self.grid_of_rays(GRID, |x, y| [place(x, self.size[0]), place(y, self.size[1])]);
        let mut range = DepthRange::UNKNOWN;
        Caster::new(self.stage.world, self.simd).cast(&rays, |_, strike| {
            if let Some(Strike { t, .. }) = strike {
                range = DepthRange { near: range.near.min(t), far: range.far.max(t) };
            }
        });
        range
    }

    fn grid_of_rays(&self, side: usize, place: impl Fn(usize, usize) -> [f64; 2]) -> Vec<Ray> {
        (0..side * side)
            .map(|index| place(index % side, index / side))
            .map(|[x, y]| self.stage.camera.ray(x, y))
            .collect()
    }
}
