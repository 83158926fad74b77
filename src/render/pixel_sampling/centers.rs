//! The fast path for one sample, which lies at each pixel's centre. A tile is then exactly one batch, so it
//! needs neither a queue nor sums.

use super::queue::{SharedQueues, trace};
use super::rounds::TileSampler;
use crate::integrator::{Integrator, RayCounts, SampleBlock};
use crate::math::lanes::{F64x8, Simd, with_simd};
use crate::math::{Mask, Real};
use crate::rays::{BLOCK, BLOCKS, boxed_array};
use crate::render::RenderJob;
use crate::render::tile::{TILE_PIXELS, TILE_SIZE, Tile, TilePixels, z_order};

pub struct Centers<'a> {
    job: &'a RenderJob<'a>,
    integrator: Integrator<'a>,
    samples: Box<[SampleBlock; BLOCKS]>,
}

impl<'a> Centers<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        Self { job, integrator: Integrator::new(&job.scene), samples: boxed_array() }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, tile: Tile, result: &mut TilePixels) {
        let lanes_x = F64x8::load(simd, &std::array::from_fn(|lane| z_order(lane).0 as f64 + 0.5));
        let lanes_y = F64x8::load(simd, &std::array::from_fn(|lane| z_order(lane).1 as f64 + 0.5));
        let to_f64 = |value: usize| value as u32 as f64;
        let right = lanes_x.constant(to_f64(tile.x + tile.width));
        let bottom = lanes_y.constant(to_f64(tile.y + tile.height));
        for (block, samples) in self.samples.iter_mut().enumerate() {
            let (left, top) = z_order(block * BLOCK);
            let x = lanes_x + lanes_x.constant(to_f64(tile.x + left));
            let y = lanes_y + lanes_y.constant(to_f64(tile.y + top));
            samples.x = x.array();
            samples.y = y.array();
            samples.live = (x.less(right) & y.less(bottom)).bits();
        }
        trace(simd, &mut self.integrator, &*self.samples);
        if self.job.layout.alpha {
            self.store::<true>(result);
        } else {
            self.store::<false>(result);
        }
    }

    #[inline(always)]
    fn store<const ALPHA: bool>(&self, result: &mut TilePixels) {
        let (blocks, _) = self.integrator.results();
        for (block, colors) in blocks[..BLOCKS].iter().enumerate() {
            let (left, top) = z_order(block * BLOCK);
            for lane in 0..BLOCK {
                let (x, y) = z_order(lane);
                if ALPHA {
                    result.set(left + x, top + y, colors.premultiplied(lane));
                } else {
                    result.colors[((top + y) * TILE_SIZE + left + x) % TILE_PIXELS] = colors.color.get(lane);
                }
            }
        }
    }
}

impl<'a> TileSampler<'a> for Centers<'a> {
    fn sample(
        &mut self,
        tile: Tile,
        _shared: Option<&SharedQueues<'a>>,
        result: &mut TilePixels,
    ) -> RayCounts {
        with_simd!(self.job.simd, simd => self.run(simd, tile, result));
        std::mem::take(self.integrator.counts_mut())
    }
}
